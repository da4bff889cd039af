"""bddeval bench."""

import csv
import json
from statistics import fmean

import pytest
from tools import CIRCUITS

PHASES = ("loading ms", "subtracting ms", "calculating ms")


def test_the_tables_follow_from_the_evaluations(cli, folder):
    cli("bench --widths 4,6 --runs 3 --samples 2 --generations 100 --backends python --timeout 100 -o study")

    def table(name):
        return list(csv.DictReader((folder / f"study/{name}.csv").read_text().splitlines()))

    def mean(**where):
        return fmean(sum(float(row[p]) for p in PHASES) for row in table("evaluations") if where.items() <= row.items())

    assert len(table("evaluations")) == 2 * 2 * 3 * 2 * 2 * 4  # widths, signs, runs, samples, metrics, algorithms
    for times, speedups in zip(table("times"), table("speedups"), strict=True):
        baseline, noabs = (mean(metric=times["metric"], bits=times["bits"], algo=a) for a in ("baseline", "noabs"))
        assert (float(times["noabs"]), float(speedups["noabs"])) == pytest.approx((noabs, baseline / noabs))
    assert {row["seed"] for row in table("seeds")} == {"rca", "cla", "cska"}
    assert {row["adders"] for row in table("signedness")} == {"signed", "unsigned"}
    assert (folder / "study/phases.png").read_bytes().startswith(b"\x89PNG")
    assert {row["objective"] for row in table("energy")} == {"area", "adp", "energy"}
    for row in table("energy"):
        assert int(row["wce"]) <= int(row["limit"])
        assert float(row["energy"]) == pytest.approx(float(row["power"]) * float(row["delay"]), rel=1e-4)
    assert (folder / "study/energy.png").read_bytes().startswith(b"\x89PNG")


def test_one_pair(cli):
    output = cli("bench --format json -m wce --backends python", CIRCUITS / "rca8u.v", CIRCUITS / "trunc8u.v").stdout
    rows = list(map(json.loads, output.splitlines()))
    assert [(row["algo"], row["value"]) for row in rows] == [(a, "14") for a in ("baseline", "ones", "noabs", "direct")]
