"""The graph that both words are in, with all that is worked out about its nodes."""

from collections.abc import Generator
from itertools import islice
from math import inf

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.signatures import ALL_LANES, Signatures, mixed_columns
from bddeval.circuit.solver import Solver
from bddeval.engines.algebra.cuts import Cuts
from bddeval.errors import NodeLimitError
from bddeval.solve import tuning


class Graph:
    def __init__(self, gates: Builder, most_nodes: float = inf) -> None:
        self.most_nodes = most_nodes
        self.gates = gates
        self.cuts = Cuts(gates)
        self.signatures = Signatures(gates, mixed_columns(len(gates.inputs)), ALL_LANES)
        self.solver = Solver(gates, is_for_many_calls=True)
        self._constants: dict[int, int | None] = {}
        self._below: dict[int, dict[int, list[int]]] = {}
        self._below_entries = 0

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

    def near(self, node: int) -> dict[int, list[int]]:
        """The top of a node's cone, without the node: for each signature, the nearest literals that have it."""
        if node not in self._below:
            self.check_memory()
            operands, nodes, seen = self.gates.operands, [node], {0, node}
            for reached in islice(nodes, tuning.NODES_NEAR_SUM):
                for operand in operands[2 * reached : 2 * reached + 2]:
                    if operand >> 1 not in seen:
                        seen.add(operand >> 1)
                        nodes.append(operand >> 1)
            below: dict[int, list[int]] = {}
            for literal in (2 * near + flip for near in nodes[1:] for flip in (0, 1)):
                twins = below.setdefault(self.signatures[literal], [])
                if len(twins) < tuning.TWINS_TRIED:
                    twins.append(literal)
            self._below[node] = below
            self._below_entries += len(below)
        return self._below[node]

    def check_memory(self, terms: int = 0) -> None:
        """Raises NodeLimitError if it, and a polynomial of so many terms, outgrow the memory of its BDD nodes."""
        per_gate = tuning.NODES_PER_ALGEBRA_GATE + len(self.gates.inputs) // tuning.BITS_PER_NODE
        needed = per_gate * len(self.gates.operands) // 2 + tuning.NODES_PER_ENTRY * terms
        if needed + tuning.NODES_PER_ENTRY * self._below_entries > self.most_nodes:  # these can be found again
            self._below.clear()
            self._below_entries = 0
        if needed > self.most_nodes:
            raise NodeLimitError
