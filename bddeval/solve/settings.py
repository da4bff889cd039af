"""What to measure, and how."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from bddeval.backends.protocol import Backend
from bddeval.metrics import DISTRIBUTION
from bddeval.support.numbers import Number

ALGORITHMS = ("direct", "baseline", "ones", "noabs")
MOST_BINS = 1 << 16
MOST_DIGITS = 100
FEWEST_SAMPLES, MOST_SAMPLES = 1 << 11, 1 << 40
CONFIDENCE = 0.99


class Status(NamedTuple):
    """Of a long evaluation."""

    engine: str  # the one at work
    bounds: dict[str, tuple[Number, Number]]  # low and high, for each metric that is still open


class Settings(NamedTuple):
    metrics: tuple[str, ...]
    bins: int | None  # the most for a distribution, if one is wanted
    engine: str
    algo: str
    backend: str | Backend
    order: str | tuple[str, ...]
    reorder: bool
    timeout: float | None
    max_nodes: int
    threads: int
    progress: Callable[[float], None] | None = None
    status: Callable[[Status], None] | None = None
    digits: int | None = None  # bounds that agree to so many finish a metric
    is_prescribed: bool = False  # the engine runs once, on the circuits as they are
    estimate: bool = False
    only_estimates: bool = False
    samples: int | None = None
    seed: int = 0
    prefers_exact: bool = False  # go on for a while after the thresholds are decided
    effort: int | None = None  # work after which every engine stops, even one that is sure to finish
    excluded: str = ""  # an engine that is left out, for a second opinion
    in_ulps: bool = False  # the distribution counts units in the last place

    @property
    def wanted(self) -> Sequence[str]:
        return (*self.metrics, DISTRIBUTION) if self.bins else self.metrics

    @property
    def backend_name(self) -> str:
        return self.backend if isinstance(self.backend, str) else getattr(self.backend, "__name__", "custom")
