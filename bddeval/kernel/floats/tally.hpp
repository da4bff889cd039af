// Adds up the errors of pairs of floats, exactly. engines/floats/tally.py describes the results, and has the same in
// Python for formats that are too wide for this.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <vector>

namespace bddeval::floats {

using Sum = __int128;

// With no more bits, a double holds each value, and the product of any two.
constexpr uint32_t MOST_EXPONENT_BITS = 8, MOST_FRACTION_BITS = 23;
// Of one call. With weights of up to 52 bits, that bounds each sum, and the roundings of a ratio on its way into
// theirs.
constexpr size_t MOST_PAIRS = 1 << 20, RATIOS_PER_SUM = 1 << 10;

// The finite pairs that differ, and have the same signs, the same exponents, and the same side on top.
struct Bucket {
    uint32_t golden = 0, candidate = 0;  // of one pair
    uint32_t most_wrong_bits = 0;        // of the fraction
    Sum count = 0;
    Sum goldens = 0, candidates = 0, golden_squares = 0, candidate_squares = 0, products = 0;  // of the significands
};

enum Kind { RIGHT_ZERO, RIGHT, WRONG_ZERO, WRONG_SIGN_OF_ZERO, RIGHT_SPECIAL, WRONG_SPECIAL, KINDS };
enum Place { FINITE, SPECIAL, WRONG_SPECIAL_PLACE, WIDEST, FURTHEST, HIGHEST_RATIO, LOWEST_RATIO, PLACES };

class Tally {
public:
    std::map<uint32_t, Bucket> buckets;
    std::array<Sum, KINDS> counts{};
    std::array<int64_t, PLACES> places;  // of the earliest pair of each sort, or -1
    double ratios = 0;

    Tally(uint32_t exponent_bits, uint32_t fraction_bits, uint32_t largest_pattern)
        : fraction_bits(fraction_bits),
          sign_bit(1u << (exponent_bits + fraction_bits)),
          fraction_mask((1u << fraction_bits) - 1),
          largest(largest_pattern) {
        places.fill(-1);
        for (uint32_t top = 0; top < 2u << exponent_bits; top++) {
            const uint32_t exponent = top & ((1u << exponent_bits) - 1);
            units.push_back(std::ldexp(top >> exponent_bits ? -1 : 1, exponent ? exponent - 1 : 0));
        }
        for (uint32_t byte = 1; byte < 256; byte++) {
            ones[byte] = ones[byte >> 1] + (byte & 1);
        }
    }

    // Each pair has the golden's pattern in its low half. One of all ones marks an input that does not count.
    void add(const uint64_t *pairs, const uint64_t *weights, size_t length) {
        const uint32_t left_out = sign_bit | (sign_bit - 1);
        for (size_t start = 0; start < length; start += RATIOS_PER_SUM) {
            double some_ratios = 0;
            for (size_t place = start; place < length && place < start + RATIOS_PER_SUM; place++) {
                const uint32_t golden = uint32_t(pairs[place]), candidate = uint32_t(pairs[place] >> 32);
                const uint64_t weight = weights ? weights[place] : 1;
                if (golden != left_out && weight) {
                    some_ratios += add_pair(golden, candidate, weight, place);
                }
            }
            ratios += some_ratios;
        }
    }

    // How often each bit of the fraction is wrong.
    std::vector<Sum> wrong_bits() const {
        std::vector<Sum> totals(fraction_bits);
        for (uint32_t bit = 0; bit < fraction_bits; bit++) {
            for (uint32_t byte = 0; byte < 256; byte++) {
                totals[bit] += byte >> bit % 8 & 1 ? wrong_bytes[bit / 8][byte] : 0;
            }
        }
        return totals;
    }

private:
    struct Ratio {
        double over, under;
    };
    struct Remembered {
        uint32_t key = 0;
        Bucket *bucket = nullptr;
    };

    const uint32_t fraction_bits, sign_bit, fraction_mask, largest;
    std::vector<double> units;  // of the significand, by the sign and the exponent
    std::array<uint8_t, 256> ones{};
    std::array<std::array<Sum, 256>, 3> wrong_bytes{};
    std::array<Remembered, 1024> remembered{};
    double widest = 0, widest_rest = 0;  // whose sum is exact
    int64_t furthest = 0;
    Ratio highest{1, 1}, lowest{1, 1};

    void note(Place sort, size_t place) {
        if (places[sort] < 0) {
            places[sort] = int64_t(place);
        }
    }

    uint32_t magnitude(uint32_t pattern) const { return pattern & (sign_bit - 1); }

    uint64_t significand(uint32_t pattern) const {
        return (pattern & fraction_mask) | uint32_t(magnitude(pattern) > fraction_mask) << fraction_bits;
    }

    int64_t ordinal(uint32_t pattern) const { return pattern & sign_bit ? -int64_t(magnitude(pattern)) : pattern; }

    // Gives the pair's relative error times its weight.
    double add_pair(uint32_t golden, uint32_t candidate, uint64_t weight, size_t place) {
        if (magnitude(golden) > largest || magnitude(candidate) > largest) {
            counts[golden == candidate ? RIGHT_SPECIAL : WRONG_SPECIAL] += weight;
            note(golden == candidate ? SPECIAL : WRONG_SPECIAL_PLACE, place);
            return 0;
        }
        note(FINITE, place);
        if (golden == candidate) {
            counts[magnitude(golden) ? RIGHT : RIGHT_ZERO] += weight;
            return 0;
        }
        const int64_t steps = ordinal(candidate) - ordinal(golden);
        add_to_bucket(golden, candidate, steps > 0, weight);
        if (std::abs(steps) > furthest) {
            furthest = std::abs(steps);
            places[FURTHEST] = int64_t(place);
        }
        const double right = double(significand(golden)) * units[golden >> fraction_bits];
        const double given = double(significand(candidate)) * units[candidate >> fraction_bits];
        const double error = std::abs(given - right);
        if (error >= widest) {
            note_error(given, right, place);
        }
        if (right == 0) {
            counts[WRONG_ZERO] += weight;
            counts[WRONG_SIGN_OF_ZERO] += steps ? 0 : weight;
            return 0;
        }
        note_ratio({right < 0 ? -given : given, std::abs(right)}, place);
        return error / std::abs(right) * double(int64_t(weight));
    }

    void add_to_bucket(uint32_t golden, uint32_t candidate, bool is_above, uint64_t weight) {
        const uint32_t key = (golden >> fraction_bits) << 16 | (candidate >> fraction_bits) << 1 | uint32_t(is_above);
        Remembered &slot = remembered[key * 0x9e3779b1u >> 22];
        if (slot.key != key || !slot.bucket) {
            slot = {key, &buckets.try_emplace(key, Bucket{golden, candidate}).first->second};
        }
        Bucket &bucket = *slot.bucket;
        const uint64_t right = significand(golden), given = significand(candidate);
        const auto weighted = [weight](uint64_t value) { return Sum(__uint128_t(weight) * value); };
        bucket.count += weight;
        bucket.goldens += weighted(right);
        bucket.candidates += weighted(given);
        bucket.golden_squares += weighted(right * right);
        bucket.candidate_squares += weighted(given * given);
        bucket.products += weighted(right * given);
        uint32_t count = 0;
        for (uint32_t byte = 0; 8 * byte < fraction_bits; byte++) {
            const uint32_t wrong = ((golden ^ candidate) & fraction_mask) >> 8 * byte & 255;
            wrong_bytes[byte][wrong] += weight;
            count += ones[wrong];
        }
        bucket.most_wrong_bits = count > bucket.most_wrong_bits ? count : bucket.most_wrong_bits;
    }

    // Knuth's two-sum gives what the subtraction rounded off, which decides a tie.
    void note_error(double given, double right, size_t place) {
        const double difference = given - right, taken = given - difference;
        const double lost = (given - (difference + taken)) + (taken - right);
        const double error = std::abs(difference), rest = difference < 0 ? -lost : lost;
        if (error > widest || rest > widest_rest) {
            widest = error;
            widest_rest = rest;
            places[WIDEST] = int64_t(place);
        }
    }

    // The largest relative error is at the highest or the lowest ratio of the candidate to the golden.
    void note_ratio(Ratio ratio, size_t place) {
        if (ratio.over * highest.under > highest.over * ratio.under) {
            highest = ratio;
            places[HIGHEST_RATIO] = int64_t(place);
        }
        if (ratio.over * lowest.under < lowest.over * ratio.under) {
            lowest = ratio;
            places[LOWEST_RATIO] = int64_t(place);
        }
    }
};

}  // namespace bddeval::floats
