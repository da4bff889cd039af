// The kernel against brute force, with no Python, so that it can be cross-compiled. `make test-arm` runs it.
#include <sys/syscall.h>
#include <unistd.h>

#include <cmath>
#include <iostream>
#include <numeric>
#include <random>

#include "bdd/summary.hpp"
#include "common/planes.hpp"
#include "reading/aiger.hpp"
#include "reading/blif.hpp"
#include "reading/cgp.hpp"
#include "reading/verilog.hpp"
#include "simulation/program.hpp"
#include "simulation/shrinking.hpp"
#include "simulation/simulator.hpp"

using namespace bddeval;

#define CHECK(condition) ((condition) ? void() : broken(#condition, __FILE__, __LINE__))

// As on a system that lets no program run code that it wrote.
static bool refuses_code = false;
static int refusals = 0;
#if defined(__x86_64__) && defined(__linux__)
extern "C" int mprotect(void *address, size_t size, int rights) {
    refusals += refuses_code;
    return refuses_code ? -1 : int(syscall(SYS_mprotect, address, size, rights));
}
#endif

namespace {

using Code = std::vector<uint32_t>;

constexpr uint32_t WORD = 6;  // the outputs are two words of so many bits

Netlist view(const Code &code) { return {code.data(), code.size()}; }

// Not simplified, so it has constant and equal operands too. A long reach keeps more values live than there are
// registers.
Code random_circuit(std::mt19937 &random, uint32_t inputs, uint32_t gates, uint32_t reach) {
    auto literal = [&](uint32_t nodes) {
        const uint32_t back = random() % 4 ? random() % std::min(nodes, reach) : nodes - 1 - random() % (inputs + 1);
        return 2 * (nodes - 1 - back) + uint32_t(random() % 2);
    };
    Code code{inputs, 2 * WORD};
    for (uint32_t i = 0; i < 2 * WORD; i++) {
        code.push_back(literal(inputs + 1 + gates));
    }
    for (uint32_t i = 0; i < 2 * gates; i++) {
        code.push_back(literal(inputs + 1 + i / 2));
    }
    return code;
}

// It shares no code with the simulator.
std::vector<uint32_t> outputs_for(const Netlist &circuit, const std::vector<uint64_t> &vectors) {
    std::vector<uint32_t> values(vectors.size());
    for (size_t first = 0; first < vectors.size(); first += 64) {
        const size_t lanes = std::min<size_t>(64, vectors.size() - first);
        std::vector<uint64_t> signals(circuit.first_gate());
        for (size_t lane = 0; lane < lanes; lane++) {
            for (uint32_t input = 0; input < circuit.inputs; input++) {
                signals[input + 1] |= (vectors[first + lane] >> input & 1) << lane;
            }
        }
        run(circuit, signals);
        for (size_t lane = 0; lane < lanes; lane++) {
            for (uint32_t output = 0; output < circuit.outputs; output++) {
                values[first + lane] |= uint32_t(signals[output] >> lane & 1) << output;
            }
        }
    }
    return values;
}

std::vector<uint64_t> every_input(uint32_t inputs) {
    std::vector<uint64_t> vectors(size_t(1) << inputs);
    std::iota(vectors.begin(), vectors.end(), 0);
    return vectors;
}

uint32_t low_word(uint32_t outputs) { return outputs % (1 << WORD); }
uint32_t high_word(uint32_t outputs) { return outputs >> WORD; }

uint64_t weighted(const std::vector<Mass> &counts) {
    uint64_t sum = 0;
    for (size_t bit = 0; bit < counts.size(); bit++) {
        sum += counts[bit].digit[0] << bit;
    }
    return sum;
}

Probes probes_for(bool has_ratios) {
    OutputWord all(2 * WORD);
    std::iota(all.begin(), all.end(), 0);
    const OutputWord low(all.begin(), all.begin() + WORD);
    const OutputWord high(all.begin() + WORD, all.end());
    return {{all}, all, low, has_ratios ? low : OutputWord{}, has_ratios ? high : OutputWord{}, high, 1 << WORD};
}

// `values` are the outputs for the inputs that the probes ask for. The high word divides, unless others are given.
void check_simulation(const Netlist &circuit, const Probes &probes, const std::vector<uint32_t> &values,
                      const std::vector<uint64_t> &denominators = {}) {
    uint64_t sum = 0;
    uint64_t squares = 0;
    double ratios = 0;
    double largest_ratio = 0;
    std::vector<uint64_t> bins(1 << WORD);
    for (size_t i = 0; i < values.size(); i++) {
        const uint32_t value = values[i];
        const uint64_t denominator = denominators.empty() ? high_word(value) : denominators[i];
        sum += value;
        squares += low_word(value) * low_word(value);
        const double ratio =
            denominator && !probes.numerator.empty() ? double(low_word(value)) / double(denominator) : 0;
        ratios += ratio;
        largest_ratio = std::max(largest_ratio, ratio);
        bins[high_word(value)]++;
    }
    const uint32_t largest = *std::max_element(values.begin(), values.end());
    for (const std::string &instruction_set : instruction_sets()) {
        const Tally tally = simulate(circuit, probes, instruction_set, 1, [](double) {}).at(0);
        const auto [above, below] = tally.largest_ratio;
        CHECK(double(above) / double(below) == largest_ratio);
        const uint64_t copies = tally.vectors / values.size();
        CHECK(weighted(tally.counts) == copies * sum && weighted(tally.square_counts) == copies * squares);
        const Tally::Find &find = tally.maxima[0];
        CHECK(std::stoul(find.digits, nullptr, 2) == largest);
        CHECK(values.at(find.input + (probes.is_exhaustive() ? 0 : find.step * LANES)) == largest);
        for (const auto &[value, count] : tally.bins) {
            CHECK(count.digit[0] == copies * bins.at(value));
        }
        const uint64_t *units = &tally.ratio_sum.digit[RATIO_SUM_SCALE / 64];
        CHECK(std::abs((double(units[0]) + double(units[-1]) / 0x1p64) / double(copies) - ratios) <= 1e-10 * ratios);
    }
}

void check_simulator(std::mt19937 &random, uint32_t inputs, uint32_t gates, uint32_t reach) {
    const Code code = random_circuit(random, inputs, gates, reach);
    const std::vector<uint32_t> values = outputs_for(view(code), every_input(inputs));
    check_simulation(view(code), probes_for(false), values);
    check_simulation(view(code), probes_for(true), values);
    Probes eager = probes_for(true);
    eager.planning_cost = 0;  // so it shrinks the circuit, and divides it into the smallest parts
    check_simulation(view(code), eager, values);
    const Code smaller = shrunk(view(code), [] {});
    CHECK(smaller.size() <= code.size() && outputs_for(view(smaller), every_input(inputs)) == values);

    Probes sampling = probes_for(false);
    sampling.sampled_blocks = inputs < LANE_INPUTS ? 2 : FEWEST_COMPILED_BLOCKS;
    std::vector<uint64_t> vectors;
    std::vector<uint32_t> drawn;
    for (uint64_t draw = 0; draw < sampling.sampled_blocks * LANES; draw++) {
        const std::vector<bool> bits = sampled_input(sampling.seed, inputs, draw / LANES, draw % LANES);
        auto append = [](uint64_t vector, bool bit) { return 2 * vector + bit; };
        vectors.push_back(std::accumulate(bits.rbegin(), bits.rend(), uint64_t(0), append));
        drawn.push_back(values[vectors.back()]);
    }
    check_simulation(view(code), sampling, drawn);

    for (const std::string &instruction_set : instruction_sets()) {
        std::vector<uint64_t> results(LANES);
        apply(Program(view(code)), {vectors.data(), results.data(), LANES}, instruction_set);
        CHECK(std::equal(results.begin(), results.end(), drawn.begin()));
    }
}

// The circuit reads nine bits of each operand, and then the product's bits. With `is_symmetric` it reads only those.
void check_product(std::mt19937 &random, bool is_signed, bool is_symmetric) {
    constexpr uint32_t BITS = 9;
    constexpr uint32_t INPUTS = 2 * BITS;
    Code code = random_circuit(random, 2 * INPUTS, 200, 60);
    for (size_t i = 2; is_symmetric && i < code.size(); i++) {
        code[i] += code[i] / 2 - 1 < INPUTS ? 2 * INPUTS : 0;
    }
    Probes probes = probes_for(true);
    probes.denominator.clear();
    probes.planning_cost = random() % 2 * 50;
    probes.product = Product{{{}, is_signed}, {{}, is_signed}, INPUTS, true};
    for (uint32_t bit = 0; bit < BITS; bit++) {
        probes.product->first.inputs.push_back(bit);
        probes.product->second.inputs.push_back(BITS + bit);
    }
    auto value = [&](uint64_t bits) {
        return int64_t(bits % (1 << BITS)) - int64_t((is_signed & bits >> (BITS - 1)) << BITS);
    };
    std::vector<uint64_t> vectors = every_input(INPUTS);
    std::vector<uint64_t> denominators;
    for (uint64_t &vector : vectors) {
        const int64_t product = value(vector) * value(vector >> BITS);
        denominators.push_back(uint64_t(std::abs(product)));
        vector |= uint64_t(product) << INPUTS;
    }
    check_simulation(view(code), probes, outputs_for(view(code), vectors), denominators);
}

void check_sum_graph(std::mt19937 &random) {
    constexpr uint32_t INPUTS = 9;
    const Code code = random_circuit(random, INPUTS, 60, 30);
    int64_t worst = 0;
    int64_t magnitudes = 0;
    for (uint32_t value : outputs_for(view(code), every_input(INPUTS))) {
        const int64_t error = std::abs(int64_t(low_word(value)) - high_word(value));
        worst = std::max(worst, error);
        magnitudes += error;
    }
    Bdd bdd(INPUTS);
    std::vector<uint32_t> levels(INPUTS);
    std::iota(levels.begin(), levels.end(), 0);
    std::vector<Edge> bits;
    bdd.load(view(code), levels, bits);
    Summands<int64_t> summands;
    add_word<int64_t>(summands, bdd, {bits.begin(), bits.begin() + WORD}, 1);
    add_word<int64_t>(summands, bdd, {bits.begin() + WORD, bits.end()}, -1);
    const Summary<int64_t, __int128> found(summands, WORST | MAGNITUDES, {bdd, 1 << 24});
    CHECK(found.worst == worst && found.magnitudes.sum << (INPUTS - found.variables) == magnitudes);
}

// A half adder in each format. The comments have bytes that are negative only where char is signed.
void check_readers() {
    using namespace reading;
    Limits limits(1000, 16, [] {});
    const Vocabulary vocabulary({});
    const char *verilog = "module m(input a, b, output [1:0] y); // \xe9\n assign y = a + b; endmodule";
    const char *blif = ".model m # \xe9\n.inputs a b\n.outputs s c\n.names a b s\n01 1\n10 1\n.names a b c\n11 1\n.end";
    for (const Code &code :
         {Verilog(verilog, vocabulary, limits).flatten(0, {}).code, Blif(blif, limits).flatten(0, {}).code,
          Aiger("aig 5 2 0 2 3\n10\n6\n\2\2\3\2\1\2", limits).code,
          read_cgp("{2,2,1,2,2,1,0}([4]2,3,4)([5]2,3,2)(4,5)", 16)}) {
        CHECK(outputs_for(view(code), every_input(2)) == std::vector<uint32_t>({0, 1, 1, 2}));
    }
}

}  // namespace

// The argument is the number of rounds.
int main(int, char **arguments) {
    std::mt19937 random(1);
    check_readers();
    for (uint32_t round = 0; round < std::stoul(arguments[1]); round++) {
        check_sum_graph(random);
        check_simulator(random, 1 + round % 13, 40, 10);
        check_simulator(random, 18 + round % 2, round % 4 ? 600 : 8, round % 3 ? 150 : 20);
        if (round % 2 == 0) {
            check_product(random, round & 2, round & 4);
        }
    }
    refuses_code = true;
    check_simulator(random, 18, 100, 20);
    CHECK(refusals > 0 || instruction_sets().size() == 1);
    for (const std::string &instruction_set : instruction_sets()) {
        std::cout << instruction_set << " agrees with brute force\n";
    }
}
