"""What engines answer, and what the solver makes of it. None of it knows of ports, signs or names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import NamedTuple

from bddeval.algorithms.distribution import Bin
from bddeval.circuit.graph import number
from bddeval.solve.bounds import Bounds
from bddeval.support.numbers import Exact, Number


class Method(NamedTuple):
    """How results are found. It is the same for many candidates."""

    engine: str
    algo: str
    backend: str
    levels: Sequence[int] | None = None  # where each input is in the bits of a witness, if not in its own place

    def vector(self, witness: int) -> int:
        """The witness with bit i for input i."""
        return witness if self.levels is None else number([witness >> level & 1 for level in self.levels])


class Declined(NamedTuple):
    """Why an engine does not take a problem, or gave it up. Users may see it."""

    reason: str = ""  # a clause; none if there is nothing to tell
    remedy: str = ""  # a sentence, without its full stop
    is_limit: bool = False  # a larger --max-nodes might help


class Interval(NamedTuple):
    """What is known of a metric that has no exact value. Without a confidence, its ends are proven."""

    low: Number
    high: Number
    estimate: Number | None = None
    confidence: float | None = None
    samples: int = 0  # above 0 if it is an estimate, or stands in for one

    @property
    def bounds(self) -> Bounds:
        return Bounds(Fraction(self.low), Fraction(self.high))


class EstimatedBin(NamedTuple):
    """As a Bin, but with an interval in place of its probability."""

    low: Exact
    high: Exact
    share: Interval


# These are made for every candidate, which takes a class with slots half as long as a named tuple.
# Each method that a dataclass writes costs time at every start, so they have only the one.
@dataclass(slots=True, eq=False, repr=False)
class Spent:
    seconds: float
    nodes: int


@dataclass(slots=True, eq=False, repr=False)
class Cost:
    """The paper's three phases."""

    loading: Spent
    subtracting: Spent
    calculating: Spent

    @classmethod
    def nothing(cls) -> "Cost":
        return cls(Spent(0, 0), Spent(0, 0), Spent(0, 0))

    def add(self, other: "Cost") -> None:
        for phase in fields(self):
            own, added = getattr(self, phase.name), getattr(other, phase.name)
            own.seconds += added.seconds
            own.nodes += added.nodes


@dataclass(slots=True, eq=False, repr=False)
class Measurement:
    """An engine's answer in one go. Each mean is a sum: inputs that do not count add 0, and nothing is divided out."""

    method: Method
    metrics: dict[str, Exact]
    cost: Cost
    witness: int | None = None  # of wce, in the method's order
    distribution: list[Bin] | None = None
    rounded: Mapping[str, Bounds] | None = None  # the sums that are not exact

    def proven(self) -> dict[str, Bounds]:
        bounds = {name: Bounds.exactly(value) for name, value in self.metrics.items()}
        if self.witness is not None:
            bounds["wce"] = bounds["wce"]._replace(witness=self.method.vector(self.witness))
        return {**bounds, **(self.rounded or {})}


class Typed(NamedTuple):
    """What an outcome adds where words have formats."""

    notes: list[str]
    warnings: list[str]
    finite_share: Exact | None  # of all inputs: those that count, and whose results are both finite
    special_share: Exact  # at most: those that count, and have a result that is infinite or NaN
    special_input: int | None = None  # one of those, with bit i for input i


@dataclass(slots=True, eq=False, repr=False)
class Outcome:
    """The solver's answer, with the metrics as they were asked for, over the inputs that count."""

    method: Method  # of the first metric
    metrics: Mapping[str, Number]
    cost: Cost
    witness: int | None = None  # in the method's order
    distribution: list[Bin] | None = None
    counted_share: Exact | None = 1  # of all inputs; None if it was out of reach
    intervals: dict[str, Interval] | None = None  # of the metrics that have no value
    methods: dict[str, Method] | None = None  # by metric, if they may differ
    estimated_bins: list[EstimatedBin] | None = None
    took_turns: bool = False  # the fast path did not finish it
    bounded_bins: list[EstimatedBin] | None = None  # of a long sum, with proven ends
    typed: Typed | None = None
