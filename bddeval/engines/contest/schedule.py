"""Gives the next turn to the contender that has had the least, until all is known or none can go on."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from math import inf

from bddeval.backends.protocol import Budget
from bddeval.engines.contest.job import Job, Steps
from bddeval.engines.contest.opening import cap_by_structure
from bddeval.engines.contest.roster import ROSTER, Contender, Stage
from bddeval.solve.problem import Pair
from bddeval.solve.settings import Settings, Status
from bddeval.solve.state import Findings

_OUTDONE = 6  # a contender gets so many times fewer turns while another is more likely to answer
_LEAST_XORS = 0.1
_GRACE = 10_000_000  # the work spent on exact values after the ceilings are decided, where those values are shown
_WORK_A_NODE = 1  # without a time limit, the node limit bounds the time too: a minute or so by default
_LEAST_EFFORT, _EFFORT_BEFORE_ESTIMATING = 1_000_000, 8_000_000
_BOUNDED_BY = {"wce": {"mae", "me", "mse"}, "wcre": {"mre"}}


@dataclass
class _Player:
    row: Contender
    job: Job
    steps: Steps
    clock: float  # its work so far, over its share
    share: float


def _play(row: Contender, job: Job) -> Steps:
    module, _, function = row.function.rpartition(".")
    yield from getattr(import_module(f"bddeval.engines.{module}"), function)(job)


def _share(row: Contender, own: Pair, latest: Pair) -> float:
    """By how likely it is to answer on its own pair, now that the latest pair is known."""
    if latest.made_by:  # a remainder is easier than the circuits
        is_unlikely = not own.made_by
    elif row.engine == "algebra":
        is_unlikely = not _suits_algebra(latest)
    else:
        is_unlikely = row.engine != "sim" and _suits_algebra(latest)
    return row.share / _OUTDONE if is_unlikely else row.share


def _suits_algebra(pair: Pair) -> bool:
    """Adders are rich in XORs. Circuits that share their logic are better swept and solved."""
    return not pair.is_shared and pair.xor_share > _LEAST_XORS


def _effort(settings: Settings) -> float:
    """The work after which only the last resorts go on."""
    if settings.effort is not None:
        return settings.effort
    if settings.estimate:
        return _EFFORT_BEFORE_ESTIMATING
    return inf if settings.timeout else max(_LEAST_EFFORT, _WORK_A_NODE * settings.max_nodes)


class Contest:
    def __init__(self, findings: Findings, deadline: float) -> None:
        self.findings = findings
        self.settings = findings.task.settings
        self.budget = Budget(self.settings.max_nodes, deadline)
        self.work = 0
        self.players: list[_Player] = []
        self._effort = _effort(self.settings)
        self._decided_at = inf

    def run(self) -> None:
        """Raises TimeLimitError at the deadline."""
        pair = Pair.of(self.findings.task.golden, self.findings.candidate)
        cap_by_structure(self.findings, pair)
        self._enlist(pair, Stage.GIVEN, 0)
        try:
            while self._thin_out():
                self.budget.check_time()
                self._turn(min(self.players, key=lambda player: player.clock))
        finally:
            self.players.clear()  # gives their memory back

    def _sought(self, row: Contender, pair: Pair) -> list[str]:
        findings = self.findings
        metrics = findings.unsettled()
        if not self._has_grace(row):
            metrics = [metric for metric in metrics if not findings.is_decided(metric)]
        if row.engine == "sat":  # the bound of a worst case narrows its means' intervals, and can settle their limits
            helped = {metric for metric in metrics if self.settings.estimate or metric in findings.task.ceilings}
            metrics += [
                worst for worst, means in _BOUNDED_BY.items() if worst not in findings.values and means & helped
            ]
        return [metric for metric in metrics if metric in row.metrics and metric in pair.metrics]

    def _has_grace(self, row: Contender) -> bool:
        return self.settings.prefers_exact and (row.engine in ("sim", "") or self.work < self._decided_at + _GRACE)

    def _enlist(self, pair: Pair, stage: Stage, clock: float) -> None:
        for player in self.players:
            is_covered = not pair.made_by or pair.metrics.issuperset(player.job.sought())
            if is_covered and not player.job.pair.made_by:
                player.share = _share(player.row, player.job.pair, pair)
        chosen = self.settings.engine
        for row in ROSTER:
            takes_part = chosen in ("auto", row.engine, pair.made_by) or (not row.engine and chosen != "algebra")
            if row.stage is stage and takes_part:
                job = Job(pair, self.findings, self.budget, partial(self._sought, row, pair))
                self.players.append(_Player(row, job, _play(row, job), clock, _share(row, pair, pair)))

    def _thin_out(self) -> bool:
        if self._decided_at == inf and all(map(self.findings.is_decided, self.findings.unsettled())):
            self._decided_at = self.work
        if self.work > self._effort:
            self.players = [player for player in self.players if self._outlasts_effort(player.row)]
        self.players = [player for player in self.players if player.job.sought()]
        return bool(self.players)

    def _outlasts_effort(self, row: Contender) -> bool:
        """The reduction does, since simulation waits for it. An estimate is not kept waiting for a long BDD run."""
        if self.settings.effort is not None:
            return False
        return not row.engine or (row.is_last_resort and (row.engine == "sim" or not self.settings.estimate))

    def _turn(self, player: _Player) -> None:
        if show := self.settings.status:
            bounds = {m: self.findings.bounds(m)[:2] for m in self.findings.unsettled() if m in self.findings.low}
            show(Status(player.row.engine or "reduction", bounds))
        step = None
        with suppress(MemoryError):
            step = next(player.steps, None)
        if step is None:
            self.players.remove(player)
        elif isinstance(step, Pair):
            self._enlist(step, Stage.REDUCED, player.clock)
        else:
            self.work += 0 if player.row.is_last_resort else step
            player.clock += step / player.share
