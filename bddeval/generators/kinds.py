"""The circuits that `generate` makes: exact ones, and the approximate ones that papers compare against."""

from collections.abc import Callable
from typing import Any, NamedTuple

from bddeval.circuit.arithmetic import Bits, add, multiply, subtract
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, Circuit
from bddeval.circuit.ports import Declared, Ports, form_words, vectors
from bddeval.errors import UsageError
from bddeval.generators import floats, leading_one, multipliers
from bddeval.question.numbers.formats import Floating, parse_format
from bddeval.support.text import listing

WIDEST_ADDER, WIDEST_MULTIPLIER, WIDEST_LOOK_AHEAD = 4096, 128, 32


def _look_ahead(gates: Builder, a: Bits, b: Bits, block: int) -> list[int]:
    if block > WIDEST_LOOK_AHEAD:
        raise UsageError(f"a look-ahead block has at most {WIDEST_LOOK_AHEAD} bits. Lower --block.")
    passes, makes = list(map(gates.xor, a, b)), list(map(gates.and_, a, b))
    carries = [FALSE]
    for bit in range(len(a)):
        start = bit - bit % block
        sources = [carries[start], *makes[start : bit + 1]]
        carries.append(gates.any(gates.all([*passes[start + k : bit + 1], s]) for k, s in enumerate(sources)))
    return [*map(gates.xor, passes, carries), carries[-1]]


def _carry_skip(gates: Builder, a: Bits, b: Bits, block: int) -> list[int]:
    total, carry = [], FALSE
    for start in range(0, len(a), block):
        x, y = a[start : start + block], b[start : start + block]
        *bits, rippled = add(gates, x, y, carry)
        total += bits
        carry = gates.mux(gates.all(map(gates.xor, x, y)), carry, rippled) if start else rippled
    return [*total, carry]


def _truncated(gates: Builder, a: Bits, b: Bits, lower: int) -> list[int]:
    return [FALSE] * lower + add(gates, a[lower:], b[lower:])


def _lower_or(gates: Builder, a: Bits, b: Bits, lower: int) -> list[int]:
    carry = gates.and_(a[lower - 1], b[lower - 1]) if lower else FALSE
    return [*map(gates.or_, a[:lower], b[:lower]), *add(gates, a[lower:], b[lower:], carry)]


def _gear(gates: Builder, a: Bits, b: Bits, block: int, predict: int) -> list[int]:
    """Sub-adders that each give `block` bits, and see `predict` more bits below those."""
    total = add(gates, a[: block + predict], b[: block + predict])
    for start in range(block + predict, len(a), block):
        seen = slice(start - predict, start + block)
        total[start:] = add(gates, a[seen], b[seen])[predict:]
    return total


def _half(bits: int) -> dict[str, int]:
    return {"lower": bits // 2}


def _halved(bits: int) -> int:
    return (bits + 1) // 2


class Kind(NamedTuple):
    summary: str
    build: Callable[..., list[int]]
    defaults: Callable[[int], dict[str, int]] = lambda bits: {}
    golden: str = "add"
    is_float: bool = False  # it takes a format in place of a width, and its defaults follow from the fraction's bits


def _on_magnitudes(summary: str, unsigned: Callable[..., list[int]], defaults: Callable[[int], dict[str, int]]) -> Kind:
    return Kind(summary, leading_one.with_signs(unsigned), defaults, "mul")


KINDS = {
    "rca": Kind("exact ripple-carry adder", add),
    "cla": Kind("exact carry-look-ahead adder", _look_ahead, lambda bits: {"block": min(4, bits)}),
    "cska": Kind("exact carry-skip adder", _carry_skip, lambda bits: {"block": min(4, bits)}),
    "sub": Kind("exact subtractor", subtract, golden="sub"),
    "mul": Kind(
        "exact array multiplier", lambda gates, a, b, signed: multiply(gates, a, b, 2 * len(a), signed), golden="mul"
    ),
    "wallace": Kind("exact Wallace multiplier with a Kogge-Stone adder", multipliers.tree, golden="mul"),
    "trunc": Kind("truncated adder", _truncated, _half),
    "loa": Kind("lower-part OR adder", _lower_or, _half),
    "eta2": Kind(
        "error-tolerant adder, type II",
        lambda gates, a, b, block: _gear(gates, a, b, block, block),
        lambda bits: {"block": max(1, min(4, bits // 4))},
    ),
    "aca": Kind(
        "almost correct adder",
        lambda gates, a, b, window: _gear(gates, a, b, 1, window - 1),
        lambda bits: {"window": max(1, min(8, bits // 2))},
    ),
    "gear": Kind(
        "generic accuracy-configurable adder",
        _gear,
        lambda bits: {"block": max(1, min(4, bits // 4)), "predict": min(4, bits // 4)},
    ),
    "tmul": Kind("truncated multiplier", multipliers.tree, _half, "mul"),
    "cmul": Kind("multiplier with inexact 4:2 compressors", multipliers.compressed, _half, "mul"),
    "rmul": Kind("recursive multiplier with inexact 2x2 blocks", multipliers.recursive, _half, "mul"),
    "booth": Kind("radix-4 Booth multiplier", multipliers.booth, lambda bits: {"lower": 0}, "mul"),
    "mitchell": _on_magnitudes(
        "logarithmic multiplier after Mitchell", leading_one.mitchell, lambda bits: {"fraction": bits - 1}
    ),
    "drum": _on_magnitudes(
        "dynamic-range unbiased multiplier", leading_one.drum, lambda bits: {"segment": min(6, bits)}
    ),
    "roba": _on_magnitudes("rounding-based multiplier", leading_one.roba, lambda bits: {}),
    "tosam": _on_magnitudes(
        "truncation- and rounding-based multiplier",
        leading_one.tosam,
        lambda bits: {"rounded": min(3, bits - 1), "fraction": min(7, bits - 1)},
    ),
    "ssm": _on_magnitudes(
        "static-segment multiplier", leading_one.static_segments, lambda bits: {"segment": _halved(bits)}
    ),
    "div": Kind(
        "dynamic-segment divider, whose b has half the bits",
        leading_one.with_signs(leading_one.divider, extra_bits=1),  # for the least number over -1
        lambda bits: {"segment": max(1, min(4, bits // 4))},
        "div",
    ),
    "fadd": Kind("exact floating-point adder", floats.adder, is_float=True),
    "fmul": Kind("exact floating-point multiplier", floats.multiplier, golden="mul", is_float=True),
    "flog": Kind("logarithmic floating-point multiplier", floats.logarithmic, golden="mul", is_float=True),
    "ftmul": Kind(
        "truncated floating-point multiplier", floats.truncated, lambda bits: {"fraction": _halved(bits)}, "mul", True
    ),
}


def generate(
    kind: str, bits: int | None = None, *, signed: bool = False, type: Any = None, **parameters: int
) -> Circuit:
    """A circuit with inputs `a` and `b` of `bits` bits each, and the output `y`. A divisor has half as many.

    A floating-point kind takes its format as `type` instead.
    """
    if kind not in KINDS:
        raise UsageError(f"there is no kind {kind!r}. Choose from {', '.join(KINDS)}.")
    if KINDS[kind].is_float:
        return _of_floats(kind, _float_format(kind, bits, signed, type), parameters)
    if type is not None:
        others = listing(name for name, each in KINDS.items() if each.is_float)
        raise UsageError(f"--type is for {others}. An integer design serves for fixed point too, so give it --bits.")
    if bits is None:
        raise UsageError(f"{kind} needs the width of its operands, as in --bits 8.")
    adds = KINDS[kind].golden in ("add", "sub")
    widest = WIDEST_ADDER if adds else WIDEST_MULTIPLIER
    if not 1 <= bits <= widest:
        raise UsageError(f"--bits must be from 1 to {widest} for {kind}.")
    settings = _settings(kind, bits, parameters)
    widths = dict(zip("ab", operand_widths(kind, bits), strict=True))
    gates = Builder(sum(widths.values()))
    a, b = gates.inputs[:bits], gates.inputs[bits:]
    if adds:
        result = KINDS[kind].build(gates, a, b, **settings)
        if signed:  # one more bit of the sign-extended operands
            result[-1] = gates.xor(result[-1], gates.xor(a[-1], b[-1]))
    else:
        result = KINDS[kind].build(gates, a, b, signed, **settings)
    name = "_".join([f"{kind}{'_' * kind[-1].isdigit()}{bits}{'s' if signed else 'u'}", *map(str, settings.values())])
    inputs = form_words(Declared(operand, range(width), signed) for operand, width in widths.items())
    ports = Ports(inputs, form_words([Declared("y", range(len(result)), signed)]))
    return Circuit(name, ports, gates.code(result))


def operand_widths(kind: str, bits: int) -> tuple[int, int]:
    return bits, _halved(bits) if KINDS[kind].golden == "div" else bits


def _float_format(kind: str, bits: int | None, signed: bool, type: str | None) -> Floating:
    format = None if type is None else parse_format(type)
    if not isinstance(format, Floating):
        raise UsageError(f"{kind} needs a floating-point format, as in --type bf16.")
    if signed or bits not in (None, format.width):
        raise UsageError(f"{format} has a sign and {format.width} bits. Leave out --bits and --signed.")
    return format


def _of_floats(kind: str, format: Floating, parameters: dict[str, int]) -> Circuit:
    settings, width = _settings(kind, format.fraction_bits, parameters), format.width
    gates = Builder(2 * width)
    result = KINDS[kind].build(gates, gates.inputs[:width], gates.inputs[width:], format, **settings)
    ports = Ports(form_words(vectors(a=width, b=width)), form_words(vectors(y=width)))
    return Circuit("_".join([kind, format.name, *map(str, settings.values())]), ports, gates.code(result))


def options_of(kind: str, bits: int | None, signed: bool, type: str | None, parameters: dict[str, int]) -> str:
    """Those of the command that makes such a circuit, with every default spelled out."""
    options, size = [f"--bits {bits}"], bits or 0
    if KINDS[kind].is_float:
        format = _float_format(kind, bits, signed, type)
        options, size = [f"--type {format}"], format.fraction_bits
    options += [f"--{name} {value}" for name, value in _settings(kind, size, parameters).items()]
    return " ".join([*options, "--signed"] if signed else options)


def _settings(kind: str, bits: int, parameters: dict[str, int]) -> dict[str, int]:
    settings = KINDS[kind].defaults(bits)
    for name, value in parameters.items():
        if name not in settings:
            takes = listing(f"--{known}" for known in settings) or "no parameters"
            raise UsageError(f"--{name} does not apply to {kind}, which takes {takes}.")
        least, most = _allowed(kind, bits, name)
        if not least <= value <= most:
            raise UsageError(f"--{name} must be from {least} to {most}.")
    return settings | parameters


def _allowed(kind: str, bits: int, parameter: str) -> tuple[int, int]:
    """The least and the most."""
    if KINDS[kind].is_float:
        return 0, bits
    if parameter in ("fraction", "rounded"):
        return 0, bits - 1
    if kind == "drum":  # with a shorter segment, a signed product could overflow
        return min(3, bits), bits
    if kind == "div":
        return 1, _halved(bits)
    if parameter == "lower" and KINDS[kind].golden == "mul":
        return 0, 2 * bits - 1
    return 0 if parameter in ("lower", "predict") else 1, bits


def parameter_ranges(kind: str, bits: int, signed: bool) -> dict[str, range]:
    """All the values that each parameter may have. For a float, `bits` are those of its fraction."""
    ends = {name: _allowed(kind, bits, name) for name in KINDS[kind].defaults(bits)}
    if kind == "booth" and not signed:
        return {}
    if kind == "cla":
        ends["block"] = 1, min(bits, WIDEST_LOOK_AHEAD)
    return {name: range(least, most + 1) for name, (least, most) in ends.items()}
