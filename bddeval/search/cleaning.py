"""Has ABC make a circuit smaller without changing what it does."""

from dataclasses import replace

from bddeval.circuit.graph import Circuit
from bddeval.cost.mapping import run_abc
from bddeval.formats.reading import loads

# Resubstitution, rewriting and refactoring. Each step keeps the depth unless it has -l.
_PASS = "balance{0}; resub{0} -K 6; rewrite{0}; resub{0} -K 8 -N 2; refactor{0}; resub{0} -K 10 -N 2; rewrite{0} -z"


def cleaned(circuit: Circuit, keeps_depth: bool) -> Circuit:
    """Like every other candidate, the result is measured before it counts."""
    passes = "; ".join([_PASS.format("" if keeps_depth else " -l")] * 2)
    text = run_abc(circuit, f"strash; {passes}; &get -n; &fraig -x -C 100; &put; {passes}")
    return replace(circuit, code=loads(text, "blif").code)
