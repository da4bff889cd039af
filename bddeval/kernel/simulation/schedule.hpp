// The order of a circuit's inputs and cells.
//
// A block holds every combination of the lane inputs. The other inputs count in binary, and the cells are sorted by
// the fastest input that they depend on, so a step runs only a tail of them.
#pragma once

#include <numeric>
#include <optional>

#include "cover.hpp"

namespace bddeval {

constexpr uint32_t LANE_INPUTS = 11;
constexpr uint32_t LANES = 1 << LANE_INPUTS;
constexpr uint32_t BLOCK_BYTES = LANES / 8;
constexpr uint32_t MOST_SIMULATED_INPUTS = 48;

struct Schedule : Cover {
    const uint32_t inputs;
    std::vector<uint32_t> lane_inputs;
    std::vector<uint32_t> counter_inputs;  // the fastest first
    std::vector<uint32_t> pace;            // of each node: the lowest counter bit that it depends on
    std::vector<uint8_t> is_lasting;       // a faster cell reads it, so it must outlive the steps that skip its own

    // With no `lane_count`, the inputs are given, at random or from a list. Then all change at every step.
    Schedule(const Netlist &circuit, unsigned most_leaves, std::optional<uint32_t> lane_count)
        : Cover(circuit, most_leaves), inputs(circuit.inputs), pace(nodes), is_lasting(nodes) {
        if (lane_count) {
            order(*lane_count);
        }
        std::fill_n(is_lasting.begin(), circuit.first_gate(), 1);
        for (const Cell &cell : cells) {
            for (uint32_t leaf : cell.leaves) {
                INVARIANT(leaf <= inputs || pace[leaf] >= pace[cell.node]);  // it is scheduled earlier
                is_lasting[leaf] |= pace[leaf] != pace[cell.node];
            }
        }
    }

    // The first cell to run when counter bits 0 to `bit` have changed.
    size_t restart(uint32_t bit) const {
        auto is_slower = [&](const Cell &cell) { return pace[cell.node] > bit; };
        return size_t(std::partition_point(cells.begin(), cells.end(), is_slower) - cells.begin());
    }

private:
    void order(uint32_t lane_count) {
        INVARIANT(inputs <= MOST_SIMULATED_INPUTS);
        std::vector<uint64_t> support(nodes);
        for (uint32_t i = 0; i < inputs; i++) {
            support[i + 1] = 1ull << i;
        }
        for (const Cell &cell : cells) {
            for (uint32_t leaf : cell.leaves) {
                support[cell.node] |= support[leaf];
            }
        }
        choose_counter_inputs(support, lane_count);
        for (const Cell &cell : cells) {
            uint32_t &bit = pace[cell.node];
            while (bit < counter_inputs.size() && !(support[cell.node] >> counter_inputs[bit] & 1)) {
                bit++;
            }
        }
        std::stable_sort(cells.begin(), cells.end(),
                         [&](const Cell &a, const Cell &b) { return pace[a.node] > pace[b.node]; });
    }

    // The inputs that disturb the fewest cells count fastest; those that disturb the most go in the lanes.
    void choose_counter_inputs(const std::vector<uint64_t> &support, uint32_t lane_count) {
        lane_inputs.resize(inputs);
        std::iota(lane_inputs.begin(), lane_inputs.end(), 0);
        for (uint64_t chosen = 0; lane_inputs.size() > lane_count;) {
            std::array<size_t, MOST_SIMULATED_INPUTS> disturbed{};
            for (const Cell &cell : cells) {
                for (uint64_t rest = support[cell.node] & chosen ? 0 : support[cell.node]; rest; rest &= rest - 1) {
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
};

}  // namespace bddeval
