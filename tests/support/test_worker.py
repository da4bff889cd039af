"""Workers live as long as the process that started them, and no longer."""

import subprocess
import sys
from pathlib import Path
from threading import Thread

import pytest
from tools import CIRCUITS, wait_until

import bddeval
from bddeval.support.worker import Worker


def test_workers_outlive_the_thread_that_started_them():
    rows, first = bddeval.evaluate_files("exact:add", [CIRCUITS / "loa16u.v"] * 60, ["wce"], jobs=2), []
    thread = Thread(target=lambda: first.extend(next(rows) for _ in range(2)))
    thread.start()
    thread.join()
    assert [row.error or row.metrics["wce"] for row in (*first, *rows)] == [32] * 60


def test_an_idle_worker_outlives_that_thread_too():
    workers = []

    def start():
        workers.append(Worker())
        workers[0].submit(abs, -1)
        workers[0].result()

    thread = Thread(target=start)
    thread.start()
    thread.join()
    wait_until(lambda: not Path(f"/proc/self/task/{thread.native_id}").exists())
    workers[0].submit(abs, -2)
    assert workers[0].result() == 2


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a process on SIGIO")
def test_a_busy_worker_dies_with_its_parent():
    script = """if 1:
        import time; from bddeval.support.worker import Worker
        worker = Worker(); worker.submit(abs, 0); worker.result(); worker.submit(time.sleep, 1000)
        print(worker.process.pid, flush=True); time.sleep(1000)"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        status = Path(f"/proc/{int(parent.stdout.readline())}/status")
        assert "zombie" not in status.read_text()
        parent.kill()

    def is_dead():
        try:
            return "zombie" in status.read_text()
        except OSError:
            return True

    wait_until(is_dead)
