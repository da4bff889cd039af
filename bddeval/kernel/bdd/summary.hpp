// The metrics of candidate minus golden that a sum graph gives.
#pragma once

#include <optional>

#include "common/clock.hpp"
#include "magnitudes.hpp"
#include "statistics.hpp"

namespace bddeval {

// ONLY_ZEROS goes with no other. It needs no sum graph.
enum Wanted { WORST = 1, MAGNITUDES = 2, SUM = 4, SQUARES = 8, ONLY_ZEROS = 16 };

template <class Value>
using Summands = std::vector<typename SumGraph<Value>::Summand>;

// A partial sum stays within a few times the error's range.
inline size_t value_bits(size_t word_bits) { return word_bits + 6; }

// If two bits are the outputs of a full adder of their top two variables, this is its carry in.
inline std::optional<Edge> carry_into(const Bdd &bdd, Edge carry, Edge sum) {
    if (sum <= TRUE_EDGE || bdd.level(carry) != bdd.level(sum) || bdd.high(sum) != (bdd.low(sum) ^ 1)) {
        return {};
    }
    // For the first variable 0, the sum must be y xor k and the carry y and k. For 1, the carry must be y or k.
    const Edge half_sum = bdd.low(sum);
    const uint32_t level = bdd.level(half_sum);
    const Edge in = bdd.low(half_sum);
    auto is_node = [&](Edge f, Edge low, Edge high) {
        return low == high ? f == low : bdd.level(f) == level && bdd.low(f) == low && bdd.high(f) == high;
    };
    const bool adds = half_sum > TRUE_EDGE && bdd.high(half_sum) == (in ^ 1) &&
                      is_node(bdd.low(carry), FALSE_EDGE, in) && is_node(bdd.high(carry), in, TRUE_EDGE);
    return adds ? std::optional(in) : std::nullopt;
}

// Where the top of the word is an exact adder, 2 carry + sum = x + y + carry in, and that part needs no graph.
template <class Value>
void add_word(Summands<Value> &summands, Bdd &bdd, const std::vector<Edge> &word, int sign) {
    if (word.empty()) {
        return;
    }
    size_t bit = word.size() - 1;
    Edge top = word[bit];
    for (std::optional<Edge> in; bit > 0 && (in = carry_into(bdd, top, word[bit - 1])); top = *in) {
        bit--;
        const Value weight = shifted(Value(sign), bit);
        summands.push_back({bdd.variable(bdd.level(word[bit])), weight});
        summands.push_back({bdd.variable(bdd.level(bdd.low(word[bit]))), weight});
    }
    Value weight = sign;
    for (size_t i = 0; i < bit; i++) {
        summands.push_back({word[i], weight});
        weight += weight;
    }
    summands.push_back({top, weight});
}

// The negated word as a weighted sum of variables, if it is one. An exact adder is, and then has no carries to track.
inline std::optional<Summands<int64_t>> negated_as_linear(Bdd &bdd, const std::vector<Edge> &word) {
    if (value_bits(word.size()) > 64) {
        return {};
    }
    Summands<int64_t> summands;
    add_word<int64_t>(summands, bdd, word, -1);
    Budget budget{bdd, 100 * int64_t(bdd.variables)};
    try {
        SumGraph<int64_t> graph(summands, budget);
        graph.reduce();
        if (graph.size() > graph.layers.size()) {
            return {};
        }
        summands = {{TRUE_EDGE, graph.offset}};
        for (const auto &layer : graph.layers) {
            summands.push_back({bdd.variable(layer.level), graph.arcs[2 * layer.begin + 1].weight});
        }
        return summands;
    } catch (const OverBudget &) {
        return {};
    }
}

// The sums run over `variables` variables: those that the error depends on.
template <class Value, class Total>
struct Summary {
    Value worst = 0;
    std::vector<uint64_t> witness;
    Magnitudes<Total> magnitudes;
    Moments<Total> moments;
    size_t variables;
    size_t nodes;
    double built_at;

    Summary(const Summands<Value> &summands, int wanted, Budget budget) : witness(budget.bdd.variables / 64 + 1) {
        SumGraph<Value> graph(summands, budget);
        nodes = graph.size();
        if (wanted != WORST) {
            graph.reduce();
        }
        built_at = now();
        variables = graph.layers.size();
        if (wanted & WORST) {
            worst = bddeval::worst(graph, budget, witness);
        }
        if (wanted & (SUM | SQUARES)) {
            moments = bddeval::moments<Total>(graph, budget, wanted & SQUARES);
        }
        if (wanted & MAGNITUDES) {
            magnitudes = bddeval::magnitudes<Total>(graph, budget);
        }
    }
};

}  // namespace bddeval
