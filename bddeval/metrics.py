"""The metrics, a row each."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from bddeval.errors import UsageError

# mre is summed in floating point; docs/algorithms.md derives this bound on its relative error.
MRE_TOLERANCE = Fraction(1, 10**11)


def ratio(output_bits: int) -> int:
    return 1


def bit_count(output_bits: int) -> int:
    return output_bits


def value_range(output_bits: int) -> int:
    return (1 << output_bits) - 1


def squared_range(output_bits: int) -> int:
    return value_range(output_bits) ** 2


class Metric(NamedTuple):
    title: str
    full_scale: Callable[[int], int]  # what 100% is, for so many output bits
    algorithm: str | None  # its function in algorithms/; None if only simulation gives it
    is_worst: bool = False  # a worst case, and else a mean
    needs_number: bool = True  # the outputs must form one
    is_relative: bool = False  # to the golden value, so it can pass 100%
    aliases: tuple[str, ...] = ()
    normalises: str = ""  # it is that metric over its full scale, and no engine knows it


METRICS = {
    "wce": Metric("worst-case error", value_range, "direct.wce", is_worst=True, aliases=("maxed",)),
    "mae": Metric("mean absolute error", value_range, "direct.mae", aliases=("med",)),
    "er": Metric("error rate", ratio, "hamming.er", needs_number=False, aliases=("ep",)),
    "me": Metric("mean error", value_range, "moments.me"),
    "mse": Metric("mean squared error", squared_range, "moments.mse"),
    "whd": Metric("worst Hamming distance", bit_count, "hamming.whd", is_worst=True, needs_number=False),
    "mhd": Metric("mean Hamming distance", bit_count, "hamming.mhd", needs_number=False),
    "wcre": Metric(
        "worst-case relative error", ratio, "relative.wcre", is_worst=True, is_relative=True, aliases=("maxred",)
    ),
    "mre": Metric("mean relative error", ratio, None, is_relative=True, aliases=("mred",)),
    "nmed": Metric("normalised mean error distance", ratio, "direct.mae", normalises="mae"),
    "nmhd": Metric("normalised mean Hamming distance", ratio, "hamming.mhd", needs_number=False, normalises="mhd"),
}
ALIASES = {alias: name for name, metric in METRICS.items() for alias in metric.aliases}


def canonical(name: str) -> str:
    key = name.strip().lower()
    key = ALIASES.get(key, key)
    if key not in METRICS:
        raise UsageError(f"there is no metric {name!r}. Choose from {', '.join(METRICS)}.")
    return key


def canonical_metrics(names: Iterable[str] | str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(canonical, names.split(",") if isinstance(names, str) else names)))


def full_scale(metric: str, output_bits: int) -> int:
    return METRICS[metric].full_scale(output_bits)


def measured(metric: str) -> str:
    """The metric that engines measure for it."""
    return METRICS[metric].normalises or metric


def divisor(metric: str, output_bits: int) -> int:
    """From the measured metric to this one."""
    return full_scale(measured(metric), output_bits) if METRICS[metric].normalises else 1
