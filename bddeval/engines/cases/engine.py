"""The two engines. They differ in how they get the model of a case, and share all the rest."""

from abc import abstractmethod
from collections.abc import Generator, Iterator, Sequence
from fractions import Fraction
from math import ceil, inf
from typing import TYPE_CHECKING

from bddeval import kernel
from bddeval.metrics import NONZERO_SHARE, definition, measured
from bddeval.solve import explain, tuning
from bddeval.solve.goal import Goal
from bddeval.solve.measurement import Declined, Method
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Engine, Offer, Steps
from bddeval.solve.state import State
from bddeval.solve.steps import timed
from bddeval.support.numbers import round_down

if TYPE_CHECKING:  # these need the kernel
    from bddeval.engines.cases.modelling import Modeller
    from bddeval.engines.cases.rounds import Rounds
    from bddeval.engines.cases.split import CaseSplit

_WORK_PER_SECOND = 1_000_000


class _ByCases(Engine):
    method: Method
    _split: "CaseSplit"  # these come with the offer
    _stands_by: bool
    _is_only_hope: bool  # neither simulation nor BDDs are likely to answer
    _simulation_work: float

    @abstractmethod
    def _objection(self, split: "CaseSplit") -> Declined | None: ...

    @abstractmethod
    def _modeller(self, split: "CaseSplit", goal: Goal) -> "Modeller": ...

    @property
    def _is_chosen(self) -> bool:
        return self.settings.engine == self.method.engine

    def _declined(self, why: Declined) -> Declined:
        """Most circuits are not of its kind, which is worth saying only to a user who has named it."""
        return why if self._is_chosen else Declined()

    def offer(self, problem: Problem, metrics: Sequence[str]) -> Offer | Declined:
        if not kernel.is_built():
            return self._declined(Declined("it needs the C++ kernel", "Install bddeval again with a C++ compiler"))
        if problem.weighed_for(metrics).weights:
            return self._declined(Declined("it takes no weights"))
        from bddeval.engines.cases.split import split_of

        split = split_of(problem)
        if isinstance(split, Declined):
            return self._declined(split)
        is_bilinear = split.formula.term.bilinear() is not None
        is_sum = is_bilinear and not split.formula.is_product
        can_simulate = problem.miter.input_count <= tuning.MOST_INPUTS_UNASKED
        # The algebra and BDDs do better on most sums and products, so it only stands by for some of those.
        self._stands_by = is_bilinear and not (self._is_chosen or split.is_steered)
        if self._stands_by and (is_sum or can_simulate or not split.prepares_an_operand):
            return Declined()
        if objection := self._objection(split):
            return self._declined(objection)
        self._split = split
        self._is_only_hope = self._is_chosen or not (is_sum or can_simulate or self._stands_by)
        self._simulation_work = inf if self._is_chosen or not can_simulate else _work_of_simulation(problem)
        if not split.is_steered:
            return Offer(delay=tuning.CASES_DELAY if self._stands_by else 0)
        has_all = set(metrics).issuperset(map(measured, self.settings.wanted))
        return Offer(head_start=inf if has_all and not is_sum else tuning.CASES_HEAD_START)

    def run(self, problem: Problem, state: State) -> Steps:
        """It gives up its head start as soon as the candidate turns out not to be of its kind."""
        modeller, spent, is_ahead = self._modeller(self._split, state.goal), 0, True
        has_several = len(state.sought()) > 1
        for work in self._solve(problem, modeller, state):
            is_last_word = self._is_last_word(modeller)
            counted = ceil(work / tuning.SOLE_PATIENCE) if is_last_word and state.goal.is_patient else work
            spent += counted
            if spent > state.goal.effort and is_last_word:
                state.give_up(explain.effort_spent(self.settings), is_final=True)
            yield counted
            is_on_last_metric = has_several and len(state.sought()) == 1  # simulating now would waste the most
            most_work = self._simulation_work * (2 if is_on_last_metric else 1)
            if spent > most_work or (self._stands_by and modeller.is_rough):
                return
            if is_ahead and (modeller.is_rough or modeller.work > tuning.LONE_MODELLING):
                is_ahead = False
                yield Offer()

    def _solve(self, problem: Problem, modeller: "Modeller", state: State) -> Iterator[int]:
        cost, split = state.goal.cost, self._split
        tries_hard = self._is_chosen or split.is_steered or self._stands_by
        failure = yield from timed(split.start(problem, state.goal, tries_hard), cost.subtracting)
        if not failure:
            yield from timed(modeller.model(sorted(split.unmodelled)[:1]), cost.subtracting)
            failure = _no_model(modeller) if modeller.failures and not self._is_chosen else None
        if failure:
            state.give_up(self._declined(failure))
        else:
            yield from timed(self._refine(modeller, state), cost.calculating)

    def _refine(self, modeller: "Modeller", state: State) -> Generator[int, None, None]:
        """The metric that has had the least work gets the next round."""
        from bddeval.engines.cases.rounds import PeakRounds, SumRounds

        live: dict[str, Rounds] = {}
        for metric in _with_share(state.sought()):
            kind = PeakRounds if definition(metric).is_worst else SumRounds
            live[metric] = kind(metric, modeller, state, self.method)
        while sought := [live[metric] for metric in _with_share(state.sought()) if metric in live]:
            rounds = min(sought, key=lambda each: each.work)
            sums = sum(not definition(metric).is_worst for metric in state.sought())
            for work in rounds.next_round():
                yield work
                if rounds.needs_value and sums * rounds.foreseen_work > self._simulation_work:
                    return  # simulation is quicker, and gives every metric
            has_forecast = rounds.needs_value and rounds.work > tuning.WORK_FOR_FORECAST
            if has_forecast and rounds.work_to_value > self._simulation_work:
                return
            why = _no_model(modeller) if rounds.is_final else self._out_of_reach(rounds, state)
            if why:
                del live[rounds.metric]
            waits_for_share = definition(rounds.metric).is_rounded and NONZERO_SHARE in live
            if why and rounds.metric in state.sought() and not (rounds.is_final and waits_for_share):
                state.give_up(why, [rounds.metric], self._is_last_word(modeller))

    def _is_last_word(self, modeller: "Modeller") -> bool:
        """Whether the other engines would only keep the user waiting."""
        return self._is_only_hope and self._split.is_steered and not modeller.is_rough

    def _out_of_reach(self, rounds: "Rounds", state: State) -> Declined | None:
        """Why to stop, if what would add to the bounds is known to take too long."""
        goal, metric = state.goal, rounds.metric
        asked = [name for name in self.settings.metrics if measured(name) == metric]
        if rounds.is_spent:
            return explain.effort_spent(self.settings)
        if rounds.work < tuning.WORK_FOR_BOUNDS or not asked:
            return None
        if all(map(state.root.is_finished, asked)):
            return Declined() if max(rounds.work, rounds.work_to_value) > tuning.WORK_FOR_VALUE else None
        if self.settings.digits or definition(metric).is_rounded or not goal.thresholds.keys().isdisjoint(asked):
            return None
        allowed = min(goal.effort, (self.settings.timeout or inf) * self.settings.threads * _WORK_PER_SECOND)
        if rounds.work_to_value < allowed:
            return None
        seconds = round_down(Fraction(int(rounds.work_to_value), _WORK_PER_SECOND), 1)
        reason = f"an exact sum for {metric} would take about {max(int(seconds), 1):,} s of one core"
        return Declined(reason, f"A {'longer ' if self.settings.timeout else ''}--timeout allows that")


def _work_of_simulation(problem: Problem) -> float:
    gates = sum(side.gate_count for side in problem.miter.sides) + tuning.RATIO_EVALUATIONS
    return (gates << problem.miter.input_count) / (tuning.EVALUATIONS_PER_WORK * tuning.PLANNING_SPEEDUP)


def _with_share(metrics: Sequence[str]) -> list[str]:
    """A mean of ratios is a sum over the share of the inputs whose golden is not 0."""
    return [NONZERO_SHARE] * any(definition(metric).is_rounded for metric in metrics) + list(metrics)


def _no_model(modeller: "Modeller") -> Declined:
    if modeller.failures:
        reason = "no small model of the candidate was found for some positions of the leading ones"
        return Declined(reason, is_limit=modeller.is_short_of_room)
    return Declined("the rounding of the result leaves the bounds this far apart")


class Classes(_ByCases):
    """For a candidate that sees few bits of each operand on a case. It is constant on each pair of their values."""

    method = Method("classes", "leading-ones", "native")

    def _objection(self, split: "CaseSplit") -> Declined | None:
        if split.has_few_classes or (self._is_chosen and split.class_bits <= tuning.MOST_CLASS_BITS):
            return None
        return Declined(
            f"the candidate sees {split.class_bits} bits below the leading ones, over {tuning.MOST_CLASS_BITS}"
        )

    def _modeller(self, split: "CaseSplit", goal: Goal) -> "Modeller":
        from bddeval.engines.cases.modelling import Modeller

        return Modeller(split, goal)


class Linear(_ByCases):
    """For a candidate that is made of linear or bilinear pieces on a case."""

    method = Method("linear", "leading-ones", "native")

    def _objection(self, split: "CaseSplit") -> Declined | None:
        return Declined() if split.has_few_classes and not self._is_chosen else None

    def _modeller(self, split: "CaseSplit", goal: Goal) -> "Modeller":
        from bddeval.engines.cases.modelling import PieceModeller

        return PieceModeller(split, goal, self._is_only_hope)
