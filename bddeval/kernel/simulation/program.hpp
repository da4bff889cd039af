// A schedule as operations on whole blocks in memory, for the interpreter.
#pragma once

#include "schedule.hpp"

namespace bddeval {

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
    std::vector<uint32_t> counter_inputs;
    std::vector<Operation> operations;
    std::vector<size_t> restart;        // as the schedule's, for each counter bit
    std::vector<uint32_t> output_slot;  // slot 0 is false and slot i + 1 is input i
    uint32_t slots;
    const uint32_t inputs;

    Program(const Netlist &circuit, bool are_given) : slots(circuit.first_gate()), inputs(circuit.inputs) {
        Schedule schedule(circuit, 3, are_given ? std::nullopt : std::optional(LANE_INPUTS));
        lane_inputs = schedule.lane_inputs;
        counter_inputs = schedule.counter_inputs;
        for (uint32_t bit = 0; bit < counter_inputs.size(); bit++) {
            restart.push_back(schedule.restart(bit));
        }
        for (uint32_t node : schedule.outputs) {
            schedule.is_lasting[node] = 1;
        }
        give_slots(schedule);
    }

private:
    void give_slots(const Schedule &schedule) {
        std::vector<uint32_t> last_reader(schedule.nodes);
        std::vector<uint32_t> slot(schedule.nodes);
        std::vector<uint32_t> spare;
        for (const Cell &cell : schedule.cells) {
            for (uint32_t leaf : cell.leaves) {
                last_reader[leaf] = cell.node;
            }
        }
        std::iota(slot.begin(), slot.begin() + slots, 0);
        for (const auto &[node, leaves, table] : schedule.cells) {
            for (uint32_t leaf : leaves) {
                if (!schedule.is_lasting[leaf] && last_reader[leaf] == node) {
                    spare.push_back(slot[leaf]);
                }
            }
            if (schedule.is_lasting[node] || spare.empty()) {
                slot[node] = new_slot();
            } else {
                slot[node] = spare.back();
                spare.pop_back();
            }
            operations.push_back({slot[node] * BLOCK_BYTES, slot[leaves[0]] * BLOCK_BYTES,
                                  slot[leaves[1]] * BLOCK_BYTES, slot[leaves[2]] * BLOCK_BYTES, table});
        }
        for (uint32_t node : schedule.outputs) {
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
