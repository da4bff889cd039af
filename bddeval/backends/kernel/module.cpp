// The Python face of the kernel and the simulator; _kernel.pyi describes it.
#include <nanobind/nanobind.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <cmath>
#include <memory>

#include "counter.hpp"
#include "simulator.hpp"
#include "splice.hpp"
#include "summary.hpp"

namespace nb = nanobind;
using namespace bddeval;

namespace {

struct TimeLimit : std::runtime_error {
    TimeLimit() : std::runtime_error("time limit") {}
};

Netlist view(const nb::bytes &code) { return {static_cast<const uint32_t *>(code.data()), code.size() / 4}; }

nb::object from_digits(const uint64_t *digits, size_t count) {
    if (count == 1) return nb::int_(digits[0]);
    std::string hex(16 * count, '0');
    for (size_t i = 0; i < hex.size(); i++)
        hex[hex.size() - 1 - i] = "0123456789abcdef"[digits[i / 16] >> i % 16 * 4 & 15];
    return nb::steal(PyLong_FromString(hex.c_str(), nullptr, 16));
}

template <size_t N> nb::object to_python(const Wide<N> &value) {
    return value.negative() ? -to_python(-value) : from_digits(value.digit.data(), N);
}

nb::object to_python(__int128 value) {
    if (value == int64_t(value)) return nb::int_(int64_t(value));
    Wide<2> wide;
    wide.digit = {uint64_t(value), uint64_t(value >> 64)};
    return to_python(wide);
}

// How a circuit's inputs and outputs meet the variables and the compared word.
struct Binding {
    std::vector<uint32_t> levels, outputs;
};

struct Kernel {
    Bdd bdd;
    Counter counter{bdd};
    double deadline = HUGE_VAL;
    uint64_t generation = 0;  // functions from before the last begin() may name popped nodes
    uint32_t kept = 1;
    std::vector<Edge> golden, candidate;
    bool is_signed = false;
    std::optional<Summands<int64_t>> negated_golden;

    explicit Kernel(uint32_t variables) : bdd(variables) {
        bdd.poll = [this] {
            if (now() > deadline) throw TimeLimit();
            nb::gil_scoped_acquire held;
            if (PyErr_CheckSignals()) throw nb::python_error();
            nb::gil_scoped_release let_others_run;
        };
    }

    void begin(uint64_t max_nodes, double seconds) {
        generation++, deadline = HUGE_VAL;
        counter.forget(), bdd.rollback();
        allow(max_nodes), deadline = now() + seconds;
    }

    void allow(uint64_t max_nodes) { bdd.max_nodes = uint32_t(std::min<uint64_t>(max_nodes, Bdd::MOST_NODES)); }
};

struct Function {
    std::shared_ptr<Kernel> kernel;
    Edge edge;
    uint64_t generation = kernel->generation;

    Edge in(const Kernel &owner) const {
        if (&owner != kernel.get() || (generation != owner.generation && edge / 2 >= owner.kept))
            throw std::invalid_argument("the function belongs to another manager or an earlier evaluation");
        return edge;
    }

    template <Edge (Bdd::*apply)(Edge, Edge), Edge FLIP> Function combine(const Function &other) const {
        return {kernel, (kernel->bdd.*apply)(in(*kernel) ^ FLIP, other.in(*kernel) ^ FLIP) ^ FLIP};
    }
};

struct Manager {
    std::shared_ptr<Kernel> kernel;

    std::vector<Function> wrap(const std::vector<Edge> &edges) const {
        std::vector<Function> functions;
        for (Edge edge : edges) functions.push_back({kernel, edge});
        return functions;
    }

    std::vector<Function> load_golden(const nb::bytes &code, const Binding &binding, bool is_signed) {
        Netlist circuit = view(code);
        {
            nb::gil_scoped_release unlocked;
            kernel->bdd.load(circuit, binding.levels, binding.outputs, kernel->golden);
            kernel->is_signed = is_signed;
            kernel->negated_golden = negated_as_linear(kernel->bdd, kernel->golden, is_signed);
            kernel->bdd.keep(), kernel->kept = kernel->bdd.size();
        }
        return wrap(kernel->golden);
    }

    uint32_t load_candidate(const nb::bytes &code, const Binding &binding, uint64_t max_nodes, double seconds) {
        Netlist circuit = view(code);
        kernel->candidate.clear(), kernel->begin(max_nodes, seconds);
        nb::gil_scoped_release unlocked;
        kernel->bdd.load(circuit, binding.levels, binding.outputs, kernel->candidate);
        return kernel->bdd.size() - kernel->kept;
    }

    nb::object pick(const Function &f) const {
        const Bdd &bdd = kernel->bdd;
        std::vector<uint64_t> levels(bdd.variables / 64 + 1);
        for (Edge edge = f.in(*kernel); edge > TRUE_EDGE;) {
            bool one = bdd.low(edge) == FALSE_EDGE;
            levels[bdd.level(edge) / 64] |= uint64_t(one) << bdd.level(edge) % 64;
            edge = one ? bdd.high(edge) : bdd.low(edge);
        }
        return from_digits(levels.data(), levels.size());
    }

    template <class Value, class Total> Summary<Value, Total> summary(int wanted, int64_t work) {
        nb::gil_scoped_release unlocked;
        Summands<Value> summands;
        summands.reserve(kernel->golden.size() + kernel->candidate.size() + kernel->bdd.variables + 1);
        add_word<Value>(summands, kernel->candidate, kernel->is_signed, 1);
        if constexpr (std::is_same_v<Value, int64_t>)
            if (const auto &linear = kernel->negated_golden) {
                summands.insert(summands.end(), linear->begin(), linear->end());
                return {summands, wanted, {kernel->bdd, work}};
            }
        add_word<Value>(summands, kernel->golden, kernel->is_signed, -1);
        return {summands, wanted, {kernel->bdd, work}};
    }

    template <class Value, class Total> nb::tuple summarise(int wanted, int64_t work) {
        double start = now();
        Summary<Value, Total> s = summary<Value, Total>(wanted, work);
        return nb::make_tuple(s.built_at - start, s.nodes, s.variables, to_python(s.worst),
                              from_digits(s.witness.data(), s.witness.size()), to_python(s.magnitudes.sum),
                              to_python(s.magnitudes.zeros), to_python(s.moments.sum), to_python(s.moments.squares));
    }

    // Takes the narrowest integers that cannot overflow.
    nb::object summarise_any(int wanted, int64_t work) {
        size_t bits = value_bits(std::max(kernel->golden.size(), kernel->candidate.size()));
        size_t total_bits = wanted == WORST ? 0 : kernel->bdd.variables + bits * (wanted & SQUARES ? 2 : 1);
        auto fits = [&](size_t value_digits, size_t total_digits) {
            return bits <= 64 * value_digits && total_bits <= 64 * total_digits;
        };
        if (fits(1, 2)) return summarise<int64_t, __int128>(wanted, work);
        if (fits(2, 5)) return summarise<Wide<2>, Wide<5>>(wanted, work);
        if (fits(5, 17)) return summarise<Wide<5>, Wide<17>>(wanted, work);
        if (fits(9, 26)) return summarise<Wide<9>, Wide<26>>(wanted, work);
        if (fits(17, 50)) return summarise<Wide<17>, Wide<50>>(wanted, work);
        if (fits(17, 65)) return summarise<Wide<17>, Wide<65>>(wanted, work);
        return nb::none();
    }
};

void bind_kernel(nb::module_ &module) {
    nb::exception<NodeLimit>(module, "NodeLimit");
    nb::exception<TimeLimit>(module, "TimeLimit");
    nb::exception<OverBudget>(module, "OverBudget");
    module.attr("WORST") = int(WORST), module.attr("MAGNITUDES") = int(MAGNITUDES);
    module.attr("SUM") = int(SUM), module.attr("SQUARES") = int(SQUARES);

    nb::class_<Binding>(module, "Binding").def(nb::init<std::vector<uint32_t>, std::vector<uint32_t>>());

    nb::class_<Function>(module, "Function")
        .def("__and__", &Function::combine<&Bdd::conjoin, 0>)
        .def("__or__", &Function::combine<&Bdd::conjoin, 1>)
        .def("__xor__", &Function::combine<&Bdd::differ, 0>)
        .def("__invert__",
             [](const Function &f) {
                 return Function{f.kernel, f.in(*f.kernel) ^ 1};
             })
        .def(
            "__eq__", [](const Function &f, const Function &g) { return f.kernel == g.kernel && f.edge == g.edge; },
            nb::is_operator())
        .def("__hash__", [](const Function &f) { return f.edge; });

    nb::class_<Manager>(module, "Manager")
        .def("__init__",
             [](Manager *self, uint32_t variables) { new (self) Manager{std::make_shared<Kernel>(variables)}; })
        .def("begin", [](Manager &self, uint64_t max_nodes, double seconds) { self.kernel->begin(max_nodes, seconds); })
        .def("allow", [](Manager &self, uint64_t max_nodes) { self.kernel->allow(max_nodes); })
        .def("constant",
             [](Manager &self, bool value) {
                 return Function{self.kernel, value};
             })
        .def("variable",
             [](Manager &self, uint32_t level) {
                 if (level >= self.kernel->bdd.variables) throw std::invalid_argument("no such level");
                 return Function{self.kernel, self.kernel->bdd.variable(level)};
             })
        .def("nodes", [](Manager &self) { return self.kernel->bdd.size() - 1; })
        .def("count",
             [](Manager &self, const Function &f) {
                 std::vector<uint64_t> digits = self.kernel->counter.count(f.in(*self.kernel));
                 return from_digits(digits.data(), digits.size());
             })
        .def("pick", &Manager::pick)
        .def("load_golden", &Manager::load_golden)
        .def("load_candidate", &Manager::load_candidate)
        .def("candidate", [](Manager &self) { return self.wrap(self.kernel->candidate); })
        .def("summarise", &Manager::summarise_any);
}

void bind_simulator(nb::module_ &module) {
    module.attr("RATIO_SUM_SCALE") = RATIO_SUM_SCALE, module.attr("WIDEST_VALUE") = WIDEST_VALUE;
    module.def("splice", [](const nb::bytes &first, const Binding &binding, const nb::bytes &second) {
        std::vector<uint32_t> code = splice(view(first), binding.levels, binding.outputs, view(second));
        return nb::bytes(code.data(), 4 * code.size());
    });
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
                   Netlist circuit = view(code);
                   Probes probes{maxima, counted, squared, numerator, denominator, binned, bins, stop_at_first};
                   nb::gil_scoped_release unlocked;
                   return simulate(circuit, probes, instruction_set, threads, [&](double done) {
                       nb::gil_scoped_acquire held;
                       if (PyErr_CheckSignals()) throw nb::python_error();
                       poll(done);
                   });
               });
}

}  // namespace

namespace bddeval {
void bind_walker(nb::module_ &module);
}

NB_MODULE(_kernel, module) {
    nb::set_leak_warnings(false);  // an Evaluator that lives until exit is no leak
    bind_kernel(module);
    bind_simulator(module);
    bind_walker(module);
}
