// The Python face of the simulator.
#include "common/python.hpp"
#include "program.hpp"
#include "simulator.hpp"

namespace bddeval {
namespace {

std::vector<Tally> run(const nb::bytes &code, const Probes &probes, const std::string &instruction_set,
                       unsigned threads, const nb::callable &poll) {
    Netlist circuit = view(code);
    nb::gil_scoped_release unlocked;
    return simulate(circuit, probes, instruction_set, threads, [&](double done) {
        nb::gil_scoped_acquire held;
        if (PyErr_CheckSignals()) {
            throw nb::python_error();
        }
        poll(done);
    });
}

}  // namespace

void bind_simulator(nb::module_ &module) {
    module.attr("RATIO_SUM_SCALE") = RATIO_SUM_SCALE;
    module.attr("WIDEST_VALUE") = WIDEST_VALUE;
    nb::class_<Tally::Find>(module, "Find")
        .def_ro("digits", &Tally::Find::digits)
        .def_ro("step", &Tally::Find::step)
        .def_ro("input", &Tally::Find::input);
    nb::class_<Tally>(module, "Tally")
        .def_ro("maxima", &Tally::maxima)
        .def_ro("largest_ratio", &Tally::largest_ratio)
        .def_ro("counts", &Tally::counts)
        .def_ro("pair_counts", &Tally::pair_counts)
        .def_prop_ro("ratio_sum", [](const Tally &tally) { return to_python(tally.ratio_sum); })
        .def_ro("bins", &Tally::bins)
        .def_ro("bin_shift", &Tally::bin_shift)
        .def_ro("vectors", &Tally::vectors);
    module.def("instruction_sets", &instruction_sets);
    module.def("simulate",
               [](const nb::bytes &code, std::vector<OutputWord> maxima, OutputWord counted, OutputWord squared,
                  OutputWord numerator, OutputWord denominator, OutputWord binned, uint32_t bins, bool stop_at_first,
                  const std::string &instruction_set, unsigned threads, nb::callable poll) {
                   Probes probes{maxima, counted, squared, numerator, denominator, binned, bins, stop_at_first};
                   return run(code, probes, instruction_set, threads, poll);
               });
    module.attr("LANES") = LANES;
    module.def("sampled_input", &sampled_input);
    module.def("sample", [](const nb::bytes &code, std::vector<OutputWord> maxima, OutputWord counted, uint64_t blocks,
                            uint64_t seed, const std::string &instruction_set, unsigned threads, nb::callable poll) {
        Probes probes;
        probes.maxima = maxima;
        probes.counted = counted;
        probes.sampled_blocks = blocks;
        probes.seed = seed;
        return run(code, probes, instruction_set, threads, poll);
    });
}

}  // namespace bddeval
