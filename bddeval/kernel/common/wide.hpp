// Two's complement integers of a fixed number of 64-bit digits.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "invariant.hpp"

namespace bddeval {

template <size_t N>
struct Wide {
    std::array<uint64_t, N> digit;

    Wide(int64_t value = 0) {
        digit.fill(value < 0 ? ~0ull : 0);
        digit[0] = uint64_t(value);
    }
    template <size_t M>
    explicit Wide(const Wide<M> &narrower) : Wide(narrower.negative() ? -1 : 0) {
        static_assert(M <= N);
        for (size_t i = 0; i < M; i++) {
            digit[i] = narrower.digit[i];
        }
    }

    bool negative() const { return digit[N - 1] >> 63; }
    Wide &operator+=(const Wide &other) {
        [[maybe_unused]] const bool was_negative = negative();
        [[maybe_unused]] const bool signs_differ = was_negative != other.negative();
        add(other, 0);
        INVARIANT(signs_differ || negative() == was_negative);  // no overflow
        return *this;
    }
    Wide &operator-=(const Wide &other) { return add(other, ~0ull); }
    friend Wide operator+(Wide a, const Wide &b) { return a += b; }
    friend Wide operator-(Wide a, const Wide &b) { return a -= b; }
    Wide operator-() const { return Wide() - *this; }
    friend bool operator==(const Wide &a, const Wide &b) { return a.digit == b.digit; }
    friend bool operator!=(const Wide &a, const Wide &b) { return a.digit != b.digit; }

    friend bool operator<(const Wide &a, const Wide &b) {
        if (a.negative() != b.negative()) {
            return a.negative();
        }
        size_t i = N - 1;
        while (i && a.digit[i] == b.digit[i]) {
            i--;
        }
        return a.digit[i] < b.digit[i];
    }

    friend Wide operator*(const Wide &a, const Wide &b) {
        Wide product;
        for (size_t i = 0; i < N; i++) {
            unsigned __int128 carry = 0;
            for (size_t j = 0; a.digit[i] && i + j < N; j++) {
                carry += (unsigned __int128)a.digit[i] * b.digit[j] + product.digit[i + j];
                product.digit[i + j] = uint64_t(carry);
                carry >>= 64;
            }
        }
        return product;
    }

    Wide operator<<(size_t bits) const {
        Wide shifted;
        size_t whole = bits / 64;
        size_t part = bits % 64;
        for (size_t i = whole; i < N; i++) {
            shifted.digit[i] = digit[i - whole] << part | (part && i > whole ? digit[i - whole - 1] >> (64 - part) : 0);
        }
        return shifted;
    }

private:
    // With `flip` all ones it subtracts, since -x = ~x + 1.
    Wide &add(const Wide &other, uint64_t flip) {
        unsigned __int128 carry = flip & 1;
        for (size_t i = 0; i < N; i++) {
            carry += (unsigned __int128)digit[i] + (other.digit[i] ^ flip);
            digit[i] = uint64_t(carry);
            carry >>= 64;
        }
        return *this;
    }
};

// Shifting a negative built-in integer is undefined, and multiplying a wide one is slow.
inline int64_t shifted(int64_t value, size_t bits) { return int64_t(uint64_t(value) << bits); }
inline __int128 shifted(__int128 value, size_t bits) { return __int128((unsigned __int128)value << bits); }
template <size_t N>
Wide<N> shifted(const Wide<N> &value, size_t bits) {
    return value << bits;
}

// The value or 0, with no branch for the processor to guess.
template <class Integer>
Integer kept_if(bool is_kept, Integer value) {
    return value & -Integer(is_kept);
}
template <size_t N>
Wide<N> kept_if(bool is_kept, const Wide<N> &value) {
    return is_kept ? value : Wide<N>();
}

inline uint64_t hash_of(int64_t value) { return uint64_t(value) ^ uint64_t(value) >> 31; }
template <size_t N>
uint64_t hash_of(const Wide<N> &value) {
    uint64_t hash = 0;
    for (uint64_t digit : value.digit) {
        hash = (hash ^ digit ^ (hash ^ digit) >> 31) * 0x9E3779B97F4A7C15ull;
    }
    return hash;
}

}  // namespace bddeval
