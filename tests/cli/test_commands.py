"""wce, mae, dist, inspect and generate, and how the command ends."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import pytest
from screens import on_terminal
from tools import CIRCUITS, COMMAND, EVERY_BACKEND, needs_backend, run, start, wait_until

from bddeval.cli import main

PAIR = CIRCUITS / "rca8u.v", CIRCUITS / "trunc8u.v"


def test_text(cli, folder):
    lines = cli("wce", *PAIR, "--algo", "noabs").stdout.splitlines()
    assert lines[0] == "WCE = 14, 2.74% of the output range"
    assert lines[1] == "at a=7 b=7: golden 14, candidate 0"
    assert [line.split()[0] for line in lines[2:7]] == ["phase", "loading", "subtracting", "calculating", "total"]
    assert all(line.isascii() and line.isprintable() for line in lines)
    assert not list(folder.iterdir())


def test_quiet_and_standard_input(cli):
    assert cli("mae -q exact:add -", input=(CIRCUITS / "loa8u.blif").read_bytes()).stdout == "2.875\n"


def test_json(cli):
    record = json.loads(cli("wce --format json --algo ones --backend python", *PAIR).stdout)
    facts = {"algo": "ones", "backend": "python", "signed": False, "inputs": 16, "outputs": 9, "notes": []}
    assert record.items() >= facts.items()
    assert record["metrics"] == {"wce": {"exact": "14", "value": 14.0, "percent": pytest.approx(1400 / 511)}}
    assert record["witness"] == {"inputs": {"a": "7", "b": "7"}, "golden": "14", "candidate": "0"}
    assert list(record["phases"]) == ["loading", "subtracting", "calculating"]
    assert all(list(phase) == ["seconds", "nodes"] for phase in record["phases"].values())


def test_csv(cli):
    (row,) = csv.DictReader(cli("mae --format csv", *PAIR).stdout.splitlines())
    assert (row["mae"], row["candidate"]) == ("7", str(PAIR[1]))


def test_numbers_past_a_float_stay_exact(cli):
    cli("generate trunc --bits 1100 --lower 1099 -o wide.cgp")
    metric = json.loads(cli("wce exact:add wide.cgp --format json").stdout)["metrics"]["wce"]
    assert (int(metric["exact"]), metric["value"]) == (2**1100 - 2, None)


@pytest.mark.parametrize("command", [[], *([name] for name in main.list_commands(None))], ids=str)
def test_help_has_examples(cli, command):
    assert "Examples:" in cli(" ".join([*command, "--help"])).stdout


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        ("wce exact:add absent.v", 2, "absent.v: cannot be read"),
        ("wce exact:add .", 2, "bddeval eval"),
        ("eval .", 2, "the golden must come first: a netlist, or arithmetic as in bddeval eval exact:add ."),
        ("check . --max wce=1", 2, "the golden must come first"),
        ("eval m.v", 2, "m.v is taken as the golden. Name the candidates after it"),
        ("inspect .", 2, "is a folder. Name a file.\n"),
        ("wce exact:pow m.v", 2, "exact:mul"),
        ("wce - -", 2, "only one"),
        ("wce exact:mul m.v --timeout nan", 2, "above 0"),
        ("wce exact:mul m.v -P N", 2, "NAME=VALUE"),
        ("wce exact:mul m.v --algo ones --max-nodes 100", 3, "every engine tries"),
        ("generate loa --bits 4 --window 2", 2, "--lower"),
        ("generate rca --bits 4 -o absent/x.v", 2, "cannot be written"),
    ],
)
def test_errors(cli, arguments, code, said):
    cli("generate mul --bits 6 -o m.v")
    result = cli(arguments, code=code)
    assert (result.stdout, said in result.stderr) == ("", True), result.stderr


def test_inspect(cli):
    text = cli("inspect", CIRCUITS / "parametric_loa.v", "-P", "WIDTH=6").stdout
    assert "top module parametric_loa" in text
    assert ["input", "a", "6", "a[5]", "a[0]"] in [line.split() for line in text.splitlines()]
    paired = cli("inspect", PAIR[0], CIRCUITS / "parametric_loa.v", "-P", "WIDTH=8").stdout
    assert paired.splitlines()[-1].split() == ["output", "y[8:0]", "cout,", "sum[7:0]"]


def test_dist(cli, folder):
    rows = list(csv.DictReader(cli("dist --format csv --plot d.svg", *PAIR).stdout.splitlines()))
    assert {int(row["low"]): Fraction(row["probability"]) for row in rows} == {
        -total: Fraction(8 - abs(total - 7), 64) for total in range(15)
    }
    assert "<svg" in (folder / "d.svg").read_text()
    assert "-8 to -1" in cli("dist --bins 3", *PAIR).stdout


def test_dist_counts_only_the_inputs_that_have_a_golden_value(cli, folder):
    (folder / "c.v").write_text("module m(input [1:0] a, b, output [1:0] y); assign y = a; endmodule")
    rows = csv.DictReader(cli("dist exact:a/b c.v --format csv").stdout.splitlines())
    errors = [a - a // b for a in range(4) for b in range(1, 4)]
    assert {int(row["low"]): int(row["count"]) for row in rows} == {error: errors.count(error) for error in errors}


def test_terminal_output_keeps_names_as_text(folder):
    (folder / "[red]x.v").write_text("module m(input \\[bold]\x1b[2J , output y); assign y = 0; endmodule")
    screen = on_terminal([*COMMAND, "inspect", "[red]x.v"], 200, TERM="xterm")
    assert screen.code == 0
    shown = screen.raw
    assert "[red]x.v" in shown
    assert "[bold]\\x1b[2J" in shown
    assert "──" in shown


@pytest.mark.parametrize("flags", [["-q"], ["--format", "json"]])
def test_plain_output_imports_nothing_heavy(flags):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); from bddeval.cli import main; main()"
    modules = run(sys.executable, "-c", script, "wce", *PAIR, *flags).splitlines()[-1].split()
    assert "bddeval.cli" in modules
    assert not {"rich", "matplotlib", "distributed"} & set(modules)


def cpu_seconds(pid):
    """Of a process and its children."""
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    fields = Path(f"/proc/{pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK") + sum(map(cpu_seconds, children))


@pytest.mark.parametrize(
    "method",
    [
        pytest.param(["--backend", *backend.values], marks=backend.marks, id=backend.values[0])
        for backend in EVERY_BACKEND
    ]
    + [pytest.param(["--engine", "sim"], marks=needs_backend("native"), id="sim")],
)
def test_interrupt(method, folder):
    (folder / "m.v").write_text("module m(input [19:0] a, b, output [39:0] y); assign y = b * a; endmodule")
    process = start("wce", "exact:mul", "m.v", *method)
    if sys.platform == "linux":
        wait_until(lambda: cpu_seconds(process.pid) > 1.5)
    else:
        time.sleep(3)
    process.send_signal(signal.SIGINT)
    assert (*process.communicate(timeout=60), process.returncode) == ("", "interrupted\n", 130)


def test_shell_completion():
    words = {"_BDDEVAL_COMPLETE": "bash_complete", "COMP_WORDS": "bddeval wce --algo n", "COMP_CWORD": "3"}
    done = subprocess.run(COMMAND, env=os.environ | words, capture_output=True, text=True)
    assert done.stdout == "plain,noabs\n"
