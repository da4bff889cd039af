// Compiles a circuit into three-input operations on blocks of input vectors.
//
// A block holds every combination of the lane inputs. The other inputs count in binary, and the
// operations are sorted by the fastest input they depend on, so a step runs only a tail of them.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>

#include "common/netlist.hpp"

namespace bddeval {

constexpr uint32_t LANE_INPUTS = 11;
constexpr uint32_t LANES = 1 << LANE_INPUTS;
constexpr uint32_t BLOCK_BYTES = LANES / 8;
constexpr uint32_t MOST_SIMULATED_INPUTS = 48;

class Program {
public:
    struct Operation {
        // Byte offsets of slots.
        uint32_t result;
        uint32_t a;
        uint32_t b;
        uint32_t c;
        uint32_t table;  // bit 4a + 2b + c is the result
    };

    std::vector<uint32_t> lane_inputs;
    std::vector<uint32_t> counter_inputs;  // the fastest first
    std::vector<Operation> operations;
    std::vector<size_t> restart;        // the first operation to run when counter bits 0 to i have changed
    std::vector<uint32_t> output_slot;  // slot 0 is false and slot i + 1 is input i
    uint32_t slots;
    const uint32_t inputs;

    // Inputs that are given, at random or from a list, all change at every step, so they have no order.
    Program(const Netlist &circuit, bool are_given) : slots(circuit.first_gate()), inputs(circuit.inputs) {
        if (!are_given && circuit.inputs > MOST_SIMULATED_INPUTS) {
            throw std::invalid_argument("too many inputs to simulate");
        }
        cover(circuit);
        if (!are_given) {
            order_inputs();
        }
        schedule(circuit.first_gate());
    }

private:
    struct Cut {
        std::array<uint32_t, 3> leaves;  // nodes in falling order, padded with 0
        uint8_t table;
        float cost;
    };
    struct Cell {
        uint32_t node;
        Cut cut;
        uint64_t support;
    };
    static constexpr size_t CUTS_KEPT = 5;
    static constexpr uint8_t FIRST_LEAF = 0xF0;

    std::vector<Cell> cells;  // in topological order
    std::vector<uint32_t> output_nodes;
    uint32_t nodes = 0;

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

    static bool join(const Cut &a, const Cut &b, std::array<uint32_t, 3> &leaves) {
        std::array<uint32_t, 7> all{};
        std::set_union(a.leaves.begin(), a.leaves.end(), b.leaves.begin(), b.leaves.end(), all.begin(),
                       std::greater<>());
        std::copy_n(all.begin(), 3, leaves.begin());
        return all[3] == 0;
    }

    // Maps the gates to three-input cells by area flow; a full adder becomes two.
    void cover(const Netlist &circuit) {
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
            cells.push_back({node, cuts[node][0], 0});
            for (uint32_t leaf : cuts[node][0].leaves) {
                needed[leaf] = 1;
            }
        }
        std::reverse(cells.begin(), cells.end());
        nodes = circuit.nodes;
        for (uint32_t i = 0; i < circuit.outputs; i++) {
            Literal output = circuit.output[i];
            output_nodes.push_back(output & 1 ? nodes++ : output / 2);
            if (output & 1) {
                cells.push_back({nodes - 1, {{output / 2, 0, 0}, uint8_t(~FIRST_LEAF), 0}, 0});
            }
        }
    }

    static void find_cuts(const Netlist &circuit, uint32_t node, const std::vector<std::vector<Cut>> &cuts,
                          const std::vector<float> &flow, std::vector<Cut> &found) {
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

    // The inputs that disturb the fewest cells count fastest; those that disturb the most go in the lanes.
    void order_inputs() {
        std::vector<uint64_t> support(nodes);
        for (uint32_t i = 0; i < inputs; i++) {
            support[i + 1] = 1ull << i;
        }
        for (Cell &cell : cells) {
            for (uint32_t leaf : cell.cut.leaves) {
                cell.support |= support[leaf];
            }
            support[cell.node] = cell.support;
        }
        lane_inputs.resize(inputs);
        std::iota(lane_inputs.begin(), lane_inputs.end(), 0);
        for (uint64_t chosen = 0; lane_inputs.size() > LANE_INPUTS;) {
            std::array<size_t, MOST_SIMULATED_INPUTS> disturbed{};
            for (const Cell &cell : cells) {
                for (uint64_t rest = cell.support & chosen ? 0 : cell.support; rest; rest &= rest - 1) {
                    disturbed[__builtin_ctzll(rest)]++;
                }
            }
            auto best = std::min_element(lane_inputs.begin(), lane_inputs.end(),
                                         [&](uint32_t a, uint32_t b) { return disturbed[a] < disturbed[b]; });
            chosen |= 1ull << *best;
            counter_inputs.push_back(*best);
            lane_inputs.erase(best);
        }
    }

    void schedule(uint32_t first_gate) {
        std::vector<uint32_t> pace(nodes);
        std::vector<uint32_t> last_reader(nodes);
        std::vector<uint32_t> slot(nodes);
        std::vector<uint32_t> spare;
        for (const Cell &cell : cells) {
            while (pace[cell.node] < counter_inputs.size() && !(cell.support >> counter_inputs[pace[cell.node]] & 1)) {
                pace[cell.node]++;
            }
        }
        std::stable_sort(cells.begin(), cells.end(),
                         [&](const Cell &a, const Cell &b) { return pace[a.node] > pace[b.node]; });
        // A value that a faster operation reads must outlive the steps that skip its own operation.
        std::vector<uint8_t> lasting(nodes);
        std::fill_n(lasting.begin(), first_gate, 1);
        for (uint32_t node : output_nodes) {
            lasting[node] = 1;
        }
        for (const Cell &cell : cells) {
            for (uint32_t leaf : cell.cut.leaves) {
                last_reader[leaf] = cell.node;
                lasting[leaf] |= pace[leaf] != pace[cell.node];
            }
        }
        std::iota(slot.begin(), slot.begin() + first_gate, 0);
        restart.assign(counter_inputs.size(), 0);
        for (const Cell &cell : cells) {
            const auto &leaves = cell.cut.leaves;
            for (uint32_t leaf : leaves) {
                INVARIANT(leaf < first_gate || pace[leaf] >= pace[cell.node]);  // it is scheduled earlier
                if (!lasting[leaf] && last_reader[leaf] == cell.node) {
                    spare.push_back(slot[leaf]);
                }
            }
            if (lasting[cell.node] || spare.empty()) {
                slot[cell.node] = new_slot();
            } else {
                slot[cell.node] = spare.back();
                spare.pop_back();
            }
            operations.push_back({slot[cell.node] * BLOCK_BYTES, slot[leaves[0]] * BLOCK_BYTES,
                                  slot[leaves[1]] * BLOCK_BYTES, slot[leaves[2]] * BLOCK_BYTES, cell.cut.table});
            std::fill_n(restart.begin(), pace[cell.node], operations.size());
        }
        for (uint32_t node : output_nodes) {
            output_slot.push_back(slot[node]);
        }
    }

    uint32_t new_slot() {
        if (slots >= UINT32_MAX / BLOCK_BYTES) {
            throw std::bad_alloc();
        }
        return slots++;
    }
};

}  // namespace bddeval
