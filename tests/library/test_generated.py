"""Candidates such as gen:loa give the rows of the files that generate would write."""

import json
import shutil
from pathlib import Path

import pytest
from tools import CIRCUITS

import bddeval
from bddeval.generators.kinds import KINDS

# Ports of its own, a mode, and a result whose low bit is left out.
ODD = """module odd(input clk, input [5:0] x, z, input [1:0] level, output [5:0] top);
  assign top = ({1'b0, x >> level << level} + z) >> 1;
endmodule"""


@pytest.fixture(autouse=True)
def files(folder):
    shutil.copy(CIRCUITS / "parametric_loa.v", "loa.v")
    Path("odd.v").write_text(ODD)


@pytest.fixture
def rows(cli):
    def run(arguments, *more, **settings):
        lines = cli(f"eval {arguments} --format json", *more, **settings).stdout.splitlines()
        return {row["candidate"]: row for row in map(json.loads, lines)}

    return run


def value(row, metric="wce"):
    return row["metrics"][metric]["exact"]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_its_file_and_its_name_can_be_given_again(cli, rows, kind):
    shape = "--type e4m3" if KINDS[kind].is_float else "--bits 6"
    question = f"exact:{KINDS[kind].golden} {shape if KINDS[kind].is_float else ''}"
    cli(f"generate {kind} {shape} -o made.v")
    (_, written), (name, generated) = rows(f"{question} made.v gen:{kind}").items()
    assert generated["metrics"] == written["metrics"]
    assert rows(f"{question} {name}")[name]["digest"] == generated["digest"]


def test_it_takes_each_width_and_sign_of_the_other_candidates(rows):
    found = rows("exact:add gen:trunc loa.v --sweep WIDTH=8,10 -j 2", CIRCUITS / "rca8u.v", CIRCUITS / "loa8s.v")
    assert list(found)[:3] == [
        "gen:trunc@bits=8,lower=4",
        "gen:trunc@bits=10,lower=5",
        "gen:trunc@bits=8,lower=4,signed=1",
    ]
    assert [(value(row), row["signed"]) for row in found.values()][:3] == [("30", False), ("62", False), ("30", True)]
    assert "gen:trunc@bits=10,lower=5: it has the operands of loa.v" in found["gen:trunc@bits=10,lower=5"]["notes"]


def test_it_takes_the_width_of_a_golden_netlist(rows):
    Path("add.v").write_text(
        "module add #(parameter W = 6)(input [W-1:0] p, q, output [W:0] s); assign s = p + q; endmodule"
    )
    assert list(rows("add.v gen:loa")) == ["gen:loa@bits=6,lower=3"]
    found = rows("add.v gen:trunc@lower=2 --sweep W=4,9 --sweep q=0 --strict")
    assert {name: value(row) for name, row in found.items()} == {
        "gen:trunc@bits=4,lower=2,W=4,q=0": "3",
        "gen:trunc@bits=9,lower=2,W=9,q=0": "3",
    }


def test_a_sweep_sets_the_parameters_that_its_name_leaves_open(rows):
    found = rows("exact:add gen:loa gen:trunc@lower=1 gen:rca gen:loa@lower=2 --bits 8 --sweep lower=2,3")
    assert {name: value(row) for name, row in found.items()} == {
        "gen:loa@bits=8,lower=2": "2",
        "gen:loa@bits=8,lower=3": "4",
        "gen:trunc@bits=8,lower=1": "2",
        "gen:rca@bits=8": "0",
    }
    found = rows("exact:mul gen:mitchell --signed --sweep bits=3,4")
    assert list(found) == ["gen:mitchell@bits=3,fraction=2,signed=1", "gen:mitchell@bits=4,fraction=3,signed=1"]


def test_options_for_other_ports_pass_it_by_but_those_for_operands_hold(rows):
    options = "--top odd --tie level=1 --tie z=0 --value top<<1 --where x<3 --strict"
    _, baseline = rows(f"exact:add odd.v gen:trunc {options}").values()
    assert (value(baseline), value(baseline, "mae")) == ("2", "1")
    assert any("without --value, --tie level," in note for note in baseline["notes"])
    assert list(rows("exact:add loa.v gen:loa -P WIDTH=6"))[1] == "gen:loa@bits=6,lower=3"


def test_a_tie_of_an_operand_is_never_left_out(rows):
    Path("add.v").write_text("module add(input [5:0] p, q, output [6:0] s); assign s = p + q; endmodule")
    own, baseline = rows("add.v odd.v gen:loa --tie level=0,z=1 --value top<<1", code=2).values()
    assert value(own) == "1"
    assert "--tie z names no input" in baseline["error"]


def test_fixed_point_makes_it_signed(rows):
    found = rows("exact:mul gen:mul --bits 4 --type q2.2 --type y=q4.4 --strict")
    assert value(found["gen:mul@bits=4,signed=1"]) == "0"


def test_a_value_out_of_range_costs_only_its_row(rows):
    good, bad = rows("exact:add gen:loa --bits 4 --sweep lower=4,5", code=2).values()
    assert (value(good), bad["error"]) == ("8", "lower must be from 0 to 4.")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("exact:add gen:loa", "gen:loa needs a width. Give it one, as in --bits 8."),
        ("exact:add gen:lao --bits 8", "there is no design gen:lao. Write it as"),
        ("exact:mul gen:loa --bits 8", "the golden of gen:loa is exact:add. For exact:mul there are mul, wallace"),
        ("exact:add gen:loa@window=3 --bits 8", "loa takes each of bits, signed, lower once"),
        ("exact:add gen:loa@lower=x --bits 8", "takes a whole number for lower, not 'x'"),
        ("exact:add gen:loa@lower=2 --bits 8 --sweep lower=1,3", "--sweep lower names no parameter"),
        ("exact:add gen:fadd", "needs a floating-point format"),
        ("exact:add loa.v --bits 8", "--bits is the width of designs such as gen:loa"),
        ("exact:add missing.v gen:loa", "missing.v"),
        ("exact:add loa", "For the design that bddeval generates, write gen:loa"),
        ("gen:rca loa.v", "gen:rca can only be a candidate"),
    ],
)
def test_refusals(cli, arguments, message):
    assert message in cli(f"eval {arguments}", code=2).stderr


def test_a_file_of_that_name_goes_first(rows):
    shutil.copy("loa.v", "gen:loa")
    assert value(rows("exact:add gen:loa")["gen:loa"]) == "8"


def test_a_list_on_standard_input(rows):
    assert list(rows("exact:add", input="gen:loa\nloa.v\n")) == ["gen:loa@bits=12,lower=6", "loa.v"]


def test_resuming_and_a_baseline(cli):
    command = "exact:add odd.v gen:loa --sweep level=0,1 --value top<<1 --strict"
    cli(f"eval {command} -o rows.csv")
    before = Path("rows.csv").read_text()
    cli(f"eval {command} -o rows.csv --resume")
    assert Path("rows.csv").read_text() == before
    Path("ci").mkdir()
    cli(f"check {command} --baseline ci/base.json --update")
    cli(f"check {command.replace('gen:loa', '')} --baseline ci/base.json --update")
    assert "gen:loa@bits=6,lower=3" in json.loads(Path("ci/base.json").read_text())["circuits"]
    assert "3 passed" in cli(f"check {command} --baseline ci/base.json").stderr


def test_the_commands_on_one_pair_and_the_api(cli):
    assert cli("wce exact:add gen:loa@bits=16,lower=6 -q").stdout == "32\n"
    assert cli("dist exact:add gen:trunc@lower=1 --bits 4 --format csv").stdout.splitlines()[1].startswith("-2,-2,64,")
    (row,) = bddeval.evaluate_files("exact:add", "gen:loa", "wce", bits=8)
    assert (row.setting, row.metrics) == ({"bits": "8", "lower": "4"}, {"wce": 8})
