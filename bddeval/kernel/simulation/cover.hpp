// Covers a circuit's gates with cells of two or three inputs, by area flow. A full adder becomes two cells of three.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "common/netlist.hpp"

namespace bddeval {

struct Cell {
    uint32_t node;
    std::array<uint32_t, 3> leaves;  // nodes in falling order, padded with 0
    uint8_t table;                   // bit 4a + 2b + c is the result
};

class Cover {
public:
    std::vector<Cell> cells;  // in topological order
    std::vector<uint32_t> outputs;
    uint32_t nodes;  // the circuit's, and then one for each inverted output

    Cover(const Netlist &circuit, unsigned most_leaves) : nodes(circuit.nodes), most_leaves(most_leaves) {
        std::vector<uint32_t> readers(circuit.nodes);
        std::vector<uint32_t> uses(circuit.nodes);  // by outputs and by the chosen cells
        for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
            readers[circuit.left(node) / 2]++;
            readers[circuit.right(node) / 2]++;
        }
        for (uint32_t i = 0; i < circuit.outputs; i++) {
            readers[circuit.output[i] / 2]++;
            uses[circuit.output[i] / 2]++;
        }
        std::vector<std::vector<Cut>> cuts(circuit.nodes);  // the cheapest first, the node itself last
        std::vector<float> flow(circuit.nodes);
        std::vector<Cut> found;
        for (uint32_t node = 0; node < circuit.nodes; node++) {
            found.clear();
            if (node >= circuit.first_gate()) {
                find_cuts(circuit, node, cuts, flow, found);
                flow[node] = found[0].cost / std::max(readers[node], 1u);
            }
            found.push_back({{node, 0, 0}, FIRST_LEAF, 0});
            cuts[node] = found;
        }
        for (uint32_t node = circuit.nodes; node-- > circuit.first_gate();) {
            for (uint32_t leaf : cuts[node][0].leaves) {
                uses[leaf] += uses[node] > 0;
            }
        }
        for (int pass = 0; most_leaves > 2 && pass < 2; pass++) {
            for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
                if (uses[node]) {
                    choose_again(cuts, node, circuit.first_gate(), uses);
                }
            }
        }
        for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
            if (uses[node]) {
                cells.push_back({node, cuts[node][0].leaves, cuts[node][0].table});
            }
        }
        for (uint32_t i = 0; i < circuit.outputs; i++) {
            Literal output = circuit.output[i];
            outputs.push_back(output & 1 ? nodes++ : output / 2);
            if (output & 1) {
                cells.push_back({nodes - 1, {output / 2, 0, 0}, uint8_t(~FIRST_LEAF)});
            }
        }
    }

private:
    struct Cut {
        std::array<uint32_t, 3> leaves;
        uint8_t table;
        float cost;
    };
    static constexpr size_t CUTS_KEPT = 8;
    static constexpr uint8_t FIRST_LEAF = 0xF0;

    unsigned most_leaves;

    // Area flow only guesses which leaves will be needed anyway. Now that it is known, this takes the cut whose
    // leaves the most other cells share. A leaf that is left with no use goes.
    static void choose_again(std::vector<std::vector<Cut>> &cuts, uint32_t node, uint32_t first_gate,
                             std::vector<uint32_t> &uses) {
        std::vector<Cut> &own = cuts[node];
        const std::array<uint32_t, 3> old_leaves = own[0].leaves;
        auto burden = [&](const Cut &cut) {
            float sum = 0;
            for (uint32_t leaf : cut.leaves) {
                const bool is_old = std::find(old_leaves.begin(), old_leaves.end(), leaf) != old_leaves.end();
                const float sharers = float(uses[leaf] + !is_old);
                sum += leaf < first_gate ? 0 : uses[leaf] ? 1 / (sharers * sharers * sharers) : HUGE_VALF;
            }
            return sum;
        };
        auto is_lighter = [&](const Cut &a, const Cut &b) { return burden(a) < burden(b); };
        std::iter_swap(own.begin(), std::min_element(own.begin(), own.end() - 1, is_lighter));
        for (uint32_t leaf : own[0].leaves) {
            uses[leaf]++;
        }
        for (std::vector<uint32_t> dropped(old_leaves.begin(), old_leaves.end()); !dropped.empty();) {
            const uint32_t leaf = dropped.back();
            dropped.pop_back();
            if (--uses[leaf] == 0 && leaf >= first_gate) {
                dropped.insert(dropped.end(), cuts[leaf][0].leaves.begin(), cuts[leaf][0].leaves.end());
            }
        }
    }

    static uint8_t table_over(const Cut &cut, const std::array<uint32_t, 3> &leaves) {
        constexpr uint8_t COLUMNS[] = {FIRST_LEAF, 0xCC, 0xAA};
        uint8_t column[3] = {};
        uint8_t table = 0;
        for (int i = 0; i < 3; i++) {
            for (int j = 0; j < 3; j++) {
                if (cut.leaves[i] && cut.leaves[i] == leaves[j]) {
                    column[i] = COLUMNS[j];
                }
            }
        }
        // The sum of the cut's true rows, each a product of its leaves' columns in the new table.
        for (int row = 0; row < 8; row++) {
            if (cut.table >> row & 1) {
                table |= (row & 4 ? column[0] : ~column[0]) & (row & 2 ? column[1] : ~column[1]) &
                         (row & 1 ? column[2] : ~column[2]);
            }
        }
        return table;
    }

    bool join(const Cut &a, const Cut &b, std::array<uint32_t, 3> &leaves) const {
        std::array<uint32_t, 7> all{};
        std::set_union(a.leaves.begin(), a.leaves.end(), b.leaves.begin(), b.leaves.end(), all.begin(),
                       std::greater<>());
        std::copy_n(all.begin(), 3, leaves.begin());
        return all[most_leaves] == 0;
    }

    void find_cuts(const Netlist &circuit, uint32_t node, const std::vector<std::vector<Cut>> &cuts,
                   const std::vector<float> &flow, std::vector<Cut> &found) const {
        Literal left = circuit.left(node);
        Literal right = circuit.right(node);
        for (const Cut &a : cuts[left / 2]) {
            for (const Cut &b : cuts[right / 2]) {
                Cut cut;
                auto same = [&](const Cut &other) { return other.leaves == cut.leaves; };
                if (!join(a, b, cut.leaves) || std::any_of(found.begin(), found.end(), same)) {
                    continue;
                }
                uint8_t x = table_over(a, cut.leaves) ^ -(left & 1);
                uint8_t y = table_over(b, cut.leaves) ^ -(right & 1);
                cut.table = circuit.is_xor(node) ? x ^ y : x & y;
                // Area flow: one cell, and for each leaf the share of its cone that this reader pays for.
                cut.cost = 1 + flow[cut.leaves[0]] + flow[cut.leaves[1]] + flow[cut.leaves[2]];
                auto dearer = [&](const Cut &other) { return other.cost > cut.cost; };
                found.insert(std::find_if(found.begin(), found.end(), dearer), cut);
            }
        }
        if (found.size() > CUTS_KEPT) {
            found.resize(CUTS_KEPT);
        }
    }
};

}  // namespace bddeval
