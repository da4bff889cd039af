"""Carries out `define, `ifdef and `include on a stream of tokens."""

import os
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.options import ReadOptions
from bddeval.formats.project.hidden import Hidden, Region
from bddeval.formats.project.repository import versions_of
from bddeval.formats.source import decode
from bddeval.formats.verilog.lexer import Token, spelling, tokens
from bddeval.support.text import counted, listing

DEEPEST_NESTING = 200
MOST_EXPANDED_TOKENS = 2_000_000
UNREAD = "UNREAD"  # the type of a token that stands for a stretch of text with no macro. It starts with a line break.

_IGNORED_ALONE = frozenset(
    "celldefine endcelldefine nounconnected_drive end_keywords protect endprotect suppress_faults"
    " nosuppress_faults enable_portfaults disable_portfaults delay_mode_path delay_mode_unit delay_mode_zero"
    " delay_mode_distributed".split()
)
_IGNORED_WITH_ARGUMENTS = frozenset(("timescale", "line", "pragma", "begin_keywords"))
_OPENING, _CLOSING = ("LPAREN", "LBRACKET", "LBRACE", "CAST", "PATTERN"), ("RPAREN", "RBRACKET", "RBRACE")


class Macro(NamedTuple):
    parameters: list[str] | None
    body: list[Token]
    defaults: Mapping[str, list[Token]] = {}

    def equals(self, other: "Macro") -> bool:
        def spelt(macro: Macro) -> list[list[str]]:
            return [[token.value for token in part] for part in (macro.body, *macro.defaults.values())]

        return self.parameters == other.parameters and spelt(self) == spelt(other)


class Preprocessor:
    def __init__(
        self, options: ReadOptions, hidden: Hidden, borrow: Callable[[str, Place], Macro | None] | None = None
    ) -> None:
        self.options = options
        self.hidden = hidden
        self.borrow = borrow  # finds a macro that is used without being defined
        self.tested_in_vain: set[str] = set()
        defined = {"SYNTHESIS": "1", **options.defines}
        self.macros = {name: Macro(None, list(tokens(body, f"-D {name}"))) for name, body in defined.items()}
        self.expanded = 0
        self.included: set[str] = set()
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.implicit_nets = True

    def run(self, text: str, path: str) -> list[Token]:
        result: list[Token] = []
        self._process(tokens(text, path, not self.hidden.is_read), result, 0)
        return result

    def _process(self, stream: Iterator[Token], result: list[Token], depth: int) -> None:
        branches: list[tuple[str, Place]] = []  # each open `ifdef is "active", "waiting" for its branch, or "done"
        active, ignored_line = True, None
        for token in stream:
            if token.type != "DIRECTIVE":
                if token.lineno is ignored_line and token.type not in ("MODULE", "HIDDEN"):
                    continue
                ignored_line = None
                if active and token.type == "HIDDEN":
                    self.hidden.skipped.append(Region(token.value, token.lineno))
                elif active:
                    if token.type == "MODULE" and not self.implicit_nets:
                        result.append(Token("NO_IMPLICIT_NETS", "`default_nettype none", token.lineno))
                    result.append(token)
                continue
            name = token.value[1:]
            if name in ("ifdef", "ifndef", "elsif", "else", "endif"):
                self._branch(token, stream, branches)
                active = not branches or branches[-1][0] == "active"
            elif name == "define":
                line = list(takewhile(lambda t: t.type != "NEWLINE", stream))
                if active:
                    self._define(line, token.lineno)
            elif not active or name in _IGNORED_ALONE:
                continue
            elif name in ("default_nettype", "resetall"):
                self.implicit_nets = name == "resetall" or _name_after(token, stream) != "none"
            elif name in _IGNORED_WITH_ARGUMENTS:
                ignored_line = token.lineno
            elif name == "undef":
                self.macros.pop(_name_after(token, stream), None)
            elif depth >= DEEPEST_NESTING:
                problem = f"{token.value} nests deeper than the limit of {DEEPEST_NESTING}"
                raise InputError(problem, *token.lineno, "A macro or a file must not use itself.")
            elif name == "include":
                self._include(token, stream, result, depth)
            elif macro := self.macros.get(name) or (self.borrow and self.borrow(name, token.lineno)):
                self._process(self._expansion(macro, token, stream), result, depth + 1)
            else:  # an error only if its module is used
                result.append(token)
        if branches:
            raise InputError("this `ifdef never ends", *branches[-1][1], "Add `endif.")

    def _branch(self, token: Token, stream: Iterator[Token], branches: list[tuple[str, Place]]) -> None:
        name = token.value[1:]
        holds = name in ("else", "endif") or self._is_defined(_name_after(token, stream)) != (name == "ifndef")
        if name in ("ifdef", "ifndef"):
            state = "waiting" if not branches or branches[-1][0] == "active" else "done"
        elif branches:
            state = "waiting" if branches.pop()[0] == "waiting" else "done"
        else:
            raise InputError(f"{token.value} has no `ifdef", *token.lineno, "Remove it.")
        if name != "endif":
            branches.append(("active" if state == "waiting" and holds else state, token.lineno))

    def _is_defined(self, name: str) -> bool:
        if name not in self.macros:
            self.tested_in_vain.add(name)
        return name in self.macros

    def _define(self, line: list[Token], place: Place) -> None:
        if not line:
            raise InputError("`define needs a name", *place, "Add one.")
        parameters, body, defaults = None, line[1:], {}
        if body and body[0].type == "ADJACENT":
            rest = iter(body[2:])
            listed = [[t for t in part if t.type != "ADJACENT"] for part in _arguments(rest, place)]
            if any(len(parameter) > 1 and parameter[1].type != "EQUALS" for parameter in listed):
                raise InputError("a macro's parameters must be names", *place, "Write each as name, or name = default.")
            parameters, body = [parameter[0].value for parameter in listed if parameter], list(rest)
            defaults = {parameter[0].value: parameter[2:] for parameter in listed if len(parameter) > 1}
        self.macros[line[0].value] = Macro(parameters, [token for token in body if token.type != "ADJACENT"], defaults)

    def _expansion(self, macro: Macro, use: Token, stream: Iterator[Token]) -> Iterator[Token]:
        given: dict[str, list[Token]] = {}
        if macro.parameters is not None:
            opening = next(stream, use)
            arguments = _arguments(stream, use.lineno) if opening.type == "LPAREN" else []
            given = {name: part for name, part in zip(macro.parameters, arguments, strict=False) if part}
            given = {**{name: [] for name in macro.parameters[: len(arguments)]}, **macro.defaults, **given}
            if not 0 < len(arguments) <= max(len(macro.parameters), 1) or len(given) < len(set(macro.parameters)):
                problem = f"{use.value} takes {counted(len(macro.parameters), 'argument')}"
                raise InputError(problem, *use.lineno, "Give that many.")
        parts = [given.get(token.value, (token,)) for token in macro.body]
        self._count(1 + sum(map(len, parts)), use.lineno)
        if any(token.type in ("PASTE", "QUOTE") for token in macro.body):
            text = _pasted(macro.body, parts)
            self._count(len(text) // 4, use.lineno)  # a name can double in length at each step
            parts = [list(tokens(text, use.lineno.file))]
        return (Token(token.type, token.value, use.lineno) for part in parts for token in part)

    def _far_include(self, name: str, place: Place) -> str:
        """The only version of it in the repository."""
        versions = versions_of(name, place.file, self.options.disk)
        depth = os.path.normpath(name.replace("\\", "/")).count(os.sep) + 1
        options = [f"-I {shlex.quote(os.path.normpath(os.path.join(path, *['..'] * depth)))}" for path in versions]
        if len(versions) != 1:
            remedy = f"Choose its version with one of {listing(options, 4)}." if versions else "Add its folder with -I."
            raise InputError(f'the included file "{name}" is not found', *place, remedy)
        problem = f"for {name}, the only version in the repository is included"
        self.warnings.append(f"{problem}. If that is meant, say so with {options[0]}")
        return versions[0]

    def _include(self, token: Token, stream: Iterator[Token], result: list[Token], depth: int) -> None:
        argument = next(stream, token)
        if argument.type == "DIRECTIVE" and argument.value[1:] in self.macros:
            argument = next(self._expansion(self.macros[argument.value[1:]], argument, stream), token)
        if argument.type != "STRING_LITERAL":
            raise InputError("`include needs a file name", *token.lineno, "Put it in double quotes.")
        name = argument.value[1:-1]
        path = self.options.find_named(name, token.lineno.file, self.notes) or self._far_include(name, token.lineno)
        text = decode(self.options.disk.read(path), path)
        if path in self.included:
            self._count(50 + len(text) // 4, token.lineno)
        self.included.add(path)
        self._process(tokens(text, path, not self.hidden.is_read), result, depth + 1)

    def _count(self, more: int, place: Place) -> None:
        self.expanded += more
        if self.expanded > MOST_EXPANDED_TOKENS:
            problem = f"macros and repeated includes pass the limit of {MOST_EXPANDED_TOKENS:,} tokens"
            raise InputError(problem, *place, "Look for one that multiplies itself.")


def _pasted(body: list[Token], parts: Sequence[Sequence[Token]]) -> str:
    """`` joins its neighbours, and `" makes a string. `parts` has what stands for each token of the body."""
    pieces: list[str] = []
    in_string, follows_paste = False, False
    for token, part in zip(body, parts, strict=True):
        gap = "" if in_string or follows_paste else " "
        follows_paste = token.type == "PASTE"
        if token.type == "QUOTE":
            pieces += gap, '"'
            in_string = not in_string
        elif not follows_paste:
            pieces += gap, ("" if in_string else " ").join(map(spelling, part))
    return "".join(pieces)


def _name_after(directive: Token, stream: Iterator[Token]) -> str:
    name = next(stream, directive).value
    if not name[0].isalpha() and name[0] != "_":
        raise InputError(f"{directive.value} needs a name", *directive.lineno, "Add one.")
    return str(name)


def _arguments(stream: Iterator[Token], place: Place) -> list[list[Token]]:
    """Reads up to the closing parenthesis."""
    arguments: list[list[Token]] = [[]]
    depth = 0
    for token in takewhile(lambda each: each.type != UNREAD, stream):
        if depth == 0 and token.type == "RPAREN":
            return arguments
        if depth == 0 and token.type == "COMMA":
            arguments.append([])
        else:
            depth += (token.type in _OPENING) - (token.type in _CLOSING)
            arguments[-1].append(token)
    raise InputError("this macro's parenthesis never closes", *place, "Add ).")
