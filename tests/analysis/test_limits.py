"""What a run still tells when it meets a limit, and gates that ask only whether a limit is broken."""

import csv
import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest
from tools import heed_interrupts, with_enough_time

import bddeval

# The algebra leaves its error as a polynomial with both signs, whose magnitude nothing can count.
HARD = "module m(input [23:0] a, b, output [47:0] y); assign y = {a[23:16], 16'h8000} * b; endmodule"
# It errs only where the operands are the two prime factors of a number, so no machine is fast enough to end early.
FACTORING = f"""module m(input [31:0] a, b, output [63:0] y);
  wire [63:0] p = a * b; assign y = p + (p == 64'd{2860486313 * 3367900313});
endmodule"""
WCE = 2**15 * (2**24 - 1)


@pytest.fixture
def hard(folder):
    (folder / "hard.v").write_text(HARD)
    (folder / "factoring.v").write_text(FACTORING)
    bddeval.save(bddeval.generate("cmul", 24, lower=30), "harder.v")


def test_the_error_has_what_was_finished():
    with pytest.raises(bddeval.NodeLimitError, match=f"--estimate.*wce = {WCE}; mhd is from 0.") as caught:
        bddeval.evaluate("exact:mul", bddeval.loads(HARD), ["mhd", "wce"], max_nodes=20_000)
    assert caught.value.partial.metrics == {"wce": WCE}
    assert list(caught.value.partial.intervals) == ["mhd"]
    assert caught.value.partial.witness


def test_rows_keep_what_was_finished(cli, hard):
    command = "eval exact:mul hard.v -m wce,mhd --max-nodes 20000"
    record = json.loads(cli(f"{command} --format json -j 2", code=3).stdout)
    assert record["metrics"]["wce"]["exact"] == str(WCE)
    assert 0 < Fraction(record["bounds"]["mhd"]["low"]) < 1 < Fraction(record["bounds"]["mhd"]["high"])
    assert "mhd" not in record["metrics"]
    (row,) = csv.DictReader(cli(f"{command} --format csv", code=3).stdout.splitlines())
    assert (row["wce"], row["mhd"], row["version"]) == (str(WCE), "", "1")
    assert "--estimate" in row["error"]
    assert cli(f"{command} -q", code=3).stdout.split() == [str(WCE), "error"]


@pytest.mark.parametrize("options", ["", "--engine sat", "--engine algebra", "--engine bdd", "--algo noabs"])
def test_the_time_limit_holds_in_each_engine(cli, hard, options):
    def check(seconds):
        said = cli(f"wce exact:mul factoring.v --timeout {seconds} {options}", code=3).stderr
        assert f"time limit of {seconds} s" in said
        assert "Proven so far: wce is from" in said
        assert "--estimate" in said

    with_enough_time(check)


def test_the_node_limit_holds_in_the_solver(cli, hard):
    assert "the SAT solver used up" in cli("wce exact:mul harder.v --engine sat --max-nodes 9999", code=3).stderr


def test_a_gate_needs_no_exact_value(cli, hard):
    command = "check exact:mul harder.v --max-nodes 20000"
    cli(f"{command} --max wce=0.1% --max mae=0.1%")
    assert "wce is at least" in cli(f"{command} --max wce=1000", code=1).stdout
    record = json.loads(cli(f"{command} --max wce=0.1% --format json").stdout)
    assert (record["status"], list(record["metrics"]["wce"])) == ("pass", ["low", "high"])
    cli(f"{command} --max wce=0.1% --baseline b.json --update", code=3)


def test_a_gate_fails_on_one_metric_while_another_is_out_of_reach(cli, hard):
    cli("check exact:mul hard.v --max-nodes 20000 --max mhd=9 --max wce=1000", code=1)
    cli("check exact:mul hard.v --max-nodes 20000 --max mhd=9 --max wce=1%", code=3)


@pytest.mark.parametrize("limit", [2**11, 2**11 - 1])
def test_sat_decides_at_the_edge(cli, limit):
    cli("generate loa --bits 64 --lower 12 -o loa.v")
    cli(f"check exact:add loa.v --engine sat --max wce={limit}", code=int(limit < 2**11))


def test_json_of_a_gate_still_has_the_exact_value(cli):
    cli("generate tmul --bits 16 --lower 4 -o t.v")
    record = json.loads(cli("check exact:mul t.v --max wce=1 --format json", code=1).stdout)
    assert record["metrics"]["wce"]["exact"] == "49"


@pytest.mark.parametrize(("command", "engine"), [("wce", "sat"), ("eval -m wce", "bdd")])
def test_a_terminal_shows_the_bounds_and_takes_ctrl_c(hard, command, engine):
    ours, theirs = pty.openpty()
    arguments = [sys.executable, "-m", "bddeval", *command.split(), "exact:mul", "factoring.v", "--engine", engine]
    child = subprocess.Popen(
        [*arguments, "--timeout", "600"], stderr=theirs, env=os.environ | {"TERM": "xterm"}, preexec_fn=heed_interrupts
    )
    os.close(theirs)
    shown = b""
    while f"{engine}: wce from".encode() not in shown:
        shown += os.read(ours, 4096)
    child.send_signal(signal.SIGINT)
    with suppress(OSError):
        while data := os.read(ours, 4096):
            shown += data
    assert child.wait() == 130
    assert b"interrupted" in shown


def test_words_that_were_finished_are_kept():
    text = "module m(input [23:0] a, b, output [3:0] x, output [47:0] y); assign x = {}, y = {} * b; endmodule"
    golden, candidate = (bddeval.loads(text.format(*parts)) for parts in (("a", "a"), ("a | 1", "(a | 1)")))
    with pytest.raises(bddeval.LimitError, match=r"for x: mhd = 0.5. Proven so far for y") as caught:
        bddeval.evaluate(golden, candidate, ["mhd"], each_word=True, max_nodes=20_000)
    assert [result.word for result in caught.value.finished] == ["x"]


def test_a_worst_case_settles_the_limit_of_its_mean(cli):
    text = "module m(input [23:0] a, b, output [47:0] y); wire [47:0] p = a * b; assign y = {}; endmodule"
    Path("g.v").write_text(text.format("p"))
    Path("c.v").write_text(text.format("p[47] ? p - p[30] : p"))
    cli("check g.v c.v --max mae=1 --max-nodes 2000000")


def test_the_time_limit_is_stated_as_it_was_given(cli, hard):
    assert "time limit of 1.2345 s" in cli("wce exact:mul factoring.v --timeout 1.2345", code=3).stderr
