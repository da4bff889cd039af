"""Runs a task on many jobs, in worker processes, and yields the results in the jobs' order.

What workers need is imported only when they start, since most runs are over before that.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from time import perf_counter
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from bddeval.errors import WorkerError
from bddeval.support.machine import cores

if TYPE_CHECKING:
    from bddeval.support.worker import Worker

JobType = TypeVar("JobType", contravariant=True)
Outcome = TypeVar("Outcome", covariant=True)

Listener = Callable[[Any], None]

_WORTH_PROCESSES = 0.25  # seconds; starting one takes about a tenth
_BATCH_SECONDS, _LARGEST_BATCH = 0.03, 64
_JOBS_AHEAD = 512  # for each worker, while an earlier job is still running

_of_this_thread = threading.local()


class Task(Protocol[JobType, Outcome]):
    """It is pickled once, and each worker keeps its copy between jobs."""

    threads: int

    def run(self, job: JobType) -> Outcome: ...

    def lost(self, job: JobType, error: WorkerError) -> Outcome:
        """The outcome of a job whose worker died."""


def run_batch(pickled_task: bytes, jobs: Sequence[Any]) -> tuple[list[Any], float]:
    import pickle

    if getattr(_of_this_thread, "pickled", None) != pickled_task:
        _of_this_thread.task, _of_this_thread.pickled = pickle.loads(pickled_task), pickled_task
    start = perf_counter()
    return [_of_this_thread.task.run(job) for job in jobs], perf_counter() - start


def next_batch_size(size: int, seconds: float) -> int:
    """Quick jobs travel in batches, so that the messages cost little beside them."""
    return max(1, min(2 * size, int(size * _BATCH_SECONDS / max(seconds, 1e-9)), _LARGEST_BATCH))


def run_all(
    task: Task[JobType, Outcome],
    jobs: Iterator[JobType],
    processes: int | None,
    quick: bool = True,
    hear: Listener = lambda message: None,
) -> Iterator[Outcome]:
    """With `processes` of None, uses every core once the work, which may be `quick`, proves to be enough.

    `hear` gets what a worker tells in the middle of a job.
    """
    count, start = processes or cores(), perf_counter()
    while count == 1 or (processes is None and quick and perf_counter() - start < _WORTH_PROCESSES):
        job = next(jobs, None)
        if job is None:
            return
        yield task.run(job)
    first = list(islice(jobs, count))
    if processes is None and len(first) < 2:
        yield from map(task.run, first)
    elif first:
        task.threads = max(1, task.threads // len(first))
        yield from _Pool(task, chain(first, jobs), len(first), hear).outcomes()


class _Pool(Generic[JobType, Outcome]):
    def __init__(self, task: Task[JobType, Outcome], jobs: Iterator[JobType], count: int, hear: Listener) -> None:
        import pickle

        self.task, self.pickled, self.count = task, pickle.dumps(task), count
        self.hear = hear
        self.jobs = enumerate(jobs)
        self.suspects: deque[tuple[int, JobType]] = deque()  # of a batch whose worker died; each is tried alone
        self.idle: list[Worker] = []
        self.busy: dict[Worker, list[tuple[int, JobType]]] = {}
        self.finished: dict[int, Outcome] = {}
        self.batch_size = 1

    def outcomes(self) -> Iterator[Outcome]:
        from multiprocessing.connection import wait

        position = 0
        try:
            while self._deal() or self.finished:
                while position in self.finished:
                    yield self.finished.pop(position)
                    position += 1
                ready = wait([worker.connection for worker in self.busy]) if self.busy else []
                for worker in [worker for worker in self.busy if worker.connection in ready]:
                    self._collect(worker)
        finally:
            for worker in (*self.idle, *self.busy):
                worker.kill()

    def _deal(self) -> bool:
        from bddeval.support.worker import Worker

        while len(self.busy) < self.count and (self.suspects or len(self.finished) < _JOBS_AHEAD * self.count):
            batch = [self.suspects.popleft()] if self.suspects else list(islice(self.jobs, self.batch_size))
            if not batch:
                break
            self.idle = [worker for worker in self.idle if worker.alive]
            worker = self.idle.pop() if self.idle else Worker()
            self.busy[worker] = batch
            try:
                worker.submit(run_batch, self.pickled, [job for _, job in batch])
            except WorkerError as error:
                self._lose(self.busy.pop(worker), error)
        return bool(self.busy)

    def _collect(self, worker: "Worker") -> None:
        try:
            if (message := worker.message()) is not None:
                return self.hear(message)
            outcomes, seconds = worker.result()
        except WorkerError as error:
            return self._lose(self.busy.pop(worker), error)
        batch = self.busy.pop(worker)
        self.finished.update(zip((position for position, _ in batch), outcomes, strict=True))
        self.batch_size = next_batch_size(len(batch), seconds)
        self.idle.append(worker)

    def _lose(self, batch: list[tuple[int, JobType]], error: WorkerError) -> None:
        if len(batch) > 1:
            self.suspects += batch
        else:
            self.finished[batch[0][0]] = self.task.lost(batch[0][1], error)
