"""The bounds that a pair's structure gives for nothing."""

from bddeval.solve.problem import Pair
from bddeval.solve.protocol import Method
from bddeval.solve.state import Findings


def reduction_method(findings: Findings) -> Method:
    """The engine that was asked for gets the credit. Otherwise the solver does, which proves the merges."""
    engine = findings.task.settings.engine
    return Method("sat" if engine == "auto" else engine, "reduction", "cadical", ())


def cap_by_structure(findings: Findings, pair: Pair) -> None:
    bits, method = pair.differing_bits(), reduction_method(findings)
    findings.cap("wce", sum(1 << bit for bit in bits), method)
    findings.cap("whd", len(bits), method)
