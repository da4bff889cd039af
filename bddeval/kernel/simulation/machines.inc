// The ways to work out a circuit's outputs on a block of inputs. It follows blocks.inc.

// Lane n holds bit i of n: the first six inputs vary within a word, and the rest from word to word.
inline uint64_t lane_pattern(size_t i, size_t word) {
    return i < 6 ? ~(~0ull / ((1ull << (1 << i)) + 1)) : 0 - uint64_t(word >> (i - 6) & 1);
}

// The part that a count stands for, of so many. The count's lowest bit is the highest of the part's number.
inline size_t reversed(size_t count, size_t parts) {
    size_t part = 0;
    for (size_t bit = 1; bit < parts; bit *= 2) {
        part = 2 * part + bool(count & bit);
    }
    return part;
}

class Machine {
public:
    Planes outputs;

    virtual ~Machine() = default;

    // Where a given input goes.
    Block &input(uint32_t number) { return slots[number + 1]; }

    // Unless it starts from scratch, its last step was the one before.
    virtual void compute(uint64_t step, bool from_scratch) = 0;

protected:
    std::vector<Block> slots;

    // With the first of these inputs: as many as vary within a slot.
    TARGET void fill_lanes(const std::vector<uint32_t> &inputs, size_t stride) {
        for (size_t i = 0; i < inputs.size() && 1u << i < 8 * stride; i++) {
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
    TARGET Interpreter(const Program &program, const Layout &layout) : program(program), layout(layout) {
        slots.resize(program.slots);
        for (uint32_t number : program.output_slot) {
            outputs.push_back(&slots[number]);
        }
        fill_lanes(layout.lane_inputs, BLOCK_BYTES);
    }

    TARGET void compute(uint64_t step, bool from_scratch) override {
        const size_t highest = count_to(step, from_scratch, layout.step_inputs, BLOCK_BYTES);
        execute(program, slots, from_scratch ? 0 : program.restart[highest]);
    }

private:
    const Program &program;
    const Layout layout;
};

// Gives the blocks of a layout that counts parts. The interpreter cannot do that, since it runs whole blocks. So it
// takes eight steps side by side, for one value of the parts' inputs after another, and the pieces are then sorted out.
class TurnedInterpreter : public Machine {
public:
    TARGET TurnedInterpreter(const Program &program, const Layout &layout)
        : interpreter(program, layout.turned()), pending(PIECES * interpreter.outputs.size()) {
        slots.resize(interpreter.outputs.size());
        for (const Block &slot : slots) {
            outputs.push_back(&slot);
        }
    }

    TARGET void compute(uint64_t step, bool from_scratch) override {
        INVARIANT(!from_scratch || step % PIECES == 0);
        for (size_t count = 0; step % PIECES == 0 && count < PIECES; count++) {
            interpreter.compute(step + count, from_scratch && !count);
            for (size_t i = 0; i < slots.size(); i++) {
                for (size_t later = 0; later < PIECES; later++) {
                    Block &target = later ? pending[later * slots.size() + i] : slots[i];
                    std::memcpy(piece(target, reversed(count, PIECES)), piece(*interpreter.outputs[i], later),
                                PIECE_BYTES);
                }
            }
        }
        if (step % PIECES) {
            std::copy_n(pending.data() + step % PIECES * slots.size(), slots.size(), slots.begin());
        }
    }

private:
    static constexpr size_t PIECES = 1 << PART_INPUTS;
    static constexpr size_t PIECE_BYTES = BLOCK_BYTES / PIECES;

    Interpreter interpreter;
    std::vector<Block> pending;  // the outputs of the later steps

    static char *piece(Block &block, size_t number) { return reinterpret_cast<char *>(&block) + number * PIECE_BYTES; }
    static const char *piece(const Block &block, size_t number) { return piece(const_cast<Block &>(block), number); }
};

class Caller : public Machine {
public:
    TARGET Caller(const Compiled &code, const Layout &layout) : code(code), results(code.outputs + 1) {
        slots.resize(size_t(code.slots) * code.stride / BLOCK_BYTES + 1);
        for (size_t i = 0; i < code.outputs; i++) {
            outputs.push_back(&results[i]);
        }
        fill_lanes(layout.lane_inputs, code.stride);
    }

    TARGET void compute(uint64_t step, bool from_scratch) override {
        for (size_t k = 0; k < PARTS; k++) {
            if (code.counter.empty()) {
                call(0, k, k);
            } else {
                call(count_to(step * PARTS + k, from_scratch && !k, code.counter, sizeof(Vector)), 0,
                     reversed(k, PARTS));
            }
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
