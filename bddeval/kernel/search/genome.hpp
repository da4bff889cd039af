// A CGP chromosome, as search/genome.py has it.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "common/invariant.hpp"

namespace bddeval {

struct Genome {
    using Gate = std::array<uint32_t, 3>;  // two wires and a function
    enum Function { WIRE, NOT, AND, OR, XOR, NAND, NOR, XNOR, FUNCTIONS };

    std::vector<Gate> gates;  // by wire, so it starts with fillers for the constants and the inputs
    std::vector<uint32_t> outputs;
    uint32_t first_gate;
};

}  // namespace bddeval
