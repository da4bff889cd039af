"""A design that sums its terms: what it gives for a sequence, and the step of an induction over them."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.cycles.design import Design
from bddeval.circuit.cycles.feeding import Feeding, without_operands
from bddeval.circuit.cycles.protocol import Operands
from bddeval.circuit.cycles.stepping import Known, Levels
from bddeval.circuit.cycles.trial import moments
from bddeval.circuit.cycles.unrolling import Feed, Unrolling
from bddeval.circuit.graph import FALSE, TRUE


class Induction(NamedTuple):
    """The inputs of `gates` are those of one term, and then any state that the terms before it may have left."""

    gates: Builder
    before: Sequence[int]  # the outputs, if no further term comes
    after: Sequence[int]  # and if that one does


class Accumulator(NamedTuple):
    design: Design
    feeding: Feeding
    zeros_ahead: int  # terms that it needs before a lone one, if it shows only the sum of a fixed number

    def unrolling(self, terms: int) -> Unrolling:
        feed = Feed(terms, self.zeros_ahead if terms == 1 else 0)
        return Unrolling(self.design, self.feeding.protocol, self.feeding.end(sum(feed)), 0, feed)

    def outputs_for(self, terms: Sequence[Sequence[int]]) -> Sequence[int]:
        """For the input bits of each term."""
        operands = Operands(without_operands(self.design, terms[0]), terms, without_operands(self.design, terms[-1]))
        start = [bit or 0 for bit in self.design.stepper.initial]
        run = moments(self.design, self.feeding.protocol, operands, start, 1)
        return next(islice(run, self.feeding.end(len(terms)).edges, None)).outputs

    def induction(self, input_count: int, sources: Sequence[int], outputs: Sequence[int]) -> Induction | None:
        """`sources` has a constant, or a literal over so many inputs, for each of its own. `outputs` are those read.

        As in Burch and Dill's check of a pipeline, a state stands for the result that it drains to. So it does not
        matter which registers hold the sum, or how many products are on their way there.
        """
        stepper, protocol = self.design.stepper, self.feeding.protocol
        idle = without_operands(self.design, sources)
        driven = dict(protocol.waveforms)
        has_free_mode = any(source > TRUE and position not in driven for position, source in enumerate(idle))
        if self.zeros_ahead or self.feeding.drain < 0 or has_free_mode:
            return None
        lasting = self._lasting_bits(sources)
        gates = Builder(input_count + lasting.count(None))
        free = iter(gates.inputs[input_count:])
        state = [next(free) if bit is None else bit for bit in lasting]
        count = stepper.output_count

        def drained(edges: list[tuple[Levels, Sequence[int]]]) -> list[int]:
            signals = [*[FALSE] * 2 * count, *state]
            for levels, inputs in [*edges, *[(protocol.levels("running"), idle)] * (self.feeding.drain + 1)]:
                signals = gates.include(stepper.step(levels), [*inputs, *signals[2 * count :]])
            return signals

        before, after = drained([]), drained([(levels, sources) for levels in protocol.term_edges(is_first=False)])
        if any(after[count + position] != FALSE for position in outputs):  # it may be x
            return None
        return Induction(gates, before[:count], after[:count])

    def _lasting_bits(self, sources: Sequence[int]) -> list[Known]:
        """What is known of the state after any number of terms from one up."""
        stepper, protocol = self.design.stepper, self.feeding.protocol

        def following(state: list[Known], edges: Iterable[tuple[Levels, Sequence[int]]]) -> list[Known]:
            for levels, literals in edges:
                state = stepper.next_state(levels, [bit if bit <= TRUE else None for bit in literals], state)
            return state

        idle = without_operands(self.design, sources)
        first_edges = protocol.reset_edges + protocol.idle_edges + protocol.interval
        state = following(stepper.initial, islice(protocol.edges(Operands(idle, [sources], idle)), first_edges))
        term = [(levels, sources) for levels in protocol.term_edges(is_first=False)]
        while True:
            joined = [old if old == new else None for old, new in zip(state, following(state, term), strict=True)]
            if joined == state:
                return state
            state = joined
