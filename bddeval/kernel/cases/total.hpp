// What is summed over the inputs, and bounds on such a sum.
#pragma once

#include "form.hpp"

namespace bddeval {

enum class Summand { ERROR, MAGNITUDE, SQUARE, IS_WRONG, RATIO, GOLDEN_IS_NONZERO };

// A sum is `exact` plus something in `rest`.
struct Total {
    Sum exact;
    Interval rest{0, 0};
    double lasting = 0;     // the part of that width which no further work would remove
    double exact_work = 0;  // that the rows of its inexact cells would take

    // With room for the rounding of all the additions that follow.
    static Total within(Interval range, bool is_lasting = false) {
        const double allowance = MANY_ROUNDINGS * range.largest();
        const Interval rest{range.low - allowance, range.high + allowance};
        return {0, rest, is_lasting ? rest.width() : 0};
    }

    double gap() const { return rest.width(); }
    bool is_final() const { return gap() <= 1.125 * lasting; }

    Total operator-() const { return {-exact, {-rest.high, -rest.low}, lasting, exact_work}; }
    friend Total operator+(const Total &a, const Total &b) {
        const Interval rest{a.rest.low + b.rest.low, a.rest.high + b.rest.high};
        return {a.exact + b.exact, rest, a.lasting + b.lasting, a.exact_work + b.exact_work};
    }
};

// Kahan's, for terms of one sign. Its error does not grow with their number.
struct CompensatedSum {
    double value = 0;
    double excess = 0;

    void add(double term) {
        term -= excess;
        const double sum = value + term;
        excess = (sum - value) - term;
        value = sum;
    }
};

}  // namespace bddeval
