// Writes a schedule as one x86-64 function on single vectors, with an entry for each bit of the counter.
//
// The function takes its slots, and where to put the first output. The outputs lie a block apart.
#pragma once

#include "registers.hpp"

namespace bddeval {

class Emitter {
public:
    x86::Assembler assembler;
    Registers registers;
    std::vector<size_t> entries;  // for when counter bits 0 to i have changed; the last runs every cell

    Emitter(const Schedule &schedule, uint32_t vector_bytes, uint32_t stride)
        : assembler(vector_bytes),
          registers(assembler, assembler.is_wide() ? 32 : SCRATCH, schedule, stride),
          entries(schedule.counter_bits + 1),
          schedule(schedule),
          is_inverted(schedule.nodes),
          first_output(schedule.nodes, Registers::NEVER),
          next_output(schedule.outputs.size()) {
        for (uint32_t output = 0; output < schedule.outputs.size(); output++) {
            next_output[output] = std::exchange(first_output[schedule.outputs[output]], output);
        }
        size_t begin = 0;
        for (uint32_t bit = uint32_t(entries.size()); bit-- > 0;) {
            entries[bit] = assembler.code.size();
            assembler.entry();
            const size_t end = bit ? schedule.restart(bit - 1) : schedule.cells.size();
            run_cells(begin, end);
            begin = end;
        }
        for (uint32_t node = 0; node < schedule.nodes; node++) {
            if (first_output[node] != Registers::NEVER && !is_always_run(node)) {
                registers.begin({});
                put_outputs(node, registers.loaded(node));
                registers.release_if_done(node);
            }
        }
        assembler.leave();
    }

private:
    static constexpr x86::Register SCRATCH = 15;  // AVX2's last register
    static constexpr uint32_t SOON = 24;          // cells; a value that is read again by then is worth a register

    struct Reads {
        std::array<uint32_t, 3> of_leaves;  // the next, after this cell's own
        uint32_t of_result;
    };

    const Schedule &schedule;
    std::vector<uint8_t> is_inverted;    // AVX2 has no NOT, so a value may be kept as its inverse
    std::vector<uint32_t> first_output;  // each node's outputs are a linked list
    std::vector<uint32_t> next_output;

    bool is_always_run(uint32_t node) const { return node > schedule.inputs && schedule.pace[node] == 0; }

    // The padding is no leaf, unless a constant has no other.
    static size_t leaf_count(const Cell &cell) { return 1 + (cell.leaves[1] != 0) + (cell.leaves[2] != 0); }

    // Cells of one pace. A call may start at the first, so nothing stays in the registers from one run to the next.
    void run_cells(size_t begin, size_t end) {
        std::vector<Reads> reads(end - begin);
        for (size_t index = end; index-- > begin;) {
            const Cell &cell = schedule.cells[index];
            reads[index - begin].of_result = registers.next_read(cell.node);
            for (size_t k = 0; k < leaf_count(cell); k++) {
                reads[index - begin].of_leaves[k] = registers.next_read(cell.leaves[k]);
                registers.set_next_read(cell.leaves[k], uint32_t(index));
            }
        }
        for (size_t index = begin; index < end; index++) {
            run_cell(schedule.cells[index], uint32_t(index), reads[index - begin]);
        }
        INVARIANT(registers.is_empty());
    }

    void run_cell(const Cell &cell, uint32_t index, const Reads &reads) {
        registers.begin(cell.leaves);
        for (size_t k = 0; k < leaf_count(cell); k++) {
            registers.set_next_read(cell.leaves[k], reads.of_leaves[k]);
            if (reads.of_leaves[k] - index <= SOON) {
                registers.loaded(cell.leaves[k]);
            }
        }
        const x86::Register result = assembler.is_wide() ? ternary(cell) : binary(cell);
        for (size_t k = 0; k < leaf_count(cell); k++) {
            registers.release_if_done(cell.leaves[k]);
        }
        registers.hold(cell.node, result);
        registers.set_next_read(cell.node, reads.of_result);
        if (schedule.is_lasting[cell.node]) {
            registers.save(cell.node);
        }
        if (is_always_run(cell.node)) {
            put_outputs(cell.node, result);
        }
        registers.release_if_done(cell.node);
    }

    void put_outputs(uint32_t node, x86::Register from) {
        if (is_inverted[node] && first_output[node] != Registers::NEVER) {
            assembler.binary(x86::EQUAL, SCRATCH, from, x86::in(from));  // all ones
            assembler.binary(x86::XOR, SCRATCH, SCRATCH, x86::in(from));
            from = SCRATCH;
        }
        for (uint32_t output = first_output[node]; output != Registers::NEVER; output = next_output[output]) {
            assembler.store(x86::at(x86::SECOND_ARGUMENT, output * BLOCK_BYTES), from);
        }
    }

    bool is_spent(uint32_t node) const {
        return registers.holds(node) && registers.next_read(node) == Registers::NEVER;
    }

    // The instruction overwrites its first operand, and only its last may be in memory.
    x86::Register ternary(const Cell &cell) {
        const size_t count = leaf_count(cell);
        std::array<size_t, 3> order{0, 1, 2};  // the leaf at each place
        auto bring_forward = [&](size_t place, auto is_wanted) {
            auto is_it = [&](size_t leaf) { return is_wanted(cell.leaves[leaf]); };
            const auto found = std::find_if(order.begin() + place, order.begin() + count, is_it);
            if (found != order.begin() + count) {
                std::swap(order[place], *found);
            }
        };
        bring_forward(0, [&](uint32_t node) { return !registers.holds(node); });  // a load serves as its copy
        bring_forward(0, [&](uint32_t node) { return is_spent(node); });
        bring_forward(1, [&](uint32_t node) { return registers.holds(node); });

        const uint32_t first = cell.leaves[order[0]];
        const x86::Register result = is_spent(first) ? registers.loaded(first) : registers.take();
        if (!is_spent(first)) {
            assembler.move(result, registers.operand(first));
        }
        const x86::Register second = count == 3 ? registers.loaded(cell.leaves[order[1]]) : result;
        const x86::Operand third = count > 1 ? registers.operand(cell.leaves[order[count - 1]]) : x86::in(result);

        uint8_t table = 0;
        for (unsigned row = 0; row < 8; row++) {
            unsigned old_row = 0;
            for (size_t place = 0; place < count; place++) {
                const unsigned bit = place == 0 ? 2 : place == count - 1 ? 0 : 1;
                old_row |= (row >> bit & 1) << (2 - order[place]);
            }
            table |= uint8_t((cell.table >> old_row & 1) << row);
        }
        assembler.ternary(table, result, second, third);
        return result;
    }

    // One instruction gives any function of two values, or else its inverse.
    x86::Register binary(const Cell &cell) {
        constexpr unsigned COLUMNS[] = {0b1100, 0b1010};
        const std::array<uint32_t, 2> leaves{cell.leaves[0], cell.leaves[leaf_count(cell) - 1]};
        const unsigned flips = is_inverted[leaves[0]] << 1 | is_inverted[leaves[1]];
        unsigned wanted = 0;  // for the leaves as they are kept
        for (unsigned row = 0; row < 4; row++) {
            const unsigned real_row = (row ^ flips) & (leaf_count(cell) == 1 ? 2 : 3);
            wanted |= (cell.table >> 2 * real_row & 1) << row;
        }
        const size_t held = !registers.holds(leaves[0]);  // it goes first, where memory cannot
        for (const auto &[i, j] : {std::pair{held, 1 - held}, {1 - held, held}, {0, 0}, {1, 1}}) {
            const unsigned a = COLUMNS[i];
            const unsigned b = COLUMNS[j];
            for (const auto &[operation, given] :
                 {std::pair{x86::AND, a & b}, {x86::OR, a | b}, {x86::XOR, a ^ b}, {x86::AND_NOT, ~a & b}}) {
                if (given == wanted || given == (wanted ^ 15)) {
                    is_inverted[cell.node] = given != wanted;
                    return emit_binary(operation, leaves[i], leaves[j]);
                }
            }
        }
        throw std::logic_error("no instruction fits");
    }

    x86::Register emit_binary(x86::Binary operation, uint32_t a, uint32_t b) {
        const x86::Register first = registers.loaded(a);
        const x86::Register result = is_spent(a) ? first : is_spent(b) ? registers.loaded(b) : registers.take();
        assembler.binary(operation, result, first, registers.operand(b));
        return result;
    }
};

}  // namespace bddeval
