"""Reads tables back as their readers would: Markdown by markdown-it, and LaTeX by pdfLaTeX."""

from pathlib import Path

from markdown_it import MarkdownIt
from tools import run

HOSTILE_NAMES = [
    "<script>alert(1)<.script>",
    "a|b`c`",
    "*x*_y_[z](w)~~v~~",
    "$a^2$ & 50% #1 {b}",
    "\\input{x}\\",
    "[1cm]--'\"",
    "a@b.c www.d.e &amp;",
]


def read_markdown(text):
    """The rows of its table, and its caption. Anything but text and code in them fails."""
    rows, paragraphs, is_in_cell = [], [], False
    for token in MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(text):
        if token.type == "tr_open":
            rows.append([])
        elif token.type == "inline":
            assert {child.type for child in token.children} <= {"text", "code_inline"}, token.content
            (rows[-1] if is_in_cell else paragraphs).append("".join(child.content for child in token.children))
        is_in_cell = token.type in ("th_open", "td_open")
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]], " ".join(paragraphs)


def typeset(table, preamble=""):
    """The text of the PDF, and pdfLaTeX's log."""
    Path("paper.tex").write_text(f"\\documentclass{{article}}{preamble}\\begin{{document}}\n{table}\\end{{document}}\n")
    log = run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex")
    return run("pdftotext", "-layout", "paper.pdf", "-"), log
