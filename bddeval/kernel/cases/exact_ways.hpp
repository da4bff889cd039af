// Chooses how a cell is summed exactly where it has no closed form, and says what that costs.
#pragma once

#include "means.hpp"
#include "quotients.hpp"
#include "rows.hpp"

namespace bddeval {

constexpr double WORK_PER_CELL = 0.3;

// The way to an exact sum: rows, or first halving along an axis.
struct Way {
    double work = HUGE_VAL;
    int axis = NO_AXIS;
    bool is_bargain = false;  // it costs no more than halving down to the pieces would
    bool is_by_divisors = false;

    bool exists() const { return work < HUGE_VAL; }
};

// Whether the operand has another axis that is to be kept for rows.
inline bool is_shorter(const Axes &axes, unsigned index) {
    for (unsigned other = 0; other < axes.count; other++) {
        if (axes[other].operand == axes[index].operand &&
            std::pair(axes[other].bits, other) > std::pair(axes[index].bits, index)) {
            return true;
        }
    }
    return false;
}

class ExactWays {
public:
    ExactWays(const Golden &golden, Summand summand)
        : golden(golden),
          summand(summand),
          is_product(golden.is_product()),
          is_unit_product(golden.is_plain_product() && magnitude(golden.bilinear->c[3]) == 1) {}

    Way best(const Error &error) const {
        const Cell &cell = error.cell;
        if (cell.condition || error.slack != 0 || !error.axes.count) {
            return {};
        }
        if (error.has_exact_golden && !cell.node && summand == Summand::IS_WRONG && is_unit_product) {
            return std::min(way_for_polynomial(error), way_by_divisors(error),
                            [](auto &a, auto &b) { return a.work < b.work; });
        }
        if (error.has_exact_golden) {
            return !cell.node && (summand != Summand::RATIO || has_series(error)) ? way_for_polynomial(error) : Way{};
        }
        const bool has_divisor = cell.operand_at(cell.start, 1) != 0;
        return golden.is_quotient() && has_divisor ? way_for_quotient(error) : Way{};
    }

    // The way must need no halving.
    Total take(const Way &way, const Error &error, Effort &effort) const {
        if (!error.has_exact_golden) {
            return QuotientSum(error.cell, summand, effort).total();
        }
        effort.spend(way.work);
        if (way.is_by_divisors) {
            return {DivisorCount::nonzeros(error)};
        }
        const PolynomialRows rows(error);
        if (summand == Summand::RATIO) {
            return Total::within(rows.ratios(), true);
        }
        return {summand == Summand::IS_WRONG ? rows.nonzeros() : rows.magnitudes()};
    }

    // Whether OverProduct serves the cell.
    bool has_series(const Error &error) const {
        const bool factors = error.has_exact_golden && (is_product || !golden.bilinear);
        return factors && !error.golden_may_be_zero() && OverProduct(error.golden_form(), error.axes).converges();
    }

private:
    static constexpr unsigned LONGEST_ROW_BITS = 16;  // of the rows in one go, and of a table of sums along them
    static constexpr unsigned LOPSIDED_BITS = 10;     // a longer row is quicker to halve than to tabulate
    static constexpr double WORK_PER_ROW = 0.008;
    static constexpr double WORK_PER_TABLE_ENTRY = 0.004;
    static constexpr unsigned LONGEST_WALK_BITS = 24;  // of the coarse bits under a quotient, in one go
    static constexpr double WORK_PER_STEP = 100;       // for halving a step of a staircase until it has a few digits

    const Golden &golden;
    const Summand summand;
    const bool is_product;
    const bool is_unit_product;

    Way way_for_polynomial(const Error &error) const {
        const Axes &axes = error.axes;
        int first_halved = NO_AXIS;
        int longer = NO_AXIS;
        int shorter = NO_AXIS;
        for (unsigned index = 0; index < axes.count; index++) {
            if (is_shorter(axes, index)) {
                first_halved = int(index);
            } else if (longer == NO_AXIS || axes[index].bits > axes[unsigned(longer)].bits) {
                shorter = std::exchange(longer, int(index));
            } else {
                shorter = int(index);
            }
        }
        const unsigned length = axes[unsigned(longer)].bits;
        const unsigned rows = shorter == NO_AXIS ? 0 : axes[unsigned(shorter)].bits;
        const bool has_table = summand == Summand::RATIO;
        const bool is_lopsided = has_table && length > rows + LOPSIDED_BITS;
        double work = WORK_PER_CELL + power_of_two(rows) * (is_lopsided ? 4 * length * WORK_PER_CELL : WORK_PER_ROW);
        work += has_table && !is_lopsided ? power_of_two(length) * WORK_PER_TABLE_ENTRY : 0;
        const double oversize = PolynomialRows::oversize(error, length + rows);
        work *= power_of_two(axes.bits() - length - rows) * std::max(rows > LONGEST_ROW_BITS ? 1 : oversize, 1.0);
        if (first_halved != NO_AXIS) {
            return {work, first_halved};
        }
        if (is_lopsided) {
            return {work, rows ? shorter : longer};
        }
        const bool is_ready = (has_table ? length : rows) <= LONGEST_ROW_BITS && oversize <= 1;
        return {work, is_ready ? NO_AXIS : longer};
    }

    Way way_for_quotient(const Error &error) const {
        const Cell &cell = error.cell;
        double steps = power_of_two(cell.coarse[0]);
        if (cell.node && cell.is_unbroken(0)) {  // a staircase that only rises has no more
            steps = std::min(steps, rounded(cell.node->most - cell.node->least) + 1);
        }
        const double classes = power_of_two(cell.coarse[1]);
        const double levels = rounded(error.golden_most - error.golden_least) / std::max(steps, classes);
        const double rows = summand == Summand::IS_WRONG ? 0 : std::min(power_of_two(cell.fine[1]), levels + 1);
        const double work_per_box = QuotientSum::WORK_PER_BOX + rows * QuotientSum::work_per_row(summand);
        const double oversize = QuotientSum::oversize(error, summand);
        Way way{std::max(classes * steps, oversize) * work_per_box, NO_AXIS,
                cell.node && work_per_box <= WORK_PER_STEP};
        if (oversize > 1 || cell.coarse[0] + cell.coarse[1] > LONGEST_WALK_BITS) {
            way.axis = 0;
        } else if (rows > power_of_two(LONGEST_ROW_BITS)) {
            way.axis = int(error.axes.count - 1);  // the divisor's fine one
        }
        return way;
    }

    // The error must change its sign, which gives the candidate that of the golden.
    Way way_by_divisors(const Error &error) const {
        const double odd = DivisorCount::most_odd_part(error);
        const Shape &coarse = error.cell.coarse;
        Way way{power_of_two(coarse[0] + coarse[1]) * (3 * WORK_PER_CELL + std::sqrt(odd) * WORK_PER_ROW), NO_AXIS,
                false, true};
        for (unsigned index = 0; index < error.axes.count; index++) {
            way.axis = error.axes[index].is_coarse ? int(index) : way.axis;
        }
        return odd < 0x1p60 ? way : Way{};
    }
};

}  // namespace bddeval
