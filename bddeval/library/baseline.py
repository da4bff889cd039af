"""A baseline: the metrics that each circuit had, by its path relative to the baseline file."""

import os
import re
from dataclasses import dataclass, field
from typing import Any

from bddeval.analysis.intervals import BETWEEN, bounds_text, read_bounds
from bddeval.analysis.recall import another_question, option_differences, recall_question, store_question
from bddeval.formats.options import ReadOptions
from bddeval.generators import is_generated
from bddeval.metrics import METRICS
from bddeval.question.question import Question
from bddeval.solve.bounds import Bounds
from bddeval.solve.settings import MOST_DIGITS
from bddeval.support.numbers import Number, exact_text, parse_number
from bddeval.support.stored import damaged, read_stored, write_stored

VERSION, VERSION_WITH_BOUNDS = 2, 3  # a file has the earliest that can hold it


@dataclass
class Baseline:
    metrics: dict[str, dict[str, Number | Bounds]] = field(default_factory=dict)  # by entry
    shapes: dict[str, str] = field(default_factory=dict)  # how each entry's ports were read
    question: dict[str, Any] | None = None  # version 1 has none
    digits: int | None = None  # the --digits that gave its bounds, which a check then needs too

    def check_question(self, path: str, question: Question, reading: ReadOptions) -> list[str]:
        """Refuses another question. Gives the warnings of one that may be another."""
        if self.question is None:
            return []
        try:
            differences, warnings = recall_question(self.question, question)
            differences += option_differences(self.question["reading"], reading.stated)
        except (KeyError, TypeError, ValueError):
            raise damaged(path, "baseline") from None
        if differences:
            raise another_question(path, "baseline", differences)
        return warnings

    def set_question(self, question: Question, reading: ReadOptions) -> None:
        self.question = store_question(question) | {"reading": reading.stated}


def entry_file(name: str, baseline_path: str) -> str | None:
    """The file of an entry, if it exists. A line of chromosomes, a setting and an output word may follow.

    A generated design needs no file, so it stands for itself.
    """
    if is_generated(name):
        return name
    folder = os.path.realpath(os.path.dirname(baseline_path))
    for end in (len(name), *(mark.start() for mark in re.finditer(r"[#@]|:\d+(?=[#@]|$)", name))):
        if os.path.isfile(os.path.join(folder, name[:end])):
            return name[:end]
    return None


def entry_name(candidate: str, baseline_path: str) -> str:
    if is_generated(candidate):
        return candidate
    folder, name = os.path.split(candidate)
    real = os.path.join(os.path.realpath(folder), name)
    return os.path.relpath(real, os.path.realpath(os.path.dirname(baseline_path))).replace(os.sep, "/")


def read_baseline(path: str) -> Baseline:
    record = read_stored(path, "baseline", VERSION_WITH_BOUNDS, "Create it with --update.")
    try:
        metrics = {
            name: {metric: _value(metric, text) for metric, text in values.items()}
            for name, values in record["circuits"].items()
        }
        if record["version"] == 1:
            return Baseline(metrics)
        digits = record.get("digits")
        if not (digits is None or (isinstance(digits, int) and 1 <= digits <= MOST_DIGITS)):
            raise ValueError
        return Baseline(metrics, dict(record["shapes"].items()), dict(record["question"].items()), digits)
    except (KeyError, ValueError, AttributeError, TypeError, OverflowError):
        raise damaged(path, "baseline") from None


def _value(metric: str, text: str) -> Number | Bounds:
    if metric not in METRICS:
        raise ValueError
    if BETWEEN in text:
        return read_bounds(text)
    value = parse_number(text)
    return float(value) if metric == "mre" else value.numerator if value.denominator == 1 else value


def _text(value: Number | Bounds) -> str:
    return bounds_text(value) if isinstance(value, Bounds) else exact_text(value)


def write_baseline(path: str, baseline: Baseline) -> None:
    entries = sorted(baseline.metrics.items())
    has_bounds = any(isinstance(value, Bounds) for _, values in entries for value in values.values())
    content = {
        "question": baseline.question,
        **({"digits": baseline.digits} if has_bounds else {}),
        "circuits": {name: {m: _text(v) for m, v in sorted(values.items())} for name, values in entries},
        "shapes": {name: baseline.shapes[name] for name, _ in entries if name in baseline.shapes},
    }
    write_stored(path, "baseline", VERSION_WITH_BOUNDS if has_bounds else VERSION, content, indent=2)
