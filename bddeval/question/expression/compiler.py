"""A tree to gates."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE, number
from bddeval.circuit.ports import Word, find_port
from bddeval.question.expression.operations import Operations, TooLarge, constant, require_width, truth
from bddeval.question.expression.selection import ranks_of
from bddeval.question.expression.syntax import Flaw, Node
from bddeval.question.value import Value

FUNCTIONS = ("signed", "unsigned", "abs", "min", "max", "isqrt", "reverse")

_ARITHMETIC: dict[str, Callable[[Operations, Value, Value], Value]] = {
    "+": Operations.add,
    "-": Operations.subtract,
    "*": Operations.multiply,
    "/": Operations.divide,
    "%": Operations.remainder,
    "<<": Operations.shift_left,
    ">>": Operations.shift_right,
    "&": Operations.and_,
    "|": Operations.or_,
    "^": Operations.xor,
}
_COMPARISONS: dict[str, Callable[[Operations, Value, Value], int]] = {
    "<": lambda do, a, b: do.less(a, b),
    ">": lambda do, a, b: do.less(b, a),
    "<=": lambda do, a, b: do.less(b, a) ^ 1,
    ">=": lambda do, a, b: do.less(a, b) ^ 1,
    "==": lambda do, a, b: do.equal(a, b),
    "!=": lambda do, a, b: do.equal(a, b) ^ 1,
}


class Term(NamedTuple):
    value: Value
    is_sized: bool = False  # its number of bits means something, as a port's does


class Hole(NamedTuple):
    """Inputs for which an expression has no value."""

    condition: int
    cause: str
    column: int


class Compiler:
    """`literals` drive the positions of `ports`. `signed` of None takes each port as it is declared."""

    functions: tuple[str, ...] = FUNCTIONS

    def __init__(self, gates: Builder, ports: Sequence[Word], literals: Sequence[int], signed: bool | None) -> None:
        self.gates = gates
        self.do = Operations(gates)
        self.ports = ports
        self.literals = literals
        self.signed = signed
        self.holes: list[Hole] = []
        self.read: set[int] = set()  # the positions that the expression names
        self._guard = TRUE  # the inputs that reach the part at hand, past any ?:, && and ||

    def value(self, node: Node) -> Value:
        return self._term(node).value

    def is_true(self, node: Node) -> int:
        return self.do.is_true(self.value(node))

    def refuse_holes(self) -> None:
        """For a side's value, which every output must give."""
        for hole in self.holes:
            raise Flaw(f"some outputs give no value, as it {hole.cause} (guard it, as in y ? x / y : 0)", hole.column)

    def _term(self, node: Node) -> Term:
        try:
            self.do.require_room(0)
            return self._build(node)
        except TooLarge as error:
            raise Flaw(str(error), node.column) from None

    def _build(self, node: Node) -> Term:
        match node.kind:
            case "number":
                return Term(constant(node.number, node.size), node.size is not None)
            case "decimal":
                raise Flaw("numbers are whole (write x * 3 / 4, or give the ports a --type)", node.column, True)
            case "name":
                return self._port(node)
            case "slice":
                return self._slice(node)
            case "call":
                return self._call(node)
            case "concat":
                parts = [self._bits(part) for part in reversed(node.operands)]
                require_width(sum(map(len, parts)))
                return _word([bit for part in parts for bit in part])
            case "repeat":
                count, bits = self._constant(node.operands[0]), self._bits(node.operands[1])
                if count < 1:
                    raise Flaw("the count must be at least 1", node.operands[0].column)
                require_width(count * len(bits))
                return _word(bits * count)
            case "negate":
                return Term(self.do.subtract(constant(0), self.value(node.operands[0])))
            case "!" | "&&" | "||" | "?":
                return self._logical(node)
        return self._binary(node)

    def _binary(self, node: Node) -> Term:
        a, b = self.value(node.operands[0]), self.value(node.operands[1])
        if node.kind in _COMPARISONS:
            return Term(truth(_COMPARISONS[node.kind](self.do, a, b)), is_sized=True)
        if node.kind in ("/", "%"):
            self._hole(self.do.is_true(b) ^ 1, "divides by zero", node)
        if node.kind in ("<<", ">>"):
            self._hole(self.do.is_negative(b), "shifts by a negative amount", node)
        return Term(_ARITHMETIC[node.kind](self.do, a, b))

    def _logical(self, node: Node) -> Term:
        first = self.is_true(node.operands[0])
        if node.kind == "?":
            with self.guarded(first):
                one = self.value(node.operands[1])
            with self.guarded(first ^ 1):
                zero = self.value(node.operands[2])
            return Term(self.do.choose(first, one, zero))
        if node.kind == "!":
            result = first ^ 1
        elif node.kind == "&&":
            with self.guarded(first):
                result = self.gates.and_(first, self.is_true(node.operands[1]))
        else:
            with self.guarded(first ^ 1):
                result = self.gates.or_(first, self.is_true(node.operands[1]))
        return Term(truth(result), is_sized=True)

    @contextmanager
    def guarded(self, condition: int) -> Iterator[None]:
        outer = self._guard
        self._guard = self.gates.and_(outer, condition)
        yield
        self._guard = outer

    def _hole(self, condition: int, cause: str, node: Node) -> None:
        if (reached := self.gates.and_(self._guard, condition)) != FALSE:
            self.holes.append(Hole(reached, cause, node.column))

    def check_call(self, node: Node) -> None:
        name = node.name
        if name not in self.functions:
            raise Flaw(f"there is no function {name}, only {', '.join(self.functions)}", node.column, is_syntax=True)
        takes_many = name in ("min", "max")
        if takes_many != (len(node.operands) > 1):
            raise Flaw(f"{name} takes {'two or more values' if takes_many else 'one value'}", node.column, True)

    def _call(self, node: Node) -> Term:
        self.check_call(node)
        name = node.name
        if name in ("signed", "unsigned", "reverse"):
            bits = self._bits(node.operands[0])
            return _word(bits[::-1] if name == "reverse" else bits, signed=name == "signed")
        values = [self.value(operand) for operand in node.operands]
        if name in ("min", "max"):
            pick = self.do.smaller if name == "min" else self.do.larger
            self.do.require_room(len(values) * max(len(value.bits) for value in values))
            return Term(reduce(pick, values))
        if name == "abs":
            return Term(self.do.absolute(values[0]))
        self._hole(self.do.is_negative(values[0]), "takes the root of a negative number", node)
        return Term(self.do.square_root(values[0]))

    def _find(self, name: str, column: int) -> Word:
        word = find_port(self.ports, name)
        if word is None:
            raise Flaw(f"there is no port {name}", column)
        self.read.update(word.positions)
        return word

    def _port(self, node: Node) -> Term:
        word = self._find(node.name, node.column)
        if word.has_gaps:
            raise Flaw(f"some bits of {word} are missing (name the bits, as in {{x3, 0b0, x1, x0}})", node.column)
        return _word([self.literals[position] for position in word.positions], word.is_signed_if(self.signed))

    def _slice(self, node: Node) -> Term:
        whole, top, lowest = node.operands[0], self._constant(node.operands[1]), self._constant(node.operands[2])
        if whole.kind != "name":
            if not 0 <= lowest <= top:
                raise Flaw("a slice of a value runs down to bit 0 at the lowest, as in [7:0]", node.column)
            return _word(self.value(whole).extended(require_width(top + 1))[lowest:])
        label = f"{whole.name}[{top}]" if top == lowest and abs(top) < 1 << 32 else ""
        if not find_port(self.ports, whole.name) and find_port(self.ports, label):  # a lone bit with an index
            return self._port(whole._replace(name=label))
        word = self._find(whole.name, whole.column)
        ranks = ranks_of(word, top, lowest, node.column)
        if len(ranks) != abs(top - lowest) + 1:
            raise Flaw(f"some bits of this slice are missing from {word}", node.column)
        return _word([self.literals[word.positions[rank]] for rank in ranks])

    def _bits(self, node: Node) -> list[int]:
        term = self._term(node)
        if not term.is_sized:
            raise Flaw("this value has no width (give it one with a slice, as in (x + y)[8:0])", node.column)
        return list(term.value.bits)

    def _constant(self, node: Node) -> int:
        holes, value = len(self.holes), self.value(node)
        if max(value.bits) > TRUE or len(self.holes) > holes:
            raise Flaw("a constant must come here (x >> n & 1 picks a bit that varies)", node.column)
        return number(value.bits, value.signed)


def _word(bits: Sequence[int], signed: bool = False) -> Term:
    return Term(Value.of_word(bits, signed), is_sized=True)
