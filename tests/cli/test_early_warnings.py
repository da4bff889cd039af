"""A warning comes before the long work, and outlives a limit."""

import json

import pytest
from tools import start

import bddeval

HARD = "module m(input [31:0] a, b, output [63:0] p); assign p = $signed({a[31:4], 4'b0}) * $signed(b); endmodule"


@pytest.fixture(autouse=True)
def _files(folder):
    for name in ("one.v", "two.v"):
        (folder / name).write_text(HARD)


@pytest.mark.parametrize("command", ["mae exact:mul one.v", "eval exact:mul one.v", "eval exact:mul one.v two.v -j 2"])
def test_the_warning_comes_while_the_work_goes_on(command):
    """No engine can finish this, so a warning that waited for the result would come only with the limit."""
    with start(*command.split(), "--timeout", 120) as process:
        try:
            assert "--signed" in process.stderr.readline()
            assert process.poll() is None
        finally:
            process.kill()


@pytest.mark.parametrize("command", ["wce", "dist", "eval", "check --max mae=1 --format json"])
def test_the_warning_is_given_once_after_a_limit(command, cli):
    assert cli(f"{command} exact:mul one.v --max-nodes 1000 --engine bdd", code=3).stderr.count("use --signed") == 1


def test_a_row_without_bounds_keeps_its_warning(cli):
    row = json.loads(cli("eval exact:mul one.v -m wce --max-nodes 1000 --algo noabs --format json", code=3).stdout)
    assert "--signed" in row["warnings"][0]


def test_from_python():
    heard = []
    evaluator = bddeval.Evaluator("exact:mul", ["wce"], algo="noabs", max_nodes=1000, on_warning=heard.append)
    with pytest.raises(bddeval.LimitError) as caught:
        evaluator.evaluate(bddeval.load("one.v"))
    assert heard == caught.value.warnings
    assert "--signed" in heard[0]
