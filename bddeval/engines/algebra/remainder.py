"""What is left of a word, or of the error, when its adders are cancelled."""

from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.solver import Solver
from bddeval.engines.algebra.cuts import coefficients
from bddeval.engines.algebra.form import Form
from bddeval.engines.algebra.graph import Graph
from bddeval.engines.algebra.polynomial import Polynomial, bits_of, ceiling_by_cells, negated, peak, subsets_of
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds


class Span(NamedTuple):
    low: int
    high: int
    vectors: tuple[int, int]  # inputs that may reach the two

    @property
    def has_one_sign(self) -> bool:
        return self.high <= 0 or self.low >= 0


@dataclass
class Remainder:
    polynomial: Polynomial
    deep: dict[int, int]  # weights by node, of the terms with too many inputs to multiply out
    cells: set[int]  # the inputs of each term that was multiplied out, as masks

    @classmethod
    def of(cls, form: Form, graph: Graph) -> "Remainder":
        """If the form has wrapped, only its value modulo the modulus counts, so each weight is made small."""
        polynomial, deep, cells = Counter({0: form.constant}), {}, set()
        for node, weight in form.weights.items():
            if graph.is_deep(node):
                deep[node] = weight
                continue
            support = graph.cuts.support(node)
            cells.add(support)
            table = graph.cuts.table(node, [bit.bit_length() for bit in bits_of(support)])
            for mask, factor in zip(subsets_of(support), coefficients(table, support.bit_count()), strict=True):
                if factor:
                    polynomial[mask] += factor * weight
            graph.check_memory(len(polynomial))
        small = form.nearest_to_zero if form.has_wrapped else int
        return cls(
            {mask: small(factor) for mask, factor in polynomial.items() if small(factor)},
            {node: small(weight) for node, weight in deep.items()},
            {cell for cell in cells if cell.bit_count() > 2},
        )

    def add(self, literal: int, weight: int) -> None:
        if literal & 1:
            self.polynomial[0] = self.polynomial.get(0, 0) + weight
        if literal > TRUE:
            self.deep[literal >> 1] = self.deep.get(literal >> 1, 0) + (-weight if literal & 1 else weight)

    @property
    def deep_span(self) -> Bounds:
        """Of the deep terms together, as if they were free."""
        weights = self.deep.values()
        return Bounds(sum(min(weight, 0) for weight in weights), sum(max(weight, 0) for weight in weights))

    def span(self, most_work: int) -> Generator[int, None, Span]:
        top = yield from peak(self.polynomial, most_work)
        opposite = negated(self.polynomial)
        bottom = yield from peak(opposite, most_work)
        low = self.deep_span.low - min(bottom.bound, ceiling_by_cells(opposite, self.cells))
        high = self.deep_span.high + min(top.bound, ceiling_by_cells(self.polynomial, self.cells))
        return Span(int(low), int(high), (bottom.vector, top.vector))

    def terms(self, gates: Builder) -> Iterator[tuple[int, int]]:
        """Literals and their weights, none of which is 0."""
        for mask, factor in self.polynomial.items():
            if factor:
                yield gates.all(2 * bit.bit_length() for bit in bits_of(mask)), factor
        yield from ((2 * node, weight) for node, weight in self.deep.items() if weight)

    def words(self, gates: Builder) -> tuple[list[int], list[int]]:
        """Two plain words whose difference it is."""
        terms = list(self.terms(gates))
        f = arithmetic.weighted_sum(gates, [(literal, -weight) for literal, weight in terms if weight < 0])
        g = arithmetic.weighted_sum(gates, [(literal, weight) for literal, weight in terms if weight > 0])
        width = max(len(f), len(g), 1)
        return arithmetic.resize(f, width), arithmetic.resize(g, width)


def merge_equal_terms(form: Form, graph: Graph) -> Iterator[int]:
    """Such as the same carry in the two words, or one that took too long to prove constant."""
    signatures, solver = graph.signatures, Solver(graph.gates)
    first = {0: FALSE, signatures.ones: TRUE}
    for node in sorted(filter(graph.is_deep, form.weights)):
        literal = 2 * node
        twin = first.setdefault(signatures[literal], literal)
        first.setdefault(signatures[literal ^ 1], literal ^ 1)
        conflicts = min(tuning.MERGE_CONFLICTS, tuning.MERGE_CONFLICTS_IN_ALL - solver.conflicts)
        if twin != literal and node in form.weights and (yield from solver.prove_equal(literal, twin, conflicts)):
            weight = form.weights[node]
            form.add(literal, -weight)
            form.add(twin, weight)
