// The Python face of the simulator.
#include <nanobind/ndarray.h>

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

nb::list listed(const std::vector<Mass> &masses) {
    nb::list numbers;
    for (const Mass &mass : masses) {
        numbers.append(to_python(mass));
    }
    return numbers;
}

nb::dict bins_of(const Tally &tally) {
    nb::dict bins;
    for (const auto &[prefix, mass] : tally.bins) {
        bins[nb::int_(prefix)] = to_python(mass);
    }
    return bins;
}

// The tuple keeps the bytes alive during the call.
using PlainListing = std::tuple<std::vector<uint32_t>, uint32_t, uint64_t, nb::bytes, std::vector<uint32_t>, nb::bytes,
                                std::vector<uint64_t>>;

Listing listing_of(const PlainListing &plain) {
    const auto &[lane_inputs, count_bits, blocks, planes, held_inputs, held_rows, held_counts] = plain;
    return {lane_inputs, count_bits, blocks, viewed(planes), held_inputs, viewed(held_rows), held_counts};
}

using PlainOperand = std::tuple<std::vector<uint32_t>, bool>;
using PlainProduct = std::tuple<PlainOperand, PlainOperand, uint32_t, bool>;

Product product_of(const PlainProduct &plain) {
    const auto &[first, second, width, is_denominator] = plain;
    return {
        {std::get<0>(first), std::get<1>(first)}, {std::get<0>(second), std::get<1>(second)}, width, is_denominator};
}

using Rows = nb::ndarray<uint64_t, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

void apply_to_rows(const Program &program, const Rows &inputs, const Rows &outputs,
                   const std::string &instruction_set) {
    const size_t length = inputs.shape(1);
    const bool fits = 64 * inputs.shape(0) >= program.inputs && 64 * outputs.shape(0) >= program.output_slot.size();
    if (!fits || outputs.shape(1) != length || length % LANES) {
        throw std::invalid_argument("the arrays do not fit");
    }
    nb::gil_scoped_release unlocked;
    apply(program, {inputs.data(), outputs.data(), length}, instruction_set);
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
        .def_prop_ro("counts", [](const Tally &tally) { return listed(tally.counts); })
        .def_prop_ro("square_counts", [](const Tally &tally) { return listed(tally.square_counts); })
        .def_prop_ro("ratio_sum", [](const Tally &tally) { return to_python(tally.ratio_sum); })
        .def_prop_ro("bins", &bins_of)
        .def_ro("bin_shift", &Tally::bin_shift)
        .def_ro("vectors", &Tally::vectors);
    nb::class_<Program>(module, "Program")
        .def("__init__", [](Program *self, const nb::bytes &code) { new (self) Program(view(code)); })
        .def("apply", &apply_to_rows, nb::arg().noconvert(), nb::arg().noconvert(), nb::arg());
    module.def("instruction_sets", &instruction_sets);
    module.attr("LANE_COUNT_BITS") = LANE_COUNT_BITS;
    module.attr("HELD_COUNT_BITS") = HELD_COUNT_BITS;
    module.def("simulate",
               [](const nb::bytes &code, std::vector<OutputWord> maxima, OutputWord counted, OutputWord squared,
                  OutputWord numerator, OutputWord denominator, OutputWord binned, uint32_t bins, bool stop_at_first,
                  bool sums_ratios, bool maximises_ratio, const std::vector<PlainListing> &listings,
                  const std::vector<PlainProduct> &products, double planning_cost, const std::string &instruction_set,
                  unsigned threads, nb::callable poll) {
                   Probes probes{maxima, counted, squared, numerator, denominator, binned, bins, stop_at_first};
                   probes.sums_ratios = sums_ratios;
                   probes.maximises_ratio = maximises_ratio;
                   probes.planning_cost = planning_cost;
                   if (!listings.empty()) {
                       probes.listing = listing_of(listings[0]);
                   }
                   if (!products.empty()) {
                       probes.product = product_of(products[0]);
                   }
                   return run(code, probes, instruction_set, threads, poll);
               });
    module.attr("VECTOR_INPUTS") = VECTOR_INPUTS;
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
