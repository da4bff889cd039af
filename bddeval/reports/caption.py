"""The caption of a table: what was asked, and what its marks mean."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from bddeval.analysis.result import span_in
from bddeval.cost.figures import COSTS
from bddeval.cost.gates import GateModel
from bddeval.library.batch import Row
from bddeval.metrics import METRICS, full_scale
from bddeval.question.numbers.stated import has_floats
from bddeval.question.question import Exact as ExactGolden
from bddeval.question.question import Question
from bddeval.reports import SIGNIFICANT
from bddeval.reports.digits import Notation
from bddeval.reports.table import (
    DOUBTED,
    ESTIMATED,
    MISSING,
    NEAR,
    OPENING_BRACKET,
    Code,
    Part,
    Symbol,
    Table,
    Text,
    joined,
)
from bddeval.solve.settings import CONFIDENCE
from bddeval.support.numbers import Exact, decimal_text, parse_number
from bddeval.support.text import counted

_GOLDENS = {"add": "sum", "sub": "difference", "mul": "product", "div": "quotient", "sqrt": "square root"}
_FLOATS = {None: "normal", "finite": "finite"}
LONGEST_UNIT = 16  # characters; a longer one would widen its column, so the caption gives it
_MOST_DIVISORS = 4
_LONGEST_DIVISOR = 24  # characters


class Subject(NamedTuple):
    """What a document says of its run."""

    question: Question
    reading: Sequence[str] = ()  # the options that choose which circuit a file stands for
    names: Mapping[str, str] = {}  # the metrics and costs to show, each with the name that it was asked for by
    front: tuple[str, str] | None = None  # the metric and the cost of --pareto
    significant: int = SIGNIFICANT

    def title(self, figure: str) -> str:
        return self.names[figure].upper() if figure in METRICS else figure.capitalize()


def cost_unit(rows: Sequence[Row], name: str) -> str:
    return next((cost.units[name] for row in rows if (cost := row.cost) and name in cost.units), "")


def against(subject: Subject, leaves_inputs_out: bool = False) -> list[Part]:
    """Such as "against the exact sum, over all inputs", with every option that is part of the question."""
    question, golden = subject.question, subject.question.golden
    named = _GOLDENS.get(golden.operation) if isinstance(golden, ExactGolden) else None
    parts: list[Part] = [f"against the exact {named}"] if named else ["against ", Code(golden.label)]
    if question.trace:
        parts.append(", over the recorded inputs")
    elif question.weights:
        parts.append(", over weighted inputs")
    elif question.where or question.tie:
        parts.append(", over the chosen inputs")
    elif has_floats(question.type) and question.floats in _FLOATS:
        parts.append(f", over all inputs whose operands and exact result are {_FLOATS[question.floats]} numbers")
    else:
        parts.append(", over all inputs for which that is defined" if leaves_inputs_out else ", over all inputs")
    if options := [*replace(question, nmed_divisor=None).options(), *subject.reading]:
        parts += [", with ", Code(" ".join(options))]
    return parts


def caption(table: Table, rows: Sequence[Row], subject: Subject, in_full: Sequence[str]) -> Text:
    """`in_full` has the metrics that are not rounded."""
    details = [row.details for row in rows if row.details]
    opening: list[Part] = ["Errors ", *against(subject, any(each.leaves_inputs_out for each in details))]
    sentences = [
        opening,
        *_on_designs(rows, subject),
        *_on_metrics(rows, subject),
        *_on_digits(rows, subject, in_full),
        *_on_marks(table, rows, subject),
    ]
    return [part for index, sentence in enumerate(sentences) for part in (" " if index else "", *sentence, ".")]


def _on_designs(rows: Sequence[Row], subject: Subject) -> Iterator[Text]:
    details = [row.details for row in rows if row.details]
    operands, results = {each.shape.operand_bits for each in details}, {each.shape.result_phrase for each in details}
    facts: list[Text] = []
    if len(operands) == 1 and (widths := operands.pop()):
        shown = joined([[str(width)] for width in (widths[:1] if len(set(widths)) == 1 else widths)])
        facts.append(["an operand of " if len(widths) == 1 else "operands of ", *shown, " bits"])
    if len(results) == 1:
        facts.append([results.pop()])
    if facts:
        yield ["Each design has " if len(rows) > 1 else "The design has ", *joined(facts)]
    if any(each.wraps for each in details):
        yield ["The exact result wraps around where a design's result is too narrow for it"]
    if subject.front:
        metric, cost = subject.front
        yield [f"Only the Pareto front of {subject.title(metric)} against {cost} is shown"]


def _on_metrics(rows: Sequence[Row], subject: Subject) -> Iterator[Text]:
    metrics = [name for name in subject.names if name in METRICS]
    plain = [name for name in metrics if name != "nmed"]
    if plain:
        verbs = [" is" if name == plain[0] else "" for name in plain]
        yield joined(
            [[f"{subject.title(n)}{verb} the {METRICS[n].title}"] for n, verb in zip(plain, verbs, strict=True)]
        )
    if "nmed" in metrics:
        yield ["NMED is the mean absolute error divided by ", *_divisor(rows, subject.question)]
    if any(METRICS[name].is_relative for name in metrics):
        yield ["Relative errors leave out the inputs whose exact result is 0"]


def _divisor(rows: Sequence[Row], question: Question) -> Text:
    records = [row.record for row in rows if "outputs" in row.record]
    if question.nmed_divisor:
        values = {parse_number(record["nmed_divisor"]) for record in records if "nmed_divisor" in record}
    else:
        values = {Fraction(full_scale("mae", span_in(record))) for record in records}
    meaning = "the largest exact result" if question.nmed_divisor else "the output range"
    if len(values) > 1 and not (question.nmed_divisor or question.type):
        return [f"{meaning}, which is ", Symbol("2^m - 1", "2^m-1"), " for a result of ", Symbol("m", "m"), " bits"]
    if not 0 < len(values) <= _MOST_DIVISORS:
        return [meaning]
    return [f"{meaning}, ", *joined([_exactly(value) for value in sorted(values)], " or ")]


def _exactly(value: Exact) -> Text:
    bits = int(value).bit_length()
    if value == (1 << bits) - 1 and bits > 1:
        return [Symbol(f"2^{bits} - 1", f"2^{{{bits}}}-1")]
    if len(text := decimal_text(value)) <= _LONGEST_DIVISOR:
        return [Symbol(text, text)]
    return ["about ", Notation(SIGNIFICANT).number(value)]


def _on_digits(rows: Sequence[Row], subject: Subject, in_full: Sequence[str]) -> Iterator[Text]:
    is_sampled = any(row.is_estimated for row in rows)
    proven = "Errors with no mark are proven" if is_sampled else "All errors are proven, not sampled"
    if len(in_full) == sum(name in METRICS for name in subject.names):
        yield [proven]
        return
    rounded = f"{proven}, and are rounded to {counted(subject.significant, 'significant digit')}"
    whole = joined([[subject.title(name)] for name in in_full])
    yield [rounded, "; ", *whole, f" {'is' if len(in_full) == 1 else 'are'} given in full"] if in_full else [rounded]


def _on_costs(rows: Sequence[Row], names: Sequence[str]) -> Iterator[Text]:
    model = next((cost.model for row in rows if (cost := row.cost)), None)
    if not (model and names):
        return
    source: Text = ["a model of two-input CMOS gates"] if model == GateModel.name else ["a mapping to ", Code(model)]
    yield ["Costs are estimates (", ESTIMATED, ") from ", *source]
    for name in names:
        if len(unit := cost_unit(rows, name)) > LONGEST_UNIT:
            yield [f"{name.capitalize()} is in {unit}"]


def _on_marks(table: Table, rows: Sequence[Row], subject: Subject) -> Iterator[Text]:
    if table.has(NEAR):
        yield ["A ", NEAR, " marks a last digit that may be off by one"]
    if any(cell[0] == OPENING_BRACKET for column in table.columns if column.is_number for cell in column.cells):
        yield ["Brackets hold proven bounds"]
    if any(row.is_estimated for row in rows):
        holds = f"its brackets hold a mean with {CONFIDENCE:.0%} confidence, and a worst case for certain"
        yield ["A ", ESTIMATED, f" marks an error that is estimated from random inputs: {holds}"]
    yield from _on_costs(rows, [name for name in subject.names if name in COSTS])
    if table.has(MISSING):
        yield ["A dash stands for a value that was not found"]
    if table.has(DOUBTED):
        yield [f"A design marked{DOUBTED} has a warning, so its row may answer another question"]
