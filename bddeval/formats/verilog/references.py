"""What a name with its brackets and dots refers to."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from bddeval.circuit.arithmetic import constant
from bddeval.errors import InputError
from bddeval.formats.verilog.limits import require_width
from bddeval.formats.verilog.operators import is_constant
from bddeval.formats.verilog.scope import Scope, Signal, Value
from bddeval.formats.verilog.selection import Step
from bddeval.formats.verilog.shapes import BIT, Shape, array_of
from bddeval.formats.verilog.syntax import Expression, kind_of, refusal
from bddeval.support.text import counted, listing

WIDEST_INDEX = 256
SUFFIXES = ("Pointer", "Partselect", "IndexedSelect", "Member")


class Indexer(Protocol):
    def value(self, node: Expression, scope: Scope) -> Value: ...

    def integer(self, node: Expression, scope: Scope) -> int: ...


class Selection(NamedTuple):
    signal: Signal
    shape: Shape  # of the part
    steps: Callable[[], Sequence[Step]]  # works out the indices, as they are at that moment


class _Plan(NamedTuple):
    """A step, before its index is worked out."""

    selector: Expression | int
    indices: range
    stride: int
    shape: Shape
    below: int = 0


def is_reference(node: Expression) -> bool:
    return kind_of(node) == "Identifier" or kind_of(node) in SUFFIXES


def _parts(node: Expression) -> tuple[Expression, list[Expression]]:
    """The first name, and what follows it, from the last."""
    suffixes = []
    while kind_of(node) in SUFFIXES:
        suffixes.append(node)
        node = node.var
    if kind_of(node) != "Identifier":
        raise refusal("this cannot be assigned to", node, "Use a net, a select or a concatenation.")
    return node, suffixes


def path(indexer: Indexer, node: Expression, scope: Scope) -> list[str]:
    """The names of `stage[2].u.WIDTH`."""
    root, suffixes = _parts(node)
    names = [root.name]
    for suffix in reversed(suffixes):
        if kind_of(suffix) == "Member":
            names.append(suffix.name)
        elif kind_of(suffix) == "Pointer":
            names[-1] += f"[{indexer.integer(suffix.ptr, scope)}]"
    return names


def select(indexer: Indexer, node: Expression, scope: Scope) -> Selection:
    root, suffixes = _parts(node)
    signal = _signal(indexer, root, suffixes, scope)
    shape, plans = signal.shape, list[_Plan]()
    is_word = True  # a word of one bit may be indexed, though a bit of a word may not
    for suffix in reversed(suffixes):
        if shape.is_real or (shape.indices is None and not is_word):
            remedy = f"Give it at most {counted(len(signal.shape.dimensions) or 1, 'index', 'indices')}."
            raise refusal(f"{signal.name} is not selected as it is declared", root, remedy)
        plans.append(_plan(indexer, suffix, signal.name, shape, scope))
        is_word = shape.is_unpacked
        shape = plans[-1].shape

    def steps() -> list[Step]:
        return [Step(_index(indexer, p.selector, scope), p.indices, p.stride, p.shape.width, p.below) for p in plans]

    return Selection(signal, shape, steps)


def not_a_value(part: Selection, node: Expression) -> InputError:
    indices = counted(len(part.signal.shape.unpacked_dimensions), "array index", "array indices")
    remedy = f"Give it {indices}, or use an array of the same shape."
    return refusal(f"{part.signal.name} is not selected as it is declared", node, remedy)


def _signal(indexer: Indexer, root: Expression, suffixes: list[Expression], scope: Scope) -> Signal:
    """Takes from `suffixes` those that lead through generate blocks and instances, as in stage[2].u.carry."""
    names, within = [root.name], scope
    while True:
        has_more = any(kind_of(suffix) == "Member" for suffix in suffixes)
        knows = within.names.__contains__ if len(names) > 1 else within.knows
        if has_more and kind_of(suffixes[-1]) == "Pointer" and not knows(names[-1]):
            names[-1] += f"[{indexer.integer(suffixes.pop().ptr, scope)}]"
        if knows(names[-1]) or (len(names) == 1 and not has_more):
            found = within.find(names[-1], root.lineno)
        elif has_more and (inside := within.beyond(names[-1], root.lineno)):
            found = inside
        else:
            whole = ".".join(names + [suffix.name for suffix in reversed(suffixes) if kind_of(suffix) == "Member"])
            remedy = "It may lead into this module's blocks and instances. Bring any other signal in by a port."
            raise refusal(f"{names[-1]} is not found, in the hierarchical name {whole}", root, remedy)
        if isinstance(found, Signal):
            return found
        if not isinstance(found, Scope) or not suffixes or kind_of(suffixes[-1]) != "Member":
            raise refusal(f"{names[-1]} is a block or a type, not a signal", root, "Name a signal.")
        within = found
        names.append(suffixes.pop().name)


def _index(indexer: Indexer, node: Expression | int, scope: Scope) -> Value:
    if isinstance(node, int):
        return Value(constant(node, 32), False)
    index = indexer.value(node, scope)
    if len(index.bits) > WIDEST_INDEX and not is_constant(index.bits):
        raise refusal(f"this index is wider than the limit of {WIDEST_INDEX} bits", node, "Narrow it.")
    return index


def _plan(indexer: Indexer, node: Expression, name: str, shape: Shape, scope: Scope) -> _Plan:
    kind, indices, element = kind_of(node), shape.indices or range(1), shape.element or BIT
    if kind == "Pointer":
        return _Plan(node.ptr, indices, element.width, element)
    if kind == "Member":
        for field in shape.fields:
            if field.name == node.name:
                return _Plan(field.offset, range(shape.width), 1, field.shape)
        remedy = f"It has {listing(field.name for field in shape.fields) or 'none'}."
        raise refusal(f"{name} has no field {node.name}", node, remedy)
    if kind == "Partselect":
        count = (indexer.integer(node.msb, scope) - indexer.integer(node.lsb, scope)) * indices.step + 1
        index, below = node.lsb, 0
    else:
        count = indexer.integer(node.width, scope)
        index, below = node.base, 0 if node.rising == (indices.step > 0) else count - 1
    if count < 1:
        remedy = f"{name} is declared [{indices[-1]}:{indices[0]}]."
        raise refusal(f"this part select of {name} is empty or runs the wrong way", node, remedy)
    require_width(count * element.width, node.lineno)
    part = array_of(element, range(count), shape.is_unpacked)
    return _Plan(index, indices, element.width, part, below * element.width)
