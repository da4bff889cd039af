"""Source text, in Python and in C, that turns a real number into the bits of a format, and those bits back."""

from bddeval.errors import UsageError
from bddeval.question.numbers.formats import FixedPoint, Floating, Format

_PYTHON_FLOAT = '''
def to_{name}(x):
    """The nearest pattern, with ties to even."""
    x = float(x)
    if x != x:
        return {nan}
    magnitude = {beyond}
    if not math.isinf(x):
        binade = max(math.frexp(x)[1] + {bias} - 2, 0) if x else 0
        magnitude = min((binade << {fraction}) + round(math.ldexp(abs(x), {places} - binade)), {beyond})
    return magnitude | {sign} if math.copysign(1, x) < 0 else magnitude


def from_{name}(bits):
    magnitude = bits & ({sign} - 1)
    if magnitude >= {first_nan}:
        return math.nan
    binade = max((magnitude >> {fraction}) - 1, 0)
    x = math.inf if magnitude == {beyond} else math.ldexp(magnitude - (binade << {fraction}), binade - {places})
    return -x if bits & {sign} else x
'''
_PYTHON_FIXED = '''
def to_{name}(x):
    """The nearest pattern, with ties to even. A value that is out of range saturates."""
    steps = round(math.ldexp(min(max(float(x), {least}), {most}), {places}))
    return {pattern}


def from_{name}(steps):
    return math.ldexp(steps, -{places})
'''
_C_FLOAT = """
/* The nearest pattern, with ties to even. */
static inline uint64_t to_{name}(double x)
{{
    uint64_t magnitude = {beyond}u;
    if (isnan(x)) return {nan}u;
    if (!isinf(x)) {{
        int exponent;
        frexp(x, &exponent);
        const int binade = x != 0 && exponent + {bias} > 2 ? exponent + {bias} - 2 : 0;
        const uint64_t steps = (uint64_t)nearbyint(ldexp(fabs(x), {places} - binade));
        if (binade < {binades} && ((uint64_t)binade << {fraction}) + steps < magnitude)
            magnitude = ((uint64_t)binade << {fraction}) + steps;
    }}
    return signbit(x) ? magnitude | {sign}u : magnitude;
}}

static inline double from_{name}(uint64_t bits)
{{
    const uint64_t magnitude = bits & ({sign}u - 1);
    const int binade = magnitude >> {fraction} ? (int)(magnitude >> {fraction}) - 1 : 0;
    const double finite = ldexp((double)(magnitude - ((uint64_t)binade << {fraction})), binade - {places});
    const double x = magnitude >= {first_nan}u ? NAN : magnitude == {beyond}u ? INFINITY : finite;
    return bits & {sign}u ? -x : x;
}}
"""
_C_FIXED = """
/* The nearest pattern, with ties to even. A value that is out of range saturates. */
static inline int64_t to_{name}(double x)
{{
    const int64_t steps = (int64_t)nearbyint(ldexp(fmin(fmax(x, {least}), {most}), {places}));
    return {pattern};
}}

static inline double from_{name}(int64_t steps)
{{
    return ldexp((double)steps, -{places});
}}
"""


def identifier_of(format: Format) -> str:
    """It follows to_ and from_."""
    return format.name.replace(".", "_") + ("" if isinstance(format, Floating | FixedPoint) else str(format.width))


def require_doubles(format: Format) -> None:
    if not format.fits_double:
        problem = f"an export with --type works in doubles, which cannot hold every value of {format}"
        raise UsageError(f"{problem}. Leave out --type, for one on bit patterns.")


def conversions(format: Format, is_c: bool) -> str:
    """Two functions. A result that is no float comes to `from_` as a signed number of steps."""
    if isinstance(format, Floating):
        template, beyond = _C_FLOAT if is_c else _PYTHON_FLOAT, format.largest_pattern + 1
        patterns = {"nan": format.nan_pattern, "beyond": beyond, "first_nan": beyond + format.has_infinities}
        text = template.format(
            name=identifier_of(format),
            bias=format.bias,
            fraction=format.fraction_bits,
            places=-format.least_exponent,
            binades=1 << format.exponent_bits,
            sign=hex(format.sign_bit),
            **{name: hex(pattern) for name, pattern in patterns.items()},
        )
        return text.strip()
    sign = hex(1 << format.width - 1)
    with_sign = f"steps < 0 ? -steps | {sign} : steps" if is_c else f"-steps | {sign} if steps < 0 else steps"
    least, most = map(float, format.range)
    text = (_C_FIXED if is_c else _PYTHON_FIXED).format(
        name=identifier_of(format),
        least=repr(least),
        most=repr(most),
        places=format.fraction_bits if isinstance(format, FixedPoint) else 0,
        pattern="steps" if isinstance(format, FixedPoint) else with_sign,
    )
    return text.strip()
