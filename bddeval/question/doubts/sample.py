"""How well two circuits fit on a few hundred inputs, all tried at once in the bits of Python integers."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from bddeval.circuit.frame import Frame
from bddeval.circuit.graph import Circuit
from bddeval.circuit.lanes import distance
from bddeval.question.pairing import Pairing

_UNIFORM, _EACH_CORNER = 320, 48
LANES = _UNIFORM + 4 * _EACH_CORNER
_ONES = (1 << LANES) - 1
_FEWEST_CHANGES = 24  # lanes in which the golden differs from the next lane's; with fewer, the sample says nothing
_LARGEST_MISFIT = 1000  # which keeps it within a float

Runs = dict[tuple[bytes, tuple[int, ...]], list[int]]


class Fit(NamedTuple):
    """A misfit is 0 for equal circuits, and about 1 for circuits that have nothing to do with each other."""

    misfit: float  # the mean error, over the mean distance between two golden values
    bit_misfit: float  # the same, in wrong bits
    total: int  # of the errors
    worst: int


class _Golden(NamedTuple):
    word: list[int]
    varies: bool
    spread: int  # the total distance from each lane to the next
    bit_spread: int


def _total(word: Sequence[int]) -> int:
    return sum(bit.bit_count() << place for place, bit in enumerate(word))


def _largest(word: Sequence[int]) -> int:
    value, among = 0, _ONES
    for bit in reversed(word):
        value = 2 * value + bool(among & bit)
        among = among & bit or among
    return value


def _wrong_bits(f: Sequence[int], g: Sequence[int]) -> int:
    return sum((a ^ b).bit_count() for a, b in zip(f, g, strict=True))


class Sample:
    """Mostly uniform inputs. The rest are small, large, nearly equal or nearly opposite, which shows up signs."""

    def __init__(self, pairing: Pairing, including: Sequence[int] | None = None) -> None:
        random = Random(0)
        self.columns = [0] * pairing.input_count
        self._golden_runs: Runs = {}
        self._goldens: dict[Pairing, _Golden] = {}
        by_rank: dict[int, int] = {}

        def rare() -> int:
            return (
                random.getrandbits(_EACH_CORNER) & random.getrandbits(_EACH_CORNER) & random.getrandbits(_EACH_CORNER)
            )

        corner = (1 << _EACH_CORNER) - 1
        for number, word in enumerate(pairing.free_words):
            for rank, position in enumerate(word.positions):
                alike = by_rank.setdefault(rank, random.getrandbits(_EACH_CORNER)) ^ (rare() if rank < 2 else 0)
                column = random.getrandbits(_UNIFORM)
                for part in (rare(), rare() ^ corner, alike, alike ^ corner * (number & 1)):
                    column = column << _EACH_CORNER | part
                self.columns[pairing.golden_frame.sources[position] // 2 - 1] = column
        if including is not None:
            self.columns = [column & ~1 | bit for column, bit in zip(self.columns, including, strict=True)]

    @classmethod
    def occurring(cls, pairing: Pairing) -> "Sample":
        """Of inputs as the pairing's weights give them."""
        from bddeval.weights.drawing import draw

        assert pairing.weights
        sample = cls(pairing)
        sample.columns = draw(pairing.weights, Random(0), LANES)
        return sample

    def errs(self, pairing: Pairing, candidate: Circuit) -> bool:
        return self._word(pairing.candidate_frame, candidate, {}) != self._golden(pairing).word

    def _word(self, frame: Frame, circuit: Circuit, runs: Runs) -> list[int]:
        key = circuit.code, frame.sources
        if key not in runs:
            runs[key] = circuit.run(frame.drive(self.columns, _ONES), 0, _ONES)
        return frame.read(self.columns, runs[key], _ONES)

    def _golden(self, pairing: Pairing) -> _Golden:
        if pairing not in self._goldens:
            f = self._word(pairing.golden_frame, pairing.golden, self._golden_runs)
            others, changes = _turned(f), 0
            for a, b in zip(f, others, strict=True):
                changes |= a ^ b
            varies = changes.bit_count() >= _FEWEST_CHANGES
            self._goldens[pairing] = _Golden(f, varies, _total(distance(f, others)), _wrong_bits(f, others))
        return self._goldens[pairing]

    def spread(self, pairing: Pairing) -> int:
        """The mean distance between two golden values."""
        return self._golden(pairing).spread // LANES

    def fit(self, pairing: Pairing, candidate: Circuit, candidate_runs: Runs) -> Fit | None:
        """None if the golden hardly varies here."""
        golden = self._golden(pairing)
        if not golden.varies:
            return None
        g = self._word(pairing.candidate_frame, candidate, candidate_runs)
        error = distance(golden.word, g)
        total = _total(error)
        misfit = min(total, _LARGEST_MISFIT * golden.spread) / golden.spread
        return Fit(misfit, _wrong_bits(golden.word, g) / golden.bit_spread, total, _largest(error))


def _turned(word: Sequence[int]) -> list[int]:
    """Each lane gets the value of its neighbour."""
    return [bit >> 1 | (bit & 1) << LANES - 1 for bit in word]
