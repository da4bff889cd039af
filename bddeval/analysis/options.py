"""From the options that a user gives to the solver's settings, checked once."""

from collections.abc import Callable, Iterable, Sequence

from bddeval.backends.protocol import Backend
from bddeval.backends.registry import DEFAULT_MAX_NODES, choose_backend
from bddeval.engines import table
from bddeval.errors import UsageError
from bddeval.metrics import METRICS, canonical_metrics, definition, implied_digits, listed_names, measured
from bddeval.solve.settings import ALGORITHMS, FEWEST_SAMPLES, MOST_BINS, MOST_DIGITS, MOST_SAMPLES, Settings, Status
from bddeval.support.machine import cores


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
    digits: int | None = None,
    ulps: bool = False,
) -> Settings:
    asked = listed_names(metrics)
    names = canonical_metrics(asked)
    backend = backend or "auto"
    if algo:
        _check_choice("algo", algo, ALGORITHMS)
    if engine != "auto":
        _check_choice("engine", engine, table.engine_names())
    for name, amount in (("timeout", timeout), ("max_nodes", max_nodes), ("threads", threads)):
        if amount is not None and not amount > 0:
            raise UsageError(f"{name} must be above 0.")
    if bins is not None and not 2 <= bins <= MOST_BINS:
        raise UsageError(f"bins must be from 2 to {MOST_BINS}.")
    if digits is not None and not (isinstance(digits, int) and 1 <= digits <= MOST_DIGITS):
        raise UsageError(f"digits must be a whole number from 1 to {MOST_DIGITS}.")
    if not names and not bins:
        raise UsageError("name at least one metric.")
    is_prescribed = bool(algo or backend != "auto" or reorder or order != "auto")
    if is_prescribed and engine not in ("auto", "bdd"):
        raise UsageError(
            f"--algo, --backend, --order and --reorder are for BDDs. Leave them out with --engine {engine}."
        )
    engine = "bdd" if is_prescribed else engine
    only_estimates = engine != "auto" and any(row.name == engine and row.estimates for row in table.ENGINES)
    estimate = estimate or only_estimates
    _check_sampling(estimate, samples, seed)
    if isinstance(backend, str):
        backend = choose_backend(backend, reorder)
    elif reorder:
        raise UsageError("a backend of your own must reorder by itself. Leave out reorder.")
    default_nodes = DEFAULT_MAX_NODES[backend if isinstance(backend, str) else "cudd"]
    nodes = min(int(max_nodes or default_nodes), 1 << 40)
    threads = min(threads or cores(), 4096)
    settings = Settings(
        metrics=names,
        bins=bins,
        engine=engine,
        algo=algo or "direct",
        backend=backend,
        order=order if isinstance(order, str) else tuple(order),
        reorder=reorder,
        timeout=timeout,
        max_nodes=nodes,
        threads=threads,
        progress=progress,
        status=status,
        digits=digits or implied_digits(asked),
        is_prescribed=is_prescribed,
        estimate=estimate,
        only_estimates=only_estimates,
        samples=samples,
        seed=seed or 0,
        prefers_exact=prefer_exact,
        in_ulps=bool(ulps and bins),
    )
    if engine != "auto" and not estimate:
        _check_engine(settings)
    return settings


def _check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise UsageError(f"there is no {name} {value!r}. Choose from {', '.join(choices)}.")


def _check_engine(settings: Settings) -> None:
    for metric in settings.metrics:
        if settings.is_prescribed and definition(metric).is_rounded:
            raise UsageError(f"{metric} has methods of its own. Leave out --algo, --backend, --order and --reorder.")
    rows = [row for row in table.ENGINES if row.name == settings.engine and not row.only_bounds]

    def is_served(metric: str) -> bool:
        return any(row.serves(measured(metric)) for row in rows)

    if not all(map(is_served, settings.wanted)):
        served = " and ".join(", ".join(filter(is_served, METRICS)).rsplit(", ", 1))
        raise UsageError(f"--engine {settings.engine} gives only {served}. Ask for those alone, or leave it out.")


def _check_sampling(estimate: bool, samples: int | None, seed: int | None) -> None:
    if not estimate and (samples is not None or seed is not None):
        raise UsageError("--samples and --seed are for estimates. Add --estimate, or leave them out.")
    if samples is not None and not FEWEST_SAMPLES <= samples <= MOST_SAMPLES:
        raise UsageError(f"--samples must be from {FEWEST_SAMPLES:,} to 2^40.")
    if seed is not None and not 0 <= seed < 1 << 63:
        raise UsageError("--seed must be from 0 to 2^63 - 1.")
