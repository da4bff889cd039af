"""The engines that answer in one go, a row each. Each is imported only when it is considered."""

from typing import NamedTuple


class Entry(NamedTuple):
    name: str  # a later row of one name stands in where the earlier ones decline
    module: str
    engine_class: str
    needs_kernel: bool = False


# The names are those of --engine, but for listing, which is sim under weights.
ENTRIES = (
    Entry("bdd", "bdd.native", "NativeEngine", needs_kernel=True),
    Entry("bdd", "bdd.package", "PackageEngine"),
    Entry("sim", "simulation.vectors", "VectorEngine", needs_kernel=True),
    Entry("sim", "simulation.tables", "TableEngine"),
    Entry("listing", "weighted.vectors", "ListedVectorEngine", needs_kernel=True),
    Entry("listing", "weighted.tables", "ListedTableEngine"),
)
# The first two can answer in one go. All but the last are in contest/roster.py.
ENGINES = ("auto", "bdd", "sim", "sat", "algebra", "sample")
