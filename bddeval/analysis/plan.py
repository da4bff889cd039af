"""All that is set up for candidates with one set of ports, and the choice between the engines."""

from functools import cached_property
from typing import Protocol

from bddeval.analysis.result import Method, Result
from bddeval.backends.protocol import Budget
from bddeval.backends.registry import is_available
from bddeval.circuit.graph import Circuit
from bddeval.engines.bdd.ordering import variable_levels
from bddeval.engines.protocol import Measurement
from bddeval.engines.settings import Settings
from bddeval.engines.simulation import truth_tables
from bddeval.errors import LimitError, NodeLimitError
from bddeval.question.pairing import Pairing

MOST_SIMULATED_INPUTS, WIDEST_SIMULATED_VALUE = 40, 62
MOST_INPUTS_UNASKED = 36  # past this the simulator takes minutes, so `auto` does not start it

# BDDs get about a quarter of the time that simulation would take. A node costs as much as this many gate evaluations.
_GATE_EVALUATIONS_A_NODE = 400_000
_SMALLEST_TRIAL, _LARGEST_TRIAL = 1 << 12, 1 << 21


class Engine(Protocol):
    def measure(self, candidate: Circuit, budget: Budget) -> Measurement: ...


class Plan:
    def __init__(self, pairing: Pairing, settings: Settings) -> None:
        self.pairing, self.settings = pairing, settings
        self.inputs = pairing.golden.input_count
        self.falls_back = settings.engine == "auto" and self.inputs <= min(MOST_INPUTS_UNASKED, self._most_simulated)
        self.bdd_nodes = min(settings.max_nodes, self._trial_nodes()) if self.falls_back else settings.max_nodes
        self.uses_bdds = settings.engine != "sim" and (not self.falls_back or settings.backend == "native")

    def _trial_nodes(self) -> int:
        evaluations = 3 * self.pairing.golden.gate_count << self.inputs
        largest = _LARGEST_TRIAL << max(0, self.inputs - 32)
        return max(_SMALLEST_TRIAL, min(evaluations // _GATE_EVALUATIONS_A_NODE, largest))

    def evaluate(self, candidate: Circuit, deadline: float) -> Result:
        if self.uses_bdds:
            method, engine = self.bdds
            try:
                return Result(method, candidate, engine.measure(candidate, Budget(self.bdd_nodes, deadline)))
            except NodeLimitError:
                if not self.falls_back:
                    raise NodeLimitError(self._advice()) from None
        method, engine = self.simulator
        return Result(method, candidate, engine.measure(candidate, Budget(0, deadline)))

    def input_above(self, candidate: Circuit, wce: int, deadline: float) -> list[int] | None:
        """The bits of an input of the candidate whose error is larger than `wce`. The only metric must be wce."""
        picked, levels = None, None
        if self.uses_bdds:
            try:
                found = self.bdds[1].measure(candidate, Budget(self.bdd_nodes, deadline))
                picked, levels = found.picked if found.metrics["wce"] > wce else None, self.bdds[0].levels
            except NodeLimitError:
                if not self.falls_back:
                    raise NodeLimitError(self._advice()) from None
        if levels is None:
            (method, engine), budget = self.simulator, Budget(0, deadline)
            if hasattr(engine, "input_above"):
                picked = engine.input_above(candidate, wce, budget)
            elif (found := engine.measure(candidate, budget)).metrics["wce"] > wce:
                picked = found.picked
            levels = method.levels
        return None if picked is None else [picked >> levels[source] & 1 for source in self.pairing.sources]

    @cached_property
    def bdds(self) -> tuple[Method, Engine]:
        settings = self.settings
        levels = variable_levels(self.pairing, settings.order)
        method = Method(self.pairing, levels, "bdd", settings.request.algo, settings.backend_name)
        if settings.backend == "native":
            from bddeval.engines.bdd.native import NativeEngine

            return method, NativeEngine(self.pairing, levels, settings.request)
        from bddeval.engines.bdd.package import PackageEngine

        return method, PackageEngine(self.pairing, levels, settings.request, settings.backend, settings.reorder)

    @cached_property
    def simulator(self) -> tuple[Method, Engine]:
        from bddeval.engines.simulation.tables import TableEngine

        settings = self.settings
        if self.inputs > self._most_simulated:
            needs = "mre needs simulation, which" if "mre" in settings.request.metrics else "simulation"
            remedy = "Ask for other metrics." if "mre" in settings.request.metrics else "Use --engine bdd."
            raise LimitError(f"{needs} takes at most {self._most_simulated} inputs here, not {self.inputs}. {remedy}")
        method = Method(self.pairing, range(self.inputs), "sim", "exhaustive", TableEngine.name)
        if self._most_simulated == truth_tables.MOST_INPUTS:
            return method, TableEngine(self.pairing, settings.request)
        from bddeval.engines.simulation.vectors import SimulationEngine

        engine = SimulationEngine(
            self.pairing, settings.request, settings.threads, settings.progress or (lambda _: None)
        )
        return method._replace(backend=engine.name), engine

    @cached_property
    def _most_simulated(self) -> int:
        request = self.settings.request
        in_machine_words = request.bins or {"mre", "wcre"} & set(request.metrics)
        if not is_available("native") or (in_machine_words and self.pairing.width > WIDEST_SIMULATED_VALUE):
            return truth_tables.MOST_INPUTS
        return MOST_SIMULATED_INPUTS

    def _advice(self) -> str:
        problem = f"the BDDs passed the limit of {self.settings.max_nodes:,} nodes"
        if self.inputs <= self._most_simulated:
            return f"{problem}. Try --engine sim, which tries all 2^{self.inputs} inputs, or raise --max-nodes."
        return (
            f"{problem}, and 2^{self.inputs} inputs are too many to simulate. For an adder or the like, raise"
            " --max-nodes, or try --order interleave or --reorder. A multiplier's BDDs explode in every order,"
            " so evaluate a narrower one."
        )
