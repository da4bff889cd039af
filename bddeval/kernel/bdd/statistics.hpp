// The extremes and the moments of a SumGraph. Sums run over the variables of its layers only.
#pragma once

#include "sum_graph.hpp"

namespace bddeval {

// The largest magnitude. Sets a bit in `witness` for each level that is 1 in an input that reaches it.
template <class Value>
Value worst(const SumGraph<Value> &graph, Budget &budget, std::vector<uint64_t> &witness) {
    struct Range {
        Value least;
        Value most;
    };
    budget.spend<Range>(graph.size());
    Buffer<Range, 4096> ranges;
    ranges.resize(graph.size() + 1);
    ranges.back() = {0, 0};
    auto along = [&](size_t index) {
        const auto &arc = graph.arcs[index];
        return Range{ranges[arc.to].least + arc.weight, ranges[arc.to].most + arc.weight};
    };
    for (size_t node = graph.size(); node-- > 0;) {
        Range low = along(2 * node);
        Range high = along(2 * node + 1);
        ranges[node] = {std::min(low.least, high.least), std::max(low.most, high.most)};
    }
    Value above = graph.offset + ranges[0].most;
    Value below = -(graph.offset + ranges[0].least);
    Value Range::*side = above < below ? &Range::least : &Range::most;
    size_t node = 0;
    for (const auto &layer : graph.layers) {
        bool one = along(2 * node).*side != ranges[node].*side;
        witness[layer.level / 64] |= uint64_t(one) << layer.level % 64;
        node = graph.arcs[2 * node + one].to;
    }
    INVARIANT(node == graph.size());  // every path crosses every layer
    return std::max(above, below);
}

template <class Total>
struct Moments {
    Total sum = 0;
    Total squares = 0;
};

// The graph must be reduced, so that its arcs for 0 weigh nothing.
template <class Total, class Value>
Moments<Total> moments(const SumGraph<Value> &graph, Budget &budget, bool with_squares) {
    // Adding w to each of n = 2^variables values x gives
    //   sum(x + w) = sum(x) + n w   and   sum((x + w)^2) = sum(x^2) + w (sum(x + w) + sum(x)).
    auto plus = [&](const Moments<Total> &of, const Value &constant, size_t variables) {
        Total weight(constant);
        Total sum = of.sum + shifted(weight, variables);
        return Moments<Total>{sum, with_squares ? of.squares + weight * (sum + of.sum) : Total(0)};
    };
    budget.spend<Moments<Total>>(graph.size());
    std::vector<Moments<Total>> below(graph.size() + 1);
    size_t variables = 0;
    for (auto layer = graph.layers.end(); layer-- != graph.layers.begin();) {
        for (size_t node = layer->begin; node < layer->end; node++) {
            INVARIANT(graph.arcs[2 * node].weight == Value(0));
            const auto &arc = graph.arcs[2 * node + 1];
            Moments<Total> low = below[graph.arcs[2 * node].to];
            Moments<Total> high = plus(below[arc.to], arc.weight, variables);
            below[node] = {low.sum + high.sum, low.squares + high.squares};
            budget.bdd.tick(sizeof(Total) / 4);
        }
        variables++;
    }
    return plus(below[0], graph.offset, variables);
}

}  // namespace bddeval
