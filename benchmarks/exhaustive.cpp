// What users do today: a loop over every input of a netlist that Verilator has compiled.
// Usage: Vtop BITS LOG2_OF_INPUTS_TO_TRY. Prints the seconds, and the sums behind WCE, MAE, ER and MSE.
#include <chrono>
#include <cstdio>
#include <cstdlib>

#include "Vtop.h"

int main(int, char **arguments) {
    const int bits = std::atoi(arguments[1]);
    const uint64_t count = 1ull << std::atoi(arguments[2]);
    uint64_t worst = 0, magnitudes = 0, wrong = 0, squares = 0;
    Vtop top;
    auto start = std::chrono::steady_clock::now();
    for (uint64_t input = 0; input < count; input++) {
        uint64_t a = input & ((1ull << bits) - 1), b = input >> bits;
        top.a = a, top.b = b;
        top.eval();
        uint64_t error = std::llabs(int64_t(top.y) - int64_t(a * b));
        worst = std::max(worst, error), magnitudes += error, wrong += error != 0, squares += error * error;
    }
    double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    std::printf("%g %lu %lu %lu %lu\n", seconds, worst, magnitudes, wrong, squares);
}
