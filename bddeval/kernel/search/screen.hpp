// Tries a genome on a fixed set of inputs, as search/screen.py does.
#pragma once

#include <algorithm>
#include <cmath>

#include "genome.hpp"

namespace bddeval {

// Rejects a genome that is plainly past its limits. The first half of the lanes holds random inputs.
struct Screen {
    static constexpr size_t WORDS = 16;
    static constexpr double REJECTED = HUGE_VAL;
    using Lanes = std::array<uint64_t, WORDS>;

    std::vector<Lanes> wires;
    std::vector<Lanes> golden;       // the golden word is made unsigned, and as wide as the comparison
    std::vector<uint32_t> compared;  // the genome's outputs, lowest first
    bool is_signed;
    // Bits, lowest first; empty for no limit.
    std::vector<bool> wce;
    std::vector<bool> parent_wce;
    // On the random inputs.
    double most_magnitudes;
    double most_errors;
    std::vector<Lanes> difference{golden};

    // The total that a limit on a mean applies to, or REJECTED. Only a gain may raise the parent's worst case.
    double error(const Genome &genome, const std::vector<uint32_t> &active, bool gains) {
        const std::vector<bool> &wce = gains ? this->wce : parent_wce;
        for (auto wire = active.rbegin(); wire != active.rend(); wire++) {
            wires[*wire] = apply(genome.gates[*wire]);
        }
        const Lanes sign = subtract(genome);
        // The magnitude is (difference xor sign) + sign. On a tie with the limit, that last 1 decides.
        Lanes above = sign;
        Lanes wrong = sign;
        for (size_t i = 0; i < difference.size(); i++) {
            difference[i] = each([&](size_t w) { return difference[i][w] ^ sign[w]; });
            const Lanes &bit = difference[i];
            if (!wce.empty() && wce[i]) {
                above = each([&](size_t w) { return above[w] & bit[w]; });
            } else {
                above = each([&](size_t w) { return above[w] | bit[w]; });
            }
        }
        if (!wce.empty() && above != Lanes{}) {
            return REJECTED;
        }
        if (std::min(most_magnitudes, most_errors) == HUGE_VAL) {
            return 0;
        }
        double magnitudes = count(sign);
        double weight = 1;
        for (const Lanes &bit : difference) {
            if (bit != Lanes{}) {
                magnitudes += weight * count(bit);
                wrong = each([&](size_t w) { return wrong[w] | bit[w]; });
            }
            weight = std::min(2 * weight, 1e300);
        }
        if (magnitudes > most_magnitudes || count(wrong) > most_errors) {
            return REJECTED;
        }
        return most_errors < HUGE_VAL ? count(wrong) : magnitudes;
    }

private:
    template <class Word>
    static Lanes each(Word word) {
        Lanes result;
        for (size_t w = 0; w < WORDS; w++) {
            result[w] = word(w);
        }
        return result;
    }

    static int count(const Lanes &lanes) {
        int ones = 0;
        for (size_t w = 0; w < WORDS / 2; w++) {
            ones += __builtin_popcountll(lanes[w]);
        }
        return ones;
    }

    Lanes apply(const Genome::Gate &gate) const {
        const Lanes &a = wires[gate[0]];
        const Lanes &b = wires[gate[1]];
        const uint64_t flip = gate[2] == Genome::NOT || gate[2] >= Genome::NAND ? ~0ull : 0;
        switch (gate[2] >= Genome::NAND ? gate[2] - Genome::NAND + Genome::AND : gate[2]) {
        case Genome::AND:
            return each([&](size_t w) { return (a[w] & b[w]) ^ flip; });
        case Genome::OR:
            return each([&](size_t w) { return (a[w] | b[w]) ^ flip; });
        case Genome::XOR:
            return each([&](size_t w) { return a[w] ^ b[w] ^ flip; });
        default:
            return each([&](size_t w) { return a[w] ^ flip; });
        }
    }

    // Fills `difference` with golden minus genome, and returns its sign.
    Lanes subtract(const Genome &genome) {
        Lanes borrow{};
        for (size_t i = 0; i < golden.size(); i++) {
            const bool is_zero = i >= compared.size() && !is_signed;
            const Lanes &bit = wires[is_zero ? 0 : genome.outputs[compared[std::min(i, compared.size() - 1)]]];
            const uint64_t flip = is_signed && i + 1 == golden.size() ? ~0ull : 0;
            const Lanes x = each([&](size_t w) { return golden[i][w] ^ bit[w] ^ flip; });
            difference[i] = each([&](size_t w) { return x[w] ^ borrow[w]; });
            borrow = each([&](size_t w) { return borrow[w] ^ (x[w] & (bit[w] ^ flip ^ borrow[w])); });
        }
        return borrow;
    }
};

}  // namespace bddeval
