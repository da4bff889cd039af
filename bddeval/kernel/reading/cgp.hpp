// Reads one chromosome that has no spaces or comments in it, as formats/cgp.py does.
#pragma once

#include "common/builder.hpp"
#include "cursor.hpp"

namespace bddeval::reading {

enum CgpFunction { CGP_WIRE, CGP_NOT, CGP_AND, CGP_OR, CGP_XOR, CGP_NAND, CGP_NOR, CGP_XNOR, CGP_ONE, CGP_ZERO };

// An operand that a function does not read may be negative.
inline uint32_t cgp_operand(Cursor &text) {
    const bool is_negative = text.take('-');
    const uint32_t wire = text.number_before(',');
    return is_negative ? NONE : wire;
}

__attribute__((always_inline)) inline Literal cgp_gate(Builder &builder, const Buffer<Literal> &wires, Cursor &text) {
    require(text.number_before(']') == wires.size());
    const uint32_t first = cgp_operand(text);
    const uint32_t second = cgp_operand(text);
    const uint32_t function = text.number_before(')');
    if (function >= CGP_ONE) {
        require(function <= CGP_ZERO);
        return function == CGP_ONE;
    }
    require(first < wires.size());
    if (function <= CGP_NOT) {
        return wires[first] ^ function;
    }
    require(second < wires.size());
    const Literal inverts = function >= CGP_NAND;
    if (function == CGP_XOR || function == CGP_XNOR) {
        return builder.differ(wires[first], wires[second]) ^ inverts;
    }
    const Literal is_or = function == CGP_OR || function == CGP_NOR;
    return builder.conjoin(wires[first] ^ is_or, wires[second] ^ is_or) ^ is_or ^ inverts;
}

inline std::vector<uint32_t> read_cgp(std::string_view line, uint32_t most_port_bits) {
    constexpr size_t SHORTEST_GATE = sizeof "([2]0,0,0)" - 1;
    Cursor text(line);
    text.expect('{');
    const uint32_t inputs = text.number_before(',');
    const uint32_t output_count = text.number_before(',');
    require(std::max(inputs, output_count) <= most_port_bits);
    text.number_before(',');  // rows
    text.number_before(',');  // columns
    text.expect('2');
    text.expect(',');
    text.number();
    if (text.take(',')) {
        text.number();
    }
    text.expect('}');

    Builder builder(inputs, text.left() / SHORTEST_GATE);
    Buffer<Literal> wires;
    wires.push_back(ZERO);
    wires.push_back(ONE);
    for (uint32_t input = 1; input <= inputs; input++) {
        wires.push_back(2 * input);
    }
    for (text.expect('('); text.take('['); text.expect('(')) {
        wires.push_back(cgp_gate(builder, wires, text));
    }
    std::vector<Literal> outputs;
    outputs.reserve(output_count);
    do {
        const uint32_t wire = text.number();
        require(wire < wires.size() && outputs.size() < output_count);
        outputs.push_back(wires[wire]);
    } while (text.take(','));
    text.expect(')');
    text.take('\n');
    require(outputs.size() == output_count && text.left() == 0);
    return builder.code(outputs);
}

}  // namespace bddeval::reading
