// Runs a circuit on every input vector, or on random ones, and reports what its probes saw.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "common/netlist.hpp"
#include "common/wide.hpp"

namespace bddeval {

using OutputWord = std::vector<uint32_t>;  // positions among the outputs, lowest bit first

struct Probes {
    std::vector<OutputWord> maxima;  // find an input that makes each largest
    OutputWord counted;              // count the ones of each bit
    OutputWord squared;              // count the ones that each pair of bits shares
    OutputWord numerator;            // sum and maximise its ratio to the denominator
    OutputWord denominator;          // inputs where it is 0 are left out
    OutputWord binned;               // count its values, in at most `bins` bins
    uint32_t bins = 0;
    bool stop_at_first = false;   // end as soon as the first of the maxima is not 0
    uint64_t sampled_blocks = 0;  // a power of two: so many blocks of random inputs, in place of every input
    uint64_t seed = 0;
};

constexpr int RATIO_SUM_SCALE = 192;
constexpr uint32_t WIDEST_VALUE = 63;  // of the ratio's and the bins' words

// What one thread saw. The caller adds these up.
struct Tally {
    struct Find {
        std::string digits = "0";  // the value in binary
        uint64_t step = 0;         // how early it came
        uint64_t input = 0;        // the first that reached it, or its lane if the inputs are random
    };
    std::vector<Find> maxima;
    std::pair<uint64_t, uint64_t> largest_ratio{0, 1};
    std::vector<uint64_t> counts;
    std::vector<uint64_t> pair_counts;  // pairs (i, j) with j <= i, row by row
    Wide<5> ratio_sum;                  // times 2^RATIO_SUM_SCALE, so that it adds exactly
    std::map<uint64_t, uint64_t> bins;  // by the value shifted right by bin_shift
    uint32_t bin_shift = 0;
    uint64_t vectors = 0;  // more than 2^inputs if there are too few inputs to fill a block
};

// The bits of the random input that a step had in a lane.
std::vector<bool> sampled_input(uint64_t seed, uint32_t inputs, uint64_t step, uint64_t lane);

// The instruction sets that this processor has, the fastest first.
std::vector<std::string> instruction_sets();

// Calls `poll` with the fraction done, on the calling thread, about 20 times a second. It may throw to stop.
std::vector<Tally> simulate(const Netlist &circuit, const Probes &probes, const std::string &instruction_set,
                            unsigned threads, const std::function<void(double)> &poll);

}  // namespace bddeval
