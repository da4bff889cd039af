"""Limits on metrics, such as wce=8 or mae=0.1%."""

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from bddeval.errors import UsageError
from bddeval.metrics import METRICS, MRE_TOLERANCE, Span, canonical, full_scale
from bddeval.solve.bounds import Bounds
from bddeval.support.numbers import Number, decimal_text, parse_number


class Limit(NamedTuple):
    metric: str
    amount: Fraction
    is_percent: bool = False

    @classmethod
    def parse(cls, text: str, costs: Collection[str] = ()) -> "Limit":
        """It may also name one of the `costs`."""
        name, _, amount = text.partition("=")
        amount = amount.strip()
        try:
            number = parse_number(amount.removesuffix("%"))
            if number < 0:
                raise ValueError
        except ValueError:
            raise UsageError(f"{text!r} is not a limit. Write it as wce=8 or mae=0.1%.") from None
        figure = name.strip().lower()
        return cls(figure if figure in costs else canonical(name), number, amount.endswith("%"))

    def __str__(self) -> str:
        return f"{self.metric}={decimal_text(self.amount)}{'%' * self.is_percent}"

    def bound(self, output: int | Span) -> Fraction:
        return self.amount * full_scale(self.metric, output) / 100 if self.is_percent else self.amount

    def warnings(self, output: int | Span) -> list[str]:
        """Whether no circuit with so many output bits, or with that span, could break it."""
        metric, largest = METRICS[self.metric], full_scale(self.metric, output)
        if metric.is_relative or self.bound(output) < largest:
            return []
        remedy = f"For a percentage, write {self}%" if not self.is_percent and self.amount < 100 else "Lower it"
        return [f"the limit {self} cannot fail, since {self.metric} is at most {decimal_text(largest)} here. {remedy}"]

    def allows(self, value: Number, output: int | Span) -> bool:
        return not exceeds(value, self.bound(output))


def tightest_bounds(limits: Iterable[Limit], output: int | Span) -> dict[str, Fraction]:
    bounds: dict[str, Fraction] = {}
    for limit in limits:
        bound = limit.bound(output)
        bounds[limit.metric] = min(bound, bounds.get(limit.metric, bound))
    return bounds


def exceeds(value: Number, bound: Number) -> bool:
    """Compares magnitudes, since the mean error has a sign. Only mre, a float, gets the benefit of its rounding."""
    slack = 1 + 2 * MRE_TOLERANCE if isinstance(value, float) or isinstance(bound, float) else 1
    return abs(Fraction(value)) > abs(Fraction(bound)) * slack


def magnitudes(known: Number | Bounds) -> tuple[Number, Number]:
    """The least and the most that a value, or one within these bounds, may count for in `exceeds`."""
    return known.magnitude[:2] if isinstance(known, Bounds) else (known, known)


LimitsLike = Iterable[Limit | str] | Mapping[str, Number | str] | str


def parse_limits(limits: LimitsLike, costs: Collection[str] = ()) -> list[Limit]:
    if isinstance(limits, Mapping):
        limits = [
            f"{name}={amount if isinstance(amount, str) else decimal_text(amount)}" for name, amount in limits.items()
        ]
    listed = limits.split(",") if isinstance(limits, str) else limits
    return [limit if isinstance(limit, Limit) else Limit.parse(limit, costs) for limit in listed]
