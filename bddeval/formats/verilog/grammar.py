"""The grammar: Pyverilog's rules for expressions, and ours for the rest, where its own reject ordinary code.

An action gets the place of its first token and the values of the right-hand side.
After a change here, run `make parse-table`.
"""

from collections.abc import Callable, Iterable
from typing import Any

from pyverilog.vparser import ast

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.verilog import syntax as s

START = "module"

# Pyverilog's rules for these symbols are used as they are, but for those named next.
INHERITED = (
    "expression concat repeat partselect pointer identifier const_expression intnumber floatnumber stringliteral"
).split()
REPLACED = (
    "p_partselect_plus p_partselect_minus p_partselect_pointer_plus p_partselect_pointer_minus p_scope_identifier"
).split()

BINDS_LIKE = {"LT": ["INSIDE"], "EQ": ["WILD_EQ", "WILD_NE"]}  # our operators, by one of Pyverilog's

_UPDATES = {"+": ast.Plus, "-": ast.Minus, "*": ast.Times, "/": ast.Divide, "&": ast.And, "|": ast.Or, "^": ast.Xor}
_UPDATES |= {"%": ast.Mod, "<<": ast.Sll, ">>": ast.Srl, "<<<": ast.Sla, ">>>": ast.Sra}
_DIRECTIONS = frozenset(("input", "output", "inout"))

Action = Callable[..., Any]


def _nth(index: int) -> Action:
    return lambda at, *values: values[index]


def _append(at: Place, items: list[Any], *rest: Any) -> list[Any]:
    items.append(rest[-1])
    return items


def _extend(at: Place, items: list[Any], more: list[Any]) -> list[Any]:
    items.extend(more)
    return items


def _separated(symbol: str, element: str) -> dict[str, Action]:
    """In place, since Pyverilog's own lists take quadratic time."""
    return {f"{symbol} : {element}": lambda at, first: [first], f"{symbol} : {symbol} COMMA {element}": _append}


def _with_words(head: s.Head, words: Iterable[str]) -> s.Head:
    return head._replace(words=head.words.union(words))


def _with_range(at: Place, head: s.Head, bounds: s.Range) -> s.Head:
    return head._replace(ranges=(*head.ranges, bounds))


def _joined(at: Place, head: s.Head, part: s.Head) -> s.Head:
    return (
        _with_words(part, head.words) if part.named or part.members or part.constants else _with_words(head, part.words)
    )


def _enum(at: Place, _: str, base: s.Head, _open: str, names: list[s.Declaration], _close: str) -> s.Head:
    base = _with_words(base if base.words else s.Head(frozenset(["int"])), ["enum"])
    constants, value = [], ast.IntConst("0", lineno=at)
    for entry in names:
        if entry.dimensions:
            raise s.unsupported("a range of enum names", at)
        constants.append(s.Declaration(_with_words(base, ["localparam"]), entry.name, [], entry.value or value, at))
        value = ast.Plus(ast.Identifier(entry.name, lineno=at), ast.IntConst("1", lineno=at), lineno=at)
    return base._replace(constants=constants)


def _struct(at: Place, word: str, signing: s.Head, _open: str, items: list[Any], _close: str) -> s.Head:
    if not items or not all(isinstance(item, s.Declaration) and not item.dimensions for item in items):
        raise s.unsupported(f"a {word} of anything but packed fields", at)
    if len({item.name for item in items}) < len(items):
        raise InputError(f"this {word} has two fields of one name", *at, "Rename one.")
    return s.Head(signing.words | {"struct", word}, members=items)


def _declarations(at: Place, head: s.Head, listed: list[s.Declaration], _: str) -> list[s.Declaration]:
    return [*head.constants, *(s.Declaration(head, *declarator[1:]) for declarator in listed)]


def _loop_starts(starts: list[Any]) -> list[Any]:
    """In `int i = 0, j = 0`, j is declared too."""
    for index, start in enumerate(starts[1:], 1):
        if isinstance(starts[index - 1], s.Declaration) and s.kind_of(getattr(start, "target", None)) == "Identifier":
            starts[index] = starts[index - 1]._replace(name=start.target.name, value=start.value)
    return starts


def _do_while(at: Place, *values: Any) -> list[s.Loop]:
    """The test is a step, so that continue reaches it."""
    _, body, _, _, condition, _, _ = values
    leaves = s.If(condition, [], [s.Disable("break", at, is_jump=True)], at)
    return [s.Loop([], ast.IntConst("1", lineno=at), [leaves], body, at)]


def _case_inside(at: Place, *values: Any) -> list[s.Case]:
    _, _, selector, _, _, arms, _ = values
    tested = [arm._replace(labels=[s.Inside(selector, arm.labels, at)] if arm.labels else []) for arm in arms]
    return [s.Case("case", ast.IntConst("1'b1", lineno=at), tested, at)]


def _foreach(at: Place, *values: Any) -> list[Any]:
    """A loop from the left bound to the right one, for each counter."""
    _, _, name, counters, _, body = values
    array = ast.Identifier(name, lineno=at)
    for depth, counter in reversed(list(enumerate(counters, 1))):
        if s.kind_of(counter) != "Identifier":
            raise InputError("foreach takes plain names in its brackets", *at, "Name a counter for each dimension.")
        arguments = [array, ast.IntConst(str(depth), lineno=at)]
        left, right, step = (
            ast.SystemCall(f"${word}", arguments, lineno=at) for word in ("left", "right", "increment")
        )
        start = s.Declaration(s.Head(frozenset(["int"])), counter.name, [], left, at)
        goes_on = ast.NotEq(counter, ast.Minus(right, step, lineno=at), lineno=at)
        body = [s.Loop([start], goes_on, [_update(at, counter, "-", step)], body, at)]
    return list(body)


def _share_heads(
    entries: list[s.Declaration | s.PortExpression | None], head: s.Head | None = None
) -> list[s.Declaration]:
    """In `input [3:0] a, b`, b has the head of a. In `input a, logic b`, it has only the direction."""
    shared = []
    for entry in filter(None, entries):
        if isinstance(entry, s.PortExpression):
            raise InputError("only a module's port can be written as .name(...)", *entry.place, "Declare it instead.")
        if head is None or entry.head.words & _DIRECTIONS:
            head = entry.head
        elif entry.head.words or entry.head.ranges:
            head = _with_words(entry.head, head.words & _DIRECTIONS)
        shared.append(entry._replace(head=head))
    return shared


def _module(at: Place, *values: Any) -> s.Module:
    _, name, imports, parameters, ports, _, items, _ = values
    declared = _share_heads([port for port in ports if not isinstance(port, s.PortExpression)])
    if None in ports and any(ports[ports.index(None) :]):
        raise s.unsupported("an empty place in a port list", at)
    parameters = _share_heads(parameters, s.Head(frozenset(["parameter"])))
    parameters = [p._replace(head=_with_words(p.head, ["parameter"])) for p in parameters]
    listed = [port if isinstance(port, s.PortExpression) else port.name for port in filter(None, ports)]
    return s.Module(name, listed, [*imports, *parameters, *(p for p in declared if p.head.words), *items], at)


def _instances(is_gate: bool) -> Action:
    def action(at: Place, module: str, overrides: Any, bodies: Any, _: str) -> list[s.Instance]:
        return [s.Instance(module, is_gate, overrides, *body) for body in bodies]

    return action


def _connections(at: Place, _: str, listed: list[s.Connection], _end: str) -> list[s.Connection]:
    if any(connection.name for connection in listed):
        listed = [connection for connection in listed if connection != (None, None)]
        if not all(connection.name for connection in listed):
            raise InputError("this list connects both by name and by position", *at, "Use one way.")
    return [] if len(listed) == 1 and listed[0].name is listed[0].value is None else listed


def _update(at: Place, target: Any, operator: str, value: Any) -> s.Assignment:
    return s.Assignment(target, _UPDATES[operator.rstrip("=")](target, value, lineno=at), "=", at)


def _count(at: Place, target: Any, operator: str) -> s.Assignment:
    return _update(at, target, operator, ast.IntConst("1", lineno=at))


def _indexed(at: Place, var: Any, _: str, base: Any, operator: str, width: Any, _end: str) -> s.IndexedSelect:
    return s.IndexedSelect(var, base, width, operator == "+:", at)


def _routine(at: Place, head: s.Head | None, *values: Any) -> list[s.Routine]:
    word, name, ports, _, items, _ = values
    result = None if head and "void" in head.words else head
    return [
        s.Routine(name, result, [*_share_heads(ports, s.Head(frozenset(["input"]))), *items], at, word == s.AUTOMATIC)
    ]


RULES: dict[str, Action] = {
    "module : MODULE ID imports parameter_list port_list SEMICOLON items ENDMODULE": _module,
    "imports :": lambda at: [],
    "imports : imports import": _extend,
    "import : IMPORT names SEMICOLON": lambda at, _, names, _end: [s.Import(name, at) for name in names],
    **_separated("names", "ID"),
    "parameter_list :": lambda at: [],
    "parameter_list : DELAY LPAREN entries RPAREN": _nth(2),
    "port_list :": lambda at: [],
    "port_list : LPAREN entries RPAREN": _nth(1),
    **_separated("entries", "entry"),
    "entry :": lambda at: None,
    "entry : declarator": _nth(0),
    "entry : head declarator": lambda at, head, declarator: declarator._replace(head=head),
    "entry : ranges declarator": lambda at, head, declarator: declarator._replace(head=head),
    "entry : DOT ID LPAREN target RPAREN": lambda at, *v: s.PortExpression(v[1], v[3], at),
    # Declarations
    "qualifier : QUALIFIER": lambda at, word: s.Head(frozenset([word])),
    "qualifier : TYPE": lambda at, name: s.Head(frozenset(["named"]), named=name),
    "qualifier : ENUM result LBRACE declarators RBRACE": _enum,
    "qualifier : STRUCT result LBRACE items RBRACE": _struct,
    "qualifiers : qualifier": _nth(0),
    "qualifiers : qualifiers qualifier": _joined,
    "head : qualifiers": _nth(0),
    "head : head range": _with_range,
    "ranges : range": lambda at, bounds: s.Head(ranges=(bounds,)),
    "ranges : ranges range": _with_range,
    "range : LBRACKET expression COLON expression RBRACKET": lambda at, *v: (v[1], v[3]),
    "dimensions :": lambda at: [],
    "dimensions : dimensions range": _append,
    "dimensions : dimensions LBRACKET expression RBRACKET": lambda at, *v: [*v[0], (None, v[2])],
    "declarator : ID dimensions": lambda at, name, sizes: s.Declaration(s.Head(), name, sizes, None, at),
    "declarator : ID dimensions EQUALS expression": lambda at, *v: s.Declaration(s.Head(), v[0], v[1], v[3], at),
    "declarator : ID dimensions EQUALS head": lambda at, *v: s.Declaration(s.Head(), v[0], v[1], v[3], at),
    **_separated("declarators", "declarator"),
    # Each item is a list, because one statement may declare or assign several things.
    "items :": lambda at: [],
    "items : items item": _extend,
    "item : SEMICOLON": lambda at, _: [],
    "item : head declarators SEMICOLON": _declarations,
    "item : import": _nth(0),
    "item : ASSIGN equations SEMICOLON": lambda at, _, listed, _end: [e._replace(kind="assign") for e in listed],
    "item : DEFPARAM equations SEMICOLON": lambda at, *v: [e._replace(kind="defparam") for e in v[1]],
    "item : step SEMICOLON": lambda at, step, _: [step],
    "item : target LE expression SEMICOLON": lambda at, *v: [s.Assignment(v[0], v[2], "<=", at)],
    "item : ID overrides bodies SEMICOLON": _instances(False),
    "item : GATE overrides bodies SEMICOLON": _instances(True),
    "item : ID SEMICOLON": lambda at, name, _: [s.Instance(name, False, [], "", None, [], at)],
    "item : ALWAYS item": lambda at, sensitivity, body: [s.Always(sensitivity, body, at)],
    "item : CLOCKED LPAREN events RPAREN item": lambda at, *v: [s.Always(None, v[4], at, [*filter(None, v[2])])],
    **_separated("events", "event"),
    "event : POSEDGE expression": lambda at, _, signal: s.Edge(signal, rises=True),
    "event : NEGEDGE expression": lambda at, _, signal: s.Edge(signal, rises=False),
    "event : expression": lambda at, signal: None,
    "item : BEGIN items END": lambda at, *v: [s.Block(None, v[1], at)],
    "item : BEGIN COLON ID items END": lambda at, *v: [s.Block(v[2], v[3], at)],
    "item : IF LPAREN expression RPAREN item": lambda at, *v: [s.If(v[2], v[4], [], at)],
    "item : IF LPAREN expression RPAREN item ELSE item": lambda at, *v: [s.If(v[2], v[4], v[6], at)],
    "item : CASE LPAREN expression RPAREN arms ENDCASE": lambda at, *v: [s.Case(v[0], v[2], v[4], at)],
    "item : CASE LPAREN expression RPAREN INSIDE sets ENDCASE": _case_inside,
    "item : FOR LPAREN starts SEMICOLON expression SEMICOLON steps RPAREN item": lambda at, *v: [
        s.Loop(_loop_starts(v[2]), v[4], v[6], v[8], at)
    ],
    "item : WHILE LPAREN expression RPAREN item": lambda at, *v: [s.Loop([], v[2], [], v[4], at)],
    "item : DO item WHILE LPAREN expression RPAREN SEMICOLON": _do_while,
    "item : REPEAT LPAREN expression RPAREN item": lambda at, *v: [s.Repetition(v[2], v[4], at)],
    "item : FOREACH LPAREN ID counters RPAREN item": _foreach,
    "counters : LBRACKET concatlist RBRACKET": _nth(1),
    "counters : counters LBRACKET concatlist RBRACKET": lambda at, outer, _, inner, __: [*outer, *inner],
    "item : JUMP SEMICOLON": lambda at, word, _: [s.Disable(word, at, is_jump=True)],
    "item : RETURN SEMICOLON": lambda at, *v: [s.Return(None, at)],
    "item : RETURN expression SEMICOLON": lambda at, *v: [s.Return(v[1], at)],
    "item : DISABLE ID SEMICOLON": lambda at, *v: [s.Disable(v[1], at)],
    "item : systemcall SEMICOLON": lambda at, call, _: [s.SystemTask(call.syscall, call.args, at)],
    "item : INITIAL": lambda at, tokens: [s.Initial(tokens, at)],
    "item : FUNCTION result ID port_list SEMICOLON items ENDFUNCTION": lambda at, word, head, *v: _routine(
        at, head, word, *v
    ),
    "item : TASK ID port_list SEMICOLON items ENDTASK": lambda at, *v: _routine(at, None, *v),
    "result :": lambda at: s.Head(),
    "result : head": _nth(0),
    "result : ranges": _nth(0),
    "arms :": lambda at: [],
    "arms : arms concatlist COLON item": lambda at, arms, labels, _, body: _append(at, arms, s.Arm(labels, body)),
    "arms : arms DEFAULT COLON item": lambda at, arms, *v: _append(at, arms, s.Arm([], v[-1])),
    "arms : arms DEFAULT item": lambda at, arms, *v: _append(at, arms, s.Arm([], v[-1])),
    "sets :": lambda at: [],
    "sets : sets choices COLON item": lambda at, arms, labels, _, body: _append(at, arms, s.Arm(labels, body)),
    "sets : sets DEFAULT COLON item": lambda at, arms, *v: _append(at, arms, s.Arm([], v[-1])),
    "sets : sets DEFAULT item": lambda at, arms, *v: _append(at, arms, s.Arm([], v[-1])),
    # Assignments
    **{f"target : {symbol}": _nth(0) for symbol in ("identifier", "pointer", "partselect", "concat")},
    "equation : target EQUALS expression": lambda at, target, _, value: s.Assignment(target, value, "=", at),
    **_separated("equations", "equation"),
    "start : equation": _nth(0),
    "start : head ID EQUALS expression": lambda at, head, name, _, value: s.Declaration(head, name, [], value, at),
    **_separated("starts", "start"),
    **_separated("steps", "step"),
    "step : equation": _nth(0),
    "step : target UPDATE expression": _update,
    **{f"step : target {sign} {sign}": lambda at, *v: _count(at, v[0], v[1]) for sign in ("PLUS", "MINUS")},
    **{f"step : {sign} {sign} target": lambda at, *v: _count(at, v[2], v[0]) for sign in ("PLUS", "MINUS")},
    # Instances
    "overrides :": lambda at: [],
    "overrides : DELAY connection_list": _nth(1),
    **_separated("bodies", "body"),
    "body : connection_list": lambda at, connections: ("", None, connections, at),
    "body : ID connection_list": lambda at, name, connections: (name, None, connections, at),
    "body : ID range connection_list": lambda at, *v: (*v, at),
    "body : ID LBRACKET expression RBRACKET connection_list": lambda at, *v: (v[0], (None, v[2]), v[4], at),
    "connection_list : LPAREN connections RPAREN": _connections,
    **_separated("connections", "connection"),
    "connection :": lambda at: s.Connection(None, None),
    "connection : expression": lambda at, value: s.Connection(None, value),
    "connection : DOT ID": lambda at, _, name: s.Connection(name, ast.Identifier(name, lineno=at)),
    "connection : DOT TIMES": lambda at, *v: s.Connection(s.EVERY_PORT, None),
    "connection : DOT ID LPAREN head RPAREN": lambda at, *v: s.Connection(v[1], v[3]),
    "connection : DOT ID LPAREN RPAREN": lambda at, *v: s.Connection(v[1], None),
    "connection : DOT ID LPAREN expression RPAREN": lambda at, *v: s.Connection(v[1], v[3]),
    # What Pyverilog's expressions lack or lose
    **_separated("concatlist", "expression"),
    **{f"identifier : {var} DOT ID": lambda at, *v: s.Member(v[0], v[2], at) for var in ("identifier", "pointer")},
    **{
        f"expression : {size} CAST expression RPAREN": lambda at, *v: s.Cast(v[0], v[2], at)
        for size in ("identifier", "const_expression", "systemcall")
    },
    "expression : LPAREN expression RPAREN CAST expression RPAREN": lambda at, *v: s.Cast(v[1], v[4], at),
    "expression : QUALIFIER CAST expression RPAREN": lambda at, *v: s.Cast(s.Head(frozenset(v[:1])), v[2], at),
    "expression : PATTERN pieces RBRACE": lambda at, *v: s.Pattern(v[1], None, at),
    "expression : PATTERN expression LBRACE pieces RBRACE RBRACE": lambda at, *v: s.Pattern(v[3], v[1], at),
    "expression : expression INSIDE LBRACE choices RBRACE": lambda at, *v: s.Inside(v[0], v[3], at),
    "expression : expression WILD_EQ expression": lambda at, *v: s.Inside(v[0], [v[2]], at),
    "expression : expression WILD_NE expression": lambda at, *v: ast.Ulnot(s.Inside(v[0], [v[2]], at), lineno=at),
    "expression : LBRACE LSHIFT concat RBRACE": lambda at, *v: s.Reversal(v[2], ast.IntConst("1", lineno=at), at),
    "expression : LBRACE LSHIFT expression concat RBRACE": lambda at, *v: s.Reversal(v[3], v[2], at),
    **_separated("choices", "choice"),
    "choice : expression": _nth(0),
    "choice : range": _nth(0),
    **_separated("pieces", "piece"),
    "piece : expression": lambda at, value: s.Entry(None, value),
    "piece : expression COLON expression": lambda at, key, _, value: s.Entry(key, value),
    "piece : DEFAULT COLON expression": lambda at, key, _, value: s.Entry(key, value),
    "systemcall : SYSTEM LPAREN head RPAREN": lambda at, *v: ast.SystemCall(v[0], [v[2]], lineno=at),
    "repeat : LBRACE expression repeat RBRACE": lambda at, *v: ast.Repeat(v[2], v[1], lineno=at),
    "functioncall : identifier LPAREN concatlist RPAREN": lambda at, *v: ast.FunctionCall(v[0], v[2], lineno=at),
    "functioncall : identifier LPAREN RPAREN": lambda at, *v: ast.FunctionCall(v[0], [], lineno=at),
    "systemcall : SYSTEM LPAREN RPAREN": lambda at, name, *v: ast.SystemCall(name, [], lineno=at),
    "systemcall : SYSTEM": lambda at, name: ast.SystemCall(name, [], lineno=at),
    "systemcall : SYSTEM LPAREN concatlist RPAREN": lambda at, *v: ast.SystemCall(v[0], v[2], lineno=at),
    **{
        f"partselect : {var} LBRACKET expression {operator} expression RBRACKET": _indexed
        for var in ("identifier", "pointer")
        for operator in ("PLUSCOLON", "MINUSCOLON")
    },
}
