"""load and loads: choose the reader and run it."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from bddeval import kernel
from bddeval.circuit.graph import Circuit, plain_circuit
from bddeval.circuit.ports import MOST_PORT_BITS, plain_ports
from bddeval.circuit.roles import is_control
from bddeval.errors import InputError, UsageError
from bddeval.formats.options import EXTENSIONS, FORMATS, FRONTENDS, ReadOptions, is_file_list
from bddeval.formats.source import GIVE_A_NETLIST, decode, extension
from bddeval.support.collector import collector_paused
from bddeval.support.recursion import deep_recursion
from bddeval.support.text import listing

if kernel.is_built():
    from bddeval.kernel import _kernel

PathLike = str | os.PathLike[str]

_IN_MEMORY = "<text>"
_SIGNATURES = {
    "aiger": r"\A\s*a[ai]g \d",
    "cgp": r"\A(?:\s|(?:#|//).*\n)*+\{\s*\d",
    "blif": r"\A(?:\s|#.*\n)*+\.[a-z]",
    "bench": r"(?i)\A(?:\s|#.*\n)*+(?:INPUT|OUTPUT)\s*\(",
    "vhdl": r"(?i)\A(?:\s|--.*\n)*+(?:library\s+\w+\s*[;,]|entity\s+\w+\s+is\b)",
    "verilog": r"\b(?:macro)?module\b|`include",
}


def read_options(
    *,
    top: str | None = None,
    lib: Iterable[PathLike] | PathLike = (),
    parameters: Mapping[str, int | str] | None = None,
    defines: Mapping[str, str] | None = None,
    include: Iterable[PathLike] | PathLike = (),
    undriven: int | None = None,
    frontend: str = "builtin",
    format: str | None = None,
) -> ReadOptions:
    for name, value, choices in (("format", format, FORMATS), ("undriven", undriven, (0, 1))):
        if value is not None and value not in choices:
            raise UsageError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}.")
    if frontend not in FRONTENDS:
        raise UsageError(f"frontend must be one of {', '.join(FRONTENDS)}, not {frontend!r}.")
    macros = {name: str(body) for name, body in (defines or {}).items()}
    return ReadOptions(
        top, path_list(lib), dict(parameters or {}), macros, path_list(include), undriven, frontend, format
    )


def path_list(paths: Iterable[PathLike] | PathLike) -> tuple[str, ...]:
    if isinstance(paths, str | os.PathLike):
        return (os.fspath(paths),)
    return tuple(os.fspath(path) for path in paths or ())


def load(path: PathLike, top: str | None = None, lib: Iterable[PathLike] | PathLike = (), **options: Any) -> Circuit:
    """Reads a netlist. `options` are parameters, defines, include, undriven, frontend and format."""
    settings = read_options(top=top, lib=lib, **options)
    return require_parameters(read_file(os.fspath(path), settings), settings)


def loads(text: str | bytes, format: str | None = None, *, name: str = _IN_MEMORY, **options: Any) -> Circuit:
    """Reads a netlist from memory, with the options of `load`. `name` stands for the file in messages."""
    # A search loads millions of bare chromosomes, and looking at the options takes longer than reading one.
    may_be_bare = not options and name is _IN_MEMORY and format in ("cgp", None) and kernel.is_built()
    if may_be_bare and (found := _kernel.read_chromosome(text, MOST_PORT_BITS)):
        input_count, output_count, code = found
        return plain_circuit(name, plain_ports(input_count, output_count), code, name)
    settings = read_options(format=format, **options)
    return require_parameters(read_data(text, name, settings), settings)


def load_all(path: PathLike, **options: Any) -> Iterator[Circuit]:
    """Every circuit of a file: many for a file of chromosomes, else one."""
    from bddeval.formats.cgp import chromosomes, read_chromosome

    name, settings = os.fspath(path), read_options(**options)
    data = settings.disk.read(name)
    if detect_format(data, name, settings) != "cgp":
        yield require_parameters(read_data(data, name, settings), settings)
        return
    for chromosome in chromosomes(iter(decode(data, name).split("\n"))):
        yield read_chromosome(chromosome, name)


def require_parameters(circuit: Circuit, options: ReadOptions, known_elsewhere: Iterable[str] = ()) -> Circuit:
    """Refuses a misspelt -P, which would otherwise leave the default in force."""
    shared = set(options.parameters) - set(known_elsewhere)
    if unknown := {*shared, *options.own_parameters} - set(circuit.parameters):
        remedy = f"It has {', '.join(circuit.parameters) or 'none'}."
        raise InputError(f"{circuit.name} has no parameter {min(unknown)}", circuit.source, remedy=remedy)
    return circuit


def read_file(path: str, options: ReadOptions) -> Circuit:
    return read_data(options.disk.read(path), path, options)


def detect_format(data: bytes | str, path: str, options: ReadOptions) -> str:
    if known := options.format or EXTENSIONS.get(extension(path)):
        return known
    if is_file_list(path):
        return "list"
    if data[:4] == b"aig ":
        return "aiger"
    text = _text(data, path)
    for name, signature in _SIGNATURES.items():
        if re.search(signature, text):
            return name
    raise InputError("is no netlist that bddeval knows", path, 1, GIVE_A_NETLIST)


def _text(data: bytes | str, path: str) -> str:
    text = decode(data, path)
    if not text or text.isspace():
        raise InputError("is empty", path, 1, "Check the step that wrote it.")
    return text


def read_data(data: bytes | str, path: str, options: ReadOptions) -> Circuit:
    kind = detect_format(data, path, options)
    if kind == "cgp":
        from bddeval.formats.cgp import read_cgp

        return read_cgp(_text(data, path), path)
    try:
        with deep_recursion(), collector_paused():
            if kind == "aiger":
                return _read_aiger(data or _text(data, path), path, options)
            text = _text(data, path)
            if kind == "bench":
                from bddeval.formats.bench import read_bench

                return read_bench(text, path, options)
            circuit = _read_design(text, path, kind, options)
    except RecursionError:
        remedy = "Split its longest expression, or shorten its longest chain of registers."
        raise InputError("is nested deeper than the limit", path, remedy=remedy) from None
    if not circuit.parameters:
        return circuit
    if not circuit.warnings and not options.parameters and not options.own_parameters:
        circuit = replace(circuit, warnings=_doubt_default_widths(circuit))
    kept = {name: value for name, value in options._asdict().items() if name != "disk"}
    return replace(circuit, recipe={"text": text, "path": path, "options": kept})


def _doubt_default_widths(circuit: Circuit) -> tuple[str, ...]:
    """Generated wrappers leave it to their instance to give them any width but 1."""
    operands = [word for word in circuit.inputs if not is_control(word)]
    vectors = [word.name for word in operands if word.vector]
    if not vectors or any(word.width > 1 for word in operands):
        return ()
    return (
        f"with its parameters as they are, {circuit.name} has only one bit in each of {listing(vectors)}."
        f" Set their widths with -P; it has {listing(circuit.parameters)}",
    )


def _read_aiger(data: bytes | str, path: str, options: ReadOptions) -> Circuit:
    if kernel.is_built():
        from bddeval.formats.native.reader import read_plain_aiger

        if circuit := read_plain_aiger(data, path):
            return circuit
    from bddeval.formats.aiger import read_aiger

    return read_aiger(data, path, options)


def _read_design(text: str, path: str, kind: str, options: ReadOptions) -> Circuit:
    if kernel.is_built():
        from bddeval.formats.native.reader import read_plain_design

        if options.lib:  # it may be a pipe, which a second reader would find empty
            options = options._replace(disk=options.disk.remembering())
        if circuit := read_plain_design(text, path, kind, options):
            return circuit
    from bddeval.formats.designs import read_design

    return read_design(text, path, kind, options._replace(parameters={**options.parameters, **options.own_parameters}))


def read_again(circuit: Circuit, **changes: Any) -> Circuit:
    """A circuit that has parameters, with other reading options."""
    assert circuit.recipe is not None
    options = ReadOptions(**circuit.recipe["options"] | changes)
    return require_parameters(
        read_data(circuit.recipe["text"], circuit.recipe["path"], options), options, options.parameters
    )


def with_parameters(circuit: Circuit, parameters: Mapping[str, int | str]) -> Circuit:
    if circuit.recipe is not None:
        own = circuit.recipe["options"]["own_parameters"]
        return (
            circuit if parameters.items() <= own.items() else read_again(circuit, own_parameters={**own, **parameters})
        )
    if circuit.parameters:
        raise UsageError(f"{circuit.label} does not hold its text. Load it again, so that its parameters can be set.")
    return require_parameters(circuit, ReadOptions(own_parameters=parameters))
