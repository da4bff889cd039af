// Means over a box that are no polynomial's: of a magnitude, of a ratio to a product, and of being 0.
#pragma once

#include "form.hpp"

namespace bddeval {

constexpr int NO_AXIS = -1;

// p u + q v, for u and v that are uniform on all the reals from -1 to 1, and p >= q >= 0. Its density is a trapezium.
struct Plane {
    double p;
    double q;

    // With m added.
    double mean_magnitude(double m) const {
        m = std::abs(m);
        if (m >= p + q) {
            return m;
        }
        return m +
               (is_flat_at(m) ? ((p - m) * (p - m) + q * q / 3) / (2 * p) : tip(m) * tip(m) * tip(m) / (12 * p * q));
    }

    // At least the chance that it is above m.
    double chance_above(double m) const {
        if (m < 0 || m >= p + q) {
            return m < 0;
        }
        return (is_flat_at(m) ? (p - m) / (2 * p) : tip(m) * tip(m) / (8 * p * q)) + MANY_ROUNDINGS;
    }

private:
    bool is_flat_at(double m) const { return m <= p - q || q <= FEW_ROUNDINGS * p; }
    double tip(double m) const { return std::min(p - m + q, 2 * q); }
};

struct Folded {
    Interval mean;
    double graininess;  // the part of its width that comes of the points being whole numbers
    int grainy_axis;
    int blamed_axis;  // for most of the rest; none if that is the remainder
};

// The mean of |f|, where f changes its sign.
//
// The two steepest axes give a plane, whose mean magnitude has a closed form. Given those two, the terms with other
// axes have the mean 0. So they can only raise it (Jensen), and by no more than at their extremes (Edmundson and
// Madansky). Halving the other axes quarters that gap. The product of the two and the remainder average out, but for
// the inputs on which f may have its rarer sign.
inline Folded mean_magnitude(const Form &f, const Axes &axes) {
    std::array<unsigned, MOST_AXES> order{0, 1, 2, 3};
    auto slope = [&](unsigned index) { return index < axes.count ? std::abs(f.c[1 << index]) : -1; };
    std::stable_sort(order.begin(), order.end(), [&](unsigned a, unsigned b) { return slope(a) > slope(b); });
    Folded folded{{}, 0, NO_AXIS, NO_AXIS};
    double reach[2] = {0, 0};  // as if each point stood for the whole step around it
    double most_grain = 0;
    double half_steps = 0;
    unsigned steepest = 0;
    for (unsigned rank = 0; rank < std::min(axes.count, 2u); rank++) {
        const double points = axes[order[rank]].points();
        const double step = 2 * slope(order[rank]) / (points - 1);
        const double grain = step / (4 * points);  // the midpoint rule errs only in the step that has the kink
        reach[rank] = step * points / 2;
        half_steps += step / 2;
        steepest |= 1 << order[rank];
        folded.graininess += grain;
        folded.grainy_axis = grain > most_grain ? int(order[rank]) : folded.grainy_axis;
        most_grain = std::max(most_grain, grain);
    }
    double others = 0;
    double by_axis[MOST_AXES] = {};
    for (unsigned term = 1; term < f.terms; term++) {
        others += term & ~steepest ? std::abs(f.c[term]) : 0;
        for (unsigned index = 0; index < axes.count; index++) {
            by_axis[index] += (term & ~steepest) >> index & 1 ? std::abs(f.c[term]) : 0;
        }
    }
    const Plane plane{std::max(reach[0], reach[1]), std::min(reach[0], reach[1])};
    const double twist = axes.count >= 2 ? std::abs(f.c[steepest]) : 0;
    const double rounding = MANY_ROUNDINGS * f.size();
    const double unknown = twist + f.radius();
    const double rarer = plane.chance_above(std::abs(f.c[0]) - (others + unknown + half_steps + rounding));
    const double allowance =
        std::min(twist * std::sqrt(variances(axes)[steepest]) + f.radius(), f.drift + 2 * unknown * rarer) + rounding;
    const double least = plane.mean_magnitude(f.c[0]);
    const double most = (plane.mean_magnitude(f.c[0] - others) + plane.mean_magnitude(f.c[0] + others)) / 2;
    folded.mean = {std::max(least - folded.graininess - allowance, f.mean().smallest()), most + allowance};
    if (most - least > 2 * allowance) {
        folded.blamed_axis = int(std::max_element(by_axis, by_axis + axes.count) - by_axis);
    } else if (twist > f.radius()) {
        folded.blamed_axis = int(order[0]);
    }
    return folded;
}

// At most this share of the points can be zeros: along an axis on which f only rises or only falls, each line has
// just a few points within the remainder of 0.
inline double most_zeros(const Form &f, const Axes &axes) {
    double share = 1;
    for (unsigned index = 0; index < axes.count; index++) {
        const unsigned axis = 1 << index;
        double slope = std::abs(f.c[axis]) - FEW_ROUNDINGS * f.size();
        for (unsigned term = (axis + 1) | axis; term < f.terms; term = (term + 1) | axis) {
            slope -= std::abs(f.c[term]);
        }
        if (slope > 0) {
            const double points = axes[index].points();
            const double steps = (f.below + f.above) * (points - 1) / (2 * slope) * (1 + MANY_ROUNDINGS);
            share = std::min(share, (std::floor(steps) + 1) / points);
        }
    }
    return share;
}

// The means of terms over a product g0 (1 + x) (1 + y), where x is linear in one operand's axes and y in the other's.
// Each factor's reciprocal is a geometric series, and the powers of an axis have known means.
class OverProduct {
public:
    static constexpr double WIDEST = 0.4;  // of |x| and |y|. The leading one of an operand keeps them under 1/3.

    OverProduct(const Form &golden, const Axes &axes) : axes(axes), scale(1 / std::abs(golden.c[0])) {
        for (unsigned index = 0; index < axes.count; index++) {
            Factor &factor = factors[axes[index].operand];
            factor.axis[factor.count] = index;
            factor.slope[factor.count] = golden.c[1 << index] / golden.c[0];
            factor.reach += std::abs(factor.slope[factor.count]);
            factor.count++;
        }
    }

    bool converges() const { return factors[0].reach <= WIDEST && factors[1].reach <= WIDEST; }

    // Of f over the product's magnitude.
    Interval mean_of(const Form &f) const {
        const std::array<Means, 2> means{means_over(factors[0]), means_over(factors[1])};
        double total = 0;
        for (unsigned term = 0; term < f.terms; term++) {
            total += f.c[term] * means[0][factors[0].part_of(term)] * means[1][factors[1].part_of(term)];
        }
        const double most = 1 / ((1 - factors[0].reach) * (1 - factors[1].reach));
        const double least = 1 / ((1 + factors[0].reach) * (1 + factors[1].reach));
        const double allowance = (f.drift + MANY_ROUNDINGS * f.size()) * most + f.radius() * (most - least) / 2;
        return {(total - allowance) * scale, (total + allowance) * scale};
    }

private:
    static constexpr unsigned MOST_POWERS = 44;  // WIDEST^42 is under 2^-55
    using Powers = std::array<double, MOST_POWERS>;
    using Means = std::array<double, 4>;  // by the set of a factor's axes

    struct Factor {
        unsigned count = 0;
        unsigned axis[2] = {MOST_AXES, MOST_AXES};
        double slope[2] = {0, 0};
        double reach = 0;

        unsigned part_of(unsigned term) const { return (term >> axis[0] & 1) | (term >> axis[1] & 1) << 1; }
    };

    const Axes &axes;
    const double scale;
    Factor factors[2];

    static double binomial(unsigned n, unsigned k) {
        static const auto table = [] {
            std::array<Powers, MOST_POWERS> rows{};
            for (unsigned row = 0; row < MOST_POWERS; row++) {
                for (unsigned place = 0; place <= row; place++) {
                    rows[row][place] = place && row ? rows[row - 1][place - 1] + rows[row - 1][place] : 1;
                }
            }
            return rows;
        }();
        return table[n][k];
    }

    // The means of z^k on 2^bits points. One more bit makes z a step to either side, plus a smaller copy of itself.
    static const Powers &moments(unsigned bits) {
        static const auto table = [] {
            std::array<Powers, WIDEST_OPERAND + 1> rows{};
            rows[0][0] = 1;
            for (unsigned n = 0; n < WIDEST_OPERAND; n++) {
                const double half = power_of_two(n);
                const double step = half / (2 * half - 1);
                for (unsigned k = 0; k < MOST_POWERS; k += 2) {
                    for (unsigned j = 0; j <= k; j += 2) {
                        rows[n + 1][k] += binomial(k, j) * std::pow(step, k - j) * std::pow(1 - step, j) * rows[n][j];
                    }
                }
            }
            return rows;
        }();
        return table[bits];
    }

    Means means_over(const Factor &factor) const {
        const Powers &first = moments(factor.count > 0 ? axes[factor.axis[0]].bits : 0);
        const Powers &second = moments(factor.count > 1 ? axes[factor.axis[1]].bits : 0);
        Powers raised[2];
        raised[0][0] = raised[1][0] = 1;
        Means means{};
        double size = 1;
        for (unsigned k = 0; size > 0x1p-55; k++) {
            for (unsigned j = factor.count > 1 ? 0 : k; j <= k; j++) {
                const unsigned rest = k - j;  // an odd power has the mean 0, so each product serves one term
                const double term = binomial(k, j) * raised[0][j] * raised[1][rest];
                means[j % 2 + rest % 2 * 2] += term * first[j + j % 2] * second[rest + rest % 2];
            }
            raised[0][k + 1] = -raised[0][k] * factor.slope[0];
            raised[1][k + 1] = -raised[1][k] * factor.slope[1];
            size *= factor.reach;
        }
        return means;
    }
};

}  // namespace bddeval
