"""--sweep gives the rows that -P and --tie would give one at a time."""

import csv
import io
import json
import pickle
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
from tools import CIRCUITS, DATA, needs

import bddeval

# The low K bits of a are dropped, and `mode` more than those.
DESIGN = """module cut #(parameter W = 6, K = 1)(input [W-1:0] a, b, input [1:0] mode, output [W:0] y);
  assign y = (a >> K + mode << K + mode) + b;
endmodule"""
EXACT = "module add #(parameter W = 6)(input [W-1:0] a, b, output [W:0] y); assign y = a + b; endmodule"


@pytest.fixture(autouse=True)
def files(folder):
    Path("cut.v").write_text(DESIGN)
    Path("add.v").write_text(EXACT)
    shutil.copy(CIRCUITS / "parametric_loa.v", "loa.v")
    shutil.copy(CIRCUITS / "trunc8u.v", "trunc.v")


def records(text):
    return [json.loads(line) for line in text.splitlines()]


def wces(text):
    return {row["candidate"]: row["metrics"]["wce"]["exact"] for row in records(text)}


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_row_is_that_of_its_own_command(cli, jobs):
    rows = records(cli(f"eval exact:add cut.v --sweep K=0,2 --sweep mode=0..2 --format json -j {jobs}").stdout)
    settings = [(k, mode) for k in (0, 2) for mode in range(3)]
    assert [row["candidate"] for row in rows] == [f"cut.v@K={k},mode={mode}" for k, mode in settings]
    for row, (k, mode) in zip(rows, settings, strict=True):
        alone = json.loads(cli(f"eval exact:add cut.v -P K={k} --tie mode={mode} --format json").stdout)
        assert row["metrics"]["wce"]["exact"] == str(2 ** (k + mode) - 1)
        assert row["setting"] == {"K": str(k), "mode": str(mode)}
        assert [row[key] for key in ("metrics", "question", "digest")] == [
            alone[key] for key in ("metrics", "question", "digest")
        ]


def test_a_design_gets_only_the_names_that_it_has(cli):
    found = cli(
        "eval exact:add trunc.v loa.v cut.v --sweep LOWER=2..6:4 --sweep mode[0]=1 --sweep mode[1]=0 --format json"
    )
    assert wces(found.stdout) == {
        "trunc.v": "14",
        "loa.v@LOWER=2": "2",
        "loa.v@LOWER=6": "32",
        "cut.v@mode[0]=1,mode[1]=0": "3",
    }


def test_a_width_is_set_on_both_sides(cli):
    done = cli("eval add.v cut.v --sweep W=4,9 --tie mode=1 --format json --strict")
    assert [(row["inputs"], row["metrics"]["wce"]["exact"]) for row in records(done.stdout)] == [(8, "3"), (18, "3")]
    assert "add.v: --sweep sets its W too" in done.stderr


def test_a_design_as_its_own_golden(cli):
    command = "eval cut.v cut.v --sweep K=1,2 --tie mode=0 --format json"
    assert "compared with itself. Give an exact: golden, or hold it" in cli(command).stderr
    assert list(wces(cli(command, "--golden-param", "K=0", "--strict").stdout).values()) == ["1", "3"]
    assert "compared with itself" in cli("wce cut.v cut.v --sweep mode=0,1 --strict", code=2).stderr


def test_a_bad_value_costs_only_its_row(cli):
    rows = records(cli("eval exact:add cut.v --sweep mode=4,1 --format json", code=2).stdout)
    assert [(row["setting"], "error" in row) for row in rows] == [({"mode": "4"}, True), ({"mode": "1"}, False)]
    rows = records(cli("eval exact:add loa.v --sweep LOWER=0,3,40 --format json", code=2).stdout)
    assert ["error" in row for row in rows] == [True, False, True]


def test_a_design_that_its_defaults_cannot_build(cli):
    Path("loa.v").write_text(Path("loa.v").read_text().replace("LOWER = 4", "LOWER = 0"))
    assert cli("eval exact:add loa.v --sweep LOWER=1,3 -m wce -q").stdout == "1\n4\n"


def test_a_parameter_never_holds_an_operand_of_its_name(cli):
    Path("block.v").write_text(DESIGN.replace("K", "B").replace("input [1:0] mode, ", "").replace(" + mode", ""))
    assert list(wces(cli("eval exact:add block.v trunc.v --sweep B=2 --format json").stdout)) == [
        "block.v@B=2",
        "trunc.v",
    ]
    Path("upper.v").write_text("module m(input [5:0] A, B, output [6:0] O); assign O = A + B; endmodule")
    refusal = cli("eval exact:add block.v upper.v --sweep B=2", code=2).stderr
    assert "is a parameter of block.v, and an input of upper.v" in refusal


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--sweep k=1,2", "--sweep k names no parameter and no input. The choices are W, K, a, b, mode."),
        ("missing.v --sweep X=1", "Or it is in a file that was not read: missing.v"),
        ("--sweep K", "write it as K=2,4,6"),
        ("--sweep K=1,,2", "needs values"),
        ("--sweep K=3..1", "write a range upwards"),
        ("--sweep K=1..3:0", "write a range upwards"),
        ("--sweep K=1,2,mode=1", "Give each name its own --sweep"),
        ("--sweep K=0..99999999999", "limit of 10,000 settings"),
        ("--sweep K=0..200 --sweep W=1..200", "limit of 10,000 settings"),
        ("--sweep K=1 --sweep K=2", "gives K two values"),
        ("--sweep K=1,2 -P K=3", "-P and --sweep both set K"),
        ("--sweep mode=1,2 --tie mode=3", "--tie and --sweep both set mode"),
        ("--sweep mode=1,fast", "must be a whole number"),
    ],
)
def test_refusals(cli, options, message):
    done = cli(f"eval exact:add cut.v {options}", code=2)
    assert message in done.stderr
    assert not done.stdout


def test_csv_has_a_column_for_each_name(cli):
    text = cli("eval exact:add loa.v trunc.v --sweep LOWER=2 --sweep b=-1 --format csv").stdout
    cells = [(row["candidate"], row["sweep_LOWER"], row["sweep_b"]) for row in csv.DictReader(io.StringIO(text))]
    assert cells == [("loa.v@LOWER=2,b=-1", "2", "-1"), ("trunc.v@b=-1", "", "-1")]


def test_sorting_and_the_front(cli):
    sweep = "eval exact:add cut.v --sweep K=0..1 --sweep mode=0..1 --format json"
    assert list(wces(cli(sweep, "--sort", "-wce").stdout).values()) == ["3", "1", "1", "0"]
    front = wces(cli("eval exact:add loa.v --sweep LOWER=1..3 --sweep b=0,1 --pareto wce,area --format json").stdout)
    assert front == {"loa.v@LOWER=3,b=0": "0"}  # an OR with 0 is never wrong


@pytest.mark.parametrize("name", ["rows.csv", "rows.jsonl"])
def test_resuming(cli, name):
    def resume(values, code=0):
        return cli(f"eval exact:add cut.v --sweep K=0,1 --sweep mode={values} -o {name} --resume --strict", code=code)

    resume("0,1")
    before = Path(name).read_text()
    resume("0..2")
    assert Path(name).read_text().startswith(before)  # the times in a row would differ if it were measured again
    assert (
        resume("2").stderr == f"note: {name} keeps 4 rows of circuits that this run did not name\n{name} has 6 rows\n"
    )
    resume("2,7", code=2)
    assert resume("0..2").stderr == f"{name} has 6 rows\n"
    Path("cut.v").write_text(DESIGN.replace("+ b", "+ b + 1"))
    resume("0..2")
    assert set(Path(name).read_text().splitlines()[1:]).isdisjoint(before.splitlines())


def test_rows_of_another_question_are_not_taken_for_a_setting(cli):
    cli("eval exact:add cut.v --sweep mode=0,1 -o rows.jsonl")
    done = cli("eval exact:add cut.v --sweep mode=1 --tie b=3 -o rows.jsonl --resume")
    assert "may answer another question. Name them too: cut.v@mode=0" in done.stderr


def test_a_baseline(cli):
    check = "check exact:add cut.v trunc.v --baseline base.json --strict --sweep"
    cli(check, "mode=0..2", "--update")
    assert list(json.loads(Path("base.json").read_text())["circuits"])[:2] == ["cut.v@mode=0", "cut.v@mode=1"]
    assert "4 passed" in cli(check, "mode=0..2").stderr
    assert "FAIL  cut.v@mode=2\n      missing" in cli(check, "mode=0..1", code=1).stdout
    cli("check exact:add trunc.v --baseline base.json --update")  # the file is still there, so its entries stay
    Path("cut.v").write_text(DESIGN.replace("K = 1", "K = 2"))
    assert "cut.v@mode=1\n      worse: mae from 1.5 to 3.5" in cli(check, "mode=0..2", code=1).stdout


def test_a_header_claims_nothing_of_other_settings(cli):
    done = cli("check exact:add loa.v --claims --sweep LOWER=6")
    assert "not checked: WCE (of another setting)" in done.stdout


def test_the_commands_on_one_pair(cli):
    sweep = ["--sweep", "mode=0,2"]
    assert cli("wce exact:add cut.v -q", *sweep).stdout == "1\n7\n"
    assert cli("mae exact:add - -q --sweep K=2,3 --tie mode=0", input=DESIGN).stdout == "1.5\n3.5\n"
    assert "mode=2: WCE = 7" in cli("wce exact:add cut.v", *sweep).stdout
    bins = list(csv.DictReader(io.StringIO(cli("dist exact:add cut.v --format csv", *sweep).stdout)))
    assert [row["sweep_mode"] for row in bins] == ["0"] * 2 + ["2"] * 8
    first, second = records(cli("locate exact:add cut.v --format json", *sweep).stdout)
    assert (first["setting"], first["bits"][1]["exact"], second["bits"][1]["exact"]) == ({"mode": "0"}, "1/4", "1/2")
    assert "--plot draws one setting" in cli("dist exact:add cut.v --plot d.png", *sweep, code=2).stderr


def test_the_api():
    sweep = {"K": range(2), "mode": "1..2"}
    results = bddeval.evaluate("exact:add", bddeval.load("cut.v"), "wce", sweep=sweep)
    rows = list(bddeval.evaluate_files("exact:add", "cut.v", "wce", sweep=sweep))
    assert [each.metrics["wce"] for each in results] == [each.metrics["wce"] for each in rows] == [1, 3, 3, 7]
    assert pickle.loads(pickle.dumps(results[1])).setting == rows[1].setting == {"K": "0", "mode": "2"}
    assert [result.fingerprint for result in results] == [row.record["question"] for row in rows]
    bins = bddeval.distribution("exact:add", bddeval.load("cut.v"), sweep={"mode": 0})
    assert bins == {"cut.v@mode=0": [(-1, -1, Fraction(1, 2)), (0, 0, Fraction(1, 2))]}
    with pytest.raises(bddeval.UsageError, match="names no parameter"):
        bddeval.evaluate("exact:add", bddeval.load("cut.v"), sweep={"X": 1})
    with pytest.raises(bddeval.UsageError, match="only evaluate and distribution"):
        bddeval.error_map("exact:add", bddeval.load("cut.v"), sweep={"mode": 1})


@needs("ghdl")
def test_a_generic_of_vhdl(cli):
    Path("cut.vhd").write_text(
        """library ieee; use ieee.numeric_std.all;
        entity cut is generic (k : natural := 1); port (a, b : in unsigned(5 downto 0); y : out unsigned(6 downto 0));
        end; architecture rtl of cut is begin y <= resize(shift_left(shift_right(a, k), k), 7) + b; end;"""
    )
    assert cli("eval exact:add cut.vhd --sweep k=2,3 -m wce -q").stdout == "3\n7\n"


@needs("yosys")
def test_through_yosys(cli):
    assert cli("eval exact:add cut.v --frontend yosys --sweep K=2 --sweep mode=0,1 -m wce -q").stdout == "3\n7\n"


def test_stored_rows_and_baselines_with_settings_open_whole(cli):
    question = "exact:add loa.v gen:trunc --sweep LOWER=2,3 --sweep b=1 --strict"
    for name in ("results-1-sweep.csv", "results-1-sweep.jsonl"):
        shutil.copy(DATA / name, name)
        cli(f"eval {question} --resume -o {name}")
        assert Path(name).read_text() == (DATA / name).read_text()
    shutil.copy(DATA / "baseline-2-sweep.json", "base.json")
    assert cli(f"check {question} --baseline base.json").stdout.splitlines() == [
        "PASS  loa.v@LOWER=2,b=1",
        "PASS  loa.v@LOWER=3,b=1",
        "PASS  gen:trunc@bits=12,lower=6,b=1",
    ]
