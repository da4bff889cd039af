"""The logic that the simulator runs behind a candidate: the golden circuit, and the words of each metric's error."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from bddeval.circuit import arithmetic
from bddeval.circuit.arithmetic import Bits
from bddeval.circuit.builder import Builder
from bddeval.circuit.frame import Frame
from bddeval.circuit.graph import Circuit, bare
from bddeval.metrics import NONZERO_SHARE, Given, definition, difference
from bddeval.solve.problem import Problem

if TYPE_CHECKING:  # it needs the kernel
    from bddeval.engines.simulation.product import Product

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
    problem: Problem,
    metrics: Sequence[str],
    product: "Product | None" = None,
    has_bins: bool = False,
    above: int | None = None,
    most_error: int | None = None,
) -> Probes:
    """With a product, the frame has its bits as further inputs. `most_error` is a proven bound on the WCE.

    With `above`, the first of the maxima is one bit: whether the error's magnitude is larger than that.
    """
    golden = product.golden(problem) if product else _masked_golden(problem)
    inputs, width, is_offset = golden.input_count, golden.output_count, problem.is_offset
    gates = Builder(inputs + width)
    f = gates.include(golden, gates.inputs[:inputs])
    g = gates.inputs[inputs:]
    near = _low_bits_alone(gates, f, g, most_error)
    probes, outputs = Probes(), dict[int, int]()

    def word(literals: Sequence[int]) -> list[int]:
        return [outputs.setdefault(literal, len(outputs)) for literal in literals]

    if above is not None:
        limit = arithmetic.constant(min(above, (1 << width) - 1), width)
        probes.maxima["above"] = word([arithmetic.less(gates, limit, arithmetic.distance(gates, f, g))])
    for name in sorted(metrics, key="wce".__ne__):  # the first of the maxima gives the witness
        metric = definition(name)
        is_of_difference = metric.is_relative or Given.DIFFERENCE in metric.follows_from
        error = word(metric.error(gates, *(near if is_of_difference else (f, g))))
        if metric.is_relative:
            probes.numerator = error
            if not (product and product.is_denominator):
                probes.denominator = word(arithmetic.offset_magnitude(gates, f) if is_offset else f)
        elif metric.is_squared:
            probes.squared = error
        else:
            (probes.maxima if metric.is_worst else probes.counted)[name] = error
        if metric.is_rounded and product:
            probes.counted[NONZERO_SHARE] = word([product.is_nonzero(gates, problem.condition)])
        elif metric.is_rounded:
            probes.counted[NONZERO_SHARE] = word([gates.any([*f[:-1], f[-1] ^ is_offset])])
    if has_bins:
        *low, negative = difference(gates, f, g)
        probes.binned = word([*low, negative ^ 1])
    probes.frame = Frame(inputs, gates.inputs[: problem.miter.input_count], bare(gates.code(list(outputs))))
    probes.gates = max(0, probes.frame.reader.gate_count - golden.gate_count)
    return probes


def _masked_golden(problem: Problem) -> Circuit:
    mask = problem.mask()
    return mask.around(problem.miter.golden) if mask else problem.miter.golden


def _low_bits_alone(gates: Builder, f: Bits, g: Bits, most_error: int | None) -> tuple[Bits, Bits]:
    """Two words with the same difference. A small one needs none of the logic for the higher bits."""
    if most_error is None or (bits := most_error.bit_length() + 1) >= len(f):
        return f, g
    *low, negative, _ = difference(gates, f[:bits], g[:bits])
    return arithmetic.constant(1 << bits - 1, bits), [*low, negative ^ 1]
