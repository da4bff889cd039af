"""Sorts rows, and keeps those that no other beats in both error and cost."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from bddeval.cost.figures import COSTS
from bddeval.errors import UsageError
from bddeval.library.batch import Row
from bddeval.library.pareto import Point, pareto_front
from bddeval.metrics import METRICS, canonical, listed_names, names_as_asked
from bddeval.solve.bounds import Bounds
from bddeval.support.numbers import magnitude
from bddeval.support.text import counted

FIGURES = ("gates", *COSTS)
_USUAL_METRICS = ("wce", "mae", "er")

Names = Iterable[str] | str


def figure_named(name: str) -> str:
    """A metric, or one of FIGURES."""
    try:
        return name.strip().lower() if name.strip().lower() in FIGURES else canonical(name)
    except UsageError:
        raise UsageError(f"there is no figure {name!r}. Choose from {', '.join([*METRICS, *FIGURES])}.") from None


def figure_of(row: Row, name: str) -> Fraction | None:
    """The middle of proven bounds stands for them. None if it has only an estimate of that metric, or nothing."""
    if row.error:
        return None
    if name == "gates":
        return Fraction(row.record["gates"])
    value = getattr(row.cost, name, None) if name in COSTS else row.proven(name)
    return None if value is None else magnitude(value.middle if isinstance(value, Bounds) else value)


class SortKey(NamedTuple):
    figure: str
    is_falling: bool

    @classmethod
    def parse(cls, text: str) -> "SortKey":
        return cls(figure_named(text.strip().removeprefix("-")), text.strip().startswith("-"))

    def rank(self, row: Row) -> tuple[bool, Fraction]:
        value = figure_of(row, self.figure)
        return value is None, (value or Fraction(0)) * (-1 if self.is_falling else 1)


def sort_rows(rows: Iterable[Row], by: Sequence[str] | str) -> list[Row]:
    """By metrics and costs, the least first, or the most first after a minus sign. Rows without one come last."""
    keys = [SortKey.parse(text) for text in (by.split(",") if isinstance(by, str) else by)]
    return sorted(rows, key=lambda row: [key.rank(row) for key in keys])


class Kind(NamedTuple):
    """Circuits of one kind can stand in for each other."""

    inputs: int
    outputs: int
    signed: bool
    word: str

    def __str__(self) -> str:
        outputs = counted(self.outputs, "signed output" if self.signed else "unsigned output")
        return f"{self.word + ': ' if self.word else ''}{counted(self.inputs, 'input')}, {outputs}"


def kind_of(row: Row) -> Kind:
    return Kind(row.record["inputs"], row.record["outputs"], row.record["signed"], row.word or "")


def pareto_rows(rows: Iterable[Row], metric: str, cost: str) -> list[Row]:
    """The front of each width and sign, the cheapest first. Rows that tie all stay."""
    metric, cost = figure_named(metric), figure_named(cost)
    kinds = defaultdict(list)
    for row in rows:
        error, price = figure_of(row, metric), figure_of(row, cost)
        if error is not None and price is not None:
            kinds[kind_of(row)].append((Point(float(price), error, ""), row))
    kept = []
    for _, members in sorted(kinds.items(), key=lambda item: item[0]):
        front = set(pareto_front(point for point, _ in members))
        kept += [row for point, row in sorted(members, key=lambda member: member[0]) if point in front]
    return kept


class Selection(NamedTuple):
    """The figures and the rows that --metrics, --sort and --pareto ask for."""

    asked: list[str]  # metrics, and any of FIGURES, as the user spelt them
    sort: list[str]
    front: tuple[str, str] | None  # a metric and a cost

    @classmethod
    def parse(cls, metrics: Names, sort: Names | None, pareto: Names | None) -> "Selection":
        asked = listed_names(metrics)
        if all(name in FIGURES for name in asked):
            asked = [*_USUAL_METRICS, *asked]
        front = None
        if pareto is not None:
            names = sorted(map(figure_named, filter(None, listed_names(pareto))), key=lambda name: name in FIGURES)
            if [name in FIGURES for name in names] != [False, True]:
                raise UsageError(f"--pareto takes a metric and one of {', '.join(FIGURES)}, such as mae,power.")
            front = names[0], names[1]
        return cls(asked, list(filter(None, listed_names(sort or ()))), front)

    @property
    def figures(self) -> list[str]:
        return [*self.asked, *(self.front or ()), *(SortKey.parse(text).figure for text in self.sort)]

    @property
    def metrics(self) -> list[str]:
        """Those to measure."""
        return [name for name in self.figures if name not in FIGURES]

    @property
    def needs_cost(self) -> bool:
        return any(name in COSTS for name in self.figures)

    def shown(self, wants_costs: bool) -> dict[str, str]:
        """The figures of a document, each with the name that it was asked for by."""
        costs = [name for name in self.figures if name in FIGURES]
        if wants_costs and not any(name in COSTS for name in self.asked):
            costs = [*(name for name in costs if name not in COSTS), *COSTS]
        return names_as_asked(self.metrics) | {name: name for name in costs or ["gates"]}

    def apply(self, rows: Iterable[Row]) -> Iterable[Row]:
        rows = pareto_rows(rows, *self.front) if self.front else rows
        return sort_rows(rows, self.sort) if self.sort else rows
