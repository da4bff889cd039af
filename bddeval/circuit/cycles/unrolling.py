"""A run as combinational logic, with the proofs that it ends and that no unknown value reaches its result."""

from collections.abc import Sequence
from itertools import islice, zip_longest
from math import lcm
from random import Random
from typing import NamedTuple

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.cycles.design import Design
from bddeval.circuit.cycles.feeding import without_operands
from bddeval.circuit.cycles.protocol import MOST_CYCLES, After, Done, End, Operands, Protocol, Still
from bddeval.circuit.cycles.stepping import Moment
from bddeval.circuit.cycles.trial import moments, run_to_end
from bddeval.circuit.frame import input_literals, rewired, run_lanes, run_once
from bddeval.circuit.graph import FALSE, TRUE, Circuit, bare
from bddeval.circuit.impossible import Prover
from bddeval.circuit.ports import Word, bit_labels
from bddeval.circuit.signatures import rare_lanes
from bddeval.errors import InputError
from bddeval.support.alarm import doing

MOST_GATES = 1_000_000

_MUTANTS = 4096


class NoEndError(InputError):
    """For some input that counts, the run is not shown to end."""


class Span(NamedTuple):
    """Of the edges that inputs take, without the reset's."""

    least: int
    most: int


class Feed(NamedTuple):
    """The operands of an accumulator."""

    terms: int
    zeros_ahead: int = 0  # further terms, which are 0


def numbered(words: Sequence[Word], input_count: int, terms: int) -> list[Word]:
    """The words of each term in turn, as a@1, b@1, a@2."""
    return [
        word._replace(name=f"{word.name}@{term + 1}", positions=tuple(p + term * input_count for p in word.positions))
        for term in range(terms)
        for word in words
    ]


class Unrolling:
    """Its inputs are the circuit's, once for each term, and then the registers that start unknown.

    Without a feed, the operands are held. `depth` is a first guess of the edges that the run takes.
    """

    def __init__(self, design: Design, protocol: Protocol, end: End, depth: int, feed: Feed | None = None) -> None:
        self.design = design
        self.protocol = protocol
        self.end = end
        self.feed = feed
        self.depth = end.edges if isinstance(end, After) else max(depth, 1)
        self.input_count = design.circuit.input_count * (feed.terms if feed else 1)
        self.unknown = [index for index, bit in enumerate(design.stepper.initial) if bit is None]
        self.gates = Builder(self.input_count + len(self.unknown))
        self.prover = Prover(self.gates)
        self.register = design.register_behind(protocol)
        self._behind = design.stepper.state_behind(protocol.levels("running"), design.results)
        self._run = protocol.run(design.stepper, *self._driven_by(self.gates.inputs), self.gates.include)
        self._moments: list[Moment] = []
        self._done_by = [FALSE]  # for each edge, whether a done has come
        self._armed = FALSE if isinstance(end, Done) and end.is_after_change else TRUE

    def logic(self) -> Circuit:
        """The outputs at the end, as far as it has been found. An unknown start counts as 0."""
        return self._from_zero(self._outputs(flawed=False))

    def prove(self, counts: Circuit | None, outputs: Sequence[int]) -> Span:
        """Goes on until each input that `counts` has its result, or refuses. `outputs` are those that are read."""
        (counted,) = self.gates.include(counts, self.gates.inputs[: self.input_count]) if counts else [TRUE]
        guess = self.depth
        self._require_known(counted, outputs)
        if isinstance(self.end, After):
            return Span(self.depth, self.depth)
        with doing(f"running register {self.register.word} until it is proven that {self._ending}"):
            while not (verdict := self.prover.decide(late := self._late(counted, self.depth))).is_impossible:
                self._reach_end(late, verdict.example)
                self._reach_slowest_near(verdict.example or 0, counts)
            if self.depth > guess:
                self._require_known(counted, outputs)
            while self.depth > 1 and self.prover.decide_quickly(self._late(counted, self.depth - 1)).is_impossible:
                self.depth -= 1
            early = (self.gates.and_(counted, self._has_ended(edge)) for edge in range(1, self.depth))
            least = next(
                (e for e, each in enumerate(early, 1) if not self.prover.decide_quickly(each).is_impossible), 0
            )
        return Span(least or self.depth, self.depth)

    def _driven_by(self, signals: Sequence[int]) -> tuple[Operands, list[int]]:
        """The operands and the first state, from a literal or a bit for each of its own inputs."""
        count = self.design.circuit.input_count
        unknown = iter(signals[self.input_count :])
        state = [next(unknown) if bit is None else bit for bit in self.design.stepper.initial]
        if not self.feed:
            return Operands.held(signals[:count]), state
        terms = [signals[term * count : (term + 1) * count] for term in range(self.feed.terms)]
        before, after = (without_operands(self.design, term) for term in (terms[0], terms[-1]))
        return Operands(before, [*[before] * self.feed.zeros_ahead, *terms], after), state

    def _moment(self, edge: int) -> Moment:
        with doing(f"unrolling register {self.register.word}"):
            while len(self._moments) <= edge:
                self._moments.append(next(self._run))
                if len(self.gates.operands) > 2 * MOST_GATES:
                    problem = (
                        f"unrolling register {self.register.word} passes the limit of {MOST_GATES:,} gates"
                        f" at cycle {len(self._moments):,} of {edge:,}"
                    )
                    fewer = "fewer terms" if self.feed else "narrower operands, as with -P or --where, or --cycles"
                    raise InputError(problem, self.register.file, self.register.line, f"Give it {fewer}.")
        return self._moments[edge]

    def _has_ended(self, edge: int) -> int:
        gates, end = self.gates, self.end
        if isinstance(end, After):
            return TRUE
        if isinstance(end, Still):
            now, later = self._moment(edge), self._moment(edge + end.period)
            pairs = [(now.state[index], later.state[index]) for index in self._behind]
            for between in self._moments[edge + 1 : edge + end.period]:
                pairs += [(now.outputs[p], between.outputs[p]) for p in self.design.results]
                pairs += [(now.flawed[p], between.flawed[p]) for p in self.design.results]
            if any(a ^ b == 1 for a, b in pairs):
                return FALSE
            return gates.any(gates.xor(a, b) for a, b in pairs) ^ 1
        while len(self._done_by) <= edge:
            is_done = self._moment(len(self._done_by)).outputs[end.position] ^ end.level ^ 1
            self._done_by.append(gates.or_(self._done_by[-1], gates.and_(is_done, self._armed)))
            self._armed = gates.or_(self._armed, is_done ^ 1)
        return self._done_by[edge]

    def _late(self, counted: int, edge: int) -> int:
        return self.gates.and_(counted, self._has_ended(edge) ^ 1)

    def _outputs(self, flawed: bool) -> Sequence[int]:
        """Their values, or else whether each is x. A done that is x makes them all so."""
        last = self._moment(self.depth)
        signals = last.flawed if flawed else last.outputs
        if isinstance(self.end, Done):
            for edge in reversed(range(1, self.depth + 1)):
                moment = self._moments[edge]
                if (has_ended := self._has_ended(edge)) != FALSE:
                    own = moment.flawed if flawed else moment.outputs
                    signals = arithmetic.choose(self.gates, has_ended, own, signals)
                if flawed:
                    signals = [self.gates.or_(bit, moment.flawed[self.end.position]) for bit in signals]
        return signals

    def _from_zero(self, literals: Sequence[int]) -> Circuit:
        sources = [*input_literals(self.input_count), *[FALSE] * len(self.unknown)]
        return rewired(bare(self.gates.code(literals)), self.input_count, sources)

    def _flag(self, done: Done) -> str:
        return bit_labels(self.design.circuit.outputs)[done.position]

    @property
    def _ending(self) -> str:
        return f"{self._flag(self.end)} comes" if isinstance(self.end, Done) else "the result stands still"

    def _stating(self, problem: str, condition: int) -> str:
        words = self.design.circuit.inputs
        driven = {*dict(self.protocol.waveforms), *self.design.machine.clocks}
        shown = [word for word in words if word.width > 1 or word.positions[0] not in driven]
        if self.feed and self.feed.terms > 1:
            shown = numbered(shown, self.design.circuit.input_count, self.feed.terms)
        return self.prover.stating(problem, condition, shown)

    def _reach_end(self, late: int, example: int | None) -> None:
        """Deepens the run to where this input ends."""
        place = self.register.file, self.register.line
        if example is None:
            problem = f"the prover gave up, so it is not shown that {self._ending} within {self.depth} cycles"
            raise NoEndError(problem, *place)
        bits = arithmetic.constant(example, len(self.gates.inputs))
        run = moments(self.design, self.protocol, *self._driven_by(bits), 1)
        found = run_to_end(self.design, self.protocol, self.end, run, 1, MOST_CYCLES)
        end = self.end
        if isinstance(found.end, Still) and isinstance(end, Still):
            end = Still(lcm(found.end.period, end.period))
        is_progress = found.cycles > self.depth or end != self.end
        if found.finished and is_progress and not (isinstance(end, Still) and end.period > MOST_CYCLES):
            self.depth, self.end = max(self.depth, found.cycles), end
            return
        if not found.is_endless:
            problem = f"register {self.register.word} passes the limit of {MOST_CYCLES:,} cycles before {self._ending}"
        elif isinstance(end, Done):
            problem = f"{self._flag(end)} never comes"
        else:
            problem = f"register {self.register.word} never stands still"
        raise NoEndError(self._stating(problem, late), *place)

    def _reach_slowest_near(self, example: int, counts: Circuit | None) -> None:
        """The prover's examples may each be just one cycle later than the last, and each takes a proof."""
        random, ones = Random(example), (1 << _MUTANTS) - 1
        bits = arithmetic.constant(example, len(self.gates.inputs))
        flips = [rare_lanes(random, _MUTANTS, 2) for _ in range(self.input_count)]
        mutants = [ones * bit ^ flip for bit, flip in zip(bits, flips, strict=False)]
        counting = run_lanes(counts, mutants, _MUTANTS)[0] if counts else ones
        columns = [ones * bit ^ flip & counting for bit, flip in zip_longest(bits, flips, fillvalue=0)]
        operands, state = self._driven_by(columns)
        state = [
            own if bit is None else ones * bit for own, bit in zip(state, self.design.stepper.initial, strict=True)
        ]
        run = moments(self.design, self.protocol, operands, state, _MUTANTS)
        most_cycles = min(4 * self.depth, MOST_CYCLES)
        self.depth = max(
            self.depth, run_to_end(self.design, self.protocol, self.end, run, _MUTANTS, most_cycles).cycles
        )

    def _require_known(self, counted: int, outputs: Sequence[int]) -> None:
        gates = self.gates
        values, flaws = self._outputs(flawed=False), self._outputs(flawed=True)
        has_ended = self._has_ended(self.depth) if isinstance(self.end, Done) else TRUE
        read = [*(gates.and_(values[position], has_ended) for position in outputs), has_ended]
        with doing("proving that no unknown value reaches the result"):
            if self.unknown and _reads_inputs_from(bare(gates.code(read)), self.input_count):
                from_zero = gates.include(self._from_zero(read), gates.inputs[: self.input_count])
                differs = gates.and_(counted, gates.any(map(gates.xor, read, from_zero)))
                if not self.prover.is_impossible(differs):
                    raise self._unknown_start(differs)
            is_x = gates.all([counted, self._has_ended(self.depth), gates.any(flaws[p] for p in outputs)])
            if not self.prover.is_impossible(is_x):
                raise self._flaw(is_x)

    def _unknown_start(self, differs: int) -> InputError:
        example = self.prover.decide(differs).example
        behind = sorted(p for p in self.gates.inputs_behind(differs) if p >= self.input_count)
        if example is not None:  # of the registers that are 1 in it, only those that it needs
            logic = bare(self.gates.code([differs]))
            for position in reversed(behind):
                fewer = example & ~(1 << position)
                if fewer != example and run_once(logic, arithmetic.constant(fewer, logic.input_count))[0]:
                    example = fewer
            behind = [position for position in behind if example >> position & 1] or behind
        register = self.design.machine.registers[self.unknown[behind[0] - self.input_count]]
        problem = f"register {register.word} starts unknown, and that reaches the result"
        remedy = "Reset it or give it an initial value, or start such registers at 0 with --undriven 0."
        return InputError(self._stating(problem, differs), register.file, register.line, remedy)

    def _flaw(self, is_x: int) -> InputError:
        """Names the first that arises on the way."""
        flaws = self.design.machine.flaws
        operands, state = self._driven_by(
            arithmetic.constant(self.prover.decide(is_x).example or 0, len(self.gates.inputs))
        )
        stepper, arising = self.design.stepper, flaws[0]
        for levels, inputs in islice(self.protocol.edges(operands), self.depth + 2 * self.protocol.reset_edges + 1):
            driven = [dict(levels).get(position, bit) for position, bit in enumerate(inputs)]
            arises = run_once(stepper.flaws, [*driven, *state[: len(self.design.machine.registers)], FALSE])
            if any(arises):
                arising = flaws[arises.index(1)]
                break
            state = run_once(stepper.step(levels), [*inputs, *state])[2 * stepper.output_count :]
        problem = self._stating(f"{arising.problem}, and the result can be x", is_x)
        return InputError(problem, arising.file, arising.line, arising.remedy)


def _reads_inputs_from(logic: Circuit, first: int) -> bool:
    low, high = 2 * (first + 1), 2 * (logic.input_count + 1)
    return any(low <= literal < high for literal in memoryview(logic.code).cast("I")[2:])
