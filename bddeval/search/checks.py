"""The proofs within a round of annealing. They show what the sample misses, before a chain has gone far on it."""

from collections.abc import Sequence
from contextlib import suppress
from math import inf
from time import monotonic

from bddeval.circuit.graph import Circuit
from bddeval.errors import LimitError
from bddeval.search.cells import CellSet
from bddeval.search.chain import Chain
from bddeval.search.finalists import Finalists
from bddeval.search.judge import Verdict
from bddeval.search.sample import Sample

_ALL_PROOFS_SHARE, _ONE_PROOF_SHARE = 0.2, 0.25  # of the time
_PROOFS_FOR_A_WORST_CASE = 50  # in a round, to find the inputs that it depends on
_WITNESS_SLOWDOWN, _WITNESS_SECONDS = 4, 0.1  # the time for a worst input: so many proofs of a mean, and this


class Checks:
    def __init__(self, finalists: Finalists, cells: CellSet) -> None:
        self._finalists, self._cells = finalists, cells
        self._judge, self._budget = finalists.judge, finalists.budget
        self.allows_inexact_moves = True
        self.is_provable = True  # False once even exact moves have left no proof in reach
        self._has_proof = False

    def is_due(self, chains: Sequence[Chain], seconds_since: float) -> bool:
        """The first always is, since it tells how long the others will take."""
        if chains[0].sample.is_whole and not self._judge.pairing.floating:
            return False
        is_affordable = len(chains) * self._budget.proof_seconds <= _ALL_PROOFS_SHARE * seconds_since
        return not self._has_proof or (self.allows_inexact_moves and is_affordable)

    def check(self, chains: Sequence[Chain], round_seconds: float) -> bool:
        """Proves each chain's latest good circuit. Returns whether all could go on from there."""
        holds = True
        for chain in chains if self.allows_inexact_moves else chains[:1]:
            seen = chain.take_latest(may_be_start=self._has_proof)
            circuit = self._cells.circuit(seen.network, self._judge.start)
            verdict = self._finalists.verdict(circuit, _ONE_PROOF_SHARE * self._budget.seconds)
            is_sound = chain.learn(seen, verdict)
            if verdict:
                self._has_proof = True
                self._budget.note_proof(self._finalists.last_proof_seconds)
                self._remember_worst(chain.sample, circuit, verdict, is_sound)
            if not verdict or (not verdict.is_within and self._are_too_few(chain.sample, round_seconds)):
                self.is_provable = self.allows_inexact_moves or bool(verdict)
                self.allows_inexact_moves = False
                self._has_proof = bool(verdict)
                for each in chains:
                    each.go_back()
                return False
            holds &= is_sound
        return holds

    def _are_too_few(self, sample: Sample, round_seconds: float) -> bool:
        if not any(gauge.metric.is_worst and not gauge.is_guard for gauge in sample.gauges):
            return False
        if not self._budget.is_timed:
            return self._judge.is_wide
        return _PROOFS_FOR_A_WORST_CASE * self._budget.proof_seconds > round_seconds

    def _remember_worst(self, sample: Sample, circuit: Circuit, verdict: Verdict, is_sound: bool) -> None:
        worst = None if verdict.is_within and is_sound else verdict.counterexample
        if not (worst or is_sound) and any(gauge.is_guard for gauge in sample.gauges):
            seconds = _WITNESS_SLOWDOWN * self._budget.proof_seconds + _WITNESS_SECONDS
            deadline = min(self._budget.search_end, monotonic() + seconds) if self._budget.is_timed else inf
            with suppress(LimitError):
                worst = self._judge.worst_input(circuit, deadline)
        if worst:
            sample.remember(worst)
