"""Finds the formula that the golden computes. Ports and random inputs suggest it, and the gates prove it."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import product
from random import Random

from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import output_at
from bddeval.circuit.graph import bare
from bddeval.circuit.ports import Word, find_port
from bddeval.engines.cases.formula import FIRST, SECOND, WIDEST_OPERAND, Formula, Operand, Operation, Term
from bddeval.engines.cases.proving import widest_gap
from bddeval.question.expression.operations import TooLarge
from bddeval.question.expression.selection import positions_in
from bddeval.question.expression.syntax import Flaw, Node, parse
from bddeval.question.value import Form
from bddeval.solve.goal import Goal
from bddeval.solve.miter import Miter
from bddeval.solve.problem import Problem

_WIDEST_RESULT = 2 * WIDEST_OPERAND + 4
_LONGEST_SHIFT = 126
_LONGEST_EXPRESSION = 200  # in characters, which bounds the depth of its tree
_TRIALS = 12
_OPERATIONS = {
    "+": Operation.ADD,
    "-": Operation.SUBTRACT,
    "*": Operation.MULTIPLY,
    "/": Operation.DIVIDE,
    "isqrt": Operation.ROOT,
    "abs": Operation.ABSOLUTE,
    "min": Operation.MIN,
    "max": Operation.MAX,
}
_NONLINEAR_GUESSES = (
    Term.of(Operation.DIVIDE, FIRST, SECOND),
    Term.of(Operation.ROOT, FIRST),
    Term.of(Operation.MULTIPLY, FIRST, FIRST),
)


def guess(problem: Problem) -> Formula | None:
    """One that agrees with the golden on some random inputs."""
    inputs = problem.miter.input_count
    if inputs > 2 * WIDEST_OPERAND or problem.miter.width > _WIDEST_RESULT:
        return None
    random = Random(0)
    vectors = [random.getrandbits(inputs) for _ in range(_TRIALS)]
    trials = {vector: _golden_at(problem, vector) for vector in vectors}
    for formula in _guesses(problem):
        first, second = (operand.positions for operand in formula.operands)
        has_all_inputs = sorted([*first, *second]) == list(range(inputs))
        if has_all_inputs and max(len(first), len(second)) <= WIDEST_OPERAND and _agrees(formula, trials):
            return formula
    return None


def prove(formula: Formula, problem: Problem, goal: Goal | None = None) -> Generator[int, None, bool]:
    """Its gates are those of an exact golden. For a netlist, the other engines must show the two to be equal.

    They are asked only if there is a goal, whose limits they keep to.
    """
    gates = Builder(problem.miter.input_count)
    word = gates.include(problem.miter.golden, gates.inputs)
    try:
        value = formula.built(gates)
    except TooLarge:
        return False
    form = Form(problem.miter.width, problem.is_offset)
    yield len(gates.operands)
    if value.least < form.value_of(0) or value.most > form.value_of((1 << form.width) - 1):
        return False
    if form.plain(value) == word or goal is None:
        return form.plain(value) == word
    masked = problem._replace(miter=Miter(bare(gates.code(form.plain(value))), problem.miter.golden)).masked()
    return (yield from widest_gap(*masked.miter.sides, 0, goal)) == 0


def _golden_at(problem: Problem, vector: int) -> int:
    plain = output_at(problem.miter.golden, vector)
    return Form(problem.miter.width, problem.is_offset).value_of(plain)


def _agrees(formula: Formula, trials: dict[int, int]) -> bool:
    agreed = []
    for vector, value in trials.items():
        with suppress(ZeroDivisionError, ValueError):
            agreed.append(formula.term.value_at([operand.value_in(vector) for operand in formula.operands]) == value)
    return bool(agreed) and all(agreed)


def _guesses(problem: Problem) -> Iterator[Formula]:
    words = problem.reference.inputs
    if 0 < len(problem.expression) <= _LONGEST_EXPRESSION:
        with suppress(Flaw):
            yield _Translator(words).formula(parse(problem.expression), problem.miter.input_count)
    pairs = []
    if len(words) == 2:
        pairs = [(words[0].positions, words[1].positions), (words[1].positions, words[0].positions)]
    elif len(words) == 1:  # a format with no ports has the operands side by side
        whole = words[0].positions
        pairs = [(whole, ()), (whole[: len(whole) // 2], whole[len(whole) // 2 :])]
    for (first, second), signs in product(pairs, product((False, True), repeat=2)):
        operands = Operand(first, signs[0]), Operand(second, signs[1])
        yield from (Formula(operands, term) for term in (_interpolated(problem, operands), *_NONLINEAR_GUESSES))


def _interpolated(problem: Problem, operands: Sequence[Operand]) -> Term:
    """The bilinear function with the golden's values where each operand is 0 or 1."""
    at = [_golden_at(problem, operands[0].vector_of(a) | operands[1].vector_of(b)) for b in (0, 1) for a in (0, 1)]
    return Term.of_bilinear((at[0], at[1] - at[0], at[2] - at[0], at[3] - at[2] - at[1] + at[0]))


class _Translator:
    """From an expression's tree to a formula. Raises Flaw for what a formula cannot say."""

    def __init__(self, words: Sequence[Word]) -> None:
        self.words = words
        self.operands: list[Operand] = []

    def formula(self, node: Node, input_count: int) -> Formula:
        term = self._term(node)
        read = {position for operand in self.operands for position in operand.positions}
        rest = Operand(tuple(position for position in range(input_count) if position not in read))
        first, second, *_ = *self.operands, rest, Operand(())
        return Formula((first, second), term)

    def _term(self, node: Node) -> Term:
        if node.kind == "number":
            return Term(Operation.NUMBER, (), node.number)
        if node.kind == "negate":
            return Term.of(Operation.SUBTRACT, 0, self._term(node.operands[0]))
        if node.kind in ("<<", ">>"):
            value, amount = node.operands
            if amount.kind != "number" or amount.number > _LONGEST_SHIFT:
                raise Flaw("the shift is not by a small number", node.column)
            if node.kind == "<<":
                return Term.of(Operation.MULTIPLY, self._term(value), 1 << amount.number)
            return Term.of(Operation.SHIFT_DOWN, self._term(value), amount.number)
        if operation := _OPERATIONS.get(node.name if node.kind == "call" else node.kind):
            parts = [self._term(part) for part in node.operands]
            if len(parts) == 1:
                return Term.of(operation, *parts)
            return reduce(lambda left, right: Term.of(operation, left, right), parts)
        return self._operand(node)

    def _operand(self, node: Node) -> Term:
        if node.kind == "call" and node.name in ("signed", "unsigned"):
            operand = Operand(tuple(positions_in(self.words, node.operands[0])), node.name == "signed")
        else:
            port = find_port(self.words, node.name) if node.kind == "name" else None
            operand = Operand(tuple(positions_in(self.words, node)), bool(port and port.signed))
        if operand not in self.operands:
            self.operands.append(operand)
        if len(self.operands) > 2:
            raise Flaw("there are over two operands", node.column)
        return (FIRST, SECOND)[self.operands.index(operand)]
