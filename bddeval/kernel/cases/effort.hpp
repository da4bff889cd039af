// Counts the work on one case. A unit is about a microsecond.
#pragma once

#include "common/parallel.hpp"
#include "polynomial.hpp"

namespace bddeval {

class Effort {
public:
    double spent = 0;
    bool was_short = false;  // the budget kept some cell from being refined

    Effort(double budget, const Poll &poll) : budget(budget), poll(poll) {}

    static double of_cell(const Axes &axes, bool has_bilinear_golden) {
        return (0.1 + 0.05 * axes.terms()) * (has_bilinear_golden ? 1.2 : 3);
    }

    bool allows(double work) {
        const bool fits = spent + work <= budget;
        was_short |= !fits;
        return fits;
    }

    void spend(double work) {
        spent += work;
        if (spent > next_poll) {
            next_poll = spent + POLL_INTERVAL;
            poll();
        }
    }

private:
    static constexpr double POLL_INTERVAL = 2000;
    const double budget;
    const Poll &poll;
    double next_poll = POLL_INTERVAL;
};

}  // namespace bddeval
