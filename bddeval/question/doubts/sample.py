"""How well two circuits fit on a few hundred inputs."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from bddeval.circuit.frame import Frame
from bddeval.circuit.graph import Circuit
from bddeval.question.doubts.planes import LANES, Planes, as_planes
from bddeval.question.pairing import Pairing

_EACH_CORNER = 48
_UNIFORM = LANES - 4 * _EACH_CORNER
_FEWEST_CHANGES = 24  # lanes in which the golden differs from the next lane's; with fewer, the sample says nothing
_LARGEST_MISFIT = 1000  # which keeps it within a float

Runs = dict[tuple[bytes, bytes], Planes]


class Fit(NamedTuple):
    """A misfit is 0 for equal circuits, and about 1 for circuits that have nothing to do with each other."""

    misfit: float  # the mean error, over the mean distance between two golden values
    bit_misfit: float  # the same, in wrong bits
    total: int  # of the errors
    worst: int


class _Golden(NamedTuple):
    word: Planes
    varies: bool
    spread: int  # the total distance from each lane to the next
    bit_spread: int


class Sample:
    """Mostly uniform inputs. The rest are small, large, nearly equal or nearly opposite, which shows up signs."""

    def __init__(self, pairing: Pairing, including: Sequence[int] | None = None) -> None:
        random = Random(0)
        columns = [0] * pairing.input_count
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
                columns[pairing.golden_frame.sources[position] // 2 - 1] = column
        if including is not None:
            columns = [column & ~1 | bit for column, bit in zip(columns, including, strict=True)]
        self.inputs = as_planes(columns)

    @classmethod
    def occurring(cls, pairing: Pairing) -> "Sample":
        """Of inputs as the pairing's weights give them."""
        from bddeval.weights.drawing import draw

        assert pairing.weights
        sample = cls(pairing)
        sample.inputs = as_planes(draw(pairing.weights, Random(0), LANES))
        return sample

    def errs(self, pairing: Pairing, candidate: Circuit) -> bool:
        return any(self._golden(pairing).word.against(self._word(pairing.candidate_frame, candidate, {})))

    def _word(self, frame: Frame, circuit: Circuit, runs: Runs) -> Planes:
        key = circuit.code, frame.packed_sources
        if (outputs := runs.get(key)) is None:
            outputs = runs[key] = self.inputs.through(*key)
        return self.inputs.read(frame.reader.code, outputs)

    def _golden(self, pairing: Pairing) -> _Golden:
        if (golden := self._goldens.get(pairing)) is None:
            word = self._word(pairing.golden_frame, pairing.golden, self._golden_runs)
            spread, _, bit_spread, changes = word.against(word.turned())
            golden = self._goldens[pairing] = _Golden(word, changes >= _FEWEST_CHANGES, spread, bit_spread)
        return golden

    def spread(self, pairing: Pairing) -> int:
        """The mean distance between two golden values."""
        return self._golden(pairing).spread // LANES

    def fit(self, pairing: Pairing, candidate: Circuit, candidate_runs: Runs) -> Fit | None:
        """None if the golden hardly varies here."""
        golden = self._golden(pairing)
        if not golden.varies:
            return None
        word = self._word(pairing.candidate_frame, candidate, candidate_runs)
        total, worst, wrong_bits, _ = golden.word.against(word)
        misfit = min(total, _LARGEST_MISFIT * golden.spread) / golden.spread
        return Fit(misfit, wrong_bits / golden.bit_spread, total, worst)
