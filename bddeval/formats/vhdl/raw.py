"""Parses what `ghdl --synth --out=raw` prints. Anything unexpected raises ValueError."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

_HEADER = re.compile(r"^ *module \{m\d+\} (.*)\n", re.MULTILINE)
_DECLARATION = re.compile(
    r" *(input|output|inout|parameter|attribute) (.*?)(?:\[(\d+|\?)(?::0)?\])?(?:;|: .*| := .*)\n"
)
_NAME = r"(?:(?! := )[^{}\n])*?"
_TOKEN = re.compile(
    r"\s*(?:(?P<arguments>\(\n)|(?P<mark>[(),?]|:=)|#\((?P<parameters>[^)]*)\)|\[(?:\d+:)?(?P<offset>\d+)\]"
    rf"|\d+'uh(?P<constant>[0-9a-f]*)|(?P<net>{_NAME})\{{n(?P<number>\d+)w(?P<width>\d+)\}}"
    rf"|(?P<gate>{_NAME})\{{i\d+\}}|(?P<pin>{_NAME})\{{p\d+\}}:|(?P<output>\\{_NAME})(?= := ))"
)


class Net(NamedTuple):
    number: int
    width: int
    name: str


class Gate(NamedTuple):
    kind: str  # one of GHDL's own starts with $, and an entity with a backslash
    parameters: list[str]
    inputs: list[Net | None]
    outputs: list[Net]


@dataclass
class RawModule:
    name: str
    inputs: dict[str, int] = field(default_factory=dict)  # widths by name
    outputs: dict[str, int] = field(default_factory=dict)
    has_generics: bool = False
    gates: list[Gate] = field(default_factory=list)
    results: dict[str, Net | None] = field(default_factory=dict)  # by output; none for a black box


def parse_raw(text: str) -> dict[str, RawModule]:
    """The top module comes first."""
    _, *parts = _HEADER.split(text)
    modules = {}
    for name, body in zip(parts[::2], parts[1::2], strict=True):
        if not name.startswith("$"):
            modules[name] = _Parser(name, body).module
    if not modules:
        raise ValueError
    return modules


class _Parser:
    def __init__(self, name: str, body: str) -> None:
        self.module = module = RawModule(name)
        cursor = 0
        while declared := _DECLARATION.match(body, cursor):
            width = 1 if declared[3] is None else 0 if declared[3] == "?" else int(declared[3]) + 1
            if declared[1] in ("input", "output", "inout"):
                (module.inputs if declared[1] == "input" else module.outputs)[declared[2]] = width
            module.has_generics |= declared[1] == "parameter"
            cursor = declared.end()
        self.body = re.sub(r"(?m)^ *(attribute|#) .*\n|\(\* .* \*\)", "", body[cursor:]).rstrip()
        self.cursor = 0
        while self.cursor < len(self.body):
            self._statement()

    def _take(self, group: str, text: str | None = None) -> re.Match[str] | None:
        token = _TOKEN.match(self.body, self.cursor)
        if not token or token[group] is None or text not in (None, token[group]):
            return None
        self.cursor = token.end()
        return token

    def _need(self, group: str, text: str | None = None) -> re.Match[str]:
        if token := self._take(group, text):
            return token
        raise ValueError

    def _net(self) -> Net:
        token = self._need("net")
        return Net(int(token["number"]), int(token["width"]), token["net"])

    def _statement(self) -> None:
        if output := self._take("output"):
            self._need("mark", ":=")
            self.module.results[output["output"]] = self._driver()
        elif self._take("mark", "("):
            nets = [self._net()]
            while self._take("mark", ","):
                nets.append(self._net())
            self._need("mark", ")")
            self._need("mark", ":=")
            self._definition(nets)
        elif gate := self._take("gate"):
            self._gate(gate["gate"], [])
        else:
            self._driver()

    def _driver(self) -> Net | None:
        if self._take("mark", "?"):
            return None
        net = self._net()
        if self._take("mark", ":="):
            self._definition([net])
        return net

    def _definition(self, outputs: list[Net]) -> None:
        if constant := self._take("constant"):
            self.module.gates.append(Gate("$const_UB32", [str(int(constant["constant"] or "0", 16))], [], outputs))
        elif gate := self._take("gate"):
            self._gate(gate["gate"], outputs)
        else:
            whole = self._driver()
            self.module.gates.append(Gate("$extract", [self._need("offset")["offset"]], [whole], outputs))

    def _gate(self, kind: str, outputs: list[Net]) -> None:
        listed = self._take("parameters")
        parameters = [part.rpartition("=")[2].strip() for part in listed["parameters"].split(",")] if listed else []
        inputs: list[Net | None] = []
        if self._take("arguments"):
            while not inputs or self._take("mark", ","):
                self._take("pin")
                inputs.append(self._driver())
            self._need("mark", ")")
        self.module.gates.append(Gate(kind, parameters, inputs, outputs))
