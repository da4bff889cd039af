"""The worst of many inputs. A word is a list of integers, lowest bit first, each with a lane for every input."""

from collections.abc import Sequence


def largest(word: Sequence[int], lanes: int) -> int:
    """Those of the lanes where the word is largest."""
    for plane in reversed(word):
        lanes = lanes & plane or lanes
    return lanes


def largest_differences(f: Sequence[int], g: Sequence[int], ones: int) -> int:
    """The lanes where |g - f| is largest."""
    difference, negative = [], 0
    for x, y in zip(f, g, strict=True):
        difference.append(x ^ y ^ negative)
        negative ^= (x ^ y) & (x ^ negative)
    magnitude, one_below = [], 0
    for plane in difference:
        magnitude.append(plane ^ one_below)
        one_below |= plane & negative
    return largest(magnitude, ones)


def most_wrong_bits(f: Sequence[int], g: Sequence[int], ones: int) -> int:
    count = [0] * len(f).bit_length()
    for x, y in zip(f, g, strict=True):
        carry = x ^ y
        for bit, plane in enumerate(count):
            count[bit] = plane ^ carry
            carry &= plane
    return largest(count, ones)
