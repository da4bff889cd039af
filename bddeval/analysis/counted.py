"""Results over only the inputs that count, from results in which the others have no error."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from bddeval.algorithms.distribution import Bin, make_bins
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, Circuit, bare
from bddeval.engines.choice import Chooser
from bddeval.engines.protocol import Measurement, Method, Task
from bddeval.engines.settings import Request, Settings
from bddeval.errors import UsageError
from bddeval.metrics import METRICS
from bddeval.question.pairing import Pairing


class _Found(NamedTuple):
    share: Fraction
    example: list[int]


class CountedInputs:
    def __init__(self, pairing: Pairing, settings: Settings) -> None:
        self.pairing = pairing
        self.bins = settings.request.bins
        # The inputs that do not count may fill a bin of their own.
        self.settings = replace(settings, request=settings.request._replace(bins=self.bins and self.bins + 1))
        self._found: _Found | None = None

    def _find(self, deadline: float) -> _Found:
        """Against a constant 0, the mean error of "it counts" is its probability, and the worst case an example."""
        assert self.pairing.counted is not None
        counted = Circuit("", self.pairing.reference.ports, self.pairing.counted.code)
        task = Task(counted, False, replace(self.settings, request=Request(("wce", "mae")), progress=None))
        method, found = Chooser(task).measure(bare(Builder(counted.input_count).code([FALSE])), deadline)
        if not found.metrics["wce"]:
            raise UsageError(f"{self.pairing.golden.label} has no value for any input. Check its divisors and --tie.")
        return _Found(Fraction(found.metrics["mae"]), method.input_bits(found.picked or 0))

    def restrict(self, method: Method, found: Measurement, deadline: float) -> Measurement:
        self._found = self._found or self._find(deadline)
        share, example = self._found
        # A relative error already leaves out the inputs whose golden value is 0, as it is for these.
        means = [name for name in found.metrics if not (METRICS[name].is_worst or METRICS[name].is_relative)]
        metrics = found.metrics | {name: found.metrics[name] / share for name in means}
        picked = found.picked
        if metrics.get("wce") == 0:
            picked = sum(bit << level for bit, level in zip(example, method.levels, strict=True))
        bins = found.distribution and self._restrict_bins(found.distribution, share)
        return Measurement(metrics, picked, found.cost, bins, share)

    def _restrict_bins(self, bins: list[Bin], share: Fraction) -> list[Bin]:
        shift = (bins[0].high - bins[0].low).bit_length()
        shares = {b.low >> shift: (b.probability - (1 - share) * (b.low == 0)) / share for b in bins}
        shares = {prefix: part for prefix, part in shares.items() if part}
        while len(shares) > (self.bins or 0):
            wider: dict[int, Fraction] = {}
            for prefix, part in shares.items():
                wider[prefix >> 1] = wider.get(prefix >> 1, 0) + part
            shares, shift = wider, shift + 1
        return make_bins(shares, shift)
