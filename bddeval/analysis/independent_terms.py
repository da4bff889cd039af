"""Proves that both sides add their terms exactly. The error of the sum is then a sum of independent errors."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import output_at, wires
from bddeval.circuit.graph import FALSE, Circuit, bare
from bddeval.circuit.ports import Ports, Word
from bddeval.engines import table
from bddeval.errors import LimitError, TimeLimitError
from bddeval.question.pairing.totals import Summand, Total
from bddeval.question.value import Value, bits_for
from bddeval.solve import tuning
from bddeval.solve.measurement import Cost, Outcome
from bddeval.solve.problem import Problem
from bddeval.solve.settings import Settings
from bddeval.solve.solver import Solver
from bddeval.support.alarm import doing


class NotIndependent(Exception):
    """Its text is a clause that says why."""


class _Claim(NamedTuple):
    """That a term adds its own value, less an offset, to any sum."""

    gates: Builder
    wanted: Sequence[int]
    found: Sequence[int]
    offset: int
    is_in_range: int  # the literal for whether the sum so far may occur, and the next one fits the result


class Terms:
    """Measures one term, under the question's condition and weights. `cost` has all that was spent."""

    def __init__(self, total: Total, settings: Settings, deadline: float) -> None:
        self.total = total
        self.deadline = deadline
        self.cost = Cost.nothing()
        self.settings = settings._replace(bins=None, digits=None, estimate=False, samples=None)
        term = total.term
        plain = term.unmasked or term
        self._problem = Problem.of(plain.reference, term.signed, term.counted, term.weights)
        self._candidate = plain.candidate_frame.around(term.side.circuit)

    def measure(self, metrics: Sequence[str], bins: int | None = None) -> Outcome:
        return self._solve(self._problem, self._candidate, self.settings._replace(metrics=tuple(metrics), bins=bins))

    def worst(self, offset: int) -> tuple[int, int]:
        """The WCE of the sum, and the vector that reaches it if each term has it."""
        count = self.total.count
        if not offset:
            found = self.measure(["wce"])
            return count * int(found.metrics["wce"]), found.method.vector(found.witness or 0)
        gates, *words = self._problem.against(self._candidate).miter.opened()
        scaled = [
            arithmetic.weighted_sum(gates, [*((bit, count << place) for place, bit in enumerate(word)), (1, added)])
            for word, added in zip(words, (max(-offset, 0), max(offset, 0)), strict=True)
        ]
        width = max(map(len, scaled))
        found = self._distance(*(bare(gates.code(arithmetic.resize(word, width))) for word in scaled))
        return int(found.metrics["wce"]), found.method.vector(found.witness or 0)

    def offset(self) -> int:
        """The error of the sum, less the errors of its terms, which is the same for all inputs.

        It is not 0 where an accumulator starts with a bias. Raises NotIndependent if there is no such number.
        """
        if not self.total.is_independent:
            raise NotIndependent("the rows of a trace are not independent")
        candidate, golden = map(self._offset_of, reversed(self.total.sides))
        return (self.total.count - 1) * (golden - candidate)

    def _offset_of(self, side: Summand) -> int:
        offset = 0
        name = f"register {side.accumulator.feeding.register.word}" if side.accumulator else "the golden's sum"
        if side.accumulator:
            with doing(f"proving that {name} adds exactly"):
                claim = self._claim(side)
                if not claim or not (self._holds(claim, only_in_range=False) or self._holds(claim, only_in_range=True)):
                    raise NotIndependent(f"{name} is not proven to add exactly")
            offset = claim.offset

        def fits(least: int, most: int) -> bool:
            lowest, highest = _range_of_sums(least, most, self.total.count, offset)
            return side.range[0] <= lowest and highest <= side.range[1]

        gates = Builder(self.total.term.input_count)
        value = side.term(gates, gates.inputs)
        if not (fits(*side.term_range) or fits(*_range_by_structure(value)) or fits(*self._range(gates, value))):
            raise NotIndependent(f"{name} can overflow")
        return offset

    def _claim(self, side: Summand) -> _Claim | None:
        assert side.accumulator
        induction = side.accumulator.induction(side.frame.input_count, side.frame.sources, side.outputs)
        if induction is None:
            return None
        gates = induction.gates
        before, after = (side.value(gates, outputs) for outputs in (induction.before, induction.after))
        term = side.term(gates, gates.inputs[: side.frame.input_count])
        width = len(after.bits)
        at_zero = [output_at(bare(gates.code(value.bits)), 0) for value in (before, term, after)]
        offset = (at_zero[0] + at_zero[1] - at_zero[2] + (1 << width - 1)) % (1 << width) - (1 << width - 1)
        least, most = 2 * after.least - offset, 2 * after.most - offset
        wide = max(bits_for(min(least, -1), most), width + 1)
        added = arithmetic.add(gates, term.extended(wide), arithmetic.constant(-offset, wide))[:-1]
        wanted = arithmetic.add(gates, before.extended(wide), added)[:-1]
        so_far = _range_of_sums(*_range_by_structure(term), self.total.count - 1, offset)
        may_occur = _fits_width(gates, before.extended(wide), bits_for(*so_far), so_far[0] < 0)
        is_in_range = gates.and_(may_occur, _fits_width(gates, wanted, width, after.signed))
        return _Claim(gates, wanted[:width], after.bits, offset, is_in_range)

    def _holds(self, claim: _Claim, only_in_range: bool) -> bool:
        """One that saturates, or whose top bit is the last carry, adds exactly only in range, which is enough."""
        gates, wanted, found = claim.gates, claim.wanted, claim.found
        if only_in_range:
            wanted = arithmetic.choose(gates, claim.is_in_range, wanted, found)
        if list(wanted) == list(found):
            return True
        size = self.total.term.input_count
        state = Word("state", tuple(range(size, len(gates.inputs))), (), ())
        ports = Ports((*self._problem.reference.inputs, *([state] if state.positions else [])), ())
        problem, candidate = Problem.of(Circuit("", ports, gates.code(wanted))), bare(gates.code(found))
        for settings in self._ways_to_prove(size):
            try:
                outcome = Solver(problem, settings, table.ENGINES, {"wce": Fraction(0)}).solve(candidate, self.deadline)
                return outcome.metrics.get(settings.metrics[0]) == 0
            except TimeLimitError as error:
                error.partial, error.doing = None, "proving that the accumulator adds exactly"
                raise
            except LimitError:
                continue
        return False

    def _ways_to_prove(self, operand_bits: int) -> list[Settings]:
        """Synthesis may merge the sum into the multiplier's tree, where sweeping and the algebra can lose track of it.

        With the operands above the state, BDDs have one small adder for each product, however the gates lie.
        """
        engines = self.settings._replace(metrics=("wce",), status=None, progress=None)
        if operand_bits > tuning.MOST_OPERAND_BITS_ON_TOP:
            return [engines._replace(effort=tuning.EFFORT_BEFORE_ESTIMATING)]
        by_bdds = engines._replace(metrics=("er",), engine="bdd", order="declared", is_prescribed=True)
        return [engines._replace(effort=tuning.EFFORT_ON_ADDER), by_bdds]

    def _range(self, gates: Builder, value: Value) -> tuple[int, int]:
        """Over the inputs that count. The WCE against a constant tells how far a word gets from it."""
        *low, top = value.bits
        word, width = bare(gates.code([*low, top ^ value.signed])), len(value.bits)
        below_top, above_zero = (
            int(self._distance(word, wires(word.input_count, [bit] * width)).metrics["wce"]) for bit in (1, 0)
        )
        lowest = -(1 << width - 1) if value.signed else 0
        return lowest + (1 << width) - 1 - below_top, lowest + above_zero

    def _distance(self, golden: Circuit, candidate: Circuit) -> Outcome:
        reference = Circuit("", self._problem.reference.ports, golden.code)
        problem = Problem.of(reference, False, self._problem.condition, self._problem.weights)
        return self._solve(problem, candidate, self.settings._replace(metrics=("wce",)))

    def _solve(self, problem: Problem, candidate: Circuit, settings: Settings) -> Outcome:
        try:
            found = Solver(problem, settings, table.ENGINES).solve(candidate, self.deadline)
        except LimitError as error:
            error.partial = None  # it is of one term only
            raise
        self.cost.add(found.cost)
        return found


def _range_by_structure(value: Value) -> tuple[int, int]:
    """Without the top bits that are plainly 0, or copies of the sign."""
    shortest = arithmetic.shortest(value.extended(len(value.bits) + 1))
    word = Value.of_word(shortest[:-1], False) if shortest[-1] == FALSE else Value.of_word(shortest, True)
    return word.least, word.most


def _range_of_sums(least: int, most: int, count: int, offset: int) -> tuple[int, int]:
    """Of one term up to `count`, where each after the first adds its value less the offset."""
    ends = [terms * (value - offset) + offset for value in (least, most) for terms in (1, count)]
    return min(ends), max(ends)


def _fits_width(gates: Builder, bits: Sequence[int], width: int, signed: bool) -> int:
    """The literal for whether a number in two's complement keeps its value in a word of that width."""
    return arithmetic.equal(gates, arithmetic.resize(bits[:width], len(bits), signed), bits)
