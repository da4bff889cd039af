"""Runs engines over a tree of problems, in time slices. It knows them only by their rows and their offers."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import inf

from bddeval.metrics import definition, measured
from bddeval.solve import explain, tuning
from bddeval.solve.fast_path import Attempt, FastPath
from bddeval.solve.measurement import Declined
from bddeval.solve.problem import Problem, Split, Stage
from bddeval.solve.protocol import Offer, Row, Steps
from bddeval.solve.settings import Settings, Status
from bddeval.solve.state import Branch, State
from bddeval.support.numbers import Number


@dataclass(eq=False)
class _Job:
    """An engine at work on a problem, or the opening of one split's parts."""

    state: State
    row: Row
    metrics: Sequence[str]
    steps: Steps
    clock: float  # its work so far, over its share. The job with the earliest clock runs next.
    share: float
    offer: Offer
    branch: Branch | None = None  # of an opener
    work: int = 0
    sought: list[str] = field(default_factory=list)
    holds_back: bool = False  # the engines in later rows have not been asked yet

    @property
    def is_sure(self) -> bool:
        return self.offer.work is not None

    def covers(self, other: "_Job") -> bool:
        """Whether it seeks all that the other does and more, on no more inputs."""
        has_more_inputs = self.state.problem.miter.input_count > other.state.problem.miter.input_count
        return not has_more_inputs and set(self.sought) > set(other.sought)


_OPENER = Row("", "", share=8)


def _share(row: Row, problem: Problem) -> float:
    is_unlikely = row.suits_adder_trees is not None and row.suits_adder_trees != problem.miter.has_adder_trees
    return row.share / tuning.UNLIKELY_DIVISOR if is_unlikely else row.share


def _line_of(state: State) -> Iterator[State]:
    """It and all above it."""
    yield state
    if state.branch:
        yield from _line_of(state.branch.parent)


class Scheduler:
    def __init__(self, root: State, table: Sequence[Row]) -> None:
        self.root = root
        self.goal = root.goal
        self.settings = root.goal.settings
        self.table = table
        self._jobs: list[_Job] = []
        self._branches: list[Branch] = []
        self._now = 0.0  # the clock of the job that runs
        self._work = 0  # since a split last finished one of its parts
        self._all_work = 0
        self._opened_at: dict[State, int] = {}  # the work of all jobs when each problem got its engines
        self._effort = self.goal.effort
        self._is_patient = self.goal.is_patient  # while parts get finished
        self._grace_ends = inf  # the work at which the search for values of finished metrics stops
        self._open: list[str] = []  # the measured metrics that are sought at the root
        self._shown: dict[str, tuple[Number, Number]] = {}  # the bounds of those, for the status
        self._reviewed: object = None
        self.took_turns = False  # whether it did more than give listed values to the fast path

    def run(self) -> None:
        """Until all is finished, or no engine can go on. Raises TimeLimitError at the deadline, after one slice."""
        for _ in self.slices():
            pass

    def slices(self) -> Generator[int, None, None]:
        """The same as `run`, for an engine that has a problem of its own. It yields the work of each slice."""
        self._open = self._open_at_root()
        self._enlist(self.root)
        try:
            while job := self._next_job():
                self._now = job.clock = max(self._now, job.clock)
                before = job.work
                if job.branch:
                    self._open_parts(job, job.branch)
                else:
                    self._run_slice(job)
                self.goal.budget.check_time()
                yield job.work - before
        finally:
            self._jobs.clear()  # gives their memory back

    def estimate(self, metrics: Sequence[str]) -> None:
        """Gives these metrics to the engines that estimate."""
        self.root.at_hand = list(dict.fromkeys(map(measured, metrics)))
        for row in (row for row in self.table if row.estimates):
            if self.settings.status:
                self.settings.status(Status(row.name, {}))
            for _ in row.make(self.settings).run(self.root.problem, self.root):
                pass

    def _open_at_root(self) -> list[str]:
        root, wanted = self.root, self.settings.wanted
        unfinished = [metric for metric in wanted if not root.is_finished(metric)]
        if not unfinished:
            self._grace_ends = min(self._grace_ends, self._work + tuning.GRACE)

        def is_open(metric: str) -> bool:
            if root.is_settled(measured(metric)):
                return False
            is_untouched = root.last_method is None  # even an outcome that was clear beforehand names a method
            return metric in unfinished or is_untouched or self.goal.prefers_value(metric, root.final_bounds(metric))

        return list(dict.fromkeys(measured(metric) for metric in wanted if is_open(metric)))

    def _open_in(self, state: State) -> list[str]:
        if state.branch is None:
            return [metric for metric in self._open if metric not in state.abandoned]
        below = self._open_below(state.branch)
        return [metric for metric in below if not state.is_settled(metric) and metric not in state.abandoned]

    def _open_below(self, branch: Branch) -> list[str]:
        above = self._open_in(branch.parent)
        if branch.split.is_superset:
            above = [*above, *(definition(metric).worst_case for metric in above)]
        return [metric for metric in dict.fromkeys(above) if metric and branch.split.keeps(metric)]

    def _sought_by(self, row: Row, state: State) -> list[str]:
        metrics = self._open_in(state)
        if row.bounds_means:
            limited = {measured(metric) for metric in self.goal.thresholds}
            worst = [definition(mean).worst_case for mean in metrics if self.settings.estimate or mean in limited]
            metrics = [*metrics, *(name for name in worst if name and state.keeps(name) and not state.is_settled(name))]
        return [metric for metric in dict.fromkeys(metrics) if row.serves(metric)]

    def _settings_for(self, state: State) -> Settings:
        """Of several parts, the scheduler shows the progress itself."""
        is_one_of_many = any(each.branch and each.share < each.branch.split.share for each in _line_of(state))
        return self.settings._replace(progress=None) if is_one_of_many else self.settings

    def _enlist(self, state: State, after: Row | None = None) -> None:
        self._opened_at.setdefault(state, self._all_work)
        known = len(self._jobs)
        self._ask_rows(state, after)
        for job in self._jobs[known:]:
            job.clock += self._wait_before(job) if job.offer.work else 0

    def _wait_before(self, sure: _Job) -> float:
        """For each share. The others together get a part of the work that they may save, less what the same problem
        has had before it was rewritten.
        """
        work, branch = sure.offer.work or 0, sure.state.branch
        spent = self._all_work - self._opened_at[branch.parent] if branch and branch.split.is_rewriting else 0
        shares = sum(job.share for job in self._jobs if not (job.offer.work or job.branch))
        return max(work / tuning.PATIENCE - spent, work / tuning.LEAST_PATIENCE) / max(shares, 1)

    def _ask_rows(self, state: State, after: Row | None) -> None:
        """Asks each engine that suits the problem for its offer, in the order of the table."""
        problem, settings = state.problem, self._settings_for(state)
        for row in self.table[self.table.index(after) + 1 if after else 0 :]:
            if problem.stage not in row.stages or not row.takes_part(settings, state.credit):
                continue
            if settings.is_prescribed and row.name:  # the fast path has run it
                continue
            sought = self._sought_by(row, state)
            for metrics in [[metric] for metric in sought] if row.one_metric_at_a_time else filter(None, [sought]):
                engine = row.make(settings)
                offer = engine.offer(problem, metrics)
                if isinstance(offer, Declined):
                    self.goal.obstacles.append((metrics, offer))
                    continue
                if (offer.work or 0) > self._most_sure_work():
                    continue
                clock = self._now + offer.delay
                share = row.share if state.credit else _share(row, problem)
                steps = engine.run(problem, state)
                self._jobs.append(
                    _Job(state, row, metrics, steps, clock, share, offer, holds_back=offer.head_start > 0)
                )
                self._reviewed = None
                if offer.head_start or offer.is_exclusive:
                    return

    def _most_sure_work(self) -> float:
        if self.settings.effort is not None:
            return self.settings.effort
        return tuning.SURE_WORK_BEFORE_ESTIMATING if self.settings.estimate and self.settings.engine == "auto" else inf

    @property
    def _is_spent(self) -> bool:
        return self._work > min(self._effort, self._grace_ends)

    def _next_job(self) -> _Job | None:
        while self._reviewed != (self.goal.changes, self._is_spent):
            self._reviewed = self.goal.changes, self._is_spent
            self._review()
        ready = [job for job in self._jobs if not self._waits(job)]
        return self._job_sparing_another(ready) or min(ready, key=lambda job: job.clock, default=None)

    def _job_sparing_another(self, ready: list[_Job]) -> _Job | None:
        """A sure job that must run for some metric, and then gives all that a long one on as many inputs would."""
        waiting = [job for job in ready if job.state.credit and (job.offer.work or 0) > tuning.QUICK_WORK]
        if not waiting or self.goal.thresholds:
            return None
        hoped_for = {metric for job in ready if not job.is_sure for metric in job.sought}
        for job in ready:
            is_late = job.offer.work and job.work  # for the time limit, so it lets the others go on
            is_needed = job.is_sure and not is_late and not hoped_for.issuperset(job.sought)
            if is_needed and any(job.covers(other) for other in waiting):
                return job
        return None

    def _review(self) -> None:
        """Drops the jobs that have nothing left to find, or no effort to do it in."""
        self._open = self._open_at_root()
        if self.settings.status:
            shown = [metric for metric in self.settings.metrics if measured(metric) in self._open]
            self._shown = {metric: self.root.final_bounds(metric)[:2] for metric in shown}
        for job in self._jobs:
            sought = self._open_below(job.branch) if job.branch else self._sought_by(job.row, job.state)
            job.sought = [metric for metric in sought if job.branch or metric in job.metrics]
        idle = [job for job in self._jobs if not job.sought]
        self._jobs = [job for job in self._jobs if job.sought]
        for job in idle:
            self._ask_later_rows(job)
        if self._reviewed is None:  # the new jobs are yet to be reviewed
            return
        self._close_idle_parts()
        self._hasten_sole_ways()
        if self._is_spent and (stopped := [job for job in self._jobs if not self._outlasts_effort(job)]):
            for job in stopped:
                self.goal.obstacles.append((self._open, explain.effort_spent(self.settings)))
                self._end(job)

    def _hasten_sole_ways(self) -> None:
        """A sure job waits in the hope that others make it needless. They cannot, if it alone seeks some metric."""
        for job in self._jobs:
            if job.offer.work and not job.work and not job.branch and not self.goal.thresholds:
                others = {metric for other in self._jobs if other is not job for metric in other.sought}
                job.clock = job.clock if others.issuperset(job.sought) else min(job.clock, self._now)

    def _outlasts_effort(self, job: _Job) -> bool:
        if self.settings.effort is not None:
            return False
        if job.branch and job.branch.open:  # its part may yet finish, which renews the effort
            return True
        if job.row.is_last_resort and self._is_patient and self._grace_ends == inf:
            is_asked_for = self.settings.engine == job.row.name or self._effort > tuning.USUAL_EFFORT
            return is_asked_for or job.work <= tuning.LAST_RESORT_WORK
        return job.is_sure

    def _close_idle_parts(self) -> None:
        busy = {each for job in self._jobs for each in _line_of(job.state)}
        openers = {job.branch: job for job in self._jobs}
        for branch in self._branches:
            for part in [part for part in branch.open if part not in busy]:
                if opener := openers.get(branch):
                    opener.clock = min(opener.clock, self._now)  # it need wait no longer
                    self._note_part(is_finished=not self._open_in(part))
                branch.close(part)
                self._opened_at.pop(part, None)
        self._branches = [branch for branch in self._branches if branch.parent in busy]

    def _note_part(self, is_finished: bool) -> None:
        """Each part that is finished renews the effort, until one is not, since then the whole cannot be."""
        self._is_patient &= is_finished
        if self._is_patient:
            self._work = 0

    def _waits(self, job: _Job) -> bool:
        if not job.branch or not job.branch.open:
            return False
        return self._is_spent or len(job.branch.open) >= tuning.MOST_OPEN_PARTS

    def _run_slice(self, job: _Job) -> None:
        job.state.at_hand = job.sought
        self.took_turns |= bool(job.row.name) or job.state.problem.stage is not Stage.LISTED
        if self.settings.status:
            self.settings.status(Status(job.row.name or "reduction", self._shown))
        try:
            step = next(job.steps, None)
        except MemoryError:
            job.state.give_up(Declined("the memory ran out", "Lower --max-nodes"))
            step = None
        if step is None:
            self._end(job)
        elif isinstance(step, Split):
            self._branches.append(branch := Branch(job.state, step, job.sought))
            self._jobs.append(_Job(job.state, _OPENER, (), iter(()), job.clock, _OPENER.share, job.offer, branch))
            self._reviewed = None
        elif isinstance(step, Offer):
            job.offer = step
        else:
            self._work += 0 if job.offer.work or job.row.is_last_resort else step
            self._all_work += step
            job.work += step
            job.clock += 0 if job.holds_back else step / job.share
            self._reviewed = None if job.row.is_last_resort else self._reviewed
        if job.work >= job.offer.head_start:
            self._ask_later_rows(job)

    def _end(self, job: _Job) -> None:
        self._jobs.remove(job)
        self._reviewed = None
        self._ask_later_rows(job)

    def _ask_later_rows(self, job: _Job) -> None:
        if job.holds_back:
            job.holds_back = False
            self._enlist(job.state, after=job.row)

    def _open_parts(self, opener: _Job, branch: Branch) -> None:
        """Gives parts to the fast path, until one needs engines of its own."""
        settings, method = self._settings_for(opener.state), None
        quiet = settings._replace(progress=None)
        for part in islice(branch.parts, tuning.PARTS_PER_SLICE):
            is_whole, attempt = part.share == branch.split.share, Attempt([], tuple(opener.sought))
            if part.problem.stage is Stage.GIVEN:
                fast_path = FastPath(part.problem, attempt.unanswered, settings if is_whole else quiet, self.table)
                attempt = fast_path.measure(part.problem.miter.candidate, self.goal.budget.deadline)
            self._work += tuning.PART_WORK
            opener.clock += tuning.PART_WORK / opener.share
            if attempt.unanswered or is_whole:
                self._start(branch.open_part(part), attempt)
                opener.clock += tuning.PART_PATIENCE  # the next part waits until this one has had some time
                break
            branch.add_solved(part, attempt.answers)
            method = attempt.answers[0].method
            self._note_part(is_finished=True)
        if method:
            branch.report(method)
            if settings.progress:
                settings.progress(float(1 - branch.unopened_share / branch.split.share))
        opener.offer = Offer()  # only the first part is owed to an engine that is sure
        if not branch.unopened_share:
            self._end(opener)

    def _start(self, part: State, attempt: Attempt) -> None:
        """Takes what the fast path found, and enlists engines for the rest."""
        for found in attempt.answers:
            part.adopt(found)
        if self.settings.is_prescribed and attempt.unanswered:
            self.goal.obstacles.append((list(attempt.unanswered), explain.node_limit(self.settings)))
            self._work += self.settings.max_nodes
        if part.problem.is_reduced and part.branch:
            self._rebalance(part.branch.parent, part)
        self._enlist(part)
        self._reviewed = None

    def _rebalance(self, parent: State, reduced: State) -> None:
        """A reduced problem tells more of which engines will answer. A remainder outdoes all that seek no more."""
        for job in self._jobs:
            is_rival = job.state is parent or (job.state.problem.is_reduced and parent in _line_of(job.state))
            if job.branch or job.state.credit or not is_rival:
                continue
            if not reduced.credit:
                job.share = _share(job.row, reduced.problem)
            elif all(map(reduced.keeps, job.sought)):
                job.share = job.row.share / tuning.UNLIKELY_DIVISOR
