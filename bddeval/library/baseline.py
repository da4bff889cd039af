"""A baseline: the metrics that each circuit had, by its path relative to the baseline file."""

import os
from collections.abc import Mapping

from bddeval.metrics import METRICS
from bddeval.support.numbers import Number, exact_text, parse_number
from bddeval.support.stored import damaged, read_stored, write_stored

VERSION = 1

Entries = dict[str, dict[str, Number]]


def entry_name(candidate: str, baseline_path: str) -> str:
    folder, name = os.path.split(candidate)
    real = os.path.join(os.path.realpath(folder), name)
    return os.path.relpath(real, os.path.realpath(os.path.dirname(baseline_path))).replace(os.sep, "/")


def read_baseline(path: str) -> Entries:
    record = read_stored(path, "baseline", VERSION, "Create it with --update.")
    try:
        return {
            name: {metric: _value(metric, text) for metric, text in values.items()}
            for name, values in record["circuits"].items()
        }
    except (KeyError, ValueError, AttributeError, OverflowError):
        raise damaged(path, "baseline") from None


def _value(metric: str, text: str) -> Number:
    if metric not in METRICS:
        raise ValueError
    value = parse_number(text)
    return float(value) if metric == "mre" else value.numerator if value.denominator == 1 else value


def write_baseline(path: str, entries: Mapping[str, Mapping[str, Number]]) -> None:
    circuits = {name: {m: exact_text(v) for m, v in sorted(values.items())} for name, values in sorted(entries.items())}
    write_stored(path, "baseline", VERSION, {"circuits": circuits}, indent=2)
