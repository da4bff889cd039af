// The simulator's logic operations a second on one thread, and those of a loop that does nothing else.
//
// It takes a file of Circuit.code, counts the ones of every output, and prints both rates and the cells of a step.
// The circuit is neither shrunk nor divided, so that its operations are known.
#include <cmath>
#include <fstream>
#include <iostream>
#include <iterator>

#include "common/clock.hpp"
#include "simulation/compiled.hpp"
#include "simulation/order.hpp"
#include "simulation/simulator.hpp"

using namespace bddeval;

namespace {

// Twelve chains that wait for no other, all in registers.
double peak_rate(bool is_wide) {
    constexpr long ROUNDS = 100'000'000;
    const double start = now();
    for (long round = 0; round < ROUNDS; round++) {
        if (is_wide) {
            asm volatile(".irp r,0,1,2,3,4,5,6,7,8,9,10,11\n vpternlogq $0x96, %zmm14, %zmm15, %zmm\\r\n .endr");
        } else {
            asm volatile(".irp r,0,1,2,3,4,5,6,7,8,9,10,11\n vpxor %ymm15, %ymm\\r, %ymm\\r\n .endr");
        }
    }
    return 12 * ROUNDS / (now() - start);
}

}  // namespace

int main(int, char **arguments) {
    std::ifstream file(arguments[1], std::ios::binary);
    const std::string bytes(std::istreambuf_iterator<char>(file), {});
    std::vector<uint32_t> code(bytes.size() / 4);
    std::memcpy(code.data(), bytes.data(), bytes.size());
    const Netlist circuit(code.data(), code.size());
    const std::string instruction_set = arguments[2];
    const bool is_wide = instruction_set == "avx512";
    const int vector_inputs = is_wide ? 9 : 8;

    std::vector<uint32_t> counter = fastest_first(circuit, circuit.inputs, (1ull << circuit.inputs) - 1, 0);
    counter.resize(counter.size() - VECTOR_INPUTS);
    if (is_wide) {
        counter.erase(counter.begin() + PART_INPUTS - 1);
    }
    const Schedule schedule(circuit, is_wide ? 3 : 2, counter);
    double cells = 0;
    for (const Cell &cell : schedule.cells) {
        cells += std::ldexp(1, -int(schedule.pace[cell.node]));
    }
    Probes probes;
    probes.counted.resize(circuit.outputs);
    std::iota(probes.counted.begin(), probes.counted.end(), 0);
    const double start = now();
    simulate(circuit, probes, instruction_set, 1, [](double) {});
    const double rate = std::ldexp(cells, int(circuit.inputs) - vector_inputs) / (now() - start);
    std::cout << rate << ' ' << peak_rate(is_wide) << ' ' << cells << '\n';
}
