"""The cases that have too many inputs to simulate, as those of single precision do."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from random import Random
from typing import TYPE_CHECKING

from bddeval import kernel
from bddeval.circuit.frame import rewired
from bddeval.circuit.graph import FALSE, Circuit
from bddeval.engines.floats import blocks
from bddeval.engines.floats.case import Case, Task, Work
from bddeval.engines.floats.findings import COUNTED, FINITE, Findings, draw_conclusions
from bddeval.engines.floats.words import OF_BITS, OF_ULPS, OF_VALUES, CaseWords, Engines
from bddeval.errors import NodeLimitError
from bddeval.metrics import METRICS
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.goal import FEWEST_MRE_DIGITS, has_enough_digits
from bddeval.solve.settings import Settings
from bddeval.support.numbers import Exact

if TYPE_CHECKING:  # it needs the kernel
    from bddeval.engines.floats.unrounded import Unrounded

_MOST_UNROUNDED_DIGITS = 7
_EDGE_DIGITS = 2  # an edge has under a hundredth of the inputs, so a mean that no shift changes needs fewer there


class WideCases:
    """Every case gets a little effort first, so that a limit leaves bounds for all. Then each gets what it needs."""

    def __init__(self, work: Work, is_finished: Callable[[str, Bounds], bool]) -> None:
        self.work = work
        self.task = work.task
        self.engines = Engines(self.task.settings, work.budget.deadline, work.cost)
        self._is_finished = is_finished
        self._words: dict[Case, CaseWords] = {}
        self._seen: dict[Case, dict[str, Bounds]] = {}  # on random inputs, which only chooses among the methods
        self._by_formula: set[Case] = set()
        digits = self.task.settings.digits
        self._settings = self.engines.settings._replace(digits=digits and digits + 1)

    def solve(self, is_patient: bool) -> None:
        """Unless `is_patient`, it ends after the first round."""
        for case in (case for case in self.work.cases if not case.is_tallied):
            self.work.budget.check_time()
            self._open(case)
        suited = self._suited_to_unrounded()
        if self.task.settings.only_estimates:
            return
        is_free = self._settings.effort is None and not self._settings.is_prescribed
        quick = self._settings._replace(effort=tuning.QUICK_EFFORT_ON_FLOATS) if is_free else self._settings
        for case in self._words:
            if self._seen[case][COUNTED].high and not self._seen[case]["er"].high:  # an exact case needs no more
                self._narrow(case, self._words[case].error_rate(self.engines, quick))
        self._by_unrounded(suited)
        patient = self._settings if is_patient else quick
        if self.task.settings.estimate and is_patient:
            patient = patient._replace(effort=tuning.EFFORT_BEFORE_ESTIMATING)
        for settings in (quick, patient) if is_free and is_patient else (quick,):
            for group in (("er",), OF_ULPS, OF_VALUES):
                self._by_words(group, settings, is_last=settings is patient)
        self._on_the_whole(patient)
        for case, words in self._words.items():  # for the notes, whatever the metrics are
            if case not in self._by_formula:
                self._narrow(case, words.shares(self.engines, quick))

    def _open(self, case: Case) -> None:
        words = self._words[case] = CaseWords(case.problem, self.task.format)
        inputs = blocks.drawn(case.problem, tuning.FLOAT_WITNESS_SAMPLES, Random(0))
        sample = self.work.tally(case, inputs, tuning.FLOAT_WITNESS_SAMPLES)
        self._seen[case] = sample.bounds
        case.findings.take_examples(sample)
        self._narrow(case, words.worst_by_windows() | words.constant_shares())

    def _narrow(self, case: Case, found: dict[str, Bounds]) -> None:
        case.findings.narrow(found)
        draw_conclusions(case.findings)

    def _add_witness(self, case: Case, vector: int) -> None:
        inputs = blocks.listed_vectors([vector], case.problem.miter.input_count)
        case.findings.take_examples(self.work.tally(case, [inputs], 1))

    def _unfinished(self, group: Sequence[str]) -> list[str]:
        totals = self.work.totals()
        return [name for name in self.task.metrics if name in group and not self._is_finished(name, totals.mean(name))]

    def _lacking(self, case: Case, metrics: Sequence[str], worst: dict[str, Exact]) -> list[str]:
        """A worst case matters only if it may beat that of all the cases so far."""
        bounds, digits = case.findings.bounds, self._settings.digits
        return [
            name
            for name in metrics
            if not (bounds[name].is_exact or has_enough_digits(name, bounds[name], digits))
            and not (name in worst and bounds[name].high <= worst[name])
        ]

    def _worst_so_far(self) -> dict[str, Exact]:
        names = [name for name in self.task.metrics if METRICS[name].is_worst]
        return {name: max(case.findings.bounds[name].low for case in self.work.cases) for name in names}

    def _climb(self, case: Case) -> None:
        """Seeks larger errors around the worst inputs, in ever smaller steps."""
        problem, random = case.problem, Random(0)
        ports = self._words[case].ports.inputs
        words = [word for word in ports if word.positions == tuple(range(word.positions[0], word.positions[-1] + 1))]
        worst = self._worst_so_far()
        for name in self._lacking(case, list(worst), worst) if not problem.weights else ():
            for reach in range(2 * max((word.width for word in words), default=0)):
                if (witness := case.findings.bounds[name].witness) is not None:
                    inputs = blocks.near(
                        problem.narrowed(witness), words, problem.miter.input_count, reach // 2, random
                    )
                    case.findings.take_examples(self.work.tally(case, [inputs], 1))

    def _unrounded(self, case: Case) -> "Unrounded | None":
        """Only errors of many ulps keep any digits beside the half ulp that it allows for."""
        task, seen, words = self.task, self._seen[case], self._words[case]
        is_allowed = kernel.is_built() and task.settings.engine in ("auto", "classes", "linear", "sample")
        is_coarse = seen["mulp"].low >= tuning.LEAST_ULPS_UNROUNDED * seen[FINITE].low
        if not (task.units.product and is_allowed and is_coarse and words.counts != FALSE) or case.problem.weights:
            return None
        from bddeval.engines.floats.unrounded import Unrounded

        admitted = words.simplest(words.included(task.units.admitted and _on_case(task, case)))
        return Unrounded.of(words, task.units.product, admitted, task.floats)

    def _tally_corner(self, case: Case, bits: dict[int, int]) -> None:
        """No input of the case counts without these bits."""
        corner = Case(case.problem.holding(bits), Findings(), case.shifts)
        if corner.rows <= tuning.FLOATS_BEFORE_PROOF:
            inputs, total = corner.every_input()
            case.take_tally(self.work.tally(corner, inputs, total << len(bits)))
            del self._words[case]

    def _suited_to_unrounded(self) -> dict[Case, "Unrounded"]:
        """Those in which only a corner counts are simulated instead."""
        suited = {}
        for case in list(self._words):
            unrounded = self._unrounded(case)
            if unrounded and (corner := unrounded.corner()) is not None:
                self._tally_corner(case, corner)
            elif unrounded:
                suited[case] = unrounded
        return suited

    def _by_unrounded(self, suited: dict[Case, "Unrounded"]) -> None:
        """The edges are taken again with all the digits, if a metric still lacks some."""
        digits = min(self._settings.digits or FEWEST_MRE_DIGITS + 1, _MOST_UNROUNDED_DIGITS)
        effort = self._settings.effort or (None if self._settings.timeout else tuning.EFFORT_UNROUNDED)
        done = dict.fromkeys(suited, 0)
        for is_again in (False, True):
            metrics = self._unfinished((*OF_VALUES, *OF_ULPS))
            minds_edges = is_again or any(METRICS[name].power_of_unit or METRICS[name].is_worst for name in metrics)
            for case, unrounded in suited.items() if metrics else ():
                own = digits if minds_edges or not unrounded.is_at_edge else max(digits - _EDGE_DIGITS, 2)
                if own <= done[case] or (is_again and case not in self._by_formula):
                    continue
                done[case], settings = own, self._settings._replace(digits=own, effort=effort)
                with suppress(NodeLimitError):
                    found = unrounded.measure(metrics, self.engines, settings, partial(self._add_witness, case))
                    self._narrow(case, found)
                    if found.keys() >= set(metrics):
                        self._by_formula.add(case)
                self._climb(case)

    def _by_words(self, group: Sequence[str], settings: Settings, is_last: bool) -> None:
        """At the last attempt, a metric that fails on one case is not tried on the others."""
        metrics = self._unfinished(group)
        if self.task.settings.estimate and metrics:  # an interval must allow for the worst case
            metrics = list(dict.fromkeys([*metrics, *filter(None, (METRICS[name].worst_case for name in metrics))]))
        if is_last and not self.task.settings.timeout and self._by_formula:
            return  # a rounded product is far beyond the engines
        for case, words in self._words.items():
            if case in self._by_formula and not is_last:
                continue
            if not all(METRICS[name].is_worst for name in metrics):  # even a case with no error adds to a divisor
                self._narrow(case, words.shares(self.engines, settings))
                if is_last and not case.findings.bounds[FINITE].agree_to(self._settings.digits or FEWEST_MRE_DIGITS):
                    metrics = [name for name in metrics if METRICS[name].is_worst]
            if not (lacking := self._lacking(case, metrics, self._worst_so_far())) or self.engines.is_late:
                continue
            if lacking == ["er"]:
                self._narrow(case, words.error_rate(self.engines, settings))
            elif case.findings.bounds[FINITE].high:
                self._narrow(case, words.measure(lacking, self.engines, settings, partial(self._add_witness, case)))
            if is_last:
                failed = self._lacking(case, lacking, self._worst_so_far())
                metrics = [name for name in metrics if name not in failed]

    def _on_the_whole(self, settings: Settings) -> None:
        """Wrong bits and bins of one case do not carry over to its shifts without a tally."""
        work, task = self.work, self.task
        metrics = self._unfinished(OF_BITS)
        if not (metrics or task.settings.bins):
            return
        words = CaseWords(work.problem, task.format)
        if metrics:
            work.of_the_whole.narrow(words.measure(metrics, self.engines, settings, lambda vector: None))
        if task.settings.bins:
            work.bins = words.distribution(task.settings, self.engines, settings)


def _on_case(task: Task, case: Case) -> Circuit:
    """The logic that says whether an input is admitted, on the inputs of a case."""
    problem, admitted = case.problem, task.units.admitted
    assert admitted
    free = {position: 2 * index + 2 for index, position in enumerate(problem.positions)}
    sources = [free.get(position, problem.held_ones >> position & 1) for position in range(admitted.input_count)]
    return rewired(admitted, problem.miter.input_count, sources)
