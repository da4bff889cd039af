// The simulator works on blocks of input vectors. A block has one bit of a signal, its lane, for each of them.
#pragma once

#include <cstdint>

namespace bddeval {

using InputSet = uint64_t;  // bit i stands for input i

constexpr uint32_t LANE_INPUTS = 11;   // on every input, a block holds all the combinations of so many inputs
constexpr uint32_t VECTOR_INPUTS = 8;  // and a register of 256 bits those of so many
constexpr uint32_t PART_INPUTS = LANE_INPUTS - VECTOR_INPUTS;
constexpr uint32_t LANES = 1 << LANE_INPUTS;
constexpr uint32_t BLOCK_BYTES = LANES / 8;

}  // namespace bddeval
