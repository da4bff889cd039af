// The metrics of candidate minus golden that a sum graph gives.
#pragma once

#include <optional>

#include "common/clock.hpp"
#include "magnitudes.hpp"
#include "statistics.hpp"

namespace bddeval {

enum Wanted { WORST = 1, MAGNITUDES = 2, SUM = 4, SQUARES = 8 };

template <class Value>
using Summands = std::vector<typename SumGraph<Value>::Summand>;

// A partial sum stays within a few times the error's range.
inline size_t value_bits(size_t word_bits) { return word_bits + 6; }

template <class Value>
void add_word(Summands<Value> &summands, const std::vector<Edge> &word, int sign) {
    size_t start = summands.size();
    Value weight = sign;
    for (size_t i = 0; i < word.size(); i++) {
        summands.push_back({word[i], weight});
        weight += weight;
    }
    std::reverse(summands.begin() + ptrdiff_t(start), summands.end());  // nearly in the order of the variables
}

// The negated word as a weighted sum of variables, if it is one. An exact adder is, and then has no carries to track.
inline std::optional<Summands<int64_t>> negated_as_linear(Bdd &bdd, const std::vector<Edge> &word) {
    if (value_bits(word.size()) > 64) {
        return {};
    }
    Summands<int64_t> summands;
    add_word<int64_t>(summands, word, -1);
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
