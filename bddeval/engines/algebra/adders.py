"""Finds adders of any architecture among a sum's terms: simulation guesses their operands, and SAT proves it."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.graph import FALSE, TRUE
from bddeval.circuit.solver import Solver
from bddeval.engines.algebra.form import Form
from bddeval.engines.algebra.graph import Graph
from bddeval.solve import tuning


class Column(NamedTuple):
    total: int  # a term of the sum; all three are literals
    x: int
    y: int


class Adder(NamedTuple):
    weight: int  # of its lowest column
    carry_in: int
    columns: tuple[Column, ...]
    carry_out: int  # a signature


class Adders:
    def __init__(self, form: Form, graph: Graph) -> None:
        self.form = form
        self.graph = graph
        self.cuts = graph.cuts
        self.signatures = graph.signatures
        self._terms: defaultdict[int, list[int]] = defaultdict(list)  # literals, by weight
        self._unproven: set[tuple[Column, ...]] = set()  # a column, after the one before it if there is one
        self._unended: set[tuple[Column, ...]] = set()  # the same, for those that only seemed to be last

    def peel(self, needs_end: bool) -> Generator[int, None, bool]:
        """Replaces the sum of each adder by its operands. With `needs_end`, its carry out must be accounted for."""
        form, has_gained = self.form, False
        self._index_terms()
        for literal, weight in sorted(form.terms(), key=lambda term: (term[1], -term[0])):
            is_unchanged = literal in self._terms[weight]
            if is_unchanged and (yield from self._peel_from(literal, weight, needs_end)):
                has_gained = True
                if not needs_end:  # a surer way may now be open
                    break
                self._index_terms()
        self._unended.clear()  # other terms may come
        return has_gained

    def _index_terms(self) -> None:
        self._terms.clear()
        for node, weight in self.form.weights.items():
            self._terms[weight % self.form.modulus].append(2 * node)
            self._terms[-weight % self.form.modulus].append(2 * node + 1)

    def _peel_from(self, lowest: int, weight: int, needs_end: bool) -> Generator[int, None, bool]:
        modulus = self.form.modulus
        if not self._terms[2 * weight % modulus] or self.cuts.support(lowest >> 1).bit_count() < 3:
            return False
        for _ in range(tuning.PROOFS_PER_START):
            guesses = list(islice(self._guesses(lowest, weight), tuning.GUESSES_PER_COLUMN * modulus.bit_length()))
            yield tuning.GUESS_WORK * (1 + len(guesses))
            guesses = [guess for guess in guesses if self._serves(guess, needs_end)]
            if not guesses:
                break
            if (yield from self._replace(max(guesses, key=lambda guess: len(guess.columns)), needs_end)):
                return True
        return False

    def _guesses(self, lowest: int, weight: int) -> Iterator[Adder]:
        """Depth first: a column's operands stand if the carry that they make explains a term of twice the weight."""
        sides = self.cuts.as_xor(lowest) or ()
        for carry_in in (FALSE, TRUE, *(side ^ flip for side in sides for flip in (0, 1))):
            waiting = [self._longer(Adder(weight, carry_in, (), self.signatures[carry_in]), [lowest])]
            while waiting:
                adder = next(waiting[-1], None)
                if adder is None:
                    waiting.pop()
                    continue
                yield adder
                waiting.append(self._longer(adder, self._terms_above(adder)))

    def _terms_above(self, adder: Adder) -> list[int]:
        return self._terms.get((adder.weight << len(adder.columns)) % self.form.modulus, [])

    def _serves(self, adder: Adder, needs_end: bool) -> bool:
        if len(adder.columns) < tuning.SHORTEST_ADDER:
            return False
        return self._has_end(adder) or (not needs_end and len(adder.columns) >= tuning.SHORTEST_OPEN_ADDER)

    def _has_end(self, adder: Adder) -> bool:
        if adder.columns[-2:] in self._unended:
            return False
        if not (adder.weight << len(adder.columns)) % self.form.modulus or self._is_constant(adder.carry_out):
            return True
        return any(self.signatures[term] == adder.carry_out for term in self._terms_above(adder))

    def _is_constant(self, signature: int) -> bool:
        return signature in (0, self.signatures.ones)

    def _longer(self, adder: Adder, totals: Sequence[int]) -> Iterator[Adder]:
        signatures, carry = self.signatures, adder.carry_out
        for total in totals:
            for x, y in self._operands(total, signatures[total] ^ carry):
                columns = (*adder.columns, Column(total, x, y))
                if columns[-2:] not in self._unproven:
                    carry_out = signatures[x] & signatures[y] | (signatures[x] ^ signatures[y]) & carry
                    yield Adder(adder.weight, adder.carry_in, columns, carry_out)

    def _operands(self, total: int, differing: int) -> Iterator[tuple[int, int]]:
        """Pairs of literals below `total` whose XOR has this signature."""
        for literal in self.graph.near(total >> 1).get(differing, ()):
            if sides := self.cuts.as_xor(literal):
                yield sides
                yield sides[0] ^ 1, sides[1] ^ 1
            yield literal, FALSE
            yield literal ^ 1, TRUE
        if self._is_constant(self.signatures[total] ^ differing) and (sides := self.cuts.as_xor(total)):
            x, y = sides[0] ^ (differing != self.signatures[total]), sides[1]
            if self.signatures[x] & self.signatures[y] and self.signatures[x ^ 1] & self.signatures[y ^ 1]:
                yield x, y  # unlike the two halves of a multiplexer, these can carry
                yield x ^ 1, y ^ 1
        if differing == self.signatures.ones:
            yield FALSE, TRUE

    def _replace(self, adder: Adder, needs_end: bool) -> Generator[int, None, bool]:
        """Does so if each column is proven equal to that of a ripple-carry adder."""
        gates, form = self.cuts.gates, self.form
        totals, xs, ys = zip(*adder.columns, strict=True)
        # With the operands left free, the proof does not reach into the logic that makes them.
        solver = Solver(gates, {literal >> 1 for literal in (*xs, *ys)})
        carry = adder.carry_in
        for index, column in enumerate(adder.columns):
            total, carry = arithmetic.full_adder(gates, column.x, column.y, carry)
            if not (yield from solver.prove_equal(column.total, total, tuning.COLUMN_CONFLICTS)):
                self._unproven.add(adder.columns[: index + 1][-2:])
                return False
        end = yield from self._end(adder, carry, solver)
        if end is None and needs_end:
            self._unended.add(adder.columns[-2:])
            return False
        carry = carry if end is None else end
        form.add_word([*totals, carry], -adder.weight)
        for operand in (xs, ys, [adder.carry_in]):
            form.add_word(operand, adder.weight)
        return True

    def _end(self, adder: Adder, carry: int, solver: Solver) -> Generator[int, None, int | None]:
        """What accounts for the carry out: its weight, a term that equals it, or a constant."""
        if not (adder.weight << len(adder.columns)) % self.form.modulus:
            return carry
        for term in self._terms_above(adder):
            is_alike = self.signatures[term] == adder.carry_out
            if is_alike and (yield from solver.prove_equal(term, carry, tuning.COLUMN_CONFLICTS)):
                return term
        return (yield from self.graph.constant(carry))
