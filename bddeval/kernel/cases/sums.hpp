// Bounds a sum over a case, by halving each cell whose own bounds are further apart than a tolerance.
//
// Halving closes most gaps quickly. It does not close those that come of whole numbers: the grain of the points along
// a change of sign, and the rounding of a quotient. Those cells are summed row by row, if the tolerance pays for that.
#pragma once

#include "exact_ways.hpp"

namespace bddeval {

class Summation {
public:
    // So much work may go into exact ways that the tolerance would not pay for.
    Summation(const Golden &golden, Summand summand, double spare_work, Effort &effort)
        : golden(golden),
          is_of_golden(summand == Summand::GOLDEN_IS_NONZERO),
          summand(is_of_golden ? Summand::IS_WRONG : summand),
          ways(golden, this->summand),
          spare_work(spare_work),
          effort(effort) {}

    // A case that may yet get a better model is not halved.
    Total over(const Case &whole, double tolerance) {
        const Cell cell(whole, golden);
        slack = is_of_golden ? 0 : whole.slack;
        may_halve = whole.is_open || is_of_golden;
        at_root = true;
        return over(is_of_golden ? cell.without_candidate() : cell, tolerance);
    }

private:
    static constexpr double LITTLE_WORK = 2;
    static constexpr double FURTHER_HALVING = 64;  // an exact way also saves that of the later rounds

    struct Verdict {
        Total total;
        double stubborn = 0;  // the part of its gap that halving would not remove
        int axis = NO_AXIS;   // to halve, if not the top one
    };

    const Golden &golden;
    const bool is_of_golden;
    const Summand summand;
    const ExactWays ways;
    double spare_work;
    Effort &effort;
    Value slack;
    bool may_halve = false;
    bool at_root = false;

    Total over(const Cell &cell, double tolerance) {
        if (cell.is_left_out()) {
            return {};
        }
        const Error error(cell, golden, slack);
        effort.spend(Effort::of_cell(error.axes, golden.bilinear.has_value()) * (summand == Summand::RATIO ? 2 : 1));
        auto [total, stubborn, axis] = cell.condition ? partly_counted(error) : judged(error);
        at_root = false;
        if (total.is_final() || !may_halve) {
            return total;
        }
        const bool is_stuck = 2 * stubborn > total.gap();
        if (!error.axes.count || (is_stuck && slack != 0)) {
            total.lasting = total.gap();
            return total;
        }
        const Way way = ways.best(error);
        total.exact_work = way.exists() ? way.work : 0;
        if (way.exists() && is_worth(way, error, way.is_bargain ? total.gap() : stubborn, tolerance)) {
            if (!effort.allows(way.work)) {
                return total;
            }
            if (way.axis == NO_AXIS) {
                return ways.take(way, error, effort);
            }
            tolerance = 0;
            axis = way.axis;
        } else if (is_stuck &&
                   (error.has_exact_golden ? way.exists() : total.gap() <= tolerance * cells_to_resolve(error))) {
            return total;
        }
        if (total.gap() <= tolerance || !effort.allows(0)) {
            return total;
        }
        const auto [lower, upper] = cell.halves(axis == NO_AXIS ? cell.top_axis() : error.axes[unsigned(axis)]);
        const Total of_lower = over(lower, tolerance);
        const Total both = of_lower + over(upper, tolerance);
        return both.gap() <= total.gap() ? both : total;
    }

    // The tolerance is the price of a cell's work. `gain` is the gap that only the exact way would remove.
    bool is_worth(const Way &way, const Error &error, double gain, double tolerance) {
        if (way.work <= LITTLE_WORK || tolerance == 0) {
            return true;
        }
        if (way.work <= spare_work) {
            spare_work -= way.work;
            return true;
        }
        const double affordable = gain / tolerance;  // cells
        const double by_halving = error.has_exact_golden ? HUGE_VAL : std::sqrt(cells_to_resolve(error) * affordable);
        return way.work <= WORK_PER_CELL * std::min(affordable, FURTHER_HALVING * by_halving);
    }

    // Halving removes a golden's rounding only once a cell is smaller than the steps between its values.
    static double cells_to_resolve(const Error &error) {
        const double steps = 2 * rounded(error.golden_most - error.golden_least);
        const bool has_both = error.axes[0].operand != error.axes[error.axes.count - 1].operand;
        return has_both ? steps * steps : steps;
    }

    static double points(const Error &error) { return power_of_two(error.axes.bits()); }
    static Sum exact_points(const Error &error) { return Sum(1) << error.axes.bits(); }

    static Total from_mean(Interval mean, const Error &error, bool is_lasting = false) {
        return Total::within({mean.low * points(error), mean.high * points(error)}, is_lasting);
    }

    // The least and the most that one input adds.
    Interval term_range(const Error &error) const {
        const Interval range = error.range();
        const Interval sizes{range.smallest(), range.largest()};
        switch (summand) {
        case Summand::ERROR:
            return range;
        case Summand::MAGNITUDE:
            return sizes;
        case Summand::SQUARE:
            return {sizes.low * sizes.low, sizes.high * sizes.high};
        case Summand::IS_WRONG:
            return {double(sizes.low > 0), double(sizes.high > 0)};
        default:
            const Interval values = error.golden_range();
            if (error.golden_may_be_zero()) {
                return {0, values.largest() ? sizes.high : 0};
            }
            return {sizes.low / values.largest(), sizes.high / values.smallest()};
        }
    }

    Verdict partly_counted(const Error &error) const {
        const Sum count = error.cell.condition->total + kept_if(error.cell.lowest_counts, exact_points(error));
        const Interval term = term_range(error);
        if (summand == Summand::IS_WRONG && term.low > 0) {
            return {{count}};
        }
        return {Total::within({term.low * rounded(count), term.high * rounded(count)})};
    }

    // The width that the golden's rounding and the candidate's slack give to the error, or to its mean.
    double noise(const Error &error, bool is_of_mean) const {
        return rounded(slack) + (is_of_mean || !error.rounding ? 2 * error.rounding : 1);
    }

    Verdict judged(const Error &error) const {
        const Interval range = error.range();
        switch (summand) {
        case Summand::ERROR:
            if (error.has_exact_sum()) {
                return {{error.exact_sum()}};
            }
            return {from_mean(error.form.mean(), error), points(error) * noise(error, true)};
        case Summand::MAGNITUDE:
            if (error.has_exact_sum() && has_one_sign(range)) {
                return {{magnitude(error.exact_sum())}};
            }
            return magnitudes(error, error.form, has_one_sign(range), 1);
        case Summand::SQUARE:
            return squares(error);
        case Summand::IS_WRONG:
            return wrong_inputs(error, range);
        default:
            return ratios(error, range);
        }
    }

    static bool has_one_sign(Interval range) { return range.low >= 0 || range.high <= 0; }

    // `form` is the error's, or its ratio's, which a unit of error moves by about `scale`.
    Verdict magnitudes(const Error &error, const Form &form, bool keeps_sign, double scale) const {
        const double stubborn = points(error) * scale * noise(error, keeps_sign);
        const Interval term = term_range(error);
        auto total = [&](Interval mean) {
            return from_mean({std::max(mean.low, term.low), std::min(mean.high, term.high)}, error);
        };
        if (keeps_sign) {
            return {total({form.mean().smallest(), form.mean().largest()}), stubborn};
        }
        const Folded folded = mean_magnitude(form, error.axes);
        Verdict verdict{total(folded.mean), stubborn, folded.blamed_axis};
        if (error.is_polynomial() && folded.grainy_axis != NO_AXIS &&
            !is_shorter(error.axes, unsigned(folded.grainy_axis))) {
            verdict.stubborn += points(error) * folded.graininess;
        } else if (2 * folded.graininess > folded.mean.width()) {
            verdict.axis = folded.grainy_axis;
        }
        return verdict;
    }

    Verdict squares(const Error &error) const {
        const Cell &cell = error.cell;
        if (error.is_polynomial()) {
            return {{sum_of_squares(error.terms, error.axes)}};
        }
        if (!error.has_exact_sum() || !at_root) {
            const double stubborn = points(error) * noise(error, true) * 2 * error.form.size();
            return {from_mean(mean_square(error.form, variances(error.axes)), error), stubborn};
        }
        const Model::Moments &moments = cell.of->model->root_moments();
        Sum mixed = 0;
        for (unsigned term = 0; term < error.axes.terms(); term++) {
            Sum product = Sum(error.terms[term]) * moments.times[error.coarse_operands(term)];
            for (unsigned index = 0; index < error.axes.count; index++) {
                const Axis &axis = error.axes[index];
                product = axis.is_coarse ? product : product * power_sum(axis.bits, term >> index & 1);
            }
            mixed += product;
        }
        const Sum of_model = moments.squares << (2 * cell.of->shift + cell.fine[0] + cell.fine[1]);
        return {{sum_of_squares(error.terms, error.axes) + (mixed << (cell.of->shift + 1)) + of_model}};
    }

    Verdict wrong_inputs(const Error &error, Interval range) const {
        if (range.smallest() > 0 || range.largest() == 0) {
            return {{kept_if(range.smallest() > 0, exact_points(error))}};
        }
        if (error.is_polynomial() && has_one_sign(range)) {
            return {{exact_points(error) - count_zeros(error.corners, error.axes)}};
        }
        const double share = most_zeros(error.form, error.axes);
        Total total = from_mean({-share, 0}, error);
        total.exact = exact_points(error);
        unsigned longest = 0;
        for (unsigned index = 0; index < error.axes.count; index++) {
            longest = std::max(longest, error.axes[index].bits);
        }
        const bool is_noisy = error.form.below + error.form.above <= 2 * noise(error, false);
        const bool is_stubborn = error.is_polynomial()
                                     ? share * power_of_two(longest) <= 4
                                     : is_noisy && (share < 1 || error.form.swing() <= error.form.radius());
        return {total, is_stubborn ? total.gap() : 0};
    }

    Verdict ratios(const Error &error, Interval range) const {
        if (error.golden_may_be_zero() || range.largest() == 0) {
            const Total total = from_mean(term_range(error), error);
            const bool is_rounded = error.rounding && !error.cell.node;
            const bool is_loose = slack != 0 && error.form.swing() <= error.form.radius();
            return {total, is_rounded || is_loose ? total.gap() : 0};
        }
        const Interval values = error.golden_range();
        const double scale = 1 / values.smallest();
        const Form of_golden = error.golden_form();
        if (has_one_sign(range) && ways.has_series(error)) {
            const Interval mean = OverProduct(of_golden, error.axes).mean_of(error.form);
            return {from_mean({mean.smallest(), mean.largest()}, error, error.is_polynomial()),
                    points(error) * scale * noise(error, true)};
        }
        const Reals variance = variances(error.axes);
        const Form size = values.low < 0 ? -of_golden : of_golden;
        const Form inverse = reciprocal(size, {values.smallest(), values.largest()}, variance);
        Verdict verdict = magnitudes(error, product(error.form, inverse, variance), has_one_sign(range), scale);
        if (verdict.axis == NO_AXIS && error.is_polynomial()) {
            verdict.axis = most_curved(error.form, of_golden, error.axes);
        }
        return verdict;
    }

    // The axis whose square weighs most in a ratio of the two. Those squares make up its remainder.
    static int most_curved(const Form &over, const Form &under, const Axes &axes) {
        double squares[MOST_AXES];
        for (unsigned index = 0; index < axes.count; index++) {
            const double slope = std::abs(under.c[1 << index] / under.c[0]);
            squares[index] = slope * (std::abs(over.c[1 << index]) + slope * over.size());
        }
        return axes.count ? int(std::max_element(squares, squares + axes.count) - squares) : NO_AXIS;
    }
};

}  // namespace bddeval
