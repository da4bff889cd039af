"""Chooses how a design is run, and gives that run as a combinational Circuit that says what was done."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from bddeval.circuit.cycles.accumulator import Accumulator
from bddeval.circuit.cycles.design import Design
from bddeval.circuit.cycles.ending import find_ending
from bddeval.circuit.cycles.feeding import Feeding, find_feeding, try_feeding, variety_of_one_term
from bddeval.circuit.cycles.protocol import MOST_CYCLES, After, Done, Protocol
from bddeval.circuit.cycles.trial import Trial
from bddeval.circuit.cycles.unrolling import MOST_GATES, NoEndError, Span, Unrolling
from bddeval.circuit.cycles.wording import described
from bddeval.circuit.graph import Circuit
from bddeval.circuit.machine import Unrolled
from bddeval.circuit.ports import Word
from bddeval.circuit.registers.pipeline import AS_MACHINE, AS_PIPELINE
from bddeval.errors import InputError
from bddeval.support.alarm import doing

_REST = 4  # edges after the done of one term, in which a circuit gets ready for the next
_DRAFT_GATES = MOST_GATES // 5  # a first guess of the depth goes no further, since slow inputs may not count


class Runner:
    """With `terms`, it is fed as an accumulator if it is one. `cycles` gives the end, unless `prefers_own_end`."""

    def __init__(
        self, design: Design, cycles: int | None = None, terms: int | None = None, prefers_own_end: bool = False
    ) -> None:
        self.design = design
        self.warnings: list[str] = []
        self.accumulator: Accumulator | None = None
        self.works = True  # False if no trial saw the operands reach the result
        self.is_endless = False  # then the unrolling has a depth that only serves to pair its ports
        self.terms = terms
        for option, edges in (("--cycles", cycles), ("--accumulate", terms)):
            if edges and edges > MOST_CYCLES:
                raise self._too_long(f"{option} {edges}")
        with doing(f"finding how {design.circuit.label} is run"):
            self.unrolling = (terms and self._as_accumulator(terms)) or self._held(cycles, prefers_own_end)

    @property
    def protocol(self) -> Protocol:
        return self.unrolling.protocol

    @cached_property
    def draft(self) -> Circuit:
        """Before any proof. Its ports are final, and all of it is if the end is a given edge."""
        depth = self.unrolling.depth
        return self._circuit(Span(depth, depth))

    def finish(self, counts: Circuit | None, outputs: Sequence[int]) -> Circuit:
        """Right for the inputs that `counts`, at these outputs. It may be the draft itself."""
        span = self.unrolling.prove(counts, outputs)
        if self.is_endless:
            register = self.unrolling.register
            raise NoEndError(f"register {register.word} does not come to stand still", register.file, register.line)
        return self.draft if isinstance(self.unrolling.end, After) else self._circuit(span)

    @cached_property
    def _ending(self) -> Trial:
        return find_ending(self.design)

    def _too_long(self, cause: str) -> InputError:
        register = self.design.register_behind(next(self.design.protocols())[0])
        problem = f"{cause} would unroll register {register.word} past the limit of {MOST_CYCLES:,} cycles"
        return InputError(problem, register.file, register.line, "Ask for fewer.")

    def _as_accumulator(self, terms: int) -> Unrolling | None:
        design = self.design
        feeding = find_feeding(design, terms)
        if not (feeding and feeding.is_symmetric) and design.circuit.has_state:
            feeding = self._slow_feeding(terms) or feeding
        if not feeding and (short := find_feeding(design, 2)) and short.is_symmetric:
            raise self._too_many_terms(short, terms)
        if not feeding or not (feeding.is_symmetric or design.circuit.has_state):
            if design.circuit.has_state:
                self.warnings.append(
                    f"no register of {design.circuit.label} was seen to sum one term after another, so its"
                    f" {terms} results are added exactly. If it has an accumulator, hold its modes with --tie"
                )
            return None
        if not feeding.is_symmetric:
            self.warnings.append(
                f"what register {feeding.register.word} holds depends much on the order of the terms, so it may be no"
                " sum. For a result of held operands, use --cycles instead"
            )
        short = try_feeding(design, feeding.protocol, 2)
        self.accumulator = Accumulator(design, feeding, 0 if short and short.drain == feeding.drain else terms - 1)
        return self.accumulator.unrolling(1)

    def _too_many_terms(self, short: Feeding, terms: int) -> InputError:
        most = 1 + bisect_left(range(2, terms), True, key=lambda n: not try_feeding(self.design, short.protocol, n))
        problem = f"register {short.register.word} sums {most} terms, but not all of {terms} reach its result"
        return InputError(problem, short.register.file, short.register.line, f"Use --accumulate {most}.")

    def _slow_feeding(self, terms: int) -> Feeding | None:
        """For a unit that takes several cycles for each term. Each gets as long as the slowest is proven to need."""
        if not self._fed_between_runs():
            return None
        ending = self._ending
        interval = self._unrolling(ending).prove(None, []).most + _REST
        if terms * interval > MOST_CYCLES:
            raise self._too_long(f"--accumulate {terms}, at {interval} cycles a term,")
        return try_feeding(self.design, ending.protocol._replace(interval=interval), terms)

    def _held(self, cycles: int | None, prefers_own_end: bool) -> Unrolling:
        design = self.design
        ending = self._ending
        self.works = ending.works
        has_own_end = ending.works and (ending.is_complete or isinstance(ending.end, Done))
        if cycles and not (prefers_own_end and has_own_end):
            return Unrolling(design, ending.protocol, After(cycles), cycles)
        feeding = None if self.terms else self._sum_beside()
        if feeding and ((has_own_end and isinstance(ending.end, Done)) or feeding.protocol.interval > 1):
            self._warn_of_sum(feeding, "is measured for one set of operands")
        elif feeding and not (has_own_end and self._is_more_than_a_term(ending, feeding)):
            self._warn_of_sum(feeding, "is measured for one term")
            self.accumulator, self.works = Accumulator(design, feeding, 0), True
            return self.accumulator.unrolling(1)
        return self._unrolling(ending)

    def _sum_beside(self) -> Feeding | None:
        feeding = find_feeding(self.design, 2)
        if not (feeding and feeding.is_symmetric):
            feeding = self._fed_between_runs()
        return feeding if feeding and feeding.is_symmetric else None

    def _fed_between_runs(self) -> Feeding | None:
        """With a start and a whole run for each of two terms."""
        ending = self._ending
        if not (ending.works and ending.end and _has_pulse(ending.protocol)):
            return None
        return try_feeding(self.design, ending.protocol._replace(interval=ending.cycles + _REST), 2)

    def _is_more_than_a_term(self, ending: Trial, feeding: Feeding) -> bool:
        """Multiplying by repeated addition ends with many results. A sum that saturates ends with few."""
        return not _has_pulse(ending.protocol) and ending.variety > variety_of_one_term(self.design, feeding)

    def _warn_of_sum(self, feeding: Feeding, measured: str) -> None:
        register = feeding.register
        self.warnings.append(
            f"register {register.word}, at {register.file}:{register.line}, is an accumulator, and {measured}."
            " For a sum of N terms, use --accumulate N"
        )

    def _unrolling(self, ending: Trial) -> Unrolling:
        design = self.design
        end = ending.end or design.done
        if end is None:
            self.is_endless = True
            return Unrolling(design, ending.protocol, After(2 * len(design.operands) + _REST), 0)
        gates = design.stepper.step(ending.protocol.levels("running")).gate_count
        return Unrolling(design, ending.protocol, end, min(ending.cycles, _DRAFT_GATES // max(gates, 1)))

    def _circuit(self, span: Span) -> Circuit:
        design, circuit = self.design, self.design.circuit
        waveforms = [
            (position, waveform) for position, waveform in self.protocol.waveforms if position not in design.tied
        ]
        controls = {*design.machine.clocks, *(position for position, _ in waveforms)}

        def marked(word: Word, is_control: bool) -> Word:
            return word._replace(control=True) if is_control else word

        ports = circuit.ports._replace(
            inputs=tuple(marked(word, controls.issuperset(word.positions)) for word in circuit.inputs),
            outputs=tuple(marked(word, word in design.flags) for word in circuit.outputs),
        )
        kept = [note for note in circuit.notes if not note.endswith((AS_MACHINE, AS_PIPELINE))]
        feeding = self.accumulator and self.accumulator.feeding
        notes = described(design, self.protocol, self.unrolling.end, span, feeding)
        return replace(
            circuit,
            ports=ports,
            code=self.unrolling.logic().code,
            notes=(*kept, *notes),
            warnings=(*circuit.warnings, *self.warnings, *self._warnings_on_protocol()),
            unsettled=None,
            machine=None,
            unrolled=Unrolled(design.machine, tuple((position, waveform.starting) for position, waveform in waveforms)),
        )

    def _warnings_on_protocol(self) -> list[str]:
        design, warnings = self.design, []
        if self.protocol.reset_edges > 1:
            register = design.unreset_register(self.protocol)
            warnings.append(
                f"one edge of reset leaves register {register.word} of {design.circuit.label} unknown."
                f" So the reset lasts for {self.protocol.reset_edges} edges"
            )
        if len(design.machine.clocks) > 1:
            warnings.append(f"{design.circuit.label} has several clocks, and they all tick together")
        return warnings


def _has_pulse(protocol: Protocol) -> bool:
    return protocol.levels("opening") != protocol.levels("running")
