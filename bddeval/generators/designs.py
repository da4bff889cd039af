"""Generated designs as candidates, such as gen:loa@lower=4, made to fit the circuits that they stand beside."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from bddeval.circuit import roles
from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Ports, Word, form_words, vectors
from bddeval.errors import UsageError
from bddeval.generators import GENERATED
from bddeval.generators.kinds import KINDS, generate, operand_widths
from bddeval.question.expression.selection import select
from bddeval.question.numbers.formats import FixedPoint, Floating, Format, parse_format
from bddeval.question.numbers.stated import typed_words
from bddeval.question.question import NAMES, Exact, Question
from bddeval.question.sweep import SETTING_MARK, Setting
from bddeval.support.text import listing

SHAPE = ("bits", "type", "signed")  # the parts of a setting that say which numbers a design takes


class Model(NamedTuple):
    """The operands and the result of a circuit, for a generated design to copy."""

    label: str = ""
    names: tuple[str, ...] = ("a", "b", "y")
    widths: tuple[int, ...] = ()
    signed: bool = False
    format: Format | None = None
    other_inputs: tuple[Word, ...] = ()

    @classmethod
    def of(cls, label: str, ports: Ports, question: Question, held: Collection[str]) -> "Model":
        """The operands are the two widest inputs, where any that is `held` or named as a setting comes last."""
        words = [word for word in ports.inputs if not roles.is_control(word)]
        widest = sorted(words, key=lambda word: (-word.width, word.name in held or roles.is_setting(word)))[:2]
        operands = sorted(widest, key=lambda word: (-word.width, words.index(word)))
        if not operands:
            return cls(label)
        formats = [each.format for each in typed_words(question.type, operands, is_strict=False)]
        format = formats[0] if formats else None
        signed = format.signed if isinstance(format, FixedPoint) else operands[0].is_signed_if(question.signed)
        others = tuple(word for word in ports.inputs if word not in operands)
        model = cls(label, signed=signed, format=format, other_inputs=others)
        if len(operands) == 1:  # an exact: golden splits it in halves
            return model._replace(widths=(operands[0].width // 2, (operands[0].width + 1) // 2))
        results = [word.name for word in ports.outputs if not roles.is_handshake(word)]
        names = (*(word.name for word in operands), results[0] if len(results) == 1 else "y")
        return model._replace(names=names, widths=tuple(word.width for word in operands))


class Design(NamedTuple):
    """One circuit, with all that `generate` needs to make it."""

    kind: str
    setting: Setting
    names: tuple[str, ...]  # of the operands and the result
    ignored_ties: tuple[str, ...] = ()  # they hold inputs that only the other candidates have
    notes: tuple[str, ...] = ()

    def circuit(self) -> Circuit:
        values = dict(self.setting)
        format, signed = values.pop("type", None), bool(values.pop("signed", ""))
        numbers = {name: int(value) for name, value in values.items()}
        try:
            made = generate(self.kind, numbers.pop("bits", None), signed=signed, type=format, **numbers)
        except UsageError as error:  # it names the options of the command
            raise UsageError(str(error).replace("--", "")) from None
        words = [_renamed(word, name) for word, name in zip((*made.inputs, *made.outputs), self.names, strict=True)]
        ports = Ports(tuple(words[:2]), tuple(words[2:]))
        return replace(made, ports=ports, source=GENERATED + self.kind, notes=self.notes)

    def options(self, question: Question) -> dict[str, Any]:
        """In place of those that describe the ports of the user's own candidates."""
        ties = {name: value for name, value in question.tie if name not in self.ignored_ties}
        return {"map": None, "value": None, "outputs": _golden_outputs(question), "tie": ties}


def _renamed(word: Word, name: str) -> Word:
    return word._replace(name=name, labels=tuple(f"{name}[{index}]" for index in word.indices))


class Request(NamedTuple):
    """A design as the user names it, which may leave its width and its parameters open."""

    kind: str
    values: Mapping[str, str]

    @classmethod
    def parse(cls, text: str, golden: Circuit | Exact) -> "Request":
        kind, _, given = text.removeprefix(GENERATED).partition(SETTING_MARK)
        if kind not in KINDS:
            form = f"Write it as {GENERATED}loa or {GENERATED}loa{SETTING_MARK}bits=16,lower=4"
            raise UsageError(f"there is no design {text}. {form}. The kinds are {', '.join(KINDS)}.")
        if isinstance(golden, Exact) and golden.operation in NAMES and golden.operation != KINDS[kind].golden:
            others = listing(name for name, each in KINDS.items() if each.golden == golden.operation)
            remedy = f" For {golden.label} there are {others}." if others else ""
            raise UsageError(f"the golden of {GENERATED}{kind} is exact:{KINDS[kind].golden}.{remedy}")
        known = cls(kind, {}).open_names
        values: dict[str, str] = {}
        for part in filter(None, given.split(",")):
            name, equals, value = part.partition("=")
            if name not in known or name in values:
                raise UsageError(f"{text}: {kind} takes each of {', '.join(known)} once, as NAME=VALUE.")
            values[name] = value if equals or name != "signed" else "1"
        return cls(kind, values)

    @property
    def open_names(self) -> list[str]:
        """Those that a sweep may set."""
        shape = ["type"] if KINDS[self.kind].is_float else ["bits", "signed"]
        return [name for name in (*shape, *KINDS[self.kind].defaults(8)) if name not in self.values]

    def designs(self, swept: Setting, models: Sequence[Model], question: Question, bits: int | None) -> list[Design]:
        """One for each width and sign among the models, unless the user has stated those. Some may be alike."""
        values = {**self.values, **dict(swept)}
        if bits is not None and not KINDS[self.kind].is_float:
            values.setdefault("bits", str(bits))
        for name, value in values.items():
            if name != "type" and not (value.isascii() and value.isdigit() and len(value) < 10):
                raise UsageError(f"{GENERATED}{self.kind} takes a whole number for {name}, not {value!r}.")
        fitting = [model for model in models if self._fits(model, values)]
        if not fitting:
            first = models[0] if models else Model()
            fitting = [self._as_stated(first, values, question)]
        return [self._design(model, values, question, models) for model in fitting]

    def _fits(self, model: Model, values: Mapping[str, str]) -> bool:
        if KINDS[self.kind].is_float:
            return isinstance(model.format, Floating) and values.get("type", model.format.name) == model.format.name
        bits = int(values.get("bits", model.widths[0] if model.widths else 0))
        return model.widths == operand_widths(self.kind, bits) and not isinstance(model.format, Floating)

    def _as_stated(self, model: Model, values: Mapping[str, str], question: Question) -> Model:
        """Where no circuit has the right operands. The model then gives only the names of the ports."""
        formats = [format for _, format in question.type]
        if KINDS[self.kind].is_float:
            format = parse_format(values["type"]) if "type" in values else next(iter(formats), None)
            if not isinstance(format, Floating):
                raise UsageError(f"{GENERATED}{self.kind} needs a floating-point format, as in --type bf16.")
            return model._replace(label="", format=format)
        if "bits" not in values:
            reason = f", and cannot take the operands of {model.label}" if model.label else ""
            raise UsageError(f"{GENERATED}{self.kind} needs a width{reason}. Give it one, as in --bits 8.")
        is_fixed_and_signed = any(isinstance(format, FixedPoint) and format.signed for format in formats)
        signed = question.signed if question.signed is not None else model.signed or is_fixed_and_signed
        return model._replace(label="", widths=operand_widths(self.kind, int(values["bits"])), signed=signed)

    def _design(self, model: Model, values: Mapping[str, str], question: Question, models: Sequence[Model]) -> Design:
        kind = KINDS[self.kind]
        if isinstance(model.format, Floating) and kind.is_float:
            setting: dict[str, int | str] = {"type": model.format.name, **kind.defaults(model.format.fraction_bits)}
        else:
            setting = {"bits": model.widths[0], **kind.defaults(model.widths[0])}
        setting |= {name: int(value) for name, value in values.items() if name not in SHAPE}
        if not kind.is_float and int(values.get("signed", model.signed)):
            setting["signed"] = 1
        ties = _foreign_ties(question, model, models)
        notes = [f"it has the operands of {model.label}"] if model.label else []
        if left_out := [*_port_options(question), *(f"--tie {name}" for name in ties)]:
            notes.append(f"it is measured without {listing(left_out)}, which only other ports need")
        texts = tuple((name, str(value)) for name, value in setting.items())
        return Design(self.kind, texts, model.names, ties, tuple(notes))


def _foreign_ties(question: Question, model: Model, models: Sequence[Model]) -> tuple[str, ...]:
    """Those of a mode or a carry-in. A tie of an operand must hold for every row, so it is never among them."""
    own = form_words(vectors(**dict(zip(model.names, model.widths, strict=False))))
    shared = [*own, *(question.golden.inputs if isinstance(question.golden, Circuit) else ())]
    names = (name for name, _ in question.tie if not select(shared, name))
    return tuple(name for name in names if any(select(each.other_inputs, name) for each in models))


def _golden_outputs(question: Question) -> list[str]:
    outputs = question.golden.outputs if isinstance(question.golden, Circuit) else ()
    return [name for name in question.outputs if select(outputs, name)]


def _port_options(question: Question) -> list[str]:
    has_own_outputs = len(_golden_outputs(question)) < len(question.outputs)
    given = {"--map": question.map, "--outputs": has_own_outputs, "--value": question.value}
    return [option for option, is_given in given.items() if is_given]
