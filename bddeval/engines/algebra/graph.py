"""The graph that both words are in, with all that is worked out about its nodes."""

from collections.abc import Generator

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.signatures import ALL_LANES, Signatures, mixed_columns
from bddeval.circuit.solver import Solver
from bddeval.engines.algebra.cuts import Cuts
from bddeval.solve import tuning


class Graph:
    def __init__(self, gates: Builder) -> None:
        self.gates = gates
        self.cuts = Cuts(gates)
        self.signatures = Signatures(gates, mixed_columns(len(gates.inputs)), ALL_LANES)
        self.solver = Solver(gates, is_for_many_calls=True)
        self._constants: dict[int, int | None] = {}

    def is_deep(self, node: int) -> bool:
        return self.cuts.support(node).bit_count() > tuning.MULTIPLIED_OUT

    def constant(self, literal: int) -> Generator[int, None, int | None]:
        """FALSE or TRUE, if a short proof shows that it is always so."""
        if literal not in self._constants:
            value = {0: FALSE, ALL_LANES: TRUE}.get(self.signatures[literal])
            is_proven = value is not None and (
                yield from self.solver.prove_equal(literal, value, tuning.CONSTANT_CONFLICTS)
            )
            self._constants[literal] = value if is_proven else None
        return self._constants[literal]
