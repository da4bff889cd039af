// Reads the gates of AIGER without latches, as formats/aiger.py does.
#pragma once

#include "cursor.hpp"
#include "resolver.hpp"

namespace bddeval::reading {

class Aiger {
public:
    std::vector<uint32_t> code;
    size_t symbols_at;

    Aiger(std::string_view data, Limits &limits)
        : text(data.substr(std::min<size_t>(data.size(), 4))), wiring(limits.most_nodes) {
        const bool is_binary = data.substr(0, 4) == "aig ";
        require(is_binary || data.substr(0, 4) == "aag ");
        const uint32_t largest = text.number_before(' ');
        const uint32_t input_count = text.number_before(' ');
        require(text.number_before(' ') == 0);  // latches
        const uint32_t output_count = text.number_before(' ');
        const uint32_t gates = text.number_before('\n');
        require(output_count > 0 && std::max(input_count, output_count) <= limits.most_port_bits);
        require(gates <= limits.most_nodes / 2 && gates <= data.size());
        require(largest <= input_count + data.size() && largest <= limits.most_nodes);
        wires.resize(largest + 1);
        wiring.reserve(1 + input_count + output_count + 2 * size_t(gates));

        Bits inputs;
        for (uint32_t i = 0; i < input_count; i++) {
            const uint32_t literal = is_binary ? 2 * (i + 1) : text.number_before('\n');
            inputs.push_back(signal(literal));
            require(inputs.back() == 2 * (i + 1));  // a new variable
        }
        Bits outputs;
        for (uint32_t i = 0; i < output_count; i++) {
            outputs.push_back(signal(text.number_before('\n')));
        }
        for (uint32_t i = 0; i < gates; i++) {
            const uint32_t result = is_binary ? 2 * (input_count + 1 + i) : text.number_before(' ');
            const uint32_t left = is_binary ? below(result) : text.number_before(' ');
            const uint32_t right = is_binary ? below(left) : text.number_before('\n');
            const Literal first = signal(left);
            const Literal value = wiring.conjoin(first, signal(right));
            const Literal wire = signal(result);
            require(wire % 2 == 0 && wire / 2 > input_count);
            wiring.drive(wire, value);
            limits.tick();
        }
        wiring.wires(output_count);  // the general reader's pins count towards the limit
        symbols_at = data.size() - text.left();
        code = Resolver(wiring, inputs, limits).code(outputs);
    }

private:
    Cursor text;
    Wiring wiring;
    Bits wires;  // by variable

    Literal signal(uint32_t literal) {
        require(literal / 2 < wires.size());
        Literal &wire = wires[literal / 2];
        if (!wire && literal > ONE) {
            wire = wiring.wire();
        }
        return wire ^ (literal & 1);
    }

    // A difference is packed seven bits a byte, the lowest first. The top bit says that more follow.
    uint32_t below(uint32_t literal) {
        uint64_t difference = 0;
        for (unsigned shift = 0; shift < 35; shift += 7) {
            const uint8_t byte = text.byte();
            difference |= uint64_t(byte & 0x7F) << shift;
            if (byte < 0x80) {
                require(difference <= literal);
                return literal - uint32_t(difference);
            }
        }
        hand_over();
    }
};

}  // namespace bddeval::reading
