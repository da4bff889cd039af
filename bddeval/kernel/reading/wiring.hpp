// A circuit while it is being read, when a wire may be used before it is driven, as in circuit/netlist.py.
//
// A circuit's gates come in an order that follows from the order of these nodes. So the readers make their nodes in
// the same order as the general ones.
#pragma once

#include <array>

#include "common/gates.hpp"
#include "handover.hpp"

namespace bddeval::reading {

using Bits = std::vector<Literal>;  // the lowest first

class Wiring : public Gates<Wiring> {
public:
    // Numbered as in Python. If an output depends on a node past WIRE, the file is handed over.
    enum Kind : uint8_t { AND, XOR, MUX, WIRE, CLASH, UNDRIVEN = 7 };
    using Operands = std::array<Literal, 3>;

    std::vector<uint8_t> kinds{WIRE};
    std::vector<Operands> operands{Operands{}};

    explicit Wiring(uint32_t most_nodes) : most_nodes(most_nodes) {}

    size_t size() const { return kinds.size(); }
    bool is_driven(Literal wire) const { return kinds[wire / 2] != UNDRIVEN; }

    void reserve(size_t nodes) {
        kinds.reserve(std::min<size_t>(nodes, most_nodes));
        operands.reserve(std::min<size_t>(nodes, most_nodes));
    }

    Literal wire() { return add(UNDRIVEN, {}); }

    // The first of so many, which follow each other.
    Literal wires(size_t count) {
        const size_t first = size();
        require(first + count <= most_nodes);
        kinds.resize(first + count, UNDRIVEN);
        operands.resize(first + count);
        return Literal(2 * first);
    }

    Literal select(Literal condition, Literal one, Literal zero) {
        if (condition <= ONE || one == zero) {
            return condition == ONE ? one : zero;
        }
        return add(MUX, {condition, one, zero});
    }

    void drive(Literal wire, Literal value) {
        if (is_driven(wire)) {
            value = add(CLASH, {});
        }
        kinds[wire / 2] = WIRE;
        operands[wire / 2][0] = value;
    }

    // Copies another in. Its literals, but for the constants, move up by the result.
    Literal instantiate(const Wiring &part) {
        require(size() + part.size() <= most_nodes);
        const Literal offset = Literal(2 * (size() - 1));
        kinds.insert(kinds.end(), part.kinds.begin() + 1, part.kinds.end());
        for (size_t node = 1; node < part.size(); node++) {
            Operands moved = part.operands[node];
            for (Literal &operand : moved) {
                operand += operand > ONE ? offset : 0;
            }
            operands.push_back(moved);
        }
        return offset;
    }

private:
    friend Gates;

    uint32_t most_nodes;

    Literal gate(Literal left, Literal right) { return add(left > right ? XOR : AND, {left, right, 0}); }

    Literal add(Kind kind, const Operands &of) {
        require(size() < most_nodes);
        kinds.push_back(kind);
        operands.push_back(of);
        return Literal(2 * (size() - 1));
    }
};

}  // namespace bddeval::reading
