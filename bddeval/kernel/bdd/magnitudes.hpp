// The sum of the magnitudes of a reduced SumGraph, and how many of its values are 0.
//
// One pass goes up, and covers the values below each node with a few disjoint spans. A second goes
// down with the partial sums. A partial sum that can cancel no value of any span is finished at once:
// each span lies wholly on one side of it, so the magnitudes there are a plain sum.
#pragma once

#include "sum_graph.hpp"

namespace bddeval {

template <class Total>
struct Magnitudes {
    Total sum = 0;
    Total zeros = 0;
};

// For each node, the partial sums that the paths below it may cancel.
template <class Value, class Total>
class Spans {
public:
    struct Span {
        Value least;
        Value most;
        // Of the cancelled values, a value a path, in this span and those before it.
        Total count;
        Total sum;
    };

    Spans(const SumGraph<Value> &graph, Budget &budget, size_t most_spans) : ends(graph.size() + 2) {
        spans.reserve(2 * graph.size() + 1);
        spans.push_back({0, 0, 1, 0});
        ends[graph.size()] = 1;
        for (size_t node = graph.size(); node-- > 0;) {
            const auto &low = graph.arcs[2 * node];
            const auto &high = graph.arcs[2 * node + 1];
            budget.borrow<Span>(size_t(end(low.to) - begin(low.to) + end(high.to) - begin(high.to)));
            merge(low.to, high.to, high.weight);
            if (spans.size() - ends[node + 1] > most_spans) {
                close_narrowest_gaps(ends[node + 1], most_spans);
            }
            ends[node] = spans.size();
            INVARIANT(std::adjacent_find(begin(node), end(node), touch) == end(node));
            budget.spend<Span>(ends[node] - ends[node + 1]);
        }
    }

    const Span *begin(size_t node) const { return spans.data() + ends[node + 1]; }
    const Span *end(size_t node) const { return spans.data() + ends[node]; }

private:
    std::vector<size_t> ends;
    std::vector<Span> spans;
    std::vector<Value> gaps;

    static bool touch(const Span &lower, const Span &upper) { return !(lower.most < upper.least); }

    void merge(size_t low, size_t high, const Value &weight) {
        size_t a = ends[low + 1];
        size_t b = ends[high + 1];
        size_t start = spans.size();
        // The latest span from each side. Along the arc for 1, a path cancels `weight` less than before.
        Span zero{0, 0, 0, 0};
        Span one = zero;
        while (a < ends[low] || b < ends[high]) {
            bool from_zero = b == ends[high] || (a < ends[low] && spans[a].least < spans[b].least - weight);
            const Span &next = spans[from_zero ? a++ : b++];
            if (from_zero) {
                zero = next;
            } else {
                one = {next.least - weight, next.most - weight, next.count, next.sum - Total(weight) * next.count};
            }
            const Span &taken = from_zero ? zero : one;
            if (spans.size() == start || spans.back().most + Value(1) < taken.least) {
                spans.push_back(taken);
            }
            Span &last = spans.back();
            last = {last.least, std::max(last.most, taken.most), zero.count + one.count, zero.sum + one.sum};
        }
    }

    void close_narrowest_gaps(size_t start, size_t most_spans) {
        gaps.clear();
        for (size_t i = start + 1; i < spans.size(); i++) {
            gaps.push_back(spans[i].least - spans[i - 1].most);
        }
        auto widest_closed = gaps.end() - ptrdiff_t(most_spans);
        std::nth_element(gaps.begin(), widest_closed, gaps.end());
        size_t out = start;
        for (size_t i = start + 1; i < spans.size(); i++) {
            if (*widest_closed < spans[i].least - spans[out].most) {
                out++;
            } else {
                spans[i].least = spans[out].least;
            }
            spans[out] = spans[i];
        }
        spans.resize(out + 1);
    }
};

// The partial sums whose sign is still open, layer by layer.
template <class Value, class Total>
class Frontier {
public:
    Frontier(const SumGraph<Value> &graph, Budget &budget, size_t most_spans)
        : graph(graph), budget(budget), spans(graph, budget, most_spans) {}

    Magnitudes<Total> run() {
        points.reserve(64);
        next.reserve(64);
        runs.reserve(32);
        groups.reserve(16);
        points.push_back({0, 1});
        follow(Arc{0, graph.offset}, 0, 1);
        gather();
        for (size_t layers_left = graph.layers.size(); layers_left && !groups.empty(); layers_left--) {
            for (const Group &group : groups) {
                for (size_t one : {0, 1}) {
                    follow(graph.arcs[2 * group.node + one], group.begin, group.end);
                }
            }
            gather();
        }
        // What is left at the end of the paths has cancelled exactly.
        if (!points.empty()) {
            INVARIANT(points.size() == 1 && points[0].value == Value(0));
            result.zeros = points[0].count;
        }
        INVARIANT(!(result.sum < Total(0)));
        return result;
    }

private:
    using Arc = typename SumGraph<Value>::Arc;
    using Span = typename Spans<Value, Total>::Span;
    struct Point {  // `count` partial inputs whose path so far adds up to `value`
        Value value;
        Total count;
    };
    struct Group {  // the points at one node, sorted by value
        size_t node;
        size_t begin;
        size_t end;
    };
    struct Run {  // some of a group's points, on their way along an arc
        Arc arc;
        size_t begin;
        size_t end;
    };

    const SumGraph<Value> &graph;
    Budget &budget;
    const Spans<Value, Total> spans;
    std::vector<Point> points;
    std::vector<Point> next;
    std::vector<Point> earlier;
    std::vector<Group> groups;
    std::vector<Run> runs;
    Magnitudes<Total> result;

    void follow(const Arc &arc, size_t at, size_t end) {
        budget.spend<Point>(end - at);
        const Span *first = spans.begin(arc.to);
        const Span *last = spans.end(arc.to);
        const Span none{0, 0, 0, 0};
        auto value = [&] { return points[at].value + arc.weight; };
        for (const Span *span = first; at < end;) {
            while (span < last && span->most < value()) {
                span++;
            }
            size_t begin = at;
            Total count = 0;
            Total sum = 0;
            for (; at < end && (span == last || value() < span->least); at++) {
                count += points[at].count;
                sum += Total(value()) * points[at].count;
            }
            if (begin < at) {
                // A point p and a cancelled value c make the error p - c, which is above 0 for the lower spans and
                // below 0 for the rest. So the magnitudes add up to
                //   sum(p) * (lower.count - upper.count) - count(p) * (lower.sum - upper.sum),  upper = all - lower.
                const Span &lower = span == first ? none : span[-1];
                const Span &all = last[-1];
                result.sum += sum * (lower.count + lower.count - all.count) - count * (lower.sum + lower.sum - all.sum);
            }
            begin = at;
            while (at < end && !(span->most < value())) {
                at++;
            }
            if (begin < at) {
                runs.push_back({arc, begin, at});
            }
        }
    }

    // Makes the next layer's groups from the runs.
    void gather() {
        std::sort(runs.begin(), runs.end(), [](const Run &a, const Run &b) {
            return a.arc.to != b.arc.to ? a.arc.to < b.arc.to : a.begin < b.begin;
        });
        next.clear();
        groups.clear();
        for (const Run &run : runs) {
            if (groups.empty() || groups.back().node != run.arc.to) {
                groups.push_back({run.arc.to, next.size(), 0});
            }
            merge(run, groups.back().begin);
            groups.back().end = next.size();
        }
        std::swap(points, next);
        runs.clear();
    }

    // Merges a run into the sorted points of `next` from `start` on.
    void merge(const Run &run, size_t start) {
        size_t kept = next.size();
        while (kept > start && !(next[kept - 1].value < points[run.begin].value + run.arc.weight)) {
            kept--;
        }
        budget.spend<Point>(next.size() - kept);
        earlier.assign(next.begin() + ptrdiff_t(kept), next.end());
        next.resize(kept);
        auto other = earlier.begin();
        for (size_t i = run.begin; i < run.end; i++) {
            Point point{points[i].value + run.arc.weight, points[i].count};
            while (other != earlier.end() && other->value < point.value) {
                next.push_back(*other++);
            }
            if (other != earlier.end() && other->value == point.value) {
                point.count += other++->count;
            }
            next.push_back(point);
        }
        next.insert(next.end(), other, earlier.end());
    }
};

// One span a node is cheapest, and enough unless a late variable weighs much more than those before it.
template <class Total, class Value>
Magnitudes<Total> magnitudes(const SumGraph<Value> &graph, Budget &budget) {
    constexpr int64_t WORK_A_SPAN = 1 << 17;
    constexpr int64_t UNITS = (sizeof(Value) + sizeof(Total) + 15) / 16;
    Budget trial{budget.bdd, std::min(budget.left, (200 + 8 * int64_t(graph.size())) * UNITS)};
    try {
        return Frontier<Value, Total>(graph, trial, 1).run();
    } catch (const OverBudget &) {
        return Frontier<Value, Total>(graph, budget, size_t(std::clamp<int64_t>(budget.left / WORK_A_SPAN, 16, 1024)))
            .run();
    }
}

}  // namespace bddeval
