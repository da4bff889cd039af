"""The logic that the simulator runs behind a candidate: the golden circuit, and the error between the two."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.engines.protocol import Request
from bddeval.question.pairing import Pairing


@dataclass
class Miter:
    """Its inputs are the golden inputs and then the candidate's output word. Each word lists output positions."""

    code: bytes = b""
    gates: int = 0
    maxima: dict[str, list[int]] = field(default_factory=dict)
    counted: dict[str, list[int]] = field(default_factory=dict)
    squared: list[int] = field(default_factory=list)
    numerator: list[int] = field(default_factory=list)
    denominator: list[int] = field(default_factory=list)
    binned: list[int] = field(default_factory=list)


def build_miter(pairing: Pairing, request: Request, above: int | None = None) -> Miter:
    """With `above`, the only word is one bit: whether the error's magnitude is larger than that."""
    inputs, width, signed = pairing.golden.input_count, pairing.width, pairing.signed
    gates = Builder(inputs + len(pairing.candidate_outputs))
    results = gates.include(pairing.golden, gates.inputs[:inputs])
    golden = [results[position] for position in pairing.golden_outputs]
    f, g = (arithmetic.resize(word, width, signed) for word in (golden, gates.inputs[inputs:]))
    f[-1], g[-1] = f[-1] ^ signed, g[-1] ^ signed
    *error, negative = arithmetic.subtract(gates, g, f)
    magnitude = arithmetic.negate_if(gates, negative, error)
    differing = list(map(gates.xor, f, g))
    miter, outputs = Miter(), dict[int, int]()

    def word(literals: Sequence[int]) -> list[int]:
        return [outputs.setdefault(literal, len(outputs)) for literal in literals]

    wanted = set(request.metrics)
    if above is not None:
        limit = arithmetic.constant(min(above, (1 << width) - 1), width)
        miter.maxima["above"] = word([arithmetic.less(gates, limit, magnitude)])
    if "wce" in wanted:
        miter.maxima["wce"] = word(magnitude)
    if "whd" in wanted:
        miter.maxima["whd"] = word(arithmetic.count_ones(gates, differing))
    counted = {"mae": magnitude, "me": [*error, negative], "mhd": differing, "er": [gates.any(differing)]}
    miter.counted = {metric: word(bits) for metric, bits in counted.items() if metric in wanted}
    if "mse" in wanted:
        miter.squared = word(magnitude)
    if wanted & {"mre", "wcre"}:
        miter.numerator = word(magnitude)
        miter.denominator = word(arithmetic.negate_if(gates, golden[-1], golden) if signed else golden)
    if wanted & {"mre"}:
        miter.counted["mre"] = word([gates.any(golden)])
    if request.bins:
        miter.binned = word([*error, negative ^ 1])
    miter.code = gates.code(list(outputs))
    miter.gates = max(0, (len(miter.code) // 4 - 2 - len(outputs)) // 2 - pairing.golden.gate_count)
    return miter
