"""Proven digits for a wide product or quotient, from the engines for leading ones.

Those need a golden that is a formula, and a rounded one is none. But it is within half an ulp of the exact result, so
that takes its place, and the half ulp widens the bounds. At an edge of the range, the inputs that count lie on one side
of a curve. Two staircases on the operands' top bits enclose it, and the band between them widens the bounds too.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, log2
from typing import NamedTuple

from bddeval.backends.native import NativeManager, kernel_limits
from bddeval.circuit import arithmetic
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.ports import Ports, form_words, vectors
from bddeval.engines.floats.findings import COUNTED, FINITE, NONZERO, SLOPE, SPECIAL, ZERO_SIGNS
from bddeval.engines.floats.words import OF_ULPS, CaseWords, Engines, as_sum
from bddeval.metrics import METRICS, measured
from bddeval.question.exact import build_formula
from bddeval.question.expression.operations import Operations, constant
from bddeval.question.numbers.formats import Floating, power_of_two
from bddeval.question.numbers.units import Product, TypedInput
from bddeval.question.question import Exact as ExactGolden
from bddeval.question.value import Value
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.problem import Problem
from bddeval.solve.settings import Settings
from bddeval.support.numbers import Exact

_QUOTIENT_PLACES = 18  # below the result's last one, so that cutting it off there hardly matters


class _Operand(NamedTuple):
    fraction: tuple[int, ...]  # the positions of its bits among the case's inputs
    exponent: int  # its value is its significand times 2 to this
    sign: int

    @classmethod
    def of(cls, typed: TypedInput, problem: Problem) -> "_Operand | None":
        """If it is a normal number on this case, with a free fraction."""
        format = typed.format
        assert isinstance(format, Floating)
        index_of = {2 * position + 2: index for index, position in enumerate(problem.positions)}
        fraction, head = typed.sources[: format.fraction_bits], typed.sources[format.fraction_bits :]
        if not index_of.keys() >= set(fraction) or not index_of.keys().isdisjoint(head):
            return None
        pattern = typed.pattern_in(arithmetic.constant(problem.held_ones, problem.reference.input_count))
        if not 0 < format.exponent_of(pattern) < (1 << format.exponent_bits) - 1:
            return None
        exponent = format.exponent_of(pattern) - 1 + format.least_exponent
        return cls(tuple(map(index_of.__getitem__, fraction)), exponent, pattern >> format.width - 1)


class _Edge(NamedTuple):
    """The golden is normal where the exact result, in the formula's unit, is on one side of a threshold."""

    threshold: Fraction
    is_below: bool


class Unrounded:
    """Of one case. The exact result is `formula` times 2^`exponent`, and lies in the binades next to `middle`."""

    def __init__(self, words: CaseWords, operator: str, operands: Sequence[_Operand], admitted: int) -> None:
        self.words = words
        self.format = words.format
        self.operator = operator
        self.operands = operands
        self.admitted = admitted
        first, second = (len(operand.fraction) for operand in operands)
        a, b = f"(a + {1 << first})", f"(b + {1 << second})"
        if operator == "*":
            self.places = max(self.format.fraction_bits - first - second, 0)
            self.formula = f"{a} * {b}" + (f" * {1 << self.places}" if self.places else "")
            self.exponent = operands[0].exponent + operands[1].exponent - self.places
            self.middle = 2 << first + second + self.places
        else:
            self.places = max(second - first + self.format.fraction_bits + _QUOTIENT_PLACES, 0)
            self.formula = f"({a} << {self.places}) / {b}"
            self.exponent = operands[0].exponent - operands[1].exponent - self.places
            self.middle = 1 << first - second + self.places
        self.step = self.middle >> self.format.fraction_bits + 1  # between the floats of the lower binade
        self.middle_exponent = self.middle.bit_length() - 1 + self.exponent + self.format.bias
        placed = zip(form_words(vectors(a=first, b=second)), operands, strict=True)
        self._ports = Ports(tuple(word._replace(positions=operand.fraction) for word, operand in placed), ())

    @classmethod
    def of(cls, words: CaseWords, product: Product, admitted: int, floats: str | None) -> "Unrounded | None":
        """None unless both operands are normal, and the inputs that count are those whose golden is."""
        operands = [_Operand.of(typed, words.problem) for typed in (product.first, product.second)]
        found = list(filter(None, operands))
        if len(found) < 2 or sum(len(operand.fraction) for operand in found) != words.problem.miter.input_count:
            return None
        case = cls(words, product.operator, found, admitted)
        counts_more = any(floats == "all" or (floats and not edge.is_below) for edge in case._edges)
        return None if counts_more else case

    def _exact_at(self, a: int, b: int) -> tuple[int, int]:
        """For two fractions, as a numerator and a denominator."""
        first, second = (value + (1 << len(each.fraction)) for value, each in zip((a, b), self.operands, strict=True))
        return (first * second << self.places, 1) if self.operator == "*" else (first << self.places, second)

    def _corners(self, a: range, b: range) -> list[tuple[int, int]]:
        """The least and the largest exact result on these fractions."""
        b = b if self.operator == "*" else b[::-1]
        return [self._exact_at(a[0], b[0]), self._exact_at(a[-1], b[-1])]

    @cached_property
    def _edges(self) -> list[_Edge]:
        format, unit = self.format, power_of_two(self.format.least_exponent - self.exponent)
        largest = format.multiple_of(format.largest_pattern)
        last_step = largest - format.multiple_of(format.largest_pattern - 1)
        low = ((1 << format.fraction_bits) - Fraction(1, 2)) * unit
        high = (largest + Fraction(last_step, 2)) * unit
        least, most = (Fraction(*each) for each in self._corners(*(range(1 << len(o.fraction)) for o in self.operands)))
        return [_Edge(low, is_below=False)] * (least <= low) + [_Edge(high, is_below=True)] * (most >= high)

    def _staircases(self, edge: _Edge, depth: int) -> tuple[int, int]:
        """Whether the golden is surely normal, and whether it may be, by so many top bits of each fraction."""
        gates, (over, under) = self.words.gates, edge.threshold.as_integer_ratio()

        def within(spans: tuple[range, range], level: int) -> tuple[int, int]:
            (least, least_under), (most, most_under) = self._corners(*spans)
            if most * under < over * most_under:
                return (TRUE, TRUE) if edge.is_below else (FALSE, FALSE)
            if least * under > over * least_under:
                return (FALSE, FALSE) if edge.is_below else (TRUE, TRUE)
            if level == 2 * depth:
                return FALSE, TRUE
            side = level % 2
            span, bit = spans[side], len(self.operands[side].fraction) - 1 - level // 2
            if bit < 0:
                return within(spans, level + 1)
            halves = span[1 << bit :], span[: 1 << bit]
            high, low = (within((spans[0], half) if side else (half, spans[1]), level + 1) for half in halves)
            select = gates.inputs[self.operands[side].fraction[bit]]
            return gates.mux(select, high[0], low[0]), gates.mux(select, high[1], low[1])

        first, second = (range(1 << len(operand.fraction)) for operand in self.operands)
        return within((first, second), 0)

    def _shares(self, literals: Sequence[int], max_nodes: int) -> list[Fraction]:
        """On BDDs with the fractions interleaved from the top, in which the staircases are small.

        Raises NodeLimitError if the rest is not.
        """
        ranks = {p: len(each.fraction) - rank for each in self.operands for rank, p in enumerate(each.fraction)}
        order = sorted(ranks, key=ranks.__getitem__)
        bdd = NativeManager(len(order))
        with kernel_limits():
            bdd.kernel.begin(min(max_nodes, tuning.STAIRCASE_NODES), float("inf"))
            loaded = bdd.load(self.words.gates.code(literals), [order.index(position) for position in sorted(order)])
            return [bdd.probability(function) for function in loaded]

    def corner(self) -> dict[int, int] | None:
        """If only the largest results can round up to a normal number: the top bits that their operands must have."""
        if self.middle_exponent > 0:
            return None
        spans = [range(1 << len(operand.fraction)) for operand in self.operands]
        bits = {}
        for side, operand in enumerate(self.operands):
            best = 0 if side and self.operator == "/" else 1
            for bit in reversed(range(len(operand.fraction))):
                halves = spans[side][: 1 << bit], spans[side][1 << bit :]
                others = [halves[best ^ 1] if index == side else span for index, span in enumerate(spans)]
                if Fraction(*self._corners(*others)[1]) >= self._edges[0].threshold:
                    break
                spans[side], bits[operand.fraction[bit]] = halves[best], best
        return bits

    @property
    def is_at_edge(self) -> bool:
        return bool(self._edges)

    def measure(
        self,
        metrics: Sequence[str],
        engines: Engines,
        settings: Settings,
        add_witness: Callable[[int], None],
    ) -> dict[str, Bounds]:
        """Of metrics of the values and in ulps. It gives nothing if the candidate is not of a kind that suits it.

        The case must have no `corner`.
        """
        words, gates = self.words, self.words.gates
        inner = outer = self.admitted
        depth = min(ceil((settings.digits or 0) * log2(10)) + 1, tuning.MOST_STAIRCASE_BITS)
        for edge in self._edges:
            surely, maybe = self._staircases(edge, depth)
            inner, outer = gates.and_(inner, surely), gates.and_(outer, maybe)
        is_finite = words.simplest(words.candidate.is_finite, outer)
        measured_on = gates.and_(outer, is_finite)
        sign = self.operands[0].sign ^ self.operands[1].sign
        is_always_zero = words.simplest(words.candidate.is_zero, measured_on) == TRUE
        signs = (FALSE, TRUE) if is_always_zero else (sign,)
        if words.simplest(words.candidate.sign, gates.and_(measured_on, words.candidate.is_zero ^ 1)) not in signs:
            return {}
        shares = self._shares([inner, outer, gates.and_(inner, is_finite), measured_on], settings.max_nodes)
        counted, finite = Bounds(shares[0], shares[1]), Bounds(shares[2], shares[3])
        special = Bounds(counted.low - finite.low, counted.high - finite.high)
        found = {COUNTED: counted, FINITE: finite, NONZERO: finite, SPECIAL: special, ZERO_SIGNS: Bounds(0, 0)}
        if words.simplest(words.candidate.hidden_bit, measured_on) == TRUE:
            found[SLOPE] = Bounds(0, 0)
        for in_ulps in (False, True) if finite.high else ():
            if group := [name for name in metrics if (name in OF_ULPS) == in_ulps]:
                problem, unit = self._in_ulps(measured_on) if in_ulps else self._of_values(measured_on, sign)
                found |= self._answers(problem, group, unit, finite, engines, settings, add_witness)
        return found

    def _problem(self, formula: str, candidate: Value, condition: int) -> Problem:
        gates = self.words.gates
        built = build_formula(ExactGolden(formula), self._ports.inputs, None).circuit
        golden = Value.of_word(gates.include(built, gates.inputs), signed=False)
        return self.words.as_problem(golden, candidate, condition, self._ports)._replace(expression=formula)

    def _of_values(self, condition: int, sign: int) -> tuple[Problem, Exact]:
        """And the unit of its words."""
        words = self.words
        window = words.window(words.candidate, condition)
        own_exponent = self.exponent + 1 - self.format.least_exponent  # of a float whose last place is the formula's
        lowest = min(own_exponent, window.low) if window else own_exponent
        formula = f"({self.formula}) * {1 << own_exponent - lowest}" if lowest < own_exponent else self.formula
        problem = self._problem(formula, words.magnitude(words.candidate, window, lowest), condition)
        return problem, -words.unit_at(lowest) if sign else words.unit_at(lowest)

    def _in_ulps(self, condition: int) -> tuple[Problem, Exact]:
        """The golden's ordinal rises half as fast above the middle, which is the lower of two lines."""
        fraction_bits, do = self.format.fraction_bits, Operations(self.words.gates)
        pattern = Value.of_word(self.words.candidate.bits[:-1], signed=False)
        ordinal = do.subtract(pattern, constant(self.middle_exponent - 2 << fraction_bits))
        formula = f"min({self.formula} * 2, {self.formula} + {self.middle})"
        return self._problem(formula, do.multiply(ordinal, constant(2 * self.step)), condition), Fraction(
            1, 2 * self.step
        )

    def _answers(
        self,
        problem: Problem,
        metrics: Sequence[str],
        unit: Exact,
        finite: Bounds,
        engines: Engines,
        settings: Settings,
        add_witness: Callable[[int], None],
    ) -> dict[str, Bounds]:
        band = finite.high - finite.low
        helpers = [METRICS[name].worst_case for name in metrics if band] + ["mae"] * ("mse" in metrics)
        helpers = [name for name in dict.fromkeys(helpers) if name and name not in metrics]
        names, bounds = [*metrics, *helpers], dict[str, Bounds]()
        read_bits = len(self.words.gates.inputs_behind(*self.words.candidate.bits))
        settings = settings._replace(
            engine="classes" if read_bits <= tuning.QUICK_CLASS_BITS and not band else "linear"
        )
        for group, digits in ((metrics, settings.digits), (helpers, 1)):
            if group:
                answer = engines.answer(problem, list(map(measured, group)), settings._replace(digits=digits))
                bounds |= {name: answer.bounds[measured(name)] for name in group if measured(name) in answer.bounds}
                if answer.witness is not None:
                    add_witness(answer.witness)
        if len(bounds) < len(names):
            return {}
        bounds = {
            name: each.times(unit) if name in OF_ULPS else as_sum(name, each, unit, Bounds(1, 1))
            for name, each in bounds.items()
        }
        bounds = {name: self._rounded(name, bounds) for name in names}
        found = {}
        for name, (low, high, _) in bounds.items():
            row = METRICS[name]
            if row.is_worst:  # the worst input may lie in the band, and then may not count
                found[name] = Bounds(0 if band or name != "wcre" else low, floor(high) if row.in_ulps else high)
                continue
            doubt = band * bounds[row.worst_case].high ** (2 if row.is_squared else 1) if band else 0
            found[name] = Bounds(low * finite.high - doubt, high * finite.high + (doubt if row.is_signed else 0))
        return found

    def _rounded(self, metric: str, bounds: dict[str, Bounds]) -> Bounds:
        """From a metric against the formula to one against the golden."""
        row, (low, high, _) = METRICS[metric], bounds[metric]
        cut = 1 if self.operator == "/" else 0  # what the formula may lack of the exact result
        if row.is_relative:
            slack: Exact = Fraction(1, 2 << self.format.fraction_bits) + Fraction(4 * cut, self.middle)
            return Bounds(low * (1 - slack) - slack, high * (1 + slack) + slack)
        if row.in_ulps:  # below the smallest normal number, the formula counts steps that are half as long
            slack = (1 if self.middle_exponent == 1 else Fraction(1, 2)) + Fraction(cut, self.step)
        else:
            slack = (self.step + cut) * power_of_two(self.exponent)
        if row.is_squared:
            slack = 2 * slack * bounds["mae"].high + slack * slack
        return Bounds(low - slack, high + slack)
