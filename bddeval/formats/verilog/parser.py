"""Parses one module with PLY and the shipped table."""

import json
import os
from collections.abc import Callable
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

from ply import yacc
from pyverilog.vparser.parser import VerilogParser

from bddeval.formats.verilog.grammar import RULES, Action
from bddeval.formats.verilog.lexer import Token
from bddeval.formats.verilog.sieve import Sieve
from bddeval.formats.verilog.soft_words import with_soft_words
from bddeval.formats.verilog.syntax import Module, syntax_error


def _reducer(action: Action) -> Callable[[Any], None]:
    def reduce(production: Any) -> None:
        result, *symbols = production.slice
        result.lineno = symbols[0].lineno if symbols else None
        result.value = action(result.lineno, *[symbol.value for symbol in symbols])

    return reduce


@cache
def _table() -> SimpleNamespace:
    with open(os.path.join(os.path.dirname(__file__), "parse_table.json"), "rb") as stream:
        stored = json.load(stream)
    productions = []
    for name, length, key in stored["productions"]:
        reduce = _reducer(RULES[key]) if key in RULES else key and partial(getattr(VerilogParser, key), None)
        productions.append(SimpleNamespace(name=name, len=length, callable=reduce))
    actions, gotos = (dict(enumerate(stored[part])) for part in ("actions", "gotos"))
    return SimpleNamespace(lr_productions=productions, lr_action=actions, lr_goto=gotos)


def parse_module(tokens: list[Token], has_outer_types: bool = False) -> Module:
    tokens = with_soft_words(tokens, has_outer_types)

    def fail(token: Token | None) -> None:
        before = None
        for candidate in Sieve(tokens):  # found again here, so that the usual path need not remember it
            if (
                token is None
                or candidate is token
                or (candidate.lineno, candidate.value) == (token.lineno, token.value)
            ):
                break
            before = candidate
        raise syntax_error(token or tokens[-1], before)

    lexer = SimpleNamespace(token=partial(next, iter(Sieve(tokens)), None))
    module: Module = yacc.LRParser(_table(), fail).parse(lexer=lexer)
    return module
