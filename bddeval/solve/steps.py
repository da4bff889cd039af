"""Long work as a generator, so that it can be paused. It yields the work of each step, and returns its outcome."""

from collections.abc import Callable, Generator
from math import inf
from time import monotonic, perf_counter
from typing import TypeVar

from bddeval.backends.protocol import Budget
from bddeval.solve import tuning
from bddeval.solve.measurement import Spent

Outcome = TypeVar("Outcome")


def timed(steps: Generator[int, None, Outcome], spent: Spent) -> Generator[int, None, Outcome]:
    """Adds the time of these steps to a phase, without that of other engines between them."""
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


def finish_within(
    steps: Generator[int, None, Outcome], most_work: float = inf, budget: Budget | None = None
) -> Outcome | None:
    """Runs steps that need share their time with nothing. Raises TimeLimitError at the budget's deadline."""
    try:
        while most_work >= 0:
            if budget:
                budget.check_time()
            most_work -= next(steps)
    except StopIteration as end:
        outcome: Outcome = end.value
        return outcome
    return None


def halfway_to(deadline: float) -> float:
    return (monotonic() + deadline) / 2


class LateError(Exception):
    """Work that cannot be paused will not end in time."""

    def __init__(self, share: float) -> None:
        super().__init__()
        self.share = share  # of the work, that would fit in the time that is left


def paced(progress: Callable[[float], None] | None, deadline: float, slack: float = 1) -> Callable[[float], None]:
    """Passes on the share that is done. Raises LateError once the rest would take over `slack` times the time left."""
    first: list[tuple[float, float]] = []  # the time and share from which the pace counts: after the setting up

    def report(done: float) -> None:
        now = monotonic()
        first[:] = first if first and done else [(now, done)]
        seconds, gained = now - first[0][0], done - first[0][1]
        if now > deadline:
            raise LateError(0)
        if 1000 * seconds > tuning.PACE_MILLISECONDS and gained > 0:
            share = (deadline - now) * gained / seconds
            if share * slack < 1 - done:
                raise LateError(share)
            if progress:  # only now, so that it does not fall back when the work is begun anew
                progress(done)

    return report
