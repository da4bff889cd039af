"""--sweep: the settings at which a configurable design is measured, and what each one changes."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any, NamedTuple

from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Word
from bddeval.errors import UsageError
from bddeval.formats.reading import with_parameters
from bddeval.question.expression.selection import select
from bddeval.question.fingerprint import digest
from bddeval.question.question import Exact
from bddeval.support.text import listing

MOST_SETTINGS = 10_000
SETTING_MARK = "@"  # between a candidate's name and its setting

_RANGE = re.compile(r"(-?\d{1,18})\.\.(-?\d{1,18})(?::(\d{1,18}))?", re.ASCII)
_RESERVED = "@#/,="  # they would make the name of a row ambiguous

Setting = tuple[tuple[str, str], ...]  # a value for each of some names
SweepLike = Mapping[str, Iterable[int | str] | int | str]


def setting_text(setting: Iterable[tuple[str, str]]) -> str:
    return ",".join(f"{name}={value}" for name, value in setting)


class Variant(NamedTuple):
    """One setting, and the parts of it that go to the parameters of each side and to the inputs."""

    setting: Setting = ()
    parameters: Setting = ()
    golden_parameters: Setting = ()
    ties: Setting = ()

    def label(self, name: str) -> str:
        return f"{name}{SETTING_MARK}{setting_text(self.setting)}" if self.setting else name

    def with_ties(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options of an Evaluator, with the inputs of this setting held too."""
        return {**options, "tie": {**(options.get("tie") or {}), **dict(self.ties)}}

    def golden(self, golden: Circuit | Exact) -> Circuit | Exact:
        if not (self.golden_parameters and isinstance(golden, Circuit)):
            return golden
        changed = with_parameters(golden, dict(self.golden_parameters))
        note = f"--sweep sets its {listing(name for name, _ in self.golden_parameters)} too"
        return replace(changed, notes=(*changed.notes, note))

    def labelled(self, candidate: Circuit, golden: Circuit | Exact) -> Circuit:
        """Both are already at this setting. The candidate gets its name, and a warning if they are one circuit."""
        if not self.setting:
            return candidate
        warnings = candidate.warnings
        is_on_both_sides = self.golden_parameters or self.ties
        if is_on_both_sides and isinstance(golden, Circuit) and digest(golden) == digest(candidate):
            remedy = "Give an exact: golden"
            if self.golden_parameters:
                remedy += f", or hold it at its exact setting with --golden-param {self.golden_parameters[0][0]}=VALUE"
            warnings += (f"--sweep set the golden too, so a circuit is compared with itself. {remedy}",)
        return replace(candidate, source=self.label(candidate.label), warnings=warnings)


class Sweep(NamedTuple):
    """The values of each name. With no names, every candidate has one variant, which changes nothing."""

    values: Mapping[str, Sequence[str]] = {}

    @classmethod
    def parse(cls, given: SweepLike | None, fixed: Mapping[str, Iterable[str]]) -> "Sweep":
        """`fixed` has the names that other options set, by the option."""
        if given is not None and not isinstance(given, Mapping):
            raise UsageError("sweep takes a dict, such as {'K': [2, 4, 6]}.")
        values = {str(name).strip(): _values(str(name).strip(), each) for name, each in (given or {}).items()}
        for option, names in fixed.items():
            if both := values.keys() & set(names):
                raise UsageError(f"{option} and --sweep both set {min(both)}. Keep one.")
        if prod(map(len, values.values())) > MOST_SETTINGS:
            raise _too_many()
        return cls(values)

    def variants(self, parameters: Collection[str], inputs: Sequence[Word], golden: Circuit | Exact) -> list[Variant]:
        """For a candidate with these parameters and inputs, over the names that either side has."""
        of_golden = _free_parameters(golden)
        sides = [inputs, golden.inputs] if isinstance(golden, Circuit) else [inputs]
        set_as_parameters = {*parameters, *of_golden}
        others = (name for name in self.values if name not in set_as_parameters)
        tied = [name for name in others if any(_names_input(name, words) for words in sides)]
        names = [name for name in self.values if name in set_as_parameters or name in tied]

        def part(setting: Setting, chosen: Collection[str]) -> Setting:
            return tuple((name, value) for name, value in setting if name in chosen)

        settings = product(*([(name, value) for value in self.values[name]] for name in names))
        return [Variant(each, part(each, parameters), part(each, of_golden), part(each, tied)) for each in settings]

    def require_used(self, used: Collection[str], known: Iterable[str], aside: str = "") -> None:
        """Refuses a misspelt name, which would leave every design as it is. `known` has those that could be swept."""
        for name in self.values:
            if name not in used:
                choices = listing(dict.fromkeys(known), 24) or "none"
                raise UsageError(f"--sweep {name} names no parameter and no input. The choices are {choices}.{aside}")

    def pairs(self, golden: Circuit | Exact, candidate: Circuit) -> Iterator[tuple[Variant, Circuit | Exact, Circuit]]:
        """Each variant of one candidate, with both circuits at its setting."""
        variants = self.variants(candidate.parameters, candidate.inputs, golden)
        self.require_used(dict(variants[0].setting), [*candidate.parameters, *(w.name for w in candidate.inputs)])
        for variant in variants:
            reference = variant.golden(golden)
            changed = with_parameters(candidate, dict(variant.parameters)) if variant.parameters else candidate
            yield variant, reference, variant.labelled(changed, reference)


def _free_parameters(golden: Circuit | Exact) -> set[str]:
    """--golden-param keeps one out of a sweep."""
    if not isinstance(golden, Circuit):
        return set()
    return set(golden.parameters) - set(golden.recipe["options"]["own_parameters"] if golden.recipe else ())


def _names_input(name: str, words: Sequence[Word]) -> bool:
    """Letter case counts here, or a parameter B would hold the operand b of every design that lacks it."""
    is_spelt_so = any(name.partition("[")[0] == word.name or name in word.labels for word in words)
    return is_spelt_so and select(words, name) is not None


def _too_many() -> UsageError:
    return UsageError(f"--sweep gives more than the limit of {MOST_SETTINGS:,} settings. Give it fewer values.")


def _values(name: str, given: Any) -> list[str]:
    items = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    values: dict[str, None] = {}
    for item in items:
        values |= dict.fromkeys(_expanded(name, str(int(item) if isinstance(item, bool) else item).strip()))
        if len(values) > MOST_SETTINGS:
            raise _too_many()
    if not name or not values or "" in values:
        raise UsageError(f"--sweep {name} needs values, as in K=2,4,6 or mode=0..3.")
    if marks := [mark for mark in _RESERVED if any(mark in text for text in (name, *values))]:
        raise UsageError(f"--sweep {name} cannot have {marks[0]!r} in it. Give each name its own --sweep, as K=2,4,6.")
    return list(values)


def _expanded(name: str, item: str) -> Iterable[str]:
    """A value, or those of FIRST..LAST or FIRST..LAST:STEP."""
    if ".." not in item:
        return [item]
    match = _RANGE.fullmatch(item)
    if not match or int(match[1]) > int(match[2]) or not int(match[3] or 1):
        raise UsageError(f"--sweep {name}={item}: write a range upwards, as 0..3, or with a step, as 0..16:4.")
    numbers = range(int(match[1]), int(match[2]) + 1, int(match[3] or 1))
    if len(numbers) > MOST_SETTINGS:
        raise _too_many()
    return map(str, numbers)
