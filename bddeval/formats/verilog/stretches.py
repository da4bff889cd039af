"""Finds where a bracket or a statement ends, without parsing it. Running off the end raises IndexError."""

from bddeval.formats.verilog.lexer import Token

_CLOSERS = {
    "LPAREN": "RPAREN",
    "CAST": "RPAREN",
    "LBRACKET": "RBRACKET",
    "BEGIN": "END",
    "FORK": "JOIN",
    "CASE": "ENDCASE",
}


class Stretches:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self._absent: set[str] = set()  # so that many searches for one word are not quadratic

    def find(self, word: str, at: int) -> int | None:
        if word not in self._absent:
            for index in range(at, len(self.tokens)):
                if self.tokens[index].value == word:
                    return index
            self._absent.add(word)
        return None

    def after(self, kind: str, at: int) -> int:
        while self.tokens[at].type != kind:
            at += 1
        return at + 1

    def after_group(self, at: int) -> int:
        closer, depth = _CLOSERS[self.tokens[at].type], 1
        while depth:
            at += 1
            kind = self.tokens[at].type
            depth += (_CLOSERS.get(kind) == closer) - (kind == closer)
        return at + 1

    def after_statement(self, at: int) -> int:
        open_ifs = 0
        while True:
            kind = self.tokens[at].type
            open_ifs += kind == "IF" or self.tokens[at].value == "assert"
            at = self.after_group(at) if kind in _CLOSERS else at + 1
            if kind in ("SEMICOLON", "BEGIN", "FORK", "CASE"):
                at += 2 * (self.tokens[at].type == "COLON")
                if not open_ifs or self.tokens[at].type != "ELSE":
                    return at
                open_ifs -= 1
