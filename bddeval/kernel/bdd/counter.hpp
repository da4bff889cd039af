// Exact counts of satisfying inputs, for any number of variables.
#pragma once

#include "bdd.hpp"

namespace bddeval {

class Counter {
public:
    explicit Counter(Bdd &bdd) : bdd(bdd), limbs(bdd.variables / 64 + 1) {}

    // The count's 64-bit digits, lowest first.
    void count(Edge f, std::vector<uint64_t> &result) {
        if (digits.size() > most_digits() / 2) {
            forget();
        }
        if (slots.size() < bdd.size()) {
            slots.resize(bdd.size());
        }
        if (digits.empty()) {
            digits.resize(limbs);  // slot 0 is the constant false
        }
        uint32_t slot = visit(f >> 1);
        result.assign(limbs, 0);
        add(result.data(), slot, f & 1);
    }

    void forget() {
        slots.clear();
        digits.clear();
        if (slots.capacity() + digits.capacity() > RETAINED) {
            slots.shrink_to_fit();
            digits.shrink_to_fit();
        }
    }

private:
    static constexpr size_t RETAINED = 1 << 16;  // items, so that small candidates need no allocation

    Bdd &bdd;
    const size_t limbs;
    std::vector<uint32_t> slots;  // by node; 0 until it is counted
    std::vector<uint64_t> digits;

    // The counts may take about as much memory as the node limit allows the nodes themselves.
    size_t most_digits() const { return std::max<size_t>(bdd.max_nodes, 1 << 22); }

    // Adds a stored count, or 2^variables less that count.
    void add(uint64_t *sum, uint32_t slot, bool complement) const {
        const uint64_t *term = &digits[slot * limbs];
        const uint64_t flip = complement ? ~0ull : 0;
        unsigned __int128 carry = complement;
        for (size_t i = 0; i < limbs; i++) {
            carry += (unsigned __int128)sum[i] + (term[i] ^ flip);
            sum[i] = uint64_t(carry);
            carry >>= 64;
        }
        sum[limbs - 1] += uint64_t(complement) << bdd.variables % 64;
    }

    uint32_t visit(uint32_t index) {
        if (index == 0 || slots[index]) {
            return slots[index];
        }
        bdd.tick(1 + uint32_t(limbs / 8));
        Bdd::Node node = bdd.node(index);
        uint32_t low = visit(node.low >> 1);
        uint32_t high = visit(node.high >> 1);
        INVARIANT((node.low & 1) == 0);
        size_t start = digits.size();
        if (start > most_digits()) {
            throw NodeLimit();
        }
        digits.resize(start + limbs);
        uint64_t *sum = &digits[start];
        // Each child is counted over all the variables, and holds for half of them: count = (low + high) / 2.
        // The sum is below 2^(variables + 1), since a low edge is never true everywhere.
        add(sum, low, false);
        add(sum, high, node.high & 1);
        INVARIANT((sum[0] & 1) == 0);  // halving loses nothing
        for (size_t i = 0; i < limbs; i++) {
            sum[i] = sum[i] >> 1 | (i + 1 < limbs ? sum[i + 1] << 63 : 0);
        }
        slots[index] = uint32_t(start / limbs);
        return slots[index];
    }
};

}  // namespace bddeval
