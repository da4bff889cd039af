"""The metrics, a row each."""

from collections.abc import Callable, Iterable, Sequence
from enum import Flag, auto
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.arithmetic import Bits, distance
from bddeval.circuit.builder import Builder, Gates
from bddeval.circuit.graph import FALSE, Circuit, bare, number
from bddeval.errors import UsageError
from bddeval.support.numbers import Exact

# A mean of ratios is summed in floating point. It has a value if so many digits are proven.
MRE_DIGITS = 11
MRE_TOLERANCE = Fraction(1, 10**MRE_DIGITS)

# From the golden's plain word and the candidate's to a word, which must be 0 where the two are equal.
ErrorLogic = Callable[[Gates, Bits, Bits], Bits]


def difference(gates: Gates, f: Bits, g: Bits) -> Bits:
    return arithmetic.subtract(gates, g, f)


def any_wrong_bit(gates: Gates, f: Bits, g: Bits) -> Bits:
    return [gates.any(map(gates.xor, f, g))]


def wrong_bit_count(gates: Gates, f: Bits, g: Bits) -> Bits:
    return arithmetic.count_ones(gates, [bit for bit in map(gates.xor, f, g) if bit != FALSE] or [FALSE])


def ratio(output_bits: int) -> int:
    return 1


def bit_count(output_bits: int) -> int:
    return output_bits


def value_range(output_bits: int) -> int:
    return (1 << output_bits) - 1


def squared_range(output_bits: int) -> int:
    return value_range(output_bits) ** 2


class Span(NamedTuple):
    """The range of an output that has a number format. That of an integer follows from its bits."""

    bits: int
    values: Exact  # from the least to the largest
    ulps: Exact  # the same, in units in the last place


class Given(Flag):
    """What is enough to know of the two words. Engines may then simplify the rest away."""

    DIFFERENCE = auto()
    WRONG_BITS = auto()


class Metric(NamedTuple):
    """The mean or the worst case of an error. The first three fields define it, and the others have defaults."""

    title: str
    full_scale: Callable[[int], int]  # what 100% is, for so many output bits
    error: ErrorLogic
    is_worst: bool = False
    is_signed: bool = False  # of a mean: the error's word is in two's complement
    is_squared: bool = False  # of a mean
    is_relative: bool = False  # over the golden's magnitude, leaving out the inputs where that is 0
    follows_from: Given = Given(0)
    worst_case: str = ""  # of a mean: the metric that bounds its error on each input
    algorithm: str | None = None  # a function in algorithms/ that beats building the error's word as BDDs
    aliases: tuple[str, ...] = ()
    normalises: str = ""  # it is that metric over its full scale, and no engine knows it
    in_ulps: str = ""  # it is that metric in units in the last place, which for integers is the same

    @property
    def power_of_unit(self) -> int:
        """Of the numbers' own unit, in which it is measured."""
        if self.full_scale is squared_range:
            return 2
        return 1 if self.full_scale is value_range and not self.in_ulps else 0

    @property
    def needs_number(self) -> bool:
        """Whether the outputs must form one."""
        return Given.WRONG_BITS not in self.follows_from

    @property
    def is_rounded(self) -> bool:
        """A mean of ratios has too large a denominator to be stated exactly."""
        return self.is_relative and not self.is_worst


_DISTANCE = Metric("", value_range, distance, follows_from=Given.DIFFERENCE)
_HAMMING = Metric("", bit_count, wrong_bit_count, follows_from=Given.WRONG_BITS)
_RELATIVE = Metric("", ratio, distance, is_relative=True)

METRICS = {
    "wce": _DISTANCE._replace(title="worst-case error", is_worst=True, algorithm="direct.wce", aliases=("maxed",)),
    "mae": _DISTANCE._replace(title="mean absolute error", worst_case="wce", algorithm="direct.mae", aliases=("med",)),
    "er": Metric(
        "error rate",
        ratio,
        any_wrong_bit,
        follows_from=Given.DIFFERENCE | Given.WRONG_BITS,
        algorithm="hamming.er",
        aliases=("ep",),
    ),
    "me": _DISTANCE._replace(
        title="mean error", error=difference, is_signed=True, worst_case="wce", algorithm="moments.me"
    ),
    "mse": _DISTANCE._replace(
        title="mean squared error", full_scale=squared_range, is_squared=True, worst_case="wce", algorithm="moments.mse"
    ),
    "whd": _HAMMING._replace(title="worst Hamming distance", is_worst=True, algorithm="hamming.whd"),
    "mhd": _HAMMING._replace(title="mean Hamming distance", worst_case="whd", algorithm="hamming.mhd"),
    "wcre": _RELATIVE._replace(
        title="worst-case relative error", is_worst=True, algorithm="relative.wcre", aliases=("maxred",)
    ),
    "mre": _RELATIVE._replace(title="mean relative error", worst_case="wcre", aliases=("mred",)),
    "nmed": _DISTANCE._replace(title="normalised mean error distance", full_scale=ratio, normalises="mae"),
    "nmhd": _HAMMING._replace(title="normalised mean Hamming distance", full_scale=ratio, normalises="mhd"),
    "wulp": _DISTANCE._replace(title="worst error in ulps", is_worst=True, in_ulps="wce"),
    "mulp": _DISTANCE._replace(title="mean error in ulps", worst_case="wulp", in_ulps="mae"),
}
ALIASES = {alias: name for name, metric in METRICS.items() for alias in metric.aliases}

# One word for the columns of a paper's table. A table needs no more than a few digits, which come far sooner.
STANDARD = "standard"
STANDARD_METRICS = ("er", "nmed", "mred", "wce", "wcre")
STANDARD_DIGITS = 4

# Engines find these two as they do metrics. A mean of ratios is a sum over the second.
DISTRIBUTION = "distribution"
NONZERO_SHARE = "nonzero share"
_INTERNAL = {
    DISTRIBUTION: _DISTANCE._replace(title="distribution of the error", error=difference, is_signed=True),
    NONZERO_SHARE: Metric("share of the inputs that count and whose golden is not 0", ratio, any_wrong_bit),
}


def definition(name: str) -> Metric:
    """Of anything that engines find."""
    return METRICS.get(name) or _INTERNAL[name]


def canonical(name: str) -> str:
    key = name.strip().lower()
    key = ALIASES.get(key, key)
    if key not in METRICS:
        raise UsageError(f"there is no metric {name!r}. Choose from {', '.join(METRICS)}.")
    return key


def listed_names(names: Iterable[str] | str) -> list[str]:
    """From a list, or from text with commas."""
    return [name.strip().lower() for name in (names.split(",") if isinstance(names, str) else names)]


def names_as_asked(names: Iterable[str] | str) -> dict[str, str]:
    """Each metric in turn, with the name that it was first asked for by, such as mred for mre."""
    asked: dict[str, str] = {}
    for name in listed_names(names):
        for each in STANDARD_METRICS if name == STANDARD else [name]:
            asked.setdefault(canonical(each), each)
    return asked


def canonical_metrics(names: Iterable[str] | str) -> tuple[str, ...]:
    return tuple(names_as_asked(names))


def implied_digits(names: Iterable[str] | str) -> int | None:
    """What --digits is for these metrics, unless the user gives it."""
    return STANDARD_DIGITS if STANDARD in listed_names(names) else None


def needs_number(names: Iterable[str]) -> bool:
    return any(definition(name).needs_number for name in names)


def full_scale(metric: str, output: int | Span) -> Exact:
    """For an output with so many bits, or with that span."""
    row = METRICS[metric]
    if isinstance(output, int):
        return row.full_scale(output)
    if row.in_ulps:
        return output.ulps
    return output.values**row.power_of_unit if row.power_of_unit else row.full_scale(output.bits)


def measured(metric: str) -> str:
    """The metric that engines measure for it."""
    row = definition(metric)
    return row.normalises or row.in_ulps or metric


def divisor(metric: str, output_bits: int) -> int:
    """From the measured metric to this one."""
    return METRICS[measured(metric)].full_scale(output_bits) if definition(metric).normalises else 1


@lru_cache(maxsize=16)
def error_circuit(error: ErrorLogic, width: int) -> Circuit:
    """Its inputs are the golden's word and then the candidate's."""
    gates = Builder(2 * width)
    return bare(gates.code(error(gates, gates.inputs[:width], gates.inputs[width:])))


def worst_on(metric: Metric, f: Sequence[int], g: Sequence[int], is_offset: bool) -> int | Fraction:
    """A worst case on one input, from the bits of the two words."""
    if metric.error is distance:  # this runs for every witness, and gates take a hundred times as long
        error = abs(number(g) - number(f))
    else:
        error = number(error_circuit(metric.error, len(f)).run([*f, *g], 0, 1))
    if not metric.is_relative:
        return error
    golden = abs(number(f) - (is_offset << len(f) - 1))
    return Fraction(error, golden) if golden else Fraction(0)
