"""--version, and what an installation with no kernel says."""

import pytest
from tools import CIRCUITS, needs_backend

import bddeval
from bddeval import kernel
from bddeval.backends.registry import is_available
from bddeval.cli.missing_kernel import note_missing_kernel

NOTE = "without its C++ kernel"


@pytest.fixture
def no_kernel(monkeypatch):
    bddeval.evaluate("exact:add", bddeval.load(CIRCUITS / "loa16u.v"))  # some modules look for it as they are imported
    monkeypatch.setattr(kernel, "is_built", lambda: False)
    is_available.cache_clear()
    note_missing_kernel.cache_clear()
    yield
    is_available.cache_clear()


def details(result):
    return {name: value.strip() for name, _, value in (line.partition(":") for line in result.stderr.splitlines())}


def test_a_script_reads_the_version_as_released(cli):
    assert cli("--version").stdout == f"bddeval {bddeval.__version__}\n"


@needs_backend("native")
def test_the_version_lists_what_is_present(cli, monkeypatch):
    monkeypatch.setenv("BDDEVAL_SIMD", "portable")
    monkeypatch.setenv("PATH", "")
    found = details(cli("--version"))
    assert (found["kernel"], found["simulator"].split()[0]) == ("compiled", "portable")
    assert found["backends"].startswith("native, ")
    assert found["SAT solver"].startswith("CaDiCaL")
    assert found["programs"] == "none (not installed: Yosys, ABC, GHDL)"
    assert "note" not in found


def test_the_version_says_that_the_kernel_is_missing(cli, no_kernel):
    found = details(cli("--version"))
    assert found["kernel"] == "MISSING"
    assert "not installed: native" in found["backends"]
    assert NOTE in found["note"]
    assert not bddeval.installation().has_kernel


@pytest.mark.parametrize(
    ("line", "slow_from", "code", "notes"),
    [
        ("wce exact:add", 1e9, 0, 0),
        ("wce exact:add", -1, 0, 1),
        ("wce exact:add --algo ones --max-nodes 9", 1e9, 3, 1),
        ("eval exact:add --algo ones --max-nodes 9", 1e9, 3, 1),
        ("approximate --max wce=64 --generations 1 -o out.v", -1, 0, 1),
        ("approximate --max wce=64 --generations 1 -o out.v", 1e9, 0, 1),
    ],
)
def test_a_missing_kernel_is_noted_once_where_it_matters(cli, no_kernel, monkeypatch, line, slow_from, code, notes):
    monkeypatch.setattr("bddeval.cli.missing_kernel._SLOW_RUN", slow_from)
    assert cli(line, CIRCUITS / "loa16u.v", code=code).stderr.count(NOTE) == notes
