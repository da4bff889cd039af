"""Draws inputs by importance, for relative errors.

Small operands are rare, and can have huge relative errors. So each case of the split on leading ones gets a proven
bound, and is drawn about as often as it could matter. A sample then counts by how much more often its case occurs than
it is drawn. That keeps the mean, and leaves no rare sample that could outweigh all the others.
"""

from collections import defaultdict
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from bddeval.backends.protocol import Budget
from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import Circuit, bare
from bddeval.engines.cases.modelling import PieceModeller
from bddeval.engines.cases.segments import Segment
from bddeval.engines.cases.split import CaseSplit, kernel_call, split_of
from bddeval.errors import TimeLimitError
from bddeval.kernel import _kernel
from bddeval.solve import tuning
from bddeval.solve.bounds import Bounds
from bddeval.solve.goal import Goal
from bddeval.solve.measurement import Declined, Method
from bddeval.solve.state import State
from bddeval.solve.steps import finish_within

_NEGLIGIBLE = 2.0**-32  # a case that can add no more to the mean needs no model
_SHARE_TOLERANCE = 2.0**-28  # of all inputs, for one cell in the count of those whose golden is not 0


class Proposal(NamedTuple):
    """A sample's weight is `heaviest`, halved as often as the drawing logic says."""

    logic: Circuit  # from uniform random bits to the problem's inputs, and then that number
    heaviest: Fraction
    most: Fraction  # of a relative error times its weight
    nonzero_share: Bounds  # of the inputs that count and whose golden is not 0


def proposal_for(state: State, deadline: float, method: Method) -> Proposal | None:
    """None if the golden has no formula, or the time is too short. It tightens the state's bounds on the way."""
    split = split_of(state.problem)
    if isinstance(split, Declined):
        return None
    goal = replace(state.goal, budget=Budget(state.goal.budget.max_nodes, deadline))
    with suppress(TimeLimitError):
        finish_within(split.start(state.problem, goal, tries_hard=True), budget=goal.budget)
        if split.cases and (split.is_steered or not split.formula.is_product):
            finish_within(_model(split, goal), tuning.SAMPLING_MODEL_WORK, goal.budget)
    if not split.cases:
        return None
    inputs = state.problem.miter.input_count
    shares = [Fraction(1 << case.bits, 1 << inputs) for case in split.cases]
    state.tighten("wce", method, high=int(max(split.survey.ceilings(False))))
    bounds = _ratio_bounds(split, state)
    state.take([("wcre", None, max(bounds)), ("mre", None, sum(map(Fraction.__mul__, shares, bounds)))], method)
    drawn = [index for index, bound in enumerate(bounds) if bound] or [0]
    chances = _chances([float(shares[index]) for index in drawn], [float(bounds[index]) for index in drawn])
    codes = dict(zip(drawn, _prefix_codes(chances), strict=True))
    weights = {index: shares[index] * (1 << len(code)) for index, code in codes.items()}
    heaviest = max(weights.values())
    halvings = {index: int(heaviest / weight).bit_length() - 1 for index, weight in weights.items()}
    most = max(weight * bounds[index] for index, weight in weights.items())
    return Proposal(_drawing_logic(split, codes, halvings, inputs), heaviest, most, _nonzero_share(split, goal, inputs))


def _model(split: CaseSplit, goal: Goal) -> Generator[int, None, None]:
    """If the heaviest case has a model, the others may too."""
    modeller, ceilings, most_bits = (
        PieceModeller(split, goal, is_thorough=False),
        split.survey.ceilings(True),
        split.cases[0].bits,
    )
    wide = [i for i in sorted(split.unmodelled) if ceilings[i] > _NEGLIGIBLE * 2 ** (most_bits - split.cases[i].bits)]
    yield from modeller.model(wide[:1])
    if not modeller.failures:
        yield from modeller.model(wide[1:])


def _ratio_bounds(split: CaseSplit, state: State) -> list[Fraction]:
    wce, wcre = Fraction(state.bounds("wce").high), Fraction(state.bounds("wcre").high)
    ceilings = enumerate(split.survey.ceilings(True))
    return [min(Fraction(ceiling), wce / int(split.survey.least_golden(index)), wcre) for index, ceiling in ceilings]


def _nonzero_share(split: CaseSplit, goal: Goal, inputs: int) -> Bounds:
    summand = _kernel.Summand.GOLDEN_IS_NONZERO
    with suppress(TimeLimitError), kernel_call(goal) as how:
        split.survey.refine(
            summand, False, (0, len(split.cases), _SHARE_TOLERANCE * 2**inputs, tuning.CHEAP_CASE_WORK, *how)
        )
    return split.mean(summand).within(Bounds(0, 1))


def _chances(shares: Sequence[float], bounds: Sequence[float]) -> list[float]:
    """Half go by the most that a case could add. Bounds may be loose, so the rest go by its share, or evenly."""
    harm = [share * bound for share, bound in zip(shares, bounds, strict=True)]
    all_harm, all_shares = sum(harm) or 1, sum(shares)
    return [
        4 * most / all_harm + 3 * share / all_shares + 1 / len(shares) for most, share in zip(harm, shares, strict=True)
    ]


def _prefix_codes(chances: Sequence[float]) -> list[list[int]]:
    """Huffman's. Random bits begin with exactly one of them, about as often as its chance says."""
    codes: list[list[int]] = [[] for _ in chances]
    trees = [(chance, [index]) for index, chance in enumerate(chances)]
    heapify(trees)
    while len(trees) > 1:
        rarest = heappop(trees), heappop(trees)
        for bit, (_, members) in enumerate(rarest):
            for index in members:
                codes[index].insert(0, bit)
        heappush(trees, (rarest[0][0] + rarest[1][0], rarest[0][1] + rarest[1][1]))
    return codes


def _drawing_logic(split: CaseSplit, codes: dict[int, list[int]], halvings: dict[int, int], inputs: int) -> Circuit:
    """The random bits after the problem's own choose the case."""
    gates = Builder(inputs + max(map(len, codes.values())))
    selectors = gates.inputs[inputs:]
    by_segment: list[defaultdict[int, int]] = [defaultdict(int) for _ in split.segments]
    by_halvings: defaultdict[int, int] = defaultdict(int)
    for index, code in codes.items():
        is_chosen = gates.all(selector ^ bit for selector, bit in zip(selectors, code, strict=False))
        for chosen, key in (*zip(by_segment, split.cases[index].places, strict=True), (by_halvings, halvings[index])):
            chosen[key] = gates.or_(chosen[key], is_chosen)
    drawn: dict[int, int] = {}
    for operand, segments, chosen in zip(split.formula.operands, split.segments, by_segment, strict=True):
        random_bits = [gates.inputs[position] for position in operand.positions]
        word = _operand_in(gates, [(segments[place], literal) for place, literal in chosen.items()], random_bits)
        drawn.update(zip(operand.positions, word, strict=True))
    count = [
        gates.any(literal for value, literal in by_halvings.items() if value >> bit & 1)
        for bit in range(max(by_halvings).bit_length())
    ]
    return bare(gates.code([*(drawn[position] for position in range(inputs)), *count]))


def _operand_in(gates: Builder, segments: Sequence[tuple[Segment, int]], random_bits: Sequence[int]) -> list[int]:
    """A random value of the one segment whose literal is true."""
    magnitude = []
    for bit, random_bit in enumerate(random_bits):
        is_free = gates.any(literal for segment, literal in segments if bit < segment.bits)
        is_leading = gates.any(literal for segment, literal in segments if segment.base >> bit & 1)
        magnitude.append(gates.or_(is_leading, gates.and_(is_free, random_bit)))
    is_negated, is_inverted = (
        gates.any(
            literal for segment, literal in segments if (segment.half.origin, segment.half.direction) == (origin, -1)
        )
        for origin in (0, -1)
    )
    return [gates.xor(bit, is_inverted) for bit in arithmetic.negate_if(gates, is_negated, magnitude)]
