import os

import pytest
from both_readers import comparing
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import bddeval.circuit.frame  # noqa: F401  # it looks for the extension once, so before any test hides that
from bddeval.cli import early_warnings, main

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1500)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("BDDEVAL_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"BDDEVAL_NO_SKIPS is set: {report.longrepr[-1]}"
    return report


@pytest.fixture(autouse=True)
def read_natively():
    """Every input of every test that a native reader takes must equal what the general reader makes of it."""
    with comparing() as taken:
        yield taken


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder, monkeypatch):
    """Runs a command line in this process, and checks its exit code."""
    monkeypatch.setenv("BDDEVAL_DEBUG", "1")
    monkeypatch.setattr(early_warnings, "LONG_WORK", 3600)  # or a loaded machine would change the order of messages

    def run(*arguments, code=0, input=None):
        words = arguments[0].split() + [str(argument) for argument in arguments[1:]]
        result = CliRunner().invoke(main, words, input=input, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run
