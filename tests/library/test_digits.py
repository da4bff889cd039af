"""--digits: proven bounds in every command, format and gate."""

import csv
import json
import shutil
from fractions import Fraction

import pytest
from tools import DATA

import bddeval

# It drops five bits of a, and adds a bit that no engine can count.
ROUGH = """module m(input [23:0] a, b, output [47:0] y);
  wire [47:0] p = {{a[23:{lost}], {lost}'d0}} * b; assign y = p - (p[40] & p[21]);
endmodule"""
LEAST_MAE = Fraction(31 * (2**24 - 1), 4)
ASKED = "exact:mul rough.v --max-nodes 20000"


@pytest.fixture(autouse=True)
def rough(folder):
    (folder / "rough.v").write_text(ROUGH.format(lost=5))


def holds(low, high, digits):
    low, high = Fraction(low), Fraction(high)
    return low <= LEAST_MAE + Fraction(1, 8) <= high <= low + low / 10**digits


def test_the_api():
    result = bddeval.evaluate("exact:mul", bddeval.load("rough.v"), ["mae", "nmed", "wce"], digits=6)
    assert not any(found.samples or found.estimate or found.confidence for found in result.intervals.values())
    assert holds(*result.intervals["mae"][:2], 6)
    assert holds(*(end * (2**48 - 1) for end in result.intervals["nmed"][:2]), 6)
    assert abs(result.witness.golden - result.witness.candidate) >= 31 * (2**24 - 1)


def test_every_format(cli):
    command = f"eval {ASKED} -m mae --digits 7"
    record = json.loads(cli(f"{command} --format json").stdout)
    assert (list(record["metrics"]["mae"]), record["version"]) == (["low", "high"], 2)
    assert holds(*record["metrics"]["mae"].values(), 7)
    (row,) = csv.DictReader(cli(f"{command} --format csv").stdout.splitlines())
    cells = [row["mae"], cli(f"{command} -q").stdout, cli(command).stdout.splitlines()[1].split()[0]]
    assert all(holds(*cell.split(".."), 7) for cell in [*cells, cli(f"mae {ASKED} --digits 7 -q").stdout])
    assert "These bounds are proven" in cli(f"mae {ASKED} --digits 7").stdout


def test_an_exact_value_stays_as_it_is(cli):
    cli("generate loa --bits 8 -o loa.v")
    for command in ("wce", "eval -m mae,mre", "dist", "locate", "check --max wce=9"):
        line = f"{command} exact:add loa.v --format csv"
        with_digits, without = (cli(line + option).stdout for option in (" --digits 3", ""))
        assert [row.split(",")[:4] for row in with_digits.splitlines()] == [
            r.split(",")[:4] for r in without.splitlines()
        ]


def test_a_limit_names_the_digits_that_would_serve(cli):
    assert "With --digits 8, these bounds are an answer" in cli(f"mae {ASKED}", code=3).stderr
    cli(f"mae {ASKED} --digits 8")
    cli(f"mae {ASKED} --digits 9", code=3)


def test_more_digits_of_mre_than_a_value_has(cli):
    cli("generate loa --bits 8 -o loa.v")
    value = Fraction(cli("eval exact:add loa.v -m mre -q --digits 11").stdout.strip())
    low, high = map(Fraction, cli("eval exact:add loa.v -m mre -q --digits 12").stdout.split(".."))
    assert low < value < high <= low + low / 10**12
    assert "summed in floating point" in cli("eval exact:add loa.v -m mre --digits 14", code=3).stderr


@pytest.mark.parametrize("digits", [0, 2.5, 101])
def test_digits_that_make_no_sense(digits):
    with pytest.raises(bddeval.UsageError, match="digits must be"):
        bddeval.Evaluator("exact:add", digits=digits)


@pytest.mark.parametrize("extra", ["", "--digits 2", "--digits 2 -m mae", "--digits 2 --baseline b.json --update"])
def test_a_gate_passes_only_where_the_bounds_decide(cli, extra):
    cli(f"check {ASKED} --max mae={LEAST_MAE + 2} {extra}")
    assert "mae is at least" in cli(f"check {ASKED} --max mae={LEAST_MAE - 1} {extra}", code=1).stdout
    said = cli(f"check {ASKED} --max mae={LEAST_MAE + Fraction(1, 10)} {extra}", code=3).stdout
    assert ("which does not decide" in said) == (extra not in ("", "--digits 2"))


def test_a_baseline(cli, folder):
    cli(f"check {ASKED} --baseline b.json -m mae --update --digits 5")
    stored = json.loads((folder / "b.json").read_text())
    assert (stored["version"], stored["digits"]) == (3, 5)
    assert holds(*stored["circuits"]["rough.v"]["mae"].split(".."), 5)
    assert cli(f"check {ASKED} --baseline b.json").stdout.split() == ["PASS", "rough.v"]
    (folder / "rough.v").write_text(ROUGH.format(lost=4))
    assert "improved: mae from 1300" in cli(f"check {ASKED} --baseline b.json").stdout
    (folder / "rough.v").write_text(ROUGH.format(lost=6))
    assert "worse: mae from 1300" in cli(f"check {ASKED} --baseline b.json", code=1).stdout


def test_a_stored_baseline_opens(cli):
    shutil.copy(DATA / "baseline-3.json", "b.json")
    cli(f"check {ASKED} --baseline b.json --strict")


@pytest.mark.parametrize("name", ["results-2.csv", "results-2.jsonl"])
def test_stored_rows_stay_while_they_have_the_digits(cli, folder, name):
    shutil.copy(DATA / name, name)
    command = f"eval {ASKED} -m mae,wce -o {name} --resume"
    cli(f"{command} --digits 7")
    assert (folder / name).read_bytes() == (DATA / name).read_bytes()
    cli(command, code=3)


@pytest.mark.parametrize(
    ("claim", "code", "said"),
    [("1.300e8", 0, "PASS"), ("1.301e8", 1, "but it is 1.3002342e+08 or more"), ("130023416.4", 0, "not checked: MAE")],
)
def test_claims(cli, folder, claim, code, said):
    (folder / "rough.v").write_text(f"// MAE = {claim}\n" + ROUGH.format(lost=5))
    assert said in cli(f"check {ASKED} --claims --digits 4", code=code).stdout


def test_rows_with_bounds_are_sorted(cli, folder):
    (folder / "worse.v").write_text(ROUGH.format(lost=6))
    lines = cli(f"eval {ASKED} worse.v -m mae --digits 4 --sort -mae -j 1").stdout.splitlines()
    assert [line.split()[-1] for line in lines[1:]] == ["worse.v", "rough.v"]


def test_a_search(cli, folder):
    """This golden is no plain product, so the search builds no start with an easier proof."""
    command = (
        "approximate rough.v --golden exact:a*b+1 --max mae=2e8 --max-nodes 20000 --generations 0 --no-abc -o out.v"
    )
    cli(command, code=3)
    assert "mae = 1300" in cli(f"{command} --digits 4").stdout
    assert "Proven bounds of mae 1300" in (folder / "out.v").read_text()
