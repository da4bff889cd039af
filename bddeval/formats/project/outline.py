"""What part a file plays in its project, judged by patterns. One that is in doubt counts as a design."""

import re
from typing import NamedTuple

from bddeval import kernel
from bddeval.formats.project.index import VERILOG_NAME
from bddeval.formats.source import stem

DESIGN, TESTBENCH, HEADER, CELLS = "design", "testbench", "header", "cell library"

_NOISE = re.compile(r'//.*|/\*(?s:.*?)(?:\*/|\Z)|"(?:[^"\\\n]|\\.)*+"')
_INCLUDE = re.compile(r'^[ \t]*`include\s*"([^"\n]+)"', re.MULTILINE)
_START = re.compile(rf"\b(?:macro)?(module|primitive)\s+(?:{VERILOG_NAME})")
_INSTANCE = re.compile(r"(?<![\w$.`])(?:\\(\S++)|([A-Za-z_][\w$]*+))\s*+(?:#|(?:\\\S++|[A-Za-z_][\w$]*+)\s*+[(\[])")
_NO_PORTS = re.compile(r"\s*(?:#\s*\((?:[^()]++|\([^()]*+\))*+\)\s*)?(?:\(\s*\)\s*)?;")
_DECLARES = re.compile(r"`define|\b(?:package|parameter|localparam|typedef|function|task|interface|class)\b")
_TEST_NAME = re.compile(r"(?i)(^|_)(tb|test\w*)(_|$)")
_FEWEST_CELLS = 3
_MOST_CELL_PORTS = 16


class Outline(NamedTuple):
    role: str = DESIGN
    defines: frozenset[str] = frozenset()
    roots: frozenset[str] = frozenset()  # the circuits that nothing else in the file uses
    needs: frozenset[str] = frozenset()  # what its circuits may use and it lacks
    includes: tuple[str, ...] = ()


def outline_of(text: str, kind: str, path: str) -> Outline:
    if kind == "verilog" and (outline := _plain_verilog(text)):
        return outline
    return {"verilog": _verilog, "vhdl": _vhdl, "blif": _blif}[kind](text, path)


def _outline(role: str, uses: dict[str, set[str]], includes: list[str]) -> Outline:
    """`uses` has each circuit."""
    used = {name for user, names in uses.items() for name in names if name != user}
    return Outline(role, frozenset(uses), frozenset(uses.keys() - used), frozenset(used - uses.keys()), tuple(includes))


def _plain_verilog(text: str) -> Outline | None:
    """The kernel parses a plain netlist in a tenth of the time that the patterns take."""
    if not kernel.is_built():
        return None
    from bddeval.formats.native.parsing import plain_modules

    modules = plain_modules(text)
    if not modules or not all(module.has_outputs for module in modules):
        return None
    outline = _outline(DESIGN, {module.name: module.mentions() for module in modules}, [])
    return outline if len(outline.roots) < _FEWEST_CELLS else None


def _verilog(text: str, path: str) -> Outline:
    code, includes = _NOISE.sub(" ", text), _INCLUDE.findall(text)
    _, *parts = _START.split(code)
    bodies = {escaped or name: body for escaped, name, body in zip(parts[1::4], parts[2::4], parts[3::4], strict=True)}
    if not bodies:
        takes_a_design = any(name.lower().endswith((".v", ".sv")) for name in includes)
        return Outline(HEADER if _DECLARES.search(code) and not takes_a_design else DESIGN, includes=tuple(includes))
    circuits = {name: body for name, body in bodies.items() if not _is_testbench(name, body)}
    uses = {name: set(map("".join, _INSTANCE.findall(body))) for name, body in circuits.items()}
    outline = _outline(DESIGN if circuits else TESTBENCH, uses, includes)
    is_library = len(outline.roots) >= _FEWEST_CELLS and stem(path) not in outline.roots
    if "module" not in parts[::4] or (is_library and all(_is_cell(circuits[name]) for name in outline.roots)):
        return outline._replace(role=CELLS)
    return outline


def _is_testbench(name: str, body: str) -> bool:
    runs_by_itself = _TEST_NAME.search(name) and re.search(r"\$(finish|stop)\b", body) and "initial" in body
    return "endmodule" in body and bool(_NO_PORTS.match(body) or runs_by_itself)


def _is_cell(body: str) -> bool:
    has_vectors = re.search(r"\b(?:input|output)\b[\w\s]*\[", body)
    return not has_vectors and body.partition(";")[0].count(",") < _MOST_CELL_PORTS


def _vhdl(text: str, path: str) -> Outline:
    from bddeval.formats.vhdl import outline as vhdl

    units = vhdl.design_units(vhdl.plain(text))
    entities = [unit for unit in units if unit.kind == "entity"]
    uses: dict[str, set[str]] = {unit.name: set() for unit in entities if re.search(r"\bport\b", unit.code)}
    for unit in (unit for unit in units if unit.name in uses):
        uses[unit.name].update(vhdl.used_names(unit.code))
    return _outline(DESIGN if uses or not units else TESTBENCH if entities else HEADER, uses, [])


def _blif(text: str, path: str) -> Outline:
    first, *parts = re.split(r"\.model[ \t]+([^\s#]+)", text)
    bodies = dict(zip(parts[::2], parts[1::2], strict=True)) or {stem(path): first}
    uses = {
        n: set(re.findall(r"\.(?:subckt|gate)[ \t]+(\S+)", body))
        for n, body in bodies.items()
        if ".blackbox" not in body
    }
    return _outline(DESIGN, uses, re.findall(r"\.search[ \t]+(\S+)", text))
