"""A function as straight-line C or Python, a statement a gate."""

import keyword
import re
from collections.abc import Container, Iterator, Sequence

from bddeval.circuit.plain import NOT, plain_gates
from bddeval.circuit.ports import Word
from bddeval.errors import UsageError
from bddeval.exporting.conversions import conversions, identifier_of, require_doubles
from bddeval.exporting.function import Function

_OPERATIONS = ("{}", "{} ^ 1", "{} & {}", "{} | {}", "{} ^ {}", "({} & {}) ^ 1", "({} | {}) ^ 1", "{} ^ {} ^ 1")
_LIMB = 64

# The keywords of C and C++, and the functions that compilers know with no header.
_TAKEN_IN_C = frozenset(
    """alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl concept const constexpr
    continue decltype default delete do double else enum explicit export extern false float for friend goto if inline
    int linux long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public register
    requires restrict return short signed sizeof static static_assert struct switch template this throw true try typedef
    typeid typename typeof union unix unsigned using virtual void volatile while xor xor_eq
    abs acos asin atan atan2 cbrt ceil conj cos cosh div erf exit exp exp10 exp2 fabs ffs floor fma fmax fmin fmod free
    gamma hypot index j0 j1 labs log log10 log2 main nan pow remainder rint round sin sinh sqrt tan tanh trunc y0
    y1""".split()
)
_TAKEN_IN_PYTHON = frozenset([*keyword.kwlist, "int"])
_TAKEN_BY_CONVERSIONS = frozenset(
    "math float round min max abs frexp ldexp nearbyint isnan isinf signbit NAN INFINITY".split()
)
_ON_BITS = "_bits"  # after the name of the function that takes bit patterns, beside one that takes real numbers
_OURS_OR_RESERVED = re.compile(r"y|n\d+|\w+_t|[A-Z\d_]+_(MIN|MAX|WIDTH|C)")


def _identifiers(names: Sequence[str], taken: Container[str]) -> list[str]:
    """Different ones, of plain letters."""
    found: list[str] = []
    for name in names:
        plain = re.sub(r"\W", "_", name, flags=re.ASCII).lstrip("_")
        plain = plain if plain[:1].isalpha() else f"x{plain}"
        while plain in taken or plain in found or _OURS_OR_RESERVED.fullmatch(plain):
            plain += "_"
        found.append(plain)
    return found


def _assignments(function: Function, reads: Sequence[str]) -> tuple[list[tuple[str, str]], list[str]]:
    """Each wire that is used with its value, and the wire of each output bit. `reads` gives each input bit."""
    plain = plain_gates(function.circuit)
    wires = ["0", "1", *(f"n{index}" for index in range(len(reads) + len(plain.gates)))]
    used = {*plain.outputs, *(wire for a, b, kind in plain.gates for wire in (a, b if kind > NOT else a))}
    inputs = [(wires[wire], read) for wire, read in enumerate(reads, 2) if wire in used]
    values = (_OPERATIONS[kind].format(wires[a], wires[b]) for a, b, kind in plain.gates)
    return [*inputs, *zip(wires[len(reads) + 2 :], values, strict=True)], [wires[wire] for wire in plain.outputs]


def _summary(function: Function, names: Sequence[str]) -> str:
    words = [*function.circuit.inputs, *function.circuit.outputs]
    parts = (
        f"{name} has {w.width} {'signed ' * w.signed}bit{'s' * (w.width > 1)}"
        for name, w in zip([*names, "the result"], words, strict=True)
    )
    return f"Exported by bddeval: {', '.join(parts)}."


def _on_numbers(function: Function, name: str, operands: Sequence[str], is_c: bool) -> list[str]:
    """With --type: the conversions, and the function on real numbers, which calls that on their bits."""
    result, formats = function.result_format, function.operand_formats
    assert result
    used = list(dict.fromkeys(filter(None, [*formats, result])))
    for format in used:
        require_doubles(format)
    pairs = list(zip(operands, formats, strict=True))
    given = ", ".join(f"to_{identifier_of(format)}({operand})" if format else operand for operand, format in pairs)
    call = f"return from_{identifier_of(result)}({name}{_ON_BITS}({given}))"
    about = ", ".join(f"{operand} is rounded to {format}" for operand, format in pairs if format) or "It gives a real"
    if is_c:
        words = zip(pairs, function.circuit.inputs, strict=True)
        parameters = ", ".join(
            f"{'double' if format else _c_type(word)} {operand}" for (operand, format), word in words
        )
        own = f"/* {about}. */\ndouble {name}({parameters})\n{{\n    {call};\n}}"
    else:
        own = f'def {name}({", ".join(operands)}):\n    """{about}."""\n    {call}'
    return [*(conversions(format, is_c) for format in used), own]


def _names(function: Function, taken: frozenset[str]) -> list[str]:
    """Of the function, and of each operand."""
    circuit = function.circuit
    if function.result_format:
        formats = filter(None, [*function.operand_formats, function.result_format])
        taken |= {f"{way}_{identifier_of(each)}" for each in formats for way in ("to", "from")} | _TAKEN_BY_CONVERSIONS
    name, *operands = _identifiers([circuit.name, *(word.name for word in circuit.inputs)], taken)
    if function.result_format:
        operands = _identifiers(operands, taken | {name, name + _ON_BITS})
    return [name, *operands]


def python(function: Function) -> bytes:
    name, *operands = _names(function, _TAKEN_IN_PYTHON)
    if not function.result_format:
        return _python_on_bits(function, name, operands).encode()
    parts = ["import math", _python_on_bits(function, name + _ON_BITS, operands).rstrip()]
    return ("\n\n\n".join([*parts, *_on_numbers(function, name, operands, is_c=False)]) + "\n").encode()


def _python_on_bits(function: Function, name: str, operands: Sequence[str]) -> str:
    circuit = function.circuit
    reads = [
        f"{operand} >> {bit} & 1"
        for operand, word in zip(operands, circuit.inputs, strict=True)
        for bit in range(word.width)
    ]
    assignments, outputs = _assignments(function, reads)
    lines = [f'"""{_summary(function, operands)}"""', *(f"{operand} = int({operand})" for operand in operands)]
    lines += [*(f"{wire} = {value}" for wire, value in assignments), "y = 0"]
    for bit, wire in enumerate(outputs):
        weighs_negative = circuit.outputs[0].signed and bit == len(outputs) - 1
        lines.append(f"y {'-' if weighs_negative else '+'}= {wire} << {bit}")
    return "\n    ".join([f"def {name}({', '.join(operands)}):", *lines, "return y\n"])


def _c_type(word: Word) -> str:
    return f"{'u' * (not word.signed)}int{max(8, 1 << (word.width - 1).bit_length())}_t"


def _limbs(word: Word) -> int:
    return -(-word.width // _LIMB)


def _c_result(result: Word, outputs: Sequence[str]) -> Iterator[str]:
    is_wide = result.width > _LIMB
    yield from (f"y[{limb}] = 0;" for limb in range(_limbs(result))) if is_wide else ["uint64_t y = 0;"]
    for bit, wire in enumerate(outputs):
        is_sign = result.signed and bit == result.width - 1  # it fills the bits above it too
        value = f"(0 - (uint64_t){wire})" if is_sign else f"(uint64_t){wire}"
        yield f"{f'y[{bit // _LIMB}]' if is_wide else 'y'} |= {value} << {bit % _LIMB};"
    if not is_wide:
        yield f"return ({_c_type(result)})y;"


def c(function: Function) -> bytes:
    name, *operands = _names(function, _TAKEN_IN_C)
    if not function.result_format:
        return _c_on_bits(function, name, operands).encode()
    if any(word.width > _LIMB for word in function.circuit.inputs):
        raise UsageError(f"an export to C with --type takes words of up to {_LIMB} bits. Leave out --type.")
    parts = ["#include <math.h>\n" + _c_on_bits(function, name + _ON_BITS, operands).rstrip()]
    return ("\n\n".join([*parts, *_on_numbers(function, name, operands, is_c=True)]) + "\n").encode()


def _c_on_bits(function: Function, name: str, operands: Sequence[str]) -> str:
    circuit = function.circuit
    (result,) = circuit.outputs
    parameters, reads = [], []
    for operand, word in zip(operands, circuit.inputs, strict=True):
        is_wide = word.width > _LIMB
        parameters.append(f"const uint64_t {operand}[{_limbs(word)}]" if is_wide else f"{_c_type(word)} {operand}")
        holders = (f"{operand}[{bit // _LIMB}]" if is_wide else f"(uint64_t){operand}" for bit in range(word.width))
        reads += [f"({holder} >> {bit % _LIMB}) & 1" for bit, holder in enumerate(holders)]
    parameters += [f"uint64_t y[{_limbs(result)}]"] * (result.width > _LIMB)
    assignments, outputs = _assignments(function, reads)
    body = [f"(void){operand};" for operand in operands]
    body += [*(f"const unsigned {wire} = {value};" for wire, value in assignments), *_c_result(result, outputs)]
    about = _summary(function, operands)
    if any(word.width > _LIMB for word in (result, *circuit.inputs)):
        about += " An array holds its lowest 64 bits first."
    signature = f"{'void' if result.width > _LIMB else _c_type(result)} {name}({', '.join(parameters)})"
    lines = [f"/* {about} */", "#include <stdint.h>", "", signature, "{", *(f"    {line}" for line in body), "}", ""]
    return "\n".join(lines)
