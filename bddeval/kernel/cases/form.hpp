// A function on a box, enclosed as a polynomial plus a bounded remainder: a Taylor model, in floating point.
//
// Each axis is scaled to a variable z from -1 to 1, on equally likely points. The terms are then uncorrelated, and
// all but the constant have the mean 0. Every step adds its own rounding to the remainder.
#pragma once

#include "polynomial.hpp"

namespace bddeval {

constexpr double FEW_ROUNDINGS = 0x1p-48;   // of the largest number that a step meets
constexpr double MANY_ROUNDINGS = 0x1p-44;  // the same, for up to 256 additions

struct Interval {
    double low;
    double high;

    double width() const { return high - low; }
    double largest() const { return std::max(high, -low); }
    double smallest() const { return std::max({low, -high, 0.0}); }
};

using Reals = std::array<double, MOST_TERMS>;  // by term, or by corner

// The mean square of each term.
inline Reals variances(const Axes &axes) {
    Reals of_term;
    of_term[0] = 1;
    for (unsigned index = 0; index < axes.count; index++) {
        const double points = axes[index].points();
        for (unsigned term = 0; term < 1u << index; term++) {
            of_term[term | 1 << index] = of_term[term] * (points + 1) / (3 * (points - 1));
        }
    }
    return of_term;
}

struct Form {
    unsigned terms;
    Reals c;
    double below;  // the remainder lies from -below to above
    double above;
    double drift;  // and its mean from -drift to drift

    static Form constant(unsigned terms, double value) {
        Form form{terms, {value}, 0, 0, 0};
        return form.widen(FEW_ROUNDINGS * std::abs(value));
    }

    static Form within(unsigned terms, Interval range) {
        return constant(terms, (range.low + range.high) / 2).widen(range.width() / 2 + FEW_ROUNDINGS * range.largest());
    }

    // `size` is the largest number that went into the corners.
    static Form through(unsigned terms, const Reals &corners, double size) {
        Form form{terms, corners, 0, 0, 0};
        for (unsigned axis = 1; axis < terms; axis *= 2) {
            for (unsigned term = axis; term < terms; term = (term + 1) | axis) {
                const double lower = form.c[term ^ axis];
                form.c[term ^ axis] = (form.c[term] + lower) / 2;
                form.c[term] = (form.c[term] - lower) / 2;
            }
        }
        return form.widen(FEW_ROUNDINGS * terms * size);
    }

    Form &widen(double by) {
        below += by;
        above += by;
        drift += by;
        return *this;
    }

    double radius() const { return std::max(below, above); }
    Interval mean() const { return {c[0] - drift, c[0] + drift}; }

    // The most by which the polynomial differs from its mean.
    double swing() const {
        double total = 0;
        for (unsigned term = 1; term < terms; term++) {
            total += std::abs(c[term]);
        }
        return total;
    }
    double size() const { return std::abs(c[0]) + swing() + radius(); }

    // Of the polynomial. The remainder allows for their rounding too.
    Reals corners() const {
        Reals values = c;
        for (unsigned axis = 1; axis < terms; axis *= 2) {
            for (unsigned corner = axis; corner < terms; corner = (corner + 1) | axis) {
                const double middle = values[corner ^ axis];
                values[corner ^ axis] = middle - values[corner];
                values[corner] += middle;
            }
        }
        return values;
    }

    Interval range() const {
        const Reals values = corners();
        const auto [least, most] = std::minmax_element(values.begin(), values.begin() + terms);
        return {*least - below, *most + above};
    }

    Form operator-() const {
        Form negated{terms, {}, above, below, drift};
        for (unsigned term = 0; term < terms; term++) {
            negated.c[term] = -c[term];
        }
        return negated;
    }

    friend Form operator+(Form f, const Form &g) {
        const double sizes = f.size() + g.size();
        for (unsigned term = 0; term < f.terms; term++) {
            f.c[term] += g.c[term];
        }
        f.below += g.below;
        f.above += g.above;
        f.drift += g.drift;
        return f.widen(FEW_ROUNDINGS * sizes);
    }
    friend Form operator-(const Form &f, const Form &g) { return f + -g; }

    Form scaled(double factor) const {
        Form form = factor < 0 ? -*this : *this;
        factor = std::abs(factor);
        for (unsigned term = 0; term < terms; term++) {
            form.c[term] *= factor;
        }
        form.below *= factor;
        form.above *= factor;
        form.drift *= factor;
        return form.widen(FEW_ROUNDINGS * form.size());
    }
};

// A square of a variable is replaced by its mean. What that leaves out has the mean 0, so it adds no drift.
inline Form product(const Form &f, const Form &g, const Reals &variance) {
    Form form{f.terms, {}, 0, 0, 0};
    double left_out = 0;
    for (unsigned s = 0; s < f.terms; s++) {
        for (unsigned t = 0; f.c[s] != 0 && t < f.terms; t++) {
            const double factor = f.c[s] * g.c[t];
            const double square = variance[s & t];
            form.c[s ^ t] += factor * square;
            left_out += s & t ? std::abs(factor) * std::max(square, 1 - square) : 0;
        }
    }
    const double mixed = f.radius() * (g.swing() + g.radius()) + g.radius() * f.swing();
    form.below = form.above = left_out + mixed + f.radius() * std::abs(g.c[0]) + g.radius() * std::abs(f.c[0]);
    form.drift = mixed + f.drift * std::abs(g.c[0]) + g.drift * std::abs(f.c[0]);
    return form.widen(MANY_ROUNDINGS * f.size() * g.size());
}

// f as its constant times 1 + d.
struct Deviation {
    static constexpr double WIDEST = 0.75;  // for a series to be of use

    Form d;
    double reach = HUGE_VAL;  // of |d|

    explicit Deviation(const Form &f) : d(f) {
        if (f.c[0] > 0) {
            d.c[0] = 0;
            d = d.scaled(1 / f.c[0]);
            reach = d.size();
        }
    }

    // 1 + first d + second d^2, to within `tail`.
    Form series(double first, double second, double tail, const Reals &variance) const {
        Form sum = Form::constant(d.terms, 1) + d.scaled(first) + product(d, d, variance).scaled(second);
        return sum.widen(tail * (1 + MANY_ROUNDINGS));
    }
};

// `range` holds f, and lies above 0.
inline Form reciprocal(const Form &f, Interval range, const Reals &variance) {
    const Deviation from_mean(f);
    const double reach = from_mean.reach;
    if (reach > Deviation::WIDEST) {
        return Form::within(f.terms, {1 / range.high, 1 / range.low});
    }
    return from_mean.series(-1, 1, reach * reach * reach / (1 - reach), variance).scaled(1 / f.c[0]);
}

// `range` holds f, and does not go below 0.
inline Form square_root(const Form &f, Interval range, const Reals &variance) {
    const Deviation from_mean(f);
    const double reach = from_mean.reach;
    if (reach > Deviation::WIDEST) {
        return Form::within(f.terms, {std::sqrt(range.low), std::sqrt(range.high)});
    }
    const double tail = reach * reach * reach / (16 * (1 - reach) * (1 - reach) * std::sqrt(1 - reach));
    return from_mean.series(0.5, -0.125, tail, variance).scaled(std::sqrt(f.c[0]));
}

inline Interval mean_square(const Form &f, const Reals &variance) {
    double spread = 0;
    for (unsigned term = 1; term < f.terms; term++) {
        spread += f.c[term] * f.c[term] * variance[term];
    }
    const double mixed = 2 * std::abs(f.c[0]) * f.drift + std::sqrt(spread) * (f.below + f.above);
    const double allowance = mixed + MANY_ROUNDINGS * f.size() * f.size();
    const double square = f.c[0] * f.c[0] + spread;
    return {std::max(square - allowance, 0.0), square + allowance + f.radius() * f.radius()};
}

}  // namespace bddeval
