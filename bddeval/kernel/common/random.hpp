// SplitMix64, since the standard library's distributions differ between platforms.
#pragma once

#include <cstdint>

namespace bddeval {

class Random {
public:
    explicit Random(uint64_t seed) : state(seed) {}

    // 32 random bits are a fraction of 1, which scales to the limit with no division.
    uint32_t below(uint32_t limit) { return uint32_t(bits() * limit >> 32); }

    // Above 0 and below 1.
    double fraction() { return (double(bits()) + 0.5) / 4294967296.0; }

private:
    uint64_t state;

    uint64_t bits() {
        state += 0x9E3779B97F4A7C15ull;
        uint64_t z = state;
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9ull;
        z = (z ^ z >> 27) * 0x94D049BB133111EBull;
        return z >> 32;
    }
};

}  // namespace bddeval
