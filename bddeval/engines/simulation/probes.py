"""The logic that the simulator runs behind a candidate: the golden circuit, and the error between the two."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import Frame
from bddeval.circuit.graph import bare
from bddeval.solve.protocol import Task
from bddeval.solve.settings import Request


@dataclass
class Miter:
    """Its inputs are the shared ones and then the candidate's word. Each word lists output positions."""

    frame: Frame = field(init=False)
    gates: int = 0
    maxima: dict[str, list[int]] = field(default_factory=dict)
    counted: dict[str, list[int]] = field(default_factory=dict)
    squared: list[int] = field(default_factory=list)
    numerator: list[int] = field(default_factory=list)
    denominator: list[int] = field(default_factory=list)
    binned: list[int] = field(default_factory=list)


def build_miter(task: Task, request: Request, above: int | None = None) -> Miter:
    """With `above`, the only word is one bit: whether the error's magnitude is larger than that."""
    inputs, width = task.golden.input_count, task.golden.output_count
    gates = Builder(inputs + width)
    f = gates.include(task.golden, gates.inputs[:inputs])
    g = gates.inputs[inputs:]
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
        miter.denominator = word(arithmetic.offset_magnitude(gates, f) if task.is_offset else f)
    if wanted & {"mre"}:
        miter.counted["mre"] = word([gates.any([*f[:-1], f[-1] ^ task.is_offset])])
    if request.bins:
        miter.binned = word([*error, negative ^ 1])
    miter.frame = Frame(inputs, gates.inputs[:inputs], bare(gates.code(list(outputs))))
    miter.gates = max(0, miter.frame.reader.gate_count - task.golden.gate_count)
    return miter
