"""Arithmetic on many inputs at once. A word is a list of integers, lowest bit first, with a lane for each input."""

from collections.abc import Iterator, Sequence


def largest(word: Sequence[int], lanes: int) -> int:
    """Those of the lanes where the word is largest."""
    for plane in reversed(word):
        lanes = lanes & plane or lanes
    return lanes


def distance(f: Sequence[int], g: Sequence[int]) -> list[int]:
    """|f - g|: a subtractor, and then a negation of the lanes that borrowed."""
    difference, borrow = [], 0
    for a, b in zip(f, g, strict=True):
        difference.append(a ^ b ^ borrow)
        borrow ^= (a ^ b) & (b ^ borrow)
    magnitude, one_below = [], 0
    for bit in difference:
        magnitude.append(bit ^ one_below)
        one_below |= bit & borrow
    return magnitude


def largest_differences(f: Sequence[int], g: Sequence[int], ones: int) -> int:
    """The lanes where |g - f| is largest."""
    return largest(distance(f, g), ones)


def most_wrong_bits(f: Sequence[int], g: Sequence[int], ones: int) -> int:
    count = [0] * len(f).bit_length()
    for x, y in zip(f, g, strict=True):
        carry = x ^ y
        for bit, plane in enumerate(count):
            count[bit] = plane ^ carry
            carry &= plane
    return largest(count, ones)


def lane_values(word: Sequence[int], lanes: int) -> Iterator[int]:
    """From an integer for each bit, lowest first, to a number for each lane, last first."""
    planes = [format(bit, f"0{lanes}b") for bit in reversed(word)]
    return (int("".join(digits), 2) for digits in zip(*planes, strict=True))
