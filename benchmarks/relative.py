"""The mean relative error beside the other metrics, and the fast path beside the plain WCE."""

from pathlib import Path
from time import perf_counter
from typing import Any

import bddeval
from benchmarks.harness import BDDEVAL, Report, run

CIRCUITS: tuple[tuple[str, str, int, dict[str, Any]], ...] = (  # golden, kind, bits, parameters
    ("exact:add", "loa", 16, {}),
    ("exact:add", "eta2", 64, {"block": 8}),
    ("exact:add", "aca", 128, {"window": 16}),
    ("exact:add", "aca", 1024, {"window": 16}),
    ("exact:mul", "tmul", 32, {"lower": 24}),
)
_ROUNDS, _MOST_BITS_WITH_TARGET = 7, 128


def _seconds_per_candidate(metric: str, candidates: list[bddeval.Circuit], **options: Any) -> float:
    evaluator, best = bddeval.Evaluator("exact:add", [metric], **options), float("inf")
    for _ in range(_ROUNDS):
        start = perf_counter()
        for candidate in candidates:
            evaluator.evaluate(candidate)
        best = min(best, perf_counter() - start)
    return best / len(candidates)


def main(report: Report, scratch: Path) -> None:
    for golden, kind, bits, parameters in CIRCUITS:
        circuit = bddeval.generate(kind, bits, **parameters)
        bddeval.save(circuit, path := scratch / f"{circuit.name}.cgp")
        without, with_mre = (run(BDDEVAL, "eval", golden, path, "-m", f"wce,mae,er{more}") for more in ("", ",mre"))
        most = 4 if bits <= _MOST_BITS_WITH_TARGET else 40
        detail = f"{with_mre.seconds:.2f} s and {without.seconds:.2f} s, {with_mre.megabytes:.0f} MB"
        report.target(
            f"{circuit.name}: time with mre over that without", with_mre.seconds / without.seconds, "<=", most, detail
        )
    lines = [bddeval.dumps(bddeval.generate("loa", 8, lower=1 + index % 7), "cgp") for index in range(300)]
    candidates = [bddeval.loads(text.splitlines()[-1], "cgp") for text in lines]
    for name, seconds, plain in (
        ("wce under a timeout, over wce", _seconds_per_candidate("wce", candidates, timeout=60), "wce"),
        ("er over mae", _seconds_per_candidate("er", candidates), "mae"),
        ("nmed over mae", _seconds_per_candidate("nmed", candidates), "mae"),
    ):
        report.target(name, seconds / _seconds_per_candidate(plain, candidates), "<=", 1.5, f"{1e6 * seconds:.1f} µs")
