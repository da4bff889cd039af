"""A golden that is proven to be the product of two operands, whose gates the simulator then makes to suit itself."""

from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import Circuit, bare
from bddeval.kernel import _kernel
from bddeval.solve import tuning
from bddeval.solve.problem import Problem
from bddeval.solve.steps import finish_within

_Operand = tuple[tuple[int, ...], bool]  # its inputs, lowest bit first, and whether it is signed
_WIDEST_WORD = 64


class Product(NamedTuple):
    """As kernel/simulation/product.hpp has it."""

    first: _Operand
    second: _Operand
    width: int
    is_denominator: bool

    def golden(self, problem: Problem) -> Circuit:
        """The masked golden, as a circuit that reads the problem's inputs and then the product's bits."""
        gates = Builder(problem.miter.input_count + self.width)
        *signals, top = gates.inputs
        signals.append(top ^ problem.is_offset)
        mask = problem.mask()
        return bare(gates.code(gates.include(mask.reader, signals) if mask else signals[-self.width :]))

    def is_nonzero(self, gates: Builder, condition: Circuit | None) -> int:
        """Whether an input counts and its product is not 0, without the product's bits."""
        operands = [[gates.inputs[position] for position in positions] for positions, _ in (self.first, self.second)]
        counts = gates.include(condition, gates.inputs[: condition.input_count]) if condition else []
        return gates.all([*map(gates.any, operands), *counts])


def product_of(problem: Problem, has_ratios: bool) -> Product | None:
    """Only if every input is to be tried, and they are so many that it pays."""
    miter = problem.miter
    if problem.weights or miter.input_count < tuning.LEAST_INPUTS_FOR_PRODUCT or miter.width > _WIDEST_WORD:
        return None
    from bddeval.engines.cases.golden import guess, prove

    formula = guess(problem)
    if not formula or formula.term.bilinear() != (0, 0, 0, 1) or not finish_within(prove(formula, problem)):
        return None
    first, second = formula.operands
    fills_vectors = min(len(first.positions), len(second.positions)) >= _kernel.VECTOR_INPUTS
    return Product(first, second, miter.width, has_ratios and fills_vectors)
