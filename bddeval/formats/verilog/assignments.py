"""Finds what a piece of a parse tree assigns, without running it."""

from collections.abc import Iterator, Sequence

from bddeval.formats.verilog import references, syntax
from bddeval.formats.verilog.aggregates import targets
from bddeval.formats.verilog.syntax import Expression, Item


def written_names(items: Sequence[Item]) -> set[str]:
    """The names that anything but an initial block may assign."""
    names: set[str] = set()
    for node in (part for whole in _written(items) for part in targets(whole)):
        while references.is_reference(node):
            names.add(getattr(node, "name", ""))
            node = getattr(node, "var", None)
    return names


def _written(items: Sequence[Item]) -> Iterator[Expression]:
    for item in items:
        match item:
            case syntax.Assignment():
                yield item.target
            case syntax.Instance():
                yield from (node for _, node in item.connections if node is not None)
            case syntax.SystemTask():
                yield from item.arguments
            case syntax.Block() | syntax.Routine():
                yield from _written(item.items)
            case syntax.If():
                yield from _written([*item.then, *item.otherwise])
            case syntax.Case():
                yield from _written([inner for arm in item.arms for inner in arm.body])
            case syntax.Loop():
                yield from _written([*item.starts, *item.steps, *item.body])
            case syntax.Always() | syntax.Repetition():
                yield from _written(item.body)
