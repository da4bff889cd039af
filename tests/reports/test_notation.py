"""No cell of a table shows a digit that is not so."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bddeval import Interval
from bddeval.reports.digits import Guess, Notation
from bddeval.reports.table import plain

MAGNITUDES = st.builds(
    lambda n, d, e: Fraction(n, d) * Fraction(10) ** e,
    *[st.integers(1, 10**6)] * 2,
    st.integers(-400, 400) | st.integers(-4, 4),
)


def column(entries, digits=4, may_be_whole=False):
    return [plain(Notation.of(entries, digits, may_be_whole).cell(entry)) for entry in entries]


def last_place(text, digits):
    return Fraction(10) ** (Decimal(text).adjusted() - digits + 1)


@pytest.mark.parametrize(
    ("entries", "shown"),
    [
        ([Fraction(1, 2), 0, -Fraction(2, 3), None], ["0.5000", "0", "-0.6667", "-"]),
        ([Fraction(99996, 10000), Fraction(123456)], ["10.00", "123500"]),
        ([Fraction(95, 1048568), Fraction(1, 4)], ["9.060e-5", "0.2500"]),
        ([Fraction(1, 50), Fraction(1, 1000)], ["0.02000", "0.001000"]),
        ([Fraction(1, 50), Fraction(1, 2000)], ["2.000e-2", "5.000e-4"]),
        ([2**2000], ["1.148e602"]),
        ([Guess(12.34567)], ["~12.35"]),
        ([Interval(Fraction(10001, 10000), Fraction(10004, 10000))], ["1.000"]),
        ([Interval(Fraction(10004, 10000), Fraction(10008, 10000))], ["1.001†"]),
        ([Interval(Fraction(10004, 10000), Fraction(10021, 10000))], ["[1.000, 1.003]"]),
        ([Interval(Fraction(1, 3), Fraction(2, 3), Fraction(1, 2), 0.99, 100)], ["~0.5000 [0.3333, 0.6667]"]),
        ([Interval(1, Fraction(10001, 10000), 1, 0.99, 100)], ["~1.000 [1.000, 1.001]"]),
    ],
)
def test_cells(entries, shown):
    assert column(entries) == shown


def test_whole_numbers_are_given_in_full_while_they_are_short():
    assert column([8, 65025, Interval(7, 8), Guess(304)], 2, True) == ["8", "65025", "[7, 8]", "~304"]
    assert column([8, 10**7], 2, True) == ["8", "1.0e7"]


@given(MAGNITUDES, st.sampled_from([1, -1]), st.integers(1, 10))
def test_a_value_is_within_half_of_its_last_digit(size, sign, digits):
    (text,) = column([sign * size], digits)
    assert abs(Fraction(Decimal(text)) - sign * size) <= last_place(text, digits) / 2


@given(MAGNITUDES, st.integers(0, 8), st.integers(1, 9), st.integers(1, 6))
def test_bounds_claim_no_more_than_they_prove(low, closeness, gap, digits):
    high = low * (1 + Fraction(gap, 10**closeness))
    (text,) = column([Interval(low, high)], digits)
    if text.startswith("["):
        first, last = (Fraction(Decimal(end)) for end in text.strip("[]").split(", "))
        assert first <= low < high <= last
        return
    for value in (low, high):
        (correct,) = column([value], digits)
        allowed = max(last_place(each, digits) for each in (correct, text.rstrip("†"))) if "†" in text else 0
        assert abs(Fraction(Decimal(text.rstrip("†"))) - Fraction(Decimal(correct))) <= allowed
