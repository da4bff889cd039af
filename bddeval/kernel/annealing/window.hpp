// The surroundings of one node: what it should compute, and the signals from which it could.
#pragma once

#include "common/random.hpp"
#include "meter.hpp"

namespace bddeval::annealing {

class Window {
public:
    static constexpr uint32_t MOST_DIVISORS = 96;
    static constexpr uint32_t ABSENT = ~0u;

    Id target = 0;
    Block present;              // the target's value
    Block wanted;               // what it should be
    Block care;                 // where that matters
    double lane_price = 0;      // of one such lane that gets the other value
    std::vector<Id> divisors;   // none depends on the target
    std::vector<Block> values;  // theirs

    Window(const Network &network, Random &random)
        : network(network), random(random), slots(network.nodes.size()), tables(network.nodes.size()) {}

    uint32_t index_of(Id id) const { return slots[id].stamp == stamp ? slots[id].index : ABSENT; }

    // The lanes are all values of a few signals that feed the node, so a change that keeps to `care` is exact.
    // With `frees_masked`, the node is free where none of its readers would notice.
    void open_exact(Id node, bool frees_masked) {
        begin(node);
        const Node &own = network.nodes[node];
        leaves.clear();
        inner.assign(1, node);
        see(node);
        add_leaves(own);
        frees_masked = frees_masked && !network.is_port(node) && own.fanout_count <= MOST_READERS;
        for (uint32_t i = 0; frees_masked && i < own.fanout_count; i++) {
            const Node &reader = network.nodes[network.fanout(own, i)];
            frees_masked = leaves.size() + unseen_fanins(reader) <= Block::VARIABLES;
            if (frees_masked) {
                add_leaves(reader);
            }
        }
        widen_cut();
        tabulate();
        add_siblings(NEARBY, [&](Id id) { return evaluate(network.nodes[id]); });
        wanted = present = tables[node];
        care = Block::filled(!frees_masked);
        for (uint32_t i = 0; frees_masked && i < own.fanout_count; i++) {
            const Node &reader = network.nodes[network.fanout(own, i)];
            const Block before = evaluate(reader);
            tables[node] = ~present;
            care = care | (before ^ evaluate(reader));
            tables[node] = present;
        }
        lane_price = HUGE_VAL;
    }

    // The lanes are a block of the sample, on which the meter has just inverted the node. The caller says what matters.
    void open_sampled(Id node, const Meter &meter, size_t block) {
        begin(node);
        auto add = [&](Id id) {
            if (id >= 2 && index_of(id) == ABSENT && !network.is_port(id) && !meter.is_downstream(id)) {
                add_divisor(id, meter.value(id, block));
            }
        };
        auto add_fanins = [&](const Node &reader) { std::for_each_n(reader.fanins.begin(), reader.pins, add); };
        add_fanins(network.nodes[node]);
        for (size_t i = 0; i < divisors.size() && divisors.size() < NEARBY / 2; i++) {
            add_fanins(network.nodes[divisors[i]]);
        }
        for (size_t i = 0; i < divisors.size() && divisors.size() < NEARBY; i++) {
            const Node &divisor = network.nodes[divisors[i]];
            for (uint32_t tries = 0; tries < std::min(divisor.fanout_count, MOST_READERS); tries++) {
                add(network.fanout(divisor, random.below(divisor.fanout_count)));
            }
        }
        const uint32_t inputs = network.first_port - 2;
        for (size_t tries = divisors.size(); tries < MOST_DIVISORS; tries++) {
            const uint32_t pick = random.below(inputs + uint32_t(network.order.size()));
            add(pick < inputs ? 2 + pick : network.order[pick - inputs]);
        }
        present = meter.value(node, block);
    }

private:
    static constexpr uint32_t NEARBY = 40;
    static constexpr uint32_t MOST_READERS = 4;
    static constexpr uint32_t MOST_INNER = 20;
    static constexpr uint32_t MOST_SIBLINGS = 12;  // looked at, of one signal

    struct Slot {
        uint32_t stamp = 0;
        uint32_t index = ABSENT;
    };

    const Network &network;
    Random &random;
    std::vector<Slot> slots;    // by node
    std::vector<Block> tables;  // by node
    uint32_t stamp = 0;
    std::vector<Id> leaves;
    std::vector<Id> inner;

    void begin(Id node) {
        target = node;
        stamp++;
        divisors.clear();
        values.clear();
    }

    bool is_seen(Id id) const { return id < 2 || slots[id].stamp == stamp; }
    void see(Id id) { slots[id] = {stamp, ABSENT}; }

    void add_divisor(Id id, const Block &value) {
        slots[id] = {stamp, uint32_t(divisors.size())};
        divisors.push_back(id);
        values.push_back(value);
    }

    uint32_t unseen_fanins(const Node &node) const {
        return uint32_t(
            std::count_if(&node.fanins[0], &node.fanins[0] + node.pins, [&](Id id) { return !is_seen(id); }));
    }

    void add_leaves(const Node &node) {
        for (uint32_t pin = 0; pin < node.pins; pin++) {
            if (!is_seen(node.fanins[pin])) {
                see(node.fanins[pin]);
                leaves.push_back(node.fanins[pin]);
            }
        }
    }

    // Opens the leaf that adds the fewest others, so that paths which meet again lie inside.
    void widen_cut() {
        while (inner.size() < MOST_INNER) {
            size_t best = leaves.size();
            uint32_t least = ~0u;
            for (size_t i = 0; i < leaves.size(); i++) {
                const uint32_t added = unseen_fanins(network.nodes[leaves[i]]);
                if (leaves[i] >= network.first_cell && leaves.size() - 1 + added <= Block::VARIABLES) {
                    if (const uint32_t score = 16 * added + random.below(24); score < least) {
                        least = score;
                        best = i;
                    }
                }
            }
            if (best == leaves.size()) {
                return;
            }
            inner.push_back(leaves[best]);
            leaves.erase(leaves.begin() + best);
            add_leaves(network.nodes[inner.back()]);
        }
    }

    Block evaluate(const Node &node) const {
        return network.cell_of(node).evaluate<Block>([&](uint32_t pin) { return tables[node.fanins[pin]]; });
    }

    bool reads_only_divisors(const Node &node) const {
        auto is_usable = [&](Id id) { return id < 2 || index_of(id) != ABSENT; };
        return std::all_of(&node.fanins[0], &node.fanins[0] + node.pins, is_usable);
    }

    // A leaf on a higher level than the target might depend on it, and so is no divisor.
    void tabulate() {
        tables[1] = Block::filled(true);
        for (size_t i = 0; i < leaves.size(); i++) {
            tables[leaves[i]] = Block::variable(i);
            if (network.nodes[leaves[i]].level <= network.nodes[target].level) {
                add_divisor(leaves[i], tables[leaves[i]]);
            }
        }
        std::sort(inner.begin(), inner.end(),
                  [&](Id a, Id b) { return network.nodes[a].rank < network.nodes[b].rank; });
        for (Id id : inner) {
            tables[id] = evaluate(network.nodes[id]);
            if (id != target && reads_only_divisors(network.nodes[id])) {
                add_divisor(id, tables[id]);
            }
        }
    }

    template <class Value>
    void add_siblings(size_t most, Value value_of) {
        for (size_t i = 0; i < divisors.size() && divisors.size() < most; i++) {
            const Node &divisor = network.nodes[divisors[i]];
            const uint32_t count = divisor.fanout_count;
            const uint32_t first = count > MOST_SIBLINGS ? random.below(count - MOST_SIBLINGS + 1) : 0;
            for (uint32_t k = first; k < std::min(count, first + MOST_SIBLINGS); k++) {
                const Id id = network.fanout(divisor, k);
                if (!is_seen(id) && !network.is_port(id) && reads_only_divisors(network.nodes[id])) {
                    add_divisor(id, tables[id] = value_of(id));
                }
            }
        }
    }
};

}  // namespace bddeval::annealing
