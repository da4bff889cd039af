// A circuit as x86-64 machine code, which keeps chains of operations in registers.
#pragma once

#include <sys/mman.h>

#include <cstring>
#include <memory>

#include "emitter.hpp"

namespace bddeval {

// A call works out one vector, which is one part of a block.
class Compiled {
public:
    using Entry = void (*)(char *slots, char *first_output);
    static constexpr uint32_t MOST_NODES = 1 << 22;  // then every offset fits 31 bits

    const std::vector<uint32_t> counter;  // its inputs, the fastest first
    const uint32_t stride;                // of the slots
    const uint32_t outputs;
    uint32_t slots;
    std::vector<Entry> entries;  // as the Emitter's. None, if the system lets no program run code that it wrote.

    // A counter also runs through the parts of a block. Each slot is then one vector, and far more fit the cache.
    Compiled(const Netlist &circuit, uint32_t vector_bytes, const std::vector<uint32_t> &counter)
        : counter(counter), stride(counter.empty() ? BLOCK_BYTES : vector_bytes), outputs(circuit.outputs) {
        Schedule schedule(circuit, vector_bytes == 64 ? 3 : 2, counter);
        schedule.cells = ShortLives(schedule).cells;
        for (uint32_t node : schedule.outputs) {
            schedule.is_lasting[node] |= schedule.pace[node] > 0;
        }
        const Emitter emitter(schedule, vector_bytes, stride);
        slots = emitter.registers.slots;
        if (load(emitter.assembler.code)) {
            for (size_t offset : emitter.entries) {
                entries.push_back(reinterpret_cast<Entry>(static_cast<char *>(memory) + offset));
            }
        }
    }

    ~Compiled() {
        if (memory != MAP_FAILED) {
            munmap(memory, size);
        }
    }
    Compiled(const Compiled &) = delete;

private:
    void *memory = MAP_FAILED;
    size_t size = 0;

    // The memory is never writable and executable at once.
    bool load(const std::vector<uint8_t> &code) {
        size = code.size();
        memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (memory == MAP_FAILED) {
            return false;
        }
        std::memcpy(memory, code.data(), size);
        return mprotect(memory, size, PROT_READ | PROT_EXEC) == 0;
    }
};

}  // namespace bddeval
