"""One clock cycle of a machine as a combinational circuit.

In a cycle the inputs change while the clock is low, the outputs are read, and then the clock rises and falls. After
each of those events, registers and latches react as in a simulator, until nothing changes.
"""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from bddeval.circuit.builder import Builder
from bddeval.circuit.cycles.gating import with_gated_addends
from bddeval.circuit.graph import FALSE, TRUE, Circuit, bare
from bddeval.circuit.impossible import Prover
from bddeval.circuit.lanes import Sure, run_partly
from bddeval.circuit.machine import Machine
from bddeval.circuit.registers.ternary import Level, Ternary
from bddeval.errors import InputError

Levels = tuple[tuple[int, int], ...]  # the position and the value of each input that is constant
Known = int | None  # a bit, or None if it may be either

_MOST_ROUNDS = 40  # of reactions to one event, as along a ripple counter


class Moment(NamedTuple):
    """Before an edge. The signals may be literals, or lanes."""

    outputs: Sequence[int]
    flawed: Sequence[int]  # for each output, whether it is x
    state: Sequence[int]


class Stepper:
    """The state is the registers; if there are flaws, whether each is x; and each asynchronous pin's last level."""

    def __init__(self, machine: Machine, input_count: int, output_count: int) -> None:
        self.machine = machine
        self.input_count = input_count
        self.output_count = output_count
        registers = machine.registers
        logic = bare(machine.logic)
        gates = Builder(logic.input_count)
        literals = iter(gates.include(logic, gates.inputs))
        sizes = (output_count, output_count, *[len(registers)] * 4, len(machine.flaws))
        outputs, output_flaws, data, data_flaws, triggers, forced, flaws = (list(islice(literals, n)) for n in sizes)
        pins = [literal for literal in dict.fromkeys(forced) if literal != FALSE]
        self.pin_of = [pins.index(literal) if literal != FALSE else None for literal in forced]
        self.latches = [index for index, register in enumerate(registers) if register.is_latch]
        self.flip_flops = [index for index, register in enumerate(registers) if not register.is_latch]

        def data_of(indices: list[int]) -> Circuit:
            return bare(gates.code([*(data[index] for index in indices), *(data_flaws[index] for index in indices)]))

        self.outputs = bare(gates.code([*outputs, *output_flaws]))
        self.triggers = bare(gates.code([*triggers, *pins]))
        self.flip_flop_data = data_of(self.flip_flops)
        self.latch_data = data_of(self.latches)
        self.flaws = bare(gates.code(flaws))
        self.first_pin = len(registers) * (2 if machine.flaws else 1)
        self.initial = [register.initial for register in registers]
        self.initial += [FALSE] * (self.first_pin + len(pins) - len(registers))
        self._steps: dict[Levels, Circuit] = {}

    @property
    def unknown_start(self) -> list[Known]:
        """`initial`, but with no value in any register."""
        count = len(self.machine.registers)
        return [*[None] * count, *self.initial[count:]]

    def step(self, levels: Levels) -> Circuit:
        """From the inputs and the state to the outputs, whether each is x, and the next state."""
        if levels not in self._steps:
            self._steps[levels] = with_gated_addends(_Cycle(self, levels).circuit())
        return self._steps[levels]

    def step_partly(self, levels: Levels, inputs: Sequence[Known], state: Sequence[Known]) -> list[Known]:
        """The signals of `step` for one input, as far as three-valued simulation knows them."""
        given = [Sure(0, 0) if bit is None else Sure(bit ^ 1, bit) for bit in (*inputs, *state)]
        return [bit.one if any(bit) else None for bit in run_partly(self.step(levels), given, 1)]

    def next_state(self, levels: Levels, inputs: Sequence[Known], state: Sequence[Known]) -> list[Known]:
        return self.step_partly(levels, inputs, state)[2 * self.output_count :]

    def state_behind(self, levels: Levels, outputs: Sequence[int]) -> list[int]:
        """The indices of the state that can ever reach these outputs, while the inputs have these levels."""
        step = self.step(levels)
        literals, operands = step.output_literals, list(step.gates())
        following = literals[2 * self.output_count :]
        waiting = [literals[position + offset] >> 1 for position in outputs for offset in (0, self.output_count)]
        seen = set()
        while waiting:
            node = waiting.pop()
            if node in seen or node <= self.input_count:
                continue
            seen.add(node)
            if node <= step.input_count:
                waiting.append(following[node - self.input_count - 1] >> 1)
            else:
                waiting += [literal >> 1 for literal in operands[node - step.input_count - 1]]
        return sorted(node - self.input_count - 1 for node in seen if node <= step.input_count)

    def words_feeding_themselves(self, levels: Levels) -> set[str]:
        """The names of the registers whose next value reads their present one."""
        step, words = self.step(levels), [register.word for register in self.machine.registers]
        marks = {word: 1 << index for index, word in enumerate(dict.fromkeys(words))}
        reads = [0] * (1 + self.input_count) + [marks[word] for word in words]  # by node
        reads += [0] * (len(self.initial) - len(words))
        for left, right in step.gates():
            reads.append(reads[left >> 1] | reads[right >> 1])
        following = step.output_literals[2 * self.output_count :]
        return {word for word, literal in zip(words, following, strict=False) if reads[literal >> 1] & marks[word]}


class _Cycle:
    """While it is built."""

    def __init__(self, stepper: Stepper, levels: Levels) -> None:
        self.stepper = stepper
        self.gates = Builder(stepper.input_count + len(stepper.initial))
        self.ternary = Ternary(self.gates)
        self.prover = Prover(self.gates)
        held = dict(levels)
        self.inputs = [Level(held.get(p, free)) for p, free in enumerate(self.gates.inputs[: stepper.input_count])]
        state, count = self.gates.inputs[stepper.input_count :], len(stepper.machine.registers)
        flawed = state[count : stepper.first_pin] or [FALSE] * count
        self.registers = list(map(Level, state[:count], flawed))
        self.pins = list(map(Level, state[stepper.first_pin :]))
        self.clocks: list[Level] = []  # each register's trigger, when it was last looked at
        self.clock = FALSE

    def circuit(self) -> Circuit:
        self._react(FALSE)
        outputs = self._with_flaws(self.stepper.outputs)
        self._react(TRUE)
        self._react(FALSE)
        state = [level.value for level in self.registers]
        state += [level.unknown for level in self.registers] if self.stepper.machine.flaws else []
        state += [level.value for level in self.pins]
        return bare(self.gates.code([*(o.value for o in outputs), *(o.unknown for o in outputs), *state]))

    def _run(self, logic: Circuit) -> list[Level]:
        inputs = [*self.inputs, *self.registers, Level(self.clock)]
        if not self.stepper.machine.flaws:
            return list(map(Level, self.gates.include(logic, [level.value for level in inputs])))
        levels = [Level(FALSE), *inputs]
        for left, right in logic.gates():
            gate = self.ternary.xor if left > right else self.ternary.and_
            levels.append(gate(levels[left >> 1].inverted(left & 1), levels[right >> 1].inverted(right & 1)))
        return [levels[literal >> 1].inverted(literal & 1) for literal in logic.output_literals]

    def _with_flaws(self, logic: Circuit) -> list[Level]:
        """For logic that gives some values, and then when each is flawed."""
        levels, count = self._run(logic), logic.output_count // 2
        pairs = zip(levels[:count], levels[count:], strict=True)
        return [Level(own.value, self.gates.any([own.unknown, flaw.value, flaw.unknown])) for own, flaw in pairs]

    def _react(self, clock: int) -> None:
        self.clock = clock
        taken: dict[int, tuple[Level, Level]] = {}  # by latch: the trigger and the data that it has followed
        for round_number in range(_MOST_ROUNDS):
            triggers = self._run(self.stepper.triggers)
            loads = self._edges(triggers, is_first=not round_number) | self._open_latches(triggers, taken)
            if not loads:
                return
            for index, (when, data) in loads.items():
                self.registers[index] = self.ternary.mux(when, data, self.registers[index])
        register = self.stepper.machine.registers[min(loads)]
        problem = f"{register.name} does not come to rest within a clock cycle"
        remedy = "Break the loop through its latch, its clock or its asynchronous reset."
        raise InputError(problem, register.file, register.line, remedy)

    def _edges(self, triggers: list[Level], is_first: bool) -> dict[int, tuple[Level, Level]]:
        """For each flip-flop that may be triggered now: when, and its data."""
        stepper, ternary = self.stepper, self.ternary
        clocks, pins = triggers[: len(self.registers)], triggers[len(self.registers) :]
        before = self.clocks or clocks  # a gated clock does not tick when the inputs change
        ticks = {}
        for index in stepper.flip_flops:
            tick = ternary.and_(clocks[index], before[index].inverted())
            if (pin := stepper.pin_of[index]) is not None:
                forced = ternary.and_(pins[pin], self.pins[pin].inverted())
                tick = ternary.and_(tick.inverted(), forced.inverted()).inverted()
            may_tick = self.gates.or_(tick.value, tick.unknown if is_first else FALSE)
            if may_tick != FALSE and (is_first or not self.prover.decide_quickly(may_tick).is_impossible):
                ticks[index] = tick
        data = dict(zip(stepper.flip_flops, self._with_flaws(stepper.flip_flop_data), strict=True)) if ticks else {}
        self.clocks, self.pins = clocks, pins
        return {index: (tick, data[index]) for index, tick in ticks.items()}

    def _open_latches(
        self, triggers: list[Level], taken: dict[int, tuple[Level, Level]]
    ) -> dict[int, tuple[Level, Level]]:
        """For each latch that has something new to follow: when, and its data."""
        latches = self.stepper.latches
        if all(triggers[index] == Level(FALSE) for index in latches):
            return {}
        loads = {}
        for index, data in zip(latches, self._with_flaws(self.stepper.latch_data), strict=True):
            if triggers[index] != Level(FALSE) and taken.get(index) != (triggers[index], data):
                loads[index] = taken[index] = triggers[index], data
        return loads
