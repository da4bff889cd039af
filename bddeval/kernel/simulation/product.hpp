// A golden that is the product of two operands. Its gates are made last, to suit the order in which the inputs change.
#pragma once

#include "common/builder.hpp"
#include "lanes.hpp"

namespace bddeval {

struct Product {
    struct Operand {
        std::vector<uint32_t> inputs;  // lowest bit first
        bool is_signed;

        bool weighs_negative(size_t bit) const { return is_signed && bit + 1 == inputs.size(); }

        InputSet set() const {
            InputSet all = 0;
            for (uint32_t input : inputs) {
                all |= 1ull << input;
            }
            return all;
        }

        // Where these inputs are 1.
        int64_t value(InputSet ones) const {
            int64_t sum = 0;
            for (size_t bit = 0; bit < inputs.size(); bit++) {
                const int64_t term = int64_t(ones >> inputs[bit] & 1) << bit;
                sum += weighs_negative(bit) ? -term : term;
            }
            return sum;
        }
    };
    static constexpr uint32_t WIDEST = 64;

    Operand first;
    Operand second;
    uint32_t width;               // it wraps to so many bits
    bool is_denominator = false;  // its magnitude, unwrapped, is that of the ratios. Each operand must fill a vector.

    size_t bits() const { return first.inputs.size() + second.inputs.size(); }
    size_t most_gates() const { return 8 * bits() * width; }

    // Each input adds one row: its products with the bits of the other operand that came before it. So a change of the
    // last input disturbs one row alone. `signals` has the literal of each input.
    std::vector<Literal> built(Builder &gates, const std::vector<Literal> &signals,
                               const std::vector<uint32_t> &slowest_first) const {
        std::vector<size_t> rank(signals.size());
        for (size_t i = 0; i < slowest_first.size(); i++) {
            rank[slowest_first[i]] = i;
        }
        std::vector<std::vector<Literal>> rows(slowest_first.size(), std::vector<Literal>(width, ZERO));
        uint64_t constant = 0;
        for (size_t i = 0; i < first.inputs.size(); i++) {
            for (size_t j = 0; j < second.inputs.size() && i + j < width; j++) {
                // A term of negative weight is its inverse, less one (Baugh and Wooley, 1973).
                const bool is_negative = first.weighs_negative(i) != second.weighs_negative(j);
                const Literal term = gates.conjoin(signals[first.inputs[i]], signals[second.inputs[j]]);
                rows[std::max(rank[first.inputs[i]], rank[second.inputs[j]])][i + j] = term ^ is_negative;
                constant -= uint64_t(is_negative) << (i + j);
            }
        }
        std::vector<Literal> total;
        for (uint32_t bit = 0; bit < width; bit++) {
            total.push_back(constant >> bit & 1);
        }
        for (const std::vector<Literal> &row : rows) {
            add(gates, total, row);
        }
        return total;
    }

private:
    static void add(Builder &gates, std::vector<Literal> &total, const std::vector<Literal> &row) {
        Literal carry = ZERO;
        for (size_t bit = 0; bit < total.size(); bit++) {
            const Literal differs = gates.differ(total[bit], row[bit]);
            const Literal both = gates.conjoin(total[bit], row[bit]);
            total[bit] = gates.differ(differs, carry);
            carry = gates.disjoin(both, gates.conjoin(differs, carry));
        }
    }
};

}  // namespace bddeval
