"""The `exact:` goldens: arithmetic built to fit a candidate's ports."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.graph import Circuit
from bddeval.circuit.ports import Declared, Ports, Word, form_words
from bddeval.errors import PairingError, UsageError
from bddeval.support.text import listing

PREFIX = "exact:"
OPERATIONS = ("add", "sub", "mul")
WIDEST_PRODUCT = 512


@dataclass(frozen=True)
class Exact:
    """A golden circuit that takes its ports from each candidate."""

    operation: str

    def __post_init__(self) -> None:
        if self.operation not in OPERATIONS:
            raise UsageError(f"there is no {self.label}. Choose from {listing(PREFIX + o for o in OPERATIONS)}.")

    @property
    def label(self) -> str:
        return PREFIX + self.operation

    def fit(self, candidate: Circuit, output_width: int, signed: bool, signed_operands: bool | None) -> Circuit:
        """`signed` is for the result. `signed_operands` of None takes each operand as it is declared."""
        notes: list[str] = []
        operands = self._operands(candidate, notes)
        widest = max(word.width for word in operands)
        if signed_operands is not None:  # a carry-in is 0 or 1 whatever the operands are
            operands = [word._replace(signed=signed_operands and word.width >= min(2, widest)) for word in operands]
        elif signed and not any(word.signed for word in operands):
            notes.append("the operands are unsigned, as declared; --signed makes them signed")
        least, most = self._range(operands)
        needed = max(most.bit_length(), (~least).bit_length() if least < 0 else 0) + (signed or least < 0)
        if least < 0 and not signed:
            notes.append(f"negative results wrap to the {output_width} unsigned output bits")
        elif output_width < needed:
            notes.append(f"the exact result has {needed} bits and wraps to the {output_width} of the candidate")
        builder = Builder(candidate.input_count)
        bits = self._build(builder, operands, min(max(needed, 1), output_width))
        bits = arithmetic.resize(bits, output_width, signed or least < 0)
        inputs = tuple(operands) if len(operands) == len(candidate.inputs) else candidate.inputs
        ports = Ports(inputs, form_words([Declared("exact", range(output_width), signed)]))
        return Circuit(self.label, ports, builder.code(bits), self.label, tuple(notes))

    def _operands(self, candidate: Circuit, notes: list[str]) -> list[Word]:
        words = list(candidate.inputs)
        if len(words) == 1 and words[0].width % 2 == 0:
            whole, half = words[0], words[0].width // 2
            notes.append(f"the operands are the low and the high half of {whole}")
            return [whole._replace(positions=part) for part in (whole.positions[:half], whole.positions[half:])]
        wide = sum(word.width > 1 for word in words)
        ambiguous = self.operation == "sub" and wide > 2
        if len(words) < 2 or ambiguous or (self.operation == "mul" and len(words) > 2):
            problem = f"{self.label} cannot find two operands among the inputs {listing(map(str, words))}"
            raise PairingError(problem, candidate.label, remedy="Give a golden netlist instead.")
        if self.operation == "mul" and candidate.input_count > WIDEST_PRODUCT:
            raise UsageError(f"{self.label} builds products of at most {WIDEST_PRODUCT} bits.")
        if self.operation == "sub":
            words.sort(key=lambda word: word.width == 1)  # a borrow-in may be declared first
            notes.append(f"the exact result is {' - '.join(word.name for word in words)}")
        elif len(words) > 2:
            notes.append(
                f"the exact result is {' + '.join(word.name for word in words[:12])}{' ...' * (len(words) > 12)}"
            )
        return words

    def _range(self, operands: Sequence[Word]) -> tuple[int, int]:
        ranges = [
            (-(1 << w.width - 1), (1 << w.width - 1) - 1) if w.signed else (0, (1 << w.width) - 1) for w in operands
        ]
        if self.operation == "mul":
            corners = [prod(corner) for corner in product(*ranges)]
            return min(corners), max(corners)
        if self.operation == "sub":
            ranges[1:] = [(-most, -least) for least, most in ranges[1:]]
        return sum(least for least, _ in ranges), sum(most for _, most in ranges)

    def _build(self, builder: Builder, operands: Sequence[Word], width: int) -> list[int]:
        words = [[builder.inputs[position] for position in word.positions] for word in operands]
        total, *others = (arithmetic.resize(bits, width, w.signed) for bits, w in zip(words, operands, strict=True))
        if self.operation == "mul":
            return arithmetic.multiply(builder, total, words[1], width, operands[1].signed)
        for other in others:
            total = (arithmetic.add if self.operation == "add" else arithmetic.subtract)(builder, total, other)[:-1]
        return total
