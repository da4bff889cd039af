// A weighted sum of BDDs as one edge-valued diagram: a layer a variable, a number on each arc.
// The sum's value for an input is the offset plus the numbers along that input's path.
//
// The error of an adder is such a sum. A variable that only adds a constant costs no width here,
// however far its wire reaches, while it doubles the BDD of a subtractor or a comparator.
#pragma once

#include <utility>

#include "budget.hpp"
#include "common/buffer.hpp"
#include "common/wide.hpp"

namespace bddeval {

// Gives equal items of one layer the same number. They are numbered from 0, in the order in which they are new.
class Interner {
public:
    void reset(size_t most_items) {
        if (most_items <= FEW) {
            return slots.resize(0);
        }
        size_t size = 4 * FEW;
        while (size < 2 * most_items) {
            size *= 2;
        }
        slots.assign(size, EMPTY);
    }

    // The number of an earlier item that is `same`, or else `fresh`, which is then remembered.
    template <class Hash, class Same>
    uint32_t find(uint32_t fresh, Hash hash_of, Same same) {
        if (slots.empty()) {
            uint32_t item = 0;
            while (item < fresh && !same(item)) {
                item++;
            }
            return item;
        }
        for (uint64_t hash = hash_of();; hash++) {
            uint32_t &slot = slots[hash & (slots.size() - 1)];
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
    static constexpr size_t FEW = 8;  // comparing with each takes less time than hashing
    static constexpr uint32_t EMPTY = ~0u;
    Buffer<uint32_t> slots;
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
    Buffer<Layer> layers;
    Buffer<Arc, 8192> arcs;  // two a node, for 0 and for 1. Node 0 is the root, and node size() ends every path.

    SumGraph(const std::vector<Summand> &summands, Budget &budget) : bdd(budget.bdd), budget(budget) {
        expand(summands);
    }

    uint32_t size() const { return uint32_t(arcs.size() / 2); }

    // Merges nodes that differ only by a constant, and drops the layers that change nothing.
    void reduce() {
        Buffer<Arc, 4096> replacement;
        Buffer<Arc, 8192> backward;  // its nodes are numbered from the end of the paths
        Buffer<Layer> kept;
        replacement.resize(size() + 1);
        replacement.back() = {0, 0};
        backward.resize(2);
        for (const Layer *layer = layers.end(); layer-- != layers.begin();) {
            bdd.tick(layer->end - layer->begin);
            bool matters = false;
            const Arc *end = arcs.begin() + 2 * layer->end;
            for (Arc *arc = &arcs[2 * layer->begin]; arc < end; arc += 2) {
                for (Arc *a : {arc, arc + 1}) {
                    *a = {replacement[a->to].to, a->weight + replacement[a->to].weight};
                }
                matters |= (arc[0].to != arc[1].to) | (arc[0].weight != arc[1].weight);
            }
            const uint32_t first = uint32_t(backward.size() / 2);
            interner.reset(layer->end - layer->begin);
            for (uint32_t node = layer->begin; node < layer->end; node++) {
                const Arc &low = arcs[2 * node];
                replacement[node] = matters ? intern(backward, first, low, arcs[2 * node + 1]) : low;
            }
            if (matters) {
                kept.push_back({layer->level, first, uint32_t(backward.size() / 2)});
            }
        }
        offset += replacement[0].weight;
        const uint32_t last = uint32_t(backward.size() / 2 - 1);
        arcs.resize(2 * last);
        for (size_t a = 0; a < arcs.size(); a++) {
            const Arc &arc = backward[2 * (last - a / 2) + a % 2];
            arcs[a] = {last - arc.to, arc.weight};
        }
        layers.resize(kept.size());
        for (size_t i = 0; i < kept.size(); i++) {
            layers[kept.size() - 1 - i] = {kept[i].level, last + 1 - kept[i].end, last + 1 - kept[i].begin};
        }
    }

private:
    struct Term {
        uint64_t key;  // level, then node. Lists are sorted downwards, so the terms that split first come last.
        Value weight;
        uint32_t level() const { return uint32_t(key >> 32); }
        bool operator==(const Term &other) const { return key == other.key && weight == other.weight; }
    };
    // Lists of terms, end to end.
    struct States {
        Buffer<Term> terms;
        Buffer<const Term *> starts;
        Term *end;
        uint32_t count;
        uint32_t top_level;

        void reset(size_t most_states, size_t most_terms) {
            terms.reset(most_terms);
            starts.reset(most_states + 1);
            starts[0] = end = terms.begin();
            count = 0;
            top_level = NO_LEVEL;
        }
        const Term *begin(size_t state) const { return starts[state]; }
    };
    static constexpr ptrdiff_t FEW_TERMS = 24;
    static constexpr size_t MANY_SUMMANDS = 256;
    static constexpr uint32_t NO_LEVEL = ~0u;
    static constexpr uint32_t NO_SUMMAND = ~0u;

    Bdd &bdd;
    Budget &budget;
    Interner interner;

    // A list that is being written, with the constant that its terms leave over.
    struct Sum {
        Term *const begin;
        Term *end;
        Value constant;
        const bool is_long;  // then it is sorted at the end, and not term by term

        // Uses not(h) = 1 - h, so that a function and its complement cancel.
        __attribute__((always_inline)) void add(const Bdd &bdd, Edge bit, const Value &weight) {
            const Value moved = kept_if(bit & 1, weight);
            constant += moved;
            if (bit <= TRUE_EDGE) {
                return;
            }
            const Term term{uint64_t(bdd.level(bit)) << 32 | bit >> 1, weight - moved - moved};
            if (is_long) {
                *end++ = term;
            } else {
                insert(term);
            }
        }

        __attribute__((always_inline)) void insert(Term term) {
            Term *place = end;
            while (place > begin && place[-1].key < term.key) {
                place--;
            }
            if (place == begin || place[-1].key != term.key) {
                for (; place < end; place++) {
                    std::swap(term, *place);
                }
                *end++ = term;
                return;
            }
            place[-1].weight += term.weight;
            if (place[-1].weight == Value(0)) {
                for (; place < end; place++) {
                    std::swap(place[-1], *place);
                }
                end--;
            }
        }

        __attribute__((always_inline)) void finish() {
            if (is_long) {
                end = sorted(begin, end);
            }
        }

        static Term *sorted(Term *begin, Term *end) {
            std::stable_sort(begin, end, [](const Term &a, const Term &b) { return a.key > b.key; });
            Sum sum{begin, begin, 0, false};
            for (const Term *term = begin; term < end; term++) {
                sum.insert(*term);
            }
            return sum.end;
        }
    };

    // Walks all the BDDs down together. A state is what is left of the sum, but for the terms
    // whose first variable is still to come: those are the same in every state, and wait.
    void expand(const std::vector<Summand> &summands) {
        Buffer<uint32_t> first_waiting;  // by level, each the head of a linked list
        Buffer<uint32_t> next_waiting;
        first_waiting.assign(bdd.variables + 1, NO_SUMMAND);
        for (uint32_t index = 0; index < summands.size(); index++) {
            const Summand &summand = summands[index];
            offset += kept_if(summand.bit == TRUE_EDGE, summand.weight);
            next_waiting.push_back(std::exchange(first_waiting[bdd.level(summand.bit)], index));
        }
        Buffer<Term> arrivals;
        arrivals.resize(summands.size());
        States both[2];
        States *states = both;
        States *next = both + 1;
        states->reset(1, 0);
        states->count = 1;
        states->starts[1] = states->end;
        for (uint32_t level = 0; level < bdd.variables; level++) {
            Sum arrived{arrivals.begin(), arrivals.begin(), 0, summands.size() > MANY_SUMMANDS};
            Value step = 0;  // the weight of the variable itself
            for (uint32_t index = first_waiting[level]; index != NO_SUMMAND; index = next_waiting[index]) {
                const auto &[bit, weight] = summands[index];
                if (bdd.is_variable(bit)) {
                    offset += kept_if(bit & 1, weight);
                    step += bit & 1 ? -weight : weight;
                } else if (weight != Value(0)) {
                    arrived.add(bdd, bit, weight);
                }
            }
            arrived.finish();
            offset += arrived.constant;
            if (arrived.begin < arrived.end || states->top_level == level) {
                split(add_layer(level, states->count), step, *states, arrived.begin, arrived.end, *next);
                std::swap(states, next);
            } else if (step != Value(0)) {
                Arc *arc = add_layer(level, states->count);
                for (uint32_t below = size(); arc < arcs.end(); below++) {
                    *arc++ = {below, 0};
                    *arc++ = {below, step};
                }
            }
        }
    }

    // Returns its first arc, for the caller to fill.
    Arc *add_layer(uint32_t level, uint32_t nodes) {
        budget.spend<Arc>(4 * nodes);
        layers.push_back({level, size(), size() + nodes});
        return arcs.extend(2 * nodes);
    }

    void split(Arc *arc, const Value &step, States &states, const Term *arrived, const Term *arrived_end,
               States &next) {
        const uint32_t level = layers.back().level;
        const size_t most_terms =
            2 * (size_t(states.end - states.begin(0)) + states.count * size_t(arrived_end - arrived));
        budget.borrow<Term>(most_terms);
        next.reset(2 * states.count, most_terms);
        interner.reset(2 * states.count);
        const uint32_t first_below = size();
        for (uint32_t state = 0; state < states.count; state++) {
            const Term *const begin = states.begin(state);
            const Term *const end = states.begin(state + 1);
            const Term *splitting = end;
            while (splitting > begin && splitting[-1].level() == level) {
                splitting--;
            }
            const bool is_long = (end - splitting) + (arrived_end - arrived) > FEW_TERMS;
            auto follow = [&](Edge Bdd::Node::*child, const Value &weight) __attribute__((always_inline)) {
                Sum sum{next.end, next.end, weight, is_long};
                for (const Term *term = begin; term < splitting; term++) {
                    *sum.end++ = *term;
                }
                for (const Term *term = splitting; term < end; term++) {
                    sum.add(bdd, bdd.node(uint32_t(term->key)).*child, term->weight);
                }
                for (const Term *term = arrived; term < arrived_end; term++) {
                    sum.add(bdd, bdd.node(uint32_t(term->key)).*child, term->weight);
                }
                INVARIANT(sum.end <= next.terms.end());
                sum.finish();
                return Arc{first_below + intern(next, sum.end), sum.constant};
            };
            *arc++ = follow(&Bdd::Node::low, 0);
            *arc++ = follow(&Bdd::Node::high, step);
            if (state % 512 == 511) {
                bdd.tick(4096);
            }
        }
    }

    // Finds or keeps the state that has just been written after the others.
    __attribute__((always_inline)) uint32_t intern(States &states, Term *end) {
        const Term *const begin = states.end;
        auto hash = [&] {
            uint64_t sum = 0;
            for (const Term *term = begin; term < end; term++) {
                sum += mix(term->key, hash_of(term->weight));
            }
            return sum;
        };
        const uint32_t state = interner.find(states.count, hash, [&](uint32_t other) {
            return std::equal<const Term *>(begin, end, states.begin(other), states.begin(other + 1));
        });
        if (state == states.count) {
            states.starts[++states.count] = end;
            states.end = end;
            if (begin < end) {
                states.top_level = std::min(states.top_level, end[-1].level());
            }
        }
        return state;
    }

    // Finds or adds the node with these arcs, less what they share, from node `first` on; returns an arc to it.
    template <class Arcs>
    Arc intern(Arcs &known, uint32_t first, const Arc &low, const Arc &high) {
        const Value step = high.weight - low.weight;
        const uint32_t fresh = uint32_t(known.size() / 2) - first;
        auto hash = [&] { return mix(uint64_t(low.to) << 32 | high.to, hash_of(step)); };
        const uint32_t found = interner.find(fresh, hash, [&](uint32_t other) {
            const Arc *pair = &known[2 * (first + other)];
            return (pair[0].to == low.to) & (pair[1].to == high.to) & (pair[1].weight == step);
        });
        if (found == fresh) {
            known.push_back({low.to, 0});
            known.push_back({high.to, step});
        }
        return {first + found, low.weight};
    }
};

}  // namespace bddeval
