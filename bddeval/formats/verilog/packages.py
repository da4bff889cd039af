"""Packages, and what a file declares outside its modules."""

from collections.abc import Callable, Sequence

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.verilog import syntax
from bddeval.formats.verilog.declarations import declare_constants
from bddeval.formats.verilog.expressions import Expressions
from bddeval.formats.verilog.limits import MOST_PACKAGES
from bddeval.formats.verilog.scope import Scope

Finder = Callable[[str, Place], syntax.Module]


class Packages:
    """Those in reach of one module. Their constants are worked out when they are first used."""

    def __init__(self, expressions: Expressions, find: Finder) -> None:
        self.expressions = expressions
        self.find = find
        self.scopes: dict[str, Scope] = {}

    def scope_for(self, module: syntax.Module) -> Scope:
        """A scope inside the file's own."""
        outermost = Scope(packages=self.named)
        self._fill(outermost, module.outer, module.place)
        return Scope(outermost)

    def named(self, name: str, place: Place) -> Scope:
        if name not in self.scopes:
            if len(self.scopes) >= MOST_PACKAGES:
                problem = f"one module uses more than the limit of {MOST_PACKAGES:,} packages"
                raise InputError(problem, *place, "Join some.")
            package = self.find(name, place)
            self.scopes[name] = Scope(packages=self.named)
            self._fill(self.scopes[name], package.items, place)
        return self.scopes[name]

    def _fill(self, scope: Scope, items: Sequence[syntax.Item], place: Place) -> None:
        self.expressions.budget.spend(len(items) >> 2, place)
        for item in items:
            if not isinstance(item, syntax.Declaration | syntax.Routine | syntax.Import):
                raise InputError(
                    "this cannot stand outside a module", item.place.file, item.place.line, "Move it into one."
                )
        declare_constants(self.expressions, [_as_constant(item) for item in items], scope)


def _as_constant(item: syntax.Item) -> syntax.Item:
    if isinstance(item, syntax.Declaration) and "const" in item.head.words:
        return item._replace(head=item.head._replace(words=item.head.words | {"localparam"}))
    return item
