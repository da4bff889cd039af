"""The kernel's bounds on single cases with operands of up to 64 bits, beside Python's integers."""

from fractions import Fraction
from itertools import product
from math import inf
from random import Random

import pytest

from bddeval.circuit import arithmetic
from bddeval.circuit.builder import Builder
from bddeval.engines.cases.formula import FIRST, SECOND, Operation, Term

_kernel = pytest.importorskip("bddeval.kernel._kernel")

PRODUCT = Term.of(Operation.MULTIPLY, FIRST, SECOND)
FORMULAS = [
    PRODUCT,
    PRODUCT,
    Term.of(Operation.DIVIDE, FIRST, SECOND),
    Term.of(Operation.DIVIDE, FIRST, SECOND),
    Term.of(Operation.ADD, PRODUCT, FIRST),
    Term.of(Operation.SUBTRACT, FIRST, SECOND),
    Term.of(Operation.SHIFT_DOWN, PRODUCT, 5),
    Term.of(Operation.ROOT, Term.of(Operation.ABSOLUTE, PRODUCT)),
]
SUMMANDS = {
    "ERROR": lambda error, golden: error,
    "MAGNITUDE": lambda error, golden: abs(error),
    "SQUARE": lambda error, golden: error * error,
    "IS_WRONG": lambda error, golden: error != 0,
    "RATIO": lambda error, golden: Fraction((abs(error) << 300) // abs(golden), 1 << 300) if golden else 0,
    "GOLDEN_IS_NONZERO": lambda error, golden: golden != 0,
}


def table_circuit(bits, values):
    """In two's complement, with a multiplexer for each entry."""
    gates, width = Builder(sum(bits)), max(abs(value) for value in values).bit_length() + 1
    words = [arithmetic.constant(value, width) for value in values]
    for select in gates.inputs:
        words = [arithmetic.choose(gates, select, one, zero) for zero, one in zip(words[::2], words[1::2], strict=True)]
    return gates.code(words[0])


def random_case(random):
    """The candidate follows the golden on its coarse bits, as one plane or entry by entry, so that signs change."""
    term = random.choice(FORMULAS)
    widest = 63 if term.bilinear() or term.operation is Operation.DIVIDE else 60
    bits = [random.randint(0, 6) for _ in range(2)]
    signs = [random.choice([1, 1, -1]) for _ in bits]
    starts = [random.choice([1 << n, 1 << n, 3 << n, 1 << random.randint(n, widest - 1)]) for n in bits]
    spans = [(sign * start, sign, n) for sign, start, n in zip(signs, starts, bits, strict=True)]
    unread = [random.randint(max(n - 4, 0), n) for n in bits]
    coarse = [n - low for n, low in zip(bits, unread, strict=True)]

    def golden(point):
        return term.value_at([first + sign * place for (first, sign, _), place in zip(spans, point, strict=True)])

    inside = [random.randrange(1 << low) for low in unread]
    entries = [(x, y) for y in range(1 << coarse[1]) for x in range(1 << coarse[0])]
    values = [golden([(x << unread[0]) + inside[0], (y << unread[1]) + inside[1]]) for x, y in entries]
    shape = random.choice(["near", "noisy", "plane"])
    if shape == "noisy":
        values = [value + random.randint(-3, 3) for value in values]
    if shape == "plane" and all(coarse):
        middle = (1 << coarse[0] - 1, 1 << coarse[1] - 1)
        at = dict(zip(entries, values, strict=True))
        slopes = at[middle] - at[middle[0] - 1, middle[1]], at[middle] - at[middle[0], middle[1] - 1]
        values = [at[middle] + slopes[0] * (x - middle[0]) + slopes[1] * (y - middle[1]) + 2 for x, y in entries]
    points = product(*(range(1 << n) for n in bits))
    pairs = [
        (values[(x >> unread[0]) + (y >> unread[1] << coarse[0])] - golden((x, y)), golden((x, y))) for x, y in points
    ]
    return term, spans, unread, table_circuit(coarse, values), pairs


def survey_of(term, spans, unread, code, bdd_nodes):
    steps = []
    if not term.bilinear():
        term.add_steps(steps)
    survey, skew = _kernel.Survey(term.bilinear(), steps, -1 << 130, 1 << 130), spans[1][2] - spans[0][2]
    survey.add_case(spans, skew, -1 << 130, 1 << 131, None)
    fronts = [(gates := Builder(span[2])).code(gates.inputs[low:]) for span, low in zip(spans, unread, strict=True)]
    (word,) = _kernel.restrict_all(code, [fronts], 1, inf)
    ((model, _),) = _kernel.model_all(
        [(word.code, word.bits, skew + word.unread[0] - word.unread[1])], bdd_nodes, 9999, 1, inf
    )
    survey.set_model(0, word, model)
    return survey


@pytest.mark.parametrize("seed", range(150))
def test_every_tolerance_gives_true_bounds(seed):
    *case, pairs = random_case(Random(seed))
    for name, summand in SUMMANDS.items():
        true, kind = sum(summand(*pair) for pair in pairs), _kernel.Summand[name]
        first = survey_of(*case, bdd_nodes=seed % 2 * 99_999).total(kind)
        for tolerance in [(first.high - first.low) / 4**power for power in range(10)] + [0]:
            survey = survey_of(*case, bdd_nodes=seed % 2 * 99_999)
            survey.refine(kind, False, (0, 1, tolerance, inf, 1, inf))
            total = survey.total(kind)
            assert total.exact + Fraction(total.low) <= true <= total.exact + Fraction(total.high), (name, tolerance)
            if total.is_final:
                break
        assert total.high - total.low <= (true * 1e-11 + len(pairs) * 1e-13 if name == "RATIO" else 0)
    for is_relative in (False, True):
        true = max(
            Fraction(abs(error), abs(golden) if is_relative else 1) if golden or not is_relative else 0
            for error, golden in pairs
        )
        for tolerance in (1, 0.01, 0):
            survey = survey_of(*case, bdd_nodes=0)
            survey.search(is_relative, 0, 1, (0, 1, tolerance, inf, 1, inf))
            summit = survey.summit(is_relative)
            assert Fraction(*summit.best) <= true <= max(Fraction(*summit.best), summit.open, summit.lasting)
        assert Fraction(*summit.best) == true
