"""The Python API's speed, as a multiple of the paper's best algorithm in C on BuDDy."""

import math
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import bddeval
from benchmarks.harness import Report, best_seconds
from benchmarks.workload import Peer, PeerRun, chromosomes

WIDTHS = (8, 12, 16, 20, 24, 32)
TARGETS = {"wce": (1.5, 4, 8, 30, 150, 1000), "mae": (1.5, 3, 6, 10, 15, 20)}
MEAN_TARGETS = {"wce": 100, "mae": 80}
NOABS_TARGETS = {"native": 3, "buddy": 0.6}  # for the WCE, over the first four widths
SLOW_SECONDS = 0.1  # a candidate; smaller tables do not help the peer there


def best_of_peer(peer: Peer, metric: str, bits: int) -> PeerRun:
    best = peer.run(metric, bits)
    if best.seconds < SLOW_SECONDS:
        best = min(best, *(peer.run(metric, bits, size) for size in (10_000, 100_000)))
        best = min(best, *(peer.run(metric, bits, best.table_size) for _ in range(2)))
    return best


def our_seconds(metric: str, bits: int, expected: tuple[float, ...], **options: Any) -> float:
    golden, *candidates = (bddeval.loads(text, "cgp") for text in chromosomes(bits))
    evaluator = bddeval.Evaluator(golden, [metric], **options)
    start = perf_counter()
    values = [evaluator.evaluate(candidate).metrics[metric] for candidate in candidates]
    seconds = perf_counter() - start
    if not all(math.isclose(ours, theirs, rel_tol=1e-9) for ours, theirs in zip(values, expected, strict=True)):
        raise RuntimeError(f"the peer has another {metric} at {bits} bits")
    return seconds / len(candidates)


def loading_against_evaluating(report: Report, bits: int) -> None:
    """The WCE is the quickest metric. The Evaluator has met its first candidate, as in a search."""
    lines = chromosomes(bits)
    circuits = [bddeval.loads(line, "cgp") for line in lines]
    evaluator = bddeval.Evaluator(circuits[0], ["wce"])
    rounds = [
        (
            best_seconds(lambda: [bddeval.loads(line, "cgp") for line in lines]),
            best_seconds(lambda: [evaluator.evaluate(circuit) for circuit in circuits]),
        )
        for _ in range(10)
    ]
    loading, evaluating = (1e6 * min(times) / len(lines) for times in zip(*rounds, strict=True))
    detail = f"{loading:.1f} us against {evaluating:.1f} us"
    report.target(f"loads against evaluate, {bits} bits", loading / evaluating, "<=", 1, detail)


def noabs_beside_peer(report: Report, peer: Peer) -> None:
    for backend, target in NOABS_TARGETS.items():
        ratios = []
        for bits in WIDTHS[:4]:
            theirs = best_of_peer(peer, "wce", bits)
            ours = min(our_seconds("wce", bits, theirs.values, algo="noabs", backend=backend) for _ in range(3))
            ratios.append(theirs.seconds / ours)
        detail = ", ".join(f"{ratio:.2f} at {bits} bits" for ratio, bits in zip(ratios, WIDTHS, strict=False))
        report.target(f"noabs on {backend}, geometric mean", geometric_mean(ratios), ">=", target, detail)


def main(report: Report, scratch: Path) -> None:
    peer = Peer(scratch)
    noabs_beside_peer(report, peer)
    for metric, targets in TARGETS.items():
        ratios = []
        for bits, target in zip(WIDTHS, targets, strict=True):
            theirs = best_of_peer(peer, metric, bits)
            ours = min(our_seconds(metric, bits, theirs.values) for _ in range(3))
            ratios.append(theirs.seconds / ours)
            detail = f"{1e6 * ours:.1f} us against {1e6 * theirs.seconds:.1f} us"
            report.target(f"{metric}, {bits} bits", ratios[-1], ">=", target, detail)
        report.target(f"{metric}, geometric mean", geometric_mean(ratios), ">=", MEAN_TARGETS[metric])
    for bits in WIDTHS:
        loading_against_evaluating(report, bits)
