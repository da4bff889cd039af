"""From the options that a user gives to the solver's settings, checked once."""

from collections.abc import Callable, Iterable, Sequence

from bddeval.backends.protocol import Backend
from bddeval.backends.registry import DEFAULT_MAX_NODES, choose_backend
from bddeval.engines.registry import ENGINES
from bddeval.errors import UsageError
from bddeval.metrics import METRICS, canonical_metrics
from bddeval.solve.settings import ALGORITHMS, FEWEST_SAMPLES, MOST_BINS, MOST_SAMPLES, Request, Settings, Status
from bddeval.support.machine import cores

_BY_SAT = ("wce", "whd")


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
    status: Callable[[Status], None] | None = None,
    estimate: bool = False,
    samples: int | None = None,
    seed: int | None = None,
    prefer_exact: bool = False,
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
    is_prescribed = bool(algo or backend != "auto" or reorder or order != "auto")
    if is_prescribed and engine not in ("auto", "bdd"):
        raise UsageError(
            f"--algo, --backend, --order and --reorder are for BDDs. Leave them out with --engine {engine}."
        )
    engine = "bdd" if is_prescribed else engine
    estimate = estimate or engine == "sample"
    _check_sampling(estimate, samples, seed)
    if not estimate:
        _check_engine(request, engine)
    if isinstance(backend, str):
        backend = choose_backend(backend, reorder)
    elif reorder:
        raise UsageError("a backend of your own must reorder by itself. Leave out reorder.")
    default_nodes = DEFAULT_MAX_NODES[backend if isinstance(backend, str) else "cudd"]
    nodes = min(int(max_nodes or default_nodes), 1 << 40)
    threads = min(threads or cores(), 4096)
    return Settings(
        request,
        engine,
        backend,
        order,
        reorder,
        timeout,
        nodes,
        threads,
        progress,
        status=status,
        is_prescribed=is_prescribed,
        estimate=estimate,
        samples=samples,
        seed=seed or 0,
        prefers_exact=prefer_exact,
    )


def _check_engine(request: Request, engine: str) -> None:
    for metric in request.metrics:
        if engine == "bdd" and METRICS[metric].algorithm is None:
            raise UsageError(f"only simulation gives {metric}. Leave out --algo, --backend, --order and --engine bdd.")
    if engine == "sat" and (request.bins or not set(request.metrics).issubset(_BY_SAT)):
        raise UsageError("--engine sat gives only wce and whd. Ask for those alone, or leave it out.")


def _check_sampling(estimate: bool, samples: int | None, seed: int | None) -> None:
    if not estimate and (samples is not None or seed is not None):
        raise UsageError("--samples and --seed are for estimates. Add --estimate, or leave them out.")
    if samples is not None and not FEWEST_SAMPLES <= samples <= MOST_SAMPLES:
        raise UsageError(f"--samples must be from {FEWEST_SAMPLES:,} to 2^40.")
    if seed is not None and not 0 <= seed < 1 << 63:
        raise UsageError("--seed must be from 0 to 2^63 - 1.")
