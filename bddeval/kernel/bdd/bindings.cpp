// The Python face of the BDDs and the sum graph.
#include <nanobind/stl/optional.h>

#include <cmath>
#include <memory>
#include <unordered_map>

#include "common/python.hpp"
#include "counter.hpp"
#include "summary.hpp"

namespace bddeval {
namespace {

constexpr uint32_t NODES_A_LISTED_NODE = 8;  // in memory, once Python holds it

struct Kernel {
    Bdd bdd;
    Counter counter{bdd};
    double deadline = HUGE_VAL;
    uint64_t generation = 0;  // functions from before the last begin() may name popped nodes
    uint32_t kept = 1;
    std::vector<Edge> golden;
    std::vector<Edge> candidate;
    std::vector<uint32_t> levels;  // of each input
    std::optional<Summands<int64_t>> negated_golden;

    explicit Kernel(uint32_t variables) : bdd(variables) {
        bdd.poll = [this] { check_time_and_signals(deadline); };
    }

    void begin(uint64_t max_nodes, double seconds) {
        generation++;
        deadline = HUGE_VAL;
        counter.forget();
        bdd.rollback();
        allow(max_nodes);
        deadline = seconds == HUGE_VAL ? seconds : now() + seconds;
    }

    void allow(uint64_t max_nodes) { bdd.max_nodes = uint32_t(std::min<uint64_t>(max_nodes, Bdd::MOST_NODES)); }
};

struct Function {
    std::shared_ptr<Kernel> kernel;
    Edge edge;
    uint64_t generation = kernel->generation;

    Edge in(const Kernel &owner) const {
        if (&owner != kernel.get() || (generation != owner.generation && edge / 2 >= owner.kept)) {
            throw std::invalid_argument("the function belongs to another manager or an earlier evaluation");
        }
        return edge;
    }

    template <Edge (Bdd::*apply)(Edge, Edge), Edge FLIP>
    Function combine(const Function &other) const {
        return {kernel, (kernel->bdd.*apply)(in(*kernel) ^ FLIP, other.in(*kernel) ^ FLIP) ^ FLIP};
    }
};

// A Summary, whatever the width of its integers.
struct PythonSummary {
    double loading_seconds = 0;
    size_t loading_nodes = 0;
    double graph_seconds;
    size_t graph_nodes;
    double calculating_seconds;
    size_t calculating_nodes = 0;
    size_t variables;
    nb::object worst;
    nb::object witness;
    nb::object magnitudes;
    nb::object zeros;
    nb::object total;
    nb::object squares;
};

struct Manager {
    std::shared_ptr<Kernel> kernel;

    std::vector<Function> wrap(const std::vector<Edge> &edges) const {
        std::vector<Function> functions;
        for (Edge edge : edges) {
            functions.push_back({kernel, edge});
        }
        return functions;
    }

    std::vector<Function> load_golden(const nb::bytes &code, const std::vector<uint32_t> &levels) {
        Netlist circuit = view(code);
        {
            nb::gil_scoped_release unlocked;
            kernel->bdd.load(circuit, levels, kernel->golden);
            kernel->levels = levels;
            kernel->negated_golden = negated_as_linear(kernel->bdd, kernel->golden);
            kernel->bdd.keep();
            kernel->kept = kernel->bdd.size();
        }
        return wrap(kernel->golden);
    }

    uint32_t load_candidate(const nb::bytes &code, uint64_t max_nodes, double seconds) {
        Netlist circuit = view(code);
        kernel->candidate.clear();
        kernel->begin(max_nodes, seconds);
        nb::gil_scoped_release unlocked;
        kernel->bdd.load(circuit, kernel->levels, kernel->candidate);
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

    // Without complement edges. Node n is item n - 2, and the root is the last.
    std::vector<std::array<uint32_t, 3>> cone(const Function &f) const {
        Bdd &bdd = kernel->bdd;
        std::unordered_map<Edge, uint32_t> numbers{{FALSE_EDGE, 0}, {TRUE_EDGE, 1}};
        std::vector<std::array<uint32_t, 3>> nodes;
        for (std::vector<Edge> waiting{f.in(*kernel)}; !waiting.empty();) {
            const Edge edge = waiting.back();
            if (numbers.count(edge)) {
                waiting.pop_back();
            } else if (!numbers.count(bdd.low(edge))) {
                waiting.push_back(bdd.low(edge));
            } else if (!numbers.count(bdd.high(edge))) {
                waiting.push_back(bdd.high(edge));
            } else if (nodes.size() > bdd.max_nodes / NODES_A_LISTED_NODE) {
                throw NodeLimit();
            } else {
                nodes.push_back({bdd.level(edge), numbers[bdd.low(edge)], numbers[bdd.high(edge)]});
                numbers[edge] = uint32_t(nodes.size() + 1);
                bdd.tick(NODES_A_LISTED_NODE);
            }
        }
        return nodes;
    }

    template <class Value, class Total>
    Summary<Value, Total> summary(int wanted, int64_t work) {
        nb::gil_scoped_release unlocked;
        Summands<Value> summands;
        summands.reserve(kernel->golden.size() + kernel->candidate.size() + kernel->bdd.variables + 1);
        add_word<Value>(summands, kernel->bdd, kernel->candidate, 1);
        if constexpr (std::is_same_v<Value, int64_t>) {
            if (const auto &linear = kernel->negated_golden) {
                summands.insert(summands.end(), linear->begin(), linear->end());
                return {summands, wanted, {kernel->bdd, work}};
            }
        }
        add_word<Value>(summands, kernel->bdd, kernel->golden, -1);
        return {summands, wanted, {kernel->bdd, work}};
    }

    template <class Value, class Total>
    PythonSummary summarise(int wanted, int64_t work) {
        double start = now();
        const Summary<Value, Total> found = summary<Value, Total>(wanted, work);
        PythonSummary result;
        result.calculating_seconds = now() - found.built_at;
        result.graph_seconds = found.built_at - start;
        result.graph_nodes = found.nodes;
        result.variables = found.variables;
        result.worst = to_python(found.worst);
        result.witness = from_digits(found.witness.data(), found.witness.size());
        result.magnitudes = to_python(found.magnitudes.sum);
        result.zeros = to_python(found.magnitudes.zeros);
        result.total = to_python(found.moments.sum);
        result.squares = to_python(found.moments.squares);
        return result;
    }

    // The offset, and for each node its level, its two children and what its arc for 1 weighs.
    nb::object sum_graph(int64_t work) {
        using Value = Wide<17>;
        if (value_bits(std::max(kernel->golden.size(), kernel->candidate.size())) > 8 * sizeof(Value)) {
            return nb::none();
        }
        Summands<Value> summands;
        add_word<Value>(summands, kernel->bdd, kernel->candidate, 1);
        add_word<Value>(summands, kernel->bdd, kernel->golden, -1);
        Budget budget{kernel->bdd, work};
        SumGraph<Value> graph(summands, budget);
        graph.reduce();
        nb::list nodes;
        for (const auto &layer : graph.layers) {
            for (size_t node = layer.begin; node < layer.end; node++) {
                const auto &high = graph.arcs[2 * node + 1];
                nodes.append(nb::make_tuple(layer.level, graph.arcs[2 * node].to, high.to, to_python(high.weight)));
            }
        }
        return nb::make_tuple(to_python(graph.offset), nodes);
    }

    // Counts the inputs with no wrong bit, from one disjunction. Its "graph" is the bits that differ.
    PythonSummary summarise_zeros() {
        Bdd &bdd = kernel->bdd;
        PythonSummary result;
        std::vector<uint64_t> digits;
        {
            nb::gil_scoped_release unlocked;
            const double start = now();
            const size_t loaded = bdd.size();
            std::vector<Edge> differing;
            for (size_t bit = 0; bit < kernel->golden.size(); bit++) {
                differing.push_back(bdd.differ(kernel->golden[bit], kernel->candidate.at(bit)));
            }
            const double built = now();
            result.graph_seconds = built - start;
            result.graph_nodes = bdd.size() - loaded;
            Edge equal = TRUE_EDGE;
            for (Edge differs : differing) {
                equal = bdd.conjoin(equal, differs ^ 1);
            }
            digits = kernel->counter.count(equal);
            result.calculating_seconds = now() - built;
            result.calculating_nodes = bdd.size() - loaded - result.graph_nodes;
        }
        result.variables = bdd.variables;
        result.zeros = from_digits(digits.data(), digits.size());
        return result;
    }

    // Takes the narrowest integers that cannot overflow.
    std::optional<PythonSummary> summarise_any(int wanted, int64_t work) {
        if (wanted == ONLY_ZEROS) {
            return summarise_zeros();
        }
        size_t bits = value_bits(std::max(kernel->golden.size(), kernel->candidate.size()));
        // A total adds up 2^variables values, or their squares.
        size_t total_bits = wanted == WORST ? 0 : kernel->bdd.variables + bits * (wanted & SQUARES ? 2 : 1);
        auto fits = [&](size_t value_digits, size_t total_digits) {
            return bits <= 64 * value_digits && total_bits <= 64 * total_digits;
        };
        if (fits(1, 2)) {
            return summarise<int64_t, __int128>(wanted, work);
        }
        if (fits(2, 5)) {
            return summarise<Wide<2>, Wide<5>>(wanted, work);
        }
        if (fits(5, 17)) {
            return summarise<Wide<5>, Wide<17>>(wanted, work);
        }
        if (fits(9, 26)) {
            return summarise<Wide<9>, Wide<26>>(wanted, work);
        }
        if (fits(17, 50)) {
            return summarise<Wide<17>, Wide<50>>(wanted, work);
        }
        if (fits(17, 65)) {
            return summarise<Wide<17>, Wide<65>>(wanted, work);
        }
        return {};
    }

    // Loads and summarises in one call. None if either passes its budget or the time.
    std::optional<PythonSummary> measure(uint64_t max_nodes, double most_seconds, int wanted, int64_t work,
                                         const nb::bytes &code) {
        try {
            const double start = now();
            const uint32_t nodes = load_candidate(code, max_nodes, most_seconds);
            const double seconds = now() - start;
            std::optional<PythonSummary> found = summarise_any(wanted, work);
            if (found) {
                found->loading_seconds = seconds;
                found->loading_nodes = nodes;
            }
            return found;
        } catch (const NodeLimit &) {
        } catch (const OverBudget &) {
        } catch (const TimeLimit &) {
        } catch (const std::bad_alloc &) {
        }
        return {};
    }
};

}  // namespace

void bind_bdd(nb::module_ &module) {
    nb::exception<NodeLimit>(module, "NodeLimit");
    nb::exception<TimeLimit>(module, "TimeLimit");
    nb::exception<OverBudget>(module, "OverBudget");
    module.attr("WORST") = int(WORST);
    module.attr("MAGNITUDES") = int(MAGNITUDES);
    module.attr("SUM") = int(SUM);
    module.attr("SQUARES") = int(SQUARES);
    module.attr("ONLY_ZEROS") = int(ONLY_ZEROS);

    nb::class_<PythonSummary>(module, "Summary")
        .def_ro("loading_seconds", &PythonSummary::loading_seconds)
        .def_ro("loading_nodes", &PythonSummary::loading_nodes)
        .def_ro("calculating_seconds", &PythonSummary::calculating_seconds)
        .def_ro("calculating_nodes", &PythonSummary::calculating_nodes)
        .def_ro("graph_seconds", &PythonSummary::graph_seconds)
        .def_ro("graph_nodes", &PythonSummary::graph_nodes)
        .def_ro("variables", &PythonSummary::variables)
        .def_ro("worst", &PythonSummary::worst)
        .def_ro("witness", &PythonSummary::witness)
        .def_ro("magnitudes", &PythonSummary::magnitudes)
        .def_ro("zeros", &PythonSummary::zeros)
        .def_ro("total", &PythonSummary::total)
        .def_ro("squares", &PythonSummary::squares);

    nb::class_<Function>(module, "Function")
        .def("__and__", &Function::combine<&Bdd::conjoin, 0>)
        .def("__or__", &Function::combine<&Bdd::conjoin, 1>)
        .def("__xor__", &Function::combine<&Bdd::differ, 0>)
        .def("__invert__", [](const Function &f) { return Function{f.kernel, f.in(*f.kernel) ^ 1}; })
        .def(
            "__eq__", [](const Function &f, const Function &g) { return f.kernel == g.kernel && f.edge == g.edge; },
            nb::is_operator())
        .def("__hash__", [](const Function &f) { return f.edge; });

    nb::class_<Manager>(module, "Manager")
        .def("__init__",
             [](Manager *self, uint32_t variables) { new (self) Manager{std::make_shared<Kernel>(variables)}; })
        .def("begin", [](Manager &self, uint64_t max_nodes, double seconds) { self.kernel->begin(max_nodes, seconds); })
        .def("allow", [](Manager &self, uint64_t max_nodes) { self.kernel->allow(max_nodes); })
        .def("constant", [](Manager &self, bool value) { return Function{self.kernel, value}; })
        .def("variable",
             [](Manager &self, uint32_t level) {
                 if (level >= self.kernel->bdd.variables) {
                     throw std::invalid_argument("no such level");
                 }
                 return Function{self.kernel, self.kernel->bdd.variable(level)};
             })
        .def("nodes", [](Manager &self) { return self.kernel->bdd.size() - 1; })
        .def("count",
             [](Manager &self, const Function &f) {
                 std::vector<uint64_t> digits = self.kernel->counter.count(f.in(*self.kernel));
                 return from_digits(digits.data(), digits.size());
             })
        .def("pick", &Manager::pick)
        .def("cone", &Manager::cone)
        .def("load_golden", &Manager::load_golden)
        .def("load_candidate", &Manager::load_candidate)
        .def("candidate", [](Manager &self) { return self.wrap(self.kernel->candidate); })
        .def("sum_graph", &Manager::sum_graph)
        .def("summarise", &Manager::summarise_any)
        .def("measure", &Manager::measure);
}

}  // namespace bddeval
