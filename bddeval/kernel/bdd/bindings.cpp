// The Python face of the kernel's own BDDs and the sum graph.
#include <nanobind/stl/optional.h>

#include <cmath>
#include <memory>

#include "common/python.hpp"
#include "counter.hpp"
#include "summary.hpp"
#include "words.hpp"

namespace bddeval {
namespace {

constexpr uint32_t NODES_A_LISTED_NODE = 8;  // in memory, once Python holds it

struct Kernel : Package {
    Bdd bdd;
    Counter counter{bdd};
    double deadline = HUGE_VAL;
    uint32_t kept = 1;
    std::vector<Edge> golden;
    std::vector<Edge> candidate;
    std::vector<uint32_t> levels;  // of each input
    std::optional<Summands<int64_t>> negated_golden;

    explicit Kernel(uint32_t variables) : Package(variables), bdd(variables) {
        bdd.poll = [this] { check_time_and_signals(deadline); };
    }

    Handle variable(uint32_t level) override { return bdd.variable(level); }
    Handle invert(Handle f) override { return f ^ 1; }
    Handle conjoin(Handle f, Handle g) override { return bdd.conjoin(Edge(f), Edge(g)); }
    Handle disjoin(Handle f, Handle g) override { return conjoin(f ^ 1, g ^ 1) ^ 1; }
    Handle differ(Handle f, Handle g) override { return bdd.differ(Edge(f), Edge(g)); }
    Handle choose(Handle f, Handle g, Handle h) override { return bdd.choose(Edge(f), Edge(g), Edge(h)); }
    Branch branch(Handle f) override { return {bdd.level(Edge(f)), bdd.low(Edge(f)), bdd.high(Edge(f))}; }
    uint64_t nodes() override { return bdd.size() - 1; }
    bool outlasts_generation(Handle f) const override { return f / 2 < kept; }

    const Digits &count(Handle f) override {
        counter.count(Edge(f), counted);
        return counted;
    }

    void spend_on_listing(size_t listed) override {
        if (listed > bdd.max_nodes / NODES_A_LISTED_NODE) {
            throw NodeLimit();
        }
        bdd.tick(NODES_A_LISTED_NODE);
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

struct NativeManager : Manager {
    Kernel *const kernel;

    explicit NativeManager(uint32_t variables)
        : Manager{std::make_shared<Kernel>(variables)}, kernel(static_cast<Kernel *>(package.get())) {}

    Word wrap(const std::vector<Edge> &edges) const {
        Held bits(package);
        bits.reserve(edges.size());
        for (Edge edge : edges) {
            bits.keep(edge);
        }
        return Word(std::move(bits));
    }

    Word load_golden(const nb::bytes &code, const std::vector<uint32_t> &levels) {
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
            digits = kernel->count(equal);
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

    nb::class_<NativeManager, Manager>(module, "Manager")
        .def(nb::init<uint32_t>())
        .def("begin",
             [](NativeManager &self, uint64_t max_nodes, double seconds) { self.kernel->begin(max_nodes, seconds); })
        .def("allow", [](NativeManager &self, uint64_t max_nodes) { self.kernel->allow(max_nodes); })
        .def("load_golden", &NativeManager::load_golden)
        .def("load_candidate", &NativeManager::load_candidate)
        .def("next_candidate",
             [](NativeManager &self, uint64_t max_nodes, double seconds, const nb::bytes &code) {
                 self.load_candidate(code, max_nodes, seconds);
                 return std::pair(self.wrap(self.kernel->candidate), self.kernel->kept - 1);
             })
        .def("candidate", [](NativeManager &self) { return self.wrap(self.kernel->candidate); })
        .def("sum_graph", &NativeManager::sum_graph)
        .def("summarise", &NativeManager::summarise_any)
        .def("measure", &NativeManager::measure);
}

}  // namespace bddeval
