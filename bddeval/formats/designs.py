"""Reads the formats whose designs may lie in several files."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from bddeval.circuit.graph import Circuit
from bddeval.errors import InputError
from bddeval.formats.options import EXTENSIONS, ReadOptions
from bddeval.formats.project.definition import Lack
from bddeval.formats.project.hidden import Hidden
from bddeval.formats.project.index import text_of
from bddeval.formats.project.linker import Linker
from bddeval.formats.source import extension
from bddeval.formats.views import as_simulated, attempt, doubting_yosys, skipped_on_request

Sources = Sequence[tuple[str, str]]  # the text and the path of each file


def read_design(text: str, path: str, kind: str, options: ReadOptions) -> Circuit:
    sources, warnings = [(text, path)], []
    if kind == "list":
        from bddeval.formats.project.file_list import read_file_list

        listed = read_file_list(text, path, options.disk)
        options, warnings = listed.applied_to(options), listed.warnings
        sources = [(text_of(file, options.disk), file) for file in listed.files]
        if len(kinds := {EXTENSIONS.get(extension(file)) == "vhdl" for file in listed.files}) > 1:
            raise InputError(
                "lists both VHDL and Verilog", path, 1, "Name the VHDL top file, and this list with --lib."
            )
        kind = "vhdl" if any(kinds) else "verilog"
    read = partial(_read_linked, sources, path, kind, warnings)
    hidden = Hidden()
    skipping = attempt(partial(read, options, hidden))
    may_be_misread = hidden.skipped or hidden.has_overrides or options.parameters
    if kind == "verilog" and options.frontend == "yosys" and may_be_misread and isinstance(skipping, Circuit):
        view = Hidden(is_read="SYNTHESIS" not in options.defines)
        return doubting_yosys(skipping, attempt(partial(read, options._replace(frontend="builtin"), view)), hidden)
    if hidden.skipped and options.frontend == "builtin" and "SYNTHESIS" not in options.defines:
        return as_simulated(skipping, attempt(partial(read, options, Hidden(is_read=True))), hidden)
    if isinstance(skipping, InputError):
        raise skipping
    return skipped_on_request(skipping, hidden)


def _read_linked(
    sources: Sources, path: str, kind: str, warnings: list[str], options: ReadOptions, hidden: Hidden
) -> Circuit:
    read = _reader(kind, options)
    linker = Linker(path, options, hidden)
    linker.remarks.warnings += warnings
    try:
        return read(sources, linker)
    except InputError:
        if not linker.missing:
            raise
    from bddeval.formats.project.missing import refusal

    def still_missing(changed: ReadOptions) -> dict[str, Lack]:
        second = Linker(path, changed, Hidden(hidden.is_read))
        with suppress(InputError):
            read(sources, second)
        return second.missing

    raise refusal(linker.missing, path, options, still_missing)


def _reader(kind: str, options: ReadOptions) -> Callable[[Sources, Linker], Circuit]:
    if kind == "blif":
        from bddeval.formats.blif import read_blif

        return lambda sources, linker: read_blif(sources[0][0], linker)
    if kind == "vhdl":
        from bddeval.formats.vhdl.reader import read_vhdl

        return read_vhdl
    if options.frontend == "yosys":
        from bddeval.formats.yosys.reader import read_with_yosys

        return read_with_yosys
    from bddeval.formats.verilog.reader import read_verilog

    return read_verilog
