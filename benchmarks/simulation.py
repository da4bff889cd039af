"""WCE, MAE, ER and MSE of a truncated array multiplier, as a multiple of the speed of a Verilator loop."""

from fractions import Fraction
from functools import partial
from pathlib import Path

import bddeval
from benchmarks.harness import BDDEVAL, Report, best_seconds, require, run

METRICS = ["wce", "mae", "er", "mse"]
MOST_LOOPED_INPUTS = 24  # Verilator's time for more is extrapolated


def multiplier(bits: int) -> bddeval.Circuit:
    """Leaves out the partial products of the lowest columns."""
    rows = " + ".join(f"(({{{bits}{{b[{i}]}}}} & a) << {i} & ~{(1 << bits // 2) - 1})" for i in range(bits))
    return bddeval.loads(
        f"module top(input [{bits - 1}:0] a, b, output [{2 * bits - 1}:0] y); assign y = {rows}; endmodule"
    )


def verilator(path: Path, bits: int) -> tuple[float, list[int]]:
    loop, built = Path(__file__).with_name("exhaustive.cpp"), path.with_suffix("")
    flags = ["-O3", "--x-assign", "fast", "-Wno-fatal", "-CFLAGS", "-march=native", "-MAKEFLAGS", "OPT_FAST=-O3"]
    run("verilator", "--cc", "--exe", "--build", *flags, "--prefix", "Vtop", "--Mdir", built, path, loop)
    looped = min(2 * bits, MOST_LOOPED_INPUTS)
    seconds, *sums = run(built / "Vtop", bits, looped).output.split()
    return float(seconds) * 2 ** (2 * bits - looped), list(map(int, sums))


def main(report: Report, scratch: Path) -> None:
    require("verilator")
    for bits in (8, 12, 16):
        bddeval.save(multiplier(bits), path := scratch / f"mul{bits}.v")
        theirs, (worst, *sums) = verilator(path, bits)
        simulate = partial(bddeval.evaluate, "exact:mul", bddeval.load(path), METRICS, engine="sim")
        expected = [worst, *(Fraction(total, 4**bits) for total in sums)]
        if 2 * bits <= MOST_LOOPED_INPUTS and list(simulate().metrics.values()) != expected:
            raise RuntimeError(f"Verilator finds other errors at {bits} bits")
        one, two = (best_seconds(partial(simulate, threads=threads), 2 if bits == 16 else 9) for threads in (1, 2))
        detail = f"{two:.3g} s against {theirs:.3g} s; {theirs / one:.0f} times on one thread"
        report.target(f"{bits}x{bits}, two threads", theirs / two, ">=", 100 if bits > 8 else 1, detail)
    report.target("16x16: two threads against one", one / two, ">=", 1.8)
    report.target(
        "16x16: peak MB", run(BDDEVAL, "eval", "exact:mul", path, "-m", ",".join(METRICS)).megabytes, "<=", 200
    )
