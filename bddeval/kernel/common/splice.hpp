// Feeds one circuit into another, as circuit/frame.py describes.
#pragma once

#include <algorithm>

#include "netlist.hpp"

namespace bddeval {

// Gates in topological order, with constants folded away. Equal gates are made once.
class Builder {
public:
    Builder(uint32_t inputs, size_t most_gates) : first_gate(inputs + 1) {
        size_t size = 16;
        while (size < 2 * most_gates) {
            size *= 2;
        }
        slots.resize(size);
        operands.reserve(2 * most_gates);
    }

    // Copies a circuit in, and appends its outputs to `results`. `signals` starts as false and then its inputs.
    void include(const Netlist &circuit, std::vector<Literal> signals, std::vector<Literal> &results) {
        INVARIANT(signals.size() == circuit.first_gate());
        signals.reserve(circuit.nodes);
        auto moved = [&](Literal old) { return signals[old / 2] ^ (old & 1); };
        for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
            Literal a = moved(circuit.left(node));
            Literal b = moved(circuit.right(node));
            if (a > b) {
                std::swap(a, b);
            }
            signals.push_back(circuit.is_xor(node) ? differ(a, b) : conjoin(a, b));
        }
        for (uint32_t i = 0; i < circuit.outputs; i++) {
            results.push_back(moved(circuit.output[i]));
        }
    }

    // Circuit.code for these outputs, without the gates that they do not need.
    std::vector<uint32_t> code(const std::vector<Literal> &outputs) const {
        constexpr Literal NEEDED = 1;
        std::vector<Literal> moved(first_gate + operands.size() / 2);
        for (Literal output : outputs) {
            moved[output / 2] = NEEDED;
        }
        for (size_t i = operands.size(); i-- > 0;) {
            moved[operands[i] / 2] |= moved[first_gate + i / 2];
        }
        std::vector<uint32_t> code(2 + outputs.size());
        code.reserve(code.size() + operands.size());
        Literal next = 0;
        auto literal = [&](Literal old) { return moved[old / 2] | (old & 1); };
        for (size_t node = 0; node < moved.size(); node++) {
            if (node >= first_gate) {
                if (!moved[node]) {
                    continue;
                }
                code.push_back(literal(operands[2 * (node - first_gate)]));
                code.push_back(literal(operands[2 * (node - first_gate) + 1]));
            }
            moved[node] = next;
            next += 2;
        }
        code[0] = first_gate - 1;
        code[1] = uint32_t(outputs.size());
        std::transform(outputs.begin(), outputs.end(), code.begin() + 2, literal);
        return code;
    }

private:
    const uint32_t first_gate;
    std::vector<Literal> operands;  // two a gate
    std::vector<uint32_t> slots;    // a hash table of gates; 0 is empty

    // In both, a <= b.
    Literal conjoin(Literal a, Literal b) {
        if (a == 0 || (a ^ b) == 1) {
            return 0;
        }
        return a == 1 || a == b ? b : gate(a, b);
    }

    Literal differ(Literal a, Literal b) {
        if (a < 2 || a / 2 == b / 2) {
            return a ^ b;
        }
        return gate(b & ~1u, a & ~1u) ^ ((a ^ b) & 1);
    }

    Literal gate(Literal left, Literal right) {
        for (uint64_t hash = mix(left, right);; hash++) {
            uint32_t &node = slots[hash & (slots.size() - 1)];
            if (node == 0) {
                node = first_gate + uint32_t(operands.size() / 2);
                operands.push_back(left);
                operands.push_back(right);
            }
            const Literal *known = &operands[2 * (node - first_gate)];
            if (known[0] == left && known[1] == right) {
                return 2 * node;
            }
        }
    }
};

// The last inputs of `reader` take the outputs of `circuit`, and its other inputs stay inputs.
// `sources` holds a literal over those for each input of `circuit`.
inline std::vector<uint32_t> splice(const Netlist &circuit, const Literal *sources, size_t source_count,
                                    const Netlist &reader) {
    if (source_count != circuit.inputs || reader.inputs < circuit.outputs) {
        throw std::invalid_argument("the circuits do not fit");
    }
    const uint32_t inputs = reader.inputs - circuit.outputs;
    std::vector<Literal> driven(1 + source_count);
    for (size_t i = 0; i < source_count; i++) {
        if (sources[i] / 2 > inputs) {
            throw std::invalid_argument("no such input");
        }
        driven[1 + i] = sources[i];
    }
    std::vector<Literal> read;
    read.reserve(reader.nodes);
    for (uint32_t node = 0; node <= inputs; node++) {
        read.push_back(2 * node);
    }
    Builder builder(inputs, circuit.nodes + reader.nodes - circuit.first_gate() - reader.first_gate());
    builder.include(circuit, std::move(driven), read);
    std::vector<Literal> outputs;
    builder.include(reader, std::move(read), outputs);
    return builder.code(outputs);
}

}  // namespace bddeval
