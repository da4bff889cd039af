// The sum of the magnitudes of a reduced SumGraph, and how many of its values are 0.
//
// One pass goes up, and covers the values below each node with a few disjoint spans. A second goes
// down with the partial sums. A partial sum that can cancel no value of any span is finished at once:
// each span lies wholly on one side of it, so the magnitudes there are a plain sum.
#pragma once

#include "spans.hpp"

namespace bddeval {

template <class Total>
struct Magnitudes {
    Total sum = 0;
    Total zeros = 0;
};

// The partial sums whose sign is still open, layer by layer.
template <class Value, class Count, class Total>
class Frontier {
public:
    Frontier(const SumGraph<Value> &graph, Budget &budget, size_t most_spans)
        : graph(graph), budget(budget), spans(graph, budget, most_spans) {}

    Magnitudes<Total> run() {
        INVARIANT(graph.size() > 0);
        Points *points = both;
        Points *next = both + 1;
        points->push_back({graph.offset, 1});
        groups.push_back({0, points->begin(), points->end()});
        for (auto layer = graph.layers.begin(); layer != graph.layers.end() && !groups.empty(); layer++) {
            first_below = layer->end;
            latest_runs.assign(layer + 1 == graph.layers.end() ? 1 : layer[1].end - layer[1].begin, NO_RUN);
            runs.resize(0);
            open_points = 0;
            for (const Group &group : groups) {
                follow(graph.arcs[2 * group.node], group.begin, group.end);
                follow(graph.arcs[2 * group.node + 1], group.begin, group.end);
            }
            gather(*next);
            std::swap(points, next);
        }
        // What is left at the end of the paths has cancelled exactly.
        if (!points->empty()) {
            INVARIANT(points->size() == 1 && points->back().value == Value(0));
            result.zeros = Total(points->back().count);
        }
        INVARIANT(!(result.sum < Total(0)));
        return result;
    }

private:
    using Arc = typename SumGraph<Value>::Arc;
    using Span = typename Spans<Value, Count, Total>::Span;
    struct Point {  // `count` partial inputs whose path so far adds up to `value`
        Value value;
        Count count;
    };
    using Points = Buffer<Point, 4096>;
    struct Group {  // the points at one node, sorted by value
        size_t node;
        const Point *begin;
        const Point *end;
    };
    struct Run {  // some of a group's points, on their way along an arc
        const Point *begin;
        const Point *end;
        Value weight;
        uint32_t earlier;  // to the same node
    };
    static constexpr uint32_t NO_RUN = ~0u;

    const SumGraph<Value> &graph;
    Budget &budget;
    const Spans<Value, Count, Total> spans;
    Points both[2];
    Points merged[2];
    Buffer<Group> groups;
    Buffer<Run> runs;
    Buffer<uint32_t> latest_runs;  // for each node of the next layer
    Buffer<Run> waiting;
    uint32_t first_below = 0;
    size_t open_points = 0;
    Magnitudes<Total> result;

    void follow(const Arc &arc, const Point *at, const Point *end) {
        budget.spend<Point>(size_t(end - at));
        const Span *const first = spans.begin(arc.to);
        const Span *const last = spans.end(arc.to);
        for (const Span *span = first; at < end; span++) {
            while (span < last && span->most - arc.weight < at->value) {
                span++;
            }
            const Value lowest_open = span == last ? end[-1].value + Value(1) : span->least - arc.weight;
            if (at->value < lowest_open) {
                Count count = 0;
                Total sum = 0;
                for (; at < end && at->value < lowest_open; at++) {
                    count += at->count;
                    sum += Total(at->value) * Total(at->count);
                }
                settle(Total(count), sum + Total(arc.weight) * Total(count), span == first ? nullptr : span - 1,
                       last[-1]);
            }
            if (at == end) {
                return;
            }
            const Value highest_open = span->most - arc.weight;
            const Point *const begin = at;
            at = highest_open < end[-1].value ? at : end;
            while (at < end && !(highest_open < at->value)) {
                at++;
            }
            if (begin < at) {
                uint32_t &latest = latest_runs[arc.to - first_below];
                runs.push_back({begin, at, arc.weight, std::exchange(latest, uint32_t(runs.size()))});
                open_points += size_t(at - begin);
            }
        }
    }

    // A point p and a cancelled value c make the error p - c, which is above 0 for the lower spans and below 0 for
    // the rest. So the magnitudes add up to
    //   sum(p) * (lower.count - upper.count) - count(p) * (lower.sum - upper.sum),  upper = all - lower.
    void settle(const Total &count, const Total &sum, const Span *lower, const Span &all) {
        const Total lower_count = lower ? Total(lower->count) : Total(0);
        const Total lower_sum = lower ? lower->sum : Total(0);
        result.sum += sum * (lower_count + lower_count - Total(all.count)) - count * (lower_sum + lower_sum - all.sum);
    }

    // Makes the next layer's groups from the runs.
    void gather(Points &next) {
        next.reset(open_points);
        groups.resize(0);
        Point *out = next.begin();
        for (size_t node = 0; node < latest_runs.size(); node++) {
            if (latest_runs[node] != NO_RUN) {
                Point *const begin = out;
                out = merge_all(latest_runs[node], out);
                groups.push_back({first_below + node, begin, out});
            }
        }
        next.end_at(out);
    }

    // Merges a node's runs in pairs, and then the results in pairs, until the last merge can go to `out`.
    Point *merge_all(uint32_t latest, Point *out) {
        waiting.resize(0);
        for (uint32_t run = latest; run != NO_RUN; run = runs[run].earlier) {
            waiting.push_back(runs[run]);
        }
        const Run none{nullptr, nullptr, 0, NO_RUN};
        for (size_t round = 0; waiting.size() > 2; round++) {
            Points &room = merged[round % 2];
            room.reset(open_points);
            Point *end = room.begin();
            for (size_t i = 0; i < waiting.size(); i += 2) {
                Point *const begin = end;
                end = merge(waiting[i], i + 1 < waiting.size() ? waiting[i + 1] : none, begin);
                waiting[i / 2] = {begin, end, 0, NO_RUN};
            }
            waiting.resize((waiting.size() + 1) / 2);
            budget.borrow<Point>(size_t(end - room.begin()));
        }
        return merge(waiting[0], waiting.size() > 1 ? waiting[1] : none, out);
    }

    // The order of the points cannot be guessed, so the loop has no branch that depends on it.
    static Point *merge(const Run first, const Run second, Point *out) {
        const Point *a = first.begin;
        const Point *b = second.begin;
        while (a < first.end && b < second.end) {
            const Value x = a->value + first.weight;
            const Value y = b->value + second.weight;
            const bool takes_a = !(y < x);
            const bool takes_b = !(x < y);
            *out++ = {std::min(x, y), kept_if(takes_a, a->count) + kept_if(takes_b, b->count)};
            a += takes_a;
            b += takes_b;
        }
        for (; a < first.end; a++) {
            *out++ = {a->value + first.weight, a->count};
        }
        for (; b < second.end; b++) {
            *out++ = {b->value + second.weight, b->count};
        }
        return out;
    }
};

template <class Total, class Value>
Magnitudes<Total> magnitudes(const SumGraph<Value> &graph, Budget &budget) {
    constexpr int64_t WORK_A_SPAN = 1 << 17;
    constexpr int64_t UNITS = (sizeof(Value) + sizeof(Total) + 15) / 16;
    const size_t most_spans = size_t(std::clamp<int64_t>(budget.left / WORK_A_SPAN, 16, 1024));
    if (graph.layers.empty()) {
        return {Total(std::max(graph.offset, -graph.offset)), graph.offset == Value(0)};
    }
    if constexpr (std::is_same_v<Total, __int128>) {
        if (graph.layers.size() <= 64) {  // not all inputs have one value, so even the last count fits a word
            return Frontier<Value, uint64_t, Total>(graph, budget, most_spans).run();
        }
    }
    // Wide spans are dear, and one a node is enough unless a late variable weighs much more than those before it.
    Budget trial{budget.bdd, std::min(budget.left, (200 + 8 * int64_t(graph.size())) * UNITS)};
    try {
        return Frontier<Value, Total, Total>(graph, trial, 1).run();
    } catch (const OverBudget &) {
        return Frontier<Value, Total, Total>(graph, budget, most_spans).run();
    }
}

}  // namespace bddeval
