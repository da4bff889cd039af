// The order of a circuit's cells.
//
// Some inputs count in binary, and the cells are sorted by the fastest of those that they depend on, so a step runs
// only a tail of them.
#pragma once

#include <numeric>

#include "cover.hpp"
#include "lanes.hpp"

namespace bddeval {

struct Schedule : Cover {
    const uint32_t inputs;
    const uint32_t counter_bits;
    std::vector<uint32_t> pace;       // of each node: the lowest counter bit that it depends on
    std::vector<uint8_t> is_lasting;  // a faster cell reads it, so it must outlive the steps that skip its own

    // The counter has the fastest input first. With none, every step runs every cell.
    Schedule(const Netlist &circuit, unsigned most_leaves, const std::vector<uint32_t> &counter)
        : Cover(circuit, most_leaves),
          inputs(circuit.inputs),
          counter_bits(uint32_t(counter.size())),
          pace(nodes, counter_bits),
          is_lasting(nodes) {
        for (uint32_t bit = 0; bit < counter_bits; bit++) {
            pace[counter[bit] + 1] = bit;
        }
        std::fill_n(is_lasting.begin(), circuit.first_gate(), 1);
        for (const auto &[node, leaves, table] : cells) {
            pace[node] = std::min({pace[leaves[0]], pace[leaves[1]], pace[leaves[2]]});
            for (uint32_t leaf : leaves) {
                is_lasting[leaf] |= pace[leaf] != pace[node];
            }
        }
        std::stable_sort(cells.begin(), cells.end(),
                         [&](const Cell &a, const Cell &b) { return pace[a.node] > pace[b.node]; });
    }

    // The first cell to run when counter bits 0 to `bit` have changed.
    size_t restart(uint32_t bit) const {
        auto is_slower = [&](const Cell &cell) { return pace[cell.node] > bit; };
        return size_t(std::partition_point(cells.begin(), cells.end(), is_slower) - cells.begin());
    }
};

// Reorders the cells of each pace so that values die young, and more of them stay in registers.
//
// It goes depth first, by the deepest leaf, and so follows the carries column by column. A cell that is the last to
// read a value goes as soon as it can.
class ShortLives {
public:
    std::vector<Cell> cells;

    explicit ShortLives(const Schedule &schedule) : values(schedule.nodes) {
        for (const Cell &cell : schedule.cells) {
            Value &value = values[cell.node];
            value.cell = &cell;
            for (uint32_t leaf : cell.leaves) {
                if (leaf > schedule.inputs && schedule.pace[leaf] == schedule.pace[cell.node]) {
                    value.operands.push_back(leaf);
                    value.depth = std::max(value.depth, values[leaf].depth + 1);
                    values[leaf].readers.push_back(cell.node);
                    values[leaf].reads_left++;
                }
            }
        }
        for (const Cell &cell : schedule.cells) {
            if (values[cell.node].readers.empty()) {
                place_cone(cell.node);
            }
        }
    }

private:
    struct Value {
        const Cell *cell = nullptr;
        std::vector<uint32_t> operands;  // these and the readers have its own pace
        std::vector<uint32_t> readers;
        uint32_t reads_left = 0;
        uint32_t depth = 0;
        bool is_placed = false;
    };

    std::vector<Value> values;
    std::vector<uint32_t> offered;

    // The deepest operand that is yet to be placed, or 0.
    uint32_t awaited_by(uint32_t node) const {
        uint32_t deepest = 0;
        for (uint32_t operand : values[node].operands) {
            if (!values[operand].is_placed && (!deepest || values[operand].depth > values[deepest].depth)) {
                deepest = operand;
            }
        }
        return deepest;
    }

    void place_cone(uint32_t root) {
        for (std::vector<uint32_t> path{root}; !path.empty();) {
            if (values[path.back()].is_placed) {
                path.pop_back();
            } else if (const uint32_t operand = awaited_by(path.back())) {
                path.push_back(operand);
            } else {
                place(path.back());
                place_last_readers();
            }
        }
    }

    void place(uint32_t node) {
        Value &value = values[node];
        value.is_placed = true;
        cells.push_back(*value.cell);
        offered.insert(offered.end(), value.readers.begin(), value.readers.end());
        for (uint32_t operand : value.operands) {
            if (--values[operand].reads_left == 1) {
                offered.insert(offered.end(), values[operand].readers.begin(), values[operand].readers.end());
            }
        }
    }

    void place_last_readers() {
        auto is_read_once_more = [&](uint32_t operand) { return values[operand].reads_left == 1; };
        for (size_t i = 0; i < offered.size(); i++) {
            const Value &value = values[offered[i]];
            const bool ends_a_life = std::any_of(value.operands.begin(), value.operands.end(), is_read_once_more);
            if (!value.is_placed && ends_a_life && !awaited_by(offered[i])) {
                place(offered[i]);
            }
        }
        offered.clear();
    }
};

}  // namespace bddeval
