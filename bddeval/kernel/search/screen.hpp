// Tries a genome on a fixed set of inputs, as search/screen.py does.
#pragma once

#include <algorithm>
#include <cmath>

#include "common/netlist.hpp"
#include "genome.hpp"

namespace bddeval {

// Rejects a genome that is plainly past its limits. The first half of the lanes holds random inputs.
struct Screen {
    static constexpr size_t WORDS = 16;
    static constexpr uint32_t CHANGES = 64 * WORDS / 2 - 1;  // from one random input to the next
    static constexpr double REJECTED = HUGE_VAL;
    using Lanes = std::array<uint64_t, WORDS>;

    std::vector<Lanes> wires;           // the genome's, which start with the constants and its inputs
    std::vector<Lanes> golden;          // the plain word
    std::vector<uint32_t> reader_code;  // makes the genome's plain word from the shared inputs and its outputs
    std::vector<Lanes> read;            // the reader's nodes, which start with false and the shared inputs
    // Bits, lowest first; empty for no limit.
    std::vector<bool> wce;
    std::vector<bool> parent_wce;
    // On the random inputs.
    double most_magnitudes;
    double most_errors;
    std::vector<Lanes> difference{golden};
    size_t first_gate = wires.size();
    size_t shared_nodes = read.size();
    Netlist reader{reader_code.data(), reader_code.size()};

    void run(const Genome &genome, const std::vector<uint32_t> &active) {
        for (auto wire = active.rbegin(); wire != active.rend(); wire++) {
            wires[*wire] = apply(genome.gates[*wire]);
        }
    }

    // How often a wire differs from one random input to the next.
    uint32_t toggles(uint32_t wire) const {
        const Lanes &lanes = wires[wire];
        uint32_t count = 0;
        for (size_t w = 0; w < WORDS / 2; w++) {
            // The last lane has no next one, so it stands for that itself.
            const uint64_t next = w + 1 < WORDS / 2 ? lanes[w + 1] << 63 : lanes[w] & 1ull << 63;
            count += ones_in(lanes[w] ^ (lanes[w] >> 1 | next));
        }
        return count;
    }

    // The total that a limit on a mean applies to, or REJECTED. Only a gain may raise the parent's worst case.
    double error(const Genome &genome, const std::vector<uint32_t> &active, bool gains) {
        const std::vector<bool> &wce = gains ? this->wce : parent_wce;
        run(genome, active);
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

    // Inline, where the built-in would be a call on processors that may lack the instruction (Hacker's Delight, 5-1).
    static uint32_t ones_in(uint64_t word) {
        word -= word >> 1 & 0x5555555555555555;
        word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
        return uint32_t(((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56);
    }

    static int count(const Lanes &lanes) {
        int ones = 0;
        for (size_t w = 0; w < WORDS / 2; w++) {
            ones += ones_in(lanes[w]);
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

    Lanes read_literal(Literal literal) const {
        const Lanes &node = read[literal / 2];
        const uint64_t flip = literal & 1 ? ~0ull : 0;
        return each([&](size_t w) { return node[w] ^ flip; });
    }

    void run_reader(const Genome &genome) {
        const size_t first_output = reader.first_gate() - genome.outputs.size();
        for (size_t i = 0; i < genome.outputs.size(); i++) {
            read[first_output + i] = wires[genome.outputs[i]];
        }
        for (uint32_t node = reader.first_gate(); node < reader.nodes; node++) {
            const Lanes a = read_literal(reader.left(node));
            const Lanes b = read_literal(reader.right(node));
            const bool is_xor = reader.is_xor(node);
            read[node] = each([&](size_t w) { return is_xor ? a[w] ^ b[w] : a[w] & b[w]; });
        }
    }

    // Fills `difference` with golden minus genome, and returns its sign.
    Lanes subtract(const Genome &genome) {
        run_reader(genome);
        Lanes borrow{};
        for (size_t i = 0; i < golden.size(); i++) {
            const Lanes bit = read_literal(reader.output[i]);
            const Lanes x = each([&](size_t w) { return golden[i][w] ^ bit[w]; });
            difference[i] = each([&](size_t w) { return x[w] ^ borrow[w]; });
            // Where the two bits differ, the genome's is the new borrow. Elsewhere the old one passes.
            borrow = each([&](size_t w) { return borrow[w] ^ (x[w] & (bit[w] ^ borrow[w])); });
        }
        return borrow;
    }
};

}  // namespace bddeval
