"""The kinds of export, a row each."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any, NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.errors import StrictError, UsageError
from bddeval.exporting.function import as_function
from bddeval.formats.reading import PathLike
from bddeval.support.atomic import write_atomically


class Kind(NamedTuple):
    module: str  # which has a function of the kind's name
    extension: str
    summary: str
    is_text: bool = True


KINDS = {
    "tfapprox": Kind("tables", ".bin", "65,536 little-endian 16-bit values, for TFApprox", is_text=False),
    "adapt": Kind("tables", ".h", "a C header with int16_t lut [256][256], for AdaPT"),
    "npy": Kind("tables", ".npy", "a NumPy array with an axis an operand", is_text=False),
    "c": Kind("code", ".c", "a C function, for any width"),
    "python": Kind("code", ".py", "a Python function, for any width"),
}


class Exported(NamedTuple):
    content: bytes
    notes: list[str]
    warnings: list[str]


def export(
    circuit: Circuit,
    to: str,
    path: PathLike | None = None,
    *,
    name: str | None = None,
    signed: bool | None = None,
    outputs: Iterable[str] | str = (),
    value: str | None = None,
    tie: Mapping[str, int | str] | None = None,
    strict: bool = False,
    cycles: int | None = None,
    accumulate: int | None = None,
    type: Any = None,
) -> Exported:
    """A circuit's table or model, which is written to `path` if there is one. `name` is that of a function."""
    if to not in KINDS:
        raise UsageError(f"there is no export {to!r}. Choose from {', '.join(KINDS)}.")
    options = {"signed": signed, "outputs": outputs, "value": value, "tie": tie, "type": type}
    function = as_function(replace(circuit, name=name or circuit.name), cycles=cycles, accumulate=accumulate, **options)
    if not function.circuit.inputs:
        raise UsageError(f"{circuit.label} has no input that is not held. Leave out a --tie.")
    content: bytes = getattr(import_module(f"bddeval.exporting.{KINDS[to].module}"), to)(function)
    if strict:
        StrictError.refuse(function.warnings)
    if path is not None:
        write_atomically(os.fspath(path), content)
    return Exported(content, function.notes, function.warnings)
