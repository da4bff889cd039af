// Keeps a schedule's values in vector registers. When none is free, the value that is next read last goes to memory
// (Belady, 1966).
#pragma once

#include <utility>

#include "schedule.hpp"
#include "x86.hpp"

namespace bddeval {

class Registers {
public:
    static constexpr uint32_t NEVER = ~0u;

    uint32_t slots;  // slot 0 is false, and slot i + 1 is input i

    // The slots lie `stride` bytes apart, from the first argument.
    Registers(x86::Assembler &assembler, size_t count, const Schedule &schedule, uint32_t stride)
        : slots(schedule.inputs + 1),
          assembler(assembler),
          schedule(schedule),
          stride(stride),
          holders(count, NOWHERE),
          values(schedule.nodes) {
        for (uint32_t node = 0; node < slots; node++) {
            values[node].slot = node;
        }
    }

    bool holds(uint32_t node) const { return values[node].held_in != NOWHERE; }
    uint32_t next_read(uint32_t node) const { return values[node].next_read; }
    void set_next_read(uint32_t node, uint32_t when) { values[node].next_read = when; }

    x86::Operand operand(uint32_t node) const {
        return holds(node) ? x86::in(x86::Register(values[node].held_in)) : home(node);
    }

    // No register that it gives out, or that holds one of these, is taken until the next cell begins.
    void begin(const std::array<uint32_t, 3> &leaves) {
        pinned = 0;
        for (uint32_t leaf : leaves) {
            pinned |= holds(leaf) ? 1u << values[leaf].held_in : 0;
        }
    }

    x86::Register loaded(uint32_t node) {
        if (!holds(node)) {
            const x86::Register to = take();
            assembler.move(to, home(node));
            hold(node, to);
        }
        return x86::Register(values[node].held_in);
    }

    x86::Register take() {
        size_t best = NOWHERE;
        for (size_t number = 0; number < holders.size(); number++) {
            if (!(pinned >> number & 1) && (best == NOWHERE || idleness(number) > idleness(best))) {
                best = number;
            }
        }
        if (const uint32_t node = holders[best]; node != NOWHERE) {
            save(node);
            values[node].held_in = NOWHERE;
            holders[best] = NOWHERE;
        }
        pinned |= 1u << best;
        return x86::Register(best);
    }

    void hold(uint32_t node, x86::Register number) {
        INVARIANT(holders[number] == NOWHERE);
        holders[number] = node;
        values[node].held_in = number;
    }

    void save(uint32_t node) {
        Value &value = values[node];
        if (value.slot != NOWHERE) {
            return;
        }
        if (schedule.is_lasting[node] || spare_slots.empty()) {
            value.slot = slots++;
        } else {
            value.slot = spare_slots.back();
            spare_slots.pop_back();
        }
        assembler.store(home(node), x86::Register(value.held_in));
    }

    // Frees what it has, if no cell of its pace reads it again.
    void release_if_done(uint32_t node) {
        Value &value = values[node];
        if (value.next_read != NEVER) {
            return;
        }
        if (holds(node)) {
            holders[std::exchange(value.held_in, NOWHERE)] = NOWHERE;
        }
        if (!schedule.is_lasting[node] && value.slot != NOWHERE) {
            spare_slots.push_back(std::exchange(value.slot, NOWHERE));
        }
    }

    bool is_empty() const {
        return std::all_of(holders.begin(), holders.end(), [](uint32_t node) { return node == NOWHERE; });
    }

private:
    static constexpr uint32_t NOWHERE = ~0u;
    struct Value {
        uint32_t held_in = NOWHERE;
        uint32_t slot = NOWHERE;
        uint32_t next_read = NEVER;  // the number of a cell
    };

    x86::Assembler &assembler;
    const Schedule &schedule;
    const uint32_t stride;
    std::vector<uint32_t> holders;  // by register
    std::vector<Value> values;
    std::vector<uint32_t> spare_slots;
    uint32_t pinned = 0;

    x86::Operand home(uint32_t node) const {
        INVARIANT(values[node].slot != NOWHERE);
        return x86::at(x86::FIRST_ARGUMENT, values[node].slot * stride);
    }

    uint32_t idleness(size_t number) const { return holders[number] == NOWHERE ? NEVER : next_read(holders[number]); }
};

}  // namespace bddeval
