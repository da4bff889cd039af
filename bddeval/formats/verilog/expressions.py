"""Expressions, with the width and sign rules of IEEE 1364-2005, section 5.4 and 5.5.

The standard takes two passes: an expression's own width and sign come up from its leaves, and the final ones
go back down. `typed` is the first pass, and the `build` that it returns is the second.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

from pyverilog.vparser import ast

from bddeval.circuit.arithmetic import Bits, choose, invert, resize
from bddeval.circuit.graph import FALSE, TRUE, number
from bddeval.circuit.netlist import FLOATING, UNKNOWN, Netlist, Place
from bddeval.formats.verilog import literals, reals, selection
from bddeval.formats.verilog.limits import Budget, require_width
from bddeval.formats.verilog.operators import Operators, is_constant
from bddeval.formats.verilog.references import Selection, not_a_value, select
from bddeval.formats.verilog.scope import Scope, Signal, Value
from bddeval.formats.verilog.shapes import Shape
from bddeval.formats.verilog.syntax import Expression, kind_of, not_constant, refusal
from bddeval.formats.verilog.typed import Typed, operand


def _integral(value: Typed, node: Expression) -> Typed:
    if value.real:
        raise refusal("a real number has no bits to work on", node, "Make it an integer first, as with $rtoi.")
    return value


def of_shape(shape: Shape, compute: Callable[[], Bits], place: Place) -> Typed:
    if shape.is_real:
        return reals.real(lambda: reals.unpacked(compute(), place))
    return operand(shape.width, shape.signed, compute)


def _on_reals(node: Expression, *operands: Typed) -> Typed:
    if holds := reals.COMPARISONS.get(kind_of(node)):
        return reals.compared(holds, operands[0], operands[1], node.lineno)
    if kind_of(node) not in reals.OPERATORS:
        _integral(next(value for value in operands if value.real), node)
    return reals.applied(reals.OPERATORS[kind_of(node)], operands, node.lineno)


class Expressions(ABC):
    def __init__(self, netlist: Netlist, budget: Budget) -> None:
        self.netlist, self.budget, self.operators = netlist, budget, Operators(netlist, budget)

    @abstractmethod
    def current(self, signal: Signal) -> Bits:
        """The signal's bits at this point of a procedure."""

    @abstractmethod
    def call(self, node: Expression, scope: Scope) -> Typed:
        """Of a function, a system function or a cast."""

    @abstractmethod
    def function_result(self, node: Expression, scope: Scope) -> tuple[Shape, Callable[[], Bits]]: ...

    def typed(self, node: Expression, scope: Scope) -> Typed:
        result: Typed = _HANDLERS[type(node).__name__](self, node, scope)
        if result.width > 64:
            require_width(result.width, node.lineno)
        self.budget.spend(1 + (result.width >> 5), node.lineno)
        return result

    def value(self, node: Expression, scope: Scope) -> Value:
        return self.sized(node, scope).value()

    def truth(self, node: Expression, scope: Scope) -> int:
        value = self._number(node, scope)
        return int(value.real() != 0) if value.real else self.netlist.any(value.value().bits)

    def constant(self, node: Expression, scope: Scope) -> Value:
        value = self._number(node, scope).value()
        if not is_constant(value.bits):
            raise not_constant(node)
        return value

    def integer(self, node: Expression, scope: Scope) -> int:
        value = number(*self.constant(node, scope))
        if value.bit_length() > 64:
            raise refusal("this size or index is beyond 64 bits", node, "Check the parameters.")
        return value

    def sized(self, node: Expression, scope: Scope) -> Typed:
        return _integral(self._number(node, scope), node)

    def _number(self, node: Expression, scope: Scope) -> Typed:
        """It may be real."""
        result = self.typed(node, scope)
        if not result.width:
            raise refusal("this value has no bits", node, "A replication by 0 needs other parts beside it.")
        return result

    def _reference(self, node: Expression, scope: Scope) -> Typed:
        part = select(self, node, scope)
        if part.shape.is_unpacked:
            raise not_a_value(part, node)
        return of_shape(part.shape, lambda: self.read(part, node.lineno), node.lineno)

    def read(self, part: Selection, place: Place) -> Bits:
        def outside(count: int) -> list[int]:
            return self.netlist.unknowns(count, place)

        return selection.read(self.netlist, self.current(part.signal), part.steps(), outside)

    def _literal(self, node: Expression, scope: Scope) -> Typed:
        if kind_of(node) == "FloatConst":
            return reals.literal(node.value, node.lineno)
        is_text = kind_of(node) == "StringConst"
        literal = literals.string_literal(node.value) if is_text else literals.number_literal(node.value, node.lineno)

        def build(width: int, signed: bool) -> Bits:
            bits = literal.bits if width == len(literal.bits) else resize(literal.bits, width, signed or literal.fills)
            return self.with_unknowns(bits, node.lineno) if literal.has_unknowns else bits

        return Typed(len(literal.bits), literal.signed, build)

    def with_unknowns(self, bits: Bits, place: Place) -> list[int]:
        """Gives each x and z of a literal its node."""
        return [self.netlist.unknowns(1, place, literals.KINDS[bit])[0] if bit < 0 else bit for bit in bits]

    def _concatenation(self, node: Expression, scope: Scope) -> Typed:
        parts = [_integral(self.typed(part, scope), node) for part in reversed(node.list)]
        return operand(sum(p.width for p in parts), False, lambda: [bit for p in parts for bit in p.value().bits])

    def _replication(self, node: Expression, scope: Scope) -> Typed:
        times, part = self.integer(node.times, scope), self.typed(node.value, scope)
        if times < 0:
            raise refusal("this replication count is negative", node, "Check the parameters.")
        require_width(times, node.lineno)
        return operand(times * part.width, False, lambda: list(part.value().bits) * times if times else [])

    def _unary(self, node: Expression, scope: Scope) -> Typed:
        inner = self._number(node.right, scope)
        if inner.real:
            return _on_reals(node, inner)

        def build(width: int, signed: bool) -> Bits:
            bits = inner.build(width, signed)
            if kind_of(node) == "Unot":
                return invert(bits)
            return self.operators.binary("Minus", [FALSE] * width, bits, signed, node.lineno)

        return Typed(inner.width, inner.signed, build)

    def _reduction(self, node: Expression, scope: Scope) -> Typed:
        kind, gates, inner = kind_of(node), self.netlist, self._number(node.right, scope)
        if inner.real and kind == "Ulnot":
            return operand(1, False, lambda: [self.truth(node.right, scope) ^ 1])
        _integral(inner, node)
        reduce = gates.all if kind in ("Uand", "Unand") else gates.parity if kind in ("Uxor", "Uxnor") else gates.any
        return operand(1, False, lambda: [reduce(inner.value().bits) ^ (kind not in ("Uand", "Uor", "Uxor"))])

    def _binary(self, node: Expression, scope: Scope) -> Typed:
        left, right = self._number(node.left, scope), self._number(node.right, scope)
        if left.real or right.real:
            return _on_reals(node, left, right)

        def build(width: int, signed: bool) -> Bits:
            self.budget.spend(width >> 4, node.lineno)
            a, b = left.build(width, signed), right.build(width, signed)
            return self.operators.binary(kind_of(node), a, b, signed, node.lineno)

        return Typed(max(left.width, right.width), left.signed and right.signed, build)

    def _shift_or_power(self, node: Expression, scope: Scope) -> Typed:
        left, right = self._number(node.left, scope), self._number(node.right, scope)
        if left.real or right.real:
            return _on_reals(node, left, right)

        def build(width: int, signed: bool) -> Bits:
            self.budget.spend(width >> 4, node.lineno)
            if kind_of(node) == "Power":
                return self.operators.power(left.build(width, signed), right.value(), signed, node.lineno)
            return self.operators.shift(kind_of(node), left.build(width, signed), right.value().bits, signed)

        return Typed(left.width, left.signed, build)

    def _comparison(self, node: Expression, scope: Scope) -> Typed:
        left, right = self._number(node.left, scope), self._number(node.right, scope)
        if left.real or right.real:
            return _on_reals(node, left, right)
        width, signed = max(left.width, right.width), left.signed and right.signed

        def compute() -> Bits:
            a, b = left.build(width, signed), right.build(width, signed)
            if kind_of(node) in ("Eql", "NotEql") and (self.has_unknowns(a) or self.has_unknowns(b)):
                return [self.identical(a, b) ^ (kind_of(node) == "NotEql")]
            return [self.operators.compare(kind_of(node), a, b, signed)]

        return operand(1, False, compute)

    def _inside(self, node: Expression, scope: Scope) -> Typed:
        gates, place = self.netlist, node.lineno

        def holds(choice: Expression) -> int:
            if type(choice) is tuple:
                tests = (
                    ast.GreaterEq(node.value, choice[0], lineno=place),
                    ast.LessEq(node.value, choice[1], lineno=place),
                )
                return gates.all(self.truth(test, scope) for test in tests)
            left, right = self.sized(node.value, scope), self.sized(choice, scope)
            a, b = (side.build(max(left.width, right.width), left.signed and right.signed) for side in (left, right))
            return gates.all(gates.xor(x, y) ^ 1 for x, y in zip(a, b, strict=True) if not self.has_unknowns([y]))

        return operand(1, False, lambda: [gates.any(map(holds, node.choices))])

    def _reversal(self, node: Expression, scope: Scope) -> Typed:
        """Unlike other values, a stream fills its target from the top."""
        inner, size = self.sized(node.value, scope), self.integer(node.size, scope)
        if size < 1:
            raise refusal(f"this stream has slices of {size} bits", node, "Check the parameters.")

        def build(width: int, _signed: bool) -> Bits:
            bits = inner.value().bits
            slices = [bits[start : start + size] for start in range(0, len(bits), size)]
            return [FALSE] * (width - inner.width) + [bit for part in reversed(slices) for bit in part]

        return Typed(inner.width, False, build)

    def identical(self, left: Bits, right: Bits) -> int:
        """As === compares, where an x or a z equals only itself."""
        gates, same = self.netlist, []
        for a, b in zip(left, right, strict=True):
            if self.has_unknowns([a]):
                a, b = b, a
            if self.has_unknowns([b]):
                same.append(gates.is_state(a, UNKNOWN if b & 1 else gates.kind(b)))
            else:
                same.append(gates.xor(a, b) ^ 1)
        return gates.all(same)

    def has_unknowns(self, bits: Bits) -> bool:
        return any(self.netlist.kind(bit) in (UNKNOWN, FLOATING) for bit in bits)

    def _logical(self, node: Expression, scope: Scope) -> Typed:
        flip = int(kind_of(node) == "Lor")

        def compute() -> Bits:
            left = self.truth(node.left, scope) ^ flip
            return [(left and self.netlist.and_(left, self.truth(node.right, scope) ^ flip)) ^ flip]

        return operand(1, False, compute)

    def _conditional(self, node: Expression, scope: Scope) -> Typed:
        one, zero = self._number(node.true_value, scope), self._number(node.false_value, scope)
        if one.real or zero.real:
            holds = operand(1, False, lambda: [self.truth(node.cond, scope)])
            return reals.real(lambda: reals.as_float(one if reals.as_float(holds, node.lineno) else zero, node.lineno))

        def build(width: int, signed: bool) -> Bits:
            holds = self.truth(node.cond, scope)
            if holds <= TRUE:  # the other side may recurse for ever
                return (one if holds else zero).build(width, signed)
            return choose(self.netlist, holds, one.build(width, signed), zero.build(width, signed))

        return Typed(max(one.width, zero.width), one.signed and zero.signed, build)

    def _pattern(self, node: Expression, scope: Scope) -> Typed:
        raise refusal("a pattern has no width of its own", node, "Assign it to something, or drop the ' before it.")


_HANDLERS: dict[str, Callable[[Expressions, Expression, Scope], Typed]] = {
    kind: handler
    for kinds, handler in {
        "Identifier Pointer Partselect IndexedSelect Member": Expressions._reference,
        "IntConst FloatConst StringConst": Expressions._literal,
        "Concat": Expressions._concatenation,
        "Repeat": Expressions._replication,
        "Uminus Unot": Expressions._unary,
        "Ulnot Uand Unand Uor Unor Uxor Uxnor": Expressions._reduction,
        "Plus Minus Times Divide Mod And Or Xor Xnor": Expressions._binary,
        "Sll Srl Sla Sra Power": Expressions._shift_or_power,
        "LessThan GreaterThan LessEq GreaterEq Eq NotEq Eql NotEql": Expressions._comparison,
        "Land Lor": Expressions._logical,
        "Cond": Expressions._conditional,
        "Inside": Expressions._inside,
        "Reversal": Expressions._reversal,
        "Pattern": Expressions._pattern,
        "FunctionCall SystemCall Cast": lambda self, node, scope: self.call(node, scope),
    }.items()
    for kind in kinds.split()
}
