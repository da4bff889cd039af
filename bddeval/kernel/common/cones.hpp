// What a circuit's shape alone tells.
#pragma once

#include <algorithm>
#include <utility>

#include "netlist.hpp"

namespace bddeval {

inline std::vector<uint32_t> depths(const Netlist &circuit) {
    std::vector<uint32_t> of_node(circuit.nodes);
    for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
        of_node[node] = 1 + std::max(of_node[circuit.left(node) / 2], of_node[circuit.right(node) / 2]);
    }
    return of_node;
}

inline uint32_t depth(const Netlist &circuit) {
    const std::vector<uint32_t> of_node = depths(circuit);
    uint32_t deepest = 0;
    for (uint32_t i = 0; i < circuit.outputs; i++) {
        deepest = std::max(deepest, of_node[circuit.output[i] / 2]);
    }
    return deepest;
}

// The order of `_by_cones` in engines/bdd/ordering.py, which says why.
inline std::vector<uint32_t> inputs_by_cones(const Netlist &circuit) {
    const std::vector<uint32_t> of_node = depths(circuit);
    std::vector<uint8_t> is_seen(circuit.nodes);
    std::vector<uint32_t> pending;
    std::vector<uint32_t> found;
    for (uint32_t i = circuit.outputs; i-- > 0;) {
        pending.push_back(circuit.output[i] / 2);
    }
    while (!pending.empty()) {
        const uint32_t node = pending.back();
        pending.pop_back();
        if (node == 0 || std::exchange(is_seen[node], 1)) {
            continue;
        }
        if (node < circuit.first_gate()) {
            found.push_back(node - 1);
            continue;
        }
        const uint32_t a = circuit.left(node) / 2;
        const uint32_t b = circuit.right(node) / 2;
        const bool is_a_deeper = of_node[a] > of_node[b];
        pending.insert(pending.end(), {is_a_deeper ? b : a, is_a_deeper ? a : b});
    }
    return {found.rbegin(), found.rend()};
}

}  // namespace bddeval
