"""Checks a header's claims against results, and says what would make a false one true."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from bddeval.analysis.constraints import magnitudes
from bddeval.analysis.result import Result
from bddeval.circuit.graph import Circuit
from bddeval.errors import BddevalError, LimitError, UsageError
from bddeval.library.claims import Claim, Context, is_decided, refute
from bddeval.question.pairing import pair_if_possible
from bddeval.question.question import Question
from bddeval.solve.bounds import Bounds
from bddeval.support.numbers import magnitude

# From the candidate, the metrics and changes to the question, to a result for each word.
Measure = Callable[[Circuit, Sequence[str], Mapping[str, Any]], list[Result]]


class ClaimReport(NamedTuple):
    true: list[str]
    false: list[str]
    unchecked: list[str]


class _Judged(NamedTuple):
    faults: dict[Claim, str | None]  # of those that were checked
    obstacle: str  # to measuring mre


def quick_metrics(claims: Sequence[Claim]) -> list[str]:
    """A header is checked even if mre is out of reach, so that is measured apart."""
    return [claim.metric for claim in claims if claim.metric and claim.metric != "mre"]


def _as_read(result: Result) -> Circuit:
    """Its candidate, before any unrolling."""
    return result.pairing.given or result.candidate


class ClaimCheck:
    def __init__(self, question: Question, measure: Measure) -> None:
        self.question = question
        self.measure = measure

    def report(self, claims: Sequence[Claim], results: list[Result]) -> ClaimReport:
        faults, obstacle = self._judge(claims, results, {})
        false = {claim: fault for claim, fault in faults.items() if fault}
        cures = self._cures(list(false), _as_read(results[0])) if false else {}
        return ClaimReport(
            [claim.key for claim in claims if claim in faults and claim not in false],
            [false[claim] + cures.get(claim, "") for claim in claims if claim in false],
            [claim.key + obstacle * (claim.metric == "mre") for claim in claims if claim not in faults],
        )

    def _judge(self, claims: Sequence[Claim], results: list[Result], changes: Mapping[str, Any]) -> _Judged:
        """A header speaks of the whole circuit, so with several words it is about the worst of them."""
        faults, obstacle, first = {}, "", results[0]
        if any(claim.metric == "mre" for claim in claims) and "mre" not in first.engines:
            try:
                results = results + self.measure(_as_read(first), ["mre"], changes)
            except (LimitError, UsageError) as error:
                obstacle = f" ({str(error).partition('. ')[0]})"
        for claim in claims:
            metric = str(claim.metric)
            known = [(result, result.proven(metric)) for result in results if metric in result.engines]
            proven = [(result, value) for result, value in known if value is not None]
            if not proven or len(proven) < len(known):
                continue
            worst, value = max(proven, key=lambda each: magnitude(magnitudes(each[1])[1]))
            # Under fits, a wider golden's values are in the candidate's range, so percentages are of that.
            is_narrowed = "fits" in (changes.get("where") or self.question.where or "")
            outputs = min(worst.outputs, worst.candidate.output_count) if is_narrowed else worst.outputs
            context = Context(worst.inputs, outputs, worst.signed, None if isinstance(worst.span, int) else worst.span)
            if not isinstance(value, Bounds):
                faults[claim] = refute(claim, value, context)
            elif is_decided(claim, value, context):
                fault = refute(claim, value.low, context)
                faults[claim] = fault and f"{fault} or more"
        return _Judged(faults, obstacle)

    def _rivals(self, candidate: Circuit) -> Iterator[Mapping[str, Any]]:
        """Those that leave the user's own options alone, and change something."""
        question = self.question
        for sign in ({}, {"signed": True}) if question.signed is None else ({},):
            if sign:
                yield sign
            fitting = {**sign, "where": "fits"}
            if not question.where and any(p.counted for p in pair_if_possible(question.changed(fitting), candidate)):
                yield fitting

    def _cures(self, false: list[Claim], candidate: Circuit) -> dict[Claim, str]:
        """By the reading that makes the most of them true."""
        cured: list[Claim] = []
        options = ""
        for changes in self._rivals(candidate):
            try:
                results = self.measure(candidate, quick_metrics(false) or ["mre"], changes)
            except BddevalError:
                continue
            holding = [claim for claim, fault in self._judge(false, results, changes).faults.items() if not fault]
            if len(holding) > len(cured):
                cured, options = holding, self.question.changed(changes).beyond(self.question)
            if len(cured) == len(false):
                break
        return dict.fromkeys(cured, f"; it is true with {options}")
