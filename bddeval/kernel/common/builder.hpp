// Builds Circuit.code, as circuit/builder.py does.
#pragma once

#include <algorithm>

#include "buffer.hpp"
#include "gates.hpp"

namespace bddeval {

// Gates in topological order, with constants folded away. Equal gates are made once.
class Builder : public Gates<Builder> {
public:
    Builder(uint32_t inputs, size_t most_gates) : first_gate(inputs + 1) {
        size_t size = 16;
        while (size < 2 * most_gates) {
            size *= 2;
        }
        slots.assign(size, 0);
    }

    Literal select(Literal condition, Literal one, Literal zero) {
        if (one == zero) {
            return one;
        }
        if ((one ^ zero) == 1) {
            return differ(condition, zero);
        }
        if (one == ONE || zero == ONE) {
            return select(condition, one ^ 1, zero ^ 1) ^ 1;
        }
        const Literal if_one = conjoin(condition, one);
        const Literal if_zero = conjoin(condition ^ 1, zero);
        return disjoin(if_one, if_zero);
    }

    // Copies a circuit in, and appends its outputs to `results`. `signals` starts as false and then its inputs.
    void include(const Netlist &circuit, std::vector<Literal> signals, std::vector<Literal> &results) {
        INVARIANT(signals.size() == circuit.first_gate());
        signals.reserve(circuit.nodes);
        auto moved = [&](Literal old) { return signals[old / 2] ^ (old & 1); };
        for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
            Literal a = moved(circuit.left(node));
            Literal b = moved(circuit.right(node));
            signals.push_back(circuit.is_xor(node) ? differ(a, b) : conjoin(a, b));
        }
        for (uint32_t i = 0; i < circuit.outputs; i++) {
            results.push_back(moved(circuit.output[i]));
        }
    }

    // Circuit.code for these outputs, without the gates that they do not need.
    std::vector<uint32_t> code(const std::vector<Literal> &outputs) const {
        constexpr Literal NEEDED = 1;
        Buffer<Literal> moved;
        moved.assign(first_gate + operands.size() / 2, 0);
        for (Literal output : outputs) {
            moved[output / 2] = NEEDED;
        }
        for (size_t i = operands.size(); i-- > 0;) {
            moved[operands[i] / 2] |= moved[first_gate + i / 2];
        }
        std::vector<uint32_t> code(2 + outputs.size() + operands.size());
        uint32_t *end = code.data() + 2 + outputs.size();
        Literal next = 0;
        auto literal = [&](Literal old) { return moved[old / 2] | (old & 1); };
        for (size_t node = 0; node < moved.size(); node++) {
            if (node >= first_gate) {
                if (!moved[node]) {
                    continue;
                }
                *end++ = literal(operands[2 * (node - first_gate)]);
                *end++ = literal(operands[2 * (node - first_gate) + 1]);
            }
            moved[node] = next;
            next += 2;
        }
        code.resize(size_t(end - code.data()));
        code[0] = first_gate - 1;
        code[1] = uint32_t(outputs.size());
        std::transform(outputs.begin(), outputs.end(), code.begin() + 2, literal);
        return code;
    }

private:
    friend Gates;

    const uint32_t first_gate;
    Buffer<Literal> operands;  // two a gate
    Buffer<uint32_t> slots;    // a hash table of gates; 0 is empty

    Literal gate(Literal left, Literal right) {
        // BLIF and AIGER spell XOR as three ANDs.
        if (left & right & 1 && left / 2 >= first_gate) {
            const Literal *first = &operands[2 * (left / 2 - first_gate)];
            const Literal *second = &operands[2 * (right / 2 - first_gate)];
            if (first[0] < first[1] && second[0] == (first[0] ^ 1) && second[1] == (first[1] ^ 1)) {
                return differ(first[0], first[1]);
            }
        }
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

}  // namespace bddeval
