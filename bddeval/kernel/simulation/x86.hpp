// The few AVX2 and AVX-512 instructions that compiled circuits need, encoded as in Intel's manual, volume 2,
// sections 2.3 (VEX) and 2.7 (EVEX).
#pragma once

#include <cstdint>
#include <vector>

namespace bddeval::x86 {

using Register = uint8_t;

// The registers in which a function gets its first two arguments on Linux and macOS.
enum Base : uint8_t { FIRST_ARGUMENT = 7, SECOND_ARGUMENT = 6 };

struct Operand {
    bool is_memory;
    uint8_t number;  // of a vector register, or of the base
    uint32_t offset;
};

inline Operand in(Register number) { return {false, number, 0}; }
inline Operand at(Base base, uint32_t offset) { return {true, base, offset}; }

// Their opcodes. AND_NOT inverts its first operand, and EQUAL compares words.
enum Binary : uint8_t { AND = 0xDB, AND_NOT = 0xDF, OR = 0xEB, XOR = 0xEF, EQUAL = 0x76 };

class Assembler {
public:
    std::vector<uint8_t> code;
    const uint32_t vector_bytes;

    explicit Assembler(uint32_t vector_bytes) : vector_bytes(vector_bytes) {}

    bool is_wide() const { return vector_bytes == 64; }

    // endbr64, without which a processor that guards indirect calls refuses one.
    void entry() { code.insert(code.end(), {0xF3, 0x0F, 0x1E, 0xFA}); }
    void leave() { code.push_back(0xC3); }

    void move(Register to, Operand from) { instruction(PLAIN_MAP, 0x6F, to, 0, from); }
    void store(Operand to, Register from) { instruction(PLAIN_MAP, 0x7F, from, 0, to); }
    void binary(Binary operation, Register to, Register a, Operand b) { instruction(PLAIN_MAP, operation, to, a, b); }

    // vpternlogq: a = bit 4a + 2b + c of the table.
    void ternary(uint8_t table, Register a, Register b, Operand c) {
        instruction(IMMEDIATE_MAP, 0x25, a, b, c);
        code.push_back(table);
    }

private:
    static constexpr unsigned PLAIN_MAP = 1;      // of opcodes after 0F
    static constexpr unsigned IMMEDIATE_MAP = 3;  // and after 0F 3A
    static constexpr unsigned PREFIX_66 = 1;

    void put(unsigned byte) { code.push_back(uint8_t(byte)); }

    // The prefixes hold the registers' high bits inverted.
    void instruction(unsigned map, unsigned opcode, Register first, Register second, Operand third) {
        auto inverted = [](unsigned number, unsigned bit) { return ~number >> bit & 1; };
        const unsigned high_bits =
            inverted(first, 3) << 7 | inverted(third.number, 4) << 6 | inverted(third.number, 3) << 5;
        const unsigned second_bits = (~second & 15) << 3;
        if (is_wide()) {
            put(0x62);
            put(high_bits | inverted(first, 4) << 4 | map);
            put(1 << 7 | second_bits | 1 << 2 | PREFIX_66);  // on 64-bit words
            put(2 << 5 | inverted(second, 4) << 3);          // of 512 bits
        } else {
            put(0xC4);
            put(high_bits | map);
            put(second_bits | 1 << 2 | PREFIX_66);  // of 256 bits
        }
        put(opcode);
        const unsigned registers = (first & 7) << 3 | (third.number & 7);
        const uint32_t short_offset = third.offset / (is_wide() ? vector_bytes : 1);  // EVEX counts it in vectors
        if (!third.is_memory) {
            put(3 << 6 | registers);
        } else if (short_offset < 128) {
            put(1 << 6 | registers);
            put(short_offset);
        } else {
            put(2 << 6 | registers);
            for (unsigned shift = 0; shift < 32; shift += 8) {
                put(third.offset >> shift);
            }
        }
    }
};

}  // namespace bddeval::x86
