"""Draws inputs for a search's sample: typical ones for means, and unlikely ones for worst cases."""

from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple

import numpy

from bddeval.analysis.stimulus import typical_inputs
from bddeval.circuit.frame import run_lanes
from bddeval.question.pairing import Pairing

WORD_LANES = 64

_DENSITIES = (1 / 64, 1 / 16, 1 / 4, 1 / 2, 3 / 4, 15 / 16, 63 / 64)  # of ones
_FLIPS = 3  # on average, from a counterexample to an input near it


class Vectors(NamedTuple):
    bits: Any  # a row for each shared input, and a column for each lane
    shares: Any  # of a mean, for each lane


def columns_of(bits: Any) -> list[int]:
    """An integer for each row, with a bit for each lane."""
    return [int.from_bytes(row.tobytes(), "little") for row in numpy.packbits(bits, axis=1, bitorder="little")]


def bits_of(columns: Sequence[int], lanes: int) -> Any:
    size = -(-lanes // 8)
    packed = numpy.frombuffer(b"".join(column.to_bytes(size, "little") for column in columns), numpy.uint8)
    return numpy.unpackbits(packed.reshape(len(columns), size), axis=1, count=lanes, bitorder="little")


def _words(pairing: Pairing) -> list[list[int]]:
    return [list(word.positions) for word in pairing.reference.inputs if max(word.positions) < pairing.input_count]


def draw_vectors(pairing: Pairing, lanes: int, random: Any, favours_small: bool) -> tuple[Vectors, bool]:
    """And whether those are all the inputs that count. `favours_small` suits a relative error."""
    count = pairing.input_count
    if not pairing.weights and count < lanes.bit_length():
        bits = (random.permutation(1 << count) >> numpy.arange(count)[:, None] & 1).astype(numpy.uint8)
        if pairing.counted:
            bits = bits[:, bits_of(run_lanes(pairing.counted, columns_of(bits), 1 << count), 1 << count)[0] == 1]
        return Vectors(bits, numpy.full(bits.shape[1], 1 / bits.shape[1])), True
    bits = bits_of(typical_inputs(pairing, Random(int(random.randint(1 << 31))), lanes), lanes)
    shares = numpy.ones(lanes)
    if favours_small and not (pairing.weights or pairing.counted or pairing.floating):
        for word in _words(pairing):
            shares *= _shorten(bits, word, pairing.signed, random)
    return Vectors(bits, shares / shares.sum()), False


def _shorten(bits: Any, word: list[int], signed: bool, random: Any) -> Any:
    """Cuts a word to a random length in half of the lanes. Returns how much less likely each lane really is."""
    fill = bits[word[-1]] if signed else 0
    word = word[: len(word) - signed]
    width, lanes = len(word), bits.shape[1]
    lengths = numpy.where(random.randint(2, size=lanes), width, random.randint(width + 1, size=lanes))
    places = numpy.arange(width)[:, None]
    bits[word] = numpy.where(places < lengths, bits[word], fill)
    needed = ((bits[word] != fill) * (places + 1)).max(axis=0, initial=0)
    # Each length from the one needed up gives this value, 2^(width - length) times as often as the full one does.
    return 2 / (1 + (numpy.ldexp(2.0, width - needed) - 1) / (width + 1))


def straining(pairing: Pairing, lanes: int, random: Any) -> Vectors:
    """Words with few or many ones, short words, and words that nearly equal or invert another, as long carries need."""
    bits = numpy.zeros((pairing.input_count, lanes), numpy.uint8)
    words = _words(pairing)
    is_alike = random.randint(2, size=lanes) == 1
    for word, before in zip(words, [[], *words], strict=False):
        places = numpy.arange(len(word))[:, None]
        split = random.randint(len(word) + 1, size=lanes)
        low, high = random.choice(_DENSITIES, size=(2, lanes))
        high = numpy.where(random.randint(2, size=lanes), low, high)
        bits[word] = random.random_sample((len(word), lanes)) < numpy.where(places < split, low, high)
        if len(before) == len(word):
            bits[word] ^= bits[before] * is_alike
    bits[:, 0], bits[:, 1] = 0, 1
    return Vectors(bits, numpy.zeros(lanes))


def near(vector: Sequence[int], random: Any, is_alone: bool) -> Any:
    """A word of lanes: the vector itself, and unless it `is_alone` others with a few bits flipped."""
    flips = random.random_sample((len(vector), WORD_LANES)) < (0 if is_alone else _FLIPS / max(len(vector), 1))
    flips[:, 0] = False
    return numpy.array(vector, numpy.uint8)[:, None] ^ flips
