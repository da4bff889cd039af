// The Python face of the walker.
#include <cstring>
#include <stdexcept>

#include "common/python.hpp"
#include "walker.hpp"

namespace bddeval {
namespace {

using PlainGenome = std::tuple<std::vector<Genome::Gate>, std::vector<uint32_t>, uint32_t>;

std::vector<Screen::Lanes> columns(const nb::bytes &packed) {
    std::vector<Screen::Lanes> lanes(packed.size() / sizeof(Screen::Lanes));
    if (lanes.empty()) {
        throw std::invalid_argument("no lanes");
    }
    std::memcpy(lanes.data(), packed.data(), lanes.size() * sizeof(Screen::Lanes));
    return lanes;
}

Genome checked(const PlainGenome &plain) {
    Genome genome = std::apply([](const auto &...parts) { return Genome{parts...}; }, plain);
    bool sound = 2 <= genome.first_gate && genome.first_gate <= genome.gates.size();
    for (size_t wire = genome.first_gate; wire < genome.gates.size(); wire++) {
        const auto [a, b, function] = genome.gates[wire];
        sound &= a < wire && b < wire && function < Genome::FUNCTIONS;
    }
    for (uint32_t wire : genome.outputs) {
        sound &= wire < genome.gates.size();
    }
    if (!sound) {
        throw std::invalid_argument("the genome is not sound");
    }
    return genome;
}

bool fits(const Genome &genome, const Genome &seed, const Screen &screen) {
    bool fit = genome.first_gate == screen.first_gate && genome.first_gate == seed.first_gate &&
               genome.gates.size() == seed.gates.size() && genome.outputs.size() == seed.outputs.size();
    fit &= screen.reader.first_gate() == screen.shared_nodes + genome.outputs.size();
    fit &= screen.reader.outputs == screen.golden.size();
    for (const auto &limit : {screen.wce, screen.parent_wce}) {
        fit &= limit.empty() || limit.size() == screen.golden.size();
    }
    return fit;
}

nb::tuple walk(const Strategy &strategy, Screen &screen, const PlainGenome &start, uint64_t seed, uint64_t generations,
               uint64_t changes) {
    Walker walker(checked(start), screen, strategy, seed);
    if (!fits(walker.genome, strategy.seed, screen)) {
        throw std::invalid_argument("the genome does not fit");
    }
    {
        nb::gil_scoped_release unlocked;
        screen.wires.resize(walker.genome.gates.size());
        screen.read.resize(screen.reader.nodes);
        walker.walk(generations, changes);
    }
    nb::list gates;
    for (const auto &[a, b, function] : walker.genome.gates) {
        gates.append(nb::make_tuple(a, b, function));
    }
    return nb::make_tuple(gates, walker.genome.outputs, walker.generations, walker.changes);
}

}  // namespace

void bind_walker(nb::module_ &module) {
    using Table = std::array<uint32_t, Genome::FUNCTIONS>;
    nb::class_<Strategy>(module, "Strategy")
        .def("__init__", [](Strategy *self, Table area, Table delay, Table switched, uint32_t leaks_a_switch,
                            uint8_t objective, uint32_t offspring, uint32_t mutations, const PlainGenome &seed) {
            new (self) Strategy{area,      delay,     switched,     leaks_a_switch, Objective(objective),
                                offspring, mutations, checked(seed)};
        });
    nb::class_<Screen>(module, "Screen")
        .def("__init__", [](Screen *self, const nb::bytes &wires, const nb::bytes &golden, const nb::bytes &reader,
                            const nb::bytes &shared, std::vector<bool> wce, std::vector<bool> parent_wce,
                            double most_magnitudes, double most_errors) {
            const auto *words = static_cast<const uint32_t *>(reader.data());
            std::vector<uint32_t> code(words, words + reader.size() / 4);
            new (self) Screen{columns(wires), columns(golden), code,       columns(shared), wce,
                              parent_wce,     most_magnitudes, most_errors};
        });
    module.def("walk", &walk);
}

}  // namespace bddeval
