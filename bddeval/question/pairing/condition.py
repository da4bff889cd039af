"""The logic of --where."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE, Circuit, bare
from bddeval.circuit.ports import Word, find_port
from bddeval.question.expression.compiler import Compiler
from bddeval.question.expression.operations import Operations, constant
from bddeval.question.expression.syntax import Flaw, Node, explained, parse
from bddeval.question.pairing.named import NamedInputs
from bddeval.question.question import Question
from bddeval.question.value import Value

FITS = "fits"


class Values(NamedTuple):
    """What `fits` compares."""

    golden: Callable[[Builder], Value]  # builds it on the shared inputs, without wrapping
    candidate: Value  # only its range counts


def _demands(node: Node) -> Iterator[Node]:
    """The parts that && joins."""
    if node.kind != "&&":
        yield node
        return
    for operand in node.operands:
        yield from _demands(operand)


def demands_fitting(where: str, ports: tuple[Word, ...]) -> bool:
    """Whether no input counts for which the golden would wrap."""
    with explained("--where ", where, ports):
        return any(part.kind == "name" and part.name == FITS for part in _demands(parse(where)))


def _fits(gates: Builder, values: Values) -> int:
    do, golden = Operations(gates), values.golden(gates)
    is_below = do.less(golden, constant(values.candidate.least)) if golden.least < values.candidate.least else FALSE
    is_above = do.less(constant(values.candidate.most), golden) if golden.most > values.candidate.most else FALSE
    return gates.or_(is_below, is_above) ^ 1


def _compiler(
    question: Question, named: NamedInputs, gates: Builder, words: list[Word], literals: list[int]
) -> Compiler:
    if not question.type:
        return Compiler(gates, words, literals, question.signed)
    from bddeval.question.expression.typed import TypedCompiler
    from bddeval.question.numbers.stated import by_positions, has_fractions

    return TypedCompiler(
        gates, words, literals, question.signed, by_positions(named.typed), has_fractions(question.type)
    )


def with_condition(
    question: Question, named: NamedInputs, input_count: int, values: Values, counted: Circuit | None, notes: list[str]
) -> Circuit | None:
    """Whether an input counts, given those that did before. None if all do."""
    text, gates = question.where or "", Builder(input_count)
    words, literals = list(named.words), list(named.sources)
    if FITS in text and not find_port(words, FITS):
        words.append(Word(FITS, (len(literals),), (), (FITS,)))
        literals.append(_fits(gates, values))
    compiler = _compiler(question, named, gates, words, literals)
    with explained("--where ", text, named.words):
        holds = compiler.is_true(parse(text))
        if holds == FALSE:
            raise Flaw("it holds for no input (check the range and the sign of each port, and any --tie)", 1)
    if causes := dict.fromkeys(hole.cause for hole in compiler.holes):
        notes.append(f"inputs for which --where {' or '.join(causes)} are left out")
    before = gates.include(counted, gates.inputs) if counted else []
    counts = gates.all([holds, *(hole.condition ^ 1 for hole in compiler.holes), *before])
    return None if counts == TRUE else bare(gates.code([counts]))
