"""$readmemh and $readmemb."""

import re
from collections.abc import Iterator

from bddeval.circuit.graph import number
from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.options import ReadOptions
from bddeval.formats.source import decode, with_lines
from bddeval.formats.template import Remarks
from bddeval.formats.verilog import literals, syntax
from bddeval.formats.verilog.procedures import Procedures
from bddeval.formats.verilog.references import is_reference, select
from bddeval.formats.verilog.scope import Scope

_ITEM = re.compile(r"//.*|/\*(?s:.*?)\*/|(?P<word>(?:[^\s/]|/(?![/*]))+|/\*)")
_ADDRESS = re.compile(r"@[0-9a-fA-F_]{1,16}")


def load_memory(
    procedures: Procedures, options: ReadOptions, remarks: Remarks, task: syntax.SystemTask, scope: Scope
) -> None:
    arguments, place = task.arguments, task.place
    part = select(procedures, arguments[1], scope) if 2 <= len(arguments) <= 4 and is_reference(arguments[1]) else None
    if not part or part.shape is not part.signal.shape or len(part.shape.unpacked_dimensions) != 1:
        raise InputError(f"this {task.name} cannot be run", *place, "Give it a file and an array of one dimension.")
    signal, width, (indices,) = part.signal, part.shape.word.width, part.shape.unpacked_dimensions
    bounds = [procedures.integer(node, scope) for node in arguments[2:]]
    first, last = [*bounds, *sorted((indices[0], indices[-1]))[len(bounds) :]]
    if first not in indices or last not in indices:
        raise InputError(f"{task.name} is given an address outside {signal.name}", *place, "Correct it.")
    addresses = range(first, last + 1) if first <= last else range(first, last - 1, -1)
    path = _find(procedures, options, remarks, task, scope)
    bits, address = list(procedures.current(signal)), first
    procedures.budget.spend(len(bits) >> 4, place)
    text = decode(options.disk.read(path), path)
    if next(_words(text, path), None) is None:
        raise InputError("holds no words", path, 1, "Check the step that wrote it.")
    for word, where in _words(text, path):
        if _ADDRESS.fullmatch(word) and word.strip("@_"):
            address = int(word[1:].replace("_", ""), 16)
            if address not in addresses:
                raise InputError(f"the address {word} is outside {signal.name}", *where, "Correct it.")
        elif address in addresses:
            start = indices.index(address) * width
            bits[start : start + width] = _value(procedures, word, task.name[-1], width, where)
            address += addresses.step
        else:
            remarks.warnings.append(
                f"{path} has more words than {signal.name}; from line {where.line} on, they are left out"
            )
            break
    procedures.flow.state[signal, False] = bits


def _find(procedures: Procedures, options: ReadOptions, remarks: Remarks, task: syntax.SystemTask, scope: Scope) -> str:
    if syntax.kind_of(task.arguments[0]) == "StringConst":  # where a backslash parts a path, as on Windows
        name = task.arguments[0].value.replace("\\\\", "/")
    else:
        bits = procedures.constant(task.arguments[0], scope).bits
        name = number(bits).to_bytes(len(bits) // 8 + 1).lstrip(b"\0").decode(errors="replace")
    path = options.find_named(name, task.place.file, remarks.notes)
    if path is None:
        raise InputError(
            f"the file {name} is not found", *task.place, "Put it beside this one, or add its folder with -I."
        )
    return path


def _words(text: str, path: str) -> Iterator[tuple[str, Place]]:
    return ((item["word"], Place(path, line)) for item, line in with_lines(_ITEM, text) if item["word"])


def _value(procedures: Procedures, word: str, base: str, width: int, place: Place) -> list[int]:
    if re.fullmatch(r"0x[0-9a-fA-F]+", word):  # Verilog would take the x for an unknown digit
        raise InputError(f"{word[:40]!r} is written as in C", *place, "Leave out the 0x.")
    try:
        literal = literals.number_literal(f"{width}'{base}{word}", place)
    except InputError:
        kind = "hexadecimal" if base == "h" else "binary"
        raise InputError(f"{word[:40]!r} is no {kind} word", *place, "Write only digits, apart by spaces.") from None
    return procedures.with_unknowns(literal.bits, place)
