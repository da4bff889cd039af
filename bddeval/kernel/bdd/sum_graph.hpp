// A weighted sum of BDDs as one edge-valued diagram: a layer a variable, a number on each arc.
// The sum's value for an input is the offset plus the numbers along that input's path.
//
// The error of an adder is such a sum. A variable that only adds a constant costs no width here,
// however far its wire reaches, while it doubles the BDD of a subtractor or a comparator.
#pragma once

#include "budget.hpp"
#include "common/wide.hpp"

namespace bddeval {

// Gives equal items of one layer the same number.
class Interner {
public:
    void reset(size_t most_items) {
        mask = 15;
        while (mask < 2 * most_items) {
            mask = 2 * mask + 1;
        }
        if (slots.size() <= mask) {
            slots.resize(mask + 1);
        }
        std::fill_n(slots.data(), mask + 1, EMPTY);
    }

    // The number of an earlier item that is `same`, or else `fresh`, which is then remembered.
    template <class Same>
    uint32_t find(uint64_t hash, uint32_t fresh, Same same) {
        for (;; hash++) {
            uint32_t &slot = slots[hash & mask];
            if (slot == EMPTY) {
                slot = fresh;
                return fresh;
            }
            if (same(slot)) {
                return slot;
            }
        }
    }

private:
    static constexpr uint32_t EMPTY = ~0u;
    std::vector<uint32_t> slots;
    size_t mask = 0;
};

template <class Value>
class SumGraph {
public:
    struct Summand {
        Edge bit;
        Value weight;
    };
    struct Arc {
        uint32_t to;  // a node of the next layer
        Value weight;
    };
    struct Layer {
        uint32_t level;
        uint32_t begin;
        uint32_t end;  // its nodes
    };

    Value offset = 0;
    std::vector<Layer> layers;
    std::vector<Arc> arcs;  // two a node, for 0 and for 1. Node 0 is the root, and node size() ends every path.

    SumGraph(const std::vector<Summand> &summands, Budget &budget) : bdd(budget.bdd), budget(budget) {
        expand(summands);
    }

    uint32_t size() const { return uint32_t(arcs.size() / 2); }

    // Merges nodes that differ only by a constant, and drops the layers that change nothing.
    void reduce() {
        std::vector<Arc> replacement(size() + 1);
        std::vector<Arc> backward(2);  // its nodes are numbered from the end of the paths
        std::vector<Layer> kept;
        backward.reserve(arcs.size() + 2);
        kept.reserve(layers.size());
        for (auto layer = layers.rbegin(); layer != layers.rend(); layer++) {
            bdd.tick(layer->end - layer->begin);
            bool matters = false;
            const Arc *end = arcs.data() + 2 * layer->end;
            for (Arc *arc = &arcs[2 * layer->begin]; arc < end; arc += 2) {
                for (Arc *a : {arc, arc + 1}) {
                    *a = {replacement[a->to].to, a->weight + replacement[a->to].weight};
                }
                matters |= arc[0].to != arc[1].to || arc[0].weight != arc[1].weight;
            }
            uint32_t first = uint32_t(backward.size() / 2);
            interner.reset(layer->end - layer->begin);
            for (uint32_t node = layer->begin; node < layer->end; node++) {
                replacement[node] = matters ? intern(backward, arcs[2 * node], arcs[2 * node + 1]) : arcs[2 * node];
            }
            if (matters) {
                kept.push_back({layer->level, first, uint32_t(backward.size() / 2)});
            }
        }
        offset += replacement[0].weight;
        uint32_t last = uint32_t(backward.size() / 2 - 1);
        arcs.resize(2 * last);
        layers.assign(kept.rbegin(), kept.rend());
        for (size_t a = 0; a < arcs.size(); a++) {
            const Arc &arc = backward[2 * (last - a / 2) + a % 2];
            arcs[a] = {last - arc.to, arc.weight};
        }
        for (Layer &layer : layers) {
            layer = {layer.level, last + 1 - layer.end, last + 1 - layer.begin};
        }
    }

private:
    struct Term {
        uint64_t key;  // level, then node: sorted terms come in the order in which they split
        Value weight;
        uint32_t level() const { return uint32_t(key >> 32); }
        bool operator==(const Term &other) const { return key == other.key && weight == other.weight; }
    };
    // Lists of terms, end to end. Both vectors only grow, so that the inner loop need not check them.
    struct States {
        std::vector<Term> terms = std::vector<Term>(64);
        std::vector<size_t> starts = std::vector<size_t>(32);
        uint32_t count = 0;
        uint32_t top_level = ~0u;
        Term *begin(size_t state) { return terms.data() + starts[state]; }
    };
    static constexpr ptrdiff_t FEW_TERMS = 24;

    Bdd &bdd;
    Budget &budget;
    Interner interner;

    // Uses not(h) = 1 - h, so that a function and its complement cancel. Returns the new end.
    Term *add_term(Term *end, Value &constant, Edge bit, const Value &weight) const {
        constant += bit & 1 ? weight : Value(0);
        *end = {uint64_t(bdd.level(bit)) << 32 | bit >> 1, bit & 1 ? -weight : weight};
        return end + (bit > TRUE_EDGE);
    }

    // Sorts the terms and adds up those of one function. Returns the new end.
    static Term *combine_like_terms(Term *begin, Term *end) {
        if (end - begin > FEW_TERMS) {
            std::stable_sort(begin, end, [](const Term &a, const Term &b) { return a.key < b.key; });
        }
        Term *out = begin;
        for (Term *next = begin; next < end; next++) {
            Term term = *next;
            Term *place = out;
            while (place > begin && place[-1].key > term.key) {
                place--;
            }
            if (place == begin || place[-1].key != term.key) {
                out++;
                for (; place < out; place++) {
                    std::swap(term, *place);
                }
                continue;
            }
            place[-1].weight += term.weight;
            if (place[-1].weight == Value(0)) {
                out--;
                for (; place <= out; place++) {
                    place[-1] = *place;
                }
            }
        }
        return out;
    }

    // Walks all the BDDs down together. A state is what is left of the sum, but for the terms
    // whose first variable is still to come: those are the same in every state, and wait.
    void expand(const std::vector<Summand> &summands) {
        std::vector<Term> waiting(summands.size());
        Term *arriving = waiting.data();
        Term *last = arriving;
        for (const Summand &summand : summands) {
            if (summand.weight != Value(0)) {
                last = add_term(last, offset, summand.bit, summand.weight);
            }
        }
        last = combine_like_terms(arriving, last);
        States both[2];
        States *states = both;
        States *next = both + 1;
        states->count = 1;
        layers.reserve(bdd.variables);
        arcs.reserve(512);
        for (; arriving < last || states->top_level != ~0u; std::swap(states, next)) {
            uint32_t level = std::min(arriving < last ? arriving->level() : ~0u, states->top_level);
            const Term *arrived = arriving;
            while (arriving < last && arriving->level() == level) {
                arriving++;
            }
            split(level, *states, arrived, arriving, *next);
        }
    }

    void split(uint32_t level, States &states, const Term *arrived, const Term *arrived_end, States &next) {
        size_t most_terms = 2 * (states.starts[states.count] + states.count * size_t(arrived_end - arrived));
        budget.borrow<Term>(most_terms);
        budget.spend<Arc>(4 * states.count);
        if (next.terms.size() <= most_terms) {
            next.terms.resize(most_terms + 1);
        }
        if (next.starts.size() <= 2 * states.count) {
            next.starts.resize(2 * states.count + 1);
        }
        next.count = 0;
        next.top_level = ~0u;
        interner.reset(2 * states.count);
        const uint32_t first_below = size() + states.count;
        INVARIANT(layers.empty() || layers.back().level < level);
        layers.push_back({level, size(), first_below});
        for (uint32_t arc = 0; arc < 2 * states.count; arc++) {
            Term *begin = next.begin(next.count);
            Term *end = begin;
            Value constant = 0;
            auto cofactor = [&](const Term *term) {
                const Bdd::Node &node = bdd.node(uint32_t(term->key));
                end = add_term(end, constant, arc & 1 ? node.high : node.low, term->weight);
            };
            const Term *term = states.begin(arc / 2);
            const Term *state_end = states.begin(arc / 2 + 1);
            for (const Term *fresh = arrived; fresh < arrived_end; fresh++) {
                cofactor(fresh);
            }
            for (; term < state_end && term->level() == level; term++) {
                cofactor(term);
            }
            while (term < state_end) {
                *end++ = *term++;
            }
            INVARIANT(end <= next.terms.data() + most_terms);
            end = combine_like_terms(begin, end);
            arcs.push_back({first_below + intern(next, begin, end), constant});
            if (arc % 1024 == 1023) {
                bdd.tick(4096);
            }
        }
    }

    // Finds or keeps the state that has just been written after the others.
    uint32_t intern(States &states, const Term *begin, const Term *end) {
        uint64_t hash = 0;
        for (const Term *term = begin; term < end; term++) {
            hash += mix(term->key, hash_of(term->weight));
        }
        uint32_t state = interner.find(hash, states.count, [&](uint32_t other) {
            return std::equal(begin, end, states.begin(other), states.begin(other + 1));
        });
        if (state == states.count) {
            states.count++;
            states.starts[states.count] = size_t(end - states.terms.data());
            if (begin < end) {
                states.top_level = std::min(states.top_level, begin->level());
            }
        }
        return state;
    }

    // Finds or adds the node with these arcs, less what they share; returns an arc to it.
    Arc intern(std::vector<Arc> &known, const Arc &low, const Arc &high) {
        Value step = high.weight - low.weight;
        uint32_t fresh = uint32_t(known.size() / 2);
        uint32_t node = interner.find(mix(uint64_t(low.to) << 32 | high.to, hash_of(step)), fresh, [&](uint32_t n) {
            return known[2 * n].to == low.to && known[2 * n + 1].to == high.to && known[2 * n + 1].weight == step;
        });
        if (node == fresh) {
            known.push_back({low.to, 0});
            known.push_back({high.to, step});
        }
        return {node, low.weight};
    }
};

}  // namespace bddeval
