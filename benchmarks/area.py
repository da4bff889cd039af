"""The area of searched adders beside the classic designs and, if EVOAPPROXLIB names its folder, that library's."""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from typing import NamedTuple

import bddeval
from bddeval.support.machine import cores
from benchmarks.harness import BDDEVAL, Report, folder_from, require, run

LIMITS = {8: (2, 4, 8, 16, 32), 12: (4, 16, 64, 256, 1024), 16: (4, 16, 64, 512, 4096)}
SECONDS = 20
SCRIPT = "synth -flatten -top {top}; abc -g cmos {mapping}; opt_clean; stat -tech cmos"
MAPPINGS = {"area-driven": "-script +strash;dch;amap;topo", "Yosys's default": ""}


class Design(NamedTuple):
    name: str
    wce: int
    transistors: dict[str, int]  # by mapping


def measure(path: Path) -> Design:
    circuit, transistors = bddeval.load(path), {}
    for name, mapping in MAPPINGS.items():
        log = run("yosys", "-p", SCRIPT.format(top=circuit.name, mapping=mapping), path).output
        (count,) = re.findall(r"transistors:\s+(\d+)$", log, re.MULTILINE)  # a + would mark cells left uncounted
        transistors[name] = int(count)
    wce = bddeval.evaluate("exact:add", circuit, ["wce"], signed=False).metrics["wce"]
    return Design(path.stem, int(wce), transistors)


def classic_files(bits: int, scratch: Path) -> Iterator[Path]:
    circuits = [bddeval.generate(kind, bits, lower=lower) for kind in ("trunc", "loa") for lower in range(bits)]
    circuits += [  # ACA and ETA-II are among these
        bddeval.generate("gear", bits, block=block, predict=predict)
        for block in range(1, bits)
        for predict in range(bits - block)
    ]
    for circuit in circuits:
        if bddeval.evaluate("exact:add", circuit, ["wce"]).metrics["wce"] <= max(LIMITS[bits]):
            bddeval.save(circuit, path := scratch / f"{circuit.name}.v")
            yield path


def searched(bits: int, limit: int, scratch: Path) -> Design:
    path = scratch / f"found{bits}_{limit}.v"
    run(BDDEVAL, "approximate", scratch / "seed.v", "--max", f"wce={limit}", "--time", SECONDS, "--seed", 1, "-o", path)
    return measure(path)


def main(report: Report, scratch: Path) -> None:
    require("yosys")
    library = folder_from("EVOAPPROXLIB")
    margins: dict[str, list[int]] = {mapping: [] for mapping in MAPPINGS}
    for bits, limits in LIMITS.items():
        bddeval.save(bddeval.generate("rca", bits), scratch / "seed.v")
        published = [p for p in library.rglob(f"add{bits}u_*.v") if "pdk45" not in p.name] if library else []
        with ThreadPoolExecutor(cores()) as pool:
            found = list(pool.map(searched, [bits] * len(limits), limits, [scratch] * len(limits)))
            rivals = [list(pool.map(measure, files)) for files in (classic_files(bits, scratch), published)]
        for (limit, ours), mapping in product(zip(limits, found, strict=True), MAPPINGS):
            fitting = [[(d.transistors[mapping], d.name) for d in group if d.wce <= limit] for group in rivals]
            others = ", ".join("{1} {0}".format(*min(group)) for group in fitting if group)
            print(f"{bits:2} bits, WCE <= {limit:<4} {mapping:15}: ours {ours.transistors[mapping]}, {others}")
            margins[mapping] += [min(fitting[1])[0] - ours.transistors[mapping]] if fitting[1] else []
    for mapping, gaps in margins.items() if library else ():
        report.target(f"no larger than EvoApproxLib, {mapping}", sum(gap >= 0 for gap in gaps), ">=", 12)
        report.target(f"smaller than EvoApproxLib, {mapping}", sum(gap > 0 for gap in gaps), ">=", 5)
