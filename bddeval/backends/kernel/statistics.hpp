// Extremes, sums and magnitudes of a SumGraph. Sums run over the variables of its layers only.
#pragma once

#include "sum_graph.hpp"

namespace bddeval {

// Something known of every node, worked out from the last layer up.
template <class Fact> class NodeFacts {
public:
    // combine(layer, the node's arc for 1, the fact below its arc for 0, the fact below its arc for 1)
    template <class Graph, class Combine> NodeFacts(const Graph &graph, Budget &budget, Combine combine) {
        size_t depth = graph.layers.size();
        starts.resize(depth + 1);
        for (size_t i = 0; i < depth; i++) starts[i + 1] = starts[i] + graph.layers[i].width();
        budget.spend<Fact>(starts[depth]);
        facts.resize(starts[depth] + 1);
        for (size_t i = depth; i-- > 0;) {
            const auto &arcs = graph.layers[i].arcs;
            budget.bdd.tick(uint32_t(arcs.size() * (1 + sizeof(Fact) / 16)));
            for (size_t a = 0; a < arcs.size(); a += 2)
                facts[starts[i] + a / 2] = combine(i, arcs[a + 1], at(i + 1, arcs[a].to), at(i + 1, arcs[a + 1].to));
        }
    }

    const Fact &at(size_t layer, uint32_t node) const { return facts[starts[layer] + node]; }
    const Fact &root() const { return facts[0]; }

private:
    std::vector<size_t> starts;
    std::vector<Fact> facts;
};

template <class Value, class Total> struct Statistics {
    using Graph = SumGraph<Value>;
    using Arc = typename Graph::Arc;
    struct Range {
        Value least = 0, most = 0;
    };
    struct Moments {
        Total sum = 0, squares = 0;
    };
    struct Magnitudes {
        Total sum = 0, zeros = 0;
    };

    static NodeFacts<Range> ranges(const Graph &graph, Budget &budget) {
        return {graph, budget, [](size_t, const Arc &arc, const Range &low, const Range &high) {
                    return Range{std::min(low.least, high.least + arc.weight), std::max(low.most, high.most + arc.weight)};
                }};
    }

    // The largest magnitude. Sets a bit in `witness` for each level that is 1 in an input that reaches it.
    static Value worst(const Graph &graph, Budget &budget, std::vector<uint64_t> &witness) {
        NodeFacts<Range> range = ranges(graph, budget);
        Value above = graph.offset + range.root().most, below = -(graph.offset + range.root().least);
        Value Range::*side = above < below ? &Range::least : &Range::most;
        uint32_t node = 0;
        for (size_t i = 0; i < graph.layers.size(); i++) {
            const auto &layer = graph.layers[i];
            bool one = range.at(i + 1, layer.arcs[2 * node].to).*side != range.at(i, node).*side;
            witness[layer.level / 64] |= uint64_t(one) << layer.level % 64;
            node = layer.arcs[2 * node + one].to;
        }
        return std::max(above, below);
    }

    static Moments moments(const Graph &graph, Budget &budget, bool with_squares) {
        size_t depth = graph.layers.size();
        auto plus = [&](const Moments &of, const Value &constant, size_t variables) {
            Total weight(constant), sum = of.sum + shifted(weight, variables);
            return Moments{sum, with_squares ? of.squares + weight * (sum + of.sum) : Total(0)};
        };
        NodeFacts<Moments> all(graph, budget, [&](size_t i, const Arc &arc, const Moments &low, const Moments &high) {
            Moments raised = plus(high, arc.weight, depth - i - 1);
            return Moments{low.sum + raised.sum, low.squares + raised.squares};
        });
        return plus(all.root(), graph.offset, depth);
    }

    // Tries the order as it is, and pays for a better one only when that proves slow.
    static Magnitudes magnitudes(Graph &graph, Budget &budget) {
        Budget trial{budget.bdd, std::min<int64_t>(budget.left, (2000 + 24 * graph.size()) * (sizeof(Point) / 16))};
        try {
            return Frontier(graph, trial).run();
        } catch (const OverBudget &) {
            graph.raise_heavy_variables();
            return Frontier(graph, budget).run();
        }
    }

private:
    // `count` partial inputs whose path so far adds up to `value`.
    struct Point {
        Value value;
        Total count;
    };

    // Goes down the layers with the partial inputs whose sign is still open. Once the range
    // below a node cannot change a sign, the magnitudes there are a plain sum.
    class Frontier {
    public:
        Frontier(const Graph &graph, Budget &budget)
            : graph(graph), budget(budget), depth(graph.layers.size()), range(ranges(graph, budget)),
              sums(graph, budget, [this](size_t i, const Arc &arc, const Total &low, const Total &high) {
                  return low + high + shifted(Total(arc.weight), depth - i - 1);
              }) {}

        Magnitudes run() {
            points.reserve(64), next.reserve(64), runs.reserve(32);
            points.push_back({0, 1});
            follow(0, Arc{0, graph.offset}, 0, 1);
            for (size_t i = 0; gather(), i < depth; i++)
                for (const Group &group : groups)
                    for (int one : {0, 1}) follow(i + 1, graph.layers[i].arcs[2 * group.node + one], group.begin, group.end);
            if (!points.empty()) result.zeros = points[0].count;
            return result;
        }

    private:
        struct Group {  // the points at one node, sorted by value
            uint32_t node;
            size_t begin, end;
        };
        struct Run {  // some of a group's points, on their way along an arc
            Arc arc;
            size_t begin, end;
        };

        const Graph &graph;
        Budget &budget;
        const size_t depth;
        const NodeFacts<Range> range;
        const NodeFacts<Total> sums;
        std::vector<Point> points, next, unmerged;
        std::vector<Group> groups;
        std::vector<Run> runs;
        Magnitudes result;

        void follow(size_t layer, const Arc &arc, size_t begin, size_t end) {
            const Range &below = range.at(layer, arc.to);
            Value lowest = -(arc.weight + below.most), highest = -(arc.weight + below.least);
            size_t first = begin, last = end;
            while (first < last && points[first].value < lowest) first++;
            while (first < last && highest < points[last - 1].value) last--;
            if (begin < first) result.sum -= settled(layer, arc, begin, first);
            if (last < end) result.sum += settled(layer, arc, last, end);
            if (first < last) runs.push_back({arc, first, last});
            budget.spend<Point>(end - begin);
        }

        Total settled(size_t layer, const Arc &arc, size_t begin, size_t end) const {
            Total count = 0, so_far = 0;
            for (size_t i = begin; i < end; i++)
                count += points[i].count, so_far += points[i].count * Total(points[i].value + arc.weight);
            return shifted(so_far, depth - layer) + count * sums.at(layer, arc.to);
        }

        // Makes the next layer's groups from the runs.
        void gather() {
            auto by_value = [](const Point &a, const Point &b) { return a.value < b.value; };
            std::sort(runs.begin(), runs.end(), [](const Run &a, const Run &b) { return a.arc.to < b.arc.to; });
            next.clear(), groups.clear();
            for (size_t r = 0; r < runs.size();) {
                size_t start = next.size(), first_run = r, middle = runs[r].end - runs[r].begin;
                unmerged.clear();
                for (; r < runs.size() && runs[r].arc.to == runs[first_run].arc.to; r++)
                    for (size_t i = runs[r].begin; i < runs[r].end; i++)
                        unmerged.push_back({points[i].value + runs[r].arc.weight, points[i].count});
                if (r - first_run > 2) std::sort(unmerged.begin(), unmerged.end(), by_value);
                for (size_t a = 0, b = middle; a < middle || b < unmerged.size();) {
                    bool from_first = b == unmerged.size() || (a < middle && !by_value(unmerged[b], unmerged[a]));
                    const Point &point = unmerged[from_first ? a++ : b++];
                    if (next.size() > start && next.back().value == point.value) next.back().count += point.count;
                    else next.push_back(point);
                }
                groups.push_back({runs[first_run].arc.to, start, next.size()});
                budget.bdd.tick(uint32_t(unmerged.size()));
            }
            std::swap(points, next), runs.clear();
        }
    };
};

}  // namespace bddeval
