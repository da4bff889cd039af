// Feeds one circuit into another.
#pragma once

#include <unordered_map>

#include "netlist.hpp"

namespace bddeval {

// The last inputs of `second` take the chosen outputs of `first`. Its other inputs stay inputs, and
// input i of `first` is the one at sources[i]. A gate that both circuits have is kept once.
inline std::vector<uint32_t> splice(const Netlist &first, const std::vector<uint32_t> &sources,
                                    const std::vector<uint32_t> &chosen, const Netlist &second) {
    if (sources.size() != first.inputs || second.inputs != first.inputs + chosen.size()) {
        throw std::invalid_argument("the circuits do not fit");
    }
    std::vector<uint32_t> code(2 + second.outputs);
    code[0] = first.inputs;
    code[1] = second.outputs;
    std::unordered_map<uint64_t, Literal> known(first.nodes + second.nodes);
    auto gate = [&](Literal left, Literal right) {
        Literal fresh = 2 * uint32_t(first.first_gate() + known.size());
        auto [entry, is_new] = known.try_emplace(uint64_t(left) << 32 | right, fresh);
        if (is_new) {
            code.insert(code.end(), {left, right});
        }
        return entry->second;
    };
    auto copy = [&](const Netlist &circuit, std::vector<Literal> moved) {
        auto literal = [&](Literal old) { return moved[old / 2] ^ (old & 1); };
        for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
            Literal a = literal(circuit.left(node));
            Literal b = literal(circuit.right(node));
            if (a > b) {
                std::swap(a, b);
            }
            if (circuit.is_xor(node)) {
                moved.push_back(a < 2 || a / 2 == b / 2 ? a ^ b : gate(b & ~1u, a & ~1u) ^ ((a ^ b) & 1));
            } else {
                moved.push_back(a == 0 || (a ^ b) == 1 ? 0 : a == 1 || a == b ? b : gate(a, b));
            }
        }
        std::vector<Literal> outputs;
        for (uint32_t i = 0; i < circuit.outputs; i++) {
            outputs.push_back(literal(circuit.output[i]));
        }
        return outputs;
    };
    std::vector<Literal> shared{0};
    std::vector<Literal> permuted{0};
    for (uint32_t i = 0; i < first.inputs; i++) {
        shared.push_back(2 * (i + 1));
    }
    for (uint32_t source : sources) {
        permuted.push_back(shared.at(size_t(source) + 1));
    }
    std::vector<Literal> results = copy(first, permuted);
    for (uint32_t position : chosen) {
        shared.push_back(results.at(position));
    }
    results = copy(second, shared);
    std::copy(results.begin(), results.end(), code.begin() + 2);
    return code;
}

}  // namespace bddeval
