// Divides a circuit's inputs into parts, in each of which some inputs are fixed and the circuit is smaller.
//
// Fixed inputs remove rows from a multiplier, and turn priority encoders and shifters into wires. A part is divided for
// as long as the gates that this saves outweigh the planning. The plan depends on neither the threads nor the
// processor.
#pragma once

#include <numeric>
#include <optional>

#include "common/parallel.hpp"
#include "lanes.hpp"
#include "order.hpp"
#include "product.hpp"
#include "shrinking.hpp"

namespace bddeval {

struct Cofactor {
    std::vector<uint32_t> code;  // it has all the circuit's inputs, but reads no fixed one
    InputSet free;
    InputSet ones = 0;                 // the fixed inputs that are 1
    uint32_t copies = 1;               // 2 if it stands for its mirror image too, where the operands are exchanged
    bool is_symmetric = false;         // it is its own mirror image
    std::vector<uint32_t> order = {};  // of the free inputs, the fastest first
    double gates_per_step = 0;

    Netlist circuit() const { return {code.data(), code.size()}; }
    double vectors() const { return std::ldexp(1, int(order.size()) - int(VECTOR_INPUTS)); }
    double work() const { return gates_per_step * vectors(); }
};

class Cofactors {
public:
    const uint32_t inputs;        // with a product, the circuit has its bits as further inputs
    std::vector<Cofactor> parts;  // the largest first

    // To plan and compile one gate takes as long as to run `planning_cost` gates on a vector.
    Cofactors(const Netlist &circuit, const std::optional<Product> &product, double planning_cost, unsigned threads,
              const Poll &poll)
        : inputs(circuit.inputs - (product ? product->width : 0)), product(product), planning_cost(planning_cost) {
        std::vector<Cofactor> open{whole(circuit, poll)};
        const size_t most_parts = std::clamp<size_t>(MOST_NODES / circuit.nodes, 1, MOST_PARTS);
        while (!open.empty()) {
            std::vector<std::vector<Cofactor>> pieces(open.size());
            if (parts.size() + MOST_PIECES * open.size() <= most_parts) {
                in_parallel(open.size(), threads, poll, [&](size_t i, const Poll &) { pieces[i] = divided(open[i]); });
            }
            std::vector<Cofactor> next;
            for (size_t i = 0; i < open.size(); i++) {
                if (pieces[i].empty()) {
                    parts.push_back(std::move(open[i]));
                }
                std::move(pieces[i].begin(), pieces[i].end(), std::back_inserter(next));
            }
            open = std::move(next);
        }
        auto is_larger = [](const Cofactor &a, const Cofactor &b) { return a.order.size() > b.order.size(); };
        std::stable_sort(parts.begin(), parts.end(), is_larger);
    }

    // A part's circuit with the product's gates in it, for a counter of these inputs, the fastest first.
    std::vector<uint32_t> completed(const Cofactor &part, const std::vector<uint32_t> &counter) const {
        if (!product) {
            return part.code;
        }
        std::vector<uint32_t> slowest_first;
        for (const InputSet set : {~part.free & all_inputs(), part.free}) {
            for_each_input(set, [&](uint32_t input) {
                if (std::find(counter.begin(), counter.end(), input) == counter.end()) {
                    slowest_first.push_back(input);
                }
            });
        }
        slowest_first.insert(slowest_first.end(), counter.rbegin(), counter.rend());
        const Netlist circuit = part.circuit();
        Builder gates(inputs, circuit.nodes + product->most_gates());
        std::vector<Literal> signals = literals(inputs, part.free, part.ones);
        const std::vector<Literal> word = product->built(gates, {signals.begin() + 1, signals.end()}, slowest_first);
        signals.insert(signals.end(), word.begin(), word.end());
        std::vector<Literal> outputs;
        gates.include(circuit, signals, outputs);
        return gates.code(outputs);
    }

private:
    static constexpr size_t MOST_PARTS = 2048;
    static constexpr size_t MOST_NODES = 1 << 21;  // of all parts, which bounds the memory
    static constexpr size_t MOST_PIECES = 3;       // of one part
    static constexpr size_t KEPT_FREE = 4;         // the fastest inputs, since others would only take their place
    static constexpr size_t FEWEST_FREE = LANE_INPUTS + PART_INPUTS;  // the interpreter takes so many at once
    static constexpr double SHRINKING_COST = 600;  // over the planning's, with room for it to gain little
    static constexpr double GATES_BESIDE = 500;    // as which the product and the probes count, at each step

    const std::optional<Product> &product;
    const double planning_cost;

    InputSet all_inputs() const { return (1ull << inputs) - 1; }

    InputSet operand_apart() const { return product && product->is_denominator ? product->first.set() : 0; }

    // As Builder::include takes them.
    std::vector<Literal> literals(uint32_t count, InputSet free, InputSet ones) const {
        std::vector<Literal> signals{ZERO};
        for (uint32_t input = 0; input < count; input++) {
            signals.push_back(input >= inputs || free >> input & 1 ? 2 * input + 2 : ones >> input & 1);
        }
        return signals;
    }

    Cofactor ordered(Cofactor part) const {
        const Netlist circuit = part.circuit();
        part.order = fastest_first(circuit, inputs, part.free, operand_apart());
        const std::vector<float> activity = activities(circuit, inputs, part.order);
        part.gates_per_step = std::accumulate(activity.begin() + circuit.first_gate(), activity.end(), GATES_BESIDE);
        return part;
    }

    double price(const Cofactor &part) const {
        return planning_cost * double(part.code.size() / 2 + (product ? product->most_gates() / 8 : 0));
    }

    Cofactor whole(const Netlist &circuit, const Poll &poll) const {
        Cofactor part = ordered({circuit.code(), all_inputs()});
        part.is_symmetric = is_symmetric(circuit);
        if (part.work() > SHRINKING_COST * price(part)) {
            Cofactor smaller = part;
            smaller.code = shrunk(circuit, poll);
            smaller = ordered(std::move(smaller));
            return smaller.work() < part.work() ? smaller : part;
        }
        return part;
    }

    // The product is, by its meaning. The rest is proven so, if exchanging the operands gives the very same gates.
    bool is_symmetric(const Netlist &circuit) const {
        if (!product || product->first.inputs.size() != product->second.inputs.size() ||
            product->first.is_signed != product->second.is_signed) {
            return false;
        }
        Builder gates(circuit.inputs, 2 * size_t(circuit.nodes));
        std::vector<Literal> signals = literals(circuit.inputs, all_inputs(), 0);
        std::vector<Literal> outputs;
        gates.include(circuit, signals, outputs);
        for (size_t bit = 0; bit < product->first.inputs.size(); bit++) {
            std::swap(signals[product->first.inputs[bit] + 1], signals[product->second.inputs[bit] + 1]);
        }
        std::vector<Literal> mirrored;
        gates.include(circuit, signals, mirrored);
        return outputs == mirrored;
    }

    // The same bit of the other operand.
    uint32_t twin(uint32_t input) const {
        const std::vector<uint32_t> &first = product->first.inputs;
        const std::vector<uint32_t> &second = product->second.inputs;
        for (size_t bit = 0;; bit++) {
            if (first.at(bit) == input || second[bit] == input) {
                return first[bit] ^ second[bit] ^ input;
            }
        }
    }

    Cofactor restricted(const Cofactor &part, InputSet fixed, InputSet ones) const {
        const Netlist circuit = part.circuit();
        Builder gates(circuit.inputs, circuit.nodes);
        std::vector<Literal> outputs;
        gates.include(circuit, literals(circuit.inputs, ~fixed, ones), outputs);
        return ordered({gates.code(outputs), part.free & ~fixed, part.ones | ones, part.copies, part.is_symmetric});
    }

    InputSet fixable(const Cofactor &part) const {
        InputSet set = part.free;
        for (size_t bit = 0; bit < KEPT_FREE; bit++) {
            set ^= 1ull << part.order[bit];
        }
        for (const InputSet operand : {operand_apart(), ~operand_apart()}) {
            if (operand_apart() && size_of(part.free & operand) <= VECTOR_INPUTS) {
                set &= ~operand;
            }
        }
        return set;
    }

    // None, if it is better left whole.
    std::vector<Cofactor> divided(const Cofactor &part) const {
        constexpr double LIKELY_GAIN = 0.25;
        if (part.order.size() < FEWEST_FREE + 2 || LIKELY_GAIN * part.work() < price(part) || !fixable(part)) {
            return {};
        }
        const uint32_t input = most_simplifying(part, fixable(part));
        const InputSet chosen = 1ull << input;
        std::vector<Cofactor> pieces;
        if (part.is_symmetric) {
            const InputSet both = chosen | 1ull << twin(input);
            pieces = {restricted(part, both, chosen), restricted(part, both, both), restricted(part, both, 0)};
            pieces[0].copies = 2;
            pieces[0].is_symmetric = false;
        } else {
            pieces = {restricted(part, chosen, chosen), restricted(part, chosen, 0)};
        }
        double gain = part.work() + price(part);
        for (const Cofactor &piece : pieces) {
            gain -= piece.work() + price(piece);
        }
        return gain > 0 ? pieces : std::vector<Cofactor>();
    }

    // The input whose two values make the most activity vanish. Bit i of a mask tries input i, so all go at once.
    uint32_t most_simplifying(const Cofactor &part, InputSet tried) const {
        const Netlist circuit = part.circuit();
        const std::vector<float> activity = activities(circuit, inputs, part.order);
        std::array<float, MOST_SIMULATED_INPUTS> saved{};
        for (const bool value : {false, true}) {
            const std::vector<InputSet> is_true = surely_true(circuit, tried, value);
            auto is_constant = [&](Literal literal) { return is_true[literal] | is_true[literal ^ 1]; };
            std::vector<InputSet> is_read(circuit.nodes);
            for (uint32_t i = 0; i < circuit.outputs; i++) {
                is_read[circuit.output[i] / 2] = tried;
            }
            for (uint32_t node = circuit.nodes; node-- > circuit.first_gate();) {
                const InputSet is_live = is_read[node] & ~is_constant(2 * node);
                is_read[circuit.left(node) / 2] |= is_live;
                is_read[circuit.right(node) / 2] |= is_live;
                const InputSet is_gate = is_live & ~is_constant(circuit.left(node)) & ~is_constant(circuit.right(node));
                for_each_input(tried & ~is_gate, [&](uint32_t input) { saved[input] += activity[node]; });
            }
        }
        uint32_t best = uint32_t(__builtin_ctzll(tried));
        for_each_input(tried, [&](uint32_t input) { best = saved[input] >= saved[best] ? input : best; });
        return best;
    }

    // For each literal, the inputs that make it true by having this value, whatever the others are.
    static std::vector<InputSet> surely_true(const Netlist &circuit, InputSet tried, bool value) {
        std::vector<InputSet> is_true(2 * size_t(circuit.nodes));
        for_each_input(tried, [&](uint32_t input) { is_true[2 * input + 2 + !value] = 1ull << input; });
        for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
            const Literal a = circuit.left(node);
            const Literal b = circuit.right(node);
            if (circuit.is_xor(node)) {
                is_true[2 * node] = (is_true[a] & is_true[b ^ 1]) | (is_true[a ^ 1] & is_true[b]);
                is_true[2 * node + 1] = (is_true[a] & is_true[b]) | (is_true[a ^ 1] & is_true[b ^ 1]);
            } else {
                is_true[2 * node] = is_true[a] & is_true[b];
                is_true[2 * node + 1] = is_true[a ^ 1] | is_true[b ^ 1];
            }
        }
        return is_true;
    }
};

}  // namespace bddeval
