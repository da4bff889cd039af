"""What a result says of the inputs that floats leave out, or that count for the error rate alone."""

from collections.abc import Sequence
from fractions import Fraction

from bddeval.analysis.values import input_values, output_value
from bddeval.question.pairing import Pairing
from bddeval.solve.bounds import Bounds
from bddeval.support.numbers import exact_text, round_down, round_up, rounded_text

_DIGITS = 4
_WHAT_COUNTS = {
    None: ("a normal number", "--floats finite counts zeros and subnormal numbers too, and --floats all every input"),
    "finite": ("finite", "--floats all counts every input"),
}


def _between(bounds: Bounds) -> str:
    low, high = (
        rounded_text(end, _DIGITS) for end in (round_down(bounds.low, _DIGITS), round_up(bounds.high, _DIGITS))
    )
    return f"{low} to {high}"


def _count_text(pairing: Pairing, share: Bounds) -> str:
    total = pairing.weights.total if pairing.weights else 1 << pairing.input_count
    return exact_text(Fraction(share.low * total)) if share.is_exact else _between(share.times(total))


def left_out_note(pairing: Pairing, counted: Bounds) -> list[str]:
    question, units = pairing.question, pairing.units
    assert units
    if question.floats == "all" or counted.low == 1 or not (units.floating or units.has_float_operands):
        return []
    if counted[:2] == (0, 1):  # nothing is known of them
        return []
    left = Bounds(1 - counted.high, 1 - counted.low).times(100)
    share = rounded_text(left.low, _DIGITS) if left.is_exact else _between(left)
    share = "nearly 100" if share == "100" else share
    kind, others = _WHAT_COUNTS[question.floats]
    subject = " or ".join(["an operand"] * units.has_float_operands + ["the golden"] * bool(units.floating))
    cause = f"{'by --where, or ' if question.where else ''}since {subject} is not {kind}"
    return [f"{share}% of the inputs are left out, {cause}. {others}"]


def zero_signs_note(pairing: Pairing, share: Bounds) -> list[str]:
    if not share.low:
        return []
    return [f"on {_count_text(pairing, share)} of the inputs only the sign of a zero is wrong, which er counts too"]


def special_warning(
    pairing: Pairing, special: Bounds, counted: Bounds, shared: Sequence[int], golden: int, candidate: int
) -> str:
    inputs = " ".join(f"{name}={shown}" for name, shown in input_values(pairing, shared).items())
    results = f"the golden is {output_value(pairing, golden)} and the candidate {output_value(pairing, candidate)}"
    some = f"{_count_text(pairing, special)} of the {_count_text(pairing, counted)}" if special.low else "some of the"
    return (
        f"on {some} inputs that count, the candidate or the golden is infinite or NaN, so those count for er alone."
        f" At {inputs}, {results}"
    )
