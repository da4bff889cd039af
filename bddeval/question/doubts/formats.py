"""Warns where the words seem to have a number format that --type does not give, or another than it gives."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import Circuit
from bddeval.circuit.impossible import Prover
from bddeval.question.doubts.floats import FloatReading, float_readings
from bddeval.question.expression.selection import spell
from bddeval.question.numbers.formats import FixedPoint, Floating, Format
from bddeval.question.pairing import Pairing, pair_if_possible
from bddeval.question.pairing.advice import where_also, where_it_fits
from bddeval.question.pairing.sample import GOOD, PLAUSIBLE, UNRELATED, Fit, Sample, fits_far_better
from bddeval.question.question import NAMES, Exact, Question

_NEAREST_PLACES = 16  # to each side of the binary point that was stated


def _readings_of(pairing: Pairing, candidate: Circuit) -> list[FloatReading]:
    """A golden netlist tells more than a candidate, which may be rough."""
    if isinstance(pairing.question.golden, Circuit):
        if "floats" not in pairing.memory:
            sources = pairing.golden_frame.sources
            pairing.memory["floats"] = float_readings(pairing.golden, sources, pairing.golden_outputs)
        return list(pairing.memory["floats"])
    return float_readings(candidate, pairing.candidate_frame.sources, pairing.candidate_outputs)


def doubt_integers(pairing: Pairing, candidate: Circuit) -> list[str]:
    """For a question with no --type."""
    if not (readings := _readings_of(pairing, candidate)):
        return []
    side = "golden" if isinstance(pairing.question.golden, Circuit) else "candidate"
    likely = (each for each in readings if not fits_far_better(readings[0].misfit, each.misfit))
    options = " or ".join(dict.fromkeys(each.options for each in likely))
    problem = f"the {side} seems to compute with floats, but their bits are measured as integers"
    return [f"{problem}. To measure the numbers, use {options}"]


class FormatDoubter:
    """For a question with --type. It keeps what is the same for all the candidates of one pairing."""

    def __init__(self, pairing: Pairing) -> None:
        assert pairing.units
        self.pairing = pairing
        self.units = pairing.units
        self.sample = Sample.counting(pairing)

    def warnings(self, candidate: Circuit) -> list[str]:
        if self.units.floating and (found := self._other_floats(candidate)):
            return found
        fit = self.sample.fit(self.pairing, candidate, {})
        if fit and fit.misfit > GOOD and not self._fits_where_it_occurs(candidate):
            if rival := self._best_rival(candidate, fit.misfit):
                return [f"the circuits fit far better with {rival.beyond(self.pairing.question)}"]
            if fit.misfit > UNRELATED and not self._overflows:
                return ["the circuits look unrelated in these formats. Check --type and the golden"]
        return self._overflow(fit)

    def _other_floats(self, candidate: Circuit) -> list[str]:
        stated = {each.format for each in self.units.inputs}
        readings = _readings_of(self.pairing, candidate) if len(stated) == 1 else []
        own = [each.misfit for each in readings if {each.operands} == stated and each.result == self.units.result]
        if not readings or (own and not fits_far_better(readings[0].misfit, own[0])):
            return []
        if all(isinstance(each, Floating) and each.bias == readings[0].operands.bias for each in stated):
            return []  # only special values could tell the two apart
        return [f"the circuits fit another format far better. To ask for that, use {readings[0].options}"]

    def _fits_where_it_occurs(self, candidate: Circuit) -> bool:
        if not self.pairing.weights:
            return False
        fit = Sample.occurring(self.pairing).fit(self.pairing, candidate, {})
        return not fit or fit.misfit <= PLAUSIBLE

    def _paired(self, question: Question, candidate: Circuit) -> Pairing | None:
        found = (each for each in pair_if_possible(question, candidate) if each.word == self.pairing.word)
        return next(found, None)

    def _best_rival(self, candidate: Circuit, misfit: float) -> Question | None:
        fits = []
        for question in self._rivals(candidate):
            other = self._paired(question, candidate)
            if other and (fit := Sample.counting(other).fit(other, candidate, {})):
                fits.append((fit.misfit, question))
        least, best = min(fits, key=lambda entry: entry[0], default=(misfit, None))
        return best if least <= GOOD and fits_far_better(least, misfit) else None

    def _rivals(self, candidate: Circuit) -> Iterator[Question]:
        """Another operation, another binary point in the result, or the other sign."""
        question, result = self.pairing.question, self.units.result
        if isinstance(question.golden, Exact) and question.golden.operation in NAMES:
            yield from (replace(question, golden=Exact(name)) for name in NAMES if name != question.golden.operation)
        if isinstance(result, FixedPoint) and self.pairing.candidate_outputs:
            name = spell(candidate.outputs, self.pairing.candidate_outputs)
            for places in range(result.width + 1 - result.signed):
                if 0 < abs(places - result.fraction_bits) <= _NEAREST_PLACES:
                    yield question.changed(
                        {"type": ((name, FixedPoint(result.width - places, places, result.signed)),)}
                    )
        if not self.units.floating and not self.units.has_float_operands:
            yield replace(question, type=tuple((word, _with_other_sign(format)) for word, format in question.type))

    @cached_property
    def _overflows(self) -> bool:
        """Whether the golden has a value that the candidate cannot hold, for some input that counts."""
        pairing = self.pairing
        beyond = (
            self._paired(where_also(pairing.question, "!fits"), pairing.side.circuit) if pairing.overflows else None
        )
        if beyond is None or beyond.counted is None:
            return beyond is not None
        if pairing.weights:
            return bool(Sample.occurring(pairing).holds(beyond.counted))
        gates = Builder(beyond.input_count)
        return Prover(gates).decide_quickly(gates.include(beyond.counted, gates.inputs)[0]).example is not None

    def _overflow(self, fit: Fit | None) -> list[str]:
        """There is none for a golden that wraps beside a candidate that wraps as it does."""
        pairing = self.pairing
        if not self._overflows:
            return []
        label, wraps = pairing.question.golden.label, pairing.ranges[0] != pairing.golden_range
        if wraps and fit and 2 * fit.worst < pairing.ranges[1][1] - pairing.ranges[1][0]:
            return []
        effect = "It wraps to that range, and the candidate errs across the wrap" if wraps else "Those count as errors"
        remedy = where_it_fits(pairing.question).beyond(pairing.question)
        return [
            f"{label} has values that the candidate's output cannot hold. {effect}. To leave them out, use {remedy}"
        ]


def _with_other_sign(format: Format) -> Format:
    if isinstance(format, FixedPoint) and format.integer_bits:
        return replace(format, signed=not format.signed)
    return format
