// What the threads of a simulation share: for each part of the inputs, their layout and the code that runs on them.
#pragma once

#include <memory>

#include "cofactors.hpp"
#include "compiled.hpp"
#include "program.hpp"
#include "simulator.hpp"

namespace bddeval {

// Where each input is in a part's blocks. It is the same on every instruction set, so witnesses and roundings are too.
struct Layout {
    std::vector<uint32_t> lane_inputs = {};  // by the bits of a lane's number
    std::vector<uint32_t> step_inputs = {};  // by the bits of a step's number
    InputSet ones = 0;                       // among the fixed inputs
    bool counts_parts = false;               // the top bits of a lane's number have the inputs that should go fastest

    // Machine code goes through a block vector by vector, which is why it pays to count the parts.
    static Layout of(const Cofactor &part, bool counts_parts) {
        const std::vector<uint32_t> &order = part.order;
        const size_t fastest = counts_parts ? PART_INPUTS : 0;
        const auto slowest = order.end() - std::min<size_t>(order.size(), LANE_INPUTS - fastest);
        Layout layout{{slowest, order.end()}, {order.begin() + fastest, slowest}, part.ones, counts_parts};
        layout.lane_inputs.insert(layout.lane_inputs.end(), order.rend() - fastest, order.rend());
        return layout;
    }

    // Where the top bits of a lane's number change places with the lowest of a step's, which then count fastest.
    Layout turned() const {
        Layout other{lane_inputs, step_inputs, ones};
        std::swap_ranges(other.lane_inputs.begin() + VECTOR_INPUTS, other.lane_inputs.end(), other.step_inputs.begin());
        std::reverse(other.step_inputs.begin(), other.step_inputs.begin() + PART_INPUTS);
        return other;
    }

    // The inputs that are 1: those of a lane, and all the others at a step.
    InputSet lane_ones(uint64_t lane) const { return spread(lane, lane_inputs); }
    InputSet step_ones(uint64_t step) const { return ones | spread(step, step_inputs); }

private:
    static InputSet spread(uint64_t number, const std::vector<uint32_t> &inputs) {
        InputSet set = 0;
        for (size_t bit = 0; bit < inputs.size(); bit++) {
            set |= (number >> bit & 1) << inputs[bit];
        }
        return set;
    }
};

// A part of the inputs. It has machine code where that pays, and else a program for the interpreter.
struct Task {
    uint64_t first_block = 0;  // among those of all tasks
    uint64_t blocks = 0;
    uint32_t copies = 1;
    Layout layout = {};  // empty if the inputs are given, at random or from a list
    std::unique_ptr<Compiled> compiled = {};
    std::unique_ptr<Program> program = {};
};

class Plan {
public:
    std::vector<Task> tasks;  // the largest first
    uint64_t blocks = 0;

    // `vector_bytes` is 0 for an instruction set that has no compiler.
    Plan(const Netlist &circuit, const Probes &probes, uint32_t vector_bytes, unsigned threads, const Poll &poll)
        : vector_bytes(vector_bytes) {
        if (!probes.is_exhaustive()) {
            blocks = probes.listing ? probes.listing->steps() : probes.sampled_blocks;
            tasks.push_back({0, blocks});
            prepare(tasks[0], circuit.nodes + circuit.outputs, [&](const auto &) { return circuit.code(); });
            return;
        }
        const Cofactors cofactors(circuit, probes.product, probes.planning_cost, threads, poll);
        for (const Cofactor &part : cofactors.parts) {
            const uint64_t size = 1ull << (std::max<size_t>(part.order.size(), LANE_INPUTS) - LANE_INPUTS);
            const bool counts_parts = size >= FEWEST_COMPILED_BLOCKS || probes.divides_by_product();
            tasks.push_back({blocks, size, part.copies, Layout::of(part, counts_parts)});
            blocks += size;
        }
        in_parallel(tasks.size(), threads, poll, [&](size_t index, const Poll &) {
            const Cofactor &part = cofactors.parts[index];
            prepare(tasks[index], circuit.nodes + circuit.outputs,
                    [&](const auto &counter) { return cofactors.completed(part, counter); });
        });
    }

    const Task &task_at(uint64_t block) const {
        auto is_before = [&](const Task &task) { return task.first_block + task.blocks <= block; };
        return *std::partition_point(tasks.begin(), tasks.end(), is_before);
    }

private:
    const uint32_t vector_bytes;

    template <class CodeFor>
    void prepare(Task &task, size_t nodes, CodeFor code_for_counter) const {
        const Layout &layout = task.layout;
        if (vector_bytes && task.blocks >= FEWEST_COMPILED_BLOCKS && nodes <= Compiled::MOST_NODES) {
            const bool are_given = layout.lane_inputs.empty();
            const uint32_t part_bits = are_given ? 0 : uint32_t(__builtin_ctz(BLOCK_BYTES / vector_bytes));
            std::vector<uint32_t> counter(layout.lane_inputs.rbegin(), layout.lane_inputs.rbegin() + part_bits);
            counter.insert(counter.end(), layout.step_inputs.begin(), layout.step_inputs.end());
            const std::vector<uint32_t> code = code_for_counter(counter);
            task.compiled = std::make_unique<Compiled>(Netlist(code.data(), code.size()), vector_bytes, counter);
        }
        if (!task.compiled || task.compiled->entries.empty()) {
            task.compiled.reset();
            const std::vector<uint32_t> counter = (layout.counts_parts ? layout.turned() : layout).step_inputs;
            const std::vector<uint32_t> code = code_for_counter(counter);
            task.program = std::make_unique<Program>(Netlist(code.data(), code.size()), counter);
        }
    }
};

}  // namespace bddeval
