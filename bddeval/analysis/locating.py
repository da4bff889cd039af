"""Where a circuit errs: the error rate of each output bit, and the mean error over the two operands."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import inf
from time import monotonic
from typing import Any, NamedTuple

from bddeval.analysis.evaluator import Evaluator
from bddeval.analysis.plan import nothing_counts
from bddeval.analysis.result import notes_on, warnings_on
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import input_literals, rewired, wires
from bddeval.circuit.graph import FALSE, Circuit, bare
from bddeval.circuit.ports import Word
from bddeval.engines import table
from bddeval.errors import LimitError, PairingError, StrictError, TimeLimitError, UsageError
from bddeval.metrics import METRICS
from bddeval.question.numbers.fields import Fields
from bddeval.question.numbers.formats import FixedPoint, power_of_two
from bddeval.question.pairing import Pairing
from bddeval.question.pairing.recoding import in_ulps, with_own_bits
from bddeval.question.question import Golden
from bddeval.solve.miter import Miter
from bddeval.solve.problem import Problem
from bddeval.solve.solver import Solver
from bddeval.support.alarm import alarm
from bddeval.support.numbers import Exact
from bddeval.weights.model import Weights

FINE_BITS, SMALL_BITS, COARSE_BITS = 8, 6, 4  # of each operand, that choose a cell
MOST_ENUMERATED = 1 << 25
MOST_ENUMERATED_FOR_SMALL = 1 << 16  # past this, BDDs give a coarse map sooner, where they are small
_WIDEST_FLOAT = 900


class Axis(NamedTuple):
    """An operand, whose top bits choose the cell. Cells run from its least value."""

    name: str
    positions: Sequence[int]  # among the shared inputs, lowest first
    signed: bool
    cell_bits: int
    unit: Exact = 1  # what a step of the operand is worth, in fixed point

    @property
    def cells(self) -> int:
        return 1 << self.cell_bits

    @property
    def least(self) -> int:
        return -(self.signed << len(self.positions) - 1)

    @property
    def step(self) -> int:
        return 1 << len(self.positions) - self.cell_bits

    def held(self, cell: int) -> dict[int, int]:
        pattern = cell ^ self.signed * self.cells // 2
        return {position: pattern >> bit & 1 for bit, position in enumerate(self.positions[-self.cell_bits :])}


class ErrorMap(NamedTuple):
    rows: Axis
    columns: Axis
    means: Any  # a NumPy array of the mean absolute error in each cell, as floats; NaN where no input occurs


class _Words(NamedTuple):
    """Both are 0 where an input does not count."""

    golden: Circuit
    candidate: Circuit
    counted: Circuit | None


class Locator:
    """`progress` is called with the share that is done."""

    def __init__(
        self, golden: Golden, candidate: Circuit, progress: Callable[[float], None] | None = None, **options: Any
    ) -> None:
        self.evaluator = Evaluator(golden, ["mae"], **options)
        if self.evaluator.question.each_word:
            raise UsageError("errors are located in one word. Choose it with --outputs, and leave out --each-word.")
        if self.evaluator.settings.estimate:
            raise UsageError("errors are located exactly, never by an estimate. Leave out --engine sample.")
        try:
            self.pairing = self.evaluator.pairing(candidate)
        except PairingError:  # the bits need no number
            self.evaluator = Evaluator(golden, ["er"], **options | self.evaluator.question.data())
            self.pairing = self.evaluator.pairing(candidate)
        self.candidate = self.pairing.side.circuit
        self.notes = notes_on(self.pairing, self.candidate)
        self.warnings = warnings_on(self.pairing, self.candidate)
        self._is_strict = options.get("strict")
        if self._is_strict:
            StrictError.refuse(self.warnings)
        self._units = self.pairing.units
        if self.pairing.total:
            with alarm(self.evaluator.settings.timeout, "unrolling the sum"):
                self.pairing = self.pairing.total.unrolled
            self.candidate = self.pairing.side.circuit
        self._whole = Problem.of((self.pairing.unmasked or self.pairing).reference)  # its order serves every part
        self._deadline = monotonic() + (self.evaluator.settings.timeout or inf)
        self.progress = progress or (lambda done: None)

    @property
    def has_map(self) -> bool:
        return self.pairing.input_count > 1 and self.pairing.is_number

    @property
    def bit_names(self) -> list[str]:
        """As the candidate has them. A bit that only the golden has, or that --value makes, has none."""
        units = self._units
        names = [label for word in self.pairing.candidate_words for label in word.labels]
        names = [""] * (units.spare_places if units else 0) + names
        sign = [names.pop()] if with_own_bits(self.pairing) is not self.pairing else []
        return names + [""] * (self.pairing.width - len(names) - len(sign)) + sign

    @property
    def map_title(self) -> str:
        return METRICS["mulp" if self.pairing.floating else "mae"].title

    def _words(self, pairing: Pairing) -> _Words:
        """Of this pairing, or of one with other plain words. A result that is infinite or NaN does not count."""
        words = _Words(pairing.reference, pairing.candidate_frame.around(self.candidate), pairing.counted)
        if not (format := self.pairing.floating):
            return words
        gates = Builder(pairing.input_count)
        patterns = self.pairing.reference, self.pairing.candidate_frame.around(self.candidate)
        demands = [Fields(gates, format, gates.include(side, gates.inputs)).is_finite for side in patterns]
        counts = gates.all([*demands, *(gates.include(words.counted, gates.inputs) if words.counted else ())])
        masked = ([gates.and_(bit, counts) for bit in gates.include(side, gates.inputs)] for side in words[:2])
        golden, candidate, counted = (bare(gates.code(bits)) for bits in (*masked, [counts]))
        return _Words(golden, candidate, counted)

    def _mean(self, metric: str, golden: Circuit, candidate: Circuit, weights: Weights | None) -> Fraction:
        settings = self.evaluator.settings._replace(metrics=(metric,), digits=None)
        solver = Solver(self._whole._replace(miter=Miter(golden, golden), weights=weights), settings, table.ENGINES)
        try:
            return Fraction(solver.solve(candidate, self._deadline).metrics[metric])
        except LimitError as error:
            error.partial = None  # it is of one part only
            raise self.evaluator.explain(error) from None

    def _counted_share(self, counted: Circuit | None, weights: Weights | None) -> Fraction:
        if counted is None:
            return Fraction(1)
        return self._mean("mae", wires(counted.input_count, [FALSE]), counted, weights)

    def bit_error_rates(self) -> list[Fraction]:
        """Lowest bit first."""
        if self.pairing.floating and (tallied := self._tallied_rates()):
            return tallied
        *sides, counted = self._words(with_own_bits(self.pairing))
        share = self._counted_share(counted, self.pairing.weights)
        if not share:
            raise nothing_counts(self.pairing)
        gates = Builder(self.pairing.input_count)
        words = [gates.include(side, gates.inputs) for side in filter(None, sides)]
        rates = []
        for bit, (f, g) in enumerate(zip(*words, strict=True)):
            self.progress(bit / self.pairing.width)
            golden, candidate = (bare(gates.code([literal])) for literal in (f, g))
            rate = Fraction(0) if f == g else self._mean("er", golden, candidate, self.pairing.weights)
            rates.append(rate / share)
        return rates

    def _tallied_rates(self) -> list[Fraction] | None:
        from bddeval.analysis.float_plan import FloatPlan

        plan = FloatPlan(self.pairing, self.evaluator.settings._replace(progress=self.progress), counts_bits=True)
        try:
            rates, remarks = plan.bit_error_rates(self.candidate, self._deadline)
        except LimitError as error:
            raise self.evaluator.explain(error) from None
        self.notes = list(dict.fromkeys([*self.notes, *remarks.notes]))
        self.warnings = list(dict.fromkeys([*self.warnings, *remarks.warnings]))
        StrictError.refuse(self.warnings if self._is_strict else [])
        return rates

    def _axes(self, cell_bits: int, low_bits: int | None) -> Iterator[Axis]:
        """The two widest operands, or the halves of a lone one, without their held bits."""
        words: Sequence[Word] = self._whole.reference.inputs
        if len(words) == 1 and words[0].width > 1:
            half = words[0].width // 2
            parts = ("low", words[0].positions[:half]), ("high", words[0].positions[half:])
            words = [Word(f"{name} half of {words[0].name}", part, (), (), words[0].signed) for name, part in parts]
        declared = {word.name: word.labels for word in self.pairing.golden.inputs}
        stated = self.pairing.question.signed
        formats = {each.sources: each.format for each in self._units.inputs} if self._units else {}
        widest = sorted(words, key=lambda word: -word.width)[:2]
        for word in sorted(widest, key=words.index):
            labels = declared.get(word.name, word.labels)
            keeps_top_bit = word.width > 1 and word.labels[-1:] == labels[-1:]
            signed = keeps_top_bit and word.is_signed_if(stated)
            name = word.name if word.labels == labels else str(word)
            axis = Axis(name, word.positions, signed, min(cell_bits, word.width))
            format = formats.get(tuple(2 * position + 2 for position in word.positions))
            if isinstance(format, FixedPoint):
                axis = axis._replace(signed=format.signed, unit=power_of_two(-format.fraction_bits))
            elif format:
                axis = axis._replace(name=f"bit pattern of {name}", signed=False)
            if low_bits and low_bits < word.width:
                axis = Axis(
                    f"low {low_bits} bits of {name}", word.positions[:low_bits], False, min(cell_bits, low_bits)
                )
            yield axis

    def error_map(self, is_small: bool = False, low_bits: int | None = None) -> ErrorMap:
        """Every input that occurs is in it. Where they are too many to list, the engines measure fewer cells.

        A small map has fewer cells, and comes sooner. With `low_bits`, the axes are only those bits of each operand.
        """
        import numpy

        from bddeval.analysis.binning import mean_errors

        if not self.has_map:
            raise UsageError("a heat map needs two operands that are not held, and outputs that form a number.")
        weights = self.pairing.weights or Weights(self.pairing.input_count)
        if self.pairing.width > _WIDEST_FLOAT:
            problem = f"a heat map holds floats, so it takes outputs of at most {_WIDEST_FLOAT} bits"
            raise UsageError(f"{problem}. Leave out --plot.")
        words = self._words(in_ulps(self.pairing))
        unit = float(self._units.factor("mae")) if self._units and not self._units.floating else 1
        is_many = weights.rows > (MOST_ENUMERATED_FOR_SMALL if is_small else MOST_ENUMERATED)
        suits_bdds = is_many and not self.pairing.weights and self._has_small_bdds(words)
        if not suits_bdds and (weights.rows <= MOST_ENUMERATED or (not weights.chances and len(weights.listed) == 1)):
            rows, columns = self._axes(SMALL_BITS if is_small else FINE_BITS, low_bits)
            bits = [*columns.positions[-columns.cell_bits :], *rows.positions[-rows.cell_bits :]]
            means = unit * mean_errors(*words, weights, bits, self._poll)
            by_pattern = means.reshape(rows.cells, columns.cells)
            return ErrorMap(
                rows, columns, numpy.roll(by_pattern, [a.signed * a.cells // 2 for a in (rows, columns)], (0, 1))
            )
        rows, columns = self._axes(COARSE_BITS, low_bits)
        means = numpy.full((rows.cells, columns.cells), numpy.nan)
        for done, (row, column) in enumerate(numpy.ndindex(means.shape)):
            self.progress(done / means.size)
            mean = self._mean_of_cell(words, rows.held(row) | columns.held(column), None if suits_bdds else weights)
            if mean is not None:
                means[row, column] = unit * float(mean)
        return ErrorMap(rows, columns, means)

    def _has_small_bdds(self, words: _Words) -> bool:
        settings = self.evaluator.settings._replace(metrics=("mae",), effort=0)  # the fast path alone
        solver = Solver(self._whole._replace(miter=Miter(words.golden, words.golden)), settings, table.ENGINES)
        try:
            return solver.solve(words.candidate, self._deadline).method.engine == "bdd"
        except LimitError:
            return False

    def _mean_of_cell(self, words: _Words, held: dict[int, int], weights: Weights | None) -> Fraction | None:
        """None if no input occurs in it. With no weights the held bits become constants, which suits BDDs."""
        if weights is None:
            count = self.pairing.input_count
            sources = [held.get(position, literal) for position, literal in enumerate(input_literals(count))]
            golden, candidate = (rewired(side, count, sources) for side in words[:2])
            words = _Words(golden, candidate, words.counted and rewired(words.counted, count, sources))
        elif not (weights := weights.given(held)):
            return None
        share = self._counted_share(words.counted, weights)
        return self._mean("mae", words.golden, words.candidate, weights) / share if share else None

    def _poll(self, done: float) -> None:
        if monotonic() > self._deadline:
            raise self.evaluator.explain(TimeLimitError())
        self.progress(done)


def bit_error_rates(golden: Golden, candidate: Circuit, **options: Any) -> list[Fraction]:
    """The exact share of inputs for which each output bit is wrong, lowest bit first."""
    return Locator(golden, candidate, **options).bit_error_rates()


def error_map(golden: Golden, candidate: Circuit, **options: Any) -> ErrorMap:
    """The mean absolute error over the two operands."""
    return Locator(golden, candidate, **options).error_map()
