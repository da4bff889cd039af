"""Simple interfaces: bundles of signals, with parameters and modports.

An instance of one is a block of nets in its module. A port of one is such a block too, with a pin for each net.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.verilog import syntax
from bddeval.formats.verilog.declarations import PARAMETERS
from bddeval.formats.verilog.lexer import Token
from bddeval.formats.verilog.parser import parse_module
from bddeval.formats.verilog.scope import Scope
from bddeval.support.text import listing

INTERFACE = "interface"  # among the words of a port's declaration


class Interface(NamedTuple):
    module: syntax.Module
    modports: Mapping[str, Mapping[str, str]]  # the direction of each signal

    def directions(self, modport: str, place: Place) -> Mapping[str, str]:
        if modport not in self.modports:
            problem = f"interface {self.module.name} has no modport {modport}"
            raise InputError(problem, *place, f"It has {listing(self.modports) or 'none'}.")
        return self.modports[modport]


class Bundle(NamedTuple):
    """An interface's instance, or a port of its type."""

    interface: Interface
    scope: Scope
    signals: Mapping[str, str | None]  # with the direction that a modport gives


def parse_interface(tokens: list[Token], has_outer_types: bool) -> Interface:
    """The tokens are spelt as a module's."""
    rest, modports = list[Token](), dict[str, dict[str, str]]()
    stream = iter(tokens)
    for token in stream:
        if token.value != "modport":
            rest.append(token)
            continue
        directions, direction = None, ""
        while (token := next(stream, tokens[-1])).type != "SEMICOLON":
            if token.type == "ID" and directions is None:
                directions = modports[token.value] = {}
            elif token.value in ("input", "output", "inout", "import"):
                direction = token.value
            elif token.type == "ID" and directions is not None and direction:
                directions |= {} if direction == "import" else {token.value: direction}
            elif token.type == "RPAREN":
                directions = None
            elif token.type not in ("LPAREN", "COMMA"):
                raise syntax.unsupported("a modport of anything but plain signals", token.lineno)
    module = parse_module(rest, has_outer_types)
    for item in module.items:
        is_declared = isinstance(item, syntax.Declaration) and (item.value is None or item.head.words & PARAMETERS)
        if not is_declared and not isinstance(item, syntax.Routine | syntax.Import):
            raise syntax.unsupported("an interface with logic of its own", item.place)
    return Interface(module, modports)


def with_interface_ports(tokens: list[Token], is_interface: Callable[[str, Place], bool]) -> list[Token]:
    """Spells a port `bus_if.slave bus` as a declaration, whose type is named bus_if.slave."""
    result, depth, at = list[Token](), 0, 0
    while at < len(tokens) - 4 and (depth or tokens[at].type != "SEMICOLON" or _follows_import(tokens, at)):
        token, ahead = tokens[at], [following.type for following in tokens[at : at + 4]]
        length = 3 if ahead == ["ID", "DOT", "ID", "ID"] else 1 if ahead[:2] == ["ID", "ID"] else 0
        starts_port = depth == 1 and tokens[at - 1].type in ("LPAREN", "COMMA")
        if starts_port and length and token.value == INTERFACE:
            raise syntax.unsupported("a port of any interface, with no type named,", token.lineno)
        if starts_port and (length == 3 or (length and is_interface(token.value, token.lineno))):
            name = "".join(part.value for part in tokens[at : at + length])
            result += Token("QUALIFIER", INTERFACE, token.lineno), Token("TYPE", name, token.lineno)
            at += length
        else:
            depth += (token.type in ("LPAREN", "CAST")) - (token.type == "RPAREN")
            result.append(token)
            at += 1
    return tokens if all(token.type != "TYPE" for token in result) else result + tokens[at:]


def _follows_import(tokens: list[Token], at: int) -> bool:
    return "::" in tokens[at - 1].value
