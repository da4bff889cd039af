"""The figures in a file's header, such as `// MAE = 8.0`, and whether they are true.

The conventions are EvoApproxLib's; docs/libraries.md states them.
"""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from bddeval.metrics import ALIASES, METRICS, MRE_TOLERANCE, Span, full_scale, ratio, squared_range, value_range
from bddeval.solve.bounds import Bounds
from bddeval.support.numbers import Exact, Number, decimal_text, parse_number, rounded_text

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)|^[ \t]*#[^\n]*", re.MULTILINE | re.DOTALL)
_KEY = re.compile(
    r"(?<![\w-])(?P<name>[A-Za-z]\w{0,63})[ \t]?(?P<percent>\(%\)|%?)[ \t]{0,80}(?P<relation>[<>~]?=|[:<≈≤])"
)
_FIGURE = re.compile(r"(\S+?)\s*(%?)(?:[,;.)]*\s+[^\d\s%].*)?")


class Claim(NamedTuple):
    key: str  # as written, such as MAE%
    text: str
    metric: str | None  # None if it is not an error metric, such as PDK45_AREA
    from_evoapproxlib: bool = False
    is_unread: bool = False  # it names an error metric, but gives no plain figure for this circuit

    @property
    def is_percent(self) -> bool:
        return self.key.endswith("%")


def read_claims(text: str) -> list[Claim]:
    claims: list[Claim] = []
    for comment in _COMMENT.finditer(text):
        is_alone = not text[text.rfind("\n", 0, comment.start()) + 1 : comment.start()].strip()
        for line in comment[0].split("\n"):
            claims += _claims_in(line.strip(" \t/*#"), is_alone)
    from_evoapproxlib = "evoapprox" in text[:4096].lower()
    return [claim._replace(from_evoapproxlib=from_evoapproxlib) for claim in claims]


def _metric_of(name: str) -> str | None:
    """Papers divide NMED by several things, so a header's figure cannot be told true or false."""
    metric = ALIASES.get(name.lower(), name.lower())
    return metric if metric in METRICS and not METRICS[metric].normalises else None


def _claims_in(line: str, is_alone: bool) -> Iterator[Claim]:
    """A figure in prose, or behind code, may be about another circuit. So it is listed, but not checked."""
    keys = [
        key
        for key in _KEY.finditer(line)
        if key["relation"] == "=" or (key["name"].isupper() and _metric_of(key["name"]))
    ]
    lead = line[: keys[0].start()].strip() if keys else ""
    is_listing = is_alone and (lead in ("", "-") or lead.endswith(":"))
    for key, end in zip(keys, [*(key.start() for key in keys[1:]), len(line)], strict=False):
        name, metric = key["name"], _metric_of(key["name"])
        percent, rest = key["percent"].strip("()"), line[key.end() : end].strip().rstrip(",;|.) ")
        figure = _FIGURE.fullmatch(rest)
        is_plain = is_listing and key["relation"] in ("=", ":")
        if is_plain and figure and _is_number(figure[1]) and (name.isupper() or metric):
            yield Claim(name + (percent or figure[2]), figure[1], metric)
        elif name.isupper() and metric:
            yield Claim(name + percent, rest, None, is_unread=True)


def _is_number(text: str) -> bool:
    try:
        parse_number(text)
    except ValueError:
        return False
    return True


def header_lines(values: Mapping[str, Number]) -> Iterator[str]:
    """Exact figures in the form that read_claims reads."""
    for metric, value in values.items():
        if METRICS[metric].full_scale is ratio:
            text = f"{value * 100:.6f}" if isinstance(value, float) else decimal_text(value * 100)
            yield f"{'EP' if metric == 'er' else metric.upper()}% = {text}"
        else:
            yield f"{metric.upper()} = {decimal_text(value)}"


class Context(NamedTuple):
    inputs: int
    outputs: int
    signed: bool
    span: Span | None = None  # if words have formats


def refute(claim: Claim, value: Number, context: Context) -> str | None:
    """None if the claim is true to the precision printed, or else what is wrong."""
    readings = [Fraction(value)]
    if claim.metric in ("mae", "mse") and claim.from_evoapproxlib:  # it keeps one decimal, and prints from that
        tenths = 10 * readings[0]
        readings += [Fraction(n, 10) for n in (floor(tenths), ceil(tenths)) if 2 * abs(n - tenths) <= 1]
    if claim.is_percent:
        readings = [100 * reading / _scale(claim, context) for reading in readings]
    slack = MRE_TOLERANCE if isinstance(value, float) else Fraction(0)
    if any(_rounds_to(reading, claim.text, slack) for reading in readings):
        return None
    shown = (
        rounded_text(readings[0], max(6, len(claim.text) + 1))
        if readings[0].denominator > 1
        else decimal_text(readings[0])
    )
    return f"the header says {claim.key} = {claim.text}, but it is {shown}"


def is_decided(claim: Claim, bounds: Bounds, context: Context) -> bool:
    """Whether the claim is true of every value within them, or of none."""
    low, high = (refute(claim, end, context) for end in bounds[:2])
    printed = parse_number(claim.text) * (Fraction(_scale(claim, context), 100) if claim.is_percent else 1)
    return not (low or high) or bool(low and high and not bounds.low <= printed <= bounds.high)


def _scale(claim: Claim, context: Context) -> Exact:
    if context.span:
        return full_scale(str(claim.metric), context.span)
    scale = METRICS[str(claim.metric)].full_scale
    if scale not in (value_range, squared_range):
        return scale(context.outputs)
    is_signed_adder = context.signed and context.outputs < context.inputs
    return 1 << (context.outputs - is_signed_adder) * (2 if scale is squared_range else 1)


def _rounds_to(value: Fraction, printed: str, slack: Fraction) -> bool:
    last_digit = Fraction(0) if "/" in printed else Fraction(10) ** int(Decimal(printed).as_tuple().exponent)
    return abs(value - parse_number(printed)) <= last_digit / 2 + abs(value) * slack
