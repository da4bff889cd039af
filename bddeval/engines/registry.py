"""The engines that answer in one go, a row each. Each is imported only when it is considered."""

from typing import NamedTuple


class Entry(NamedTuple):
    name: str  # as --engine takes it; a later row of one name stands in where the earlier ones decline
    module: str
    engine_class: str
    needs_kernel: bool = False


ENTRIES = (
    Entry("bdd", "bdd.native", "NativeEngine", needs_kernel=True),
    Entry("bdd", "bdd.package", "PackageEngine"),
    Entry("sim", "simulation.vectors", "VectorEngine", needs_kernel=True),
    Entry("sim", "simulation.tables", "TableEngine"),
)
# The first two can answer in one go. All but the last are in contest/roster.py.
ENGINES = ("auto", "bdd", "sim", "sat", "algebra", "sample")
