"""How long a search may run, and how much of that is left."""

from math import inf
from time import monotonic

# Of the time, for measuring the result. Within those shares, it is at least so many seconds.
_LEAST_RESERVE, _MOST_RESERVE, _RESERVE_SECONDS = 0.06, 0.5, 0.8
_FINAL_PROOFS = 2.5  # of the limited metrics and of the worst case, with some room
_PYTHON_INPUTS_PER_SECOND = 12_000_000  # of the simulator that gives the second proof where BDDs cannot
_MOST_FOR_SECOND_PROOF = 0.25  # of the time
_WRITING_SECONDS = 0.3  # to write the result, and for the program to start and end


class Budget:
    """Seconds count from `started`, a time of `monotonic`. Either bound may be None."""

    def __init__(self, generations: int | None, seconds: float | None, started: float) -> None:
        self.generations = inf if generations is None else generations
        self.seconds = inf if seconds is None else seconds
        self.started = started
        self.proof_seconds = 0.0  # for a circuit like the result
        self._second_proof_seconds = 0.0

    @property
    def is_timed(self) -> bool:
        """If not, the clock decides nothing, and a run can be repeated."""
        return self.seconds < inf

    @property
    def spent(self) -> float:
        return monotonic() - self.started

    @property
    def end(self) -> float:
        """For measuring the result."""
        return self.started + self.seconds - _WRITING_SECONDS

    @property
    def search_seconds(self) -> float:
        """All but those for measuring the result."""
        if not self.is_timed:
            return inf
        proofs = _FINAL_PROOFS * self.proof_seconds + self._second_proof_seconds
        reserve = max(_LEAST_RESERVE * self.seconds, _RESERVE_SECONDS + proofs)
        return self.seconds - min(reserve, _MOST_RESERVE * self.seconds)

    @property
    def search_end(self) -> float:
        return self.started + self.search_seconds

    def allow_for_simulation(self, input_count: int) -> None:
        """Keeps the time for a second proof on every input, if that is a small part of it."""
        if 1 << input_count < _MOST_FOR_SECOND_PROOF * self.seconds * _PYTHON_INPUTS_PER_SECOND < inf:
            self._second_proof_seconds = (1 << input_count) / _PYTHON_INPUTS_PER_SECOND

    def note_proof(self, seconds: float) -> None:
        """A slow one counts at once, and a quick one by degrees."""
        self.proof_seconds = max(seconds, (self.proof_seconds + seconds) / 2)

    def done(self, generation: float) -> float:
        """The share of the search that has passed. It is over at 1."""
        shares = ((generation, self.generations), (self.spent, self.search_seconds))
        return max(spent / whole if whole else 1.0 for spent, whole in shares)
