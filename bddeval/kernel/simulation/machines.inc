// The two ways to work out a circuit's outputs on a block of inputs. It follows blocks.inc.

// Lane n holds bit i of n: the first six inputs vary within a word, and the rest from word to word.
inline uint64_t lane_pattern(size_t i, size_t word) {
    return i < 6 ? ~(~0ull / ((1ull << (1 << i)) + 1)) : 0 - uint64_t(word >> (i - 6) & 1);
}

class Machine {
public:
    std::vector<uint32_t> lane_inputs;     // by the bits of a lane's number
    std::vector<uint32_t> counter_inputs;  // by the bits of a step's number
    std::vector<const Block *> outputs;

    virtual ~Machine() = default;

    // Where a given input goes.
    Block &input(uint32_t number) { return slots[number + 1]; }

    // Unless it starts from scratch, its last step was the one before.
    virtual void compute(uint64_t step, bool from_scratch) = 0;

protected:
    std::vector<Block> slots;

    TARGET void fill_lanes(const std::vector<uint32_t> &inputs, size_t stride) {
        for (size_t i = 0; i < inputs.size(); i++) {
            for (size_t w = 0; w < stride / 8; w++) {
                slot(inputs[i] + 1, stride)[w / WORDS][w % WORDS] = lane_pattern(i, w);
            }
        }
    }

    // Sets the inputs to a count, and returns the highest bit that has changed, or their number if all have.
    TARGET size_t count_to(uint64_t count, bool from_scratch, const std::vector<uint32_t> &inputs, size_t stride) {
        // Counting up changes the lowest 1 of the new count and the bits below it.
        const size_t highest = from_scratch ? inputs.size() : size_t(__builtin_ctzll(count));
        for (size_t i = 0; i <= highest && i < inputs.size(); i++) {
            for (size_t k = 0; k < stride / sizeof(Vector); k++) {
                slot(inputs[i] + 1, stride)[k] = Vector{} - (count >> i & 1);
            }
        }
        return highest;
    }

    Vector *slot(size_t number, size_t stride) {
        return reinterpret_cast<Vector *>(reinterpret_cast<char *>(slots.data()) + number * stride);
    }
};

class Interpreter : public Machine {
public:
    TARGET explicit Interpreter(const Program &program) : program(program) {
        lane_inputs = program.lane_inputs;
        counter_inputs = program.counter_inputs;
        slots.resize(program.slots);
        for (uint32_t number : program.output_slot) {
            outputs.push_back(&slots[number]);
        }
        fill_lanes(lane_inputs, BLOCK_BYTES);
    }

    TARGET void compute(uint64_t step, bool from_scratch) override {
        const size_t highest = count_to(step, from_scratch, counter_inputs, BLOCK_BYTES);
        execute(program, slots, from_scratch ? 0 : program.restart[highest]);
    }

private:
    const Program &program;
};

class Caller : public Machine {
public:
    TARGET explicit Caller(const Compiled &code) : code(code), results(code.outputs + 1) {
        const auto first_of_steps = code.counter_inputs.begin() + code.part_bits;
        lane_inputs = code.lane_inputs;
        lane_inputs.insert(lane_inputs.end(), code.counter_inputs.begin(), first_of_steps);
        counter_inputs.assign(first_of_steps, code.counter_inputs.end());
        slots.resize(size_t(code.slots) * code.stride / BLOCK_BYTES + 1);
        for (size_t i = 0; i < code.outputs; i++) {
            outputs.push_back(&results[i]);
        }
        fill_lanes(code.lane_inputs, code.stride);
    }

    TARGET void compute(uint64_t step, bool from_scratch) override {
        if (code.part_bits) {
            for (size_t k = 0; k < PARTS; k++) {
                call(count_to(step * PARTS + k, from_scratch && !k, code.counter_inputs, sizeof(Vector)), 0, k);
            }
            return;
        }
        const size_t highest = count_to(step, from_scratch, code.counter_inputs, BLOCK_BYTES);
        for (size_t k = 0; k < PARTS; k++) {
            call(highest, k, k);
        }
    }

private:
    const Compiled &code;
    std::vector<Block> results;

    TARGET void call(size_t entry, size_t part_of_slots, size_t part_of_results) {
        code.entries[entry](reinterpret_cast<char *>(&slots[0].part[part_of_slots]),
                            reinterpret_cast<char *>(&results[0].part[part_of_results]));
    }
};
