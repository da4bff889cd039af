"""Makes sure that a pipeline's registers are loaded under the question's ties."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

from bddeval.circuit import roles
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import TRUE, Circuit, Unsettled, bare
from bddeval.question.expression.selection import spell
from bddeval.question.pairing.remarks import Fix, Unpaired
from bddeval.support.alarm import doing

_MOST_TIES_TRIED = 16


def require_settled(circuit: Circuit, unsettled: Unsettled, sources: Sequence[int], outputs: Sequence[int]) -> None:
    """`sources` has a shared input or a constant for each input, and `outputs` are the positions that are read."""
    from bddeval.circuit.impossible import Prover

    gates = Builder(circuit.input_count)
    prover = Prover(gates)
    held = [source if source <= TRUE else free for source, free in zip(sources, gates.inputs, strict=True)]
    conditions = gates.include(bare(unsettled.code), held)
    for condition in dict.fromkeys(conditions[position] for position in outputs):
        with doing(f"proving that the registers of {circuit.label} are loaded"):
            if prover.is_impossible(condition):
                continue
        keeping = zip(unsettled.keepers, conditions[circuit.output_count :], strict=True)
        culprits = (keeper for keeper, keeps in keeping if not prover.is_impossible(gates.and_(keeps, condition)))
        problem = "an output follows the clock, so it does not settle"
        if keeper := next(culprits, None):
            problem = f"register {keeper.name}, at {keeper.file}:{keeper.line}, can keep an old value that is read"
        remedy = "It must be loaded whatever the operands are; --tie NAME=VALUE holds the inputs that decide that"
        problem = prover.stating(problem, condition, circuit.inputs)
        raise Unpaired(problem, circuit.label, remedy, _ties(circuit, gates.inputs_behind(condition)))


def _ties(circuit: Circuit, deciding: set[int]) -> Iterator[Fix]:
    """Never of a reset, which settles everything, but to no operand."""
    words = [word for word in circuit.inputs if roles.may_steer(word) and not deciding.isdisjoint(word.positions)]
    names = [spell(circuit.inputs, word.positions) for word in words]
    for values in islice(product(*(range(1 << word.width) for word in words)), _MOST_TIES_TRIED):
        yield {"tie": tuple(zip(names, values, strict=True))}
