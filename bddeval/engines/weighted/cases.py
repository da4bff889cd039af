"""Takes the listed values one by one. Each leaves inputs that are independent, which other engines can measure."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import prod
from typing import NamedTuple

from bddeval.backends.protocol import Budget
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import Frame, input_literals
from bddeval.circuit.graph import TRUE, Circuit, bare, number
from bddeval.engines.bdd.ordering import levels_for
from bddeval.engines.choice import Chooser
from bddeval.engines.offers import Bid, bid
from bddeval.errors import LimitError, NodeLimitError, TimeLimitError
from bddeval.metrics import METRICS
from bddeval.solve.mixture import Mixture
from bddeval.solve.protocol import Declined, Engine, Measurement, Method, Offer, Task
from bddeval.weights.model import Table, Weights

MOST_CASES = 1 << 16
_KEPT_CASES = 16  # whose engines stay for the next candidate
_EFFORT_BEFORE_ESTIMATING = 8_000_000

_Measure = Callable[[Circuit, Budget], tuple[Method, Measurement]]


class _Case(NamedTuple):
    weight: int
    frame: Frame
    measure: _Measure


def listed_tables(weights: Weights) -> list[Table] | None:
    """None if they have too many values together."""
    tables = list(weights.tables)
    if weights.recording:
        if (recorded := weights.recording.table(MOST_CASES)) is None:
            return None
        tables.append(recorded)
    return tables if prod(table.rows for table in tables) <= MOST_CASES else None


def needs_biases(task: Task) -> bool:
    """Worst cases are the same for any chances."""
    request = task.settings.request
    has_means = request.bins or not all(METRICS[metric].is_worst for metric in request.metrics)
    return bool(task.weights and task.weights.biases and has_means)


class CaseEngine(Engine):
    """`method` is that of the last case."""

    def __init__(self, task: Task, tables: Sequence[Table], only_bdds: bool) -> None:
        super().__init__(task)
        assert task.weights
        self.tables = tables
        self.cases = prod(table.rows for table in tables)
        self.only_bdds = only_bdds
        settings = replace(task.settings, progress=None, estimate=False)
        if task.settings.estimate:
            settings = replace(settings, effort=_EFFORT_BEFORE_ESTIMATING // self.cases + 1)
        biases = Weights(task.weights.input_count, biases=task.weights.biases) if needs_biases(task) else None
        self._inner = Task(task.golden, task.is_offset, settings, levels=levels_for(task), weights=biases)
        wires = Builder(task.golden.input_count + task.golden.output_count)
        self._reader = bare(wires.code(wires.inputs[task.golden.input_count :]))
        self._kept = list(self._cases()) if self.cases <= _KEPT_CASES else None

    @staticmethod
    def offer(task: Task) -> Offer | Declined:
        if "mre" in task.settings.request.metrics:
            return Declined("mre needs simulation")
        if not needs_biases(task):
            return Offer()
        if task.settings.engine not in ("auto", "bdd"):
            return Declined(f"--engine {task.settings.engine} takes no bits:P for a mean")
        offered = bid("bdd", task)
        return offered.offer if isinstance(offered, Bid) else offered

    def _cases(self) -> Iterator[_Case]:
        """A held input stays an input, which nothing reads."""
        golden = self.task.golden
        for rows in product(*(range(table.rows) for table in self.tables)):
            sources, count = list(input_literals(golden.input_count)), 1
            for table, row in zip(self.tables, rows, strict=True):
                count *= table.counts[row]
                for bit, position in enumerate(table.positions):
                    sources[position] = table.values[row] >> bit & 1
            frame = Frame(golden.input_count, sources, self._reader)
            yield _Case(
                count,
                frame,
                self._measurer(self._inner._replace(golden=replace(golden, code=frame.around(golden).code))),
            )

    def _measurer(self, task: Task) -> _Measure:
        if not self.only_bdds:
            chooser = Chooser(task)
            return lambda candidate, budget: chooser.measure(candidate, budget.deadline)
        offered = bid("bdd", task)
        assert isinstance(offered, Bid)
        engine = offered.engine_class(task)
        return lambda candidate, budget: (engine.method, engine.measure(candidate, budget))

    def measure(self, candidate: Circuit, budget: Budget) -> Measurement:
        mixture, progress = Mixture(self.request), self.task.settings.progress
        for done, case in enumerate(self._kept or self._cases()):
            budget.check_time()
            if progress and self.cases > 1:
                progress(done / self.cases)
            try:
                method, found = case.measure(case.frame.around(candidate), budget)
            except LimitError as error:  # what it knows is of one case only
                raise (TimeLimitError if isinstance(error, TimeLimitError) else NodeLimitError) from None
            witness = None
            if found.picked is not None:
                bits = zip(case.frame.sources, method.input_bits(found.picked), strict=True)
                witness = number([source if source <= TRUE else bit for source, bit in bits])
            mixture.add(case.weight, found, witness)
        self.method = method._replace(levels=range(candidate.input_count))
        return mixture.measurement()
