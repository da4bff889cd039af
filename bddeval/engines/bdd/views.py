"""BDDs of no more than a metric needs, in the best of several orders, and then with sifting."""

from collections.abc import Iterator, Sequence

from bddeval import kernel
from bddeval.circuit.graph import FALSE
from bddeval.engines.bdd.growing import grow
from bddeval.engines.bdd.ordering import likely_orders
from bddeval.metrics import any_wrong_bit
from bddeval.solve import explain, tuning
from bddeval.solve.problem import Problem
from bddeval.solve.protocol import Engine, Steps
from bddeval.solve.state import State


class Words(Engine):
    def view(self, problem: Problem) -> Problem:
        """What the BDDs are built of. For wce it must keep all the inputs, which its witness has."""
        return problem

    def run(self, problem: Problem, state: State) -> Steps:
        view = self.view(problem)
        orders = likely_orders(view.miter.joint, view.reference, view.positions)
        yield 5 * view.miter.joint.gate_count
        if not kernel.is_built():
            attempts = [grow(state, view, each, tuning.BDD_FIRST_NODES, tuning.BDDS_SIDE_BY_SIDE) for each in orders]
            yield from _in_turns(attempts)
            return
        from bddeval.engines.bdd.sifting import load_and_measure, ranked

        best = yield from ranked(state, view, orders)
        sifted = [load_and_measure(state, view, levels, sifts=True) for levels in best[: tuning.SIFTED_ORDERS]]
        yield from _in_turns([load_and_measure(state, view, best[0], sifts=False), _in_turns(sifted)])
        state.give_up(explain.node_limit(self.settings))


class AnyWrongBit(Words):
    def view(self, problem: Problem) -> Problem:
        gates, f, g = problem.miter.opened()
        return problem.reduced(gates, [FALSE], any_wrong_bit(gates, f, g))


class WrongBits(Words):
    def view(self, problem: Problem) -> Problem:
        gates, f, g = problem.miter.opened()
        wrong = [bit for bit in map(gates.xor, f, g) if bit != FALSE] or [FALSE]
        return problem.reduced(gates, [FALSE] * len(wrong), wrong)


def _in_turns(rivals: Sequence[Iterator[int]]) -> Iterator[int]:
    spent = dict.fromkeys(rivals, 0)
    while spent:
        rival = min(spent, key=spent.__getitem__)
        work = next(rival, None)
        if work is None:
            del spent[rival]
        else:
            spent[rival] += work
            yield work
