"""Tables of a function. Each is indexed by the operands' bit patterns, the first operand first."""

import io
from typing import Any

import numpy

from bddeval.errors import UsageError
from bddeval.exporting.conversions import require_doubles
from bddeval.exporting.function import Function
from bddeval.question.numbers.arrays import decode
from bddeval.question.pairing.words import describe

MOST_TABLE_BITS = 26
_SIDE = 256
_ROW_ENTRIES = 16  # in a line of C


def table_of(function: Function) -> Any:
    circuit = function.circuit
    if circuit.input_count > MOST_TABLE_BITS or len(circuit.inputs) > 16 or circuit.output_count > 64:
        raise UsageError(
            f"a table has at most {MOST_TABLE_BITS} input bits in 16 words, and 64 output bits. {circuit.label} has"
            f" {describe(circuit.inputs)} and {circuit.output_count} output bits. Use --to c or --to python."
        )
    return circuit.apply(*numpy.ix_(*(numpy.arange(1 << word.width) for word in circuit.inputs)))


def _fits(table: Any, kind: Any) -> bool:
    return bool(numpy.iinfo(kind).min <= int(table.min()) and int(table.max()) <= numpy.iinfo(kind).max)


def _square(function: Function, kind: str) -> Any:
    words = function.circuit.inputs
    if function.result_format:
        raise UsageError(f"--to {kind} holds integers. Use --to npy, or leave out --type for a table of bit patterns.")
    if [word.width for word in words] == [16]:
        function.notes.append(f"the operands are the low and the high half of {words[0]}")
        return table_of(function).reshape(_SIDE, _SIDE).T
    if [word.width for word in words] != [8, 8]:
        remedy = "Hold other inputs with --tie, or use --to npy"
        raise UsageError(f"--to {kind} needs two operands of 8 bits, not {describe(words)}. {remedy}.")
    return table_of(function)


def _range_text(table: Any) -> str:
    return f"the circuit gives {int(table.min())} to {int(table.max())}"


def tfapprox(function: Function) -> bytes:
    table = _square(function, "tfapprox")
    if not _fits(table, numpy.uint16) and not _fits(table, numpy.int16):
        raise UsageError(f"--to tfapprox holds 16 bits, and {_range_text(table)}. Use --to npy.")
    if any(word.signed for word in (*function.circuit.inputs, *function.circuit.outputs)):
        function.warnings.append(
            "TFApprox reads its operands and its table as unsigned, and this circuit is signed."
            " Give it an unsigned multiplier, or use --to adapt or --to npy"
        )
    return bytes(table.astype("<u2").tobytes())


def adapt(function: Function) -> bytes:
    table = _square(function, "adapt")
    if not _fits(table, numpy.int16):
        remedy = (
            "Use --to npy"
            if function.circuit.outputs[0].signed
            else "If it is signed, add --signed; if not, use --to npy"
        )
        raise UsageError(f"--to adapt holds int16_t, and {_range_text(table)}. {remedy}.")
    rows = []
    for row in table.tolist():
        lines = (", ".join(map(str, row[start : start + _ROW_ENTRIES])) for start in range(0, _SIDE, _ROW_ENTRIES))
        rows.append("{" + ",\n ".join(lines) + "}")
    return ("#include <stdint.h>\n\nconst int16_t lut [256][256] = {\n" + ",\n".join(rows) + "\n};\n").encode()


def npy(function: Function) -> bytes:
    table, content = table_of(function), io.BytesIO()
    if function.result_format:
        require_doubles(function.result_format)
        table = decode(table, function.result_format)
    elif _fits(table, numpy.int32):
        table = table.astype(numpy.int32)
    numpy.save(content, table)
    return content.getvalue()
