"""CaDiCaL, on the gates of a Builder."""

from collections.abc import Collection, Generator, Sequence

import pysolvers
from pysat.solvers import Cadical195

from bddeval.circuit.builder import Builder

# CaDiCaL cannot be interrupted, so it runs for so many conflicts at a time: fewer where each takes longer.
_CONFLICTS_TIMES_VARIABLES = 8_000_000
_LEAST_SLICE, _MOST_SLICE = 50, 2000
_WORK_PER_CALL, _WORK_PER_GATE, _WORK_PER_CONFLICT, _PROPAGATIONS_PER_WORK = 20, 5, 15, 8
NODES_PER_CONFLICT = 64  # a learnt clause is allowed the memory of so many BDD nodes, 2 kB


class Solver:
    """Gates become clauses when they are first asked about. The nodes in `leaves` are left free, as inputs are."""

    def __init__(self, gates: Builder, leaves: Collection[int] = (), is_for_many_calls: bool = False) -> None:
        self.gates = gates
        self.leaves = leaves
        self.conflicts = 0
        self._cadical = Cadical195()
        if is_for_many_calls:  # these would be done and undone for each call
            self._cadical.configure({"elim": 0, "lucky": 0, "probe": 0, "subsume": 0, "vivify": 0})
        self._variables = {0: 1}
        self._cadical.add_clause([-1])
        self._calls = 0
        self._work_reported = 0

    @property
    def conflicts_per_slice(self) -> int:
        return min(max(_CONFLICTS_TIMES_VARIABLES // len(self._variables), _LEAST_SLICE), _MOST_SLICE)

    def require(self, *literals: int) -> None:
        """From now on, at least one of them is true."""
        self._cadical.add_clause([self._load(literal) for literal in literals])

    def solve(self, literals: Sequence[int], most_conflicts: int) -> Generator[int, None, bool | None]:
        """Whether they can all be true, or None if that takes more conflicts. It yields the work of each slice."""
        assumptions = [self._load(literal) for literal in literals]
        length = self.conflicts_per_slice
        while most_conflicts > 0:
            self._cadical.conf_budget(min(length, most_conflicts))
            # The wrapper's own call takes over SIGINT and jumps out of C++ on it, which can crash. The 0 forbids that.
            status = pysolvers.cadical195_solve_lim(self._cadical.cadical, assumptions, 0)
            yield self._new_work()
            if status:
                return bool(status > 0)
            most_conflicts -= length
        return None

    def prove_equal(self, a: int, b: int, most_conflicts: int) -> Generator[int, None, bool | None]:
        """False if they can differ, which leaves an example. What is proven helps later calls."""
        for literals in ([a, b ^ 1], [a ^ 1, b]) if a != b else ():
            can_differ = yield from self.solve(literals, most_conflicts)
            if can_differ is not False:
                return None if can_differ is None else False
            self.require(*(literal ^ 1 for literal in literals))
        return True

    def example(self) -> int:
        """After a success: bit i is the value of input i."""
        model = pysolvers.cadical195_model(self._cadical.cadical) or []
        variables = (self._variables.get(node, 1) for node in range(1, self.gates.first_gate))
        return sum(1 << i for i, variable in enumerate(variables) if variable <= len(model) and model[variable - 1] > 0)

    def _new_work(self) -> int:
        statistics = self._cadical.accum_stats()
        self.conflicts = statistics["conflicts"]
        self._calls += 1
        work = (
            _WORK_PER_CALL * self._calls + _WORK_PER_GATE * len(self._variables) + _WORK_PER_CONFLICT * self.conflicts
        )
        work += int(statistics["propagations"]) // _PROPAGATIONS_PER_WORK
        before, self._work_reported = self._work_reported, work
        return work - before

    def _known(self, literal: int) -> int:
        variable = self._variables[literal >> 1]
        return -variable if literal & 1 else variable

    def _load(self, literal: int) -> int:
        variables, operands, add = self._variables, self.gates.operands, self._cadical.add_clause
        fresh, waiting = set(), [literal >> 1]
        while waiting:
            node = waiting.pop()
            if node not in variables and node not in fresh:
                fresh.add(node)
                if node not in self.leaves:
                    waiting += (operands[2 * node] >> 1, operands[2 * node + 1] >> 1)
        for node in sorted(fresh):
            y = variables[node] = len(variables) + 1
            if node < self.gates.first_gate or node in self.leaves:
                continue
            left, right = operands[2 * node], operands[2 * node + 1]
            a, b = self._known(left), self._known(right)
            if left > right:
                clauses = [[-y, a, b], [-y, -a, -b], [y, -a, b], [y, a, -b]]
            else:
                clauses = [[-y, a], [-y, b], [y, -a, -b]]
            for clause in clauses:
                add(clause)
        return self._known(literal)
