"""Reading's time and memory for each gate in a large file, as a multiple of those in one a tenth its size."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random

import bddeval
from benchmarks.harness import Report, run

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


CASES: dict[str, tuple[Callable[[int], str], int]] = {
    "Verilog netlist": (partial(gates, reach=64), 200_000),
    "Verilog chain": (partial(gates, reach=1), 200_000),
    "Verilog expression": (expression, 10_000),
    "BLIF netlist": (partial(converted, "blif"), 200_000),
    "CGP netlist": (partial(converted, "cgp"), 200_000),
}


def main(report: Report, scratch: Path) -> None:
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
