// The largest error on a case, or the largest relative error, by branch and bound.
#pragma once

#include "effort.hpp"
#include "seams.hpp"

namespace bddeval {

struct Ratio {
    Value over;
    Value under = 1;  // above 0

    double near() const { return rounded(over) / rounded(under); }
    double ceiling() const { return near() * (1 + MANY_ROUNDINGS); }
    double floor() const { return near() * (1 - MANY_ROUNDINGS); }

    friend bool operator<(const Ratio &a, const Ratio &b) {
        if (a.under == b.under) {
            return a.over < b.over;
        }
        const double left = a.near();
        const double right = b.near();
        if (std::abs(left - right) > MANY_ROUNDINGS * right) {
            return left < right;
        }
        return Sum(a.over) * Sum(b.under) < Sum(b.over) * Sum(a.under);
    }
};

// No input of the case has an error above the largest of these three.
struct Peak {
    Ratio best;                  // some input reaches it, in this case or another
    std::optional<Point> point;  // that input, if it was found here
    double open = 0;             // of the cells that more work could bring down
    double lasting = 0;          // of the others
};

class PeakSearch {
public:
    PeakSearch(const Golden &golden, bool is_relative, Effort &effort)
        : golden(golden), is_relative(is_relative), effort(effort) {}

    // Leaves the cells that may be above `best` by no more than that share of it. Those of a case that may yet get a
    // better model are all left.
    Peak over(const Case &whole, const Ratio &best, double tolerance) {
        peak = {best, {}};
        const Cell cell(whole, golden);
        margin = 1 + tolerance;
        search(cell, bound(cell));
        return peak;
    }

private:
    struct Bound {
        Ratio whole;      // from the ranges, in whole numbers, so that it can show a tie
        double real = 0;  // from the form
        bool is_lasting = false;
        double excess = HUGE_VAL;  // over the best so far, from a SeamBound, which keeps digits that `real` cannot

        double ceiling() const { return std::min(real, whole.ceiling()); }
    };

    static constexpr double WORK_PER_VISIT = 0.2;

    const Golden &golden;
    const bool is_relative;
    Effort &effort;
    Peak peak;
    double margin = 1;
    SeamBound seams;

    void search(const Cell &cell, const Bound &known) {
        if (!(peak.best < known.whole) || known.real <= peak.best.floor() || known.excess <= 0) {
            return;
        }
        if (!is_relative && known.real < 0x1p52 && !(peak.best < Ratio{int64_t(known.real)})) {
            return;
        }
        if (known.is_lasting && cell.of->is_open) {
            peak.lasting = std::max(peak.lasting, known.ceiling());
        } else if (!cell.of->is_open || known.ceiling() < peak.best.floor() * margin || !effort.allows(0)) {
            peak.open = std::max(peak.open, known.ceiling());
        } else {
            const std::array<Cell, 2> halves = cell.halves(cell.top_axis());
            const Bound bounds[] = {bound(halves[0]), bound(halves[1])};
            const bool has_excesses = std::max(bounds[0].excess, bounds[1].excess) < HUGE_VAL;
            const unsigned first =
                has_excesses ? bounds[1].excess > bounds[0].excess : bounds[1].ceiling() > bounds[0].ceiling();
            search(halves[first], bounds[first]);
            search(halves[1 - first], bounds[1 - first]);
        }
    }

    Ratio measured(const Value &error, const Value &value) const {
        return !is_relative ? Ratio{magnitude(error)}
               : value == 0 ? Ratio{0}
                            : Ratio{magnitude(error), magnitude(value)};
    }

    // It also tries the cell's most likely corners.
    Bound bound(const Cell &cell) {
        if (cell.is_left_out()) {
            return {};
        }
        const Error error(cell, golden, cell.of->slack);
        effort.spend(Effort::of_cell(error.axes, golden.bilinear.has_value()) * (is_relative ? 1.5 : 1));
        const bool may_divide_by_zero = is_relative && error.golden_may_be_zero();
        if (may_divide_by_zero && error.golden_least == error.golden_most) {
            return {};
        }
        if (error.has_exact_golden && !cell.node && !may_divide_by_zero) {
            return by_corners(error);
        }
        Bound found{by_ranges(error), error.range().largest()};
        const Reals values = error.form.corners();
        const Form of_golden = is_relative ? error.golden_form() : Form::constant(error.form.terms, 1);
        const Reals divisors = of_golden.corners();
        double most = 0;
        unsigned likeliest = 0;
        for (unsigned corner = 0; corner < error.form.terms; corner++) {
            const double size = std::max(values[corner] + error.form.above, error.form.below - values[corner]);
            const double divisor = std::abs(divisors[corner]) - of_golden.radius();
            const bool is_sound = !may_divide_by_zero && divisor > 0 && (divisors[corner] < 0) == (divisors[0] < 0);
            const double ratio = is_sound ? size / divisor * (1 + MANY_ROUNDINGS) : HUGE_VAL;
            likeliest = ratio > most ? corner : likeliest;
            most = std::max(most, ratio);
        }
        found.real = std::min(found.real, most);
        if (!cell.node && !error.has_exact_golden && found.real > peak.best.floor()) {
            try_corner(error, likeliest);
        }
        const bool has_short_paths = cell.node && cell.of->model->nodes.size() <= SeamBound::MOST_NODES;
        if (has_short_paths && golden.bilinear && !may_divide_by_zero && found.real > peak.best.floor() * margin &&
            effort.allows(0)) {
            found.excess = excess(error);
            found.real = std::min(found.real, peak.best.ceiling() + std::max(found.excess, 0.0));
        }
        found.is_lasting =
            !error.axes.count || (error.slack != 0 && 2 * rounded(error.slack) >= error.form.below + error.form.above);
        return found;
    }

    // By how much the cell may beat the best so far. For a ratio p/q, that shows in q |error| - p |golden|.
    double excess(const Error &error) {
        const Interval range = error.range();
        const Ratio &best = peak.best;
        const Value golden_factor = !is_relative ? 0 : error.golden_least.negative() ? -best.over : best.over;
        const size_t before = seams.visits;
        Sum most = range.high > 0 ? seams.highest(error, best.under, golden_factor) : 0;
        most = range.low < 0 ? std::max(most, seams.highest(error, -best.under, golden_factor)) : most;
        effort.spend(WORK_PER_VISIT * double(seams.visits - before));
        const double divisor = is_relative ? rounded(best.under) * error.golden_range().smallest() : 1;
        return rounded(is_relative ? most : most - Sum(best.over)) / divisor * (1 + MANY_ROUNDINGS);
    }

    // A ratio of two such polynomials only rises or only falls along each axis, so it is largest at a corner.
    Bound by_corners(const Error &error) {
        Ratio most{0};
        for (unsigned corner = 0; corner < error.axes.terms(); corner++) {
            const Value &low = error.corners[corner];
            const Value &value = error.golden_corners[corner];
            most = std::max({most, measured(low, value), measured(low + error.slack, value)});
            add_witness(error, corner, low, value);
        }
        return {most, HUGE_VAL, !error.cell.condition};
    }

    Ratio by_ranges(const Error &error) const {
        const auto [least, most] = error.whole_range();
        const Value size = std::max(most, -least);
        if (!is_relative) {
            return {size};
        }
        if (error.golden_least.negative() && Value(0) < error.golden_most) {
            return {size};
        }
        const Value lowest = error.golden_least == 0 ? 1 : error.golden_least;
        const Value highest = error.golden_most == 0 ? -1 : error.golden_most;
        if (error.has_exact_golden) {
            return {size, std::min(magnitude(lowest), magnitude(highest))};
        }
        Ratio found{0};
        for (const Value &candidate : {least + error.golden_most, most + error.golden_least}) {
            found = std::max({found, measured(candidate - lowest, lowest), measured(candidate - highest, highest)});
        }
        return found;
    }

    void try_corner(const Error &error, unsigned corner) {
        const Point point = error.cell.corner(error.axes, corner);
        auto operand = [&](unsigned index) { return Golden::constant(1, error.cell.operand_at(point, index)); };
        if (const std::optional<Enclosure> found = golden.enclose({operand(0), operand(1)}, {1})) {
            const Value value = widened<3>(found->least);
            add_witness(error, corner, error.corners[corner] - value, value);
        }
    }

    // The error at that corner is `low` plus the unknown slack.
    void add_witness(const Error &error, unsigned corner, const Value &low, const Value &value) {
        const Ratio sure = measured(std::max({low, -low - error.slack, Value(0)}), value);
        if (!error.cell.condition && peak.best < sure) {
            peak.best = sure;
            peak.point = error.cell.corner(error.axes, corner);
        }
    }
};

}  // namespace bddeval
