"""How well two circuits fit on a few hundred inputs."""

from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from bddeval.circuit.frame import Frame, input_literals, wires
from bddeval.circuit.graph import FALSE, Circuit
from bddeval.circuit.lanes import gathered, set_lanes
from bddeval.question.pairing.frames import Pairing
from bddeval.question.pairing.planes import LANES, Planes, as_planes

# Misfits: one that raises no doubt, the most that a winning reading may have, and the least of unrelated circuits.
GOOD, PLAUSIBLE, UNRELATED = 0.1, 0.33, 0.7
FAR_BETTER = 3
NEARLY_AS_GOOD = 1.25  # as the best reading; then the simpler or likelier one is named

_EACH_CORNER = 48
_UNIFORM = LANES - 4 * _EACH_CORNER
_FEWEST_CHANGES = 24  # lanes in which the golden differs from the next lane's; with fewer, the sample says nothing
_FEWEST_COUNTING, _MOST_DRAWS = 128, 16
_LARGEST_MISFIT = 1000  # which keeps it within a float

Runs = dict[tuple[bytes, bytes], Planes]
# The candidate's sources and its reader, the comparison with the golden's word, and that word's spread.
_Trial = tuple[bytes, bytes, Callable[[Planes], tuple[int, ...]], int]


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


def fits_far_better(rival_misfit: float, misfit: float) -> bool:
    return rival_misfit <= PLAUSIBLE and FAR_BETTER * rival_misfit < misfit


def _misfit(total: int, spread: int) -> float:
    return min(total, _LARGEST_MISFIT * spread) / spread


def _columns(pairing: Pairing, random: Random) -> list[int]:
    def rare() -> int:
        return random.getrandbits(_EACH_CORNER) & random.getrandbits(_EACH_CORNER) & random.getrandbits(_EACH_CORNER)

    columns, by_rank = [0] * pairing.input_count, dict[int, int]()
    corner = (1 << _EACH_CORNER) - 1
    for number, word in enumerate(pairing.free_words):
        for rank, position in enumerate(word.positions):
            alike = by_rank.setdefault(rank, random.getrandbits(_EACH_CORNER)) ^ (rare() if rank < 2 else 0)
            column = random.getrandbits(_UNIFORM)
            for part in (rare(), rare() ^ corner, alike, alike ^ corner * (number & 1)):
                column = column << _EACH_CORNER | part
            columns[pairing.golden_frame.sources[position] // 2 - 1] = column
    return columns


class Sample:
    """Mostly uniform inputs. The rest are small, large, nearly equal or nearly opposite, which shows up signs."""

    def __init__(self, pairing: Pairing, including: Sequence[int] | None = None) -> None:
        self._golden_runs: Runs = {}
        self._goldens: dict[Pairing, _Golden] = {}
        self._trials: dict[tuple[Pairing, ...], list[_Trial]] = {}
        columns = _columns(pairing, Random(0))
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

    @classmethod
    def counting(cls, pairing: Pairing) -> "Sample":
        """Of inputs that meet --where. Where most do not, and so have no error, anything would seem to fit."""
        sample, random = cls(pairing), Random(0)
        if pairing.counted is None or not pairing.question.where:
            return sample
        columns, lanes = [0] * pairing.input_count, 0
        for _ in range(_MOST_DRAWS):
            drawn = _columns(pairing, random)
            if chosen := set_lanes(pairing.counted.run(drawn, 0, (1 << LANES) - 1)[0]):
                columns = [old | new << lanes for old, new in zip(columns, gathered(drawn, LANES, chosen), strict=True)]
                lanes += len(chosen)
            if lanes >= _FEWEST_COUNTING:
                repeats = sum(1 << start for start in range(0, LANES, lanes))
                sample.inputs = as_planes([column * repeats & (1 << LANES) - 1 for column in columns])
                return sample
        sample.inputs = as_planes([0] * pairing.input_count)  # on which nothing varies, so there is no fit
        return sample

    def holds(self, condition: Circuit) -> int:
        """On how many of its inputs."""
        count = condition.input_count
        never = wires(count, [FALSE])
        sources = Frame(count, input_literals(count), never).packed_sources
        return self.inputs.through(condition.code, sources).against(self.inputs.through(never.code, sources))[0]

    def errs(self, pairing: Pairing, candidate: Circuit) -> bool:
        return any(self._golden(pairing).word.against(self._word(pairing.candidate_frame, candidate, {})))

    def _outputs(self, code: bytes, sources: bytes, runs: Runs) -> Planes:
        if (outputs := runs.get((code, sources))) is None:
            outputs = runs[code, sources] = self.inputs.through(code, sources)
        return outputs

    def _word(self, frame: Frame, circuit: Circuit, runs: Runs) -> Planes:
        return self.inputs.read(frame.reader.code, self._outputs(circuit.code, frame.packed_sources, runs))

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
        return Fit(_misfit(total, golden.spread), wrong_bits / golden.bit_spread, total, worst)

    def close_ones(
        self, pairings: tuple[Pairing, ...], candidate: Circuit, runs: Runs, most_misfit: float, most_total: int
    ) -> Iterator[int]:
        """The indices of the pairings that keep one of the two bounds. It takes a third of the time of their fits."""
        if pairings not in self._trials:
            frames = (pairing.candidate_frame for pairing in pairings)
            self._trials[pairings] = [
                (frame.packed_sources, frame.reader.code, golden.word.against, golden.spread)
                for frame, golden in zip(frames, map(self._golden, pairings), strict=True)
            ]
        read, latest_sources = self.inputs.read, None
        for index, (sources, reader, against, spread) in enumerate(self._trials[pairings]):
            if sources != latest_sources:
                outputs, latest_sources = self._outputs(candidate.code, sources, runs), sources
            total = against(read(reader, outputs))[0]
            if total <= most_total or not spread or _misfit(total, spread) <= most_misfit:
                yield index
