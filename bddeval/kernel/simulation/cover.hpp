// Covers a circuit's gates with cells of two or three inputs, by area flow. A full adder becomes two cells of three.
#pragma once

#include <algorithm>
#include <array>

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
        std::vector<uint8_t> needed(circuit.nodes);
        for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
            readers[circuit.left(node) / 2]++;
            readers[circuit.right(node) / 2]++;
        }
        for (uint32_t i = 0; i < circuit.outputs; i++) {
            readers[circuit.output[i] / 2]++;
            needed[circuit.output[i] / 2] = 1;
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
            if (!needed[node]) {
                continue;
            }
            cells.push_back({node, cuts[node][0].leaves, cuts[node][0].table});
            for (uint32_t leaf : cuts[node][0].leaves) {
                needed[leaf] = 1;
            }
        }
        std::reverse(cells.begin(), cells.end());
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
    static constexpr size_t CUTS_KEPT = 5;
    static constexpr uint8_t FIRST_LEAF = 0xF0;

    unsigned most_leaves;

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
