"""The rounded goldens, against ml_dtypes and NumPy, and against Fractions where those round twice."""

from fractions import Fraction
from itertools import product

import ml_dtypes
import numpy
import pytest
from float_oracle import layout

import bddeval
from bddeval.question.numbers.arrays import decode, encode
from bddeval.question.numbers.formats import parse_format

DTYPES = {
    "e4m3": ml_dtypes.float8_e4m3fn,
    "e4m3ieee": ml_dtypes.float8_e4m3,
    "e5m2": ml_dtypes.float8_e5m2,
    "e3m4": ml_dtypes.float8_e3m4,
    "bf16": ml_dtypes.bfloat16,
    "fp16": numpy.float16,
    "fp32": numpy.float32,
    "fp64": numpy.float64,
}
OPERATIONS = {"add": numpy.add, "sub": numpy.subtract, "mul": numpy.multiply, "div": numpy.divide, "sqrt": numpy.sqrt}


def golden_of(golden, types, **widths):
    """The circuit that bddeval compares with."""
    *inputs, result = (f"[{width - 1}:0] {name}" for name, width in widths.items())
    stub = bddeval.loads(f"module m(input {', input '.join(inputs)}, output {result}); assign y = a; endmodule")
    return bddeval.Evaluator(golden, type=types, floats="all").pairing(stub).golden


def operands(format):
    """Every pair at 8 bits. Above that: pairs of edge cases, random pairs, and pairs that nearly cancel."""
    if format.width == 8:
        return numpy.repeat(numpy.arange(256), 256), numpy.tile(numpy.arange(256), 256)
    steps, ones = 1 << format.fraction_bits, (1 << format.exponent_bits) - 1
    exponents = [
        0,
        1,
        2,
        format.bias // 2,
        format.bias - 1,
        format.bias,
        format.bias + format.fraction_bits + 1,
        ones - 1,
        ones,
    ]
    fractions = [0, 1, 3, steps // 2, steps // 2 + 1, steps - 1]
    edges = [
        sign | exponent * steps | low for sign in (0, format.sign_bit) for exponent in exponents for low in fractions
    ]
    random = numpy.random.default_rng(0)
    first, second, noise = random.integers(0, 1 << format.width, (3, 30_000), numpy.uint64)
    near = first ^ noise >> random.integers(3, format.width, 30_000, numpy.uint64)
    a, b = numpy.array(list(product(edges, edges)), numpy.uint64).T
    return numpy.concatenate([a, first, first]), numpy.concatenate([b, second, near])


def assert_same(given, expected, name):
    """Bit for bit, but that any two NaNs are equal."""
    bits = f"u{expected.itemsize}"
    given = given.astype(bits)
    both_nan = numpy.isnan(given.view(expected.dtype)) & numpy.isnan(expected)
    assert numpy.flatnonzero((given != expected.view(bits)) & ~both_nan)[:3].tolist() == [], name


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", DTYPES)
def test_named_goldens_agree_with_ml_dtypes_and_numpy(name):
    format = parse_format(name)
    patterns = [each.astype(f"u{format.width // 8}") for each in operands(format)]
    for operation, function in OPERATIONS.items():
        ports = dict.fromkeys("ay" if operation == "sqrt" else "aby", format.width)
        given = patterns[: len(ports) - 1]
        expected = function(*(each.view(DTYPES[name]) for each in given))
        assert_same(golden_of(f"exact:{operation}", name, **ports).apply(*given), expected, operation)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_result_may_have_another_format_than_its_operands():
    a, b = (each.astype(numpy.uint16) for each in operands(parse_format("fp16")))
    wide = golden_of("exact:mul", ["fp16", "fp32"], a=16, b=16, y=32).apply(a, b)
    assert_same(wide, a.view(numpy.float16).astype(numpy.float32) * b.view(numpy.float16).astype(numpy.float32), "mul")
    for name in ("e4m3", "e5m2", "bf16"):
        narrow = golden_of("exact:a", {"a": "fp16", "y": name}, a=16, y=parse_format(name).width).apply(a)
        assert_same(narrow, a.view(numpy.float16).astype(numpy.float32).astype(DTYPES[name]), name)
    whole = golden_of("exact:a", {"a": "q16.0", "y": "fp16"}, a=16, y=16).apply(a)
    assert_same(whole, a.view(numpy.int16).astype(numpy.float16), "from an integer")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_reciprocal_root_is_rounded_once():
    a = numpy.arange(1 << 16, dtype=numpy.uint16)
    expected = (1 / numpy.sqrt(a.view(numpy.float16).astype(float))).astype(numpy.float16)
    assert_same(golden_of("exact:1 / sqrt(a)", "fp16", a=16, y=16).apply(a), expected, "rsqrt")


def tenth(like):
    return Fraction(1, 10) if isinstance(like, Fraction) else 0.1


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("a*b + c", lambda a, b, c: a * b + c),
        ("a + b + c", lambda a, b, c: a + b + c),
        ("(a - b) * c", lambda a, b, c: (a - b) * c),
        ("-(a*a - b*c)", lambda a, b, c: -(a * a - b * c)),
        ("a / b + c", lambda a, b, c: a / b + c if b or not isinstance(b, Fraction) else None),
        ("a * 0.1 + (b >> 1) - c*3", lambda a, b, c: a * tenth(a) + b / 2 - c * 3),
        ("a < b ? abs(c) : a + c", lambda a, b, c: abs(c) if a < b else a + c),
        ("a >= b*c || a == c ? a : b", lambda a, b, c: a if a >= b * c or a == c else b),
    ],
)
def test_an_expression_is_rounded_once(text, function):
    format = layout(2, 2)
    table = golden_of(f"exact:{text}", format.name, a=5, b=5, c=5, y=5).apply(*numpy.ix_(*[range(32)] * 3))
    for patterns in list(product(range(32), repeat=3))[::7]:
        expected = format.golden(function, [format.values[pattern] for pattern in patterns])
        assert repr(format.values[table[patterns]]) == repr(format.values[expected]), patterns


def test_min_and_max_are_those_of_ieee_754():
    format = layout(2, 2)
    for name, pick in (("min", min), ("max", max)):
        table = golden_of(f"exact:{name}(a, b)", format.name, a=5, b=5, y=5).apply(*numpy.ix_(range(32), range(32)))
        for (i, a), (j, b) in product(enumerate(format.values), repeat=2):
            expected = pick(a, b, key=lambda x: (x, numpy.copysign(1, x))) if a == a and b == b else numpy.nan
            assert repr(format.values[table[i, j]]) == repr(expected)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", DTYPES)
def test_real_numbers_round_as_in_ml_dtypes_and_numpy(name):
    format, random = parse_format(name), numpy.random.default_rng(1)
    patterns = operands(format)[1][::5].astype(f"u{format.width // 8}")
    values = patterns.view(DTYPES[name]).astype(float)
    assert numpy.array_equal(decode(patterns, format), values, equal_nan=True)
    assert [float(format.value_of(int(each))) for each in patterns[:300]] == pytest.approx(
        values[:300], nan_ok=True, rel=0, abs=0
    )
    factors = 1 + random.integers(-4, 5, len(values)) * 2.0 ** -(format.fraction_bits + 2)  # which meet ties
    reals = values * factors if name == "fp64" else (values * factors).astype(numpy.float32).astype(float)
    expected, found = reals.astype(DTYPES[name]), encode(reals, format)
    is_outside = ~numpy.isfinite(expected.astype(float)) & numpy.isfinite(reals)
    assert numpy.array_equal(found.is_outside, is_outside)
    assert_same(found.patterns[~is_outside], expected[~is_outside], name)
    assert [format.nearest(real) or 0 for real in reals[:300].tolist()] == found.patterns[:300].tolist()
