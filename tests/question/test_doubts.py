"""A wrong guess gets a warning whose advice gives the right number, and a right one gets none."""

import csv
import json
import shlex
from xml.etree import ElementTree

import pytest
from designs import BY_LEADING_ONES

import bddeval
from bddeval.generators.kinds import KINDS
from bddeval.question.pairing import sample

AB = "input [5:0] a, b"
SIGNED_PRODUCT = "{{6{a[5]}}, a} * {{6{b[5]}}, b}"


def turned(name, bits):
    return "{" + ", ".join(f"{name}[{i}]" for i in range(bits)) + "}"


def strided(start):
    return "{" + ", ".join(f"x[{i}]" for i in range(10 + start, -1, -2)) + "}"


def write(folder, name, ports, body):
    (folder / name).write_text(f"module m({ports}); wire [11:0] t; assign {body}; endmodule")


GOLDENS = {"add": ("[6:0]", "a + b"), "sub": ("[6:0]", "a - b"), "mul": ("[11:0]", "a * b")}


@pytest.mark.parametrize("as_netlist", [False, True])
@pytest.mark.parametrize(
    ("operation", "ports", "body", "option", "wce"),
    [
        ("mul", f"{AB}, output [5:0] p", "t = a * b, p = t[11:6]", "--value", 63),
        ("add", f"{AB}, output [6:2] y", "y = a[5:2] + b[5:2]", "--value", 6),
        ("add", f"{AB}, output [6:0] y", f"t = a + b, y = {turned('t', 7)}", "--value", 0),
        ("mul", f"{AB}, output [11:0] p", f"p = {turned('a', 6)} * {turned('b', 6)} & ~1", "reverse(a)", 1),
        ("sub", "input [5:0] p, q, output [6:0] y", "y = q - p", "q", 0),
        ("add", "input [11:0] x, output [6:0] y", f"y = {strided(0)} + {strided(1)}", "x[8]", 0),
        ("add", f"{AB}, output [5:0] s, output x", "{s, x} = a + b", "--outputs s,x", 0),
        ("add", f"{AB}, output [6:0] y, output none", "y = a + b, none = y == 0", "--outputs y", 0),
        ("sub", f"{AB}, output [6:0] d", "d = {a[5:1], 1'b0} - b", "signed", 1),
    ],
)
def test_the_advice_of_a_warning_gives_the_right_number(cli, folder, as_netlist, operation, ports, body, option, wce):
    write(folder, "g.v", f"{AB}, output {GOLDENS[operation][0]} y", f"y = {GOLDENS[operation][1]}")
    write(folder, "c.v", ports, body)
    golden = "g.v" if as_netlist else f"exact:{operation}"
    row = json.loads(cli("wce --format json", golden, "c.v").stdout)
    advice = row["warnings"][0].partition("To ask for that, use ")[2]
    assert option in advice
    words = [word for word in shlex.split(advice) if word != "and"]
    if words[:2] == ["the", "golden"]:
        golden, words = words[2], words[3:]
    assert cli("wce -q --strict", golden, "c.v", *words).stdout == f"{wce}\n"


@pytest.fixture
def signed_file(folder):
    write(folder, "s.v", f"{AB}, output [11:0] p", f"p = {SIGNED_PRODUCT} & ~3")


def test_two_netlists_that_declare_no_sign(cli, folder, signed_file):
    write(folder, "g.v", f"{AB}, output [11:0] p", f"p = {SIGNED_PRODUCT}")
    write(folder, "c.v", f"{AB}, output [11:0] p", f"p = {SIGNED_PRODUCT} - 1")
    assert "use --signed" in cli("mae g.v c.v").stderr
    cli("eval g.v c.v -m er --strict")
    write(folder, "c.v", f"{AB}, output [11:0] p", "p = {{6{a[5]}}, a[5:2], 2'b0} * {{6{b[5]}}, b[5:2], 2'b0}")
    assert "use --signed" in cli("wce g.v c.v").stderr


def test_what_is_stated_is_not_doubted(cli, signed_file):
    assert "use --signed" in cli("wce exact:mul s.v").stderr
    assert cli("wce exact:mul s.v --signed --strict -q").stdout == "3\n"
    assert cli("wce exact:mul s.v --unsigned --strict -q").stdout == cli("wce exact:mul s.v -q").stdout


@pytest.mark.parametrize(
    "command",
    [
        "wce",
        "mae",
        "eval",
        "dist",
        "inspect",
        "check --max wce=2",
        "bench --backends python --algos direct",
        "approximate --max wce=4090 --generations 1 -o out.v --golden",
    ],
)
def test_every_command_warns_and_strict_stops_it(cli, signed_file, command):
    assert "warning: " in cli(f"{command} exact:mul s.v", code=int("check" in command)).stderr
    assert "--signed" in cli(f"{command} exact:mul s.v --strict", code=2).output


def test_warnings_and_notes_in_every_format(cli, folder, signed_file):
    write(folder, "c.v", f"input clk, {AB}, output [11:0] p", f"p = {SIGNED_PRODUCT}")
    for command in ("wce", "eval", "check --max wce=4090 --junit r.xml"):
        (row,) = csv.DictReader(cli(f"{command} exact:mul c.v --format csv").stdout.splitlines())
        assert ("clk" in row["notes"], "--signed" in row["warnings"]) == (True, True)
    report = "".join(ElementTree.parse(folder / "r.xml").getroot().itertext())
    assert "note: the control input clk" in report and "warning: the circuits fit" in report
    row = json.loads(cli("eval exact:mul c.v --strict --format json", code=2).stdout)
    assert "metrics" not in row and "--signed" in row["warnings"][0]


def test_strict_in_the_api(signed_file):
    with pytest.raises(bddeval.StrictError) as caught:
        bddeval.evaluate("exact:mul", bddeval.load("s.v"), strict=True)
    assert caught.value.warnings == bddeval.evaluate("exact:mul", bddeval.load("s.v")).warnings


def test_a_loop_does_not_pay_for_warnings(signed_file, monkeypatch):
    monkeypatch.delattr(sample.Sample, "fit")
    result = bddeval.evaluate("exact:mul", bddeval.load("s.v"))
    with pytest.raises(AttributeError):
        _ = result.warnings


@pytest.mark.parametrize(
    ("golden", "ports", "body", "said"),
    [
        ("exact:add", f"{AB}, output [6:0] y", "y = (a * 37) ^ (b * 91)", "unrelated"),
        ("exact:mul", "input [7:0] a, output [15:0] y", "y = a * a", "'exact:a * a'"),
        ("exact:mul", f"{AB}, output [5:0] y", "y = a * b", "'exact:(a * b)[5:0]'"),
        ("exact:add", f"{AB}, input test, output [6:0] y", "y = a + b", "--tie test=0"),
        ("exact:add", f"{AB}, input [1:0] level, output [6:0] y", "y = (a + b) | level", "--tie level=0"),
        (
            "exact:mul",
            f"{AB}, output [11:0] p",
            "p = {{6{a[5]}}, a} * b",
            "'exact:signed(a) * b' and --value 'signed(p)'",
        ),
        (
            "exact:add",
            "input a, b, c, d, output sum, carry, cout",
            "{carry, sum} = a + b + c, cout = d",
            "'sum + 2 * (carry + cout)'",
        ),
        ("exact:a + b", f"{AB}, input approx, output [6:0] y", "y = (a + b) | approx", "--tie approx=0"),
        ("exact:add", f"{AB}, output [5:0] y, output zero", "y = a + b, zero = y == 0", "--outputs y"),
    ],
)
def test_other_warnings(folder, golden, ports, body, said):
    write(folder, "c.v", ports, body)
    assert any(said in warning for warning in bddeval.evaluate(golden, bddeval.load("c.v")).warnings)


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "sub" and not KINDS[kind].is_float])
def test_rough_circuits_get_no_warning(kind, signed):
    golden = "a / b" if kind == "div" else KINDS[kind].golden
    for bits in (4, 8) if kind == "mul" or kind in BY_LEADING_ONES else (4, 8, 16, 32):
        circuit = bddeval.generate(kind, bits, signed=signed)
        assert bddeval.evaluate(f"exact:{golden}", circuit).warnings == []


def test_an_exact_sum_shows_that_a_narrow_port_is_an_operand(folder):
    write(folder, "c.v", f"{AB}, input [1:0] bias, output [7:0] y", "y = a + b + bias")
    assert bddeval.evaluate("exact:add", bddeval.load("c.v")).warnings == []


def test_a_lost_carry_is_only_a_note(folder):
    write(folder, "c.v", f"{AB}, output [5:0] y", "y = a + b")
    assert bddeval.evaluate("exact:add", bddeval.load("c.v")).warnings == []
