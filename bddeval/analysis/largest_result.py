"""--nmed-divisor largest: the mean error over the largest exact result, where engines divide by the output range."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from bddeval.analysis.constraints import Limit
from bddeval.analysis.options import make_settings
from bddeval.analysis.plan import Plan
from bddeval.analysis.result import LARGEST_RESULT, span_of
from bddeval.circuit.frame import Frame, wires
from bddeval.circuit.graph import FALSE, TRUE, Circuit
from bddeval.errors import LimitError, NodeLimitError, TimeLimitError, UsageError
from bddeval.metrics import full_scale
from bddeval.question.pairing import Pairing
from bddeval.solve.measurement import Outcome
from bddeval.solve.outcome import scaled
from bddeval.solve.settings import Settings
from bddeval.support.numbers import Exact

Planner = Callable[[Pairing, Settings, Sequence[Limit]], Plan]


def _by_the_widths(pairing: Pairing) -> int | None:
    """A whole sum, difference or product of free integers is largest where its operands are at their ends."""
    question = pairing.question
    is_free = pairing.operands and pairing.input_count == sum(word.width for word in pairing.operands)
    if not is_free or question.tie or question.golden_value or pairing.counted or pairing.units:
        return None
    least, most = pairing.golden_range
    is_whole = getattr(question.golden, "is_named", False) and not pairing.golden_wraps
    return max(-least, most) if is_whole else None


def _against_zero(pairing: Pairing) -> Pairing:
    """Of one term, with all inputs equally likely, and with a frame that reads every candidate as 0."""
    frame, form = pairing.candidate_frame, pairing.form
    zero = [*[FALSE] * (form.width - 1), TRUE if form.is_offset else FALSE]
    reads_zero = Frame(frame.input_count, frame.sources, wires(frame.reader.input_count, zero))
    unmasked = pairing.unmasked and _against_zero(pairing.unmasked)
    return replace(pairing, candidate_frame=reads_zero, unmasked=unmasked, weights=None, total=None, memory={})


def _by_the_engines(pairing: Pairing, planner: Planner, settings: Settings, deadline: float) -> Exact:
    """It is the worst-case error of a candidate that always gives 0."""
    own = make_settings(["wce"], threads=settings.threads, timeout=settings.timeout)
    try:
        largest = planner(_against_zero(pairing), own, ()).solve(pairing.side.circuit, deadline).metrics["wce"]
    except TimeLimitError as error:
        error.partial, error.doing = None, "finding the largest exact result"
        raise
    except LimitError:
        remedy = "Leave out --nmed-divisor, and divide mae yourself."
        raise NodeLimitError(f"the largest result of {pairing.golden.label} could not be proven. {remedy}") from None
    return Fraction(largest)


def _may_wrap(pairing: Pairing) -> bool:
    """Whether the golden's sum of all terms can pass the range that it is kept in."""
    count, (low, high) = pairing.total.count, pairing.total.sides[0].range
    least, most = pairing.golden_range
    return bool(count * least < low or count * most > high)


def nmed_factor(pairing: Pairing, planner: Planner, settings: Settings, deadline: float) -> Fraction:
    """From nmed over the output range to nmed over the largest exact result, which the pairing then remembers.

    That is the golden's largest magnitude on any input that counts. Weights and traces do not narrow it.
    """
    if LARGEST_RESULT not in pairing.memory:
        largest = _by_the_widths(pairing) or _by_the_engines(pairing, planner, settings, deadline)
        if not largest:
            raise UsageError(f"{pairing.golden.label} is 0 on every input that counts. Leave out --nmed-divisor.")
        if pairing.total and _may_wrap(pairing):
            remedy = "Lower --accumulate, or leave out --nmed-divisor."
            raise UsageError(f"the exact sum may not fit the accumulator, so its largest value is in doubt. {remedy}")
        pairing.memory[LARGEST_RESULT] = largest * (pairing.total.count if pairing.total else 1)
    return Fraction(full_scale("mae", span_of(pairing))) / Fraction(pairing.memory[LARGEST_RESULT])


def limits_by_range(limits: Sequence[Limit], factor: Fraction) -> list[Limit]:
    return [each._replace(amount=each.amount / factor) if each.metric == "nmed" else each for each in limits]


class RenormalisedPlan(Plan):
    """`planner` makes the plan that does the work. That waits for the divisor, since the limits depend on it."""

    def __init__(self, pairing: Pairing, settings: Settings, limits: Sequence[Limit], planner: Planner) -> None:
        self.pairing = pairing
        self._settings = settings
        self._limits = limits
        self._planner = planner
        self._inner: Plan | None = None

    def solve(self, candidate: Circuit, deadline: float) -> Outcome:
        factor = nmed_factor(self.pairing, self._planner, self._settings, deadline)
        self._inner = self._inner or self._planner(self.pairing, self._settings, limits_by_range(self._limits, factor))
        try:
            return _renormalised(self._inner.solve(candidate, deadline), factor)
        except LimitError as error:
            error.partial = error.partial and _renormalised(error.partial, factor)
            raise

    def shortcut(self) -> None:
        return None


def _renormalised(outcome: Outcome, factor: Fraction) -> Outcome:
    if "nmed" in outcome.metrics:
        outcome.metrics = {**outcome.metrics, "nmed": outcome.metrics["nmed"] * factor}
    if outcome.intervals and "nmed" in outcome.intervals:
        outcome.intervals = {**outcome.intervals, "nmed": scaled(outcome.intervals["nmed"], factor)}
    return outcome
