"""A pairing with other plain words, for what compares single bits or counts steps."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import Frame
from bddeval.circuit.graph import FALSE, bare
from bddeval.question.numbers.fields import Fields
from bddeval.question.numbers.formats import SignMagnitude
from bddeval.question.pairing.frames import Pairing

_Recoding = Callable[[Builder, Sequence[int]], list[int]]


def _recoded(pairing: Pairing, recode: _Recoding, is_offset: bool) -> Pairing:
    def behind(frame: Frame) -> Frame:
        gates = Builder(frame.reader.input_count)
        word = recode(gates, gates.include(frame.reader, gates.inputs))
        return Frame(frame.input_count, frame.sources, bare(gates.code(word)))

    return replace(
        pairing,
        golden_frame=behind(pairing.golden_frame),
        candidate_frame=behind(pairing.candidate_frame),
        unmasked=pairing.unmasked and _recoded(pairing.unmasked, recode, is_offset),
        form=pairing.form._replace(is_offset=is_offset),
        memory={},
    )


def with_own_bits(pairing: Pairing) -> Pairing:
    """With a sign on top of a magnitude, if that is the candidate's format. Else it is the pairing itself."""
    if not (pairing.units and isinstance(pairing.units.result, SignMagnitude)):
        return pairing
    return _recoded(pairing, lambda gates, word: [*arithmetic.offset_magnitude(gates, word)[:-1], word[-1] ^ 1], False)


def in_ulps(pairing: Pairing, repels_specials: bool = False) -> Pairing:
    """With the ordinals of floats in place of their patterns. Else it is the pairing itself.

    With `repels_specials`, an infinity or a NaN lies at the other end of the range, and not next to the largest number.
    """
    format = pairing.floating
    if not format:
        return pairing

    def ordinal(gates: Builder, word: Sequence[int]) -> list[int]:
        is_moved = Fields(gates, format, word).is_finite ^ 1 if repels_specials else FALSE
        *low, sign = Fields(gates, format, [*word[:-1], gates.xor(word[-1], is_moved)]).ordinal
        return [*low, sign ^ 1]

    return _recoded(pairing, ordinal, True)
