"""Other readings of the same ports. Each is a change to the question, so the user can ask for it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bddeval.circuit import roles
from bddeval.circuit.graph import TRUE, Circuit
from bddeval.circuit.ports import Word
from bddeval.question.exact import Operation
from bddeval.question.expression.selection import select, spell, spell_words
from bddeval.question.pairing import Pairing
from bddeval.question.pairing.advice import unwrapped
from bddeval.question.pairing.remarks import Fix
from bddeval.question.pairing.words import positions_of, without
from bddeval.question.question import NAMES, OPERATORS, Exact
from bddeval.question.value import bits_for

Groups = list[Sequence[int]]  # for each word of one side, the positions that it pairs with on the other


class Rival(NamedTuple):
    meaning: str  # completes "they fit far better if ..."
    changes: Fix
    overrides: bool = False  # it goes against what the user has stated


AS_ASKED = Rival("", {})


def other_signs(pairing: Pairing) -> Iterator[Rival]:
    """Where only some ports are declared signed, both options are rivals."""
    stated = pairing.question.signed
    for signed in (True, False):
        if signed != stated and (signed or stated or pairing.signed):
            yield Rival(f"the numbers are {'signed' if signed else 'unsigned'}", {"signed": signed}, stated is not None)


def other_outputs(pairing: Pairing, candidate: Circuit, signed: bool) -> Iterator[Rival]:
    question, words = pairing.question, pairing.candidate_words or candidate.outputs
    bits, is_stated = positions_of(words), bool(question.value or question.golden_value)
    if question.each_word:
        return

    def number(circuit: Circuit, positions: Sequence[int], signed: bool) -> str:
        return f"signed({spell(circuit.outputs, positions)})" if signed else spell(circuit.outputs, positions)

    def read_as(positions: Sequence[int], shift: int = 0) -> Fix:
        return {"value": number(candidate, positions, signed) + f" << {shift}" * bool(shift)}

    if not signed:
        changes = {"value": number(candidate, bits, signed=True)}
        yield Rival("the output is signed", changes, is_stated or question.signed is not None)
    if pairing.overflows and not is_stated and (whole := unwrapped(question)) != question:
        yield Rival("the result does not wrap", {"golden_value": whole.golden_value})
    missing = golden_width(pairing) - len(bits)
    lowest_index = min(words[0].indices, default=0)
    for shift in dict.fromkeys([missing, lowest_index, missing - 1] if missing > 0 else [lowest_index]):
        if shift > 0:
            yield Rival(f"the output is shifted left by {shift}", read_as(bits, shift), is_stated)
    if missing < 0 and pairing.golden_words:
        changes = {"golden_value": f"{number(pairing.golden, pairing.golden_outputs, signed)} << {-missing}"}
        yield Rival(f"the golden is shifted left by {-missing}", changes, is_stated)
    is_ordered = is_stated or bool(question.outputs)
    if len(bits) > 1:
        yield Rival("the output's bits are reversed", read_as(bits[::-1]), is_stated or (is_ordered and len(words) > 1))
    if len(words) == 2:
        names = tuple(word.name for word in words)
        yield Rival(f"{words[0]} is above {words[1]}", {"outputs": names}, is_ordered)
        if words[1].width == 1 < words[0].width and not roles.may_be_carry(words[1]):
            yield Rival(f"{words[1]} is no part of the result", {"outputs": names[:1]}, is_ordered)
    elif len(bits) > 2:
        yield Rival("the first output bit is the top one", read_as([*bits[1:], bits[0]]), is_ordered)
        yield Rival("the last output bit is the lowest", read_as([bits[-1], *bits[:-1]]), is_ordered)


def golden_width(pairing: Pairing) -> int:
    golden = pairing.question.golden
    if isinstance(golden, Exact) and golden.is_named:
        return bits_for(*Operation(golden, (), pairing.operands).range)
    return len(pairing.golden_outputs) or pairing.width


def _regroupings(groups: Groups) -> Iterator[tuple[str, Groups]]:
    def reversed_each(groups: Groups) -> Groups:
        return [group[::-1] for group in groups]

    yield "the inputs' bits are reversed", reversed_each(groups)
    flat = sorted(position for group in groups for position in group)
    if len(groups) == 3 and len(lone := [index for index, group in enumerate(groups) if len(group) == 1]) == 1:
        for place, bit in (("first", flat[0]), ("last", flat[-1])):
            rest = iter(position for position in flat if position != bit)
            regrouped: Groups = [[bit] if i == lone[0] else [next(rest) for _ in g] for i, g in enumerate(groups)]
            yield f"the lone input is the {place} one", regrouped
    widest = sorted(sorted(range(len(groups)), key=lambda index: -len(groups[index]))[:2])
    if len(widest) < 2 or len(groups[widest[0]]) != len(groups[widest[1]]):
        return

    def with_operands(a: Sequence[int], b: Sequence[int]) -> Groups:
        return [{widest[0]: a, widest[1]: b}.get(index, group) for index, group in enumerate(groups)]

    a, b = groups[widest[0]], groups[widest[1]]
    both = sorted([*a, *b])
    zipped = [position for pair in zip(a, b, strict=True) for position in pair]
    yield "the operands are swapped", with_operands(b, a)
    yield "the operands are swapped and reversed", reversed_each(with_operands(b, a))
    yield "the operands are interleaved", with_operands(both[0::2], both[1::2])
    yield "the operands are interleaved and swapped", with_operands(both[1::2], both[0::2])
    yield "the operands are interleaved and reversed", reversed_each(with_operands(both[0::2], both[1::2]))
    yield "the other circuit's operands are interleaved", with_operands(zipped[: len(a)], zipped[len(a) :])


def other_inputs(pairing: Pairing, candidate: Circuit, signed: bool | None) -> Iterator[Rival]:
    golden = pairing.question.golden
    if isinstance(golden, Circuit):
        yield from _other_maps(pairing, golden, candidate)
    elif golden.operation == "div" and pairing.operands:
        dividend, divisor = (spell_words([word]) for word in pairing.operands)
        yield Rival("the operands are swapped", {"golden": Exact(f"{divisor} / {dividend}")})
    elif golden.is_named:
        operands = Operation.on(golden, candidate.inputs, pairing.operands, signed).operands
        for meaning, groups in _regroupings([word.positions for word in operands]):
            regrouped = tuple(Word("", tuple(g), (), (), w.signed) for g, w in zip(groups, operands, strict=True))
            yield Rival(meaning, {"golden": Exact(Operation(golden, candidate.inputs, regrouped).text)})
        if signed is None and len(operands) == 2 and not any(word.signed for word in operands):
            a, b = (spell(candidate.inputs, word.positions) for word in operands)
            operator = OPERATORS[golden.operation]
            yield Rival(f"of the operands only {a} is signed", {"golden": Exact(f"signed({a}) {operator} {b}")})
            yield Rival(f"of the operands only {b} is signed", {"golden": Exact(f"{a} {operator} signed({b})")})


def _other_maps(pairing: Pairing, golden: Circuit, candidate: Circuit) -> Iterator[Rival]:
    """The side with more words gives the operands, and the other side's bits are dealt out to them anew."""
    to_golden = {position: source for position, source in enumerate(pairing.sources) if source is not None}
    held = {position for position, source in enumerate(pairing.candidate_frame.sources) if source <= TRUE}
    ours, theirs = pairing.free_words, without(candidate.inputs, held)
    by_golden = sum(word.width > 1 for word in ours) >= sum(word.width > 1 for word in theirs)
    partner = {source: position for position, source in to_golden.items()} if by_golden else to_golden
    fixed: Groups = [word.positions for word in (ours if by_golden else theirs)]
    if len(fixed) == 1 or (len(fixed) > 3 and all(len(group) == 1 for group in fixed)):
        flat = [position for group in fixed for position in group]
        fixed = [flat[: len(flat) // 2], flat[len(flat) // 2 :]] if len(flat) % 2 == 0 else [flat]
    is_stated = any(select(golden.inputs, name) for name, _ in pairing.question.map)
    for meaning, dealt in _regroupings([[partner[position] for position in group] for group in fixed]):
        sides = zip(fixed, dealt, strict=True) if by_golden else zip(dealt, fixed, strict=True)
        pairs = tuple((spell(golden.inputs, a), spell(candidate.inputs, b)) for a, b in sides)
        yield Rival(meaning, {"map": pairs}, is_stated)


def other_goldens(pairing: Pairing, candidate: Circuit) -> Iterator[Exact]:
    if pairing.operands:
        yield from map(Exact, NAMES)
        if len(candidate.inputs) == 1:
            name = spell(candidate.inputs, candidate.inputs[0].positions)
            yield Exact(f"{name} * {name}")
