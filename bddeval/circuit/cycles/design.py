"""A circuit with state under some ties: what each port is for, and the protocols that are worth a try."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from enum import Enum, auto
from itertools import islice, product

from bddeval.circuit import roles
from bddeval.circuit.cycles.protocol import AHEAD, FIRST, HELD, PULSE, RESET, STEADY, Done, Protocol, Waveform
from bddeval.circuit.cycles.stepping import Stepper
from bddeval.circuit.graph import Circuit
from bddeval.circuit.machine import Register
from bddeval.circuit.ports import Word
from bddeval.errors import InputError

LONG_RESET = 8  # edges, for stages that have no reset of their own

_MOST_UNNAMED = 3
_MOST_COMBINATIONS, _MOST_TRIED = 4096, 48  # of waveforms, for one kind of start


class Role(Enum):
    RESET = auto()
    CLEAR = auto()
    START = auto()
    ENABLE = auto()
    READY = auto()
    UNNAMED = auto()  # a lone bit, which is an operand or a mode unless a trial shows that it stops the circuit


class Design:
    """`tied` has bits by position. `named` are inputs that were given as operands, `results` the outputs read."""

    def __init__(
        self, circuit: Circuit, tied: Mapping[int, int], named: Collection[int] = (), results: Sequence[int] = ()
    ) -> None:
        assert circuit.machine
        if circuit.machine.refusal:
            raise InputError(*circuit.machine.refusal)
        self.circuit = circuit
        self.machine = circuit.machine
        self.stepper = Stepper(circuit.machine, circuit.input_count, circuit.output_count)
        self.tied = dict(tied)
        self._refuse_odd_clocks()
        lone = [word for word in circuit.inputs if word.width == 1 and word.positions[0] not in self.machine.clocks]
        self.words = {word.positions[0]: word for word in lone}
        self.roles = {p: role for p, word in self.words.items() if p not in named and (role := _role(word))}
        unnamed = [p for p, role in self.roles.items() if role is Role.UNNAMED and p not in tied]
        for position in unnamed if len(unnamed) > _MOST_UNNAMED else ():
            del self.roles[position]
        controls = {p for word in circuit.inputs if roles.is_control(word) for p in word.positions} - set(named)
        others = [p for p in range(circuit.input_count) if p not in controls and p not in tied]
        self.operands = [position for position in others if position not in self.roles]
        self.term_inputs = {p for p in others if self.roles.get(p, Role.UNNAMED) is Role.UNNAMED}  # unless driven
        self.flags = [word for word in circuit.outputs if roles.is_handshake(word) or roles.rank_as_done(word)]
        data = [word for word in circuit.outputs if word not in self.flags] or list(circuit.outputs)
        if results:
            data = [word for word in circuit.outputs if not set(results).isdisjoint(word.positions)]
        self.result_words = [word for word in data if word.width > 1] or data
        self.results = list(results) or [position for word in data for position in word.positions]
        self._resets = {p: self._reset_level(p) for p, role in self.roles.items() if role in (Role.RESET, Role.CLEAR)}

    @property
    def done(self) -> Done | None:
        word = max(self.flags, key=roles.rank_as_done, default=None)
        return Done(word.positions[0], roles.active_level(word)) if word and roles.rank_as_done(word) else None

    @property
    def idle_again(self) -> list[Done]:
        """A ready that rises, or a busy that falls."""
        levels = [(word, roles.is_ready(word)) for word in self.flags if roles.is_ready(word) or roles.is_busy(word)]
        return [Done(word.positions[0], roles.active_level(word) ^ (not rises), True) for word, rises in levels]

    @property
    def has_two_operands(self) -> bool:
        return sum(word.width > 1 and not roles.is_control(word) for word in self.circuit.inputs) > 1

    def free(self, protocol: Protocol, role: Role) -> list[int]:
        """The positions of the inputs of this role that it leaves alone."""
        driven = dict(protocol.waveforms)
        return [position for position, own in self.roles.items() if own is role and position not in driven]

    def register_behind(self, protocol: Protocol, among: Collection[int] | None = None) -> Register:
        """One to name in a message: of a wide word that feeds itself and the result, and `among` these indices."""
        registers = self.machine.registers
        behind = [i for i in self.stepper.state_behind(protocol.levels("running"), self.results) if i < len(registers)]
        chosen = [registers[index] for index in behind if among is None or index in among]
        looping = self.stepper.words_feeding_themselves(protocol.levels("starting"))
        chosen = [register for register in chosen if register.word in looping] or chosen
        chosen = chosen or [registers[index] for index in behind] or list(registers)
        names = [register.word for register in chosen]
        return chosen[names.index(max(dict.fromkeys(names), key=names.count))]

    def unreset_register(self, protocol: Protocol) -> Register:
        """One that an edge of reset leaves unknown, even with operands of 0."""
        stepper = self.stepper
        after = stepper.next_state(protocol.levels("resetting"), [0] * stepper.input_count, stepper.initial)
        return self.register_behind(protocol, {index for index, bit in enumerate(after) if bit is None})

    def protocols(self, for_sums: bool = False) -> Iterator[list[Protocol]]:
        """In rounds. A later round is for designs that no protocol of an earlier one makes work."""
        usual = [*self._combined(1, 0, for_sums), *self._combined(1, 1, for_sums)]
        yield usual
        yield [protocol for protocol in self._combined(1, 0, for_sums, doubts_names=True) if protocol not in usual]
        yield list(self._combined(LONG_RESET, 0 if self._resets else LONG_RESET, for_sums))

    def _combined(self, resets: int, idles: int, for_sums: bool, doubts_names: bool = False) -> Iterator[Protocol]:
        """Those first that depart least from the likeliest waveform of each input."""
        steady = {position: STEADY.active_at(bit) for position, bit in self.tied.items()}
        options = {p: self._waveforms(p, bool(idles), for_sums, doubts_names) for p in self.roles if p not in steady}
        for position in self._resets.keys() & steady.keys():  # a tie holds a reset only after the reset's edge
            steady[position] = steady[position]._replace(resetting=self._resets[position])
        ranks = islice(product(*(range(len(each)) for each in options.values())), _MOST_COMBINATIONS)
        for choice in sorted(ranks, key=sum)[:_MOST_TRIED]:
            chosen = {p: waveform for p, rank in zip(options, choice, strict=True) if (waveform := options[p][rank])}
            waveforms = tuple(sorted((steady | chosen).items()))
            has_reset = any(waveform.is_reset for _, waveform in waveforms)
            yield Protocol(waveforms, resets if has_reset else 0, idles)

    def _waveforms(self, position: int, has_idle: bool, for_sums: bool, doubts_names: bool) -> list[Waveform | None]:
        role = self.roles[position]
        if role is Role.UNNAMED:
            pulses = [PULSE, FIRST] if for_sums else [PULSE]
            return [None, RESET, *pulses, RESET.inverted(), STEADY, STEADY.inverted(), *([HELD] if has_idle else [])]
        if role is Role.CLEAR and for_sums:  # some clear by loading the first term
            waveforms = [RESET, FIRST] if Role.RESET in self.roles.values() else [FIRST, RESET]
        elif role is Role.START:
            waveforms = [PULSE, FIRST, HELD] if for_sums else [PULSE, HELD]
        elif role is Role.ENABLE:
            waveforms = [STEADY, PULSE, HELD]
        else:
            waveforms = [STEADY] if role is Role.READY else [RESET]
        if has_idle and role in (Role.CLEAR, Role.START):
            waveforms.insert(1 if roles.is_load(self.words[position]) else len(waveforms), AHEAD)
        level = self._resets.get(position, roles.active_level(self.words[position]))
        levels = (level, level ^ 1) if doubts_names and role is not Role.READY else (level,)
        return [waveform.active_at(each) for each in levels for waveform in waveforms]

    def _reset_level(self, position: int) -> int:
        """The level that gives more registers a known value, since many a reset is active low under a plain name."""
        others = dict(self.tied)
        for other, role in self.roles.items():
            if role in (Role.ENABLE, Role.START):
                others.setdefault(other, roles.active_level(self.words[other]) ^ (role is Role.START))
        stepper, count = self.stepper, len(self.machine.registers)
        state = stepper.unknown_start

        def known_bits(level: int) -> int:
            levels = tuple(sorted((others | {position: level}).items()))
            return count - stepper.next_state(levels, [None] * stepper.input_count, state)[:count].count(None)

        named = roles.active_level(self.words[position])
        return max((named, named ^ 1), key=known_bits)

    def _refuse_odd_clocks(self) -> None:
        """All clocks tick together, which would be wrong for a register that waits for the edge of a start."""
        clocks = [word for word in self.circuit.inputs if word.positions[0] in self.machine.clocks]
        odd = [word for word in clocks if not roles.is_clock_name(word.name)]
        if odd and len(clocks) > 1:
            problem = f"input {odd[0].name} clocks some registers, and the circuit has another clock too"
            remedy = "Circuits with state need one clock. Test that input at the clock's edge instead."
            raise InputError(problem, self.circuit.label, remedy=remedy)


def _role(word: Word) -> Role | None:
    if roles.is_reset(word):
        return Role.CLEAR if roles.is_clear(word) else Role.RESET
    if roles.is_start(word):
        return Role.START
    if roles.is_enable(word):
        return Role.ENABLE
    if roles.is_ready(word):
        return Role.READY
    return None if roles.is_control(word) or roles.is_carry(word) else Role.UNNAMED
