"""Question: one immutable value that says what a number means."""

import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar

from bddeval.circuit.graph import Circuit
from bddeval.errors import UsageError
from bddeval.formats.reading import with_parameters
from bddeval.support.numbers import Number, decimal_text, exact_text, parse_number

if TYPE_CHECKING:
    from bddeval.question.numbers.stated import Types
    from bddeval.weights.dumps import Dump
    from bddeval.weights.stated import Spread
    from bddeval.weights.trace import Trace

PREFIX = "exact:"
OPERATORS = {"add": "+", "sub": "-", "mul": "*"}
OPERAND_COUNTS = {"div": 2, "sqrt": 1}  # of the goldens whose name stands for an expression, and which never wrap
NAMES = (*OPERATORS, *OPERAND_COUNTS)
NMED_DIVISORS = ("range", "largest")  # the output range, which is the default, or the largest exact result


@dataclass(frozen=True)
class Exact:
    """A golden that takes its ports from each candidate: one of NAMES, or an expression."""

    operation: str

    @property
    def label(self) -> str:
        return PREFIX + self.operation

    @property
    def is_named(self) -> bool:
        """Whether it is one of the operators, which wrap to the candidate's output."""
        return self.operation in OPERATORS


NO_GOLDEN = Exact("0")  # this very object, for a question that only says how to read one circuit

Golden = Circuit | Exact | str
Side = TypeVar("Side")


def as_golden(golden: Golden) -> Circuit | Exact:
    if isinstance(golden, str) and golden.startswith(PREFIX):
        return Exact(golden.removeprefix(PREFIX).strip())
    if not isinstance(golden, Circuit | Exact):
        raise UsageError("the golden must be a Circuit from bddeval.load, or a name such as 'exact:add'.")
    return golden


@dataclass(frozen=True)
class Question:
    """The golden, and all that the user has stated. Pairing it with a candidate settles the rest."""

    golden: Circuit | Exact
    signed: bool | None = None
    map: tuple[tuple[str, str], ...] = ()
    outputs: tuple[str, ...] = ()
    value: str | None = None
    golden_value: str | None = None
    tie: tuple[tuple[str, Number], ...] = ()  # an int has the bits, and any other number the value in a format
    each_word: bool = False
    where: str | None = None
    weights: tuple[tuple[str, "Spread"], ...] = ()
    trace: "Trace | Dump | None" = None
    cycles: int | None = None
    accumulate: int | None = None
    type: "Types" = ()
    floats: str | None = None  # None if only normal numbers count
    nmed_divisor: str | None = None  # None for the output range

    @property
    def is_contradictory(self) -> bool:
        return self.each_word and bool(self.value or self.golden_value or isinstance(self.golden, Exact))

    def options(self, by_content: bool = False) -> list[str]:
        """As on a command line, in an order that does not depend on how they were given.

        With `by_content`, a digest stands for each data file.
        """
        spreads = sorted(f"{name}={spread.stated if by_content else spread.label}" for name, spread in self.weights)
        options = [] if self.signed is None else ["--signed" if self.signed else "--unsigned"]
        valued = [
            *(("--map", f"{ours}={theirs}") for ours, theirs in sorted(self.map)),
            ("--outputs", ",".join(self.outputs)),
            ("--value", self.value),
            ("--golden-value", self.golden_value),
            *(("--tie", f"{name}={self._tie_text(value)}") for name, value in sorted(self.tie)),
            ("--where", self.where),
            *(("--weights", spread) for spread in spreads),
            ("--trace", self.trace and (self.trace.stated if by_content else self.trace.label)),
            ("--cycles", self.cycles and str(self.cycles)),
            ("--accumulate", self.accumulate and str(self.accumulate)),
            *(("--type", text) for text in sorted(f"{word}={each}".removeprefix("=") for word, each in self.type)),
            ("--floats", self.floats),
            ("--nmed-divisor", self.nmed_divisor),
        ]
        options += [f"{option} {shlex.quote(text)}" for option, text in valued if text]
        return options + ["--each-word"] * self.each_word

    def _tie_text(self, value: Number) -> str:
        """With formats, plain digits stand for a value, so bits are written in hexadecimal."""
        if not isinstance(value, int):
            return decimal_text(value)
        return hex(value) if self.type and value else exact_text(value)

    def data(self) -> dict[str, Any]:
        """The options that name data, with that data as it was read."""
        return {"weights": dict(self.weights), "trace": self.trace}

    def send_data_whole(self) -> None:
        """For workers that do not share our disk."""
        if self.trace:
            self.trace.is_sent_whole = True

    def beyond(self, other: "Question") -> str:
        """What to give on a command line that asks `other`, so that it asks this."""
        golden = [f"the golden {shlex.quote(self.golden.label)}"] if self.golden is not other.golden else []
        given = other.options()
        added = " ".join(option for option in self.options() if option not in given)
        return " and ".join(filter(None, [*golden, added]))

    def changed(self, changes: Mapping[str, Any]) -> "Question":
        """Ties, pairs and formats are added, and everything else is replaced."""
        added = {name: getattr(self, name) + changes[name] for name in ("map", "tie") if name in changes}
        if "type" in changes:
            from bddeval.question.numbers.stated import with_types

            added["type"] = with_types(self.type, changes["type"])
        return replace(self, **{**changes, **added})


OPTION_NAMES = (
    *"signed map outputs value golden_value tie each_word golden_param".split(),
    *"where weights trace base cycles accumulate type floats nmed_divisor".split(),
)


def make_question(
    golden: Golden,
    *,
    signed: bool | None = None,
    map: Mapping[str, str] | None = None,
    outputs: Iterable[str] | str = (),
    value: str | None = None,
    golden_value: str | None = None,
    tie: Mapping[str, Number | str] | None = None,
    each_word: bool = False,
    golden_param: Mapping[str, int | str] | None = None,
    where: str | None = None,
    weights: Mapping[str, Any] | None = None,
    trace: Any = None,
    base: int | None = None,
    cycles: int | None = None,
    accumulate: int | None = None,
    type: Any = None,
    floats: str | None = None,
    nmed_divisor: str | None = None,
) -> Question:
    reference = as_golden(golden)
    reference = with_own_parameters(reference, golden_param, "--golden-param")
    listed = [name.strip() for name in outputs.split(",")] if isinstance(outputs, str) else list(outputs or ())
    for option, text in (("--value", value), ("--golden-value", golden_value), ("--where", where)):
        if text is not None and not (isinstance(text, str) and text.strip()):
            example = "a > b" if option == "--where" else "y << 4"
            raise UsageError(f"{option} takes an expression, such as '{example}'.")
    if tie is not None and not isinstance(tie, Mapping):
        raise UsageError("tie takes a dict, such as {'cin': 0}.")
    ties = tuple((name.strip(), _tied_value(name, given, bool(type))) for name, given in (tie or {}).items())
    pairs = tuple(dict(map or {}).items())
    signed = None if signed is None else bool(signed)
    question = Question(reference, signed, pairs, tuple(listed), value, golden_value, ties, bool(each_word), where)
    if cycles is not None or accumulate is not None:
        question = replace(question, cycles=_count(cycles, "--cycles"), accumulate=_count(accumulate, "--accumulate"))
    if type or floats is not None:
        question = _with_types(question, type, floats)
    if nmed_divisor not in (None, *NMED_DIVISORS):
        raise UsageError(f"--nmed-divisor takes {' or '.join(NMED_DIVISORS)}.")
    if nmed_divisor not in (None, NMED_DIVISORS[0]):
        question = replace(question, nmed_divisor=nmed_divisor)
    if question.cycles and question.accumulate:
        raise UsageError("--cycles holds the operands, and --accumulate gives new ones at each edge. Keep one.")
    if question.is_contradictory:
        raise UsageError("--each-word pairs the words of two netlists. To pick one word, use --outputs or --value.")
    if base is not None and (base not in (2, 10, 16) or (not weights and trace is None)):
        raise UsageError("--base takes 2, 10 or 16, for the file of --trace or --weights.")
    return question if weights is None and trace is None else _with_data(question, weights, trace, base)


def _count(given: Any, option: str) -> int | None:
    if given is None:
        return None
    if not hasattr(given, "__index__") or given < 1:
        raise UsageError(f"{option} takes a whole number from 1 up.")
    return int(given)


def _with_types(question: Question, given: Any, floats: str | None) -> Question:
    from bddeval.question.numbers.stated import FLOAT_INPUTS, has_floats, parse_types

    types = parse_types(given or ())
    if floats is not None and floats not in FLOAT_INPUTS:
        raise UsageError(f"--floats takes {', '.join(FLOAT_INPUTS[:-1])} or {FLOAT_INPUTS[-1]}.")
    if floats is not None and not has_floats(types):
        raise UsageError("--floats says which floating-point numbers count. Give their format, as in --type bf16.")
    if has_floats(types) and (question.accumulate or 0) > 1:
        raise UsageError(
            "--accumulate sums integers and fixed-point numbers, not floats. Measure the combinational part with"
            " --top, against a golden such as 'exact:a*b + c'."
        )
    return replace(question, type=types, floats=None if floats == FLOAT_INPUTS[0] else floats)


def _with_data(question: Question, weights: Mapping[str, Any] | None, trace: Any, base: int | None) -> Question:
    if weights is not None and not isinstance(weights, Mapping):
        raise UsageError("weights takes a dict by input word, such as {'a': 'normal:0,16'}.")
    takes_reals = bool(question.type)
    if weights:
        from bddeval.weights.stated import read_spread

        spreads = tuple(
            (str(name).strip(), read_spread(name, given, base, takes_reals)) for name, given in weights.items()
        )
        question = replace(question, weights=spreads)
    if trace is None:
        return question
    from bddeval.weights.dumps import read_trace

    return replace(question, trace=read_trace(trace, base, takes_reals))


def with_own_parameters(circuit: Side, parameters: Mapping[str, int | str] | None, option: str) -> Side | Circuit:
    if not parameters:
        return circuit
    if not isinstance(circuit, Circuit):
        raise UsageError(f"{option} needs a netlist on its side. Leave it out.")
    return with_parameters(circuit, parameters)


def _tied_value(name: str, given: Any, has_formats: bool) -> Number:
    if has_formats and isinstance(given, float | Fraction):
        return given
    if has_formats and isinstance(given, str):
        with suppress(ValueError):
            return parse_number(given) or float(given.partition("/")[0])  # a float keeps the sign of a zero
        if given.strip().lower().lstrip("+-") in ("inf", "nan"):
            return float(given)
    try:
        if not isinstance(given, str):
            return int(given.__index__())
        return int(Decimal(given)) if given.isascii() and given.isdigit() else int(given, 0)
    except (ValueError, AttributeError):
        raise UsageError(f"--tie {name}={given}: the value must be a whole number, such as 1, -3 or 0xff.") from None
