"""Drops what has no bearing on a module's function before it is parsed.

That is delays, strengths, attributes, specify blocks, sensitivity lists and system tasks.
"""

from collections.abc import Iterator

from bddeval.errors import InputError
from bddeval.formats.template import UnusableError
from bddeval.formats.verilog import keywords
from bddeval.formats.verilog.lexer import Token
from bddeval.formats.verilog.stretches import Stretches
from bddeval.formats.verilog.syntax import AUTOMATIC, SILENT_TASK, syntax_error, unsupported
from bddeval.formats.verilog.units import after_attribute

_DROPPED = ("GENERATE", "ENDGENERATE", "SCALARED", "VECTORED")
_ONLY_IN_MODELS = ("force", "release", "deassign")  # as vendors write their registers for a simulator
_TIME_UNITS = ("s", "ms", "us", "ns", "ps", "fs")
_WATCHED = frozenset(
    (
        *_DROPPED,
        "AUTOMATIC",
        "ATTRIBUTE",
        "SPECIFY",
        "SPECPARAM",
        "INITIAL",
        "ALWAYS",
        "DELAY",
        "LPAREN",
        "NUMBER",
        "BASED",
    )
) | {"FUNCTION", "TASK", "END", "ENDFUNCTION", "ENDTASK", "SYSTEM", "UNSUPPORTED"}


class Sieve(Stretches):
    """The tokens end with endmodule, so looking one ahead of any other is safe."""

    def __iter__(self) -> Iterator[Token]:
        tokens, cursor = self.tokens, 0
        while cursor < len(tokens):
            token = tokens[cursor]
            if token.type in _WATCHED:
                try:
                    kept, cursor = self._sift(token, cursor)
                except IndexError:
                    raise syntax_error(token) from None
                yield from kept
            else:
                yield token
                cursor += 1

    def _sift(self, token: Token, at: int) -> tuple[list[Token], int]:
        """What stands for the tokens from `at`, and where to go on."""
        following = self.tokens[at + 1]
        match token.type:
            case "LPAREN" if following.value in keywords.STRENGTHS:
                return self._strengths(at)
            case "NUMBER" | "BASED":
                return self._number(at)
            case "FUNCTION" | "TASK" if following.type == "AUTOMATIC":
                return [Token(token.type, AUTOMATIC, token.lineno)], at + 2
            case "AUTOMATIC":
                return [Token("QUALIFIER", AUTOMATIC, token.lineno)], at + 1
            case "ATTRIBUTE":
                return [], after_attribute(self.tokens, at)
            case "DELAY":
                return self._delay(at)
            case "ALWAYS":
                return self._always(at)
            case "SPECIFY" | "SPECPARAM":
                return [], self.after("ENDSPECIFY" if token.type == "SPECIFY" else "SEMICOLON", at)
            case "INITIAL":
                end = self.after_statement(at + 1)
                return [Token("INITIAL", self.tokens[at + 1 : end], token.lineno)], end
            case "SYSTEM" if SILENT_TASK.fullmatch(token.value):
                return [], self.after("SEMICOLON", at) - 1
            case "END" | "ENDFUNCTION" | "ENDTASK" if following.type == "COLON":
                return [token], at + 3
            case "UNSUPPORTED" if token.value in _ONLY_IN_MODELS:
                error = unsupported(token.value, token.lineno)
                raise UnusableError(error.problem, *token.lineno, error.remedy)
            case "UNSUPPORTED":
                raise unsupported(token.value, token.lineno)
        return [] if token.type in _DROPPED else [token], at + 1

    def _strengths(self, at: int) -> tuple[list[Token], int]:
        """Drivers that differ are refused whatever their strengths, but one that floats would change the function."""
        end = self.after_group(at)
        for token in self.tokens[at:end]:
            if token.type == "UNSUPPORTED":
                raise unsupported(token.value, token.lineno)
        return [], end

    def _number(self, at: int) -> tuple[list[Token], int]:
        """Joins a size, a base and digits, which spaces or macros may part."""
        first = self.tokens[at]
        text, at = (first.value, at + 1) if first.type == "NUMBER" else ("", at)
        if self.tokens[at].type == "BASED":
            based, at = "".join(self.tokens[at].value.split()), at + 1
            if len(based.replace("s", "").replace("S", "")) == 2 and self.tokens[at].type == "NUMBER":
                based, at = based + self.tokens[at].value, at + 1
            text += based
        return [Token("INTNUMBER_DEC", text, first.lineno)], at

    def _delay(self, at: int) -> tuple[list[Token], int]:
        mark, value = self.tokens[at : at + 2]
        if self.tokens[at - 1].type == "ID" and self.tokens[at - 2].type != "COLON":  # parameters of an instance
            if value.type == "LPAREN":
                return [mark], at + 1
            inside, end = self._number(at + 1) if value.type == "NUMBER" else ([value], at + 2)
            return [mark, Token("LPAREN", "(", mark.lineno), *inside, Token("RPAREN", ")", mark.lineno)], end
        if self._follows_header_imports(at):
            return [mark], at + 1
        if value.type == "LPAREN":
            return [], self.after_group(at + 1)
        in_units = self.tokens[at + 2].value in _TIME_UNITS[1:] and self.tokens[at + 3].type not in (
            "EQUALS",
            "LBRACKET",
        )
        return [], at + 2 + in_units

    def _follows_header_imports(self, at: int) -> bool:
        """As in `module m import p::*; #(`."""
        end = 2
        while self.tokens[end].type == "IMPORT":
            end = self.after("SEMICOLON", end)
        return at == end > 2

    def _always(self, at: int) -> tuple[list[Token], int]:
        """The token's value becomes the names in the sensitivity list, or None if that is implicit."""
        token = self.tokens[at]
        if token.value in ("always_comb", "always_latch"):
            return [Token("ALWAYS", None, token.lineno)], at + 1
        if self.tokens[at + 1].type != "AT":
            remedy = "Start it with @* or @(posedge clk), or name the circuit with --top."
            raise InputError("an always block without @ runs on its own time", *token.lineno, remedy)
        end = self.after_group(at + 2) if self.tokens[at + 2].type == "LPAREN" else at + 3
        listed = self.tokens[at + 2 : end]
        if any(item.type in ("POSEDGE", "NEGEDGE") for item in listed):
            events = [Token("COMMA", ",", item.lineno) if item.value == "or" else item for item in listed]
            return [Token("CLOCKED", token.value, token.lineno), *Sieve(events)], end
        names = frozenset(item.value for item in listed if item.type == "ID")
        return [Token("ALWAYS", names or None, token.lineno)], end
