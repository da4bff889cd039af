// Logic on literals, with constants folded away, exactly as `Gates` in circuit/builder.py folds them.
#pragma once

#include <utility>

#include "netlist.hpp"

namespace bddeval {

constexpr Literal ZERO = 0;
constexpr Literal ONE = 1;

// `Store::gate(left, right)` makes an XOR if left > right, and else an AND.
template <class Store>
class Gates {
public:
    Literal conjoin(Literal a, Literal b) {
        if (a > b) {
            std::swap(a, b);
        }
        if (a == ZERO || (a ^ b) == 1) {
            return ZERO;
        }
        return a == ONE || a == b ? b : store().gate(a, b);
    }

    Literal disjoin(Literal a, Literal b) { return conjoin(a ^ 1, b ^ 1) ^ 1; }

    Literal differ(Literal a, Literal b) {
        if (a < b) {
            std::swap(a, b);
        }
        if (b <= ONE || (a ^ b) <= 1) {
            return a ^ b;
        }
        return store().gate(a & ~1u, b & ~1u) ^ ((a ^ b) & 1);
    }

private:
    Store &store() { return static_cast<Store &>(*this); }
};

}  // namespace bddeval
