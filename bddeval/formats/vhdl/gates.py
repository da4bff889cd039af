"""What GHDL's own gates do, but for those that store a value."""

from collections.abc import Callable, Sequence

from bddeval.circuit import arithmetic
from bddeval.circuit.arithmetic import Bits, choose, constant, invert, resize
from bddeval.circuit.graph import FALSE
from bddeval.circuit.netlist import FLOATING, UNKNOWN, Netlist, Place

_PASSING = frozenset("signal isignal output ioutput port nop enable inout iinout posedge".split())
_RESIZING = frozenset("utrunc strunc uextend sextend".split())


class Logic:
    def __init__(self, netlist: Netlist, place: Place) -> None:
        self.netlist = netlist
        self.place = place

    def unknown(self, width: int, kind: int = UNKNOWN) -> Bits:
        return self.netlist.unknowns(width, self.place, kind)

    def value(self, kind: str, parameters: Sequence[int], inputs: Sequence[Bits], width: int) -> Bits | None:
        """None for a kind that is not known."""
        if kind.startswith("const_"):
            return self._constant(kind.removeprefix("const_"), parameters, width)
        if kind.startswith("concat"):
            return [bit for part in reversed(inputs) for bit in part]
        if kind == "extract":
            return inputs[0][parameters[0] : parameters[0] + width]
        if kind == "negedge":  # registers take their data when a clock rises
            return [inputs[0][0] ^ 1]
        if len(inputs) == 1 or kind in _PASSING:
            return self._unary(kind, inputs[0], width)
        if kind in ("mux2", "mux4"):
            return self.lookup(inputs[0], inputs[1:], width)
        if kind == "bmux":  # from GHDL 5.1 on: the words side by side, and the index of one
            words = [inputs[0][start : start + width] for start in range(0, len(inputs[0]), width)]
            return self.lookup(inputs[1], words, width)
        if kind == "pmux":
            result = inputs[1]
            for select, value in zip(inputs[0], inputs[2:], strict=True):
                result = choose(self.netlist, select, value, result)
            return result
        if kind == "tri":
            return choose(self.netlist, inputs[0][0], inputs[1], self.unknown(width, FLOATING))
        return self._binary(kind, inputs[0], inputs[1], width) if len(inputs) == 2 else None

    def lookup(self, address: Bits, words: Sequence[Bits], width: int) -> Bits:
        for select in address:
            words = [*words, self.unknown(width)] if len(words) % 2 else words
            words = [choose(self.netlist, select, one, zero) for zero, one in zip(words[::2], words[1::2], strict=True)]
        return words[0]

    def _constant(self, kind: str, parameters: Sequence[int], width: int) -> Bits | None:
        if kind in ("X", "Z"):
            return self.unknown(width, UNKNOWN if kind == "X" else FLOATING)
        if kind not in ("0", "UB32", "SB32", "bit", "UL32", "log"):
            return None
        has_unknowns = kind in ("UL32", "log")
        values, flags = (parameters[::2], parameters[1::2]) if has_unknowns else (parameters, ())
        bits, unknown = ([bit for word in words for bit in constant(word, 32)] for words in (values, flags))
        pairs = zip(resize(bits, width, kind == "SB32"), resize(unknown, width), strict=True)
        return [self.unknown(1, UNKNOWN if bit else FLOATING)[0] if flag else bit for bit, flag in pairs]

    def _unary(self, kind: str, a: Bits, width: int) -> Bits | None:
        gates = self.netlist
        if kind in _PASSING or kind in _RESIZING:
            return resize(a, width, kind == "sextend")
        if kind in ("neg", "abs"):
            return arithmetic.negate_if(gates, a[-1] if kind == "abs" else 1, a)
        reductions: dict[str, Callable[[Bits], int]] = {
            "red_and": gates.all,
            "red_or": gates.any,
            "red_xor": gates.parity,
        }
        return invert(a) if kind == "not" else [reductions[kind](a)] if kind in reductions else None

    def _binary(self, kind: str, a: Bits, b: Bits, width: int) -> Bits | None:
        gates = self.netlist
        bitwise = {"and": gates.and_, "or": gates.or_, "xor": gates.xor}
        if (plain := {"nand": "and", "nor": "or", "xnor": "xor"}.get(kind, kind)) in bitwise:
            return [bitwise[plain](x, y) ^ (plain != kind) for x, y in zip(a, b, strict=True)]
        if kind in ("lsr", "asr"):
            return arithmetic.shift_down(gates, a, b, a[-1] if kind == "asr" else FALSE)
        if kind == "lsl":
            return arithmetic.shift_down(gates, a[::-1], b)[::-1]
        if kind in ("add", "sub"):
            return (arithmetic.add if kind == "add" else arithmetic.subtract)(gates, a, b)[:width]
        if kind in ("eq", "ne"):
            return [arithmetic.equal(gates, a, b) ^ (kind == "ne")]
        return self._with_sign(kind[1:], a, b, kind[0] == "s", width) if kind[0] in "us" else None

    def _with_sign(self, kind: str, a: Bits, b: Bits, signed: bool, width: int) -> Bits | None:
        gates = self.netlist
        a, b = (resize(bits, max(len(a), len(b), width), signed) for bits in (a, b))
        if kind == "mul":  # the low bits of a product do not depend on the sign
            return arithmetic.multiply(gates, arithmetic.shortest(a), arithmetic.shortest(b), width, signed=True)
        if kind in ("lt", "ge", "gt", "le"):
            left, right = (a, b) if kind in ("lt", "ge") else (b, a)
            return [arithmetic.less(gates, left, right, signed) ^ (kind in ("ge", "le"))]
        if kind in ("min", "max"):
            return choose(gates, arithmetic.less(gates, a, b, signed) ^ (kind == "max"), a, b)
        if kind not in ("div", "rem", "mod"):
            return None
        quotient, rest = arithmetic.divide(gates, a, b, signed)
        if kind == "mod" and signed:  # it has the sign of the divisor
            rest = choose(
                gates, gates.and_(gates.any(rest), gates.xor(a[-1], b[-1])), arithmetic.add(gates, rest, b)[:-1], rest
            )
        return choose(gates, gates.any(b), (quotient if kind == "div" else rest)[:width], self.unknown(width))
