"""bddeval export."""

import sys
from typing import Any

import click

from bddeval.cli import options
from bddeval.cli.console import show_notes, show_warnings
from bddeval.cli.help import Command
from bddeval.cli.progress import progress_bar
from bddeval.cli.terminal import is_terminal
from bddeval.errors import UsageError
from bddeval.exporting.kinds import KINDS, export
from bddeval.formats.reading import read_file, require_parameters
from bddeval.formats.source import extension
from bddeval.library.overwriting import refuse_overwrites

_HELP = """Writes what a circuit computes, to try it in an application. A table is indexed by the operands' bit
patterns, first operand first, so a signed -1 is row 255.

\b
Kinds:
{kinds}

\b
Examples:
  bddeval export mul8u.v --to tfapprox -o mul8u.bin
  bddeval export mul8s.v --signed --to adapt -o mul8s.h
  bddeval export adder.blif -o adder.c
""".format(kinds="\n".join(f"  {name:9} {kind.summary}" for name, kind in KINDS.items()))


@click.command("export", cls=Command, help=_HELP, short_help="Write a circuit's table, or its model in C or Python.")
@click.argument("file", type=options.PATH)
@click.option("--to", type=click.Choice(list(KINDS)), metavar="KIND", help="Default: by the extension of --output.")
@click.option("-o", "--output", type=options.PATH, default="-", help="Default: print it.")
@click.option("--name", metavar="NAME", help="The function's name. Default: the top module's.")
@options.one_circuit
def export_command(file: str, to: str | None, output: str, name: str | None, **flags: Any) -> None:
    to = to or next((name for name, kind in KINDS.items() if kind.extension == extension(output)), None)
    if to is None:
        raise UsageError(f"say what to write with --to: {', '.join(KINDS)}.")
    if output == "-" and not KINDS[to].is_text and is_terminal(sys.stdout):
        raise UsageError(f"--to {to} is no text. Name a file with -o.")
    settings = options.read_settings(flags | {"candidate_param": ()})
    refuse_overwrites([None if output == "-" else output], [("the circuit", file)], settings)
    with progress_bar(caption="reading"):
        circuit = require_parameters(read_file(file, settings), settings)
        path = None if output == "-" else output
        done = export(circuit, to, path, name=name, strict=flags["strict"], **options.number_options(flags))
    show_notes(done.notes)
    show_warnings(done.warnings)
    if output == "-":
        sys.stdout.buffer.write(done.content)
