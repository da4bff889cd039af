"""Costs, against figures worked out by hand and against Yosys."""

import csv
import json
import re
import shutil

import pytest
from tools import CIRCUITS, DATA, needs, run

import bddeval

abc = needs("berkeley-abc")
HALF_ADDER = bddeval.loads("module m(input a, b, output [1:0] y); assign y = {a & b, a ^ b}; endmodule")
TWO_NANDS = bddeval.loads("module m(input a, b, c, output y); assign y = ~(~(a & b) & c); endmodule")
EVERY_OTHER = [(0, 1, 1), (1, 1, 1)]  # a toggles, and both gates with it


def toggling(chance):
    return 2 * chance * (1 - chance)


@pytest.mark.parametrize(
    ("options", "of_and", "of_xor"),
    [
        ({}, toggling(1 / 4), toggling(1 / 2)),
        ({"weights": {"a": "bits:0.1", "b": {0: 4, 1: 1}}}, toggling(0.02), toggling(0.26)),
        ({"where": "a != b"}, 0, 0),
        ({"tie": {"a": 0}}, 0, 1 / 2),
        ({"trace": [(0, 1), (1, 1)]}, 1, 1),
        ({"trace": [(0, 1)] * 500 + [(1, 1)] * 500}, 1 / 500, 1 / 500),
    ],
)
def test_the_built_in_gates(options, of_and, of_xor):
    cost = bddeval.hardware_cost(HALF_ADDER, **options)
    assert (cost.area, cost.delay) == (16, 4)
    assert cost.power == pytest.approx(4 * of_and + 10 * of_xor + 0.16, rel=0.03)
    assert cost.energy == pytest.approx(4 * cost.power, rel=1e-5)


@abc
def test_liberty():
    cost = bddeval.hardware_cost(TWO_NANDS, DATA / "priced.lib", trace=EVERY_OTHER)
    assert cost.area == 6
    assert cost.delay == pytest.approx(((20 + 3 * 2) + (10 + 40 / 2)) / 1000)  # the first gate rises, the second falls
    femtojoules = 2 * (2 * 2**2 / 2) + 2 * 6  # two nets of 2 fF at 2 V, and each gate's own
    assert cost.power == pytest.approx(femtojoules / 10 + 2 * 0.5)
    assert cost.energy == pytest.approx(cost.power * cost.delay)
    assert (cost.units["delay"], cost.units["energy"]) == ("ns", "fJ")


def nand_library(figures, leakage=""):
    return f"""library (l) {{ nom_voltage : 1; leakage_power_unit : "1uW";
      cell (IV) {{ area : 2; pin (A) {{ direction : input; }} pin (Y) {{ direction : output; function : "!A"; }} }}
      cell (ND) {{ area : 3; {leakage} pin (A, B) {{ direction : input; capacitance : 1e-12; }}
        pin (Y) {{ direction : output; function : "!(A & B)"; {figures} }} }} }}"""


def internal_power(rail="", **picojoules):
    tables = "".join(f'{kind} (scalar) {{ values ("{value}"); }}' for kind, value in picojoules.items())
    return f'internal_power () {{ related_pin : "A B"; {rail and f"related_pg_pin : {rail};"} {tables} }}'


@abc
@pytest.mark.parametrize(
    "figures",
    [
        internal_power(rise_power=3, fall_power=1),
        internal_power("VDD", rise_power=3, fall_power=0) + internal_power("VSS", rise_power=0, fall_power=1),
        internal_power("VDD", rise_power=3) + internal_power("VSS", fall_power=1),
        internal_power("VDD", rise_power=2, fall_power=0) + internal_power("VSS", power=1),
        internal_power("VDD", power=1) + internal_power("VDD", power=2) + internal_power("VSS", power=0.5),
    ],
    ids=["one rail", "two rails", "an edge a rail", "both edges in one table", "states on one rail"],
)
def test_supply_rails_add_up(folder, figures):
    states = [("VDD", 10), ("VDD", 30), ("VSS", 1), ("VSS", 3)]
    leakage = "".join(f"leakage_power () {{ value : {value}; related_pg_pin : {rail}; }}" for rail, value in states)
    (folder / "c.lib").write_text(nand_library(figures, leakage))
    power = bddeval.hardware_cost(TWO_NANDS, "c.lib", trace=EVERY_OTHER).power
    assert power == pytest.approx(2 * (2 * 100 + 22))  # 2 pJ at 100 MHz, and the leakage


@abc
def test_genlib(folder):
    (folder / "c.genlib").write_text(
        "GATE i 1 Y=!A; PIN * INV 1 9 1 0 1 0\nGATE n 2.5 Y=!(A*B);\n PIN * INV 3 9 2 1 1 0.5\n"
    )
    assert bddeval.hardware_cost(TWO_NANDS, "c.genlib", trace=EVERY_OTHER)[:4] == (5, (2 + 3) + 1, 6, 36)


@abc
@pytest.mark.parametrize("kind", ["rca", "cla", "cska"])
def test_the_area_is_what_abc_finds_on_the_library_itself(folder, kind):
    """Areas are whole numbers of sites, so many mappings tie. ABC rounds a Liberty file's areas to two places."""
    cells = [  # with their sites and loads
        ("a21oi", 4, 2, "!(A*B+C)"),
        ("buf", 3, 1, "A"),
        ("inv", 3, 1, "!A"),
        ("nand2", 3, 1, "!(A*B)"),
        ("nor2", 3, 1, "!(A+B)"),
        ("o21ai", 4, 1, "!((A+B)*C)"),
        ("o22a", 7, 1, "(A+B)*(C+D)"),
        ("o22ai", 5, 1, "!((A+B)*(C+D))"),
    ]
    for places in (2, 4):
        gates = "".join(
            f"GATE {name} {1.2512 * sites:.{places}f} Y={logic}; PIN * UNKNOWN {load} 9 1 0 1 0\n"
            for name, sites, load, logic in cells
        )
        (folder / f"{places}.genlib").write_text(f"GATE zero 0 Y=CONST0;\nGATE one 0 Y=CONST1;\n{gates}")
    bddeval.save(bddeval.generate(kind, 8), "c.blif")
    log = run("berkeley-abc", "-c", "read_library 2.genlib; read c.blif; strash; dch; amap; print_stats")
    area = float(re.search(r"area *= *([\d.]+)", log)[1])
    assert bddeval.hardware_cost(bddeval.load("c.blif"), "4.genlib").area == pytest.approx(area, rel=0.005)


@abc
def test_wires_and_constants_cost_nothing():
    wires = bddeval.loads("module m(input a, b, output [3:0] y); assign y = {a, a, 2'b10}; endmodule")
    for lib in (None, DATA / "priced.lib", DATA / "cells.genlib"):
        assert bddeval.hardware_cost(wires, lib)[:4] == (0, 0, 0, 0)


@needs("yosys", "berkeley-abc")
def test_area_is_near_that_of_yosys_and_what_a_library_lacks_is_left_out():
    lib, circuit = DATA / "cells.lib", CIRCUITS / "loa16u.v"
    script = f"synth -auto-top; abc -liberty {lib} -script +strash;dch;amap;topo; opt_clean; stat -liberty {lib}"
    area = float(re.search(r"Chip area.*: ([\d.]+)", run("yosys", "-p", script, circuit))[1])
    assert bddeval.hardware_cost(bddeval.load(circuit), lib)[:4] == (pytest.approx(area, rel=0.1), None, None, None)


@abc
@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("area : 3", "area : big", r"priced\.lib:\d+: a figure in ND2"),
        ('"20, 70", \\', "", "cannot be read"),
        ('"1ps"', '"1 week"', "cannot be read"),
        ("area : 2;", "dont_use : true;", "too few gates"),
        ("library (priced)", "module", "no Liberty or genlib"),
    ],
)
def test_bad_libraries(folder, old, new, problem):
    (folder / "priced.lib").write_text((DATA / "priced.lib").read_text().replace(old, new))
    with pytest.raises(bddeval.InputError, match=problem):
        bddeval.hardware_cost(TWO_NANDS, "priced.lib")


@abc
def test_a_library_in_several_files(cli, folder):
    head, inverter, nand, pin = nand_library(internal_power(power=2)).splitlines()
    (folder / "whole.lib").write_text(head + inverter + nand + pin)
    (folder / "inverters.lib").write_text(head + inverter + "}")
    (folder / "gates.lib").write_text(head + nand + pin)
    (folder / "slow.lib").write_text(head.replace("voltage : 1", "voltage : 0.9") + nand + pin)
    (folder / "large.lib").write_text(head + nand.replace("area : 3", "area : 4") + pin)

    def cost(options, code=0):
        done = cli(f"eval exact:add --format json {options}", CIRCUITS / "trunc8u.v", code=code)
        return done.stderr if code else [json.loads(done.stdout)["cost"][name] for name in ("area", "power")]

    whole = cost("--cost-lib whole.lib")
    assert cost("--cost-lib inverters.lib --cost-lib gates.lib") == whole
    assert cost("--cost --lib gates.lib --lib inverters.lib --lib whole.lib") == whole
    assert "voltage" in cost("--cost-lib inverters.lib --cost-lib slow.lib", code=2)
    assert "ND again" in cost("--cost-lib whole.lib --cost-lib large.lib", code=2)
    assert "not both" in cost("--cost-lib whole.lib --cost-lib builtin", code=2)
    assert "is the library" in cost("--cost-lib inverters.lib --cost-lib gates.lib -o gates.lib", code=2)


def test_without_abc(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    with pytest.raises(bddeval.UnavailableError, match="needs ABC"):
        bddeval.hardware_cost(TWO_NANDS, DATA / "priced.lib")


def test_every_format_says_that_costs_are_estimates(cli):
    circuit = CIRCUITS / "trunc8u.v"
    cost = bddeval.hardware_cost(bddeval.load(circuit))
    done = cli("eval exact:add --cost", circuit)
    assert f"~{cost.area} " in done.stdout
    assert "costs are estimates, by built-in gates: area in transistors" in done.stderr
    record = json.loads(cli("eval exact:add --cost --format json", circuit).stdout)
    assert record["cost"]["power"] == {"estimate": cost.power, "unit": cost.units["power"]}
    done = cli("eval exact:add --cost-lib builtin --format csv", circuit, "--lib", DATA / "cells.genlib")
    (row,) = csv.DictReader(done.stdout.splitlines())
    assert (float(row["energy"]), row["cost_estimated_by"]) == (cost.energy, "built-in gates")
    assert next(bddeval.evaluate_files("exact:add", circuit, cost=True)).cost == cost


@abc
@pytest.mark.parametrize("name", ["results-1-cost.csv", "results-1-cost.jsonl"])
def test_stored_rows_stay_only_under_the_same_model(cli, folder, name):
    shutil.copy(CIRCUITS / "trunc8u.v", folder)
    shutil.copy(DATA / name, folder)
    cli("eval exact:add trunc8u.v --cost --resume -o", name)
    assert (folder / name).read_text() == (DATA / name).read_text()
    cli("eval exact:add trunc8u.v --cost --resume --jobs 2 -o", name, "--lib", DATA / "cells.genlib")
    assert re.findall("built-in|cells.genlib", (folder / name).read_text()) == ["cells.genlib"]
