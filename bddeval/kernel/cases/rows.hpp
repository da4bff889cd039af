// Exact sums over a box on which a polynomial error changes its sign.
#pragma once

#include "cell.hpp"
#include "total.hpp"

namespace bddeval {

// On at most two axes, a row at a time. Along the longer one the error is m + s t, which changes its sign at most once.
class PolynomialRows {
public:
    // Over 1 if a product could overflow. That many parts of the box would fit.
    static double oversize(const Error &error, unsigned bits) {
        return std::max(error.range().largest() / 0x1p60, power_of_two(bits) / 0x1p64);
    }

    explicit PolynomialRows(const Error &error) : error(error) {
        const Axes &axes = error.axes;
        along = axes.count == 2 && axes[1].bits > axes[0].bits ? 2 : 1;
        across = axes.terms() - 1 - along;
        length = Int128(1) << axes[along / 2].bits;
        rows = across ? int64_t(1) << axes[across / 2].bits : 1;
    }

    Sum magnitudes() const {
        Int128 total = 0;
        each_row(
            [&](int64_t, int64_t m, int64_t s) { total += up_to(length, m, s) - 2 * up_to(negatives(m, s), m, s); });
        return widened<7>(total);
    }

    Sum nonzeros() const {
        Int128 zeros = 0;
        each_row([&](int64_t, int64_t m, int64_t s) {
            zeros += !s ? !m * length : m <= 0 && m % s == 0 && -m / s < length;
        });
        return widened<7>(rows * length - zeros);
    }

    // The golden must be a product of one factor for each axis, neither of which varies by more than 3 times.
    Interval ratios() const {
        const double first = rounded(error.golden_corners[0]);
        auto growth = [&](unsigned axis, double points) {
            return axis ? rounded(error.golden_corners[axis] - error.golden_corners[0]) / first / (points - 1) : 0;
        };
        const double growth_along = growth(along, double(length));
        const double growth_across = growth(across, double(rows));
        struct Sums {
            double of_one;  // of 1 and of t, over the factor, for all t before this one
            double of_t;
        };
        thread_local std::vector<Sums> before;
        before.assign(1, {0, 0});
        CompensatedSum of_one;
        CompensatedSum of_t;
        for (int64_t t = 0; t < length; t++) {
            const double weight = 1 / (1 + growth_along * double(t));
            of_one.add(weight);
            of_t.add(weight * double(t));
            before.push_back({of_one.value, of_t.value});
        }
        CompensatedSum total;
        double size = 0;
        each_row([&](int64_t row, int64_t m, int64_t s) {
            const Sums &negative = before[size_t(negatives(m, s))];
            const double weight = 1 / (1 + growth_across * double(row));
            const double of_m = double(m) * (of_one.value - 2 * negative.of_one);
            total.add(weight * (of_m + double(s) * (of_t.value - 2 * negative.of_t)));
            size += weight * (std::abs(double(m)) * of_one.value + double(s) * of_t.value);
        });
        const double allowance = 8 * FEW_ROUNDINGS * size;
        return {(total.value - allowance) / std::abs(first), (total.value + allowance) / std::abs(first)};
    }

private:
    const Error &error;
    unsigned along;  // as terms
    unsigned across;
    Int128 length;
    int64_t rows;

    // A row whose s is negative is negated.
    template <class Visit>
    void each_row(Visit visit) const {
        auto term = [&](unsigned index) { return int64_t(error.terms[index].digit[0]); };
        const int64_t m_step = across ? term(across) : 0;
        const int64_t s_step = across ? term(3) : 0;
        for (int64_t row = 0; row < rows; row++) {
            const int64_t m = term(0) + m_step * row;
            const int64_t s = term(along) + s_step * row;
            visit(row, s < 0 ? -m : m, std::abs(s));
        }
    }

    Int128 negatives(int64_t m, int64_t s) const {
        return m >= 0 ? 0 : !s ? length : std::min<Int128>(length, (s - 1 - m) / s);
    }
    static Int128 up_to(Int128 count, int64_t m, int64_t s) { return count * (2 * m + s * (count - 1)) / 2; }
};

// A constant candidate equals a product a b only where a divides it. That constant is mostly a small number shifted up.
class DivisorCount {
public:
    // At least the odd part of the candidate's magnitude, anywhere on the cell.
    static double most_odd_part(const Error &error) {
        unsigned zeros = WIDEST_RESULT;
        for (const Value &factor : error.cell.candidate.c) {
            zeros = std::min(zeros, trailing_zeros(factor));
        }
        return (error.range().largest() + error.golden_range().largest()) / power_of_two(zeros);
    }

    // The golden must be a b or its negative. The candidate must not be 0, must have its sign, and an odd part under
    // 2^63.
    static Sum nonzeros(const Error &error) {
        const Cell &cell = error.cell;
        const Value product = magnitude(cell.candidate.c[0]);
        const unsigned zeros = trailing_zeros(product);
        const unsigned part = zeros % 64;
        const uint64_t above = zeros / 64 < 2 && part ? product.digit[zeros / 64 + 1] << (64 - part) : 0;
        const uint64_t odd = product.digit[zeros / 64] >> part | above;
        auto occurs = [&](unsigned operand, uint64_t factor, unsigned shift) {
            const Int128 least = cell.operand_at(cell.start, operand) * cell.of->spans[operand].direction;
            const Int128 value = shift < 64 ? Int128(factor) << shift : -1;
            return least <= value && value < least + (Int128(1) << cell.fine[operand]);
        };
        int64_t right = 0;
        for (uint64_t divisor = 1; divisor * divisor <= odd; divisor += 2) {
            const uint64_t other = odd / divisor;
            for (unsigned shift = 0; other * divisor == odd && shift <= zeros; shift++) {
                right += occurs(0, divisor, shift) && occurs(1, other, zeros - shift);
                right += other != divisor && occurs(0, other, shift) && occurs(1, divisor, zeros - shift);
            }
        }
        return (Sum(1) << error.axes.bits()) - right;
    }

private:
    static unsigned trailing_zeros(const Value &value) {
        for (unsigned place = 0; place < value.digit.size(); place++) {
            if (value.digit[place]) {
                return 64 * place + unsigned(__builtin_ctzll(value.digit[place]));
            }
        }
        return WIDEST_RESULT;
    }
};

}  // namespace bddeval
