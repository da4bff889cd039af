"""The designs that work from leading ones, as integer arithmetic."""

from fractions import Fraction

BY_LEADING_ONES = ("mitchell", "drum", "roba", "tosam", "ssm", "div")


def _floating(value, bits):
    """The exponent, and so many bits of the fraction."""
    exponent = value.bit_length() - 1
    return exponent, Fraction((value << bits >> exponent) - (1 << bits), 1 << bits)


def mitchell(a, b, fraction):
    (ka, x), (kb, y) = _floating(a, fraction), _floating(b, fraction)
    return int(2 ** (ka + kb) * (1 + x + y if x + y < 1 else 2 * (x + y)))


def tosam(a, b, rounded, fraction):
    (ka, x), (kb, y) = _floating(a, fraction), _floating(b, fraction)
    p, q = (_floating(value, rounded)[1] + Fraction(1, 2 << rounded) for value in (a, b))
    return int(2 ** (ka + kb) * (1 + x + y + p * q))


def roba(a, b):
    ar, br = (2 if v == 3 else min((1 << k for k in range(70, -1, -1)), key=lambda p: abs(p - v)) for v in (a, b))
    return ar * b + br * a - ar * br


def _dropped(value, length):
    return max(value.bit_length() - length, 0)


def drum(a, b, segment):
    x, y = ((v >> _dropped(v, segment) | 1) << _dropped(v, segment) if v >> segment else v for v in (a, b))
    return x * y


def ssm(a, b, segment, bits):
    x, y = (v >> bits - segment << bits - segment if v >> segment else v for v in (a, b))
    return x * y


def div(a, b, segment):
    sa, sb = _dropped(a, 2 * segment), _dropped(b, segment)
    return (a >> sa) // (b >> sb) << sa >> sb


def result_of(kind, bits, a, b, **parameters):
    if not a or not b:
        return 0
    definition = {"mitchell": mitchell, "tosam": tosam, "roba": roba, "drum": drum, "ssm": ssm, "div": div}[kind]
    magnitude = definition(abs(a), abs(b), **parameters, **({"bits": bits} if kind == "ssm" else {}))
    return magnitude if a * b > 0 else -magnitude
