"""Builds the LALR table that ships as parse_table.json. Building it at each start would take a second."""

import json
import os
from typing import Any

from ply import yacc
from pyverilog.vparser.parser import VerilogParser

from bddeval.formats.verilog.grammar import BINDS_LIKE, INHERITED, REPLACED, RULES, START

PATH = os.path.join(os.path.dirname(__file__), "parse_table.json")


def _productions() -> list[tuple[str, list[str], str]]:
    """Each rule's symbol, its right-hand side, and the key of its action."""
    texts = {name: rule.__doc__ or "" for name, rule in sorted(vars(VerilogParser).items()) if name.startswith("p_")}
    texts = {name: text for name, text in texts.items() if text and text.split()[0] in INHERITED}
    productions = []
    for key, text in (texts | {text: text for text in RULES}).items():
        symbol, _, alternatives = text.partition(":")
        productions += [
            (symbol.strip(), right.split(), key) for right in alternatives.split("|") if key not in REPLACED
        ]
    return productions


def build() -> dict[str, Any]:
    productions = _productions()
    grammar = yacc.Grammar(sorted({symbol for _, right, _ in productions for symbol in right if symbol.isupper()}))
    for level, (associativity, *terminals) in enumerate(VerilogParser.precedence, 1):
        for terminal in (*terminals, *(ours for theirs in terminals for ours in BINDS_LIKE.get(theirs, ()))):
            grammar.set_precedence(terminal, associativity, level)
    for production in productions:
        grammar.add_production(*production)
    grammar.set_start(START)
    table = yacc.LRGeneratedTable(grammar, "LALR")
    if table.rr_conflicts:
        raise ValueError(f"the grammar is ambiguous: {table.rr_conflicts}")
    states = range(len(table.lr_action))
    return {
        "productions": [[p.name, p.len, p.func] for p in grammar.Productions],
        "actions": [table.lr_action[state] for state in states],
        "gotos": [table.lr_goto[state] for state in states],
    }


if __name__ == "__main__":
    built = build()
    with open(PATH, "w") as stream:
        json.dump(built, stream, sort_keys=True, separators=(",", ":"))
