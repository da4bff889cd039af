"""Whole commands on 16x16 multipliers: beside the release, with and without ratios, and on each instruction set."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import bddeval
from bddeval.kernel import _kernel
from benchmarks.harness import BDDEVAL, PROJECT, Finished, Report, run
from benchmarks.release import SECOND, in_turns, released_command

BITS, DROPPED_COLUMNS = 16, 6
FOUR_METRICS = "wce,mae,er,mre"
SHARED = PROJECT.parent / "shared"
PUBLISHED = {"literature/sixteen/roba_16.v": "sim", "corpus/evoapproxlib/mul16u/mul16u_21M.v": "auto"}


def booth_bit(below: int, own: int, low: int, middle: int, high: int) -> int:
    """Of a row's multiple of a, from two bits of a and the three of b that give its digit."""
    digit = abs(low + middle - 2 * high)
    return (0, own, below)[digit] ^ high


def lookup_table(function: Callable[..., int]) -> str:
    rows = (function(*(row >> pin & 1 for pin in range(6))) << row for row in range(64))
    return f"64'h{sum(rows):016x}"


def booth_of_luts() -> str:
    """Radix 4, as FPGA designers write it: a LUT and a carry cell for each bit of a row. It drops the low columns."""
    width, rows = 2 * BITS, BITS // 2 + 1
    kinds = [
        lookup_table(lambda *pins: booth_bit(*pins[:5]) ^ pins[5]),
        lookup_table(lambda *pins: 1 ^ pins[4] ^ pins[5]),  # the row's inverted sign
        lookup_table(lambda *pins: pins[5]),
    ]
    signs = -sum(1 << BITS + 1 + 2 * row for row in range(rows))
    total = [f"1'b{signs >> column & 1}" for column in range(width)]
    lines = [
        f"module booth(input [{BITS - 1}:0] a, b, output [{width - 1}:0] y);",
        f"wire [{width}:0] x = {{a, 1'b0}}, z = {{b, 1'b0}};",
    ]
    for row in range(rows):
        carry = f"z[{2 * row + 2}]"
        for column in range(max(2 * row, DROPPED_COLUMNS), width):
            bit, name = column - 2 * row, f"{row}_{column}"
            sources = [f"x[{bit}]", f"x[{bit + 1}]", *(f"z[{2 * row + i}]" for i in range(3)), total[column]]
            pins = "".join(f".I{pin}({source}), " for pin, source in enumerate(sources))
            lines += [
                f"LUT6 #(.INIT({kinds[(bit > BITS) + (bit > BITS + 1)]})) l{name}({pins}.O(p{name}));",
                f"MUXCY m{name}(.DI({total[column]}), .CI({carry}), .S(p{name}), .O(c{name}));",
                f"XORCY x{name}(.LI(p{name}), .CI({carry}), .O(s{name}));",
            ]
            carry, total[column] = f"c{name}", f"s{name}"
    return "\n".join([*lines, f"assign y = {{{', '.join(reversed(total))}}};", "endmodule\n"])


@contextmanager
def only(instruction_set: str) -> Iterator[None]:
    os.environ["BDDEVAL_SIMD"] = instruction_set
    try:
        yield
    finally:
        del os.environ["BDDEVAL_SIMD"]


def asking(path: Path, metrics: str, engine: str, program: object = BDDEVAL) -> list[object]:
    return [program, "eval", "exact:mul", path, "--quiet", "--metrics", metrics, "--engine", engine]


def compare(report: Report, name: str, first: Finished, second: Finished, relation: str, goal: float) -> None:
    detail = f"{first.seconds:.2f} s against {second.seconds:.2f} s"
    report.target(name, first.seconds / second.seconds, relation, goal, detail)


def beside_release(report: Report, path: Path, engine: str, label: str) -> None:
    released = asking(path, FOUR_METRICS, engine, released_command(SECOND))
    ours, theirs = in_turns(asking(path, FOUR_METRICS, engine), released, 3)
    (*exact, mre), (*their_exact, their_mre) = ours.output.split(), theirs.output.split()
    if exact != their_exact or not math.isclose(float(mre), float(their_mre), rel_tol=1e-11):
        raise RuntimeError("the release finds other errors")
    compare(report, f"{label}, {engine}: the release over ours", theirs, ours, ">=", 4)


def of_simulation(report: Report, path: Path, label: str) -> None:
    with_ratios, without = in_turns(asking(path, "mae,mre,wcre", "sim"), asking(path, "mae", "sim"), 2)
    compare(report, f"{label}: with mre and wcre over mae", with_ratios, without, "<=", 2)
    report.target(f"{label}: peak MB", with_ratios.megabytes, "<=", 200)


def main(report: Report, scratch: Path) -> None:
    booth, wallace, tosam = scratch / "booth.v", scratch / "cmul.v", scratch / "tosam.v"
    booth.write_text(booth_of_luts())
    bddeval.save(bddeval.generate("cmul", BITS, lower=2 * BITS - 8), wallace)
    bddeval.save(bddeval.generate("tosam", BITS, rounded=4, fraction=8), tosam)
    published = [(SHARED / name, engine) for name, engine in PUBLISHED.items() if (SHARED / name).exists()]
    *machine_codes, portable = _kernel.instruction_sets()
    for name in machine_codes:
        with only(name):
            for path, engine in (*published, (booth, "auto")):
                beside_release(report, path, engine, f"{name}, {path.stem}")
            for path in (booth, wallace, tosam):
                label = f"{name}, {path.stem}"
                of_simulation(report, path, label)
                chosen, alone = in_turns(asking(path, FOUR_METRICS, "auto"), asking(path, FOUR_METRICS, "sim"), 3)
                compare(report, f"{label}: auto over sim", chosen, alone, "<=", 1.3)
    for path in (booth, wallace) if machine_codes else ():
        command = asking(path, FOUR_METRICS, "sim")
        slow = min(run("env", f"BDDEVAL_SIMD={portable}", *command) for _ in range(2))
        for name in machine_codes:
            quick = min(run("env", f"BDDEVAL_SIMD={name}", *command) for _ in range(2))
            compare(report, f"{path.stem}: {portable} over {name}", slow, quick, "<=", 4)
