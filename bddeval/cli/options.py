"""The options that commands share, and what they turn into."""

import os
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click

from bddeval.backends.registry import BACKENDS
from bddeval.circuit.graph import Circuit
from bddeval.engines.registry import ENGINES
from bddeval.engines.settings import ALGORITHMS
from bddeval.errors import UsageError
from bddeval.formats.options import FORMATS, FRONTENDS, ReadOptions
from bddeval.formats.reading import read_file, read_options, require_parameters
from bddeval.formats.source import STANDARD_INPUT
from bddeval.question.question import PREFIX, Exact, as_golden, with_own_parameters
from bddeval.support.alarm import alarm

Command = TypeVar("Command", bound=Callable[..., Any])
Flags = dict[str, Any]

PATH = click.Path(allow_dash=True, readable=False)
POSITIVE = click.IntRange(min=1)


class _Seconds(click.ParamType):  # type: ignore[type-arg]
    name = "seconds"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        seconds: float = click.FLOAT.convert(value, param, ctx)
        if not seconds > 0:  # nan too
            self.fail("it must be above 0.", param, ctx)
        return seconds


SECONDS = _Seconds()


def _group(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


_top = click.option("--top", metavar="MODULE", help="Top module of the candidate.")
_lib = click.option("--lib", type=PATH, multiple=True, help="Modules or cells: a file, folder or .f list. Repeats.")
_sources = _group(
    click.option("-D", "defines", metavar="NAME[=VALUE]", multiple=True, help="Define a Verilog macro."),
    click.option("-I", "include", type=PATH, multiple=True, help="Folder to search for `include."),
    click.option("--undriven", type=click.Choice(["0", "1"]), help="Tie undriven and x bits to this value."),
    click.option("--frontend", type=click.Choice(FRONTENDS), default="builtin", help="What reads Verilog."),
    click.option("--input-format", type=click.Choice(FORMATS), help="Default: by extension, else by content."),
)
_signed = click.option("--signed/--unsigned", default=None, help="Two's complement outputs. Default: as declared.")
_number = _group(
    click.option("--outputs", metavar="NAME,...", help="The output words, top word first."),
    click.option("--value", metavar="EXPR", help="The number that the candidate's outputs stand for: 'p << 8'."),
)
_tie = click.option("--tie", metavar="NAME=VALUE", multiple=True, help="Hold an input word or bit constant. Repeats.")
_strict = click.option("--strict", is_flag=True, help="Exit with 2 on a warning.")

reading = _group(
    _top,
    click.option("--golden-top", metavar="MODULE", help="Top module of the golden file."),
    _lib,
    click.option("-P", "parameters", metavar="NAME=VALUE", multiple=True, help="Set a parameter of both top modules."),
    click.option("--golden-param", metavar="NAME=VALUE", multiple=True, help="-P for the golden alone."),
    click.option("--candidate-param", metavar="NAME=VALUE", multiple=True, help="-P for the candidate alone."),
    _sources,
)
pairing = _group(
    _signed,
    click.option("--map", "port_map", metavar="GOLDEN=CANDIDATE", multiple=True, help="Pair two ports. Repeats."),
    _number,
    click.option("--golden-value", metavar="EXPR", help="The same for the golden."),
    _tie,
    click.option("--each-word", is_flag=True, help="Compare each output word by itself."),
    click.option("--where", metavar="EXPR", help="Only these inputs count: 'a > b', or fits."),
    click.option("--weights", metavar="WORD=SPEC", multiple=True, help="A histogram file, normal:MEAN,SD or bits:P."),
    click.option("--trace", type=PATH, help="Recorded inputs, as CSV or .npy: a row a vector."),
    _strict,
)
one_circuit = _group(
    _signed,
    _number,
    _tie,
    _strict,
    _top,
    _lib,
    click.option("-P", "parameters", metavar="NAME=VALUE", multiple=True, help="Set a parameter of the top module."),
    _sources,
)
limits = _group(
    click.option("--timeout", type=SECONDS, help="Time limit for each circuit."),
    click.option("--max-nodes", type=POSITIVE, metavar="N", help="Memory limit, in BDD nodes. Default: about 2 GB."),
)
method = _group(
    click.option("--algo", type=click.Choice(ALGORITHMS), help="BDD algorithm. Default: direct."),
    click.option("--backend", type=click.Choice(["auto", *BACKENDS]), default="auto", help="BDD package."),
    click.option("--engine", type=click.Choice(ENGINES), default="auto", help="Default: each in turn, as needed."),
    click.option(
        "--order", default="auto", metavar="ORDER", help="auto, interleave, declared, or inputs from the top."
    ),
    click.option("--reorder", is_flag=True, help="Reorder variables dynamically (cudd and buddy)."),
    click.option("--threads", type=POSITIVE, metavar="N", help="Threads for simulation. Default: all cores."),
)
estimating = _group(
    click.option("--estimate", is_flag=True, help="Where no exact answer is in reach, give an interval."),
    click.option("--samples", type=int, metavar="N", help="Random inputs for an estimate. Default: up to 2^24."),
    click.option("--seed", type=int, metavar="N", help="Of those inputs. Default: 0."),
)
evaluation = _group(method, estimating, pairing, reading, limits)
choosing = _group(
    click.option("--all", is_flag=True, help="In a folder, also measure the designs that another file uses."),
    click.option("--exclude", metavar="PATTERN", multiple=True, help="Leave out these files or folders. Repeats."),
)
workers = _group(
    click.option(
        "-j", "--jobs", type=click.IntRange(1, 1024), metavar="N", help="Worker processes. Default: all cores."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Send the work to this Dask scheduler."),
)
output_format = click.option("--format", type=click.Choice(["text", "json", "csv"]), help="Default: text.")
quiet = click.option("-q", "--quiet", is_flag=True, help="Print only the values.")


def split_commas(values: Iterable[str]) -> list[str]:
    """But not those in braces, which join bits."""
    return [part.strip() for value in values for part in re.findall(r"(?:\{[^{}]*\}|[^,])+", value) if part.strip()]


def _assignments(texts: Iterable[str], option: str, default: str | None = None) -> dict[str, str]:
    result: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not name or (default is None and not value):
            raise UsageError(f"{option} {text}: write it as NAME=VALUE.")
        if result.setdefault(name, value if equals or default is None else default) != (value if equals else default):
            raise UsageError(f"{option} gives {name} two values. Keep one.")
    return result


def _weights(flags: Flags) -> dict[str, str]:
    """A comma parts two of them only before a name and =, since a curve and a path may have one too."""
    texts = [
        part
        for text in flags["weights"]
        for part in ([text] if os.path.exists(text.partition("=")[2]) else re.split(r",(?=[\w\[\]:]+=)", text))
    ]
    return _assignments(texts, "--weights")


def read_settings(flags: Flags) -> ReadOptions:
    """Those of the candidate."""
    settings = read_options(
        top=flags["top"],
        lib=flags["lib"],
        parameters=_assignments(flags["parameters"], "-P"),
        defines=_assignments(flags["defines"], "-D", "1"),
        include=flags["include"],
        undriven=None if flags["undriven"] is None else int(flags["undriven"]),
        frontend=flags["frontend"],
        format=flags["input_format"],
    )
    return settings._replace(own_parameters=_assignments(flags["candidate_param"], "--candidate-param"))


def number_options(flags: Flags) -> Flags:
    """Those that make sense for one circuit."""
    return {
        "outputs": split_commas([flags["outputs"] or ""]),
        "tie": _assignments(split_commas(flags["tie"]), "--tie"),
        **{name: flags[name] for name in ("signed", "value")},
    }


def pairing_options(flags: Flags) -> Flags:
    return {
        "map": _assignments(split_commas(flags["port_map"]), "--map"),
        **number_options(flags),
        "weights": _weights(flags),
        **{name: flags[name] for name in ("golden_value", "each_word", "where", "trace")},
    }


def data_files(flags: Flags) -> dict[str, str | None]:
    """By what each is."""
    weights = {f"the weights of {name}": path for name, path in _weights(flags).items()}
    return {**weights, "the trace": flags["trace"]}


def evaluator_options(flags: Flags) -> Flags:
    names = ("algo", "backend", "engine", "order", "reorder", "threads", "timeout", "max_nodes", "strict")
    names_of_estimates = ("estimate", "samples", "seed") if "estimate" in flags else ()
    return pairing_options(flags) | {name: flags[name] for name in (*names, *names_of_estimates) if name in flags}


def read_golden(path: str, flags: Flags, candidates: Iterable[str]) -> Circuit | Exact:
    if path == STANDARD_INPUT and STANDARD_INPUT in candidates:
        raise UsageError("only one of the golden and the candidate can come from standard input.")
    data = list(data_files(flags).values())
    if STANDARD_INPUT in data and [path, *candidates, *data].count(STANDARD_INPUT) > 1:
        raise UsageError("standard input can give the data or the netlists, not both. Name a file for one.")
    own = _assignments(flags["golden_param"], "--golden-param")
    if path.startswith(PREFIX):
        return with_own_parameters(as_golden(path), own, "--golden-param")
    settings = read_settings(flags)._replace(top=flags["golden_top"], own_parameters=own)
    with alarm(flags.get("timeout"), f"reading {path}"):
        return require_parameters(read_file(path, settings), settings, settings.parameters)


def read_pair(golden_path: str, candidate_path: str, flags: Flags) -> tuple[Circuit | Exact, Circuit]:
    if candidate_path.startswith(PREFIX):
        raise UsageError(f"{candidate_path} can only be the golden circuit. Put it first.")
    with alarm(flags.get("timeout"), "reading the files"):
        golden, settings = read_golden(golden_path, flags | {"timeout": None}, [candidate_path]), read_settings(flags)
        candidate = read_file(candidate_path, settings)
    return golden, require_parameters(candidate, settings, getattr(golden, "parameters", ()))
