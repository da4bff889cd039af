// A signal's values on 512 inputs, one in each bit. Compilers turn these loops into vector instructions.
#pragma once

#include <cstddef>
#include <cstdint>

namespace bddeval::annealing {

struct alignas(64) Block {
    static constexpr size_t WORDS = 8;
    static constexpr size_t VARIABLES = 9;  // it holds a truth table of so many
    uint64_t word[WORDS];

    template <class Word>
    static Block each(Word make) {
        Block block;
        for (size_t w = 0; w < WORDS; w++) {
            block.word[w] = make(w);
        }
        return block;
    }

    static Block filled(bool bit) {
        return each([&](size_t) { return -uint64_t(bit); });
    }

    // The truth table of one variable.
    static Block variable(size_t index) {
        constexpr uint64_t WITHIN_WORD[] = {0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC, 0xF0F0F0F0F0F0F0F0,
                                            0xFF00FF00FF00FF00, 0xFFFF0000FFFF0000, 0xFFFFFFFF00000000};
        return each([&](size_t w) { return index < 6 ? WITHIN_WORD[index] : -uint64_t(w >> (index - 6) & 1); });
    }

    Block operator&(const Block &other) const {
        return each([&](size_t w) { return word[w] & other.word[w]; });
    }
    Block operator|(const Block &other) const {
        return each([&](size_t w) { return word[w] | other.word[w]; });
    }
    Block operator^(const Block &other) const {
        return each([&](size_t w) { return word[w] ^ other.word[w]; });
    }
    Block operator^(uint64_t mask) const {
        return each([&](size_t w) { return word[w] ^ mask; });
    }
    Block operator~() const { return *this ^ ~uint64_t(0); }
    bool operator==(const Block &other) const { return word[0] == other.word[0] && !(*this ^ other).any(); }

    bool any() const {
        uint64_t seen = 0;
        for (size_t w = 0; w < WORDS; w++) {
            seen |= word[w];
        }
        return seen;
    }

    int ones() const {
        int64_t count = 0;
#pragma GCC unroll 1  // unrolled first, it would not be vectorised
        for (size_t w = 0; w < WORDS; w++) {
            count += __builtin_popcountll(word[w]);
        }
        return int(count);
    }

    // How often a lane differs from the next one in its word, from 0 to 1.
    double toggle_rate() const {
        return each([&](size_t w) { return (word[w] ^ word[w] << 1) >> 1; }).ones() / (63.0 * WORDS);
    }
};

// What to XOR with, for a literal's inversion.
inline uint64_t inversion(uint32_t literal) { return -uint64_t(literal & 1); }

}  // namespace bddeval::annealing
