// BDDs whose variables can change places (Rudell, "Dynamic variable ordering", ICCAD 1993).
//
// Unlike bdd/bdd.hpp, it counts references and keeps a table for each variable, which a swap needs.
#pragma once

#include <algorithm>
#include <functional>

#include "bdd/bdd.hpp"

namespace bddeval {

struct Crowded {};  // an operation would pass the ceiling

class Diagram {
public:
    struct Node {
        uint32_t variable;
        Edge low;  // never complemented
        Edge high;
        uint32_t next;  // in its bucket, or among the free nodes
        uint32_t references;
    };

    const uint32_t variables;
    std::vector<uint32_t> level_of;  // by variable; the constant's comes last
    std::vector<uint32_t> variable_at;
    uint64_t work = 0;  // nodes visited
    size_t ceiling = SIZE_MAX;
    std::function<void()> poll = [] {};  // may throw, and the diagram is then of no more use

    explicit Diagram(const std::vector<uint32_t> &levels)
        : variables(uint32_t(levels.size())), level_of(levels), variable_at(variables, variables), tables(variables) {
        for (uint32_t variable = 0; variable < variables; variable++) {
            if (levels[variable] >= variables || variable_at[levels[variable]] != variables) {
                throw std::invalid_argument("the levels are no order");
            }
            variable_at[levels[variable]] = variable;
        }
        level_of.push_back(variables);
        nodes.push_back({variables, 0, 0, 0, 0});
    }

    size_t size() const { return used; }
    size_t size_of(uint32_t variable) const { return tables[variable].count; }
    size_t slots() const { return nodes.size(); }
    const Node &node(uint32_t index) const { return nodes[index]; }
    Edge variable(uint32_t variable) { return make(variable, FALSE_EDGE, TRUE_EDGE); }
    void hold(Edge f) { nodes[f >> 1].references++; }
    void release(Edge f) { nodes[f >> 1].references--; }

    Edge conjoin(Edge f, Edge g) {
        if (f > g) {
            std::swap(f, g);
        }
        if (f == FALSE_EDGE || (f ^ g) == 1) {
            return FALSE_EDGE;
        }
        return f == TRUE_EDGE || f == g ? g : expand<&Diagram::conjoin>(f, g);
    }

    Edge differ(Edge f, Edge g) {
        Edge larger = std::max(f, g) & ~1u;  // first, so that one cache serves both operations
        Edge smaller = std::min(f, g) & ~1u;
        Edge result =
            smaller == FALSE_EDGE || smaller == larger ? larger ^ smaller : expand<&Diagram::differ>(larger, smaller);
        return result ^ ((f ^ g) & 1);
    }

    // Frees every node that nothing holds. Parents go first, so one pass is enough.
    void collect() {
        for (uint32_t variable : variable_at) {
            for (uint32_t index : take_out(variable, [](const Node &node) { return node.references == 0; })) {
                recycle(index);
            }
        }
    }

    // Must follow a collection or a swap, since entries may name freed nodes.
    void renew_cache() {
        size_t entries = SMALLEST_CACHE;
        while (entries < std::min(ceiling, LARGEST_CACHE)) {
            entries *= 2;
        }
        cache.assign(entries, {});
    }

    // Exchanges the variables at a level and the next. Every edge keeps its function. No node may be garbage.
    void swap(uint32_t level, bool may_interact) {
        const uint32_t x = variable_at[level];
        const uint32_t y = variable_at[level + 1];
        std::swap(variable_at[level], variable_at[level + 1]);
        std::swap(level_of[x], level_of[y]);
        tick();
        if (!may_interact) {
            return;
        }
        auto reads_y = [&](const Node &n) {
            return nodes[n.low >> 1].variable == y || nodes[n.high >> 1].variable == y;
        };
        for (uint32_t index : take_out(x, reads_y)) {
            const Node old = nodes[index];
            Edge low = make(x, cofactor(old.low, y, false), cofactor(old.high, y, false));
            hold(low);
            Edge high = make(x, cofactor(old.low, y, true), cofactor(old.high, y, true));
            hold(high);
            INVARIANT((low & 1) == 0 && low != high);
            nodes[index] = {y, low, high, 0, old.references};
            link(index);
            drop(old.low >> 1);
            drop(old.high >> 1);
            work += WORK_A_MOVED_NODE;
        }
    }

private:
    struct Table {
        std::vector<uint32_t> buckets = std::vector<uint32_t>(SMALLEST_TABLE);
        size_t count = 0;
    };
    struct Memo {
        Edge f;
        Edge g;
        Edge result;
    };
    static constexpr size_t SMALLEST_TABLE = 4;
    static constexpr size_t SMALLEST_CACHE = 1 << 12;
    static constexpr size_t LARGEST_CACHE = 1 << 22;
    static constexpr uint64_t POLL_INTERVAL = 1 << 17;
    static constexpr uint64_t WORK_A_STEP = 6;  // of an operation, which misses the processor's caches
    static constexpr uint64_t WORK_A_MOVED_NODE = 8;

    std::vector<Node> nodes;
    std::vector<Table> tables;
    std::vector<Memo> cache = std::vector<Memo>(SMALLEST_CACHE);
    std::vector<uint32_t> taken;
    uint32_t first_free = 0;
    size_t used = 0;
    uint64_t next_poll = 0;

    void tick(uint64_t amount = 1) {
        work += amount;
        if (work >= next_poll) {
            next_poll = work + POLL_INTERVAL;
            poll();
        }
    }

    Edge cofactor(Edge f, uint32_t variable, bool value) const {
        const Node &top = nodes[f >> 1];
        return top.variable == variable ? (value ? top.high : top.low) ^ (f & 1) : f;
    }

    template <Edge (Diagram::*apply)(Edge, Edge)>
    Edge expand(Edge f, Edge g) {
        Memo &memo = cache[mix(f, g) & (cache.size() - 1)];
        if (memo.f == f && memo.g == g) {
            return memo.result;
        }
        tick(WORK_A_STEP);
        if (used > ceiling) {
            throw Crowded();
        }
        uint32_t top = variable_at[std::min(level_of[nodes[f >> 1].variable], level_of[nodes[g >> 1].variable])];
        Edge low = (this->*apply)(cofactor(f, top, false), cofactor(g, top, false));
        Edge high = (this->*apply)(cofactor(f, top, true), cofactor(g, top, true));
        memo = {f, g, make(top, low, high)};
        return memo.result;
    }

    uint32_t &bucket(uint32_t variable, Edge low, Edge high) {
        std::vector<uint32_t> &buckets = tables[variable].buckets;
        return buckets[mix(low, high) & (buckets.size() - 1)];
    }

    Edge make(uint32_t variable, Edge low, Edge high) {
        if (low == high) {
            return low;
        }
        Edge flip = low & 1;
        low ^= flip;
        high ^= flip;
        for (uint32_t index = bucket(variable, low, high); index; index = nodes[index].next) {
            if (nodes[index].low == low && nodes[index].high == high) {
                return 2 * index + flip;
            }
        }
        uint32_t index = first_free;
        if (index) {
            first_free = nodes[index].next;
        } else {
            index = uint32_t(nodes.size());
            nodes.emplace_back();
        }
        nodes[index] = {variable, low, high, 0, 0};
        hold(low);
        hold(high);
        link(index);
        used++;
        return 2 * index + flip;
    }

    void link(uint32_t index) {
        Table &table = tables[nodes[index].variable];
        table.count++;
        if (table.count > table.buckets.size()) {
            rehash(table, 2 * table.buckets.size());
        }
        push(index);
    }

    void push(uint32_t index) {
        Node &node = nodes[index];
        uint32_t &head = bucket(node.variable, node.low, node.high);
        node.next = head;
        head = index;
    }

    void rehash(Table &table, size_t size) {
        std::vector<uint32_t> old(size);
        old.swap(table.buckets);
        for (uint32_t index : old) {
            while (index) {
                uint32_t next = nodes[index].next;
                push(index);
                index = next;
            }
        }
    }

    // Unlinks the variable's nodes that pass the test. The list holds until the next call.
    template <class Test>
    const std::vector<uint32_t> &take_out(uint32_t variable, Test passes) {
        Table &table = tables[variable];
        size_t size = table.buckets.size();
        while (size > SMALLEST_TABLE && size > 4 * table.count) {
            size /= 2;
        }
        if (size < table.buckets.size()) {
            rehash(table, size);
        }
        tick(table.count);
        taken.clear();
        for (uint32_t &head : table.buckets) {
            for (uint32_t *link = &head; *link;) {
                Node &node = nodes[*link];
                if (passes(node)) {
                    taken.push_back(*link);
                    *link = node.next;
                } else {
                    link = &node.next;
                }
            }
        }
        table.count -= taken.size();
        return taken;
    }

    void recycle(uint32_t index) {
        release(nodes[index].low);
        release(nodes[index].high);
        nodes[index].next = first_free;
        first_free = index;
        used--;
    }

    // In a swap, the children of a node that dies are held by the nodes that replace it.
    void drop(uint32_t index) {
        Node &node = nodes[index];
        node.references--;
        if (node.references || index == 0) {
            return;
        }
        uint32_t *link = &bucket(node.variable, node.low, node.high);
        while (*link != index) {
            link = &nodes[*link].next;
        }
        *link = node.next;
        tables[node.variable].count--;
        recycle(index);
    }
};

}  // namespace bddeval
