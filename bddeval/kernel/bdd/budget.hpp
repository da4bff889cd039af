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

    template <class Item>
    void spend(size_t items) {
        charge(units<Item>(items), units<Item>(items));
    }

    // For items whose memory is used again at the next step: they must fit, but cost only time.
    template <class Item>
    void borrow(size_t items) {
        charge(items, units<Item>(items));
    }

private:
    template <class Item>
    static size_t units(size_t items) {
        return items * ((sizeof(Item) + 15) / 16);
    }

    void charge(size_t cost, size_t room) {
        if (left < int64_t(room)) {
            throw OverBudget();
        }
        left -= int64_t(cost);
        bdd.tick(uint32_t(room));
    }
};

}  // namespace bddeval
