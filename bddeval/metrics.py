"""The names of the metrics, and what 100% is for each."""

from collections.abc import Iterable
from fractions import Fraction

from bddeval.errors import UsageError

METRICS = {
    "wce": "worst-case error",
    "mae": "mean absolute error",
    "er": "error rate",
    "me": "mean error",
    "mse": "mean squared error",
    "whd": "worst Hamming distance",
    "mhd": "mean Hamming distance",
    "wcre": "worst-case relative error",
    "mre": "mean relative error",
}
ALIASES = {"ep": "er", "med": "mae", "maxed": "wce", "mred": "mre", "maxred": "wcre"}
ALGORITHMS = ("direct", "baseline", "ones", "noabs")
ENGINES = ("auto", "bdd", "sim")
ORDERS = ("auto", "interleave", "declared")

# mre is summed in floating point; docs/algorithms.md derives this bound on its relative error.
MRE_TOLERANCE = Fraction(1, 10**11)


def canonical(name: str) -> str:
    key = name.strip().lower()
    key = ALIASES.get(key, key)
    if key not in METRICS:
        raise UsageError(f"there is no metric {name!r}. Choose from {', '.join(METRICS)}.")
    return key


def canonical_metrics(names: Iterable[str] | str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(canonical, names.split(",") if isinstance(names, str) else names)))


def full_scale(metric: str, output_bits: int) -> int:
    if metric in ("er", "wcre", "mre"):
        return 1
    if metric in ("whd", "mhd"):
        return output_bits
    largest = (1 << output_bits) - 1
    return largest * largest if metric == "mse" else largest
