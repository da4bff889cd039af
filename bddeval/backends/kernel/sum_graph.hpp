// A weighted sum of BDDs as one edge-valued diagram: a layer a variable, a number on each arc.
// The sum's value for an input is the offset plus the numbers along that input's path.
//
// The error of an adder is such a sum. A variable that only adds a constant costs no width here,
// however far its wire reaches, while it doubles the BDD of a subtractor or a comparator.
#pragma once

#include "bdd.hpp"
#include "wide.hpp"

namespace bddeval {

struct OverBudget : std::runtime_error {
    OverBudget() : std::runtime_error("work budget") {}
};

// Bounds time and memory together: a unit is about 16 bytes stored or a few nanoseconds.
struct Budget {
    Bdd &bdd;
    int64_t left;

    template <class Item> void spend(size_t items) {
        size_t units = items * ((sizeof(Item) + 15) / 16);
        if ((left -= int64_t(units)) < 0) throw OverBudget();
        bdd.tick(uint32_t(units));
    }
};

// Gives equal items of one layer the same number.
class Interner {
public:
    void reset(size_t most_items) {
        size_t size = 4;
        while (size < 2 * most_items) size *= 2;
        slots.assign(size, EMPTY);
    }

    // The number of an earlier item that is `same`, or else `fresh`, which is then remembered.
    template <class Same> uint32_t find(uint64_t hash, uint32_t fresh, Same same) {
        for (size_t mask = slots.size() - 1;; hash++) {
            uint32_t &slot = slots[hash & mask];
            if (slot == EMPTY) return slot = fresh;
            if (same(slot)) return slot;
        }
    }

private:
    static constexpr uint32_t EMPTY = ~0u;
    std::vector<uint32_t> slots;
};

template <class Value> class SumGraph {
public:
    struct Summand {
        Edge bit;
        Value weight;
    };
    struct Arc {
        uint32_t to;  // a node of the next layer; the last layer's arcs lead to 0
        Value weight;
    };
    struct Layer {
        uint32_t level;
        std::vector<Arc> arcs;  // two a node: for 0, which weighs nothing, and for 1
        size_t width() const { return arcs.size() / 2; }
    };

    Value offset = 0;
    std::vector<Layer> layers;  // only of the variables that matter

    SumGraph(const std::vector<Summand> &summands, Budget &budget) : bdd(budget.bdd), budget(budget) {
        expand(summands);
        reduce();
    }

    size_t size() const {
        size_t nodes = 0;
        for (const Layer &layer : layers) nodes += layer.width();
        return nodes;
    }

    // Moves variables up past those that sway the sum far less, so that its sign is settled early.
    void raise_heavy_variables() {
        std::vector<long double> sway = mean_sways();
        for (size_t start = 1; start < layers.size(); start++) {
            size_t target = start;
            for (size_t i = start; i-- > 0 && sway[i] < sway[start];)
                if (2.5 * sway[i] < sway[start]) target = i;
            for (size_t i = start; i > target; i--) swap_layers(layers[i - 1], layers[i]), std::swap(sway[i - 1], sway[i]);
        }
    }

private:
    struct Term {
        uint64_t key;  // level, then node: sorted terms come in the order in which they split
        Value weight;
        uint32_t level() const { return uint32_t(key >> 32); }
        bool operator==(const Term &other) const { return key == other.key && weight == other.weight; }
    };
    // Lists of terms, end to end.
    struct States {
        std::vector<Term> terms;
        std::vector<size_t> starts{0};
        uint32_t count() const { return uint32_t(starts.size() - 1); }
        const Term *begin(size_t state) const { return terms.data() + starts[state]; }
        const Term *end(size_t state) const { return begin(state + 1); }
    };

    Bdd &bdd;
    Budget &budget;
    Interner interner;

    // Uses not(h) = 1 - h, so that a function and its complement cancel.
    void add_term(std::vector<Term> &terms, Value &constant, Edge bit, const Value &weight) const {
        if (bit & 1) constant += weight;
        if (bit >> 1) terms.push_back({uint64_t(bdd.level(bit)) << 32 | bit >> 1, bit & 1 ? -weight : weight});
    }

    static void combine_like_terms(std::vector<Term> &terms, size_t start) {
        if (terms.size() - start < 2) return;
        std::sort(terms.begin() + start, terms.end(), [](const Term &a, const Term &b) { return a.key < b.key; });
        size_t out = start;
        for (size_t i = start; i < terms.size();) {
            Term total = terms[i];
            while (++i < terms.size() && terms[i].key == total.key) total.weight += terms[i].weight;
            if (total.weight != Value(0)) terms[out++] = total;
        }
        terms.resize(out);
    }

    // Walks all the BDDs down together. A state is what is left of the sum, but for the terms
    // whose first variable is still to come: those are the same in every state, and wait.
    void expand(const std::vector<Summand> &summands) {
        std::vector<Term> waiting;
        waiting.reserve(summands.size());
        for (const Summand &summand : summands)
            if (summand.weight != Value(0)) add_term(waiting, offset, summand.bit, summand.weight);
        combine_like_terms(waiting, 0);
        States states, next;
        states.terms.reserve(64), next.terms.reserve(64), states.starts.reserve(32), next.starts.reserve(32);
        states.starts.push_back(0);
        layers.reserve(bdd.variables);
        for (const Term *arriving = waiting.data(), *last = arriving + waiting.size();;) {
            uint32_t level = arriving < last ? arriving->level() : bdd.variables;
            for (uint32_t state = 0; state < states.count(); state++)
                if (states.begin(state) != states.end(state)) level = std::min(level, states.begin(state)->level());
            if (level == bdd.variables) return;
            const Term *arrived = arriving;
            while (arriving < last && arriving->level() == level) arriving++;
            split(level, states, arrived, arriving, next);
            std::swap(states, next);
        }
    }

    void split(uint32_t level, const States &states, const Term *arrived, const Term *arrived_end, States &next) {
        budget.spend<Arc>(4 * states.count());
        Layer &layer = layers.emplace_back(Layer{level, {}});
        layer.arcs.reserve(2 * states.count());
        next.terms.clear(), next.starts.resize(1);
        interner.reset(2 * states.count());
        for (uint32_t arc = 0; arc < 2 * states.count(); arc++) {
            size_t start = next.terms.size();
            Value constant = 0;
            auto take = [&](const Term &term) {
                if (term.level() != level) return next.terms.push_back(term);
                const Bdd::Node &node = bdd.node(uint32_t(term.key));
                add_term(next.terms, constant, arc & 1 ? node.high : node.low, term.weight);
            };
            std::for_each(states.begin(arc / 2), states.end(arc / 2), take);
            std::for_each(arrived, arrived_end, take);
            budget.spend<Term>(next.terms.size() - start);
            combine_like_terms(next.terms, start);
            const Term *begin = next.terms.data() + start, *end = next.terms.data() + next.terms.size();
            uint64_t hash = 0;
            for (const Term *term = begin; term < end; term++) hash = mix(hash + term->key, hash_of(term->weight));
            uint32_t to = interner.find(hash, next.count(), [&](uint32_t other) {
                return std::equal(begin, end, next.begin(other), next.end(other));
            });
            if (to == next.count()) next.starts.push_back(next.terms.size());
            else next.terms.resize(start);
            layer.arcs.push_back({to, constant});
        }
    }

    // Finds or adds the node with these arcs, among the first `count` of `arcs`; returns an arc to it.
    Arc intern(std::vector<Arc> &arcs, uint32_t &count, const Arc &low, const Arc &high) {
        Value step = high.weight - low.weight;
        uint32_t node = interner.find(mix(uint64_t(low.to) << 32 | high.to, hash_of(step)), count, [&](uint32_t other) {
            return arcs[2 * other].to == low.to && arcs[2 * other + 1].to == high.to && arcs[2 * other + 1].weight == step;
        });
        if (node == count) arcs[2 * node] = {low.to, 0}, arcs[2 * node + 1] = {high.to, step}, count++;
        return {node, low.weight};
    }

    // Merges states that differ only by a constant, and drops the layers that change nothing.
    void reduce() {
        std::vector<Arc> below{{0, 0}}, here;
        for (size_t i = layers.size(); i-- > 0;) {
            std::vector<Arc> &arcs = layers[i].arcs;
            bdd.tick(uint32_t(arcs.size()));
            for (Arc &arc : arcs) arc = {below[arc.to].to, arc.weight + below[arc.to].weight};
            bool matters = false;
            for (size_t a = 0; a < arcs.size(); a += 2)
                matters |= arcs[a].to != arcs[a + 1].to || arcs[a].weight != arcs[a + 1].weight;
            uint32_t count = 0;
            here.clear(), interner.reset(arcs.size() / 2);
            for (size_t a = 0; a < arcs.size(); a += 2)
                here.push_back(matters ? intern(arcs, count, Arc(arcs[a]), Arc(arcs[a + 1])) : arcs[a]);
            arcs.resize(2 * count);
            std::swap(below, here);
        }
        offset += below[0].weight;
        auto unused = [](const Layer &layer) { return layer.arcs.empty(); };
        layers.erase(std::remove_if(layers.begin(), layers.end(), unused), layers.end());
    }

    void swap_layers(Layer &upper, Layer &lower) {
        budget.spend<Arc>(4 * upper.arcs.size());
        std::vector<Arc> arcs(2 * upper.arcs.size());
        uint32_t count = 0;
        interner.reset(upper.arcs.size());
        for (size_t a = 0; a < upper.arcs.size(); a += 2) {
            Arc first[2] = {upper.arcs[a], upper.arcs[a + 1]};
            auto path = [&](int x, int y) {
                const Arc &second = lower.arcs[2 * first[x].to + y];
                return Arc{second.to, first[x].weight + second.weight};
            };
            for (int y : {0, 1}) upper.arcs[a + y] = intern(arcs, count, path(0, y), path(1, y));
        }
        arcs.resize(2 * count);
        lower.arcs = std::move(arcs);
        std::swap(upper.level, lower.level);
    }

    // For each layer, how far its variable moves the mean of the sum, on average. Only a guide to the order.
    std::vector<long double> mean_sways() const {
        std::vector<std::vector<long double>> gaps(layers.size());
        std::vector<long double> below{0}, here, sway(layers.size());
        for (size_t i = layers.size(); i-- > 0; std::swap(below, here)) {
            const std::vector<Arc> &arcs = layers[i].arcs;
            budget.spend<Arc>(arcs.size());
            here.clear();
            for (size_t a = 0; a < arcs.size(); a += 2) {
                long double low = below[arcs[a].to];
                long double high = below[arcs[a + 1].to] + static_cast<long double>(arcs[a + 1].weight);
                here.push_back((low + high) / 2), gaps[i].push_back(std::fabs(high - low));
            }
        }
        here = {1};  // the chance of reaching each node
        for (size_t i = 0; i < layers.size(); i++, std::swap(below, here)) {
            below.assign(i + 1 < layers.size() ? layers[i + 1].width() : 1, 0);
            for (size_t a = 0; a < layers[i].arcs.size(); a++) below[layers[i].arcs[a].to] += here[a / 2] / 2;
            for (size_t node = 0; node < here.size(); node++) sway[i] += here[node] * gaps[i][node];
        }
        return sway;
    }
};

}  // namespace bddeval
