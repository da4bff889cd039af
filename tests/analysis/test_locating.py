"""Error rates by bit and heat maps, against brute force."""

import json
from collections import Counter
from fractions import Fraction
from itertools import product
from random import Random

import numpy
import pytest
from checking import network
from oracle import as_signed, mutated
from tools import CIRCUITS

import bddeval
from bddeval.analysis import locating

ROWS = [(1, 2), (1, 2), (9, 3), (8, 2), (15, 15), (0, 7)]
HUGE = {1: 10**350, 8: 1, 9: 3}
EVERY = list(product(range(16), repeat=2))
STATISTICS = {
    "uniform": ({}, dict.fromkeys(EVERY, 1)),
    "where": ({"where": "(a ^ b) & 8"}, {(a, b): 1 for a, b in EVERY if (a ^ b) & 8}),
    "weights": (
        {"weights": {"a": HUGE, "b": "bits:0.2"}},
        {(a, b): HUGE[a] * 4 ** (4 - b.bit_count()) for a, b in EVERY if a in HUGE},
    ),
    "trace": ({"trace": ROWS}, Counter(ROWS)),
    "both": (
        {"trace": {"a": [3, 3, 12]}, "weights": {"b": "bits:0.5"}},
        {(a, b): 1 + (a == 3) for a, b in EVERY if a in (3, 12)},
    ),
}


@pytest.mark.parametrize("is_listed", [True, False])
@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("statistics", STATISTICS)
def test_against_brute_force(monkeypatch, statistics, signed, is_listed):
    monkeypatch.setattr(locating, "FINE_BITS", 2)
    monkeypatch.setattr(locating, "COARSE_BITS", 2)
    monkeypatch.setattr(locating, "MOST_ENUMERATED", 256 * is_listed)
    golden, (options, counts) = network("mul", 4), STATISTICS[statistics]
    candidate = mutated(Random(3), golden, 6)
    values = {(a, b): [side.value(a | b << 4, signed) for side in (golden, candidate)] for a, b in counts}
    pair, options = (golden.circuit, candidate.circuit), options | {"signed": signed}
    wrong = [sum(counts[key] for key, (f, g) in values.items() if (f ^ g) >> bit & 1) for bit in range(8)]
    assert any(wrong)
    assert bddeval.bit_error_rates(*pair, **options) == [Fraction(count, sum(counts.values())) for count in wrong]
    expected = numpy.full((4, 4), numpy.nan)
    for cell in product(range(4), repeat=2):
        inside = [key for key in counts if tuple(as_signed(x, 4, signed) + 8 * signed >> 2 for x in key) == cell]
        if inside:
            total = sum(counts[key] * abs(values[key][0] - values[key][1]) for key in inside)
            expected[cell] = Fraction(total, sum(counts[key] for key in inside))
    found = bddeval.error_map(*pair, **options)
    numpy.testing.assert_allclose(found.means, expected, rtol=1e-9)
    assert (found.rows.name, found.rows.least, found.rows.step) == ("a", -8 * signed, 4)


def test_the_command(cli, folder):
    bits = json.loads(cli("locate exact:add --format json --plot map.svg", CIRCUITS / "loa16u.v").stdout)["bits"]
    assert [bits[0]["exact"], bits[16]["bit"]] == ["1/4", 16]
    assert "Error by operands" in (folder / "map.svg").read_text()
    assert cli("locate exact:add --format csv", CIRCUITS / "loa16u.v").stdout.startswith("bit,name,er\n0,y[0],0.25\n")
    cli("locate exact:add --where a<0", CIRCUITS / "loa16u.v", code=2)
    cli("locate exact:add --where a*a==2", CIRCUITS / "trunc8u.v", code=2)


def test_ties_zoom_in():
    found = bddeval.error_map("exact:add", bddeval.generate("trunc", 16, lower=6), tie={"a[15:3]": 0, "b[15:2]": 0})
    assert found.means.tolist() == [[a + b for b in range(4)] for a in range(8)]
    assert (found.rows.name, found.columns.name) == ("a[2:0]", "b[1:0]")


def test_outputs_that_form_no_number(cli, folder):
    text = "module m(input [1:0] a, b, output [1:0] x, y); assign x = a {} b, y = a ^ b; endmodule"
    (folder / "g.v").write_text(text.format("&"))
    (folder / "c.v").write_text(text.format("|"))
    done = cli("locate g.v c.v --format csv --plot bits.svg")
    assert sorted(line.partition(",")[2] for line in done.stdout.split()[1:]) == [
        "x[0],0.5",
        "x[1],0.5",
        "y[0],0",
        "y[1],0",
    ]
    assert "no heat map" in done.stderr
