// Exact polynomials on a box of inputs, of degree at most 1 in each of up to four axes.
// A term is named by the set of its axes, and a corner by the set of the axes that are at their upper end.
#pragma once

#include <algorithm>
#include <cmath>

#include "common/wide.hpp"

namespace bddeval {

using Value = Wide<3>;  // of a circuit, on operands of up to 64 bits
using Sum = Wide<7>;    // of squares of those, over all inputs
using Int128 = __int128;

constexpr unsigned WIDEST_OPERAND = 64;
constexpr unsigned WIDEST_RESULT = 136;
constexpr unsigned MOST_AXES = 4;
constexpr unsigned MOST_TERMS = 1 << MOST_AXES;

template <size_t N>
Wide<N> widened(Int128 value) {
    Wide<N> wide(value < 0 ? -1 : 0);
    wide.digit[0] = uint64_t(value);
    wide.digit[1] = uint64_t(value >> 64);
    return wide;
}

// The value must fit.
inline Int128 narrowed(const Value &value) {
    return Int128(int64_t(value.digit[1])) * (Int128(1) << 64) + value.digit[0];
}

template <size_t N>
Wide<N> magnitude(const Wide<N> &value) {
    return value.negative() ? -value : value;
}

// Within 2^-50 of the value, and with its sign.
template <size_t N>
double rounded(const Wide<N> &value) {
    const Wide<N> size = magnitude(value);
    double result = 0;
    for (size_t i = N; i-- > 0;) {
        result = result * 0x1p64 + double(size.digit[i]);
    }
    return value.negative() ? -result : result;
}

inline double power_of_two(unsigned exponent) {
    return exponent < 63 ? double(int64_t(1) << exponent) : std::ldexp(1, int(exponent));
}

// c[0] + c[1] x + c[2] y + c[3] x y. Operand 0 is x, and operand 1 is y.
struct Bilinear {
    std::array<Value, 4> c;

    // Makes it count that operand from 2^bit on.
    void advance(unsigned operand, unsigned bit) {
        c[0] += c[1 << operand] << bit;
        c[2 >> operand] += c[3] << bit;
    }
    void drop(unsigned operand) { c[1 << operand] = c[3] = 0; }
    bool depends_on(unsigned operand) const { return c[1 << operand] != 0 || c[3] != 0; }
    bool is_constant() const { return !depends_on(0) && !depends_on(1); }
};

// A run of an operand's bits. Its value goes from 0 to 2^bits - 1.
struct Axis {
    unsigned operand;
    bool is_coarse;  // the candidate reads it. It does not read the operand's fine axis, which lies below.
    unsigned lowest_bit;
    unsigned bits;  // at least 1

    double points() const { return power_of_two(bits); }
};

struct Axes {
    unsigned count = 0;
    Axis axis[MOST_AXES];

    const Axis &operator[](unsigned index) const { return axis[index]; }
    unsigned terms() const { return 1u << count; }

    unsigned bits() const {
        unsigned total = 0;
        for (unsigned index = 0; index < count; index++) {
            total += axis[index].bits;
        }
        return total;
    }
};

// The sum of u^power over u from 0 to 2^bits - 1, for a power up to 2.
inline const Sum &power_sum(unsigned bits, unsigned power) {
    static const auto table = [] {
        std::array<std::array<Sum, 3>, WIDEST_OPERAND + 1> sums;
        sums[0][0] = 1;
        for (unsigned n = 0; n < WIDEST_OPERAND; n++) {
            const auto &[count, plain, squares] = sums[n];
            sums[n + 1] = {count << 1, (plain << 1) + (count << n),
                           (squares << 1) + (plain << (n + 1)) + (count << 2 * n)};
        }
        return sums;
    }();
    return table[bits][power];
}

// Coefficients by term, or values by corner. Those past the box's own are not set.
class Terms {
public:
    Terms() {}
    Value &operator[](unsigned index) { return values[index]; }
    const Value &operator[](unsigned index) const { return values[index]; }

private:
    union {  // so that a box of two axes does not pay for clearing sixteen
        Value values[MOST_TERMS];
    };
};

// Of a bilinear function of the operands, or with `of_coarse` of their coarse axes alone.
inline Terms coefficients(const Bilinear &function, const Axes &axes, bool of_coarse) {
    Terms terms;
    for (unsigned term = 0; term < axes.terms(); term++) {
        unsigned operands = 0;
        unsigned shift = 0;
        bool occurs = true;
        for (unsigned index = 0; index < axes.count; index++) {
            if (term >> index & 1) {
                const Axis &axis = axes[index];
                occurs &= !(operands >> axis.operand & 1) && (axis.is_coarse || !of_coarse);
                operands |= 1 << axis.operand;
                shift += of_coarse ? 0 : axis.lowest_bit;
            }
        }
        terms[term] = occurs ? function.c[operands] << shift : Value(0);
    }
    return terms;
}

inline Terms corner_values(const Terms &terms, const Axes &axes) {
    Terms corners;
    std::copy_n(&terms[0], axes.terms(), &corners[0]);
    for (unsigned index = 0; index < axes.count; index++) {
        for (unsigned corner = 0; corner < axes.terms(); corner++) {
            if (corner >> index & 1) {
                Value &slope = corners[corner];
                slope = corners[corner ^ 1 << index] + (slope << axes[index].bits) - slope;
            }
        }
    }
    return corners;
}

// The mean over the box is that over its corners.
inline Sum sum_from_corners(const Terms &corners, const Axes &axes) {
    Value total = 0;
    for (unsigned corner = 0; corner < axes.terms(); corner++) {
        total += corners[corner];
    }
    return Sum(total) << (axes.bits() - axes.count);
}

// Over the box, of the product of two terms.
inline Sum sum_of_product(unsigned first, unsigned second, const Axes &axes) {
    Sum product = 1;
    for (unsigned index = 0; index < axes.count; index++) {
        product = product * power_sum(axes[index].bits, (first >> index & 1) + (second >> index & 1));
    }
    return product;
}

// Over the box, of the polynomial times one term.
inline Sum sum_times_term(const Terms &terms, unsigned factor, const Axes &axes) {
    Sum total = 0;
    for (unsigned term = 0; term < axes.terms(); term++) {
        if (terms[term] != 0) {
            total += sum_of_product(term, factor, axes) * Sum(terms[term]);
        }
    }
    return total;
}

inline Sum sum_of_squares(const Terms &terms, const Axes &axes) {
    Sum total = 0;
    for (unsigned term = 0; term < axes.terms(); term++) {
        if (terms[term] != 0) {
            total += Sum(terms[term]) * sum_times_term(terms, term, axes);
        }
    }
    return total;
}

// For a polynomial that does not change its sign. Its value at a point is a mean of the corners of the smallest face
// that holds the point, with weights above 0. So it is 0 there only if all those corners are.
inline Sum count_zeros(const Terms &corners, const Axes &axes) {
    unsigned zero_corners = 0;
    for (unsigned corner = 0; corner < axes.terms(); corner++) {
        zero_corners |= unsigned(corners[corner] == 0) << corner;
    }
    Sum zeros = 0;
    for (unsigned inside = 0; zero_corners && inside < axes.terms(); inside++) {
        Sum points = 1;
        for (unsigned index = 0; index < axes.count; index++) {
            points = inside >> index & 1 ? points * ((Sum(1) << axes[index].bits) - 2) : points;
        }
        for (unsigned upper = 0; upper < axes.terms(); upper++) {
            bool is_zero = !(upper & inside);
            for (unsigned corner = 0; is_zero && corner < axes.terms(); corner++) {
                is_zero = (corner & ~inside) != upper || zero_corners >> corner & 1;
            }
            zeros += kept_if(is_zero, points);
        }
    }
    return zeros;
}

}  // namespace bddeval
