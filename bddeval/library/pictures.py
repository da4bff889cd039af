"""Measures what the HTML page draws for one circuit. A picture that would take long is left out, with the reason."""

from collections.abc import Callable, Mapping
from math import ceil
from time import monotonic
from typing import Any, NamedTuple

import numpy

from bddeval.algorithms.distribution import Bin
from bddeval.analysis.evaluator import Evaluator
from bddeval.analysis.locating import COARSE_BITS, ErrorMap, Locator
from bddeval.analysis.result import Result, Witness
from bddeval.circuit.graph import Circuit
from bddeval.errors import BddevalError, LimitError, TimeLimitError
from bddeval.question.question import Golden
from bddeval.support.numbers import Exact

_BINS = 64
_FLAT = 1e-9  # the spread of a map's means, over the largest, that only rounding makes
_TRIAL_SHARE = 0.1  # of the time; the pace so far then shows whether a map can be finished


class Distribution(NamedTuple):
    bins: list[Bin]
    step: Exact  # every error is a multiple of it
    in_ulps: bool


class HeatMap(NamedTuple):
    found: ErrorMap
    title: str


class Pictures(NamedTuple):
    """Each is what it names, or the reason why it is left out."""

    witness: Witness | str
    distribution: Distribution | str
    heat_map: HeatMap | str


class Painter:
    """`options` say what is asked, and `seconds` is the time for each picture."""

    def __init__(self, golden: Golden, candidate: Circuit, options: Mapping[str, Any], seconds: float) -> None:
        self.golden = golden
        self.candidate = candidate
        self.options = {**options, "timeout": seconds}
        self.seconds = seconds

    def pictures(self, results: list[Result]) -> list[Pictures]:
        """For each of a candidate's results, which are those of its words."""
        has_witness = any(metric in results[0].engines for metric in ("wce", "wulp"))
        worst = results if has_witness else self._measured(["wce"])
        binned = self._measured([], bins=_BINS, ulps=bool(results[0].pairing.floating))
        found = []
        for index in range(len(results)):
            witness = worst if isinstance(worst, str) else worst[index].shown_witness or "no input was found"
            distribution = binned if isinstance(binned, str) else _distribution(binned[index])
            found.append(Pictures(witness, distribution, self._heat_map(distribution)))
        return found

    def _reason(self, error: BddevalError) -> str:
        if isinstance(error, TimeLimitError):
            return f"it would take more than {self.seconds:g} s, and --picture-time allows more"
        return "it is out of reach" if isinstance(error, LimitError) else str(error).partition(". ")[0].rstrip(".")

    def _measured(self, metrics: list[str], **more: Any) -> list[Result] | str:
        if not self.seconds:
            return "--picture-time is 0"
        try:
            return Evaluator(self.golden, metrics, **self.options, **more).results(self.candidate)
        except BddevalError as error:
            return self._reason(error)

    def _heat_map(self, distribution: Distribution | str) -> HeatMap | str:
        """Where the top bits of the operands make no difference, as in most adders, it shows the low ones."""
        if not self.seconds:
            return "--picture-time is 0"
        try:
            locator = Locator(self.golden, self.candidate, _pace_check(self.seconds), **self.options)
            found = locator.error_map(is_small=True)
            if _is_flat(found) and isinstance(distribution, Distribution):
                first, last = distribution.bins[0], distribution.bins[-1]
                low_bits = max(ceil(max(-first.low, last.high) / distribution.step).bit_length(), COARSE_BITS)
                locator = Locator(self.golden, self.candidate, _pace_check(self.seconds), **self.options)
                found = locator.error_map(is_small=True, low_bits=low_bits)
        except BddevalError as error:
            return self._reason(error)
        return HeatMap(found, locator.map_title)


def _pace_check(seconds: float) -> Callable[[float], None]:
    start = monotonic()

    def check(done: float) -> None:
        spent = monotonic() - start
        if spent > _TRIAL_SHARE * seconds and 0 < done < spent / (2 * seconds):
            raise TimeLimitError

    return check


def _is_flat(found: ErrorMap) -> bool:
    """And not 0 throughout."""
    most = numpy.nanmax(found.means)
    return bool(most and most - numpy.nanmin(found.means) <= _FLAT * most)


def _distribution(result: Result) -> Distribution | str:
    if not result.distribution:
        return "only bounds on its shares are in reach, which bddeval dist prints"
    units = result.pairing.units
    in_ulps = bool(result.pairing.floating)
    return Distribution(result.distribution, units.factor("wce") if units and not in_ulps else 1, in_ulps)
