"""Warns where the golden has values that the candidate's output cannot hold."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import TRUE, Circuit
from bddeval.circuit.impossible import Prover
from bddeval.question.doubts.rivals import golden_width
from bddeval.question.exact import Operation
from bddeval.question.expression.selection import spell
from bddeval.question.pairing import Pairing, pair_if_possible
from bddeval.question.pairing.advice import unwrapped, where_also, where_it_fits
from bddeval.question.pairing.planes import as_planes
from bddeval.question.pairing.sample import PLAUSIBLE, Runs, Sample
from bddeval.question.question import Exact, Question


class Overflow:
    """Of one pairing that `overflows` by its widths. It keeps what is the same for all candidates."""

    def __init__(self, pairing: Pairing, sample: Sample) -> None:
        self.pairing = pairing
        self.sample = sample
        self._samples: dict[Pairing, Sample] = {}  # for the other readings
        question, golden = pairing.question, pairing.question.golden
        self.wraps = isinstance(golden, Exact) and golden.is_named and not (question.value or question.golden_value)
        self.width = len(pairing.candidate_outputs)
        self.missing = golden_width(pairing) - self.width if self.width else 0

    def problem(self, candidate: Circuit) -> str | None:
        if not self._occurs or (self._loses_only_a_carry and self._wraps_too(candidate)):
            return None
        label = self.pairing.question.golden.label
        if self.wraps and self.missing > 0:
            return self._wrapping
        if self.wraps:
            return f"{label} wraps to the range of the candidate's output"
        if (stated := self.pairing.stated) and stated.golden_value != self.pairing.question.golden_value:
            guess = f"{label} usually wraps to the {self.width} bits of a candidate, but this one does not seem to wrap"
            return f"{guess}, so the products that it cannot hold count as errors"
        return f"{label} has values that the candidate's output cannot hold, and those count as errors"

    def error_across_wrap(self, candidate: Circuit, wce: int | None) -> str | None:
        """The warning for an adder with no carry out whose worst case is a small error, from the top to the bottom."""
        if not (self.is_modular and self._occurs):
            return None
        fit = self.sample.fit(self.pairing, candidate, {})
        if not fit or 4 * max(fit.worst, wce or 0) < 3 << self.width or not self._wraps_too(candidate):
            return None
        if not self._fitting:
            return None
        fit = self._counting(self._fitting).fit(self._fitting, candidate, {})
        if fit and fit.misfit > PLAUSIBLE:
            return None
        problem = f"{self._wrapping}, so a small error across the wrap counts as a huge one"
        for other in self._away_from_wrap:
            if not _may_cross_wrap(other, candidate):
                return f"{problem}. To leave those inputs out, use {other.question.beyond(self.pairing.question)}"
        return problem

    @property
    def _wrapping(self) -> str:
        label = self.pairing.question.golden.label
        return f"{label} wraps from {self.width + self.missing} bits to the {self.width} of the candidate"

    @cached_property
    def _fitting(self) -> Pairing | None:
        """Under --where fits."""
        return self._paired(where_it_fits(self.pairing.question))

    @cached_property
    def _away_from_wrap(self) -> list[Pairing]:
        """With ever wider margins, since the candidate may wrap a little before the exact result does."""
        pairing, question, golden = self.pairing, self.pairing.question, self.pairing.question.golden
        assert isinstance(golden, Exact)
        result = Operation(golden, pairing.side.circuit.inputs, pairing.operands).text
        size = 1 << self.width
        least = -size // 2 if pairing.signed else 0
        pairings = [self._fitting]
        for margin in filter(None, (size >> 8, size >> 5, size >> 3)):
            within = f"{result} >= {least + margin} && {result} < {least + size - margin}"
            pairings.append(self._paired(where_also(question, within)))
        return list(filter(None, pairings))

    @property
    def is_modular(self) -> bool:
        """Whether the golden has the same bits under either sign, which only moves the place where it wraps."""
        return self._loses_only_a_carry and self.missing == 1

    def remedies(self, candidate: Circuit) -> list[str]:
        """Those under which the candidate fits, the best first."""
        fitting = []
        for meaning, other in self._others:
            fit = self._counting(other).fit(other, candidate, {})
            if fit and fit.misfit <= PLAUSIBLE:
                fitting.append((fit.misfit, f"If {meaning}, use {other.question.beyond(self.pairing.question)}"))
        return [remedy for _, remedy in sorted(fitting, key=lambda entry: entry[0])]

    @property
    def _loses_only_a_carry(self) -> bool:
        golden = self.pairing.question.golden
        return self.wraps and isinstance(golden, Exact) and golden.operation != "mul" and self.missing <= 1

    def _wraps_too(self, candidate: Circuit) -> bool:
        """As an adder with no carry out does, and one that saturates does not."""
        runs = Runs()
        wrapped = self.sample.fit(self.pairing, candidate, runs)
        whole = self._whole and self.sample.fit(self._whole, candidate, runs)
        return not wrapped or not whole or wrapped.total <= whole.total

    @cached_property
    def _whole(self) -> Pairing | None:
        return self._paired(unwrapped(self.pairing.question))

    @cached_property
    def _occurs(self) -> bool:
        """On an input that counts."""
        pairing, fitting = self.pairing, self._fitting
        gates = Builder(pairing.input_count)
        counts, fits = (
            gates.include(each.counted, gates.inputs)[0] if each and each.counted else TRUE
            for each in (pairing, fitting)
        )
        outside = gates.and_(counts, fits ^ 1) if fitting else counts
        if pairing.weights:
            lanes = Sample.occurring(pairing).inputs.read(gates.code([outside]), as_planes([]))
            return any(lanes.against(as_planes([0])))
        verdict = Prover(gates).decide_quickly(outside)
        return not verdict.is_impossible if self.wraps else verdict.example is not None

    @cached_property
    def _others(self) -> list[tuple[str, Pairing]]:
        paired = [("only the inputs are meant whose result fits", self._fitting)]
        paired += [(meaning, self._paired(question)) for meaning, question in self._narrower_readings()]
        return [(meaning, other) for meaning, other in paired if other]

    def _narrower_readings(self) -> Iterator[tuple[str, Question]]:
        pairing, question, golden = self.pairing, self.pairing.question, self.pairing.question.golden
        if self.missing <= 0 or question.golden_value:
            return
        is_signed = question.signed or any(word.signed for word in (*pairing.candidate_words, *pairing.operands))

        def number(bits: str) -> str:
            return f"signed({bits})" if is_signed else bits

        output = number(spell(pairing.side.circuit.outputs, pairing.candidate_outputs))
        yield "the output has the top bits", replace(question, value=f"{output} << {self.missing}")
        if not isinstance(golden, Exact):
            low_bits = spell(golden.outputs, pairing.golden_outputs[: self.width])
            yield "the output has the low bits", replace(question, golden_value=number(low_bits))
        elif golden.is_named or not pairing.operands:
            text = (
                Operation(golden, pairing.side.circuit.inputs, pairing.operands).text
                if golden.is_named
                else golden.operation
            )
            yield (
                "the output has the low bits",
                replace(question, golden=Exact(number(f"({text})[{self.width - 1}:0]"))),
            )

    def _counting(self, other: Pairing) -> Sample:
        if other not in self._samples:
            self._samples[other] = Sample.counting(other)
        return self._samples[other]

    def _paired(self, question: Question) -> Pairing | None:
        pairings = pair_if_possible(question, self.pairing.side.circuit)
        return next((pairing for pairing in pairings if pairing.word == self.pairing.word), None)


def _may_cross_wrap(pairing: Pairing, candidate: Circuit) -> bool:
    """Unless it is proven that no two results lie in the top and the bottom quarter of their range."""
    gates = Builder(pairing.input_count)
    circuits = pairing.golden_frame.around(pairing.golden), pairing.candidate_frame.around(candidate)
    ours, theirs = (gates.include(circuit, gates.inputs)[-2:] for circuit in circuits)
    opposite = [gates.xor(one, other) for one, other in zip(ours, theirs, strict=True)]
    crosses = gates.and_(gates.and_(opposite[0], opposite[-1]), gates.xor(ours[0], ours[-1]) ^ 1)
    return not Prover(gates).decide_quickly(crosses).is_impossible
