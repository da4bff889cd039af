"""The grammar: Pyverilog's rules for expressions, and ours for the rest, where its own reject ordinary code.

An action gets the place of its first token and the values of the right-hand side.
After a change here, run `make parse-table`.
"""

from collections.abc import Callable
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

_UPDATES = {"+": ast.Plus, "-": ast.Minus, "*": ast.Times, "/": ast.Divide, "&": ast.And, "|": ast.Or, "^": ast.Xor}
_UPDATES |= {"<<": ast.Sll, ">>": ast.Srl}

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


def _share_heads(
    entries: list[s.Declaration | s.PortExpression | None], head: s.Head | None = None
) -> list[s.Declaration]:
    """In `input [3:0] a, b`, b has the head of a."""
    shared = []
    for entry in filter(None, entries):
        if isinstance(entry, s.PortExpression):
            raise InputError("only a module's port can be written as .name(...)", *entry.place, "Declare it instead.")
        head = entry.head if entry.head.words or head is None else head
        shared.append(entry._replace(head=head))
    return shared


def _module(at: Place, _: str, name: str, parameters: Any, ports: Any, _end: str, items: Any, _last: str) -> s.Module:
    declared = _share_heads([port for port in ports if not isinstance(port, s.PortExpression)])
    if None in ports and any(ports[ports.index(None) :]):
        raise s.unsupported("an empty place in a port list", at)
    parameters = _share_heads(parameters, s.Head(frozenset(["parameter"])))
    parameters = [p._replace(head=p.head._replace(words=p.head.words | {"parameter"})) for p in parameters]
    listed = [port if isinstance(port, s.PortExpression) else port.name for port in filter(None, ports)]
    return s.Module(name, listed, [*parameters, *(p for p in declared if p.head.words), *items], at)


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
    _, name, ports, _, items, _ = values
    return [s.Routine(name, head, [*_share_heads(ports), *items], at)]


RULES: dict[str, Action] = {
    "module : MODULE ID parameter_list port_list SEMICOLON items ENDMODULE": _module,
    "parameter_list :": lambda at: [],
    "parameter_list : DELAY LPAREN entries RPAREN": _nth(2),
    "port_list :": lambda at: [],
    "port_list : LPAREN entries RPAREN": _nth(1),
    **_separated("entries", "entry"),
    "entry :": lambda at: None,
    "entry : declarator": _nth(0),
    "entry : head declarator": lambda at, head, declarator: declarator._replace(head=head),
    "entry : DOT ID LPAREN target RPAREN": lambda at, *v: s.PortExpression(v[1], v[3], at),
    # Declarations
    "qualifiers : QUALIFIER": lambda at, word: frozenset([word]),
    "qualifiers : qualifiers QUALIFIER": lambda at, words, word: words | {word},
    "head : qualifiers": lambda at, words: s.Head(words),
    "head : head range": lambda at, head, bounds: head._replace(ranges=(*head.ranges, bounds)),
    "range : LBRACKET expression COLON expression RBRACKET": lambda at, *v: (v[1], v[3]),
    "dimensions :": lambda at: [],
    "dimensions : dimensions range": _append,
    "dimensions : dimensions LBRACKET expression RBRACKET": lambda at, *v: [*v[0], (None, v[2])],
    "declarator : ID dimensions": lambda at, name, sizes: s.Declaration(s.Head(), name, sizes, None, at),
    "declarator : ID dimensions EQUALS expression": lambda at, *v: s.Declaration(s.Head(), v[0], v[1], v[3], at),
    **_separated("declarators", "declarator"),
    # Each item is a list, because one statement may declare or assign several things.
    "items :": lambda at: [],
    "items : items item": _extend,
    "item : SEMICOLON": lambda at, _: [],
    "item : head declarators SEMICOLON": lambda at, head, listed, _: [s.Declaration(head, *d[1:]) for d in listed],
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
    "item : FOR LPAREN start SEMICOLON expression SEMICOLON step RPAREN item": lambda at, *v: [
        s.Loop(v[2], v[4], v[6], v[8], at)
    ],
    "item : WHILE LPAREN expression RPAREN item": lambda at, *v: [s.Loop(None, v[2], None, v[4], at)],
    "item : REPEAT LPAREN expression RPAREN item": lambda at, *v: [s.Repetition(v[2], v[4], at)],
    "item : DISABLE ID SEMICOLON": lambda at, *v: [s.Disable(v[1], at)],
    "item : systemcall SEMICOLON": lambda at, call, _: [s.SystemTask(call.syscall, at)],
    "item : FUNCTION result ID port_list SEMICOLON items ENDFUNCTION": lambda at, word, head, *v: _routine(
        at, head, word, *v
    ),
    "item : TASK ID port_list SEMICOLON items ENDTASK": lambda at, *v: _routine(at, None, *v),
    "result :": lambda at: s.Head(),
    "result : head": _nth(0),
    "result : range": lambda at, bounds: s.Head(ranges=(bounds,)),
    "arms :": lambda at: [],
    "arms : arms concatlist COLON item": lambda at, arms, labels, _, body: _append(at, arms, s.Arm(labels, body)),
    "arms : arms DEFAULT COLON item": lambda at, arms, *v: _append(at, arms, s.Arm([], v[-1])),
    "arms : arms DEFAULT item": lambda at, arms, *v: _append(at, arms, s.Arm([], v[-1])),
    # Assignments
    **{f"target : {symbol}": _nth(0) for symbol in ("identifier", "pointer", "partselect", "concat")},
    "equation : target EQUALS expression": lambda at, target, _, value: s.Assignment(target, value, "=", at),
    **_separated("equations", "equation"),
    "start : equation": _nth(0),
    "start : head ID EQUALS expression": lambda at, head, name, _, value: s.Declaration(head, name, [], value, at),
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
    "connection_list : LPAREN connections RPAREN": _connections,
    **_separated("connections", "connection"),
    "connection :": lambda at: s.Connection(None, None),
    "connection : expression": lambda at, value: s.Connection(None, value),
    "connection : DOT ID": lambda at, _, name: s.Connection(name, ast.Identifier(name, lineno=at)),
    "connection : DOT ID LPAREN RPAREN": lambda at, *v: s.Connection(v[1], None),
    "connection : DOT ID LPAREN expression RPAREN": lambda at, *v: s.Connection(v[1], v[3]),
    # What Pyverilog's expressions lack or lose
    **_separated("concatlist", "expression"),
    **{f"identifier : {var} DOT ID": lambda at, *v: s.Member(v[0], v[2], at) for var in ("identifier", "pointer")},
    "repeat : LBRACE expression repeat RBRACE": lambda at, *v: ast.Repeat(v[2], v[1], lineno=at),
    "functioncall : identifier LPAREN concatlist RPAREN": lambda at, *v: ast.FunctionCall(v[0], v[2], lineno=at),
    "functioncall : identifier LPAREN RPAREN": lambda at, *v: ast.FunctionCall(v[0], [], lineno=at),
    "systemcall : SYSTEM": lambda at, name: ast.SystemCall(name, [], lineno=at),
    "systemcall : SYSTEM LPAREN concatlist RPAREN": lambda at, *v: ast.SystemCall(v[0], v[2], lineno=at),
    **{
        f"partselect : {var} LBRACKET expression {operator} expression RBRACKET": _indexed
        for var in ("identifier", "pointer")
        for operator in ("PLUSCOLON", "MINUSCOLON")
    },
}
