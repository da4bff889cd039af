"""How verdicts state values."""

from typing import Any

from bddeval.support.numbers import Number, decimal_text, short_text


def beside(value: Number, other: Number) -> str:
    """Short, unless that would hide the difference."""
    return short_text(value) if short_text(value) != short_text(other) else decimal_text(value)


def with_witness(failure: str, metric: str, record: dict[str, Any]) -> str:
    if metric != "wce":
        return failure
    witness = record["witness"]
    inputs = " ".join(f"{name}={value}" for name, value in witness["inputs"].items())
    return f"{failure}: {inputs} gives {witness['candidate']}, not {witness['golden']}"
