"""Gives SystemVerilog's words their meaning, and drops its assertions.

They are ordinary names in Verilog-2005, so each counts only where a name could not stand.
"""

from contextlib import suppress
from itertools import pairwise

from bddeval.formats.verilog.keywords import ASSERTIONS, CASE_HINTS, COMPOUNDS, PREFIXES, SKIPPED_TO, SOFT, TYPES
from bddeval.formats.verilog.lexer import Token
from bddeval.formats.verilog.stretches import Stretches
from bddeval.formats.verilog.syntax import syntax_error

_NO_TYPE_AFTER = frozenset(("DOT", "DELAY", "AT", "COLON", "NUMBER", "FLOATNUMBER", "MODULE", "DISABLE"))


def with_soft_words(tokens: list[Token], has_outer_types: bool) -> list[Token]:
    """`has_outer_types` says that the file declares things outside its modules."""
    names = {token.value for token in tokens if token.type == "ID"}
    if SOFT.isdisjoint(names) and not has_outer_types and not any("::" in name for name in names):
        return tokens
    return _Marker(tokens).run()


class _Marker(Stretches):
    def __init__(self, tokens: list[Token]) -> None:
        super().__init__(tokens)
        self.result: list[Token] = []
        self.open: list[str] = []  # the blocks and cases around the token at hand
        self.after_selector = 0  # of the last case
        self.in_header = False  # of a function, up to its name
        self.types: set[str] = set()  # the built-in ones that this module uses as such
        self.tasks = {after.value for token, after in pairwise(tokens) if token.type == "TASK"}

    def run(self) -> list[Token]:
        at = 0
        while at < len(self.tokens):
            token = self.tokens[at]
            if token.type != "ID":
                self._follow(token, at)
                self.result.append(token)
                at += 1
                continue
            try:
                at = self._word(token, at)
            except IndexError:
                raise syntax_error(token) from None
        return self.result

    def _follow(self, token: Token, at: int) -> None:
        if token.type == "CASE" and self.tokens[at + 1].type == "LPAREN":
            with suppress(IndexError):  # the parser reports it
                self.after_selector = self.after_group(at + 1)
        if token.type in ("BEGIN", "CASE"):
            self.open.append(token.type)
        elif token.type in ("END", "ENDCASE") and self.open:
            self.open.pop()
        elif token.type in ("FUNCTION", "LPAREN", "SEMICOLON"):
            self.in_header = token.type == "FUNCTION"

    def _add(self, kind: str, at: int) -> int:
        token = self.tokens[at]
        self.result.append(token if kind == token.type else Token(kind, token.value, token.lineno))
        return at + 1

    def _word(self, token: Token, at: int) -> int:
        """Adds what stands for the tokens from `at`, and says where to go on."""
        word, previous = token.value, self.tokens[at - 1]
        if previous.type in ("DOT", "MODULE"):
            return self._add("ID", at)
        if word in SOFT and (end := self._keyword(word, at)):
            return end
        if self.result[-1].type == "ENUM":
            return self._add("TYPE", at)
        return self._add("TYPE" if previous.type not in _NO_TYPE_AFTER and self._declares(at) else "ID", at)

    def _keyword(self, word: str, at: int) -> int | None:
        following = self.tokens[at + 1]
        starts_type = following.type == "QUALIFIER" or following.value in TYPES or following.value in COMPOUNDS
        if word in TYPES and (word in self.types or self._is_type(at)):
            self.types.add(word)
            return self._add("QUALIFIER", at)
        if word in PREFIXES and (starts_type or self._declares(at) or self._precedes_declaration(at)):
            return self._add("QUALIFIER", at)
        if word in CASE_HINTS and following.type in ("CASE", "IF"):
            return at + 1
        if word == "typedef" and (starts_type or following.type == "ID"):
            return self._add("QUALIFIER", at)
        if word == "type" and following.type == "ID" and self.tokens[at + 2].type == "EQUALS":
            return self._add("QUALIFIER", at)
        if word in COMPOUNDS and (starts_type or following.type == "LBRACE" or following.value == "packed"):
            return self._add("ENUM" if word == "enum" else "STRUCT", at) + int(following.value == "packed")
        if word == "enum" and following.type == "ID" and self.tokens[self._after_dimensions(at + 2)].type == "LBRACE":
            return self._add("ENUM", at)
        if word == "inside" and (following.type == "LBRACE" or self._follows_case(at)):
            return self._add("INSIDE", at)
        if word == "import" and following.type == "ID" and "::" in following.value:
            return self._add("IMPORT", at)
        return self._jump(word, at) or self._check(word, at)

    def _jump(self, word: str, at: int) -> int | None:
        if not self._starts_statement(at) or word in self.tasks:
            return None
        following = self.tokens[at + 1].type
        if word in ("break", "continue") and following == "SEMICOLON":
            return self._add("JUMP", at)
        if word == "return" and following not in ("EQUALS", "LE", "LBRACKET", "UPDATE"):
            return self._add("RETURN", at)
        if word == "do" and following in ("BEGIN", "IF", "ID") and self.find("while", at):
            return self._add("DO", at)
        if word == "foreach" and following == "LPAREN":
            return self._add("FOREACH", at)
        return None

    def _check(self, word: str, at: int) -> int | None:
        """Drops what serves only verification."""
        following, end = self.tokens[at + 1], None
        if word in ASSERTIONS and word not in self.tasks and self._starts_statement(at):
            end = self._after_assertion(at)
        elif word in SKIPPED_TO and (last := self.find(SKIPPED_TO[word], at)):
            end = last + 1 + 2 * (self.tokens[last + 1].type == "COLON")
            if self.result[-1].type == "DEFAULT":
                self.result.pop()
        elif word == "final" and following.type in ("BEGIN", "SYSTEM") and self._starts_statement(at):
            end = self.after_statement(at + 1)
        elif word.startswith("time") and following.type == "NUMBER":
            end = self.after("SEMICOLON", at)
        if end is None:
            return None
        is_labelled = [token.type for token in self.result[-2:]] == ["ID", "COLON"] and self.open[-1:] != ["CASE"]
        if is_labelled:
            del self.result[-2:]
        self.result.append(Token("SEMICOLON", ";", following.lineno))
        return end

    def _after_assertion(self, at: int) -> int | None:
        at += 1 + (self.tokens[at + 1].value in ("property", "final")) + 2 * (self.tokens[at + 1].type == "DELAY")
        if self.tokens[at].type != "LPAREN":
            return None
        at = self.after_group(at)
        if self.tokens[at].type == "SEMICOLON":  # then an else belongs to an if around it
            return at + 1
        if self.tokens[at].type != "ELSE":
            at = self.after_statement(at)
        return self.after_statement(at + 1) if self.tokens[at].type == "ELSE" else at

    def _starts_statement(self, at: int) -> bool:
        previous = self.tokens[at - 1]
        if previous.type == "COLON":  # of a label, and not of ?:
            return not self._follows_question(at - 1)
        return previous.type in ("SEMICOLON", "BEGIN", "ELSE", "RPAREN", "ID", "DEFAULT", "ALWAYS", "INITIAL") or (
            previous.type.startswith("END") or previous.type == "GENERATE"
        )

    def _follows_case(self, at: int) -> bool:
        return at == self.after_selector and self.tokens[at + 1].type not in ("COLON", "COMMA")

    def _follows_question(self, at: int) -> bool:
        while self.tokens[at].type not in ("SEMICOLON", "COND", "EQUALS", "LBRACKET", "MODULE"):
            at -= 1
        return self.tokens[at].type in ("COND", "EQUALS")

    def _after_dimensions(self, at: int) -> int:
        while self.tokens[at].type == "LBRACKET":
            at = self.after_group(at)
        return at

    def _declares(self, at: int) -> bool:
        """Whether a name follows this one, as in a declaration and not as in an instance."""
        name = self._after_dimensions(at + 1)
        if self.tokens[name].type != "ID" or self.tokens[name + 1].type == "LBRACE":  # as in x inside {
            return False
        return self.in_header or self.tokens[self._after_dimensions(name + 1)].type != "LPAREN"

    def _precedes_declaration(self, at: int) -> bool:
        return self.tokens[at + 1].type == "ID" and self._declares(at + 1)

    def _is_type(self, at: int) -> bool:
        before = [token.value for token in self.tokens[max(at - 3, 0) : at]]
        if before[-1:] == ["enum"] or before[::2] == ["type", "="]:
            return True
        return self.tokens[self._after_dimensions(at + 1)].type in ("QUALIFIER", "CAST") or self._declares(at)
