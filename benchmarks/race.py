"""The Python API's speed, as a multiple of the paper's best algorithm in C on BuDDy."""

import math
from pathlib import Path
from time import perf_counter

import bddeval
from benchmarks.harness import Report
from benchmarks.workload import Peer, PeerRun, chromosomes

WIDTHS = (8, 12, 16, 20, 24, 32)
TARGETS = {"wce": (1.5, 4, 8, 30, 150, 1000), "mae": (1.5, 3, 6, 10, 15, 20)}
SLOW_SECONDS = 0.1  # a candidate; smaller tables do not help the peer there


def best_of_peer(peer: Peer, metric: str, bits: int) -> PeerRun:
    best = peer.run(metric, bits)
    if best.seconds < SLOW_SECONDS:
        best = min(best, *(peer.run(metric, bits, size) for size in (10_000, 100_000)))
        best = min(best, *(peer.run(metric, bits, best.table_size) for _ in range(2)))
    return best


def our_seconds(metric: str, bits: int, expected: tuple[float, ...]) -> float:
    golden, *candidates = (bddeval.loads(text, "cgp") for text in chromosomes(bits))
    evaluator = bddeval.Evaluator(golden, [metric])
    start = perf_counter()
    values = [evaluator.evaluate(candidate).metrics[metric] for candidate in candidates]
    seconds = perf_counter() - start
    if not all(math.isclose(ours, theirs, rel_tol=1e-9) for ours, theirs in zip(values, expected, strict=True)):
        raise RuntimeError(f"the peer has another {metric} at {bits} bits")
    return seconds / len(candidates)


def main(report: Report, scratch: Path) -> None:
    peer = Peer(scratch)
    for metric, targets in TARGETS.items():
        for bits, target in zip(WIDTHS, targets, strict=True):
            theirs = best_of_peer(peer, metric, bits)
            ours = min(our_seconds(metric, bits, theirs.values) for _ in range(3))
            detail = f"{1000 * ours:.3f} ms against {1000 * theirs.seconds:.3f} ms"
            report.target(f"{metric}, {bits} bits", theirs.seconds / ours, ">=", target, detail)
