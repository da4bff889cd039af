"""eval --sort and --pareto."""

import json

import pytest

import bddeval


@pytest.fixture
def rows(cli, folder):
    for bits in (4, 6):
        for kind in ("loa", "trunc"):
            for lower in range(4):
                bddeval.save(bddeval.generate(kind, bits, lower=lower), f"{kind}{bits}_{lower}.v")
    bddeval.save(bddeval.generate("aca", 6, window=3), "beaten.v")
    bddeval.save(bddeval.generate("loa", 4, lower=2, signed=True), "signed.v")

    def run(options, code=0):
        return list(
            map(json.loads, cli(f"eval exact:add . --format json --jobs 1 {options}", code=code).stdout.splitlines())
        )

    return run


def test_sort(rows, folder):
    (folder / "broken.v").write_text("module m(input a, output y); assign")
    *good, broken = rows("--sort -gates,me", code=2)
    keys = [(-row["gates"], abs(row["metrics"]["me"]["value"])) for row in good]
    assert (len(keys), keys, "error" in broken) == (18, sorted(keys), True)


@pytest.mark.parametrize("cost", ["area", "energy"])
def test_each_width_and_sign_has_its_own_front(rows, cost, folder):
    points = {
        row["candidate"]: (
            (row["inputs"], row["signed"]),
            row["metrics"]["mse"]["value"],
            row["cost"][cost]["estimate"],
        )
        for row in rows("--cost --metrics mse")
    }

    def beats(a, b):
        return a != b and a[0] == b[0] and a[1] <= b[1] and a[2] <= b[2]

    expected = {name for name, point in points.items() if not any(beats(other, point) for other in points.values())}
    front = [row["candidate"] for row in rows(f"--pareto mse,{cost} --plot front.svg")]
    assert set(front) == expected != set(points)
    assert front == sorted(front, key=lambda name: points[name][::2])
    assert f"estimated {cost}" in (folder / "front.svg").read_text()
    kept = bddeval.pareto_rows(bddeval.evaluate_files("exact:add", ".", ["mse"], cost=True, jobs=1), "mse", cost)
    assert [row.candidate for row in kept] == front


@pytest.mark.parametrize("options", ["--pareto mae", "--pareto mae,wce", "--sort size", "--sort wce -o r.csv --resume"])
def test_refusals(rows, options):
    assert rows(options, code=2) == []
