"""What a document tells of a circuit, beyond its row."""

from typing import TYPE_CHECKING, NamedTuple

from bddeval.analysis.result import Result

if TYPE_CHECKING:
    from bddeval.library.pictures import Pictures


class Shape(NamedTuple):
    operand_bits: tuple[int, ...]  # of each input word that is not held
    result_bits: int
    is_signed: bool
    format: str  # of the result, if it has one

    @property
    def result(self) -> str:
        return self.format or f"{self.result_bits}{' signed' if self.is_signed else ''}"

    @property
    def result_phrase(self) -> str:
        if self.format:
            return f"a result in {self.format}"
        return f"{'a signed' if self.is_signed else 'an unsigned'} result of {self.result_bits} bits"


class Details(NamedTuple):
    module: str
    shape: Shape
    wraps: bool  # the golden is cut to the candidate's width
    leaves_inputs_out: bool
    pictures: "Pictures | None" = None

    @classmethod
    def of(cls, result: Result) -> "Details":
        pairing = result.pairing
        format = pairing.units and pairing.units.result
        widths = tuple(word.width for word in pairing.free_words)
        shape = Shape(widths, result.outputs, result.signed, format.name if format else "")
        wraps = not pairing.floating and pairing.golden_wraps
        return cls(result.candidate.name, shape, wraps, bool(pairing.counted))
