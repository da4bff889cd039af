// For each node of a reduced SumGraph, a few disjoint spans that cover the partial sums that the paths below it cancel.
#pragma once

#include "sum_graph.hpp"

namespace bddeval {

// `Count` holds a number of inputs of all the variables but the first, so the root has no spans.
template <class Value, class Count, class Total>
class Spans {
public:
    struct Span {
        Value least;
        Value most;
        // Of the cancelled values, a value a path, in this span and those before it.
        Count count;
        Total sum;
    };

    Spans(const SumGraph<Value> &graph, Budget &budget, size_t most_spans) {
        ends.resize(graph.size() + 2);
        spans.push_back({0, 0, 1, 0});
        ends[graph.size() + 1] = 0;
        ends[graph.size()] = 1;
        for (size_t node = graph.size(); node-- > 1;) {
            const auto &low = graph.arcs[2 * node];
            const auto &high = graph.arcs[2 * node + 1];
            const size_t both = size_t(end(low.to) - begin(low.to) + end(high.to) - begin(high.to));
            budget.borrow<Span>(both);
            Span *first = spans.extend(both);
            Span *last = merge(low.to, high.to, high.weight, first);
            spans.end_at(size_t(last - first) > most_spans ? close_narrowest_gaps(first, last, most_spans) : last);
            ends[node] = spans.size();
            INVARIANT(std::adjacent_find(begin(node), end(node), touch) == end(node));
            budget.spend<Span>(ends[node] - ends[node + 1]);
        }
    }

    const Span *begin(size_t node) const { return spans.begin() + ends[node + 1]; }
    const Span *end(size_t node) const { return spans.begin() + ends[node]; }

private:
    Buffer<size_t> ends;
    Buffer<Span, 16384> spans;
    Buffer<Value> gaps;

    static bool touch(const Span &lower, const Span &upper) { return !(lower.most < upper.least); }

    // Writes from `first` on, and returns the end.
    Span *merge(size_t low, size_t high, const Value &weight, Span *first) const {
        const Span *a = begin(low);
        const Span *b = begin(high);
        const Span *const a_end = end(low);
        const Span *const b_end = end(high);
        Span *out = first;
        // The latest span from each side. Along the arc for 1, a path cancels `weight` less than before.
        Span zero{0, 0, 0, 0};
        Span one = zero;
        auto append = [&](const Span &taken) {
            if (out == first || out[-1].most + Value(1) < taken.least) {
                *out++ = taken;
            }
            out[-1] = {out[-1].least, std::max(out[-1].most, taken.most), zero.count + one.count, zero.sum + one.sum};
        };
        while (a < a_end || b < b_end) {
            if (b == b_end || (a < a_end && a->least < b->least - weight)) {
                zero = *a++;
                append(zero);
            } else {
                one = {b->least - weight, b->most - weight, b->count, b->sum - Total(weight) * Total(b->count)};
                b++;
                append(one);
            }
        }
        return out;
    }

    Span *close_narrowest_gaps(Span *first, Span *last, size_t most_spans) {
        gaps.resize(0);
        for (const Span *span = first + 1; span < last; span++) {
            gaps.push_back(span->least - span[-1].most);
        }
        Value *widest_closed = gaps.end() - most_spans;
        std::nth_element(gaps.begin(), widest_closed, gaps.end());
        Span *out = first;
        for (Span *span = first + 1; span < last; span++) {
            if (*widest_closed < span->least - out->most) {
                out++;
            } else {
                span->least = out->least;
            }
            *out = *span;
        }
        return out + 1;
    }
};

}  // namespace bddeval
