"""One case of floats as problems on integers, for the engines that know only those."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import NamedTuple

from bddeval.algorithms.distribution import Bin
from bddeval.circuit import arithmetic
from bddeval.circuit.frame import wires
from bddeval.circuit.graph import FALSE, TRUE, Circuit, bare, number
from bddeval.circuit.impossible import Prover
from bddeval.circuit.ports import Ports
from bddeval.engines import table
from bddeval.engines.floats.findings import COUNTED, FINITE, NONZERO, SLOPE, SPECIAL
from bddeval.errors import LimitError, TimeLimitError
from bddeval.metrics import METRICS, MRE_TOLERANCE, measured
from bddeval.question.expression.operations import Operations
from bddeval.question.numbers.fields import Fields
from bddeval.question.numbers.formats import Floating, power_of_two
from bddeval.question.pairing.words import without
from bddeval.question.value import Form, Value
from bddeval.solve.bounds import Bounds
from bddeval.solve.measurement import Cost, Method, Outcome
from bddeval.solve.problem import Problem
from bddeval.solve.settings import Settings
from bddeval.solve.solver import Solver
from bddeval.support.numbers import Exact

OF_VALUES = ("wce", "mae", "me", "mse", "wcre", "mre")
OF_ULPS = ("wulp", "mulp")
OF_BITS = ("whd", "mhd")
_WIDEST_WINDOW = 64  # binades, beyond which it is taken to have them all


class Answer(NamedTuple):
    """Of the integer engines. Its means are over the inputs for which the condition holds."""

    bounds: dict[str, Bounds]
    witness: int | None = None
    bins: list[Bin] | None = None


class Engines:
    """Asks the solver for integers, and keeps what is the same for all the cases of a candidate."""

    def __init__(self, settings: Settings, deadline: float, cost: Cost) -> None:
        self.settings = settings._replace(progress=None, status=None, estimate=False, only_estimates=False, bins=None)
        self.deadline = deadline
        self.cost = cost
        self.method: Method | None = None  # of the latest answer
        self.is_late = False

    def answer(self, problem: Problem, metrics: Sequence[str], settings: Settings, is_count: bool = False) -> Answer:
        """It has what was proven before any limit. An engine gets no credit for only counting inputs."""
        if self.is_late:
            return Answer({})
        outcome: Outcome | None
        try:
            solver = Solver(problem, settings._replace(metrics=tuple(metrics)), table.ENGINES)
            outcome = solver.solve(problem.miter.candidate, self.deadline)
        except LimitError as error:
            outcome, self.is_late = error.partial, isinstance(error, TimeLimitError)
        if outcome is None:
            return Answer({})
        self.cost.calculating.nodes += outcome.cost.subtracting.nodes + outcome.cost.calculating.nodes
        self.method = self.method if is_count else outcome.method._replace(levels=None)
        bounds = {name: interval.bounds for name, interval in (outcome.intervals or {}).items()}
        for name, value in outcome.metrics.items():
            bounds[name] = (
                Bounds.near(Fraction(value), MRE_TOLERANCE) if isinstance(value, float) else Bounds(value, value)
            )
        witness = None if outcome.witness is None else outcome.method.vector(outcome.witness)
        return Answer(bounds, witness, outcome.distribution)


class Window(NamedTuple):
    """The exponents that a result other than zero can have, with 1 for a subnormal number."""

    low: int
    high: int


class CaseWords:
    """The two results of a case, in a builder to which each problem adds its words."""

    def __init__(self, problem: Problem, format: Floating) -> None:
        self.problem = problem
        self.format = format
        self.gates, f, g = problem.miter.opened()
        self.golden, self.candidate = self.sides = [Fields(self.gates, format, word) for word in (f, g)]
        self.prover = Prover(self.gates)
        self.counts = self.simplest(self.included(problem.condition))
        self.is_finite = self.simplest(self.gates.all([self.counts, *(side.is_finite for side in self.sides)]))
        self._shares: dict[int, Bounds] = {FALSE: Bounds(0, 0), TRUE: Bounds(1, 1)}
        self._efforts: dict[int, float] = {}

    def included(self, condition: Circuit | None) -> int:
        return self.gates.include(condition, self.gates.inputs)[0] if condition else TRUE

    def simplest(self, literal: int, within: int = TRUE) -> int:
        """A constant, if it is quickly proven to be one wherever `within` holds."""
        for constant in (FALSE, TRUE):
            if self.prover.decide_quickly(self.gates.and_(literal ^ constant, within)).is_impossible:
                return constant
        return literal

    def window(self, side: Fields, within: int) -> Window | None:
        """None if the result is always zero there."""
        gates, format = self.gates, self.format
        is_live, seen = gates.and_(within, side.is_zero ^ 1), list[int]()
        while not seen or max(seen) - min(seen) < _WIDEST_WINDOW:
            is_outside = TRUE
            if seen:
                low, high = (arithmetic.constant(end(seen), format.exponent_bits) for end in (min, max))
                is_outside = gates.or_(
                    arithmetic.less(gates, side.scale, low), arithmetic.less(gates, high, side.scale)
                )
            verdict = self.prover.decide_quickly(gates.and_(is_live, is_outside))
            if verdict.is_impossible:
                return Window(min(seen), max(seen)) if seen else None
            if verdict.example is None:
                break
            values = self.prover.at(verdict.example)
            seen.append(number([values[bit] for bit in side.scale]))
        return Window(1, format.exponent_of(format.largest_pattern))

    @cached_property
    def windows(self) -> list[Window | None]:
        return [self.window(side, self.is_finite) for side in self.sides]

    def magnitude(self, side: Fields, window: Window | None, lowest: int) -> Value:
        """In units of the last place at the exponent `lowest`, where the result is within its window."""
        if window is None:
            return Value([FALSE], 0, 0)
        gates, spread = self.gates, window.high - window.low
        above = arithmetic.subtract(gates, side.scale, arithmetic.constant(window.low, len(side.scale)))
        bits = arithmetic.shift_up(gates, [*side.significand, *[FALSE] * spread], above[: spread.bit_length()])
        return Value.of_word([*[FALSE] * (window.low - lowest), *bits], signed=False)

    def unit_at(self, exponent: int) -> Exact:
        return power_of_two(exponent - 1 + self.format.least_exponent)

    def worst_by_windows(self) -> dict[str, Bounds]:
        if not (windows := list(filter(None, self.windows))):
            return {name: Bounds(0, 0) for name in ("wce", "wulp", "wcre")}
        fraction_bits, golden = self.format.fraction_bits, self.windows[0]
        low, high = min(window.low for window in windows), max(window.high for window in windows)
        largest = self.unit_at(high) * (2 << fraction_bits)
        found = {"wce": Bounds(0, 2 * largest)}
        if self._slope == [FALSE, FALSE] and self._has_one_sign:
            found = {"wce": Bounds(0, largest), "wulp": Bounds(0, high - low + 2 << fraction_bits)}
        if golden:
            is_normal = self.simplest(self.gates.or_(self.golden.hidden_bit, self.golden.is_zero), self.is_finite)
            least = self.unit_at(golden.low) * (1 << fraction_bits if is_normal == TRUE else 1)
            found["wcre"] = Bounds(0, Fraction(found["wce"].high, least))
        return found

    @property
    def _has_one_sign(self) -> bool:
        return self.simplest(self.gates.xor(self.golden.sign, self.candidate.sign), self.is_finite) == FALSE

    @cached_property
    def _slope(self) -> list[int]:
        """The inputs for which a shift moves the results apart by one binade, and those for which it does by two."""
        gates, (golden, candidate) = self.gates, self.sides
        one = gates.xor(golden.hidden_bit, candidate.hidden_bit)
        two = gates.all([golden.hidden_bit, candidate.hidden_bit, gates.xor(golden.sign, candidate.sign)])
        return [self.simplest(gates.and_(self.is_finite, literal)) for literal in (one, two)]

    @cached_property
    def ports(self) -> Ports:
        """The operands, without the bits that this case holds."""
        problem = self.problem
        index_of = {position: index for index, position in enumerate(problem.positions)}
        words = without(problem.reference.inputs, set(range(problem.reference.input_count)) - index_of.keys())
        return Ports(
            tuple(
                word._replace(positions=tuple(map(index_of.__getitem__, word.positions)), signed=False)
                for word in words
            ),
            (),
        )

    def as_problem(self, golden: Value, candidate: Value, condition: int, ports: Ports | None = None) -> Problem:
        gates, form = self.gates, Form.holding(golden, candidate)
        reference = Circuit("", ports or self.ports, gates.code(form.plain(golden)))
        counted = None if condition == TRUE else bare(gates.code([condition]))
        problem = Problem.of(reference, form.is_offset, counted, self.problem.weights)
        return problem.against(bare(gates.code(form.plain(candidate))))

    def share(self, literal: int, engines: Engines, settings: Settings) -> Bounds:
        """A count that fails is tried again only with more effort."""
        known, effort = self._shares.get(literal), settings.effort or inf
        if known is None or (not known.is_exact and effort > self._efforts[literal]):
            self._efforts[literal] = effort
            reference = Circuit("", self.ports, self.gates.code([literal]))
            problem = Problem.of(reference, weights=self.problem.weights).against(wires(reference.input_count, [FALSE]))
            counter = settings if settings.is_prescribed else settings._replace(engine="auto", digits=None)
            known = self._shares[literal] = engines.answer(problem, ["mae"], counter, is_count=True).bounds.get(
                "mae", Bounds(0, 1)
            )
        return known

    @cached_property
    def _share_literals(self) -> dict[str, int]:
        gates = self.gates
        return {
            COUNTED: self.counts,
            FINITE: self.is_finite,
            NONZERO: gates.and_(self.is_finite, self.simplest(self.golden.is_zero, self.is_finite) ^ 1),
            SPECIAL: self.simplest(gates.and_(self.counts, self.is_finite ^ 1)),
        }

    def constant_shares(self) -> dict[str, Bounds]:
        """Those that need no engine."""
        found = {name: self._shares[literal] for name, literal in self._share_literals.items() if literal <= TRUE}
        return found | ({SLOPE: Bounds(0, 0)} if self._slope == [FALSE, FALSE] else {})

    def shares(self, engines: Engines, settings: Settings) -> dict[str, Bounds]:
        """If the inputs that count cannot be counted, those among them are not tried."""
        if not (counted := self.share(self.counts, engines, settings)).is_exact:
            return {COUNTED: counted}
        found = {name: self.share(literal, engines, settings) for name, literal in self._share_literals.items()}
        one, two = (self.share(literal, engines, settings) for literal in self._slope)
        return found | {SLOPE: one.plus(two.times(2))}

    def error_rate(self, engines: Engines, settings: Settings) -> dict[str, Bounds]:
        masked = ([self.gates.and_(bit, self.counts) for bit in side.with_one_nan] for side in self.sides)
        golden, candidate = (Value.of_word(bits, signed=False) for bits in masked)
        return engines.answer(self.as_problem(golden, candidate, TRUE), ["er"], settings).bounds

    def words_for(self, metric: str) -> tuple[Value, Value, Exact]:
        """The golden's and the candidate's, and their unit, which is negative if they are the results' negatives."""
        gates, sides = self.gates, self.sides
        if metric in OF_BITS:
            return Value.of_word(self.golden.bits, False), Value.of_word(self.candidate.bits, False), 1
        if metric in OF_ULPS:
            magnitudes, unit = [Value.of_word(side.bits[:-1], signed=False) for side in sides], Fraction(1)
        else:
            lowest = min((window.low for window in self.windows if window), default=1)
            magnitudes = [
                self.magnitude(side, window, lowest) for side, window in zip(sides, self.windows, strict=True)
            ]
            unit = Fraction(self.unit_at(lowest))
        signs = [self.simplest(side.sign, gates.and_(self.is_finite, side.is_zero ^ 1)) for side in sides]
        if signs == [TRUE, TRUE]:
            signs, unit = [FALSE, FALSE], -unit
        golden, candidate = map(Operations(gates).with_sign, magnitudes, signs)
        return golden, candidate, unit

    def measure(
        self, metrics: Sequence[str], engines: Engines, settings: Settings, add_witness: Callable[[int], None]
    ) -> dict[str, Bounds]:
        """Of metrics that have the same words. `add_witness` is told of an input that reaches a worst case."""
        golden, candidate, unit = self.words_for(metrics[0])
        problem = self.as_problem(golden, candidate, self.is_finite)
        answer = engines.answer(problem, list(map(measured, metrics)), settings)
        if answer.witness is not None:
            add_witness(answer.witness)
        found = {}
        for name in (name for name in metrics if measured(name) in answer.bounds):
            among = TRUE if METRICS[name].is_worst else self._share_literals[NONZERO if name == "mre" else FINITE]
            found[name] = as_sum(name, answer.bounds[measured(name)], unit, self.share(among, engines, settings))
        return found

    def distribution(self, asked: Settings, engines: Engines, settings: Settings) -> list[Bin] | None:
        """In ulps, or in units of the smallest number."""
        golden, candidate, unit = self.words_for("wulp" if asked.in_ulps else "wce")
        if unit < 0:
            golden, candidate = candidate, golden
        problem = self.as_problem(golden, candidate, self.is_finite)
        bins = engines.answer(problem, [], settings._replace(bins=asked.bins)).bins
        factor = 1 if asked.in_ulps else abs(int(Fraction(unit) / self.unit_at(1)))
        return bins and [
            Bin(low * factor, high * factor + (factor - 1) * (low < high), part) for low, high, part in bins
        ]


def as_sum(metric: str, found: Bounds, unit: Exact, share: Bounds) -> Bounds:
    """From a metric of integer words to one of a case, whose means count an input that is left out as 0."""
    row = METRICS[metric]
    factor = (unit if row.is_signed else max(unit, -unit)) ** row.power_of_unit
    ends = [end * factor * part for end in found[:2] for part in share[:2]]
    return Bounds(min(ends), max(ends))
