"""Splits Verilog text into tokens, named as Pyverilog's grammar names them."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.verilog import keywords

SYMBOLS = {
    "(": "LPAREN", ")": "RPAREN", "[": "LBRACKET", "]": "RBRACKET", "{": "LBRACE", "}": "RBRACE",
    ",": "COMMA", ";": "SEMICOLON", ":": "COLON", ".": "DOT", "#": "DELAY", "@": "AT", "?": "COND", "=": "EQUALS",
    "+": "PLUS", "-": "MINUS", "*": "TIMES", "/": "DIVIDE", "%": "MOD", "**": "POWER",
    "&": "AND", "|": "OR", "^": "XOR", "~": "NOT", "~&": "NAND", "~|": "NOR", "~^": "XNOR", "^~": "XNOR",
    "!": "LNOT", "&&": "LAND", "||": "LOR", "==": "EQ", "!=": "NE", "===": "EQL", "!==": "NEL",
    "<": "LT", ">": "GT", "<=": "LE", ">=": "GE", "<<": "LSHIFT", ">>": "RSHIFT", "<<<": "LSHIFTA", ">>>": "RSHIFTA",
    "+:": "PLUSCOLON", "-:": "MINUSCOLON", "'(": "CAST", "==?": "WILD_EQ", "!=?": "WILD_NE",
    "'{": "PATTERN",
    **dict.fromkeys(("+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "<<<=", ">>>="), "UPDATE"),
}  # fmt: skip

_FIXED = {
    **SYMBOLS,
    **{word: word.upper() for word in keywords.STRUCTURE},
    **dict.fromkeys(keywords.GATES, "GATE"),
    **dict.fromkeys(keywords.QUALIFIERS, "QUALIFIER"),
    **dict.fromkeys(keywords.CASES, "CASE"),
    **dict.fromkeys(keywords.UNSUPPORTED, "UNSUPPORTED"),
    "macromodule": "MODULE",
    **dict.fromkeys(("always_comb", "always_ff", "always_latch"), "ALWAYS"),
}

_NAME = r"[A-Za-z_][A-Za-z0-9_$]*+(?:::(?:[A-Za-z_][A-Za-z0-9_$]*|\*))?"
_PRAGMA = r"(?://|/\*)[ \t]*(?:synopsys|synthesis|pragma)[ \t]+translate_"
_HIDDEN = rf"(?P<HIDDEN>{_PRAGMA}off(?s:.*?)(?:(?={_PRAGMA}on)|\Z))|"
_KINDS = (
    rf"(?P<ID>{_NAME})"
    rf"|(?P<skipped>//.*|/\*(?s:.*?)(?:\*/|\Z)|\\[ \t]*\n)"
    r"|(?P<ATTRIBUTE>\(\*(?!\s*\)))"
    rf"|(?P<symbol>{'|'.join(map(re.escape, sorted(SYMBOLS, key=len, reverse=True)))})"
    r"|(?P<NEWLINE>\n)"
    r"|(?P<FLOATNUMBER>[0-9][0-9_]*+(?:\.[0-9][0-9_]*(?:[eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+))"
    r"|(?P<NUMBER>[0-9][0-9_]*)"
    r"|(?P<BASED>'[sS]?(?:[bBoO][ \t]*[0-9xXzZ?_]*|[hH][ \t]*[0-9a-fA-FxXzZ?_]*"
    r"|[dD][ \t]*(?:[xXzZ?]|[0-9_]*))|'[01xXzZ])"
    r'|(?P<PASTE>(?<=\S)``(?=[^\s\\]))|(?P<skipped_paste>``)|(?P<QUOTE>`")'
    r"|(?P<CAST>'[ \t]+\()|(?P<PATTERN>'[ \t]+\{)"
    r"|(?P<escaped>\\\S+)|(?P<SYSTEM>\$[A-Za-z0-9_$]+)|(?P<DIRECTIVE>`[A-Za-z_][A-Za-z0-9_$]*)"
    r'|(?P<STRING_LITERAL>"(?:[^"\\\n]|\\(?s:.))*+")|(?P<STRAY>\S)|(?P<skipped_end>\Z)'
)


@cache
def _pattern(hides: bool) -> re.Pattern[str]:
    return re.compile(rf"[^\S\n]*+(?:{_HIDDEN if hides else ''}{_KINDS})")


class Token:
    """The attribute names are PLY's."""

    __slots__ = ("lexer", "lineno", "type", "value")

    def __init__(self, kind: str, value: Any, place: Place) -> None:
        self.type, self.value, self.lineno = kind, value, place


def tokens(text: str, path: str, hides: bool = False) -> Iterator[Token]:
    """Never fails on a strange character: it may lie in a part of the file that is not used.

    With `hides`, all from translate_off to translate_on is one HIDDEN token.
    """
    place = Place(path, 1)
    in_define = False  # the only place where the end of a line matters
    goes_on = False  # after a comment in a `define that ends with a backslash
    for match in _pattern(hides and "translate_off" in text).finditer(text):
        kind = match.lastgroup or ""
        value = match[kind]
        if kind in ("ID", "symbol"):
            if in_define and value == "(" and len(match[0]) == 1:
                yield Token("ADJACENT", "", place)  # a macro has arguments only if no space comes before them
            yield Token(_FIXED.get(value, "ID"), value, place)
        elif kind == "NEWLINE":
            if in_define and not goes_on:
                yield Token(kind, value, place)
            place, in_define, goes_on = Place(path, place.line + 1), goes_on, False
        elif kind == "skipped":
            if value.startswith("/*") and match.end() == len(text) and not value.endswith("*/"):
                raise InputError("this comment never ends; the file may be truncated", *place, "Close it with */.")
            goes_on = in_define and value.startswith("//") and value.rstrip().endswith("\\")
            if "\n" in value:
                place = Place(path, place.line + value.count("\n"))
        elif kind == "escaped":
            yield Token("ID", value[1:], place)
        elif value and kind != "skipped_paste":
            in_define = in_define or value == "`define"
            yield Token(kind, value, place)
            if kind in ("STRING_LITERAL", "HIDDEN") and "\n" in value:
                place = Place(path, place.line + value.count("\n"))
    if in_define:
        yield Token("NEWLINE", "\n", place)


def spelling(token: Token) -> str:
    is_escaped = token.type == "ID" and (token.value in _FIXED or not re.fullmatch(_NAME, token.value))
    return f"\\{token.value} " if is_escaped else str(token.value)
