"""The logic that the simulator runs behind a candidate: the golden circuit, and the words of each metric's error."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import Frame
from bddeval.circuit.graph import Circuit, bare
from bddeval.metrics import NONZERO_SHARE, definition, difference

# Either simulator rounds a ratio fewer than 2^11 times on its way into a sum, by 2^-53 each time.
RATIO_SUM_ERROR = Fraction(1, 1 << 42)


@dataclass(eq=False, repr=False)
class Probes:
    """The frame's reader takes the shared inputs and then the candidate's word. Each word lists output positions."""

    frame: Frame = field(init=False)
    gates: int = 0
    maxima: dict[str, list[int]] = field(default_factory=dict)
    counted: dict[str, list[int]] = field(default_factory=dict)
    squared: list[int] = field(default_factory=list)
    numerator: list[int] = field(default_factory=list)
    denominator: list[int] = field(default_factory=list)
    binned: list[int] = field(default_factory=list)


def build_probes(
    golden: Circuit, is_offset: bool, metrics: Sequence[str], has_bins: bool = False, above: int | None = None
) -> Probes:
    """With `above`, the first of the maxima is one bit: whether the error's magnitude is larger than that."""
    inputs, width = golden.input_count, golden.output_count
    gates = Builder(inputs + width)
    f = gates.include(golden, gates.inputs[:inputs])
    g = gates.inputs[inputs:]
    probes, outputs = Probes(), dict[int, int]()

    def word(literals: Sequence[int]) -> list[int]:
        return [outputs.setdefault(literal, len(outputs)) for literal in literals]

    if above is not None:
        limit = arithmetic.constant(min(above, (1 << width) - 1), width)
        probes.maxima["above"] = word([arithmetic.less(gates, limit, arithmetic.distance(gates, f, g))])
    for name in sorted(metrics, key="wce".__ne__):  # the first of the maxima gives the witness
        metric = definition(name)
        error = word(metric.error(gates, f, g))
        if metric.is_relative:
            probes.numerator = error
            probes.denominator = word(arithmetic.offset_magnitude(gates, f) if is_offset else f)
        elif metric.is_squared:
            probes.squared = error
        else:
            (probes.maxima if metric.is_worst else probes.counted)[name] = error
        if metric.is_rounded:
            probes.counted[NONZERO_SHARE] = word([gates.any([*f[:-1], f[-1] ^ is_offset])])
    if has_bins:
        *low, negative = difference(gates, f, g)
        probes.binned = word([*low, negative ^ 1])
    probes.frame = Frame(inputs, gates.inputs[:inputs], bare(gates.code(list(outputs))))
    probes.gates = max(0, probes.frame.reader.gate_count - golden.gate_count)
    return probes
