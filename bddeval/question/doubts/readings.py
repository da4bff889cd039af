"""Warns when a rival reading fits far better than the one in use, or when none fits at all."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from bddeval.circuit.frame import output_at
from bddeval.circuit.graph import Circuit
from bddeval.question.doubts.inputs import doubt_inputs
from bddeval.question.doubts.overflow import Overflow
from bddeval.question.doubts.rivals import AS_ASKED, Rival, other_goldens, other_inputs, other_outputs, other_signs
from bddeval.question.pairing import Pairing, pair_if_possible
from bddeval.question.pairing.sample import (
    FAR_BETTER,
    GOOD,
    NEARLY_AS_GOOD,
    PLAUSIBLE,
    UNRELATED,
    Fit,
    Runs,
    Sample,
    fits_far_better,
)
from bddeval.question.question import Question

if TYPE_CHECKING:
    from bddeval.question.doubts.formats import FormatDoubter

_MARGIN = 1.001  # over any rounding
_TO_ASK = ". To ask for that, use "
_MOST_GATES_FOR_COMBINATIONS = 30_000
_NARROWEST_FLOAT, _WIDER_FLOATS = 8, (16, 32, 64)  # in bits


class _Reading(NamedTuple):
    rivals: tuple[Rival, ...]  # taken together
    pairing: Pairing

    @property
    def overrides(self) -> bool:
        return any(rival.overrides for rival in self.rivals)


class _Search(NamedTuple):
    candidate: Circuit
    sample: Sample
    warnings: list[str]


def doubt_reading(pairing: Pairing, candidate: Circuit, wce: int | None, witness: Sequence[int] | None) -> list[str]:
    """`wce` and its `witness`, on the shared inputs, help where they are known."""
    if "doubter" not in pairing.memory:
        pairing.memory["doubter"] = _Doubter(pairing)
    doubter: _Doubter = pairing.memory["doubter"]
    if pairing.units:
        found = doubter.of_formats.warnings(candidate)
    elif not (found := doubter.on_floats(candidate, wce)):
        found = doubter.warnings(candidate, wce, witness)
        if pairing.overflows and pairing.is_number:
            found = doubter.with_overflow(found, candidate, wce)
    # A warning on the ports adds nothing once a rival has won with the same advice.
    advised = [warning.partition(_TO_ASK)[2] for warning in found if _TO_ASK in warning]
    found += [warning for warning in pairing.warnings if not any(advice in warning for advice in advised)]
    if pairing.suspicions:
        found += doubt_inputs(pairing, candidate, lambda: bool(wce) or doubter.sees_an_error(candidate))
    return found


def _is_unrelated(fit: Fit) -> bool:
    return min(fit.misfit, fit.bit_misfit) > UNRELATED


class _Doubter:
    """It keeps what is the same for all the candidates of one pairing."""

    def __init__(self, pairing: Pairing) -> None:
        self.pairing = pairing
        self.sample = Sample(pairing)
        self.harmless_wce = self.sample.spread(pairing) // round(1 / GOOD) if pairing.is_number else 0
        self.half_range = 1 << pairing.width - 1
        self.occurring: Sample | None = None
        self.readings: dict[bool, list[_Reading]] = {}
        self.other_goldens: list[Pairing | None] | None = None
        self._latest: _Search | None = None  # a candidate is doubted before the work on it, and again after

    @cached_property
    def overflow(self) -> Overflow:
        return Overflow(self.pairing, self.sample)

    @cached_property
    def of_formats(self) -> "FormatDoubter":
        from bddeval.question.doubts.formats import FormatDoubter

        return FormatDoubter(self.pairing)

    def on_floats(self, candidate: Circuit, wce: int | None) -> list[str]:
        """Two floating-point netlists fit as integers too, so with such a golden the fit says nothing."""
        pairing = self.pairing
        if not pairing.is_number or not self._may_hold_floats:
            return []
        if not isinstance(pairing.question.golden, Circuit):
            is_harmless = wce is not None and wce <= self.harmless_wce
            fit = None if is_harmless else self.sample.fit(pairing, candidate, {})
            if not fit or fit.misfit <= PLAUSIBLE:
                return []
        from bddeval.question.doubts.formats import doubt_integers

        return doubt_integers(pairing, candidate)

    @cached_property
    def _may_hold_floats(self) -> bool:
        """The result has an operand's width, or that of a wider format. An integer sum with its carry has neither."""
        pairing = self.pairing
        widest = max((word.width for word in pairing.free_words), default=0)
        widths = {word.width for word in pairing.candidate_words}
        if widest < _NARROWEST_FLOAT or widths.isdisjoint((widest, *_WIDER_FLOATS)):
            return False
        if widest in widths or not isinstance(pairing.question.golden, Circuit):
            return True
        ones = sum(1 << word.positions[0] for word in pairing.free_words)
        return output_at(pairing.golden, ones) != 1  # 1 times 1 spares every integer multiplier the probes

    def warnings(self, candidate: Circuit, wce: int | None, witness: Sequence[int] | None) -> list[str]:
        if wce is not None and wce <= self.harmless_wce:
            return []
        sample, runs = self.sample, Runs()
        fit = sample.fit(self.pairing, candidate, runs)
        if fit and wce and fit.worst < self.half_range <= wce:
            sample, runs = Sample(self.pairing, witness), Runs()
            fit = sample.fit(self.pairing, candidate, runs)
        if fit is None:
            return []
        is_poor = self._misfit(fit) > GOOD
        if not is_poor and not (self.pairing.is_number and fit.worst >= self.half_range):
            return []
        if self._fits_where_it_occurs(candidate, wce):
            return []
        latest = self._latest
        if not latest or latest.candidate is not candidate or latest.sample is not sample:
            latest = self._latest = _Search(candidate, sample, self._search(candidate, sample, runs, fit, is_poor))
        return list(latest.warnings)

    def _search(self, candidate: Circuit, sample: Sample, runs: Runs, fit: Fit, is_poor: bool) -> list[str]:
        """For a reading that fits far better."""
        if is_poor not in self.readings:
            self.readings[is_poor] = list(self._readings(candidate, with_inputs=is_poor))
        winners = [
            (self._misfit(other), reading)
            for reading, other in self._hopefuls(sample, is_poor, candidate, runs, fit)
            if self._beats(other, fit, len(reading.rivals))
        ]
        if winners:
            return self._advice(winners)
        if _is_unrelated(fit) and self._is_unrelated_elsewhere(candidate):
            return [self._unrelated(candidate, sample, runs)]
        return []

    def with_overflow(self, found: list[str], candidate: Circuit, wce: int | None) -> list[str]:
        """One warning, since a golden that does not fit the output explains a poor fit, or is explained by it."""
        if warning := self.overflow.error_across_wrap(candidate, wce):
            return [warning]
        if not (problem := self.overflow.problem(candidate)):
            return found
        if found and _TO_ASK in found[0]:
            return [f"{problem}; {found[0]}"]
        if remedies := self.overflow.remedies(candidate):
            return [". ".join([problem, *remedies])]
        return [
            f"{problem}; {found[0]}"
            if found
            else f"{problem}. Check the golden, or say what the output is with --value"
        ]

    def _hopefuls(
        self, sample: Sample, is_poor: bool, candidate: Circuit, runs: Runs, fit: Fit
    ) -> Iterator[tuple[_Reading, Fit]]:
        """The readings with their fits, but for those that are plainly no better, as nearly all are."""
        readings = self.readings[is_poor]
        most_misfit = min(PLAUSIBLE, fit.misfit / FAR_BETTER) * _MARGIN if self.pairing.is_number else inf
        pairings = tuple(reading.pairing for reading in readings)
        for index in sample.close_ones(pairings, candidate, runs, most_misfit, fit.total):
            if other := sample.fit(pairings[index], candidate, runs):
                yield readings[index], other

    def _fits_where_it_occurs(self, candidate: Circuit, wce: int | None) -> bool:
        """A circuit that was made for some inputs may do anything on the others."""
        if self.pairing.weights is None:
            return False
        self.occurring = self.occurring or Sample.occurring(self.pairing)
        fit = self.occurring.fit(self.pairing, candidate, {})
        if fit is None:
            return not self.occurring.errs(self.pairing, candidate)
        return self._misfit(fit) <= PLAUSIBLE and max(fit.worst, wce or 0) < self.half_range

    def _is_unrelated_elsewhere(self, candidate: Circuit) -> bool:
        """On a narrow range of inputs, a fair circuit may be all error."""
        question = self.pairing.question
        everywhere = self._paired(replace(question, where=None), candidate) if question.where else None
        fit = Sample(everywhere).fit(everywhere, candidate, {}) if everywhere else None
        return not fit or _is_unrelated(fit)

    def sees_an_error(self, candidate: Circuit) -> bool:
        fit = self.sample.fit(self.pairing, candidate, {})
        return bool(fit and fit.worst)

    def _misfit(self, fit: Fit) -> float:
        return fit.misfit if self.pairing.is_number else fit.bit_misfit

    def _beats(self, rival: Fit, fit: Fit, changes: int) -> bool:
        if fits_far_better(self._misfit(rival), self._misfit(fit)):
            return True
        if self.pairing.overflows and self.overflow.is_modular:
            return False
        # A wrong sign can hide in the mean, but turns a few small errors into huge ones.
        tames_worst_case = self.pairing.is_number and fit.worst >= max(self.half_range, 4 * rival.worst + 1)
        return changes == 1 and tames_worst_case and rival.total <= fit.total and rival.misfit <= UNRELATED

    def _advice(self, winners: list[tuple[float, _Reading]]) -> list[str]:
        best = min(misfit for misfit, _ in winners)
        open_ones = [(m, reading) for m, reading in winners if not reading.overrides and m <= FAR_BETTER * best]
        if not open_ones:
            return []
        best = min(misfit for misfit, _ in open_ones)
        chosen = min((r for m, r in open_ones if m <= NEARLY_AS_GOOD * best), key=lambda r: len(r.rivals))
        meaning = " and ".join(rival.meaning for rival in chosen.rivals)
        options = chosen.pairing.question.beyond(self.pairing.question)
        return [f"the circuits fit far better if {meaning}{_TO_ASK}{options}"]

    def _unrelated(self, candidate: Circuit, sample: Sample, runs: Runs) -> str:
        problem = "the circuits look unrelated under every reading of their ports"
        question = self.pairing.question
        if self.other_goldens is None:
            goldens = other_goldens(self.pairing, candidate)
            self.other_goldens = [self._paired(replace(question, golden=golden), candidate) for golden in goldens]
        for other in self.other_goldens:
            if other and (fit := sample.fit(other, candidate, runs)) and fit.misfit <= PLAUSIBLE:
                return f"{problem}. The candidate fits {other.question.beyond(question)}"
        return f"{problem}. Check the golden, and see how the ports pair with bddeval inspect"

    def _paired(self, question: Question, candidate: Circuit) -> Pairing | None:
        for pairing in pair_if_possible(question, candidate, self.pairing.is_number):
            if (pairing.word, pairing.input_count) == (self.pairing.word, self.pairing.input_count):
                return pairing
        return None

    def _readings(self, candidate: Circuit, with_inputs: bool) -> Iterator[_Reading]:
        pairing = self.pairing
        most_changes = 3 if pairing.golden.gate_count < _MOST_GATES_FOR_COMBINATIONS else 1
        for sign in (AS_ASKED, *other_signs(pairing)):
            signed = sign.changes.get("signed", pairing.question.signed)
            outputs = [AS_ASKED, *other_outputs(pairing, candidate, pairing.signed if signed is None else signed)]
            for on_inputs in (AS_ASKED, *(other_inputs(pairing, candidate, signed) if with_inputs else ())):
                for on_outputs in outputs:
                    rivals = tuple(rival for rival in (sign, on_inputs, on_outputs) if rival is not AS_ASKED)
                    question = replace(pairing.question, map=()) if on_inputs.overrides else pairing.question
                    for rival in rivals:
                        question = question.changed(rival.changes)
                    if 0 < len(rivals) <= most_changes and (other := self._paired(question, candidate)):
                        yield _Reading(rivals, other)
