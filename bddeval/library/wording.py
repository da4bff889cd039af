"""How verdicts state values."""

from typing import Any

from bddeval.analysis.intervals import cell_text
from bddeval.analysis.values import Shown
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Interval
from bddeval.support.numbers import Number, decimal_text, parse_number, rounded_text, short_text

_LONGEST_FRACTION = 5  # as in 10/21


def value_text(metric: str, value: Number) -> str:
    """Under weights, a mean can be 5146021/134400, which nobody can size up. `wcre` is a fraction by its nature."""
    text = short_text(value)
    is_hard = "/" in text and len(text) > _LONGEST_FRACTION and metric != "wcre"
    return "~" + rounded_text(value) if is_hard else text


def beside(metric: str, value: Number | Bounds, other: Number | Bounds) -> str:
    """Short, unless that would hide the difference."""
    if isinstance(value, Bounds):
        return cell_text(Interval(value.low, value.high))
    is_alike = isinstance(other, Bounds) or rounded_text(value) == rounded_text(other)
    return decimal_text(value) if is_alike else value_text(metric, value)


def with_witness(failure: str, metric: str, record: dict[str, Any]) -> str:
    known = {*record.get("metrics", ()), *record.get("bounds", ())}
    if metric != ("wce" if "wce" in known else "wulp") or not (witness := record.get("witness")):
        return failure
    patterns = witness.get("patterns", {})
    inputs = " ".join(
        f"{name}={_shown(value, patterns.get('inputs', {}).get(name))}" for name, value in witness["inputs"].items()
    )
    golden, candidate = (_shown(witness[side], patterns.get(side)) for side in ("golden", "candidate"))
    return f"{failure}: {inputs} gives {candidate}, not {golden}"


def _shown(text: str, pattern: str | None) -> Shown:
    return Shown(float(text) if text in ("inf", "-inf", "nan", "-0.0") else parse_number(text), pattern)
