"""Reads BLIF."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from bddeval.circuit.graph import FALSE, TRUE, Circuit
from bddeval.circuit.netlist import UNDRIVEN, Label, Netlist, Place, TooLargeError
from bddeval.circuit.ports import Declared
from bddeval.errors import InputError
from bddeval.formats.project.definition import Definition, MissingError, Overrides, parameter_text
from bddeval.formats.project.linker import Linker
from bddeval.formats.source import decode, stem
from bddeval.formats.template import DEEPEST_HIERARCHY, Pin, Remarks, Template, too_large
from bddeval.support.text import counted, listing

_IGNORED = re.compile(
    r"\.(default_\w+|(input|output)_\w+|max_input_load|and_gate_delay|area|delay|wire|wire_load_slope"
    r"|param|spec|no_merge|clock_event|cycle|latch_order)"
)
_LATCH = re.compile(
    r"(?P<input>\S+) (?P<output>\S+)(?: (?P<type>re|fe|ah|al) (?P<control>\S+))?(?: (?P<initial>[0-3]))?"
)
_COMMENT = re.compile(r"#.*")
_COMMENT_AFTER_SPACE = re.compile(r"(?:^|\s)#.*|#(?:\s.*)?$")
_CONSTANTS = {"$false": FALSE, "$true": TRUE}  # Yosys may use them without defining them


@dataclass
class _Statement:
    command: str
    arguments: list[str]
    place: Place
    rows: list[tuple[list[str], Place]] = field(default_factory=list)
    parameters: dict[str, str] = field(default_factory=dict)  # of an instance, as Verilog writes them


def read_blif(text: str, linker: Linker) -> Circuit:
    models = link_blif(linker).models(text, linker.path)
    linker.own |= {name: [model] for name, model in models.items()}
    uses = {name: model.subcircuits() for name, model in models.items()}
    top = top_model(uses, linker.path, linker.options.top, linker.remarks.notes)
    return linker.circuit(linker.template(top, {}, Place(linker.path, 1)))


def link_blif(linker: Linker) -> "_Files":
    """Lets it find models in other BLIF files."""
    files = _Files(linker)
    linker.readers["blif"] = files.definitions
    return files


def _has_hashed_names(text: str) -> bool:
    """A # starts a comment, with a space before it or not. But some programs put one in names, such as n#12.

    It is part of a name if one command reads what another defines.
    """
    if not re.search(r"\S#\S", text):
        return False
    lines = (_COMMENT_AFTER_SPACE.sub("", line) for line in text.replace("\\\n", " ").split("\n"))
    words = Counter(word.rpartition("=")[2] for line in lines if line.lstrip().startswith(".") for word in line.split())
    return any("#" in word and count > 1 for word, count in words.items())


def _lines(text: str, path: str) -> Iterator[tuple[list[str], Place]]:
    words: list[str] = []
    first, comment = 1, _COMMENT_AFTER_SPACE if _has_hashed_names(text) else _COMMENT
    for number, line in enumerate([*text.split("\n"), ""], 1):
        line = (comment.sub("", line) if "#" in line else line).rstrip()
        first = first if words else number
        words += line.removesuffix("\\").split()
        if words and not line.endswith("\\"):
            yield words, Place(path, first)
            words = []


class _Files:
    def __init__(self, linker: Linker) -> None:
        self.linker = linker
        self.open_models: set[_Definition] = set()
        self._models: dict[str, dict[str, _Definition]] = {}

    def definitions(self, name: str, text: str, path: str) -> list[Definition]:
        model = self.models(text, path).get(name)
        return [model] if model else []

    def models(self, text: str, path: str) -> dict[str, "_Definition"]:
        if path not in self._models:
            searched: list[tuple[str, Place]] = []
            bodies = _split(text, path, self.linker.remarks, searched)
            self._models[path] = {
                name: _Definition(name, body, self)
                for name, body in bodies.items()
                if not any(statement.command == ".blackbox" for statement in body)
            }
            for name, place in searched:
                self._search(name, place)
        return self._models[path]

    def _search(self, name: str, place: Place) -> None:
        options = self.linker.options
        path = options.find_named(name, place.file, self.linker.remarks.notes)
        if path is None:
            raise InputError(f"the file {name} is not found", *place, "Add its folder with -I.")
        if path not in map(os.path.normpath, self._models):
            for model in self.models(decode(options.disk.read(path), path), path).values():
                self.linker.own.setdefault(model.name, []).append(model)


def _split(text: str, path: str, remarks: Remarks, searched: list[tuple[str, Place]]) -> dict[str, list[_Statement]]:
    models: dict[str, list[_Statement]] = {}
    body: list[_Statement] | None = None
    place = Place(path, 1)
    for words, place in _lines(text, path):
        command = words[0]
        if not command.startswith("."):
            if not body or body[-1].command != ".names":
                raise InputError(f"{command[:40]!r} is no BLIF command", *place, "Cover rows go after .names.")
            body[-1].rows.append((words, place))
        elif command == ".search" and len(words) == 2:
            searched.append((words[1], place))
        elif command == ".param" and body and body[-1].command in (".subckt", ".gate") and len(words) > 2:
            body[-1].parameters[words[1]] = parameter_text(" ".join(words[2:]))
        elif command in (".cname", ".attr"):
            continue
        elif command == ".end":
            body = None
        elif command == ".exdc":
            remarks.notes.append("the .exdc don't-care network is ignored: every input counts")
            body = []
        else:
            if command == ".model" or not models:
                named = command == ".model" and len(words) > 1
                name = words[1] if named else stem(path)
                if name in models:
                    raise InputError(f"model {name} is defined twice", *place, "Remove or rename one.")
                body = models[name] = []
            if body is None:
                raise InputError(f"{command} comes after .end", *place, "Start a new .model first.")
            body.append(_Statement(command, words[1:], place))
    if not models:
        raise InputError("holds no model", *place, "Give a BLIF file with .inputs and .outputs.")
    if body is not None:  # a cover that lost its last rows would still look whole
        remarks.warnings.append(f"{path} ends without .end, so it may be truncated. If it is whole, add .end")
    return models


def top_model(uses: Mapping[str, Iterable[str]], path: str, asked: str | None, notes: list[str]) -> str:
    """`uses` has the subcircuits of each model."""
    if not uses:
        raise InputError("holds only black boxes", path, 1, "Give the file that uses them.")
    if asked is not None:
        if asked not in uses:
            raise InputError(f"has no model {asked}", path, remedy=f"Choose from {listing(uses)}.")
        return asked
    used = {name for names in uses.values() for name in names}
    roots = [name for name in uses if name not in used] or list(uses)
    if len(roots) > 1:
        notes.append(f"the top model is {roots[0]}, the first of {listing(roots)}; --top chooses")
    return roots[0]


class _Definition(Definition):
    def __init__(self, name: str, statements: list[_Statement], files: _Files) -> None:
        self.name = name
        self.place = statements[0].place
        self.statements = statements
        self.files = files
        self._template: Template | None = None

    def subcircuits(self) -> set[str]:
        return {each.arguments[0] for each in self.statements if each.command == ".subckt" and each.arguments}

    def template(self, overrides: Overrides, place: Place) -> Template:
        if self._template is None:
            building = self.files.open_models
            if self in building or len(building) > DEEPEST_HIERARCHY:
                problem = (
                    f"model {self.name} contains itself, or lies deeper than the limit of {DEEPEST_HIERARCHY} levels"
                )
                raise InputError(problem, *place, "Flatten the hierarchy.")
            building.add(self)
            try:
                self._template = _Model(self.name, self.statements, self.files.linker).template()
            finally:
                building.remove(self)
        return self._template


def bit_pins(template: Template) -> dict[str, Pin]:
    if all(pin.declared.indices is None and not pin.array and not pin.backflow for pin in template.pins.values()):
        return template.pins
    template.refuse_backflow()
    pins: dict[str, Pin] = {}
    for pin in (element for whole in template.pins.values() for element in whole.elements()):
        name, indices = pin.declared.name, pin.declared.indices
        names = [name] if indices is None else [f"{name}[{index}]" for index in indices]
        pins |= {bit: Pin(Declared(bit), pin.is_output, [wire]) for bit, wire in zip(names, pin.wires, strict=True)}
    return pins


class _Model:
    def __init__(self, name: str, statements: list[_Statement], linker: Linker) -> None:
        self.name, self.statements, self.linker = name, statements, linker
        self.netlist = Netlist()
        self.nets: dict[str, int] = {}
        self.pins: dict[str, Pin] = {}
        self.clocks: set[str] = set()

    def template(self) -> Template:
        for statement in sorted(self.statements, key=lambda s: s.command not in (".inputs", ".clock")):
            try:
                self._build(statement)
            except TooLargeError:
                raise too_large(statement.place) from None
        for name in self.nets.keys() & {"$undef", *_CONSTANTS} - self.pins.keys():
            if self.netlist.kind(self.nets[name]) == UNDRIVEN:
                place = self.netlist.label(self.nets[name] >> 1).place
                self._drive(name, _CONSTANTS[name] if name in _CONSTANTS else self.netlist.unknowns(1, place)[0], place)
        return Template(self.name, self.netlist, self.pins, self.statements[0].place)

    def _net(self, name: str, place: Place) -> int:
        if name not in self.nets:
            self.nets[name] = self.netlist.wires(1, Label(name, place))[0]
        return self.nets[name]

    def _drive(self, name: str, value: int, place: Place) -> None:
        if name in self.pins and not self.pins[name].is_output:
            raise InputError(f"input {name} has a second driver", *place, "Remove it.")
        self.netlist.drive(self._net(name, place), value, place)

    def _build(self, statement: _Statement) -> None:
        command, arguments, place = statement.command, statement.arguments, statement.place
        if command in (".inputs", ".outputs"):
            for name in arguments:
                self._add_pin(name, command == ".outputs", place)
        elif command == ".names" and arguments:
            self._drive(arguments[-1], self._cover(statement), place)
        elif command in (".subckt", ".gate") and arguments:
            with suppress(MissingError):  # they are all reported together
                self._instantiate(statement)
        elif command in (".barbuf", ".conn") and len(arguments) == 2:
            self._drive(arguments[1], self._net(arguments[0], place), place)
        elif command == ".latch":
            self._latch(arguments, place)
        elif command == ".clock":
            self.clocks.update(arguments)
        elif command != ".model" and not _IGNORED.fullmatch(command):
            raise InputError(f"this {command} line cannot be read", *place, "Correct it, or rewrite the file with ABC.")

    def _add_pin(self, name: str, is_output: bool, place: Place) -> None:
        key = name
        if is_output and name in self.pins and not self.pins[name].is_output:
            key = f"{name} as output"  # an input may be an output too
        if key in self.pins:
            raise InputError(f"port {name} is listed twice", *place, "Remove one.")
        self.pins[key] = Pin(Declared(name), is_output, [self._net(name, place)])

    def _latch(self, arguments: list[str], place: Place) -> None:
        fields = _LATCH.fullmatch(" ".join(arguments))
        if not fields:
            remedy = "Write its input and output, then re, fe, ah or al and a clock, then an initial value."
            raise InputError("this .latch line cannot be read", *place, remedy)
        label, data, control = Label(fields["output"], place), self._net(fields["input"], place), fields["control"]
        is_implied = control in (None, "NIL") or (control in self.clocks and control not in self.pins)
        clock = None if is_implied else self._net(control, place)
        if clock is not None and fields["type"] in ("ah", "al"):
            value = self.netlist.latch(label, data, clock ^ (fields["type"] == "al"))
        else:
            if clock is not None and fields["type"] == "fe":
                clock ^= 1
            value = self.netlist.register(label, data, clock, {"0": 0, "1": 1}.get(fields["initial"]))
        self._drive(label.name, value, place)

    def _cover(self, statement: _Statement) -> int:
        if statement.arguments == ["$undef"] and not statement.rows:  # how Yosys writes x
            return self.netlist.unknowns(1, statement.place)[0]
        inputs = [self._net(name, statement.place) for name in statement.arguments[:-1]]
        cubes, phase = [], statement.rows[0][0][-1] if statement.rows else "1"
        for (*parts, value), place in statement.rows:
            pattern = "".join(parts)
            if len(pattern) != len(inputs) or pattern.strip("01-") or value not in ("0", "1"):
                remedy = f"Write {counted(len(inputs), 'character')} from 0, 1 and -, a space, then 0 or 1."
                raise InputError("this row does not fit its .names", *place, remedy)
            if value != phase:
                raise InputError("this cover mixes rows for 1 and for 0", *place, "Keep one kind.")
            cubes.append(self.netlist.all(x ^ (c == "0") for x, c in zip(inputs, pattern, strict=True) if c != "-"))
        return self.netlist.any(cubes) ^ (phase == "0")

    def _instantiate(self, statement: _Statement) -> None:
        (name, *connections), place = statement.arguments, statement.place
        is_module = statement.parameters and self.linker.find(name, place).parameters() is not None
        template = self.linker.template(name, statement.parameters if is_module else {}, place)
        pins = bit_pins(template)
        nets = dict(connection.partition("=")[::2] for connection in connections)
        driven = (nets[formal] for formal, pin in pins.items() if pin.is_output and formal in nets)
        offset = template.copy_into(self.netlist, next(driven, name) if template.family else name, place)
        for connection in connections:
            formal, _, actual = connection.partition("=")
            if formal not in pins and template.ignores(formal):
                continue
            if formal not in pins or not actual:
                remedy = f"Write pin=net. {template._replace(pins=pins).pin_advice}"
                raise InputError(f"{connection} connects no pin of {name}", *place, remedy)
            pin = pins[formal]
            if pin.is_output:
                self._drive(actual, pin.wires[0] + offset, place)
            else:
                self.netlist.drive(pin.wires[0] + offset, self._net(actual, place), place)
