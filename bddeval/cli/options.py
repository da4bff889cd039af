"""The options that commands share, and what they turn into."""

import os
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import click

from bddeval.backends.registry import BACKENDS
from bddeval.circuit.graph import Circuit
from bddeval.cli.help import Decorated, Section, option
from bddeval.cli.terminal import is_terminal
from bddeval.engines.table import engine_names
from bddeval.errors import InputError, UsageError
from bddeval.formats.options import FORMATS, FRONTENDS, ReadOptions
from bddeval.formats.reading import read_file, read_options, require_parameters
from bddeval.formats.source import STANDARD_INPUT
from bddeval.generators import is_generated
from bddeval.question.question import NMED_DIVISORS, PREFIX, Exact, as_golden, with_own_parameters
from bddeval.reports import DOCUMENT_FORMATS, MOST_SIGNIFICANT, SIGNIFICANT, document_format
from bddeval.solve.settings import ALGORITHMS, MOST_DIGITS
from bddeval.support.alarm import alarm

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


def _group(*options: Callable[[Any], Any]) -> Callable[[Decorated], Decorated]:
    def decorate(command: Decorated) -> Decorated:
        for add in reversed(options):
            command = add(command)
        return command

    return decorate


def _one_of(
    section: Section, name: str, choices: Sequence[str], text: str, default: str | None = None
) -> Callable[[Decorated], Decorated]:
    """The choices stand in the text, since beside the flag they would push it aside."""
    listed = f"{', '.join(choices[:-1])} or {choices[-1]}"
    return option(section, name, type=click.Choice(choices), default=default, metavar="NAME", help=text.format(listed))


_question = partial(option, Section.QUESTION)
_inputs = partial(option, Section.INPUTS)
_reading = partial(option, Section.READING)
_limit = partial(option, Section.LIMITS)
_estimate = partial(option, Section.ESTIMATES)
_method = partial(option, Section.METHOD)
_many = partial(option, Section.FOLDERS)

_top = _reading("--top", metavar="MODULE", help="Top module of the candidate.")
_lib = _reading("--lib", type=PATH, multiple=True, help="Modules or cells: a file, folder or .f list. Repeats.")
_sources = _group(
    _reading("-D", "defines", metavar="NAME[=VALUE]", multiple=True, help="Define a Verilog macro."),
    _reading("-I", "include", type=PATH, multiple=True, help="Folder to search for `include."),
    _reading("--undriven", type=click.Choice(["0", "1"]), help="Tie undriven and x bits to this value."),
    _one_of(Section.READING, "--frontend", FRONTENDS, "What reads Verilog: {}.", "builtin"),
    _one_of(Section.READING, "--input-format", FORMATS, "{}. Default: by extension, else by content."),
)
_signed = click.option("--signed/--unsigned", default=None, help="Two's complement numbers. Default: as declared.")
_number = _group(
    _question("--outputs", metavar="NAME,...", help="The output words, top word first."),
    _question("--value", metavar="EXPR", help="The number that the candidate's outputs stand for."),
)
_tie = _question("--tie", metavar="NAME=VALUE", multiple=True, help="Hold an input word or bit constant. Repeats.")
_run = _group(
    _question("--cycles", type=POSITIVE, metavar="N", help="Read a circuit with state after N clock edges."),
    _question("--accumulate", type=POSITIVE, metavar="N", help="Measure the sum of N terms, as in a MAC."),
)
_type = click.option(
    "--type", metavar="[WORD=]FORMAT", multiple=True, help="A number format, as bf16, e4m3 or q4.4. Repeats."
)
_strict = click.option("--strict", is_flag=True, help="Exit with 2 on a warning.")

reading = _group(
    _top,
    _reading("--golden-top", metavar="MODULE", help="Top module of the golden file."),
    _lib,
    _reading("-P", "parameters", metavar="NAME=VALUE", multiple=True, help="Set a parameter of both top modules."),
    _reading("--golden-param", metavar="NAME=VALUE", multiple=True, help="-P for the golden alone."),
    _reading("--candidate-param", metavar="NAME=VALUE", multiple=True, help="-P for the candidate alone."),
    _sources,
)
pairing = _group(
    _signed,
    _type,
    _question("--map", "port_map", metavar="GOLDEN=CANDIDATE", multiple=True, help="Pair two ports. Repeats."),
    _number,
    _question("--golden-value", metavar="EXPR", help="The same for the golden."),
    _tie,
    _run,
    _question("--each-word", is_flag=True, help="Compare each output word by itself."),
    _question(
        "--nmed-divisor",
        type=click.Choice(NMED_DIVISORS),
        metavar="NAME",
        help="What nmed divides by: range, the output range, or largest, the largest exact result. Default: range.",
    ),
    _inputs("--where", metavar="EXPR", help="Only those for which this holds. `fits` means no overflow."),
    _one_of(Section.INPUTS, "--floats", ["normal", "finite", "all"], "The floats that count: {}. Default: normal."),
    _inputs("--weights", metavar="WORD=SPEC", multiple=True, help="A histogram file, normal:MEAN,SD or bits:P."),
    _inputs("--trace", type=PATH, help="Recorded inputs: a table, a log, a VCD or a NumPy file."),
    _inputs(
        "--base", type=click.Choice(["2", "10", "16"]), help="Of bare values in those files. Default: as they look."
    ),
    _strict,
)
one_circuit = _group(
    _signed,
    _type,
    _number,
    _tie,
    _run,
    _strict,
    _top,
    _lib,
    _reading("-P", "parameters", metavar="NAME=VALUE", multiple=True, help="Set a parameter of the top module."),
    _sources,
)
limits = _group(
    _limit("--digits", type=click.IntRange(1, MOST_DIGITS), metavar="N", help="Stop at bounds that agree to N digits."),
    _limit("--timeout", type=SECONDS, help="Time limit for each circuit."),
    _limit("--max-nodes", type=POSITIVE, metavar="N", help="Memory limit, in BDD nodes. Default: about 2 GB."),
)
method = _group(
    _one_of(Section.METHOD, "--engine", engine_names(), "{}. Default: auto, which tries each as needed.", "auto"),
    _one_of(Section.METHOD, "--algo", ALGORITHMS, "BDD algorithm: {}. Default: direct."),
    _one_of(Section.METHOD, "--backend", ["auto", *BACKENDS], "BDD package: {}.", "auto"),
    _method("--order", default="auto", metavar="ORDER", help="auto, interleave, declared, or inputs from the top."),
    _method("--reorder", is_flag=True, help="Reorder variables dynamically (cudd and buddy)."),
    _method("--threads", type=POSITIVE, metavar="N", help="Threads for sim, classes and linear. Default: all cores."),
)
estimating = _group(
    _estimate("--estimate", is_flag=True, help="Give an interval where no exact answer is in reach."),
    _estimate("--samples", type=int, metavar="N", help="Random inputs for an estimate. Default: up to 2^24."),
    _estimate("--seed", type=int, metavar="N", help="The seed of those inputs. Default: 0."),
)
evaluation = _group(method, estimating, pairing, reading, limits)
candidates = _group(
    option(
        Section.CANDIDATES,
        "--sweep",
        metavar="NAME=VALUES",
        multiple=True,
        help="Measure at each value of a parameter or an input. Repeats.",
    ),
    option(
        Section.CANDIDATES,
        "--bits",
        type=POSITIVE,
        metavar="N",
        help="The operands' width, for generated candidates such as gen:loa. Default: as the other circuits have it.",
    ),
)
choosing = _group(
    _many("--all", is_flag=True, help="In a folder, also measure the designs that another file uses."),
    _many("--exclude", metavar="PATTERN", multiple=True, help="Leave out these files or folders. Repeats."),
)


def workers(section: Section) -> Callable[[Decorated], Decorated]:
    jobs = click.IntRange(1, 1024)
    return _group(
        option(section, "-j", "--jobs", type=jobs, metavar="N", help="Worker processes. Default: all cores."),
        option(section, "--scheduler", metavar="ADDRESS", help="Send the work to this Dask scheduler."),
    )


_DATA_FORMATS = ("text", "json", "csv")
data_format = _one_of(Section.COMMON, "--format", _DATA_FORMATS, "{}. Default: text.")
output_format = _group(
    _one_of(Section.COMMON, "--format", [*_DATA_FORMATS, *DOCUMENT_FORMATS], "{}. Default: text."),
    option(
        Section.DOCUMENTS,
        "--significant",
        type=click.IntRange(1, MOST_SIGNIFICANT),
        metavar="N",
        help=f"The digits that a document's table shows. Default: {SIGNIFICANT}.",
    ),
)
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
        **{name: flags[name] for name in ("signed", "type", "value", "cycles", "accumulate")},
    }


def pairing_options(flags: Flags) -> Flags:
    return {
        "map": _assignments(split_commas(flags["port_map"]), "--map"),
        **number_options(flags),
        "weights": _weights(flags),
        "base": flags["base"] and int(flags["base"]),
        **{name: flags[name] for name in ("golden_value", "each_word", "where", "trace", "floats", "nmed_divisor")},
    }


def data_files(flags: Flags) -> dict[str, str | None]:
    """By what each is."""
    weights = {f"the weights of {name}": path for name, path in _weights(flags).items()}
    return {**weights, "the trace": flags["trace"]}


def evaluator_options(flags: Flags) -> Flags:
    names = (
        "algo",
        "backend",
        "engine",
        "order",
        "reorder",
        "threads",
        "timeout",
        "max_nodes",
        "digits",
        "strict",
        "ulps",
    )
    names_of_estimates = ("estimate", "samples", "seed") if "estimate" in flags else ()
    return pairing_options(flags) | {name: flags[name] for name in (*names, *names_of_estimates) if name in flags}


def chosen_document(flags: Flags) -> str | None:
    """The format of the document that the command is to write, if any."""
    path = flags.get("output")
    format = document_format(flags["format"], path)
    if flags["significant"] and not format:
        raise UsageError("--significant is for a table in markdown, latex or html. Add --format, or leave it out.")
    if format == "html" and path in (None, "-") and is_terminal(sys.stdout):
        raise UsageError("an HTML page is no use on a terminal. Send it to a file, as with > report.html.")
    return format


def candidate_options(flags: Flags) -> Flags:
    """Those of a Batch that say which circuits a candidate stands for."""
    for text in flags["sweep"]:
        if not all(text.partition("=")):
            raise UsageError(f"--sweep {text}: write it as K=2,4,6 or mode=0..3.")
    return {"sweep": _assignments(flags["sweep"], "--sweep"), "bits": flags["bits"]}


def read_golden(path: str, flags: Flags, candidates: Iterable[str]) -> Circuit | Exact:
    if path == STANDARD_INPUT and STANDARD_INPUT in candidates:
        raise UsageError("only one of the golden and the candidate can come from standard input.")
    data = list(data_files(flags).values())
    if STANDARD_INPUT in data and [path, *candidates, *data].count(STANDARD_INPUT) > 1:
        raise UsageError("standard input can give the data or the netlists, not both. Name a file for one.")
    own = _assignments(flags["golden_param"], "--golden-param")
    if path.startswith(PREFIX):
        return with_own_parameters(as_golden(path), own, "--golden-param")
    if is_generated(path):
        raise UsageError(f"{path} can only be a candidate of a measurement. bddeval generate writes it as a file.")
    if os.path.isdir(path):
        example = f"bddeval eval exact:add {shlex.quote(path)}"
        raise UsageError(
            f"{path} is a folder, and the golden must come first: a netlist, or arithmetic as in {example}"
        )
    settings = read_settings(flags)._replace(top=flags["golden_top"], own_parameters=own)
    with alarm(flags.get("timeout"), f"reading {path}"):
        return require_parameters(read_file(path, settings), settings, settings.parameters)


def require_one_candidate(path: str) -> None:
    if path.startswith(PREFIX):
        raise UsageError(f"{path} can only be the golden circuit. Put it first.")
    if os.path.isdir(path):
        raise InputError("is a folder", path, remedy="Name a file, or use bddeval eval for a folder.")


def read_pair(golden_path: str, candidate_path: str, flags: Flags) -> tuple[Circuit | Exact, Circuit]:
    require_one_candidate(candidate_path)
    with alarm(flags.get("timeout"), "reading the files"):
        golden, settings = read_golden(golden_path, flags | {"timeout": None}, [candidate_path]), read_settings(flags)
        candidate = read_file(candidate_path, settings)
    return golden, require_parameters(candidate, settings, getattr(golden, "parameters", ()))


def cost_libraries(paths: Sequence[str]) -> Sequence[str]:
    """Those of --cost-lib. None stand for the built-in gates."""
    if "builtin" in paths and len(set(paths)) > 1:
        raise UsageError("--cost-lib takes builtin or a library's files, but not both.")
    return [path for path in paths if path != "builtin"]
