"""Carries out a netlist's few macros with the general preprocessor, which gets the long text between them unread."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from bddeval.circuit.netlist import Place
from bddeval.formats.options import ReadOptions
from bddeval.formats.project.hidden import Hidden
from bddeval.formats.verilog.lexer import Token, spelling, tokens
from bddeval.formats.verilog.preprocessor import UNREAD, Macro, Preprocessor
from bddeval.kernel import _kernel

_FOR_THE_KERNEL = ("`default_nettype", "`resetall")  # they bear on the modules that follow, which only it sees


class Preprocessed(NamedTuple):
    text: str
    macros: Mapping[str, Macro]  # at its end


class _Sparing(Preprocessor):
    def _process(self, stream: Iterator[Token], result: list[Token], depth: int) -> None:
        super()._process(map(_spared, stream), result, depth)


def _spared(token: Token) -> Token:
    is_spared = token.type == "DIRECTIVE" and token.value in _FOR_THE_KERNEL
    return Token(UNREAD, f"\n{token.value}", token.lineno) if is_spared else token


def preprocessed(text: str, path: str, options: ReadOptions) -> Preprocessed:
    """Raises HandOver or InputError where the general reader would have something to say."""
    if "translate_" in text:
        raise _kernel.HandOver
    preprocessor, found = _Sparing(options, Hidden()), list[Token]()
    preprocessor._process(_sparse_tokens(text, path), found, 0)
    if preprocessor.notes or preprocessor.warnings or preprocessor.hidden.skipped:
        raise _kernel.HandOver
    pieces: list[str] = []
    for before, token in zip([None, *found], found, strict=False):
        is_one_number = token.type == "BASED" and before and before.type == "NUMBER"
        pieces += "" if is_one_number else " ", spelling(token)
    return Preprocessed("".join(pieces), preprocessor.macros)


def _sparse_tokens(text: str, path: str) -> Iterator[Token]:
    """The tokens of the lines that have a backtick, and one UNREAD token for all between."""
    done = 0
    while (backtick := text.find("`", done)) >= 0:
        start = _break_before(text, done, backtick)
        end = _break_after(text, start, backtick)
        if start > done:
            yield Token(UNREAD, f"\n{text[done:start]}", Place(path, 1))
        yield from tokens(text[start:end], path)
        done = end
    yield Token(UNREAD, f"\n{text[done:]}", Place(path, 1))


def _unclosed_comment(text: str, start: int, end: int) -> int:
    """Where a block comment may start that is open at the end, or -1."""
    opening = text.rfind("/*", start, end)
    return opening if opening >= 0 and text.find("*/", opening + 2, end) < 0 else -1


def _is_continued(text: str, start: int, end: int) -> bool:
    """Whether the last line before `end` ends with a backslash."""
    return text[text.rfind("\n", start, end - 1) + 1 : end].rstrip().endswith("\\")


def _break_before(text: str, start: int, at: int) -> int:
    """The last start of a line up to `at` that is surely between tokens, as `start` is."""
    while (at := max(text.rfind("\n", start, at) + 1, start)) > start:
        if (opening := _unclosed_comment(text, start, at)) >= 0:
            at = opening
        elif _is_continued(text, start, at):
            at -= 1
        else:
            break
    return at


def _break_after(text: str, start: int, at: int) -> int:
    """The first such after `at`. It waits for parentheses, which may hold a macro's arguments."""
    depth, is_open = 0, _unclosed_comment(text, start, at) >= 0
    while at < len(text):
        end = text.find("\n", at) + 1 or len(text)
        depth += text.count("(", at, end) - text.count(")", at, end)
        is_open = _unclosed_comment(text, at, end) >= 0 or (is_open and text.find("*/", at, end) < 0)
        if depth <= 0 and not is_open and not _is_continued(text, start, end):
            return end
        at = end
    return at
