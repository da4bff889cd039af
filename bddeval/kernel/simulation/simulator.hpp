// Runs a circuit on every input vector, on random ones or on listed ones, and reports what its probes saw.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "common/netlist.hpp"
#include "common/wide.hpp"
#include "product.hpp"

namespace bddeval {

using OutputWord = std::vector<uint32_t>;  // positions among the outputs, lowest bit first

using Mass = Wide<3>;  // a sum of the counts of input vectors

// A lane's count must be exact as a double, and the counts of a block must add up in a word.
constexpr uint32_t LANE_COUNT_BITS = 52;
constexpr uint32_t HELD_COUNT_BITS = 63;

// Listed inputs: each lane of a page, beside each row of the held inputs. The two counts multiply.
struct Listing {
    std::vector<uint32_t> lane_inputs;
    uint32_t count_bits;
    uint64_t blocks;
    std::string_view planes;  // of each lane input and then of each bit of the counts, `blocks` blocks each
    std::vector<uint32_t> held_inputs;
    std::string_view held_rows;  // a bit for each held input, and whole bytes a row
    std::vector<uint64_t> held_counts;

    size_t row_bytes() const { return (held_inputs.size() + 7) / 8; }
    uint64_t steps() const { return blocks * held_counts.size(); }
};

struct Probes {
    std::vector<OutputWord> maxima;  // find an input that makes each largest
    OutputWord counted;              // count the ones of each bit
    OutputWord squared;              // sum its squares
    OutputWord numerator;            // sum or maximise its ratio to the denominator
    OutputWord denominator;          // inputs where it is 0 are left out
    OutputWord binned;               // count its values, in at most `bins` bins
    uint32_t bins = 0;
    bool stop_at_first = false;   // end as soon as the first of the maxima is not 0
    uint64_t sampled_blocks = 0;  // a power of two: so many blocks of random inputs, in place of every input
    uint64_t seed = 0;
    std::optional<Listing> listing = {};  // in place of every input
    bool sums_ratios = true;
    bool maximises_ratio = true;
    std::optional<Product> product = {};  // on every input only: it drives the circuit's last inputs
    double planning_cost = 1e9;           // as Cofactors takes it

    bool is_exhaustive() const { return !sampled_blocks && !listing; }
    bool divides_by_product() const { return product && product->is_denominator; }
};

constexpr uint64_t FEWEST_COMPILED_BLOCKS = 128;  // for fewer, the interpreter is done before the compiler
constexpr int RATIO_SUM_SCALE = 192;
constexpr uint32_t WIDEST_VALUE = 63;  // of the ratio's and the bins' words

// What one thread saw. The caller adds these up.
struct Tally {
    struct Find {
        std::string digits = "0";  // the value in binary
        uint64_t step = 0;         // how early it came
        uint64_t input = 0;        // the first that reached it, or its lane if the inputs are random or listed
    };
    std::vector<Find> maxima;
    std::pair<uint64_t, uint64_t> largest_ratio{0, 1};
    std::vector<Mass> counts;
    std::vector<Mass> square_counts;  // the sum of the squares is that of count i times 2^i
    Wide<7> ratio_sum;                // times 2^RATIO_SUM_SCALE, so that it adds exactly
    std::map<uint64_t, Mass> bins;    // by the value shifted right by bin_shift
    uint32_t bin_shift = 0;
    uint64_t vectors = 0;  // more than 2^inputs if there are too few to fill a block; not for a listing
};

// Input i is bit i % 64 of the numbers in row i / 64, and the outputs are laid out alike.
struct Columns {
    const uint64_t *inputs;
    uint64_t *outputs;
    size_t length;  // of each row: whole blocks
};

class Program;
void apply(const Program &program, const Columns &columns, const std::string &instruction_set);

// The bits of the random input that a step had in a lane.
std::vector<bool> sampled_input(uint64_t seed, uint32_t inputs, uint64_t step, uint64_t lane);

// The instruction sets that this processor has, the fastest first.
std::vector<std::string> instruction_sets();

// Calls `poll` with the fraction done, on the calling thread, about 20 times a second. It may throw to stop.
std::vector<Tally> simulate(const Netlist &circuit, const Probes &probes, const std::string &instruction_set,
                            unsigned threads, const std::function<void(double)> &poll);

}  // namespace bddeval
