"""bddeval generate."""

import sys
from typing import Any

import click

from bddeval.cli import options
from bddeval.cli.help import Command
from bddeval.errors import UsageError
from bddeval.formats.writing import WRITTEN_FORMATS, dumps, save, written_format
from bddeval.generators.kinds import KINDS, generate, options_of

_PARAMETERS = {
    "lower": "trunc, loa, tmul, cmul, rmul, booth: the inexact low columns. Default: half of --bits; 0 for booth.",
    "block": "cla, cska, eta2, gear (R): the bits in a block. Default: up to 4.",
    "window": "aca: the bits that each sum bit sees, its own included. Default: up to 8.",
    "predict": "gear (P): the bits below a block that predict its carry. Default: up to 4.",
    "fraction": "mitchell, tosam (t), ftmul: the bits kept below the leading one. "
    "Default: all; up to 7 for tosam, half for ftmul.",
    "rounded": "tosam (h): those of them that are multiplied. Default: up to 3.",
    "segment": "drum, ssm, div: the bits kept of an operand; twice as many of a dividend. "
    "Default: up to 6 for drum, half of --bits for ssm, up to 4 for div.",
}

_HELP = """Writes an adder, a subtractor, a multiplier or a divider, with inputs a and b and the output y.

\b
Kinds:
{kinds}

\b
Examples:
  bddeval generate rca --bits 16 -o rca16.v
  bddeval generate loa --bits 16 --lower 6 --signed -o loa16.blif
  bddeval generate gear --bits 32 --predict 8 | bddeval wce exact:add -
  bddeval generate flog --type bf16 -o flog.v
""".format(kinds="\n".join(f"  {name:8} {kind.summary}" for name, kind in KINDS.items()))


def _parameter_options(command: Any) -> Any:
    for name, text in reversed(_PARAMETERS.items()):
        command = click.option(f"--{name}", type=int, metavar="N", help=text)(command)
    return command


@click.command("generate", cls=Command, help=_HELP, short_help="Write an exact or a classic approximate circuit.")
@click.argument("kind", type=click.Choice(list(KINDS)), metavar="KIND")
@click.option("--bits", type=int, metavar="N", help="The width of each operand.")
@click.option("--type", metavar="FORMAT", help="In its place for floats: bf16, fp16, fp32, e4m3, eXmY, ...")
@click.option("--signed/--unsigned", default=False, help="Two's complement operands and result.")
@_parameter_options
@click.option("-o", "--output", type=options.PATH, default="-", help="A .v, .blif or .cgp file. Default: print it.")
@click.option(
    "--format",
    type=click.Choice(WRITTEN_FORMATS),
    metavar="NAME",
    help="For standard output: verilog (the default), blif or cgp.",
)
def generate_command(
    kind: str, bits: int | None, type: str | None, signed: bool, output: str, format: str | None, **given: int | None
) -> None:
    parameters = {name: value for name, value in given.items() if value is not None}
    circuit = generate(kind, bits, signed=signed, type=type, **parameters)
    summary, flags = KINDS[kind].summary, options_of(kind, bits, signed, type, parameters)
    header = [f"{summary[0].upper()}{summary[1:]}, from: bddeval generate {kind} {flags}"]
    if output == "-":
        sys.stdout.write(dumps(circuit, format or "verilog", header))
    elif format not in (None, written_format(output)):
        raise UsageError(f"{output} does not have the extension of {format}. Leave out --format.")
    else:
        save(circuit, output, header)
