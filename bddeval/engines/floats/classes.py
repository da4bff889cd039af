"""Sorts the signs and exponents of the operands into classes, in which they only shift or negate both results.

A *head* is a value of all those bits, and a *fraction* a value of the other inputs. No operation is assumed. Heads
that agree on some fractions are taken to be a class, which is found as a BDD. The SAT solver then proves that they
agree on all, or gives a fraction that tells them apart.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from random import Random
from time import monotonic
from typing import Any, NamedTuple

from bddeval import kernel
from bddeval.backends.loading import load_outputs
from bddeval.backends.protocol import Budget, Function
from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import input_literals, rewired, run_lanes, run_once
from bddeval.circuit.graph import TRUE, Circuit, bare
from bddeval.circuit.lanes import planes_of
from bddeval.engines.floats.findings import Shift
from bddeval.engines.floats.invariance import Invariance, Verdict
from bddeval.errors import NodeLimitError
from bddeval.question.numbers.fields import Fields
from bddeval.question.numbers.formats import Floating
from bddeval.solve import tuning
from bddeval.solve.problem import Problem

_RANDOM_FRACTIONS = 4
_LIKELY_SUSPECTS = 2  # one at each edge. With more, the free gates are likely at fault, and not the heads.


class Alike(NamedTuple):
    """A proven class."""

    head: int  # the one with the largest results
    shifts: list[Shift]


class Listed(NamedTuple):
    """Heads that are quicker to simulate one by one."""

    heads: list[int]


def _base(gates: Builder, format: Floating, golden: Sequence[int], candidate: Sequence[int]) -> list[int]:
    """The exponent and the sign that the results of a head are taken relative to, from those on one fraction."""
    has_exponent = Fields(gates, format, golden).hidden_bit
    return arithmetic.choose(gates, has_exponent, golden, candidate)[format.fraction_bits :]


def _relative_results(
    gates: Builder, counts: int, sides: Sequence[Fields], base: Sequence[int], keeps_ulps: bool
) -> list[int]:
    """All that the metrics mind of the two results, but for a common shift and sign.

    A subnormal number does not follow a shift, so the base itself is then among the outputs. With `keeps_ulps`, it is
    also wherever a shift would change the distance in ulps.
    """
    golden, candidate = sides
    *base_exponent, base_sign = base
    is_finite = gates.all([counts, golden.is_finite, candidate.is_finite])
    is_wrong_special = gates.all(
        [counts, is_finite ^ 1, arithmetic.equal(gates, golden.with_one_nan, candidate.with_one_nan) ^ 1]
    )
    signs_differ = gates.xor(golden.sign, candidate.sign)
    is_rigid = gates.any(gates.and_(side.hidden_bit ^ 1, side.is_zero ^ 1) for side in sides)
    if keeps_ulps:
        is_rigid = gates.any([is_rigid, signs_differ, gates.xor(golden.is_zero, candidate.is_zero)])
    bits = [signs_differ, *(gates.and_(is_rigid, bit) for bit in base_exponent)]
    for side in sides:
        exponent = arithmetic.subtract(gates, side.exponent, base_exponent)
        bits += [*side.significand, *(gates.and_(side.hidden_bit, bit) for bit in exponent)]
        bits.append(gates.and_(side.is_zero ^ 1, gates.xor(side.sign, base_sign)))
    return [counts, is_finite, is_wrong_special, *(gates.and_(is_finite, bit) for bit in bits)]


class Classes:
    """The problem's inputs are the fraction's bits, and above them the head's, in a good order for BDDs."""

    def __init__(self, problem: Problem, format: Floating, head_bits: int, keeps_ulps: bool, budget: Budget) -> None:
        self.head_bits = head_bits
        self.fraction_bits = problem.miter.input_count - head_bits
        self.budget = budget
        self._work = self._suspects = 0
        self._bdd = _manager(head_bits, budget)
        random = Random(0)
        first, *others = (random.getrandbits(self.fraction_bits) for _ in range(_RANDOM_FRACTIONS))
        gates, f, g = problem.miter.opened()
        (counts,) = gates.include(problem.condition, gates.inputs) if problem.condition else [TRUE]
        on_first = gates.include(self._on_fraction(problem.miter.joint, first), gates.inputs[self.fraction_bits :])
        base = _base(gates, format, on_first[: format.width], on_first[format.width :])
        sides = [Fields(gates, format, word) for word in (f, g)]
        self._results = bare(gates.code(_relative_results(gates, counts, sides, base, keeps_ulps)))
        self._invariance = Invariance(self._results, self.fraction_bits)
        *self._base_exponent, self._base_sign = self._loaded(bare(gates.code(base)), first)
        magnitude = bare(gates.code(on_first[: format.width - 1]))
        self._golden_magnitude = self._on_fraction(magnitude, first)
        self._golden_functions = self._loaded(magnitude, first)
        self._fractions: list[int] = []
        self._outputs: list[list[Function]] = []  # on each of those fractions
        self._add_fractions([first, *others, 0, (1 << self.fraction_bits) - 1])

    @property
    def work(self) -> int:
        return self._work + self._invariance.work

    def _on_fraction(self, circuit: Circuit, fraction: int) -> Circuit:
        sources = [*arithmetic.constant(fraction, self.fraction_bits), *input_literals(self.head_bits)]
        return rewired(circuit, self.head_bits, sources)

    def _loaded(self, circuit: Circuit, fraction: int) -> list[Function]:
        on_heads, levels = self._on_fraction(circuit, fraction), range(self.head_bits)
        self._work += on_heads.gate_count
        if kernel.is_built():
            return list(self._bdd.load(on_heads.code, levels))
        return load_outputs(self._bdd, on_heads, levels, self.budget.check_time)

    def _add_fractions(self, fractions: Sequence[int]) -> None:
        self._fractions += fractions
        self._outputs += [self._loaded(self._results, fraction) for fraction in fractions]

    def _agreeing(self, head: int, heads: Function, first: int) -> Function:
        """Those that give what this head does, on the known fractions from the `first` on."""
        fractions = self._fractions[first:]
        every_lane = (1 << len(fractions)) - 1
        held = [every_lane * bit for bit in arithmetic.constant(head, self.head_bits)]
        expected = run_lanes(self._results, [*planes_of(fractions, self.fraction_bits), *held], len(fractions))
        for lane, outputs in enumerate(self._outputs[first:]):
            for output, column in zip(outputs, expected, strict=True):
                heads &= output if column >> lane & 1 else ~output
        self._work += len(fractions) * len(expected)
        return heads

    def _count(self, heads: Function) -> int:
        return int(self._bdd.probability(heads) * (1 << self.head_bits))

    def find(self, effort: float, most_simulation: int) -> Iterator[Alike | Listed]:
        """Together they have each head once. It lists heads only up to so much work for simulation.

        Raises NodeLimitError if the effort leaves more heads than that.
        """
        waiting, may_list = [self._bdd.true], most_simulation > 0
        while waiting:
            rest = waiting.pop()
            work_to_list = (self._count(rest) << self.fraction_bits) // tuning.FLOATS_PER_WORK
            is_spent = self.work > effort
            affordable = self.work // tuning.PATIENCE_WITH_SHIFTS if not is_spent else most_simulation
            if may_list and work_to_list <= affordable:
                yield Listed(list(self._members(rest)))
                continue
            if is_spent:
                raise NodeLimitError
            heads, found = self._class_in(rest, may_list)
            if rest != heads:
                waiting.append(rest & ~heads)
            if isinstance(found, list):
                waiting += found
            else:
                yield found

    def _class_in(self, rest: Function, may_list: bool) -> tuple[Function, Alike | Listed | list[Function]]:
        """Some of these heads, and what they are. If the solver cannot tell, it gives parts of them to try instead."""
        head, heads, compared = self._bdd.pick(rest), rest, 0
        while True:
            self.budget.check_time()
            heads, compared = self._agreeing(head, heads, compared), len(self._fractions)
            count = self._count(heads)
            if may_list and count > 1 and count << self.fraction_bits <= tuning.FLOATS_BEFORE_PROOF:
                self._work += (count << self.fraction_bits) // tuning.FLOATS_PER_WORK
                return heads, Listed(list(self._members(heads)))
            if count == 1:
                return heads, self._alike(heads)
            decide = partial(self._invariance.decide, head, self._bdd.cone(heads), self.budget)
            verdict = decide(tuning.QUICK_CONFLICTS_ON_SHIFTS)
            if verdict == Verdict():
                verdict = decide(tuning.CONFLICTS_ON_SHIFTS, is_abstract=True)
            parts = [] if verdict.suspect is None else self._apart(heads, verdict.suspect)
            self._suspects += bool(parts)
            if verdict.suspect is not None and (not parts or self._suspects > _LIKELY_SUSPECTS):
                verdict = decide(tuning.CONFLICTS_ON_SHIFTS)
            if verdict.fraction is None:
                return heads, self._alike(heads) if verdict.is_proven else parts or self._halves(heads)
            self._add_fractions([verdict.fraction])

    def _apart(self, heads: Function, suspect: int) -> list[Function]:
        """Those whose golden is the suspect's on one fraction, and the others, unless that leaves them all together."""
        alike = heads
        bits = run_once(self._golden_magnitude, arithmetic.constant(suspect, self.head_bits))
        for function, bit in zip(self._golden_functions, bits, strict=True):
            alike &= function if bit else ~function
        return [heads & ~alike, alike] if alike != heads else []

    def _alike(self, heads: Function) -> Alike:
        bdd, by_exponent = self._bdd, {0: heads}
        for bit in reversed(self._base_exponent):
            parts = (
                (2 * top + value, some & (bit if value else ~bit))
                for top, some in by_exponent.items()
                for value in (1, 0)
            )
            by_exponent = {exponent: some for exponent, some in parts if some != bdd.false}
        largest = max(by_exponent)
        positive = by_exponent[largest] & ~self._base_sign
        same_sign = ~self._base_sign if positive != bdd.false else self._base_sign
        shifts = [
            Shift(exponent - largest, bdd.probability(some & same_sign), bdd.probability(some & ~same_sign))
            for exponent, some in by_exponent.items()
        ]
        self._work += tuning.WORK_PER_SHIFT * len(shifts)
        return Alike(bdd.pick(by_exponent[largest] & same_sign), shifts)

    def _halves(self, heads: Function) -> list[Function]:
        """By the highest bit in which they differ. They must be several."""
        splits = ([heads & self._bdd.var(bit), heads & ~self._bdd.var(bit)] for bit in range(self.head_bits))
        return next(halves for halves in splits if self._bdd.false not in halves)

    def _members(self, heads: Function) -> Iterator[int]:
        nodes = self._bdd.cone(heads)
        waiting = [(len(nodes) + 1, 0, 0)]
        while waiting:
            node, level, head = waiting.pop()
            if node and level == self.head_bits:
                yield head
            elif node:
                is_tested = node > 1 and nodes[node - 2][0] == level
                low, high = nodes[node - 2][1:] if is_tested else (node, node)
                waiting += [(high, level + 1, head | 1 << level), (low, level + 1, head)]


def _manager(variables: int, budget: Budget) -> Any:
    if not kernel.is_built():
        from bddeval.backends.pure import PythonManager

        return PythonManager(variables, budget)
    from bddeval.backends.native import NativeManager

    bdd = NativeManager(variables)
    bdd.kernel.begin(budget.max_nodes, budget.deadline - monotonic())
    return bdd
