"""What to measure and how, checked once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bddeval.backends.protocol import Backend
from bddeval.backends.registry import DEFAULT_MAX_NODES, choose_backend
from bddeval.engines.registry import ENGINES
from bddeval.errors import UsageError
from bddeval.metrics import METRICS, canonical_metrics
from bddeval.support.machine import cores

ALGORITHMS = ("direct", "baseline", "ones", "noabs")
MOST_BINS = 1 << 16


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

    @property
    def backend_name(self) -> str:
        return self.backend if isinstance(self.backend, str) else getattr(self.backend, "__name__", "custom")


def make_settings(
    metrics: Iterable[str] | str = ("wce", "mae"),
    *,
    algo: str | None = None,
    backend: str | Backend | None = "auto",
    engine: str = "auto",
    order: str | Sequence[str] = "auto",
    reorder: bool = False,
    timeout: float | None = None,
    max_nodes: int | None = None,
    threads: int | None = None,
    bins: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Settings:
    request = Request(canonical_metrics(metrics), algo or "direct", bins)
    backend = backend or "auto"
    for name, value, choices in (("algo", request.algo, ALGORITHMS), ("engine", engine, ENGINES)):
        if value not in choices:
            raise UsageError(f"there is no {name} {value!r}. Choose from {', '.join(choices)}.")
    for name, amount in (("timeout", timeout), ("max_nodes", max_nodes), ("threads", threads)):
        if amount is not None and not amount > 0:
            raise UsageError(f"{name} must be above 0.")
    if bins is not None and not 2 <= bins <= MOST_BINS:
        raise UsageError(f"bins must be from 2 to {MOST_BINS}.")
    if not request.metrics and not bins:
        raise UsageError("name at least one metric.")
    if algo or backend != "auto" or reorder or order != "auto":
        if engine == "sim":
            raise UsageError("--algo, --backend, --order and --reorder are for BDDs. Leave them out with --engine sim.")
        engine = "bdd"
    for metric in (metric for metric in request.metrics if METRICS[metric].algorithm is None):
        if engine == "bdd":
            raise UsageError(f"only simulation gives {metric}. Leave out --algo, --backend, --order and --engine bdd.")
        engine = "sim"
    if isinstance(backend, str):
        backend = choose_backend(backend, reorder)
    elif reorder:
        raise UsageError("a backend of your own must reorder by itself. Leave out reorder.")
    default_nodes = DEFAULT_MAX_NODES[backend if isinstance(backend, str) else "cudd"]
    nodes = min(int(max_nodes or default_nodes), 1 << 40)
    threads = min(threads or cores(), 4096)
    return Settings(request, engine, backend, order, reorder, timeout, nodes, threads, progress)
