// The order in which a circuit's inputs should count, and the gates that a step then runs.
//
// A gate runs only when an input behind it has changed, and each bit of a counter changes half as often as the one
// below it. So the inputs that disturb the fewest gates count fastest.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "common/netlist.hpp"
#include "lanes.hpp"

namespace bddeval {

constexpr uint32_t MOST_SIMULATED_INPUTS = 48;

template <class Visit>
void for_each_input(InputSet set, Visit visit) {
    for (; set; set &= set - 1) {
        visit(uint32_t(__builtin_ctzll(set)));
    }
}

inline uint32_t size_of(InputSet set) { return uint32_t(__builtin_popcountll(set)); }

// The inputs that may come next, if a vector must hold one operand alone, and the rest of a block the other.
// That other one also counts the first steps, since each change of the vector's operand costs a division in each lane.
inline InputSet keeping_apart(InputSet operand, const std::vector<uint32_t> &order, InputSet left) {
    if (!operand || order.empty()) {
        return left;
    }
    const InputSet counting = left & (operand >> order[0] & 1 ? operand : ~operand);
    constexpr size_t FIRST_STEP_INPUTS = 3;
    const bool is_bound = order.size() < PART_INPUTS + FIRST_STEP_INPUTS || size_of(left & ~counting) <= VECTOR_INPUTS;
    return is_bound && counting ? counting : left;
}

// Of the circuit's first `inputs` inputs, the `free` ones are ordered. Any later inputs are taken to depend on all.
// Unless `operand` is empty, its inputs are kept apart from the others.
inline std::vector<uint32_t> fastest_first(const Netlist &circuit, uint32_t inputs, InputSet free, InputSet operand) {
    struct Group {
        InputSet support;
        uint32_t gates;
    };
    std::vector<Group> groups{{0, 0}};
    std::vector<uint32_t> group_of(circuit.nodes);
    for (uint32_t input = 0; input < circuit.inputs; input++) {
        group_of[input + 1] = uint32_t(groups.size());
        groups.push_back({input < inputs ? free & 1ull << input : free, 0});
    }
    for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
        const uint32_t left = group_of[circuit.left(node) / 2];
        const uint32_t right = group_of[circuit.right(node) / 2];
        const InputSet support = groups[left].support | groups[right].support;
        if (support == groups[left].support || support == groups[right].support) {
            group_of[node] = support == groups[left].support ? left : right;
        } else {
            group_of[node] = uint32_t(groups.size());
            groups.push_back({support, 0});
        }
        groups[group_of[node]].gates++;
    }

    std::array<uint32_t, MOST_SIMULATED_INPUTS> disturbed{};  // gates that no faster input disturbs
    for (const Group &group : groups) {
        for_each_input(group.support, [&](uint32_t input) { disturbed[input] += group.gates; });
    }
    std::vector<uint32_t> order;
    while (free) {
        const InputSet allowed = keeping_apart(operand, order, free);
        uint32_t best = uint32_t(__builtin_ctzll(allowed));
        // A tie goes to the higher bit, whose carries have less far to run.
        for_each_input(allowed, [&](uint32_t input) { best = disturbed[input] <= disturbed[best] ? input : best; });
        order.push_back(best);
        free ^= 1ull << best;
        auto is_left = [&](const Group &group) { return !(group.support >> best & 1); };
        const auto taken = std::partition(groups.begin(), groups.end(), is_left);
        for (auto group = taken; group != groups.end(); ++group) {
            for_each_input(group->support, [&](uint32_t input) { disturbed[input] -= group->gates; });
        }
        groups.erase(taken, groups.end());
    }
    return order;
}

// For each node, the share of the steps at which it changes.
inline std::vector<float> activities(const Netlist &circuit, uint32_t inputs, const std::vector<uint32_t> &order) {
    std::vector<float> activity(circuit.nodes);
    for (size_t bit = 0; bit + VECTOR_INPUTS < order.size(); bit++) {
        activity[order[bit] + 1] = std::ldexp(1.0f, -int(bit));
    }
    std::fill(activity.begin() + inputs + 1, activity.begin() + circuit.first_gate(), 1.0f);
    for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
        activity[node] = std::max(activity[circuit.left(node) / 2], activity[circuit.right(node) / 2]);
    }
    return activity;
}

}  // namespace bddeval
