"""What to measure, and how."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bddeval.backends.protocol import Backend
from bddeval.metrics import METRICS
from bddeval.support.numbers import Number

ALGORITHMS = ("direct", "baseline", "ones", "noabs")
MOST_BINS = 1 << 16
DISTRIBUTION = "distribution"  # among the metrics, where a contest lists what it seeks
FEWEST_SAMPLES, MOST_SAMPLES = 1 << 11, 1 << 40
CONFIDENCE = 0.99


class Status(NamedTuple):
    """Of a long evaluation."""

    engine: str  # the one at work
    bounds: dict[str, tuple[Number, Number]]  # low and high, for each worst case that is still open


class Request(NamedTuple):
    metrics: tuple[str, ...]
    algo: str = "direct"
    bins: int | None = None

    @property
    def needs_number(self) -> bool:
        return bool(self.bins) or any(METRICS[metric].needs_number for metric in self.metrics)


@dataclass(frozen=True)
class Settings:
    request: Request
    engine: str
    backend: str | Backend
    order: str | Sequence[str]
    reorder: bool
    timeout: float | None
    max_nodes: int
    threads: int
    progress: Callable[[float], None] | None
    status: Callable[[Status], None] | None = None
    is_prescribed: bool = False  # the engine runs once, on the circuits as they are
    estimate: bool = False
    samples: int | None = None
    seed: int = 0
    prefers_exact: bool = False  # go on for a while after the ceilings are decided
    effort: int | None = None  # the most work for a contest, last resorts included

    @property
    def backend_name(self) -> str:
        return self.backend if isinstance(self.backend, str) else getattr(self.backend, "__name__", "custom")
