"""Bounds on elaboration, so that an endless loop or an absurd width is refused and not waited for."""

from collections.abc import Iterator
from contextlib import contextmanager

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError

WIDEST_VALUE = 1 << 20
LONGEST_LOOP = 1 << 18
MOST_BLIND_ROUNDS = 1 << 10  # of a loop that only the operands can end
MOST_BLIND_GATES = 500_000
DEEPEST_CALL = 2000
MOST_DIMENSIONS = 64
MOST_PACKAGES = 1000  # in reach of one module
MOST_STEPS = 3_000_000  # beyond those that the length of the text accounts for


def require_width(width: int, place: Place) -> int:
    if width > WIDEST_VALUE:
        raise InputError(f"this value is wider than the limit of {WIDEST_VALUE:,} bits", *place, "Narrow it.")
    return width


def require_dimensions(count: int, place: Place) -> None:
    if count > MOST_DIMENSIONS:
        raise InputError(f"this array has more than the limit of {MOST_DIMENSIONS} dimensions", *place, "Join some.")


def endless_loop(place: Place) -> InputError:
    problem = f"this loop does not end within the limit of {LONGEST_LOOP:,} rounds"
    return InputError(problem, *place, "Bound it by a constant that its counter can reach.")


def unproven_loop(place: Place, rounds: int) -> InputError:
    problem = f"this loop does not end for all inputs within the limit of {rounds:,} rounds, as far as could be proven"
    return InputError(problem, *place, "Add a counter with a constant bound to its condition.")


class Budget:
    """A step is about one operator on one word."""

    def __init__(self) -> None:
        self.left = MOST_STEPS
        self.left_apart = MOST_STEPS

    @contextmanager
    def apart(self) -> Iterator[None]:
        """For initial blocks, so that one with an endless loop leaves the rest its steps."""
        self.left, self.left_apart = self.left_apart, self.left
        try:
            yield
        finally:
            self.left, self.left_apart = self.left_apart, self.left

    def spend(self, steps: int, place: Place) -> None:
        self.left -= steps
        if self.left < 0:
            problem = f"unrolling the design passes the limit of {MOST_STEPS:,} steps"
            raise InputError(problem, *place, "Look for an endless loop or recursion.")
