"""Writes circuits as Verilog, BLIF or CGP, with their port names."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.circuit.plain import NOT, PlainGates, plain_gates
from bddeval.circuit.ports import Word, bit_labels, plain_ports
from bddeval.errors import UsageError
from bddeval.formats import cgp
from bddeval.formats.options import EXTENSIONS
from bddeval.formats.source import extension
from bddeval.formats.verilog.keywords import RESERVED
from bddeval.support.atomic import write_atomically
from bddeval.support.text import printable

WRITTEN_FORMATS = ("verilog", "blif", "cgp")

_ESCAPE = "\\"
_WIRES_A_LINE = 12
_VERILOG = ("{}", "~{}", "{} & {}", "{} | {}", "{} ^ {}", "~({} & {})", "~({} | {})", "~({} ^ {})")
_COVERS = ("1 1", "0 1", "11 1", "00 0", "01 1\n10 1", "11 0", "00 1", "00 1\n11 1")


def written_format(path: str | os.PathLike[str]) -> str:
    kind = EXTENSIONS.get(extension(os.fspath(path)))
    if kind is None or kind not in WRITTEN_FORMATS:
        raise UsageError(f"{os.fspath(path)}: no format is written by that extension. Use .v, .blif or .cgp.")
    return kind


def dumps(circuit: Circuit, format: str = "verilog", header: Sequence[str] = ()) -> str:
    """The text of a netlist. Each line of `header` becomes a comment."""
    if format not in WRITTEN_FORMATS:
        raise UsageError(f"format must be one of {', '.join(WRITTEN_FORMATS)}, not {format!r}.")
    write, mark = {"verilog": (_verilog, "//"), "blif": (_blif, "#"), "cgp": (_cgp, "#")}[format]
    circuit.refuse_state()
    if circuit.unsettled:
        header = [*header, "This is what a pipeline settles to. A register that is not loaded counts as 0."]
    comments = [f"{mark} {printable(line)}".rstrip(" \\") for line in header]
    return "\n".join([*comments, *write(circuit, plain_gates(circuit)), ""])


def save(circuit: Circuit, path: str | os.PathLike[str], header: Sequence[str] = ()) -> None:
    """Writes a netlist atomically, in the format that the extension names."""
    data = dumps(circuit, written_format(path), header).encode()
    if os.fspath(path).lower().endswith(".gz"):
        import gzip

        data = gzip.compress(data, mtime=0)
    write_atomically(path, data)


def _plain_name(name: str) -> str:
    return re.sub(r"[^!-~]", "_", name) or "_"


def _inner_names(taken: Sequence[str], count: int) -> list[str]:
    stem = "n"
    while any(re.fullmatch(rf"{stem}\d+", name) for name in taken):
        stem += "n"
    return [f"{stem}{index}" for index in range(count)]


def _require_distinct(names: list[str], format: str) -> None:
    if len(set(names)) < len(names):
        raise UsageError(f"two ports would have one name in {format}. Write the circuit as .cgp.")


def _identifier(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) and name not in RESERVED else f"\\{_plain_name(name)} "


class _Port(NamedTuple):
    direction: str
    bounds: str
    name: str
    signed: bool


def _verilog_ports(direction: str, words: Sequence[Word]) -> tuple[list[_Port], list[str]]:
    """The ports, and what each bit is called."""
    ports: dict[int, _Port] = {}
    bits: dict[int, str] = {}
    for word in words:
        if word.vector:
            name = _identifier(word.name)
            ports[word.positions[0]] = _Port(direction, f"[{word.indices[-1]}:{word.indices[0]}]", name, word.signed)
            selects = [f"{name}[{index}]" for index in word.indices] if word.width > 1 else [name]
            bits |= zip(word.positions, selects, strict=True)
        else:
            bits |= zip(word.positions, map(_identifier, word.labels), strict=True)
            ports |= {position: _Port(direction, "", bits[position], word.signed) for position in word.positions}
    return [ports[position] for position in sorted(ports)], [bits[position] for position in sorted(bits)]


def _verilog(circuit: Circuit, plain: PlainGates) -> Iterator[str]:
    """In the part of the language that ABC reads: no directions in the header, and no value in a declaration."""
    input_ports, inputs = _verilog_ports("input", circuit.inputs)
    output_ports, outputs = _verilog_ports("output", circuit.outputs)
    ports = input_ports + output_ports
    names = [port.name for port in ports]
    _require_distinct(names, "Verilog")
    inner = _inner_names(names, len(plain.gates))
    wires = ["1'b0", "1'b1", *inputs, *inner]
    yield f"module {_identifier(circuit.name)} ({', '.join(names)});"
    for port in ports:
        yield f"  {' '.join(filter(None, (port.direction, port.bounds, port.name)))};"
    if signed := [port for port in ports if port.signed]:
        yield "  // ABC knows no signs. With no spaces, it takes each of these for an unused wire."
        yield from (
            f"  wire signed{port.bounds or _ESCAPE * (port.name[0] != _ESCAPE)}{port.name} ;" for port in signed
        )
    for start in range(0, len(inner), _WIRES_A_LINE):
        yield f"  wire {', '.join(inner[start : start + _WIRES_A_LINE])};"
    for name, (first, second, function) in zip(inner, plain.gates, strict=True):
        yield f"  assign {name} = {_VERILOG[function].format(wires[first], wires[second])};"
    for name, wire in zip(outputs, plain.outputs, strict=True):
        yield f"  assign {name} = {wires[wire]};"
    yield "endmodule"


def _blif_labels(words: Sequence[Word]) -> list[str]:
    def rising(word: Word) -> Word:  # in BLIF the lowest index is the lowest bit, unlike in a [0:7] vector
        return word._replace(labels=word.labels[::-1]) if word.indices[:1] > word.indices[-1:] else word

    return [re.sub(r"#|\\$", "_", _plain_name(label)) for label in bit_labels(map(rising, words))]


def _blif(circuit: Circuit, plain: PlainGates) -> Iterator[str]:
    inputs, outputs = _blif_labels(circuit.inputs), _blif_labels(circuit.outputs)
    inner = _inner_names(inputs + outputs, len(plain.gates))
    wires = ["", "", *inputs, *inner]
    driven = [(name, wire) for name, wire in zip(outputs, plain.outputs, strict=True) if name != wires[wire]]
    _require_distinct(inputs + [name for name, _ in driven], "BLIF")
    yield ".model " + re.sub(r"[#\\]", "_", _plain_name(circuit.name))
    yield " ".join([".inputs", *inputs])
    yield " ".join([".outputs", *outputs])
    for name, (first, second, function) in zip(inner, plain.gates, strict=True):
        operands = wires[first] if function == NOT else f"{wires[first]} {wires[second]}"
        yield f".names {operands} {name}\n{_COVERS[function]}"
    for name, wire in driven:
        yield f".names {wires[wire]} {name}\n1 1" if wire > 1 else f".names {name}" + "\n1" * wire
    yield ".end"


def _cgp(circuit: Circuit, plain: PlainGates) -> Iterator[str]:
    if circuit.ports != plain_ports(circuit.input_count, circuit.output_count):
        yield cgp.ports_comment(circuit.ports)
    genes = "".join(f"([{wire}]{a},{b},{f})" for wire, (a, b, f) in enumerate(plain.gates, circuit.input_count + 2))
    header = f"{circuit.input_count},{circuit.output_count},1,{len(plain.gates)},2,1,0"
    yield f"{{{header}}}{genes}({','.join(map(str, plain.outputs))})"
