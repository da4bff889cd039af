"""Chooses among the engines by their offers, and gives them turns."""

from functools import cached_property
from importlib import import_module
from typing import NamedTuple

from bddeval import kernel
from bddeval.backends.protocol import Budget
from bddeval.circuit.graph import Circuit
from bddeval.engines.protocol import Declined, Engine, Measurement, Method, Offer, Task
from bddeval.engines.registry import ENGINES, ENTRIES
from bddeval.errors import LimitError, NodeLimitError

# A trial gets about a quarter of the time that the sure way would take. A node costs as much as this many gates.
_GATE_EVALUATIONS_A_NODE = 400_000
_SMALLEST_TRIAL, _LARGEST_TRIAL = 1 << 12, 1 << 21


class _Bid(NamedTuple):
    engine_class: type[Engine]
    offer: Offer


def _bid(name: str, task: Task) -> _Bid | Declined:
    reason = ""
    for entry in ENTRIES:
        if entry.name == name and (kernel.is_built() or not entry.needs_kernel):
            engine_class: type[Engine] = getattr(import_module(f"bddeval.engines.{entry.module}"), entry.engine_class)
            offer = engine_class.offer(task)
            if isinstance(offer, Offer):
                return _Bid(engine_class, offer)
            reason = reason or offer.reason
    return Declined(reason)


class _Turn:
    def __init__(self, bid: _Bid, task: Task, max_nodes: int) -> None:
        self.bid = bid
        self.task = task
        self.max_nodes = max_nodes

    @cached_property
    def engine(self) -> Engine:
        return self.bid.engine_class(self.task)


class Chooser:
    """Measures plain candidates against the task's golden."""

    def __init__(self, task: Task) -> None:
        self.task = task

    def measure(self, candidate: Circuit, deadline: float) -> tuple[Method, Measurement]:
        for turn in self._turns:
            try:
                return turn.engine.method, turn.engine.measure(candidate, Budget(turn.max_nodes, deadline))
            except NodeLimitError:
                continue
        raise NodeLimitError(self._advice())

    def input_above(self, candidate: Circuit, wce: int, deadline: float) -> list[int] | None:
        """The bits of an input whose error is larger than `wce`."""
        for turn in self._turns:
            try:
                picked = turn.engine.input_above(candidate, wce, Budget(turn.max_nodes, deadline))
            except NodeLimitError:
                continue
            return None if picked is None else turn.engine.method.input_bits(picked)
        raise NodeLimitError(self._advice())

    @cached_property
    def _turns(self) -> list[_Turn]:
        """Short trials of the engines whose cost is unknown, and then the cheapest that is sure to finish."""
        task, settings = self.task, self.task.settings
        is_auto = settings.engine == "auto"
        answers = [_bid(name, task) for name in (ENGINES[1:] if is_auto else [settings.engine])]
        bids = [bid for bid in answers if isinstance(bid, _Bid) and not (is_auto and bid.offer.is_slow)]
        if not bids:
            raise LimitError(" ".join(answer.reason for answer in answers if isinstance(answer, Declined)))
        sure = {bid.offer.cost: bid for bid in bids if bid.offer.cost is not None}
        if not sure:
            return [_Turn(bid, task, settings.max_nodes) for bid in bids]
        cost = min(sure)
        trials = [_Turn(bid, task, self._trial_nodes(cost)) for bid in bids if bid.offer.is_quick_to_try]
        return [*trials, _Turn(sure[cost], task, settings.max_nodes)]

    def _trial_nodes(self, sure_cost: int) -> int:
        largest = _LARGEST_TRIAL << max(0, self.task.golden.input_count - 32)
        nodes = max(_SMALLEST_TRIAL, min(sure_cost // _GATE_EVALUATIONS_A_NODE, largest))
        return min(nodes, self.task.settings.max_nodes)

    def _advice(self) -> str:
        inputs = self.task.golden.input_count
        problem = f"the BDDs passed the limit of {self.task.settings.max_nodes:,} nodes"
        if isinstance(_bid("sim", self.task), _Bid):
            return f"{problem}. Try --engine sim, which tries all 2^{inputs} inputs, or raise --max-nodes."
        return (
            f"{problem}, and 2^{inputs} inputs are too many to simulate. For an adder or the like, raise"
            " --max-nodes, or try --order interleave or --reorder. A multiplier's BDDs explode in every order,"
            " so evaluate a narrower one."
        )
