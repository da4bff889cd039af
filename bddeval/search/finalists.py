"""Keeps the best circuit of a search: proven to be within the limits, and priced by the model that was asked for."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from math import inf
from time import monotonic
from typing import Any, NamedTuple, TypeVar

from bddeval.circuit.graph import Circuit
from bddeval.cost.figures import HardwareCost
from bddeval.errors import LimitError, TimeLimitError
from bddeval.search.budget import Budget
from bddeval.search.controls import with_controls
from bddeval.search.costs import OBJECTIVES, Pricing
from bddeval.search.judge import Judge, Verdict
from bddeval.search.problem import Problem
from bddeval.support.alarm import waiting_until
from bddeval.support.numbers import as_float

Found = TypeVar("Found")

# Area times delay alone would trade any area for a little more speed, and a mapper's delay is a rough figure. So past
# the area of the smallest design, each percent more must buy this many percent less delay.
_WEIGHT_OF_GROWTH = 10


class Rank(NamedTuple):
    """The least is the best."""

    excess: float  # over the limits on costs
    objective: float
    area: float
    delay: float


class Finalist(NamedTuple):
    circuit: Circuit  # with the seed's controls
    cost: HardwareCost
    rank: Rank


class Finalists:
    """The seed is the first, so the best never costs more, unless the seed breaks a limit on costs."""

    def __init__(self, problem: Problem, judge: Judge, budget: Budget, threads: int) -> None:
        self.problem, self.judge, self.budget, self.threads = problem, judge, budget, threads
        self.pricing = Pricing(problem, judge.pairing)
        self.mapping_seconds = 0.0
        self.smallest: Circuit | None = None  # that has the favoured area
        self.favoured_area = inf
        self.best = self._seed()
        self.last_proof_seconds = 0.0
        self._verdicts: dict[bytes, tuple[Verdict | None, float]] = {problem.start.code: (judge.of_seed, 0)}

    def _seed(self) -> Finalist:
        return Finalist(self.problem.start, self.pricing.of_seed, self.rank(self.pricing.of_seed, self.judge.of_seed))

    def favour_area_of(self, proven: Circuit) -> None:
        """From now on, area past that circuit's weighs more. The seed stands in for one that is worse than the seed."""
        cost, seed = self.pricing.cost(self._whole(proven)), self.pricing.of_seed
        if OBJECTIVES["adp"].of(cost) > OBJECTIVES["adp"].of(seed):
            proven, cost = self.problem.start, seed
        if (area := cost.area or 0) >= self.favoured_area:
            return
        self.smallest, self.favoured_area = proven, area
        self.best = min(self._seed(), self.best._replace(rank=self.rank(self.best.cost)), key=lambda each: each.rank)
        self.admit(proven, Verdict(True, {}))

    @property
    def best_objective(self) -> float:
        """As the user has asked for it, where the rank may weigh area more."""
        return self.pricing.objective.of(self.best.cost) if self.pricing.objective else self.best.rank.objective

    @property
    def is_perfect(self) -> bool:
        return not (self.best.rank.excess or self.best.rank.objective)

    def rank(self, cost: HardwareCost, verdict: Verdict | None = None) -> Rank:
        """Without a verdict, an error that is the objective counts as 0."""
        if self.pricing.objective:
            growth = max(1, (cost.area or 0) / (self.favoured_area or inf))
            objective = self.pricing.objective.of(cost) * growth ** (_WEIGHT_OF_GROWTH - 1)
        else:
            objective = as_float(verdict.values[self.judge.goal]) if verdict and self.judge.goal else 0
        return Rank(self.pricing.excess(cost), objective, cost.area or 0, cost.delay or 0)

    def in_time(self, work: Callable[..., Found], *arguments: Any) -> Found | None:
        """For work that waits for ABC. None if the search's time ends first."""
        with suppress(TimeLimitError), waiting_until(self.budget.search_end):
            return work(*arguments) if monotonic() < self.budget.search_end else None
        return None

    def verdict(self, circuit: Circuit, most_seconds: float = inf) -> Verdict | None:
        """None if no proof is in reach."""
        if circuit.code not in self._verdicts:
            started, verdict = monotonic(), None
            with suppress(LimitError):
                verdict = self.judge.verdict(circuit, min(self.budget.search_end, started + most_seconds))
            self.last_proof_seconds = monotonic() - started
            self._verdicts[circuit.code] = verdict, self.last_proof_seconds
        return self._verdicts[circuit.code][0]

    def cost(self, circuit: Circuit) -> HardwareCost | None:
        """None if the time is over. A circuit that is proven to be within the limits is priced even then."""
        whole, started = self._whole(circuit), monotonic()
        if known := self.pricing.known_cost(whole):
            return known
        verdict, _ = self._verdicts.get(circuit.code, (None, 0))
        cost = self.pricing.cost(whole) if verdict and verdict.is_within else self.in_time(self.pricing.cost, whole)
        self.mapping_seconds = max(0.9 * self.mapping_seconds, monotonic() - started)
        return cost

    def costs(self, circuits: Sequence[Circuit]) -> list[HardwareCost | None]:
        """The same for several, since each run of ABC has one thread."""
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(self.cost, circuits))

    def _whole(self, circuit: Circuit) -> Circuit:
        return with_controls(circuit, self.problem.start, self.judge.pairing)

    def offer(self, circuit: Circuit) -> None:
        """It is proven only if its cost could make it the best."""
        cost = self.cost(circuit)
        if (
            cost
            and self.rank(cost) < self.best.rank
            and (verdict := self.verdict(circuit))
            and self.admit(circuit, verdict)
        ):
            self.budget.note_proof(self._verdicts[circuit.code][1])

    def admit(self, circuit: Circuit, verdict: Verdict) -> bool:
        """For a circuit that has its verdict, however late it is. Returns whether it is the new best."""
        whole = self._whole(circuit)
        cost = self.pricing.cost(whole)
        if not verdict.is_within or self.rank(cost, verdict) >= self.best.rank:
            return False
        self.best = Finalist(whole, cost, self.rank(cost, verdict))
        return True
