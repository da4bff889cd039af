// A view of Circuit.code, whose layout circuit/graph.py defines.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <vector>

#include "invariant.hpp"

namespace bddeval {

using Literal = uint32_t;  // twice the node, plus 1 if inverted

// A hash of two numbers, by multiplying with large odd constants.
inline uint64_t mix(uint64_t a, uint64_t b) {
    uint64_t h = (a ^ (a >> 29)) * 0x9E3779B97F4A7C15ull + b * 0xC2B2AE3D27D4EB4Full;
    return h ^ (h >> 32);
}

struct Netlist {
    uint32_t inputs;
    uint32_t outputs;
    uint32_t nodes;
    const Literal *output;
    const Literal *operands;

    Netlist(const uint32_t *code, size_t words) {
        if (words < 2 || code[1] > words - 2) {
            throw std::invalid_argument("malformed circuit code");
        }
        inputs = code[0];
        outputs = code[1];
        output = code + 2;
        operands = output + outputs;
        nodes = first_gate() + uint32_t((words - 2 - outputs) / 2);
        bool sound = inputs < (1u << 30);
        for (uint32_t i = 0; i < outputs; i++) {
            sound &= output[i] / 2 < nodes;
        }
        for (uint32_t node = first_gate(); node < nodes; node++) {
            sound &= left(node) / 2 < node && right(node) / 2 < node;
        }
        if (!sound) {
            throw std::invalid_argument("malformed circuit code");
        }
    }

    uint32_t first_gate() const { return inputs + 1; }
    Literal left(uint32_t node) const { return operands[2 * (node - first_gate())]; }
    Literal right(uint32_t node) const { return operands[2 * (node - first_gate()) + 1]; }
    bool is_xor(uint32_t node) const { return left(node) > right(node); }
    std::vector<uint32_t> code() const { return {output - 2, operands + 2 * size_t(nodes - first_gate())}; }
};

}  // namespace bddeval
