"""Simulating Wallace trees with inexact compressors, beside Verilator, the release and the processor's peak."""

from fractions import Fraction
from functools import partial
from pathlib import Path

import bddeval
from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.kernel import _kernel
from benchmarks.harness import BDDEVAL, PROJECT, Report, best_seconds, path_from, require, run
from benchmarks.release import in_turns, released_command

METRICS = ["wce", "mae", "er", "mse"]
MOST_LOOPED_INPUTS = 24  # Verilator's time for more is extrapolated


def verilator(path: Path, bits: int) -> tuple[float, list[int]]:
    loop, built = Path(__file__).with_name("exhaustive.cpp"), path.with_suffix("")
    flags = ["-O3", "--x-assign", "fast", "-Wno-fatal", "-CFLAGS", "-march=native", "-MAKEFLAGS", "OPT_FAST=-O3"]
    run("verilator", "--cc", "--exe", "--build", *flags, "--prefix", "Vtop", "--Mdir", built, path, loop)
    looped = min(2 * bits, MOST_LOOPED_INPUTS)
    seconds, *sums = run(built / "Vtop", bits, looped).output.split()
    return float(seconds) * 2 ** (2 * bits - looped), list(map(int, sums))


def beside_release(report: Report, path: Path, *options: str) -> None:
    arguments: list[object] = ["eval", "exact:mul", path, "--quiet", *options]
    ours, theirs = in_turns([BDDEVAL, *arguments], [released_command(), *arguments], 2)
    if ours.output != theirs.output:
        raise RuntimeError("the release finds other errors")
    name = " ".join([path.stem, *options, "against the release"])
    report.target(name, theirs.seconds / ours.seconds, ">=", 3, f"{ours.seconds:.2f} s against {theirs.seconds:.2f} s")


def share_of_peak(report: Report, scratch: Path, candidate: bddeval.Circuit) -> None:
    """Of the logic for the MAE. Its time includes counting the ones, which the operations do not."""
    gates = Builder(candidate.input_count)
    exact = arithmetic.multiply(gates, gates.inputs[:16], gates.inputs[16:], 32)
    (code := scratch / "code").write_bytes(
        gates.code(arithmetic.distance(gates, exact, gates.include(candidate, gates.inputs)))
    )
    kernel, binary = PROJECT / "bddeval" / "kernel", scratch / "peak"
    sources = Path(__file__).with_name("peak.cpp"), kernel / "simulation" / "simulator.cpp"
    run("c++", "-O3", "-std=c++17", "-pthread", "-I", kernel, *sources, "-o", binary)
    for name in _kernel.instruction_sets()[:-1]:
        runs = [[float(word) for word in run(binary, code, name).output.split()] for _ in range(3)]
        rate, peak, cells = map(max, zip(*runs, strict=True))
        detail = f"{rate / 1e9:.1f} of {peak / 1e9:.1f} billion a second; {cells:.0f} a step"
        report.target(f"{name}: share of the peak", rate / peak, ">=", 0.25, detail)


def main(report: Report, scratch: Path) -> None:
    require("verilator")
    for bits in (8, 12, 16):
        bddeval.save(bddeval.generate("cmul", bits), path := scratch / f"mul{bits}.v")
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
    published = path_from("EVOAPPROXLIB")
    for each in (path, *(sorted(published.glob("mul16u/*.v"))[:3] if published else ())):
        beside_release(report, each)
        beside_release(report, each, "--engine", "sim")
    if len(_kernel.instruction_sets()) > 1:  # only x86-64 gets machine code
        share_of_peak(report, scratch, bddeval.load(path))
