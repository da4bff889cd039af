"""Replaces the outputs of full and half adders, in a weighted sum, by their inputs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from bddeval.circuit.graph import FALSE, TRUE
from bddeval.engines.algebra.cuts import Cut, Cuts, coefficients
from bddeval.engines.algebra.form import Form
from bddeval.solve import tuning

_PRODUCTS = {2: (0b11,), 3: (0b011, 0b101, 0b110, 0b111)}  # the monomials of two leaves or more


class Cells:
    """Terms over the same two or three leaves whose weighted sum is linear in them are a cell, whatever its gates."""

    def __init__(self, form: Form, cuts: Cuts) -> None:
        self.form = form
        self.cuts = cuts
        self.replaced = 0
        self._terms_over: defaultdict[Cut, set[int]] = defaultdict(set)

    def peel(self) -> Iterator[int]:
        """Goes down from the outputs while there is a cell. It yields its work."""
        form, first_gate = self.form, self.cuts.gates.first_gate
        waiting: list[int] = []
        tried = 0
        yield from self.cuts.prepare(max(form.touched, default=0))
        while form.touched or waiting:
            for node in {node for node in form.touched if node >= first_gate}:
                heappush(waiting, -node)
                for cut in self.cuts.of(node):
                    self._terms_over[cut].add(node)
            form.touched.clear()
            if waiting and (node := -heappop(waiting)) in form.weights:
                any(map(self._replace_cell, self.cuts.of(node)))
                tried += 1
                if tried % tuning.CELLS_PER_SLICE == 0:
                    yield tuning.CELL_WORK * tuning.CELLS_PER_SLICE
        yield tuning.CELL_WORK * (tried % tuning.CELLS_PER_SLICE)

    def terms_over(self, cut: Cut) -> list[int]:
        return sorted(node for node in self._terms_over[cut] if node in self.form.weights)

    def replace_loosely(self, node: int) -> bool:
        """With the terms over part of a cut too, or with none, as in a compressor. That is too slow for every term."""
        for cut in self.cuts.of(node):
            parts = [cut - {leaf} for leaf in sorted(cut)] if len(cut) == 3 else []
            for part in [frozenset(), *parts]:
                if self._replace(sorted(cut), sorted({*self.terms_over(cut), *self.terms_over(part)})):
                    return True
        return False

    def _replace_cell(self, cut: Cut) -> bool:
        terms = self.terms_over(cut)
        is_top_bit = not 2 * self.form.weights[terms[0]] % self.form.modulus  # there a sum needs no carry
        return (len(terms) > 1 or is_top_bit) and self._replace(sorted(cut), terms)

    def _replace(self, leaves: Sequence[int], terms: Sequence[int]) -> bool:
        form = self.form
        if len(leaves) == 1 or (len(terms) == 1 and self._is_choice(leaves)):
            return False
        total = [0] * (1 << len(leaves))
        for node in terms:
            weight = form.weights[node]
            for monomial, factor in enumerate(coefficients(self.cuts.table(node, leaves), len(leaves))):
                total[monomial] += weight * factor
        products = [monomial for monomial in _PRODUCTS[len(leaves)] if total[monomial] % form.modulus]
        if products:
            if len(products) > 1 or not self._add_product(leaves, products[0], total[products[0]]):
                return False
            total[products[0]] = 0
        form.has_wrapped |= any(total[monomial] for monomial in _PRODUCTS[len(leaves)])
        for node in terms:
            form.add(2 * node, -form.weights[node])
        self.replaced += 1
        form.add(TRUE, total[0])
        for position, leaf in enumerate(leaves):
            form.add(2 * leaf, total[1 << position])
        return True

    def _is_choice(self, leaves: Sequence[int]) -> bool:
        """The halves of a multiplexer that ends in an XOR. It is left whole, for its adder to be found."""
        first, *_, last = (self.cuts.gates.operands[2 * leaf : 2 * leaf + 2] for leaf in leaves)
        return any(operand ^ 1 in last for operand in first)

    def _add_product(self, leaves: Sequence[int], monomial: int, weight: int) -> bool:
        """A 4:2 compressor's second adder has no wire for one of its inputs: that is t xor x, for an x inside t."""
        factors = [2 * leaf for position, leaf in enumerate(leaves) if monomial >> position & 1]
        if len(factors) > 2 or weight % 2:
            return False
        x, t = factors
        rest = self._without(t, x, tuning.DEEPEST_XOR)
        if rest is None:
            return False
        for literal, sign in ((t, 1), (x, 1), (rest, -1)):  # 2 t x = t + x - (t xor x)
            self.form.add(literal, sign * weight // 2)
        return True

    def _without(self, tree: int, leaf: int, depth: int) -> int | None:
        """A tree of XORs with one of its leaves taken out."""
        if tree >> 1 == leaf >> 1:
            return FALSE ^ tree ^ leaf
        sides = self.cuts.as_xor(tree) if depth else None
        for one, other in (sides, sides[::-1]) if sides else ():
            if (rest := self._without(one, leaf, depth - 1)) is not None:
                return self.cuts.gates.xor(rest, other)
        return None
