// Feeds one circuit into another, as circuit/frame.py describes.
#pragma once

#include "builder.hpp"

namespace bddeval {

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
