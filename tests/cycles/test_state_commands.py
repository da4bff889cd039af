"""Each command on circuits with state."""

import json
import runpy

import pytest

from bddeval.solve import tuning

MAC = """// WCE = 8
module mac(input clk, rst, input [2:0] a, b, output reg [15:0] acc);
  always @(posedge clk) acc <= rst ? 0 : acc + (a * b & ~3) + 1;
endmodule"""
SERIAL = """module serial(input clk, start, input [2:0] a, b, output reg [5:0] p, output done);
  reg [1:0] i; assign done = i == 0;
  always @(posedge clk) if (start) {p, i} <= 2; else {p, i} <= {p + (b[i] ? {3'd0, a} << i : 6'd0), i - 2'd1};
endmodule"""


@pytest.fixture(autouse=True)
def files(folder):
    (folder / "mac.v").write_text(MAC)
    (folder / "serial.v").write_text(SERIAL)


def test_wce_shows_the_sequence(cli):
    assert "at a@1=" in cli("wce exact:mul mac.v --accumulate 2").stdout
    assert cli("wce exact:mul serial.v --cycles 2 -q").stdout == "21\n"


def test_check_and_its_baseline_know_the_terms(cli):
    cli("check exact:mul mac.v --accumulate 4 --max wce=8 --claims --strict")
    cli("check exact:mul mac.v --accumulate 5 --max wce=8", code=1)
    cli("check exact:mul mac.v serial.v --accumulate 4 --baseline b.json --update")
    cli("check exact:mul mac.v serial.v --accumulate 4 --baseline b.json")
    assert "made with --accumulate 4" in cli("check exact:mul mac.v --baseline b.json", code=2).output


def test_a_baseline_with_a_golden_that_has_state(cli, folder):
    (folder / "golden.v").write_text(SERIAL)
    cli("check golden.v serial.v --baseline b.json --update")
    cli("check golden.v serial.v --baseline b.json")
    (folder / "golden.v").write_text(SERIAL.replace("<= 2;", "<= 1;"))
    assert "has other registers or logic" in cli("check golden.v serial.v --baseline b.json", code=2).output


def test_resume_sees_a_change_between_the_registers(cli, folder):
    def errors():
        cli("eval exact:mul serial.v -m wce -o rows.jsonl --resume")
        return [json.loads(row)["metrics"]["wce"]["exact"] for row in (folder / "rows.jsonl").read_text().splitlines()]

    assert (errors(), errors()) == (["7"], ["7"])
    (folder / "serial.v").write_text(SERIAL.replace("<= 2;", "<= 1;"))
    assert errors()[-1] == "35"


def test_dist_marks_bounds_as_proven(cli, monkeypatch):
    assert cli("dist exact:mul mac.v --accumulate 2 --format csv").stdout.splitlines()[-1] == "2,2,1024,0.25"
    monkeypatch.setattr(tuning, "MOST_EXACT_DIGITS", 0)
    shown = cli("dist exact:mul mac.v --accumulate 64 --bins 4").output
    assert (".." in shown, "~" in shown, "These bounds are proven" in shown) == (True, False, True)
    assert "bounded_distribution" in json.loads(cli("dist exact:mul mac.v --accumulate 64 --format json").stdout)


def test_export(cli):
    cli("export serial.v -o serial.py")
    assert runpy.run_path("serial.py")["serial"](7, 7) == 42
    cli("export mac.v --accumulate 2 -o mac.py")
    assert runpy.run_path("mac.py")["mac"](7, 7, 3, 3) == 49 + 9


def test_locate_and_inspect(cli):
    rows = cli("locate exact:mul mac.v --accumulate 2 --format csv").stdout.splitlines()
    assert rows[1].endswith(",0.375")  # the sum is odd if just one product is
    assert "read when done is high, after 3 cycles" in cli("inspect exact:mul serial.v").output


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("approximate serial.v --max wce=1 -o out.v", "serial.v: has state, and approximate changes only"),
        ("approximate mac.v --max wce=1 --accumulate 2 -o out.v", "takes no --cycles or --accumulate"),
        ("eval exact:mul serial.v --cost", "only combinational logic has a cost"),
    ],
)
def test_what_needs_combinational_logic_refuses(cli, line, said):
    assert said in " ".join(cli(line, code=2).output.split())
