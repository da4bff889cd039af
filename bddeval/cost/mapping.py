"""Has ABC map a circuit to a library's cells, for least area. It sees only files and names of our own."""

import os
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from tempfile import TemporaryDirectory
from typing import NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Ports, bit_labels, form_words, vectors
from bddeval.cost.cells import WIRE, PricedCell
from bddeval.errors import InputError, UnavailableError
from bddeval.formats.writing import dumps
from bddeval.support.programs import run_program

_PROGRAMS = ("yosys-abc", "berkeley-abc", "abc")
_SCRIPT = "read_library cells.genlib; strash; dch; amap; topo"
_PINS = "abcdef"
_UNSCALED_AREAS = 0.25, 10_000  # of the smallest cell. ABC keeps few digits, so other libraries are scaled.


class Instance(NamedTuple):
    cell: PricedCell
    nets: Sequence[int]


class Mapped(NamedTuple):
    """Nets 0 and 1 are the constants. The inputs follow, and then the instances in order."""

    instances: Sequence[Instance]
    outputs: Sequence[int]


def abc_path() -> str | None:
    return next(filter(None, map(shutil.which, _PROGRAMS)), None)


def find_abc() -> str:
    if found := abc_path():
        return found
    raise UnavailableError("mapping to a library needs ABC, which comes with Yosys. Run apt install berkeley-abc.")


def _formula(cell: PricedCell) -> str:
    """A sum of the rows that are true, or else the negation of the sum of the others."""
    count = len(cell.pins)
    is_negated = 2 * cell.table.bit_count() > 1 << count
    rows = (row for row in range(1 << count) if cell.table >> row & 1 != is_negated)
    total = "+".join("*".join("!" * (~row >> pin & 1) + _PINS[pin] for pin in range(count)) for row in rows)
    return f"!({total})" if is_negated else total


def _genlib(cells: Sequence[PricedCell]) -> Iterator[str]:
    """A constant and a wire cost nothing.

    Ties decide much of a mapping, and so do the cells' order and the rounding of their areas. These are as ABC has
    them when it reads the library itself, so that a user's own run gives much the same.
    """
    yield from ("GATE zero 0 y=CONST0;", "GATE one 0 y=CONST1;", "GATE wire 0 y=a; PIN * NONINV 1 999 0 0 0 0")
    least = min((cell.area for cell in cells if cell.area > 0), default=1)
    unit = 1 if _UNSCALED_AREAS[0] <= least <= _UNSCALED_AREAS[1] else least / 100
    for index, cell in sorted(enumerate(cells), key=lambda entry: entry[1].name):
        if cell.function != WIRE:
            yield f"GATE g{index} {max(cell.area / unit, 0.01):.2f} y={_formula(cell)}; PIN * UNKNOWN 1 999 1 0 1 0"


class AbcError(Exception):
    """It has the last thing that ABC said."""


def _plain_ports(circuit: Circuit) -> Ports:
    return Ports(form_words(vectors(i=circuit.input_count)), form_words(vectors(o=circuit.output_count)))


def run_abc(circuit: Circuit, script: str, files: Mapping[str, str] | None = None) -> str:
    """What the script makes of the circuit, as BLIF. It can read the files, which are texts by name."""
    texts = {**(files or {}), "in.blif": dumps(replace(circuit, name="m", ports=_plain_ports(circuit)), "blif")}
    with TemporaryDirectory() as folder:
        for name, text in texts.items():
            with open(os.path.join(folder, name), "w", encoding="utf-8") as stream:
                stream.write(text)
        command = [find_abc(), "-s", "-c", f"read_blif in.blif; {script}; write_blif out.blif"]
        done = run_program("ABC", command, folder, circuit.label)
        try:
            with open(os.path.join(folder, "out.blif"), encoding="utf-8") as stream:
                return stream.read()
        except OSError:
            raise AbcError(
                ((done.output + done.messages).strip().splitlines() or ["nothing"])[-1].rstrip(".")
            ) from None


def map_to_cells(circuit: Circuit, cells: Sequence[PricedCell], library_path: str) -> Mapped:
    try:
        text = run_abc(circuit, _SCRIPT, {"cells.genlib": "\n".join([*_genlib(cells), ""])})
        return _read_mapped(text, _plain_ports(circuit), cells)
    except (AbcError, KeyError, ValueError) as error:
        said = f"says: {error}" if isinstance(error, AbcError) else "gave a netlist of other cells"
        problem = f"ABC could not map {circuit.label} to it, and {said}"
        raise InputError(problem, library_path, remedy="Try a library with more kinds of gates.") from None


def _read_mapped(text: str, ports: Ports, cells: Sequence[PricedCell]) -> Mapped:
    nets = {label: net for net, label in enumerate(bit_labels(ports.inputs), 2)}
    first_instance, instances = len(nets) + 2, list[Instance]()
    for keyword, name, rest in re.findall(r"^\.(gate|barbuf)\s+(\S+)(.*)", text.replace("\\\n", " "), re.MULTILINE):
        if keyword == "barbuf":
            nets[rest.strip()] = nets[name]
            continue
        pins = dict(part.split("=") for part in rest.split())
        if name in ("zero", "one", "wire"):
            nets[pins["y"]] = nets[pins["a"]] if name == "wire" else int(name == "one")
        else:
            cell = cells[int(name.removeprefix("g"))]
            instances.append(Instance(cell, [nets[pins[pin]] for pin in _PINS[: len(cell.pins)]]))
            nets[pins["y"]] = first_instance + len(instances) - 1
    return Mapped(instances, [nets[label] for label in bit_labels(ports.outputs)])
