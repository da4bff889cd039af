"""A tree to gates, where some words have a number format."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.ports import Word
from bddeval.question.expression.compiler import FUNCTIONS, Compiler, Term
from bddeval.question.expression.operations import TooLarge, constant, require_width, truth
from bddeval.question.expression.selection import positions_in
from bddeval.question.expression.syntax import Flaw, Node
from bddeval.question.numbers.coding import Quantity, Scaled, as_real, decoded
from bddeval.question.numbers.formats import Format
from bddeval.question.numbers.reals import Reals, RootError, real_constant
from bddeval.question.value import Value

Formats = Mapping[tuple[int, ...], Format]  # by the positions of a word

_COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")
_ARITHMETIC = ("+", "-", "*", "/", "<<", ">>", "negate", "?")
_ARITHMETIC_FUNCTIONS = ("abs", "min", "max", "sqrt")


class TypedCompiler(Compiler):
    """Every step is exact. If `is_real`, so are / and >>, which otherwise keep their meaning for integers."""

    functions = (*FUNCTIONS, "sqrt")

    def __init__(
        self,
        gates: Builder,
        ports: Sequence[Word],
        literals: Sequence[int],
        signed: bool | None,
        formats: Formats,
        is_real: bool,
    ) -> None:
        super().__init__(gates, ports, literals, signed)
        self.reals = Reals(gates)
        self.formats = formats
        self.is_real = is_real
        self._whole_ports = {port.positions for port in ports}

    def quantity(self, node: Node, precision: int | None = None) -> Quantity:
        """With a `precision`, it is only good for rounding to so many bits."""
        try:
            self.do.require_room(0)
            return self._quantity(node, precision)
        except TooLarge as error:
            raise Flaw(str(error), node.column) from None
        except RootError:
            problem = "a square root has no exact sum or root here (it may be multiplied, divided and compared)"
            raise Flaw(problem, node.column) from None

    def is_true(self, node: Node) -> int:
        number = self.quantity(node)
        return self.do.is_true(number.value) if isinstance(number, Scaled) else number.is_zero ^ 1

    def typed_positions(self, node: Node) -> tuple[int, ...] | None:
        """Of the word with a format that it names. A slice or braces around a whole port give its bare bits."""
        with suppress(Flaw):
            positions = tuple(positions_in(self.ports, node))
            if positions in self.formats and (node.kind == "name" or positions not in self._whole_ports):
                return positions
        return None

    def _is_arithmetic(self, node: Node) -> bool:
        if node.kind in ("/", ">>") and not self.is_real:
            return False
        is_function = node.kind == "call" and node.name in _ARITHMETIC_FUNCTIONS
        return is_function or node.kind in (*_ARITHMETIC, "decimal")

    def _build(self, node: Node) -> Term:
        """For the parts that only integers have, such as & and slices."""
        if node.kind in _COMPARISONS:
            return Term(truth(self._compare(node)), is_sized=True)
        if not (self._is_arithmetic(node) or self.typed_positions(node)):
            return super()._build(node)
        number = self.quantity(node)
        if not isinstance(number, Scaled) or number.places:
            raise Flaw("a whole number must come here (a slice or unsigned(x) gives the bits of a port)", node.column)
        return Term(number.value)

    def _bits(self, node: Node) -> list[int]:
        return list(super()._build(node).value.bits) if self.typed_positions(node) else super()._bits(node)

    def _quantity(self, node: Node, precision: int | None) -> Quantity:
        if positions := self.typed_positions(node):
            self.read.update(positions)
            return decoded(self.gates, [self.literals[position] for position in positions], self.formats[positions])
        if not self._is_arithmetic(node):
            return Scaled(self.value(node))
        match node.kind:
            case "decimal":
                return _constant(Fraction(node.name))
            case "negate":
                return self._negated(self.quantity(node.operands[0], precision))
            case "call":
                return self._function(node, precision)
            case "?":
                condition = self.is_true(node.operands[0])
                with self.guarded(condition):
                    one = self.quantity(node.operands[1], precision)
                with self.guarded(condition ^ 1):
                    zero = self.quantity(node.operands[2], precision)
                return self._either(condition, one, zero)
            case "<<" | ">>":
                return self._shifted(node)
        return self._combined(node.kind, self.quantity(node.operands[0]), self.quantity(node.operands[1]), precision)

    def _combined(self, operator: str, a: Quantity, b: Quantity, precision: int | None) -> Quantity:
        if isinstance(b, Scaled) and operator == "/" and b.value.least == b.value.most != 0:
            operator, b = "*", _constant(Fraction(1 << b.places, b.value.least))
        if isinstance(a, Scaled) and isinstance(b, Scaled) and operator != "/":
            if operator == "*":
                return Scaled(self.do.multiply(a.value, b.value), require_width(a.places + b.places))
            places = max(a.places, b.places)
            return Scaled((self.do.add if operator == "+" else self.do.subtract)(a.at(places), b.at(places)), places)
        x, y = as_real(self.gates, a), as_real(self.gates, b)
        if operator in "*/":
            return self.reals.multiply(x, y) if operator == "*" else self.reals.divide(x, y)
        return self.reals.add(x, y._replace(is_negative=y.is_negative ^ (operator == "-")), precision)

    def _negated(self, number: Quantity) -> Quantity:
        if isinstance(number, Scaled):
            return number._replace(value=self.do.subtract(constant(0), number.value))
        return number._replace(is_negative=number.is_negative ^ 1)

    def _either(self, select: int, one: Quantity, zero: Quantity) -> Quantity:
        if isinstance(one, Scaled) and isinstance(zero, Scaled):
            places = max(one.places, zero.places)
            return Scaled(self.do.choose(select, one.at(places), zero.at(places)), places)
        return self.reals.choose(select, as_real(self.gates, one), as_real(self.gates, zero))

    def _shifted(self, node: Node) -> Quantity:
        number, amount = self.quantity(node.operands[0]), self.value(node.operands[1])
        self._hole(self.do.is_negative(amount), "shifts by a negative amount", node)
        if isinstance(number, Scaled) and node.kind == "<<":
            return number._replace(value=self.do.shift_left(number.value, amount))
        if isinstance(number, Scaled):
            most = require_width(max(amount.most, 0))
            return Scaled(self.do.shift_right(number.at(number.places + most), amount), number.places + most)
        amount = self.do.add(amount, amount) if number.is_root else amount
        move = self.do.add if node.kind == "<<" else self.do.subtract
        return number._replace(exponent=move(number.exponent, amount))

    def _function(self, node: Node, precision: int | None) -> Quantity:
        self.check_call(node)
        if node.name == "sqrt":
            return self.reals.square_root(as_real(self.gates, self.quantity(node.operands[0])))
        if node.name == "abs":
            number = self.quantity(node.operands[0], precision)
            if isinstance(number, Scaled):
                return number._replace(value=self.do.absolute(number.value))
            return number._replace(is_negative=FALSE)
        return reduce(lambda a, b: self._extreme(node.name, a, b), map(self.quantity, node.operands))

    def _extreme(self, name: str, a: Quantity, b: Quantity) -> Quantity:
        """As IEEE 754's minimum and maximum: a NaN wins, and -0 is below +0."""
        is_less, is_equal = self._order(a, b)
        if isinstance(a, Scaled) and isinstance(b, Scaled):
            return self._either(is_less ^ (name == "max"), a, b)
        x, y, gates = as_real(self.gates, a), as_real(self.gates, b), self.gates
        is_first = gates.or_(is_less, gates.and_(is_equal, x.is_negative)) ^ (name == "max")
        return self.reals.choose(gates.or_(x.is_nan, gates.and_(is_first, y.is_nan ^ 1)), x, y)

    def _order(self, a: Quantity, b: Quantity) -> tuple[int, int]:
        """Whether a < b, and whether a == b."""
        if isinstance(a, Scaled) and isinstance(b, Scaled):
            values: list[Value] = [each.at(max(a.places, b.places)) for each in (a, b)]
            return self.do.less(*values), self.do.equal(*values)
        return self.reals.compare(as_real(self.gates, a), as_real(self.gates, b))

    def _compare(self, node: Node) -> int:
        a, b = map(self.quantity, node.operands)
        is_less, is_equal = self._order(b, a) if node.kind in (">", ">=") else self._order(a, b)
        if node.kind in ("==", "!="):
            return is_equal ^ (TRUE if node.kind == "!=" else FALSE)
        return self.gates.or_(is_less, is_equal) if node.kind.endswith("=") else is_less


def _constant(value: Fraction) -> Quantity:
    require_width(max(value.numerator.bit_length(), value.denominator.bit_length()))
    if value.denominator.bit_count() > 1:
        return real_constant(value)
    return Scaled(constant(value.numerator), value.denominator.bit_length() - 1)
