"""Tables in Markdown and LaTeX: their values, their captions, and names that are no markup."""

import shutil
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
from documents import HOSTILE_NAMES, read_markdown, typeset
from tools import CIRCUITS, DATA, needs

import bddeval

PAPER = "eval exact:add loa.v gen:trunc gen:eta2 --sweep LOWER=2,4,6 --metrics standard,area,delay"
needs_latex = needs("pdflatex", "pdftotext")


@pytest.fixture(autouse=True)
def files(folder):
    shutil.copy(CIRCUITS / "parametric_loa.v", "loa.v")


@pytest.fixture
def table(cli):
    return lambda *arguments, **settings: read_markdown(cli(*arguments, "--format", "markdown", **settings).stdout)


@pytest.fixture
def hostile():
    Path("odd").mkdir()
    for name in [*HOSTILE_NAMES, "Müller 加法器"]:
        shutil.copy(CIRCUITS / "trunc8u.v", f"odd/{name}.v")


def test_its_values_are_those_of_brute_force(table):
    rows, _ = table("eval exact:add loa.v -P WIDTH=6 --sweep LOWER=2,3 -m standard --nmed-divisor largest")
    for row, lower in zip(rows, (2, 3), strict=True):
        pairs = list(product(range(64), repeat=2))
        top = [((a >> lower) + (b >> lower) + ((a & b) >> lower - 1 & 1)) << lower for a, b in pairs]
        errors = [abs(high + (a | b) % 2**lower - a - b) for high, (a, b) in zip(top, pairs, strict=True)]
        ratios = [Fraction(error, a + b) for error, (a, b) in zip(errors, pairs, strict=True) if a + b]
        expected = {
            "ER (%)": 100 * sum(map(bool, errors)) / 4096,
            "NMED": sum(errors) / 4096 / 126,
            "MRED (%)": 100 * sum(ratios) / len(ratios),
            "WCE": max(errors),
            "WCRE (%)": 100 * max(ratios),
        }
        assert {name: float(row[name]) for name in expected} == {
            n: float(f"{float(x):.4g}") for n, x in expected.items()
        }


def test_the_table_of_a_paper(table):
    rows, caption = table(PAPER)
    assert [(row["Design"], row["Setting"], row["WCE"]) for row in rows] == [
        ("loa", "LOWER=2", "2"),
        ("loa", "LOWER=4", "8"),
        ("loa", "LOWER=6", "32"),
        ("trunc", "lower=6", "126"),
        ("eta2", "block=3", "512"),
    ]
    assert list(rows[0])[-2:] == ["Area (transistors)", "Delay (inverter delays)"]
    assert {cell[0] for row in rows for cell in list(row.values())[-2:]} == {"~"}
    assert caption.startswith("Errors against the exact sum, over all inputs. Each design has operands of 12 bits")
    assert "divided by the output range, 2^13 - 1." in caption
    assert "Costs are estimates (~)" in caption


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ("exact:add loa.v --nmed-divisor largest -m nmed", "divided by the largest exact result, 8190."),
        ("exact:add loa.v --sweep WIDTH=6,8 -m nmed", "the output range, which is 2^m - 1 for a result of m bits."),
        ("exact:add loa.v --where a<b -P LOWER=3", "over the chosen inputs, with --where 'a<b' -P LOWER=3."),
        ("exact:add loa.v --weights a=bits:0.1", "over weighted inputs, with --weights a=bits:0.1."),
        ("exact:add loa.v --outputs sum", "The exact result wraps around"),
        ("exact:div gen:div --bits 8", "over all inputs for which that is defined. The design has operands of 8 and 4"),
        ("exact:mul gen:flog --type e4m3", "whose operands and exact result are normal numbers, with --type e4m3."),
        ("exact:a+b loa.v --signed", "against exact:a+b, over all inputs, with --signed."),
        ("exact:mul loa.v", "A design marked (!) has a warning"),
        ("exact:add loa.v --sweep LOWER=1..3 --pareto med,power", "Only the Pareto front of MAE against power"),
        ("exact:add loa.v --cost", "Power is in transistor switchings an operation."),
        ("exact:add loa.v --significant 2", "rounded to 2 significant digits; WCE is given in full."),
    ],
)
def test_the_caption_says_what_was_asked(table, arguments, phrase):
    assert phrase in table(f"eval {arguments}")[1]


@needs("yosys")
def test_the_caption_names_a_library(table):
    rows, caption = table("eval exact:add loa.v -m wce,delay --cost-lib", DATA / "priced.lib")
    assert list(rows[0]) == ["Design", "WCE", "Delay (ns)"]
    assert "from a mapping to priced.lib" in caption


def test_an_estimate_cannot_pass_for_a_value(table):
    (row,), caption = table("eval exact:add loa.v -m mae,wce --engine sample --samples 2048")
    assert row["MAE"].startswith("~")
    assert "All errors are proven" not in caption
    assert "estimated from random inputs" in caption


def test_a_row_that_failed_stays_in_it(table):
    rows, caption = table("eval exact:add loa.v --sweep LOWER=3,0 -m wce", code=2)
    assert [(row["Setting"], row["WCE"]) for row in rows] == [("LOWER=3", "4"), ("LOWER=0", "-")]
    assert "A dash stands for" in caption


def test_names_are_as_short_as_tells_them_apart(table):
    for folder in ("lib/a", "lib/b"):
        Path(folder).mkdir(parents=True)
        shutil.copy("loa.v", folder)
    assert [row["Design"] for row in table("eval exact:add lib")[0]] == ["a/loa.v", "b/loa.v"]
    rows, _ = table("eval exact:add", CIRCUITS / "loa8s.v", "loa.v", "gen:loa@bits=8")
    assert [(row["Design"], row["Result (bits)"]) for row in rows] == [
        ("loa8s.v", "9 signed"),
        ("loa.v", "13"),
        ("gen:loa", "9 signed"),
    ]


def test_the_extension_chooses_and_a_failed_run_leaves_the_file(cli):
    assert cli(PAPER, "-o", "table.TEX").stderr.endswith("table.TEX has 5 rows\n")
    before = Path("table.TEX").read_text()
    assert before == cli(PAPER, "--format", "latex").stdout
    cli(PAPER, "-o", "table.TEX", "--sweep", "typo=1", code=2)
    assert Path("table.TEX").read_text() == before
    cli(PAPER, "-o", "rows.md", "--format", "csv")
    assert Path("rows.md").read_text().startswith("golden,candidate,")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o t.md --resume", "A document is written whole"),
        ("--significant 3", "--significant is for a table in"),
        ("-o loa.v --format latex", "has the extension of a netlist"),
        ("-o nowhere/t.tex", "cannot be written"),
    ],
)
def test_refusals(cli, options, message):
    assert message in cli(f"eval exact:add loa.v {options}", code=2).stderr


def test_the_other_commands(table):
    assert table("mae exact:add loa.v --sweep LOWER=1,2")[0][1]["MAE"] == "0.6250"
    rows, _ = table("dist exact:add gen:trunc@bits=4,lower=1")
    assert [tuple(row.values()) for row in rows] == [("-2", "25.00"), ("-1", "50.00"), ("0", "25.00")]
    assert table("locate exact:add loa.v")[0][-1] == {"Bit": "0", "Name": "sum[0]", "Wrong (%)": "25.00"}
    rows, caption = table("check exact:add loa.v --sweep LOWER=2,4 --max wce=2", code=1)
    assert [row["Status"] for row in rows] == ["pass", "fail"]
    assert rows[1]["Findings"].startswith("wce is 8, above 2")
    assert caption.endswith("1 passed, 1 failed, 0 errors.")


def test_the_api_gives_the_same_text(cli):
    paths = ["loa.v", "gen:trunc", "gen:eta2"]
    made = bddeval.report("exact:add", paths, "standard,area,delay", sweep={"LOWER": [2, 4, 6]}, output=Path("t.tex"))
    assert made.text == Path("t.tex").read_text() == cli(PAPER, "--format", "latex").stdout
    assert [row.metrics["wce"] for row in made.rows] == [2, 8, 32, 126, 512]
    ordered = bddeval.report("exact:add", paths, "wce", sort="-wce").text
    assert [row["WCE"] for row in read_markdown(ordered)[0]] == ["512", "126", "8"]
    with pytest.raises(bddeval.UsageError, match="format must be one of"):
        bddeval.report("exact:add", paths, output="t.doc")


def test_names_stay_text_in_markdown(table, hostile):
    rows, _ = table("eval exact:add odd")
    assert {row["Design"] for row in rows} == {*HOSTILE_NAMES, "Müller 加法器"}
    for name in HOSTILE_NAMES:
        assert f"against odd/{name}.v, over" in table("eval", f"odd/{name}.v", "gen:rca")[1]


@needs_latex
@pytest.mark.parametrize("preamble", ["", r"\usepackage{booktabs}"])
def test_the_latex_compiles_and_fits_the_page(cli, preamble):
    text, log = typeset(cli(PAPER, "--format", "latex").stdout, preamble + r"\textwidth 16cm")
    assert "Overfull" not in log
    assert [line.split()[:3] for line in text.splitlines() if "LOWER=6" in line] == [["loa", "LOWER=6", "82.20"]]


@needs_latex
def test_names_stay_text_in_latex(cli, hostile):
    golden = "odd/$a^2$ & 50% #1 {b}.v"
    latex = cli("eval", golden, "odd", "gen:loa", "-m", "standard", "--engine", "sample", "--format", "latex").stdout
    text, _ = typeset(latex, r"\textwidth 19cm")
    assert latex.isascii()
    for piece in (
        "<script>alert(1)<.script>",
        "a|b`c`",
        "$a",
        "2$ & 50% #1 {b}",
        "\\input{x}\\",
        "[1cm]--",
        "[U+52A0]",
    ):
        assert piece in text


@needs_latex
def test_a_long_table_comes_in_parts(cli):
    text, log = typeset(cli("eval exact:add gen:loa --bits 12 --sweep b=0..99 -m wce --format latex").stdout)
    assert "too large" not in log
    assert (text.count("lower=6, b="), text.count("Continued")) == (100, 2)
