// A bound on the work of one attempt at a sum graph and its statistics.
#pragma once

#include "bdd.hpp"

namespace bddeval {

struct OverBudget : std::runtime_error {
    OverBudget() : std::runtime_error("work budget") {}
};

// Bounds time and memory together: a unit is about 16 bytes stored or a few nanoseconds.
struct Budget {
    Bdd &bdd;
    int64_t left;

    template <class Item> void spend(size_t items) {
        size_t units = items * ((sizeof(Item) + 15) / 16);
        if ((left -= int64_t(units)) < 0) throw OverBudget();
        bdd.tick(uint32_t(units));
    }
};

}  // namespace bddeval
