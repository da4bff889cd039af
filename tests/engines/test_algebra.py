"""The algebraic engine: against brute force where that is possible, and against closed forms where not."""

from fractions import Fraction
from math import prod
from operator import mul
from random import Random

import pytest
from checking import check, network
from hypothesis import given
from hypothesis import strategies as st
from oracle import mutated

import bddeval
from bddeval.engines.algebra import polynomial
from bddeval.solve.steps import finish_within

NUMBERS = ["wce", "mae", "er", "me", "mse"]
CHANCES = st.sampled_from([Fraction(1, 2), Fraction(1, 10), Fraction(2, 3)])
KINDS = ["mul", "wallace", "booth", "tmul", "cmul", "rmul"]


def by_algebra(golden, candidate, metrics=NUMBERS):
    result = bddeval.evaluate(golden, candidate, metrics, engine="algebra", max_nodes=4_000_000)
    assert result.witness
    return result


@given(
    st.dictionaries(st.integers(0, 63), st.integers(-50, 50), max_size=12), st.lists(CHANCES, min_size=6, max_size=6)
)
def test_a_polynomial_against_its_values(terms, chances):
    values = [sum(factor for mask, factor in terms.items() if mask & x == mask) for x in range(64)]
    shares = [prod(p if x >> i & 1 else 1 - p for i, p in enumerate(chances)) for x in range(64)]
    assert polynomial.mean(terms, chances) == sum(map(mul, values, shares))
    assert polynomial.mean_square(terms, chances) == sum(v * v * share for v, share in zip(values, shares, strict=True))
    peak = finish_within(polynomial.peak(terms, 10**6), 10**6)
    assert peak.bound == values[peak.vector] == max(values)
    assert polynomial.ceiling_by_cells(terms, [63]) == max(values) <= polynomial.ceiling_by_cells(terms, [7, 28])


@pytest.mark.parametrize("seed", range(96))
def test_a_changed_gate_never_cancels(seed):
    random, signed = Random(seed), seed % 4 == 3
    candidate = mutated(random, network(KINDS[seed % 6], 5 + seed % 7 // 6, signed=signed), 1 + seed // 72)
    golden = network(random.choice(KINDS[:3]), candidate.inputs // 2, signed=signed)
    check(golden, candidate, signed, NUMBERS, engine="algebra")


@pytest.mark.parametrize("kind", KINDS[2:])
@pytest.mark.parametrize("lower", [3, 6, 11])
def test_each_kind_of_inexact_multiplier(kind, lower):
    signed = kind == "booth" or lower == 6
    check(
        network("mul", 6, signed=signed),
        network(kind, 6, signed=signed, lower=lower),
        signed,
        NUMBERS,
        engine="algebra",
    )


@pytest.mark.parametrize("kind", ["wallace", "booth"])
@pytest.mark.parametrize("signed", [False, True])
def test_exact_multipliers_cancel_whole(kind, signed):
    result = by_algebra("exact:mul", bddeval.generate(kind, 22, signed=signed))
    assert (result.metrics, result.algo) == (dict.fromkeys(NUMBERS, 0), "polynomial")


@pytest.mark.parametrize("golden", ["exact:mul", "exact:b * a", bddeval.generate("booth", 24)], ids=str)
def test_truncation_has_a_closed_form(golden):
    lost = {(i, j): 1 << i + j for i in range(24) for j in range(24) if i + j < 22}
    total = sum(lost.values())
    square = sum(Fraction(v * w, 4 << (i != k) + (j != m)) for (i, j), v in lost.items() for (k, m), w in lost.items())
    result = by_algebra(golden, bddeval.generate("tmul", 24, lower=22), ["wce", "mae", "me", "mse"])
    assert result.metrics == {"wce": total, "mae": Fraction(total, 4), "me": -Fraction(total, 4), "mse": square}


def test_blocks_whose_top_carries_are_left_out():
    text = """
    module block #(parameter N = 2, COLUMN = 0)(input [N-1:0] a, b, output [2*N-1:0] y);
      if (N > 2) begin
        wire [N-1:0] part [0:3];
        for (genvar i = 0; i < 4; i = i + 1)
          block #(N/2, COLUMN + N/2 * (i%2 + i/2)) u(a[N/2*(i%2) +: N/2], b[N/2*(i/2) +: N/2], part[i]);
        assign y = part[0] + (part[1] << N/2) + (part[2] << N/2) + (part[3] << N);
      end else assign y = COLUMN < 4 && &{a, b} ? 7 : a * b;
    endmodule
    module m(input [31:0] a, b, output [63:0] y); block #(32) u(a, b, y); endmodule"""
    result = by_algebra("exact:mul", bddeval.loads(text), ["wce", "mae"])
    assert result.metrics == {"wce": 2 + 8 + 8, "mae": Fraction(18, 16)}


@pytest.mark.parametrize(("kind", "signed"), [("cmul", False), ("cmul", True), ("rmul", False), ("booth", True)])
def test_inexact_low_columns_err_as_in_a_narrow_multiplier(kind, signed):
    """Those columns read only the low bits of the operands."""
    wide, narrow = (bddeval.generate(kind, bits, signed=signed, lower=6) for bits in (16 if kind == "rmul" else 22, 10))
    assert by_algebra("exact:mul", wide).metrics == bddeval.evaluate("exact:mul", narrow, NUMBERS, engine="sim").metrics


def test_a_product_that_wraps_below_zero_is_not_taken_for_a_small_error():
    candidate = bddeval.loads("module m(input [5:0] a, b, output [11:0] y); assign y = a * b - 3; endmodule")
    errors = [(a * b - 3) % 4096 - a * b for a in range(64) for b in range(64)]
    result = by_algebra("exact:mul", candidate, ["wce", "me"])
    assert result.metrics == {"wce": 4093, "me": Fraction(sum(errors), 4096)}


def test_compressors_made_of_multiplexers():
    text = """
    module row(input [39:0] w, x, y, z, output [39:0] s, c);
      wire [39:0] p = w ^ x, t = p ^ (y ^ z), across = (p & y | ~p & w) << 1;
      assign s = t ^ across, c = (t & across | ~t & z) << 1;
    endmodule
    module m(input [19:0] a, b, output [39:0] y);
      wire [39:0] r [0:37];
      genvar i;
      for (i = 0; i < 20; i = i + 1) assign r[i] = {20'd0, a & {20{b[i]}}} << i;
      for (i = 0; i < 9; i = i + 1) row u(r[4*i], r[4*i+1], r[4*i+2], r[4*i+3], r[20+2*i], r[21+2*i]);
      assign y = r[36] + r[37];
    endmodule"""
    result = by_algebra("exact:mul", bddeval.loads(text))
    assert (result.metrics, result.algo) == (dict.fromkeys(NUMBERS, 0), "polynomial")


def test_inexact_compressors_in_half_of_the_columns():
    """Each gives 3 for four ones, and 1 for two ones in its first pair, so its terms have both signs."""
    rows, lost = [], 0
    for column in range(47):
        bits = [f"(a[{i}] & b[{column - i}])" for i in range(24) if 0 <= column - i < 24]
        while column < 24 and len(bits) >= 4:
            w, x, y, z, *bits = bits
            carry = f"({w} | {x}) & ({y} | {z}) | {y} & {z}"
            low = f"({w} | {x}) ^ {y} ^ {z} | {w} & {x} & ({y} | {z})"
            rows.append(f"(48'd0 + {{{carry}, {low}}} << {column})")
            lost += 1 << column
        rows += [f"(48'd0 + {{{bit}}} << {column})" for bit in bits]
    text = f"module m(input [23:0] a, b, output [47:0] y); assign y = {' + '.join(rows)}; endmodule"
    result = by_algebra("exact:mul", bddeval.loads(text), ["wce", "mae"])
    assert result.metrics == {"wce": lost, "mae": lost * Fraction(1, 16) * (Fraction(9, 16) + Fraction(1, 16))}


def test_a_sum_of_products():
    text = "module m(input [15:0] a, b, c, d, output [32:0] y); assign y = d * c + (b & ~16'd1) * a; endmodule"
    result = by_algebra("exact:a*b + c*d", bddeval.loads(text), ["wce", "mae", "er"])
    assert result.metrics == {"wce": 65535, "mae": Fraction(65535, 4), "er": Fraction(65535, 2**17)}


def test_its_memory_has_a_limit(monkeypatch):
    monkeypatch.setattr("bddeval.solve.tuning.LEAST_ALGEBRA_MEMORY", 0)
    candidate = bddeval.generate("tmul", 24, lower=6)
    with pytest.raises(bddeval.NodeLimitError, match="the algebra passed the memory of 50,000 nodes"):
        bddeval.evaluate("exact:mul", candidate, engine="algebra", max_nodes=100_000)
    assert by_algebra("exact:mul", candidate, ["wce"]).metrics == {"wce": 321}


def test_a_condition_that_fixes_bits_is_a_tie():
    candidate = bddeval.generate("tmul", 24, lower=20)
    tied = bddeval.evaluate("exact:mul", candidate, NUMBERS, tie={"a[23:22]": 0, "b[0]": 1})
    result = bddeval.evaluate("exact:mul", candidate, NUMBERS, where="a < 1 << 22 && b % 2")
    assert (result.metrics, result.counted_inputs) == (tied.metrics, 2**45)
    assert result.witness.inputs["b"] & 1


def test_a_polynomial_under_any_condition():
    """Swapping the operands keeps the error, so the inputs with a > b are half of those with a != b."""
    lost = [(i, j) for i in range(20) for j in range(20 - i)]
    candidate = bddeval.generate("tmul", 24, lower=20)
    whole = sum(Fraction(2**48 << i + j, 4) for i, j in lost)
    diagonal = sum(Fraction(2**24 << i + j, 2 if i == j else 4) for i, j in lost)
    result = bddeval.evaluate("exact:mul", candidate, ["mae", "me"], where="a > b")
    assert result.metrics["mae"] == -result.metrics["me"] == (whole - diagonal) / (2**48 - 2**24)
