"""bddeval check: limits, baselines, claims and JUnit."""

import json
import os
import shutil
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest
from tools import CIRCUITS, DATA

TRUNCATED = CIRCUITS / "trunc8u.v"  # WCE 14, MAE 7, error rate 63/64, MSE 59.5


@pytest.mark.parametrize(
    ("limit", "code"),
    [("wce=14", 0), ("wce=13.999999999999999999", 1), ("mae=700/511%", 0), ("mae=1.3698%", 1), ("ep=63/64", 0),
     ("me=6.9", 1), ("wce=14,er=98%", 1), ("wce", 2), ("wce=-1", 2), ("size=1", 2)],
)  # fmt: skip
def test_limits_are_exact(cli, limit, code):
    assert cli("check exact:add --max", limit, TRUNCATED, code=code).stdout[:4] == ["PASS", "FAIL", ""][code]


def test_a_failure_prints_the_input(cli):
    assert "wce is 14, above 8: a=7 b=7 gives 0, not 14" in cli("check exact:add --max wce=8", TRUNCATED, code=1).stdout


def test_baseline(cli, folder):
    (folder / "lib").mkdir()
    for name in "abc":
        cli(f"generate trunc --bits 8 --lower 3 -o lib/{name}.v")
    gate = "check exact:add lib --baseline base.json"
    assert "--update" in cli(gate, code=2).stderr
    cli(gate, "--update")
    stored = (folder / "base.json").read_text()
    assert json.loads(stored)["circuits"] == {f"lib/{name}.v": {"mae": "7", "wce": "14"} for name in "abc"}
    os.chdir("lib")
    cli("check exact:add . --baseline ../base.json")
    os.chdir(folder)

    cli("generate trunc --bits 8 --lower 2 -o lib/a.v")
    cli("generate rca --bits 4 -o lib/d.v")
    report = cli(gate).stdout
    assert "improved: wce from 14 to 6" in report
    assert "lib/d.v  (new" in report
    cli("generate trunc --bits 8 --lower 4 -o lib/b.v")
    assert "worse: wce from 14 to 30" in cli(gate, code=1).stdout
    shutil.copy("lib/c.v", "lib/b.v")
    os.remove("lib/c.v")
    assert "FAIL  lib/c.v\n      missing" in cli(gate, code=1).stdout
    assert (folder / "base.json").read_text() == stored


def test_baseline_of_version_1_opens(cli, folder):
    shutil.copy(TRUNCATED, "t.v")
    shutil.copy(DATA / "baseline-1.json", "base.json")
    assert cli("check exact:add t.v --baseline base.json").stdout == "PASS  t.v  (improved: wce from 15 to 14)\n"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('{"format": "bddeval-baseline", "version": 99}', "Upgrade"),
        ('{"format": "bddeval-baseline", "version": "1"}', 'version "1", which no release writes'),
        ('{"format": "bddeval-baseline", "version": 0}', "no release writes"),
        ('{"format": "bddeval-baseline"}', "no release writes"),
        ("{", "damaged"),
        ("[]", "is not"),
    ],
)
def test_an_update_never_overwrites_what_it_cannot_read(cli, folder, text, said):
    (folder / "base.json").write_text(text)
    assert said in cli("check exact:add --baseline base.json --update", TRUNCATED, code=2).stderr
    assert (folder / "base.json").read_text() == text


def check_claim(cli, header, code):
    Path("c.v").write_text(f"{header}\n{TRUNCATED.read_text()}")
    return cli("check exact:add c.v --claims", code=code).stdout


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("MAE = 7.0", "MAE = 7.1"),
        ("WCE = 14", "WCE = 15"),
        ("WCE% = 2.73 %", "WCE% = 2.74 %"),
        ("EP% = 98.44 %", "EP% = 98.43 %"),
        ("MSE = 60", "MSE = 61"),
        ("MSE = 0.595e2", "MSE = 0.596e2"),
        ("WCRE% = 100.00 %", "WCRE% = 99.99 %"),
    ],
)
def test_claims_hold_to_the_precision_printed(cli, true, false):
    assert check_claim(cli, f"// {true}", 0) == "PASS  c.v\n"
    assert f"the header says {false.rstrip(' %')}" in check_claim(cli, f"// {false}", 1)


def test_mean_relative_error_leaves_out_a_golden_of_zero(cli):
    ratios = [(a % 8 + b % 8) / (a + b) for a in range(256) for b in range(256) if a + b]
    assert check_claim(cli, f"// MRE% = {100 * sum(ratios) / len(ratios):.7f}", 0) == "PASS  c.v\n"
    assert "FAIL" in check_claim(cli, f"// MRE% = {100 * sum(ratios) / 65536:.7f}", 1)


def test_unchecked_claims_are_listed(cli):
    assert "not checked: PDK45_AREA, MAE" in check_claim(cli, "// PDK45_AREA = 63.8 um2\n// MAE = small", 0)


def test_junit(cli, folder):
    shutil.copy(TRUNCATED, "<a&\x01>.v")
    (folder / "bad.v").write_text("module")
    cli("check exact:add . --max wce=8 --junit report.xml", CIRCUITS / "loa8s.v", code=1)
    cases = ElementTree.parse("report.xml").iter("testcase")
    assert [(Path(case.get("name")).name, [child.tag for child in case]) for case in cases] == [
        ("<a&\\x01>.v", ["failure"]),
        ("bad.v", ["error"]),
        ("loa8s.v", []),
    ]


def test_only_evoapproxlib_rounds_twice(cli, folder):
    """Its MSE of 0.53125 is kept as 0.5, and printed from that."""
    (folder / "golden.v").write_text("module g(input [4:0] a, output y); assign y = 0; endmodule")
    for origin, code in (("EvoApproxLib", 0), ("elsewhere", 1)):
        (folder / "c.v").write_text(
            f"// {origin}\n// MSE = 0\nmodule c(input [4:0] a, output y); assign y = a < 17; endmodule"
        )
        cli("check golden.v c.v --claims", code=code)


@pytest.mark.parametrize(
    "form",
    [
        "// WCE = {}, MAE = {}",
        "// WCE={};MAE={}.",
        "// WCE = {} MAE = {}",
        "// WCE = {} (worst) and MAE = {} | AREA = 3",
        "// Errors: WCE: {}, MAE: {}",
        "/* wce = {}, mae = {} */",
        "/*\n  WCE = {},\n * MAE = {}\n */",
    ],
)
def test_several_claims_on_a_line(cli, form):
    assert check_claim(cli, form.format(14, 7), 0).startswith("PASS")
    assert "but it is 14" in check_claim(cli, form.format(3, 7), 1)
    assert "but it is 7" in check_claim(cli, form.format(14, 1), 1)


@pytest.mark.parametrize("header", ["// WCE = 1,4", "// WCE <= 3", "// unlike one with WCE = 3", "// WCE = 2^4 - 2"])
def test_a_claim_that_cannot_be_read_is_a_warning(cli, header):
    assert "not checked: WCE" in check_claim(cli, header, 0)
    cli("check exact:add c.v --claims --strict", code=2)


def test_the_slack_on_mre_is_only_its_rounding(cli):
    exact = sum(Fraction(a % 8 + b % 8, a + b) for a in range(256) for b in range(256) if a + b) / 65535
    cli(f"check exact:add --max mre={exact}", TRUNCATED)
    cli(f"check exact:add --max mre={exact * (1 - Fraction(4, 10**11))}", TRUNCATED, code=1)


def test_normalised_metrics_are_limited_and_stored(cli, folder):
    cli("generate trunc --bits 4 --lower 2 -o t.v")  # its mae is 3, of 31
    cli("check exact:add t.v --max nmed=3/31 --max mae=3")
    assert "nmed is 3/31, above 9.6%" in cli("check exact:add t.v --max nmed=9.6%", code=1).stdout
    cli("check exact:add t.v --baseline b.json --update --metrics nmed,nmhd")
    assert '"nmed": "3/31"' in (folder / "b.json").read_text()
    cli("check exact:add t.v --baseline b.json")


def test_a_false_claim_says_what_would_make_it_true(cli, folder):
    """It saturates, and sets its lowest bit."""
    adder = """module m(input [3:0] a, b, output [3:0] s);
      wire [4:0] t = {a[3], a} + {b[3], b};
      assign s = (t[4] == t[3] ? t[3:0] : {t[4], {3{t[3]}}}) | 1;
    endmodule"""
    (folder / "m.v").write_text(f"// WCE = 1\n// WCE% = 12.5\n// MSE = 0.1\n{adder}")
    lines = cli("check exact:add m.v --claims", code=1).stdout.splitlines()
    assert [line.partition("; ")[2] for line in lines[1:]] == ["it is true with --signed --where fits"] * 2 + [""]
    assert "is 15; it is true with --where fits" in cli("check exact:add m.v --claims --signed", code=1).stdout
    assert "--signed" not in cli("check exact:add m.v --claims --unsigned", code=1).stdout
    cli("generate rca --bits 4 --signed -o golden.v")
    for golden in ("exact:add", "golden.v"):
        lines = cli("check", golden, "m.v", "--claims", "--signed", "--where", "fits", code=1).stdout.splitlines()
        assert [line.split()[3] for line in lines[1:]] == ["MSE"]


@pytest.mark.parametrize("command", ["check --baseline b.json --update -m mae", "eval -m mae"])
def test_a_warning_is_shown_after_a_limit_and_leaves_its_exit_code(cli, folder, command):
    (folder / "m.v").write_text(
        "module m(input [31:0] a, b, output [63:0] p); assign p = $signed({a[31:4], 4'b0}) * $signed(b); endmodule"
    )
    asked = f"{command} exact:mul m.v --engine bdd --max-nodes 2000"
    assert "use --signed" in cli(asked, code=3).stderr
    assert cli(asked, "--strict", code=2).output.count("use --signed") == 1
