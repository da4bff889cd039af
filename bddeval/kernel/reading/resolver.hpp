// Turns a Wiring into Circuit.code, visiting its nodes in the order of circuit/resolve.py.
#pragma once

#include "common/builder.hpp"
#include "wiring.hpp"

namespace bddeval::reading {

class Resolver {
public:
    Resolver(const Wiring &wiring, const Bits &inputs, Limits &limits)
        : wiring(wiring),
          limits(limits),
          builder(uint32_t(inputs.size()), most_gates(wiring)),
          values(wiring.size(), NEW) {
        values[0] = ZERO;
        for (size_t i = 0; i < inputs.size(); i++) {
            values[inputs[i] / 2] = Literal(2 * (i + 1));
        }
    }

    std::vector<uint32_t> code(Bits outputs) {
        for (Literal &output : outputs) {
            visit(output / 2);
            output = value(output);
        }
        return builder.code(outputs);
    }

private:
    static constexpr Literal NEW = ~0u;
    static constexpr Literal OPEN = ~1u;

    const Wiring &wiring;
    Limits &limits;
    Builder builder;
    std::vector<Literal> values;
    std::vector<uint32_t> path;

    static size_t most_gates(const Wiring &wiring) {
        size_t gates = 0;
        for (uint8_t kind : wiring.kinds) {
            gates += (kind <= Wiring::XOR) + 3 * (kind == Wiring::MUX);
        }
        return gates;
    }

    Literal value(Literal literal) const { return values[literal / 2] ^ (literal & 1); }

    // If it has no value yet, it is visited next.
    bool has_value(Literal literal) {
        const Literal known = values[literal / 2];
        require(known != OPEN);  // a loop
        if (known == NEW) {
            path.push_back(literal / 2);
        }
        return known != NEW;
    }

    void visit(uint32_t root) {
        has_value(2 * root);
        while (!path.empty()) {
            const uint32_t node = path.back();
            values[node] = OPEN;
            if (const Literal found = work_out(node); found != OPEN) {
                values[node] = found;
                path.pop_back();
                limits.tick();
            }
        }
    }

    // OPEN if an operand comes first.
    Literal work_out(uint32_t node) {
        const uint8_t kind = wiring.kinds[node];
        const auto [first, second, third] = wiring.operands[node];
        require(kind <= Wiring::WIRE);
        if (!has_value(first)) {
            return OPEN;
        }
        if (kind == Wiring::WIRE) {
            return value(first);
        }
        if (kind == Wiring::MUX && value(first) <= ONE) {
            const Literal chosen = value(first) == ONE ? second : third;
            return has_value(chosen) ? value(chosen) : OPEN;
        }
        if (!has_value(second)) {
            return OPEN;
        }
        if (kind == Wiring::MUX) {
            return has_value(third) ? builder.select(value(first), value(second), value(third)) : OPEN;
        }
        return kind == Wiring::AND ? builder.conjoin(value(first), value(second))
                                   : builder.differ(value(first), value(second));
    }
};

}  // namespace bddeval::reading
