// The Python face of the kernel and the simulator; _kernel.pyi describes it.
#include <nanobind/nanobind.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <chrono>
#include <memory>

#include "counter.hpp"
#include "simulator.hpp"
#include "splice.hpp"
#include "statistics.hpp"

namespace nb = nanobind;
using namespace bddeval;

namespace {

enum Wanted { WORST = 1, MAGNITUDES = 2, SUM = 4, SQUARES = 8 };

struct TimeLimit : std::runtime_error {
    TimeLimit() : std::runtime_error("time limit") {}
};

double now() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

Netlist view(const nb::bytes &code) { return {static_cast<const uint32_t *>(code.data()), code.size() / 4}; }

nb::object from_digits(const uint64_t *digits, size_t count) {
    if (count == 1) return nb::int_(digits[0]);
    std::string hex(16 * count, '0');
    for (size_t i = 0; i < hex.size(); i++) hex[hex.size() - 1 - i] = "0123456789abcdef"[digits[i / 16] >> i % 16 * 4 & 15];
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

    void load(const nb::bytes &code, const Binding &binding, std::vector<Edge> &outputs) {
        Netlist circuit = view(code);
        nb::gil_scoped_release unlocked;
        kernel->bdd.load(circuit, binding.levels, binding.outputs, outputs);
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

    template <class Value, class Total> nb::tuple summarise(bool is_signed, int wanted, int64_t work) {
        using Of = Statistics<Value, Total>;
        std::vector<uint64_t> witness(kernel->bdd.variables / 64 + 1);
        Value worst = 0;
        typename Of::Magnitudes magnitudes;
        typename Of::Moments moments;
        size_t variables, nodes;
        double start = now(), built;
        {
            nb::gil_scoped_release unlocked;
            std::vector<typename SumGraph<Value>::Summand> summands;
            summands.reserve(kernel->golden.size() + kernel->candidate.size());
            for (const std::vector<Edge> *word : {&kernel->candidate, &kernel->golden}) {
                Value weight = word == &kernel->golden ? -1 : 1;
                for (size_t i = 0; i < word->size(); i++, weight += weight)
                    summands.push_back({(*word)[i], is_signed && i + 1 == word->size() ? -weight : weight});
            }
            Budget budget{kernel->bdd, work};
            SumGraph<Value> graph(summands, budget);
            built = now();
            if (wanted & WORST) worst = Of::worst(graph, budget, witness);
            if (wanted & (SUM | SQUARES)) moments = Of::moments(graph, budget, wanted & SQUARES);
            if (wanted & MAGNITUDES) magnitudes = Of::magnitudes(graph, budget);
            variables = graph.layers.size(), nodes = graph.size();
        }
        return nb::make_tuple(built - start, nodes, variables, to_python(worst), from_digits(witness.data(), witness.size()),
                              to_python(magnitudes.sum), to_python(magnitudes.zeros), to_python(moments.sum),
                              to_python(moments.squares));
    }

    // Takes the narrowest integers that cannot overflow. A partial sum is within a few times the error's range.
    nb::object summarise_any(bool is_signed, int wanted, int64_t work) {
        size_t value_bits = std::max(kernel->golden.size(), kernel->candidate.size()) + 6;
        size_t total_bits = wanted == WORST ? 0 : kernel->bdd.variables + value_bits * (wanted & SQUARES ? 2 : 1);
        auto fits = [&](size_t value_digits, size_t total_digits) {
            return value_bits <= 64 * value_digits && total_bits <= 64 * total_digits;
        };
        if (fits(1, 2)) return summarise<int64_t, __int128>(is_signed, wanted, work);
        if (fits(2, 5)) return summarise<Wide<2>, Wide<5>>(is_signed, wanted, work);
        if (fits(5, 17)) return summarise<Wide<5>, Wide<17>>(is_signed, wanted, work);
        if (fits(17, 65)) return summarise<Wide<17>, Wide<65>>(is_signed, wanted, work);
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
        .def("__invert__", [](const Function &f) { return Function{f.kernel, f.in(*f.kernel) ^ 1}; })
        .def("__eq__", [](const Function &f, const Function &g) { return f.kernel == g.kernel && f.edge == g.edge; }, nb::is_operator())
        .def("__hash__", [](const Function &f) { return f.edge; });

    nb::class_<Manager>(module, "Manager")
        .def("__init__", [](Manager *self, uint32_t variables) { new (self) Manager{std::make_shared<Kernel>(variables)}; })
        .def("begin", [](Manager &self, uint64_t max_nodes, double seconds) { self.kernel->begin(max_nodes, seconds); })
        .def("allow", [](Manager &self, uint64_t max_nodes) { self.kernel->allow(max_nodes); })
        .def("constant", [](Manager &self, bool value) { return Function{self.kernel, value}; })
        .def("variable", [](Manager &self, uint32_t level) {
            if (level >= self.kernel->bdd.variables) throw std::invalid_argument("no such level");
            return Function{self.kernel, self.kernel->bdd.variable(level)};
        })
        .def("nodes", [](Manager &self) { return self.kernel->bdd.size() - 1; })
        .def("count", [](Manager &self, const Function &f) {
            std::vector<uint64_t> digits = self.kernel->counter.count(f.in(*self.kernel));
            return from_digits(digits.data(), digits.size());
        })
        .def("pick", &Manager::pick)
        .def("load_golden", [](Manager &self, const nb::bytes &code, const Binding &binding) {
            self.load(code, binding, self.kernel->golden);
            self.kernel->bdd.keep(), self.kernel->kept = self.kernel->bdd.size();
            return self.wrap(self.kernel->golden);
        })
        .def("load_candidate", [](Manager &self, const nb::bytes &code, const Binding &binding, uint64_t max_nodes, double seconds) {
            self.kernel->candidate.clear(), self.kernel->begin(max_nodes, seconds);
            self.load(code, binding, self.kernel->candidate);
            return self.kernel->bdd.size() - self.kernel->kept;
        })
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
    module.def("simulate", [](const nb::bytes &code, std::vector<OutputWord> maxima, OutputWord counted, OutputWord squared,
                              OutputWord numerator, OutputWord denominator, OutputWord binned, uint32_t bins,
                              bool stop_at_first, const std::string &instruction_set, unsigned threads, nb::callable poll) {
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

NB_MODULE(_kernel, module) {
    nb::set_leak_warnings(false);  // an Evaluator that lives until exit is no leak
    bind_kernel(module);
    bind_simulator(module);
}
