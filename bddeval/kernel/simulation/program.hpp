// A schedule as operations on whole blocks in memory, for the interpreter.
#pragma once

#include "schedule.hpp"

namespace bddeval {

// The functions of three operands. Those that differ only in the order of the operands count as one.
struct Functions {
    static constexpr size_t COUNT = 80;
    struct Form {
        uint8_t function = COUNT;
        std::array<uint8_t, 3> operands = {};  // the table's own number for each of the function's
    };

    std::array<uint8_t, COUNT> tables = {};  // bit 4a + 2b + c is the result
    std::array<Form, 256> forms = {};        // of every table

    // First come those that adders are made of: XORs, majorities and ANDs, with and without inversions.
    constexpr Functions() {
        size_t count = 0;
        for (unsigned table : {0x96, 0x3C, 0x8E, 0x4D, 0xC0, 0x8A, 0x08, 0x0F, 0xA8, 0x0C, 0xE8, 0xAC, 0x17, 0x6A}) {
            add(table, count);
        }
        for (unsigned table = 0; table < 256; table++) {
            add(table, count);
        }
    }

private:
    constexpr void add(unsigned table, size_t &count) {
        constexpr std::array<uint8_t, 3> ORDERS[] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
        if (forms[table].function < COUNT) {
            return;
        }
        for (const auto &order : ORDERS) {
            unsigned moved = 0;
            for (unsigned row = 0; row < 8; row++) {
                const unsigned moved_row =
                    (row & 4) >> order[0] | (row << 1 & 4) >> order[1] | (row << 2 & 4) >> order[2];
                moved |= (table >> row & 1) << moved_row;
            }
            forms[moved] = {uint8_t(count), order};
        }
        tables[count++] = uint8_t(table);
    }
};

inline constexpr Functions FUNCTIONS;

class Program {
public:
    struct Operation {
        // Byte offsets of slots.
        uint32_t result;
        uint32_t a;
        uint32_t b;
        uint32_t c;
        uint32_t function;  // among FUNCTIONS
    };

    std::vector<Operation> operations;
    std::vector<size_t> restart;        // as the schedule's, for each counter bit
    std::vector<uint32_t> output_slot;  // slot 0 is false and slot i + 1 is input i
    uint32_t slots;
    const uint32_t inputs;

    // The counter has the fastest input first.
    explicit Program(const Netlist &circuit, const std::vector<uint32_t> &counter = {})
        : slots(circuit.first_gate()), inputs(circuit.inputs) {
        Schedule schedule(circuit, 3, counter);
        if (counter.size() >= LONG_COUNTER) {
            schedule.cells = ShortLives(schedule).cells;
        }
        for (uint32_t bit = 0; bit < counter.size(); bit++) {
            restart.push_back(schedule.restart(bit));
        }
        for (uint32_t node : schedule.outputs) {
            schedule.is_lasting[node] = 1;
        }
        give_slots(schedule);
    }

private:
    static constexpr size_t LONG_COUNTER = 7;  // bits. With fewer steps, a better order would not earn its cost.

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
            const auto [function, from] = FUNCTIONS.forms[table];
            operations.push_back({slot[node] * BLOCK_BYTES, slot[leaves[from[0]]] * BLOCK_BYTES,
                                  slot[leaves[from[1]]] * BLOCK_BYTES, slot[leaves[from[2]]] * BLOCK_BYTES, function});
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
