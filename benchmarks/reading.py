"""Reading a 128x128 multiplier beside the release and ABC, and how time and memory grow with a file's size."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random

import bddeval
from benchmarks.harness import BDDEVAL, Report, require, run
from benchmarks.release import in_turns, released_command

LOAD = """
import sys, time, bddeval
bddeval.load(sys.argv[1])
start = time.perf_counter()
bddeval.load(sys.argv[2])
print(time.perf_counter() - start)
"""


def gates(count: int, reach: int) -> str:
    """Each gate reads one of the last `reach` nets and the one `reach` back, so a reach of 1 is a single chain."""
    random, nets = Random(1), [f"a[{i}]" for i in range(64)]
    lines = [f"module net(input [63:0] a, output [{reach - 1}:0] y);"]
    for index in range(count):
        other = nets[index % 63] if reach == 1 else nets[-random.randrange(1, reach)]
        lines.append(f"wire n{index}; assign n{index} = {nets[-reach]} {'^&|'[index % 3]} {other};")
        nets.append(f"n{index}")
    return "\n".join([*lines, f"assign y = {{{', '.join(nets[-reach:])}}};", "endmodule"])


def expression(terms: int) -> str:
    products = " ^ ".join(f"a[{i % 128}] & b[{i // 128}]" for i in range(terms))
    return f"module net(input [127:0] a, b, output y); assign y = {products}; endmodule"


def converted(format: str, count: int) -> str:
    return bddeval.dumps(bddeval.loads(gates(count, 64)), format)


def for_general_reader(count: int) -> str:
    return gates(count, 64).replace("module net(", "module net #(parameter GENERAL = 1) (")


def with_always(count: int) -> str:
    block = "reg [7:0] r; always @* if (a[0]) r = a[8:1] + n20; else r = a[16:9];\n"
    return gates(count, 64).replace("wire n50;", f"{block}wire n50;").replace("n50 = ", "n50 = r[7] ^ ")


def with_macro(count: int) -> str:
    return "`define BOTH(p, q) (p & q)\n" + gates(count, 64).replace("n50 = ", "n50 = `BOTH(a[0], a[1]) ^ ")


CASES: dict[str, tuple[Callable[[int], str], int]] = {
    "Verilog netlist": (partial(gates, reach=64), 1_000_000),
    "Verilog chain": (partial(gates, reach=1), 1_000_000),
    "general Verilog netlist": (for_general_reader, 200_000),
    "general Verilog expression": (expression, 10_000),
    "BLIF netlist": (partial(converted, "blif"), 1_000_000),
    "CGP netlist": (partial(converted, "cgp"), 1_000_000),
}


def beside_peers(report: Report, scratch: Path) -> None:
    require("berkeley-abc")
    verilog, blif, aiger = (scratch / f"mul128.{suffix}" for suffix in ("v", "blif", "aig"))
    multiplier = bddeval.generate("mul", 128)
    bddeval.save(multiplier, verilog)
    bddeval.save(multiplier, blif)
    run("berkeley-abc", "-q", f"read {blif}; strash; write_aiger -s {aiger}")
    ours, theirs = in_turns([BDDEVAL, "inspect", verilog], [released_command(), "inspect", verilog], 3)
    detail = f"{ours.seconds:.2f} s against {theirs.seconds:.2f} s"
    report.target("Verilog: speed against the release", theirs.seconds / ours.seconds, ">=", 15, detail)
    detail = f"{ours.megabytes:.0f} MB against {theirs.megabytes:.0f} MB"
    report.target("Verilog: memory against the release", ours.megabytes / theirs.megabytes, "<=", 0.25, detail)
    for name, path in (("BLIF", blif), ("AIGER", aiger)):  # its Verilog reader takes no port this wide
        ours, theirs = in_turns([BDDEVAL, "inspect", path], ["berkeley-abc", "-q", f"read {path}; strash"], 9)
        detail = f"{ours.seconds:.3f} s against {theirs.seconds:.3f} s"
        report.target(f"{name}: speed against ABC", theirs.seconds / ours.seconds, ">=", 1, detail)


def beside_plain(report: Report, scratch: Path) -> None:
    """Each is timed in a process that has read a short one of its kind, and then as a whole command."""
    writers: dict[str, Callable[[int], str]] = {
        "plain": partial(gates, reach=64),
        "one always": with_always,
        "one macro": with_macro,
    }
    for name, write in writers.items():
        (scratch / f"short {name}.v").write_text(write(1000))
        (scratch / f"{name}.v").write_text(write(200_000))
    plain, *others = writers
    for name in others:
        loads = [
            [sys.executable, "-c", LOAD, scratch / f"short {each}.v", scratch / f"{each}.v"] for each in (name, plain)
        ]
        rounds = [[float(run(*load).output) for load in loads] for _ in range(5)]
        mixed, alone = map(min, zip(*rounds, strict=True))
        report.target(
            f"{name}: load over the plain one", mixed / alone, "<=", 2, f"{mixed:.3f} s against {alone:.3f} s"
        )
        ours, theirs = in_turns(
            [BDDEVAL, "inspect", scratch / f"{name}.v"], [BDDEVAL, "inspect", scratch / "plain.v"], 5
        )
        detail = f"{ours.seconds:.2f} s against {theirs.seconds:.2f} s"
        report.target(f"{name}: inspect over the plain one", ours.seconds / theirs.seconds, "<=", 2, detail)


def main(report: Report, scratch: Path) -> None:
    beside_peers(report, scratch)
    beside_plain(report, scratch)
    for name, (write, size) in CASES.items():
        costs = []
        for index, count in enumerate((70, size // 10, size)):  # the first only loads the reader
            (path := scratch / f"netlist{index}").write_text(write(count))
            runs = [run(sys.executable, "-c", LOAD, scratch / "netlist0", path) for _ in range(2)]
            costs.append((min(float(done.output) for done in runs), runs[0].megabytes))
        (_, idle), (few_seconds, few_megabytes), (seconds, megabytes) = costs
        report.target(f"{name}: time", seconds / few_seconds / 10, "<=", 1.5, f"{seconds:.2f} s for {size:,}")
        growth = (megabytes - idle) / max(few_megabytes - idle, 1) / 10
        report.target(f"{name}: memory", growth, "<=", 1.5, f"{megabytes:.0f} MB")
