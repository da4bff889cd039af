"""Many generations in one call to the C++ walker, judged by the screen alone."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

from bddeval.cost.gates import AREA, DELAY, LEAKS_A_SWITCH, SWITCHED
from bddeval.kernel import _kernel
from bddeval.search.genome import CGP_OBJECTIVES, Genome
from bddeval.search.problem import Problem
from bddeval.search.screen import ALL_LANES, Screen

_GATES_A_WALK = 4_000_000  # some milliseconds, so that time limits and Ctrl-C are prompt
_WIDEST_FLOAT = 990


class Walked(NamedTuple):
    genome: Genome
    generations: int
    changes: int  # generations that changed a gene in use


def _packed(columns: Sequence[int]) -> bytes:
    return b"".join([column.to_bytes(ALL_LANES.bit_length() // 8, "little") for column in columns])


class NativeWalker:
    def __init__(self, problem: Problem, seed: Genome, screen: Screen) -> None:
        self.screen, self.longest = screen, max(1, _GATES_A_WALK // (len(seed.gates) * problem.offspring))
        self.strategy = _kernel.Strategy(
            AREA,
            DELAY,
            SWITCHED,
            LEAKS_A_SWITCH,
            CGP_OBJECTIVES.index(problem.cgp_objective),
            problem.offspring,
            problem.mutations,
            seed,
        )

    def aim(self, wce: int | None, parent_wce: int | None, ceilings: Mapping[str, int]) -> None:
        width = len(self.screen.golden)
        self.wce, self.parent_wce = (
            [] if limit is None or limit >> width else [limit >> i & 1 == 1 for i in range(width)]
            for limit in (wce, parent_wce)
        )
        totals = {metric: total for metric, total in ceilings.items() if total.bit_length() < _WIDEST_FLOAT}
        self.totals = totals.get("mae", inf), totals.get("er", inf)

    def walk(self, start: Genome, seed: int, generations: int, changes: int) -> Walked:
        """Stops at the first gain, or at either bound."""
        screen = self.screen
        wires = _packed([0, ALL_LANES, *screen.inputs])
        reader, shared = screen.frame.reader.code, _packed([0, *screen.shared])
        native = _kernel.Screen(wires, _packed(screen.golden), reader, shared, self.wce, self.parent_wce, *self.totals)
        gates, outputs, *counts = _kernel.walk(
            self.strategy, native, start, seed, min(generations, self.longest), changes
        )
        return Walked(Genome(gates, outputs, start.first_gate), *counts)
