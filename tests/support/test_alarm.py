"""A time limit ends in its own error, wherever it falls."""

import importlib
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from tools import CIRCUITS

from bddeval.errors import TimeLimitError
from bddeval.support.alarm import alarm


def in_this_thread(work):
    return work()


def in_another_thread(work):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


def forever():
    while True:
        pass


@pytest.mark.parametrize("run", [in_this_thread, in_another_thread])
def test_a_limit_that_falls_as_the_work_starts_or_ends(run):
    def work():
        for microseconds in range(1, 100):
            try:
                with alarm(microseconds / 1e6, "counting"):
                    sum(range(300))
            except TimeLimitError as error:
                assert "while counting" in str(error)
        with alarm(1e-9, "spinning"):
            forever()

    handler = signal.getsignal(signal.SIGALRM)
    with pytest.raises(TimeLimitError, match="while spinning"):
        run(work)
    assert signal.getsignal(signal.SIGALRM) == handler
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_an_import_is_not_cut_short(folder, monkeypatch):
    (folder / "slow_module.py").write_text("import signal\nsignal.raise_signal(signal.SIGALRM)\nWHOLE = True\n")
    monkeypatch.syspath_prepend(folder)
    with pytest.raises(TimeLimitError), alarm(1e6, "importing"):
        importlib.import_module("slow_module")
        forever()
    assert sys.modules.pop("slow_module").WHOLE


def test_an_exception_that_is_wrapped_on_its_way():
    with pytest.raises(TimeLimitError), alarm(1e-3, "spinning"):
        try:
            forever()
        except BaseException as error:
            raise RuntimeError from error


@pytest.mark.parametrize("command", ["wce", "check --max wce=99"])
def test_commands_end_with_the_code_of_a_limit(cli, command):
    assert "time limit" in cli(command, "exact:add", CIRCUITS / "parametric_loa.v", "--timeout", "1e-9", code=3).output
