// Reduced ordered BDDs with complement edges.
//
// There is no garbage collector. Nodes are a stack: keep() marks the golden circuit's, and
// rollback() pops everything that a candidate added, in time proportional to what it added.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <new>
#include <utility>

#include "common/netlist.hpp"

namespace bddeval {

using Edge = uint32_t;  // twice the node, plus 1 if complemented
constexpr Edge FALSE_EDGE = 0;
constexpr Edge TRUE_EDGE = 1;

struct NodeLimit : std::runtime_error {
    NodeLimit() : std::runtime_error("node limit") {}
};

class Bdd {
public:
    struct Node {
        uint32_t level;
        Edge low;  // never complemented
        Edge high;
        uint32_t next;  // in its bucket, newest first
    };

    const uint32_t variables;
    uint32_t max_nodes = MOST_NODES;
    std::function<void()> poll = [] {};  // called about every millisecond; may throw to stop
    static constexpr uint32_t MOST_NODES = (1u << 31) - 2;

    explicit Bdd(uint32_t variables) : variables(variables) {
        resize(SMALLEST_TABLE);
        nodes[0] = {variables, 0, 0, 0};
    }
    ~Bdd() {
        std::free(nodes);
        std::free(buckets);
        std::free(cache);
        std::free(choices);
    }
    Bdd(const Bdd &) = delete;

    uint32_t size() const { return used; }
    const Node &node(uint32_t index) const { return nodes[index]; }
    uint32_t level(Edge f) const { return nodes[f >> 1].level; }
    Edge low(Edge f) const { return nodes[f >> 1].low ^ (f & 1); }
    Edge high(Edge f) const { return nodes[f >> 1].high ^ (f & 1); }
    bool is_variable(Edge f) const { return nodes[f >> 1].low == FALSE_EDGE && nodes[f >> 1].high == TRUE_EDGE; }

    Edge variable(uint32_t level) {
        return level < kept_variables.size() ? kept_variables[level] : make(level, FALSE_EDGE, TRUE_EDGE);
    }

    void tick(uint32_t work = 1) {
        until_poll -= work;
        if (until_poll <= 0) {
            until_poll = POLL_INTERVAL;
            poll();
        }
    }

    Edge conjoin(Edge f, Edge g) {
        if (f > g) {
            std::swap(f, g);
        }
        if (f == FALSE_EDGE || (f ^ g) == 1) {
            return FALSE_EDGE;
        }
        if (f == TRUE_EDGE || f == g) {
            return g;
        }
        return expand<&Bdd::conjoin>(f, g);
    }

    Edge differ(Edge f, Edge g) {
        Edge flip = (f ^ g) & 1;
        f &= ~1u;
        g &= ~1u;
        if (f < g) {
            std::swap(f, g);  // the opposite of conjoin's order, so that one cache serves both
        }
        if (f == g) {
            return flip;
        }
        if (g == FALSE_EDGE) {
            return f ^ flip;
        }
        return expand<&Bdd::differ>(f, g) ^ flip;
    }

    // If f then g, else h.
    Edge choose(Edge f, Edge g, Edge h) {
        if (f & 1) {
            f ^= 1;
            std::swap(g, h);
        }
        if (f == FALSE_EDGE || g == h) {
            return h;
        }
        g = (g ^ f) <= 1 ? g ^ f ^ 1 : g;
        h = (h ^ f) <= 1 ? h ^ f : h;
        if (g <= TRUE_EDGE) {
            return conjoin(f ^ 1, h ^ g) ^ g;
        }
        if (h <= TRUE_EDGE) {
            return conjoin(f, g ^ h) ^ h;
        }
        if ((g ^ h) == 1) {
            return differ(f, h);
        }
        return expand_choice(f, g ^ (h & 1), h & ~1u) ^ (h & 1);
    }

    // Builds the outputs of a circuit whose input i is the variable at levels[i].
    void load(const Netlist &circuit, const std::vector<uint32_t> &levels, std::vector<Edge> &result) {
        if (levels.size() != circuit.inputs) {
            throw std::invalid_argument("one level an input is needed");
        }
        signals.assign(circuit.nodes, FALSE_EDGE);
        for (uint32_t i = 0; i < circuit.inputs; i++) {
            if (levels[i] >= variables) {
                throw std::invalid_argument("no such level");
            }
            signals[i + 1] = variable(levels[i]);
        }
        auto edge = [&](Literal literal) { return signals[literal >> 1] ^ (literal & 1); };
        for (uint32_t gate = circuit.first_gate(); gate < circuit.nodes; gate++) {
            Edge f = edge(circuit.left(gate));
            Edge g = edge(circuit.right(gate));
            signals[gate] = circuit.is_xor(gate) ? differ(f, g) : conjoin(f, g);
        }
        result.clear();
        for (uint32_t i = 0; i < circuit.outputs; i++) {
            result.push_back(edge(circuit.output[i]));
        }
    }

    void keep() {
        while (kept_variables.size() < variables) {
            kept_variables.push_back(variable(uint32_t(kept_variables.size())));
        }
        kept = used;
    }

    void rollback() {
        uint32_t fitting = std::max(RETAINED_TABLE, 4 * kept);
        epoch++;
        if (!linked || capacity / 2 > fitting || epoch == 0) {
            used = kept;
            epoch = 1;
            while (capacity > fitting) {
                capacity /= 2;
            }
            return resize(capacity);
        }
        while (used > kept) {
            const Node &last = nodes[--used];
            INVARIANT(bucket(last.level, last.low, last.high) == used);  // the newest node heads its bucket
            bucket(last.level, last.low, last.high) = last.next;
        }
    }

private:
    struct Memo {
        Edge f;
        Edge g;
        Edge result;
        uint32_t epoch;  // entries from before the last rollback name popped nodes
    };
    struct ChoiceMemo {
        Memo memo;
        Edge h;
    };
    static constexpr uint32_t SMALLEST_TABLE = 1 << 10;
    static constexpr uint32_t RETAINED_TABLE = 1 << 14;
    static constexpr uint32_t LARGEST_CACHE = 1 << 23;
    static constexpr int64_t POLL_INTERVAL = 1 << 15;

    Node *nodes = nullptr;
    uint32_t *buckets = nullptr;
    Memo *cache = nullptr;
    ChoiceMemo *choices = nullptr;  // a quarter as many, from the first choice on
    uint32_t used = 1;
    uint32_t kept = 1;
    uint32_t capacity = 0;
    uint32_t cache_mask = 0;
    uint32_t epoch = 1;
    int64_t until_poll = POLL_INTERVAL;
    bool linked = false;  // false after a resize that was cut short
    std::vector<Edge> signals;
    std::vector<Edge> kept_variables;  // by level

    template <Edge (Bdd::*apply)(Edge, Edge)>
    Edge expand(Edge f, Edge g) {
        uint64_t hash = mix(f, g);
        const Memo &memo = cache[hash & cache_mask];
        if (memo.f == f && memo.g == g && memo.epoch == epoch) {
            INVARIANT(memo.result / 2 < used);
            return memo.result;
        }
        tick();
        uint32_t top = std::min(level(f), level(g));
        bool splits_f = level(f) == top;
        bool splits_g = level(g) == top;
        Edge f1 = splits_f ? high(f) : f;
        Edge g1 = splits_g ? high(g) : g;
        Edge zero = (this->*apply)(splits_f ? low(f) : f, splits_g ? low(g) : g);
        Edge result = make(top, zero, (this->*apply)(f1, g1));
        cache[hash & cache_mask] = {f, g, result, epoch};
        return result;
    }

    ChoiceMemo &choice_at(uint64_t hash) {
        if (!choices) {
            renew(choices, cache_mask / 4 + 1);
        }
        return choices[hash & cache_mask / 4];
    }

    Edge expand_choice(Edge f, Edge g, Edge h) {
        const uint64_t hash = mix(uint64_t(h) << 32 | f, g);
        const ChoiceMemo &known = choice_at(hash);
        if (known.memo.f == f && known.memo.g == g && known.h == h && known.memo.epoch == epoch) {
            return known.memo.result;
        }
        tick();
        const uint32_t top = std::min({level(f), level(g), level(h)});
        auto at_zero = [&](Edge edge) { return level(edge) == top ? low(edge) : edge; };
        auto at_one = [&](Edge edge) { return level(edge) == top ? high(edge) : edge; };
        const Edge zero = choose(at_zero(f), at_zero(g), at_zero(h));
        const Edge result = make(top, zero, choose(at_one(f), at_one(g), at_one(h)));
        choice_at(hash) = {{f, g, result, epoch}, h};
        return result;
    }

    uint32_t &bucket(uint32_t level, Edge low, Edge high) {
        return buckets[mix(uint64_t(level) << 32 | low, high) & (capacity - 1)];
    }

    Edge make(uint32_t level, Edge low, Edge high) {
        INVARIANT(level < this->level(low) && level < this->level(high));  // ordered
        if (low == high) {
            return low;
        }
        Edge flip = low & 1;
        low ^= flip;
        high ^= flip;
        for (uint32_t i = bucket(level, low, high); i; i = nodes[i].next) {
            if (nodes[i].low == low && nodes[i].high == high && nodes[i].level == level) {
                return 2 * i + flip;
            }
        }
        if (used > max_nodes) {
            throw NodeLimit();
        }
        if (used == capacity) {
            resize(2 * capacity);
        }
        uint32_t &head = bucket(level, low, high);
        nodes[used] = {level, low, high, head};
        head = used;
        used++;
        return 2 * head + flip;
    }

    template <class T>
    static void renew(T *&table, size_t count) {
        std::free(table);
        table = static_cast<T *>(std::calloc(count, sizeof(T)));
        if (!table) {
            throw std::bad_alloc();
        }
    }

    void resize(uint32_t new_capacity) {
        INVARIANT(used <= new_capacity && (new_capacity & (new_capacity - 1)) == 0);
        linked = false;
        std::free(std::exchange(choices, nullptr));
        auto *moved = static_cast<Node *>(std::realloc(nodes, size_t(new_capacity) * sizeof(Node)));
        if (!moved) {
            throw std::bad_alloc();
        }
        nodes = moved;
        capacity = new_capacity;
        cache_mask = std::min(capacity, LARGEST_CACHE) - 1;
        renew(buckets, capacity);
        renew(cache, cache_mask + 1);
        for (uint32_t i = 1; i < used; i++) {
            uint32_t &head = bucket(nodes[i].level, nodes[i].low, nodes[i].high);
            nodes[i].next = head;
            head = i;
            tick();
        }
        linked = true;
    }
};

}  // namespace bddeval
