"""The opening of a search: it builds starting circuits, and picks those that are worth searching from."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import compress
from math import inf
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.cost.figures import HardwareCost
from bddeval.cost.gates import UNITS
from bddeval.cost.mapping import AbcError
from bddeval.errors import TimeLimitError
from bddeval.search.cleaning import cleaned
from bddeval.search.costs import OBJECTIVES
from bddeval.search.finalists import Finalists, Rank
from bddeval.search.genome import circuit_costs
from bddeval.search.pruning import pruned_seeds
from bddeval.search.sample import Sample
from bddeval.search.starts import Ladder, find_arithmetic, ladders

_BUILDING_SHARE, _PROOF_SHARE = 0.15, 0.25  # of the time: until the last family is built, and for one proof
_SHORTLIST = 6  # starts that the mapper prices
_STEPS_BACK = (0, 1, 3, 9)  # on a ladder, where the sample has missed an error
_WORTH_A_TRY = 1.25  # times the best start's objective
_ROUGHNESS = 0.15  # the share by which a rough cost may be too low
_LIKELY_SAVING = 0.35  # of a start's area, where the error is the objective and may grow for it
_SURE_SAVING = 0.1  # of a start's area, that annealing can be counted on to make


class Start(NamedTuple):
    circuit: Circuit
    ladder: Ladder | None = None
    rung: int = 0
    adder: str = ""

    def safer(self) -> Iterator[Circuit]:
        """Itself, and then more accurate ones."""
        if not self.ladder:
            yield self.circuit
            return
        for rung in dict.fromkeys(max(self.rung - steps, 0) for steps in _STEPS_BACK):
            yield self.ladder.build(rung, self.adder)


def clean_up(finalists: Finalists, circuit: Circuit) -> Circuit | None:
    """None without ABC, or if it fails or the time is over."""
    problem = finalists.problem
    keeps_depth = problem.objective != "area" or any(limit.metric == "delay" for limit in problem.limits)
    with suppress(AbcError):
        return finalists.in_time(cleaned, circuit, keeps_depth) if problem.uses_abc else None
    return None


class Opening:
    def __init__(self, finalists: Finalists, sample: Sample | None) -> None:
        """With no sample, proofs do its work."""
        self.finalists, self.sample, self.budget = finalists, sample, finalists.budget
        self.seed, self.judge = finalists.problem.start, finalists.judge
        self.cleaned_seed: Circuit | None = None
        self.least_product: HardwareCost | None = None  # of area and delay, among starts of any area
        self._savings = (-_ROUGHNESS, 0, _SURE_SAVING, *([_LIKELY_SAVING] if self.judge.goal else []))
        self._unprovable: set[Ladder] = set()
        self._errors: dict[bytes, float] = {}

    def starts(self, earlier: Sequence[Circuit] = ()) -> list[Circuit]:
        """The most promising first. The finalists get the best that is proven. `earlier` are those of a checkpoint."""
        built = {start.circuit.code: start for start in (*map(Start, (self.seed, *earlier)), *self._built())}
        rough = {start: self._rough_cost(start.circuit) for start in built.values()}
        self._prove_first(self._ordered(rough))  # so that the mapper's time goes to starts that can be proven
        rough = {start: cost for start, cost in rough.items() if start.ladder not in self._unprovable}
        smallest = min(rough, key=lambda start: rough[start].area or 0)
        bests = [self._ordered(rough, saving)[0] for saving in self._savings]
        shortlist = list(dict.fromkeys([*self._ordered(rough, _SURE_SAVING)[:_SHORTLIST], *bests, smallest]))
        costs = zip(shortlist, self.finalists.costs([start.circuit for start in shortlist]), strict=True)
        priced = {start: cost for start, cost in costs if cost}
        if self.finalists.problem.objective == "adp" and not self.finalists.problem.cost_limits:
            self._favour_smallest(priced)
        self._prove_first(self._ordered(priced))
        proven, (first, *others) = self._prove_first(self._ordered(priced, _SURE_SAVING))
        if self.judge.goal and priced:
            others.insert(0, self._ordered(priced, _LIKELY_SAVING)[0])
        most = _WORTH_A_TRY * self._rank(first, priced[first]).objective if first in priced else 0
        return [proven, *(start.circuit for start in others if self._rank(start, priced[start]).objective <= most)]

    def _ordered(self, costs: dict[Start, HardwareCost], saving: float = 0) -> list[Start]:
        return sorted(costs, key=lambda start: self._rank(start, costs[start], saving))

    def _favour_smallest(self, priced: dict[Start, HardwareCost]) -> None:
        smallest, _ = self._prove_first(sorted(priced, key=lambda start: priced[start].area or 0))
        self.finalists.favour_area_of(smallest)
        self.least_product = min(priced.values(), key=OBJECTIVES["adp"].of, default=None)

    def _prove_first(self, starts: Sequence[Start]) -> tuple[Circuit, Sequence[Start]]:
        """The first that is within the limits on errors, and the starts from its own on."""
        for index, start in enumerate(starts):
            if proven := self._proven(start):
                return proven, starts[index:]
        return self.seed, [Start(self.seed)]

    def _built(self) -> Iterator[Start]:
        shape = len(self.judge.pairings) == 1 and find_arithmetic(self.seed, self.judge.pairing)
        if not shape or shape.format:
            self.cleaned_seed = clean_up(self.finalists, self.seed)
            yield from map(Start, filter(None, [self.cleaned_seed]))
        if not shape:
            yield from map(Start, pruned_seeds(self.judge) if self.judge.is_wide else ())
            return
        last_moment = self.budget.spent + _BUILDING_SHARE * self.budget.seconds
        for ladder in ladders(shape, self._chance_of_one):
            try:
                yield from self._rungs(ladder, self.budget.search_seconds if ladder.is_tree else last_moment)
            except TimeLimitError:
                return

    def _rungs(self, ladder: Ladder, last_moment: float) -> list[Start]:
        """The cheapest within the limits on errors. If the error is the objective, those near the limits on costs.

        Raises TimeLimitError once more seconds than `last_moment` are spent, since a wide design is slow to build.
        """

        def build_in_time(rung: int, adder: str) -> Circuit:
            if self.budget.spent > last_moment:
                raise TimeLimitError
            return ladder.build(rung, adder)

        timed = ladder._replace(build=build_in_time)
        last, found = timed.last_where(self._seems_within), []
        for adder in ladder.adders if last >= 0 else ():
            rungs = {last}
            if self.judge.goal:
                dear = (timed.last_where(partial(self._is_too_dear, saving), adder) for saving in self._savings)
                rungs = {min(rung + 1, last) for rung in dear}
            found += [Start(ladder.build(rung, adder), ladder, rung, adder) for rung in sorted(rungs)]
        return found

    def _chance_of_one(self, circuit: Circuit) -> list[float]:
        return self.sample.chance_of_one(circuit) if self.sample else [0.5] * circuit.output_count

    def _seems_within(self, circuit: Circuit) -> bool:
        if not self.sample:
            verdict = self.finalists.verdict(circuit)
            return bool(verdict and verdict.is_within)
        limits = [not gauge.is_guard and not (self.judge.goal and gauge.is_priced) for gauge in self.sample.gauges]
        return not any(limits) or max(compress(self.sample.levels(circuit), limits)) <= 1

    def _is_too_dear(self, saving: float, circuit: Circuit) -> bool:
        return self.finalists.pricing.excess(self._rough_cost(circuit), saving) > 0

    @cached_property
    def _scales(self) -> list[float]:
        """Of area and delay, from the built-in gates to the model."""
        mapped = self.finalists.pricing.of_seed[:2]
        return [(own or 0) / max(plain, 1) for own, plain in zip(mapped, circuit_costs(self.seed), strict=True)]

    def _rough_cost(self, circuit: Circuit) -> HardwareCost:
        """In a small part of the time that mapping takes."""
        area, delay = (scale * plain for scale, plain in zip(self._scales, circuit_costs(circuit), strict=True))
        return HardwareCost.of(area, delay, area, UNITS, "")

    def _rank(self, start: Start, cost: HardwareCost, saving: float = 0) -> Rank:
        rank = self.finalists.rank(cost)._replace(excess=self.finalists.pricing.excess(cost, saving))
        return rank._replace(objective=self._sampled_error(start.circuit)) if self.judge.goal else rank

    def _sampled_error(self, circuit: Circuit) -> float:
        if not self.sample:
            verdict = self.finalists.verdict(circuit)
            return self.finalists.rank(self._rough_cost(circuit), verdict).objective if verdict else inf
        if circuit.code not in self._errors:
            is_goal = [gauge.is_priced for gauge in self.sample.gauges]
            self._errors[circuit.code] = max(compress(self.sample.levels(circuit), is_goal))
        return self._errors[circuit.code]

    def _proven(self, start: Start) -> Circuit | None:
        for circuit in () if start.ladder in self._unprovable else start.safer():
            verdict = self.finalists.verdict(circuit, _PROOF_SHARE * self.budget.seconds)
            if verdict is None:
                self._unprovable.update(filter(None, [start.ladder]))
                return None
            if verdict.is_within:
                self.finalists.offer(circuit)
                return circuit
            if verdict.counterexample and self.sample:
                self.sample.remember(verdict.counterexample)
        return None
