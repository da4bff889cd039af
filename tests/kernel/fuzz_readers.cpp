// Gives any bytes to every native reader. `make fuzz` runs it under libFuzzer and the sanitizers.
#include "reading/aiger.hpp"
#include "reading/blif.hpp"
#include "reading/cgp.hpp"
#include "reading/verilog.hpp"

using namespace bddeval;
using namespace bddeval::reading;

namespace {

// Low, so that the fuzzer gets to them.
Limits limits() {
    return {20'000, 64, [] {}};
}

// Netlist's constructor throws if the code is not sound, and nothing catches that.
void check(const std::vector<uint32_t> &code) { Netlist(code.data(), code.size()); }

Template half_adder(std::string_view) {
    Template cell{Wiring(100)};
    for (const char *name : {"A", "B", "Y", "YC"}) {
        cell.pins.push_back({name, name[0] == 'Y', false, {}, {cell.wiring.wire()}});
    }
    cell.wiring.drive(6, cell.wiring.differ(2, 4));
    cell.wiring.drive(8, cell.wiring.conjoin(2, 4));
    return cell;
}

void flatten(Design &&design) {
    const Surroundings surroundings{half_adder, [](std::string_view pin) { return pin.size() != 2; }};
    check(design.flatten(design.outlines().size() - 1, surroundings).code);
}

template <class Read>
void attempt(Read read) {
    try {
        read();
    } catch (const HandOver &) {
    }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const Vocabulary vocabulary({"reg", "always"});
    const std::string_view text(reinterpret_cast<const char *>(data), size);
    Limits for_aiger = limits();
    attempt([&] { flatten(Verilog(text, vocabulary, limits())); });
    attempt([&] { Verilog(text, vocabulary, limits()).input_bits(0); });
    attempt([&] { flatten(Blif(text, limits())); });
    attempt([&] { check(Aiger(text, for_aiger).code); });
    attempt([&] { check(read_cgp(text, limits().most_port_bits)); });
    return 0;
}
