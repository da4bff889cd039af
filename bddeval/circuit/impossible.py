"""The thorough proof that a condition never holds, for where the only other way is a refusal."""

from random import Random
from typing import Any

from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import FALSE, TRUE, Circuit, bare
from bddeval.circuit.prover import never_true

_SAMPLES = 512
_MOST_BDD_STEPS = 300_000


class _GaveUp(Exception):
    pass


def is_impossible(builder: Builder, literal: int) -> bool:
    """False means only that no proof was found."""
    if literal <= TRUE:
        return literal == FALSE
    if never_true(builder, literal, 200, 12):
        return True
    condition, random = bare(builder.code([literal])), Random(0)
    if condition.run([random.getrandbits(_SAMPLES) for _ in builder.inputs], 0, (1 << _SAMPLES) - 1)[0]:
        return False
    return never_true(builder, literal, 20_000, 16) or _has_false_bdd(condition)


def _has_false_bdd(condition: Circuit) -> bool:
    from dd.bdd import BDD

    class Limited(BDD):  # type: ignore[misc]
        steps = 0

        def find_or_add(self, level: int, low: int, high: int) -> Any:
            self.steps += 1
            if self.steps > _MOST_BDD_STEPS:
                raise _GaveUp
            return super().find_or_add(level, low, high)

        def __del__(self) -> None:
            """dd would check reference counts, which are not kept here."""

    bdd = Limited()
    false = bdd.false
    functions: dict[int, int] = {0: false}

    def function(literal: int) -> int:
        node = literal >> 1
        if node not in functions:  # an input; those that meet in a gate become neighbours in the order
            bdd.add_var(str(node))
            functions[node] = bdd.var(str(node))
        return -functions[node] if literal & 1 else functions[node]

    try:
        for node, (left, right) in enumerate(condition.gates(), condition.input_count + 1):
            a, b = function(left), function(right)
            functions[node] = bdd.ite(a, -b, b) if left > right else bdd.ite(a, b, false)
    except (_GaveUp, RecursionError):
        return False
    return bool(function(condition.output_literals[0]) == false)
