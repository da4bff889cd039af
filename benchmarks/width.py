"""The power of the width by which time grows from 128 to 1024 bits."""

import math
import re
from functools import partial
from pathlib import Path
from random import Random

import bddeval
from benchmarks.harness import Report, best_seconds

WIDTHS = (128, 1024)
ADDERS = {"loa": {"lower": 64}, "aca": {"window": 16}, "gear": {"block": 8, "predict": 8}}


def disguised(circuit: bddeval.Circuit, random: Random) -> bddeval.Circuit:
    """Each input bit gets a name that tells nothing, the same in every circuit, and a random place in the list."""
    text = bddeval.dumps(circuit, "blif").replace("\\\n", " ")
    text = re.sub(r"\b[ab]\[\d+\]", lambda bit: "".join(Random(bit[0]).choices("klmpqrstuvw", k=12)), text)
    text = re.sub(
        r"(?<=\.inputs ).*", lambda line: " ".join(sorted(line[0].split(), key=lambda _: random.random())), text
    )
    return bddeval.loads(text, "blif")


def main(report: Report, scratch: Path) -> None:
    random = Random(1)
    for kind, parameters in ADDERS.items():
        plain = [(bddeval.generate("rca", n), bddeval.generate(kind, n, signed=False, **parameters)) for n in WIDTHS]
        shuffled = [(disguised(golden, random), disguised(candidate, random)) for golden, candidate in plain]
        if [bddeval.evaluate(*pair).metrics for pair in plain] != [bddeval.evaluate(*p).metrics for p in shuffled]:
            raise RuntimeError(f"renaming the ports of {kind} changed its errors")
        for metric in ("wce", "mae"):
            for name, pairs in (("", plain), (", renamed and shuffled", shuffled)):
                narrow, wide = (best_seconds(partial(bddeval.evaluate, *pair, [metric]), 5) for pair in pairs)
                power = math.log(wide / narrow, WIDTHS[1] / WIDTHS[0])
                report.target(f"{kind} {metric}{name}", power, "<=", 2, f"{1000 * narrow:.1f} to {1000 * wide:.0f} ms")
