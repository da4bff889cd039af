"""Long work as a generator, so that it can be paused. It yields the work of each step, and returns its outcome.

Work is counted and not timed, so that every run takes the same turns. A unit is about a microsecond.
"""

from collections.abc import Generator
from time import perf_counter
from typing import TypeVar

from bddeval.solve.protocol import Spent

Outcome = TypeVar("Outcome")


def timed(steps: Generator[int, None, Outcome], spent: Spent) -> Generator[int, None, Outcome]:
    """Adds the time of these steps to a phase, without that of the turns between them."""
    while True:
        start = perf_counter()
        try:
            work = next(steps)
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome
        finally:
            spent.seconds += perf_counter() - start
        yield work


def finish_within(steps: Generator[int, None, Outcome], most_work: int) -> Outcome | None:
    """Runs steps that need share their time with nothing."""
    try:
        while most_work >= 0:
            most_work -= next(steps)
    except StopIteration as end:
        outcome: Outcome = end.value
        return outcome
    return None
