// The Python face of the annealer.
#include <nanobind/stl/optional.h>

#include "annealer.hpp"
#include "common/python.hpp"

namespace bddeval {
namespace {

using namespace annealing;
using Pins = std::vector<double>;
using PlainCell = std::tuple<nb::bytes, double, Pins, Pins, double, double, double>;
using PlainGauge = std::tuple<uint8_t, bool, uint32_t, uint32_t, nb::bytes>;
using PlainMapped = std::pair<decltype(Mapped::instances), std::vector<uint32_t>>;
using PlainAim = std::tuple<double, bool, double, double, nb::bytes>;
using PlainLeg = std::tuple<double, double, double, double, double, double, uint64_t, uint64_t>;
using Pair = std::pair<double, double>;

void require(bool holds, const char *message) {
    if (!holds) {
        throw std::invalid_argument(message);
    }
}

template <class Item>
std::vector<Item> unpacked(const nb::bytes &data) {
    std::vector<Item> items(data.size() / sizeof(Item));
    std::copy_n(data.c_str(), items.size() * sizeof(Item), reinterpret_cast<char *>(items.data()));
    return items;
}

Cell cell_of(const PlainCell &plain) {
    const auto &[code, area, loads, delays, delay_per_load, energy, leakage] = plain;
    const Netlist logic = view(code);
    const bool fits = logic.inputs <= MOST_PINS && logic.nodes <= Cell::MOST_SIGNALS && logic.outputs == 1;
    require(fits && logic.inputs && logic.output[0] / 2 + 1 == logic.nodes, "a cell's logic does not fit");
    require(loads.size() == logic.inputs && delays.size() == logic.inputs, "a cell's figures do not fit");
    Cell cell{logic.inputs, {}, logic.output[0], area, {}, {}, delay_per_load, energy, leakage};
    std::copy(loads.begin(), loads.end(), cell.loads.begin());
    std::copy(delays.begin(), delays.end(), cell.delays.begin());
    for (uint32_t node = logic.first_gate(); node < logic.nodes; node++) {
        require(logic.left(node) > 1 && logic.right(node) > 1, "a cell reads a constant");
        cell.gates.push_back({logic.left(node), logic.right(node)});
    }
    return cell;
}

Sample sample_of(size_t blocks, const nb::bytes &inputs, const nb::bytes &known, const nb::bytes &logic,
                 const std::vector<PlainGauge> &gauges) {
    Sample sample{blocks, unpacked<Block>(inputs), unpacked<Block>(known), unpacked<uint32_t>(logic), {}};
    require(blocks && sample.inputs.size() % blocks == 0 && sample.known.size() % blocks == 0, "a column is short");
    for (const auto &[kind, is_priced, first_output, width, weights] : gauges) {
        sample.gauges.push_back({Gauge::Kind(kind), is_priced, first_output, width, unpacked<double>(weights)});
        const bool fits = size_t(first_output) + width <= view(logic).outputs;
        require(fits && sample.gauges.back().weights.size() == blocks * Block::WORDS, "a gauge does not fit");
    }
    return sample;
}

// The whole loop is compiled once for each instruction set. All give the same results.
#if defined(__x86_64__) && defined(__OPTIMIZE__)
__attribute__((flatten, target("avx2,popcnt,bmi"))) void run_with_avx2(Annealer &annealer) { annealer.run(); }

__attribute__((flatten, target("avx512f,avx512vl,avx512bw,avx512dq,avx512vpopcntdq,popcnt,bmi"))) void run_with_avx512(
    Annealer &annealer) {
    annealer.run();
}
#endif

void run(Annealer &annealer) {
#if defined(__x86_64__) && defined(__OPTIMIZE__)
    if (__builtin_cpu_supports("avx512vpopcntdq") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq")) {
        return run_with_avx512(annealer);
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")) {
        return run_with_avx2(annealer);
    }
#endif
    annealer.run();
}

nb::tuple to_python(const Snapshot &found) {
    return nb::make_tuple(found.mapped.instances, found.mapped.outputs, found.objective, found.area, found.delay,
                          found.levels);
}

nb::tuple anneal(const Catalogue &catalogue, const Sample &sample, const PlainMapped &start, const PlainAim &plain_aim,
                 const std::vector<Pair> &limits, Pair prices, const PlainLeg &plain_leg) {
    const auto &[delay_exponent, is_error, most_area, most_delay, activity] = plain_aim;
    Aim aim{delay_exponent, is_error, most_area, most_delay, unpacked<Block>(activity)};
    for (const auto &[most_level, wall] : limits) {
        aim.most_levels.push_back(most_level);
        aim.walls.push_back(wall);
    }
    const Leg leg = std::apply([](auto... parts) { return Leg{parts...}; }, plain_leg);
    const uint32_t inputs = uint32_t(sample.inputs.size() / sample.blocks);
    const size_t logic_inputs = sample.known.size() / sample.blocks + start.second.size();
    require(!start.second.empty() && sample.logic[0] == logic_inputs, "the sample is for other outputs");
    require(limits.size() == sample.gauges.size(), "the limits do not fit");
    require(aim.activity.empty() || aim.activity.size() == inputs, "the activity is for other inputs");
    require(leg.seconds > 0 && 0 <= leg.inexact_share && leg.inexact_share <= 1, "the leg makes no sense");
    std::optional<Annealer> annealer;
    {
        nb::gil_scoped_release unlocked;
        annealer.emplace(catalogue, inputs, Mapped{start.first, start.second}, sample, aim,
                         Prices{prices.first, prices.second}, leg);
        run(*annealer);
    }
    const nb::object best = annealer->best ? nb::object(to_python(*annealer->best)) : nb::none();
    return nb::make_tuple(to_python(annealer->snapshot()), best,
                          nb::make_tuple(annealer->prices.error, annealer->prices.delay), annealer->moves);
}

}  // namespace

void bind_annealer(nb::module_ &module) {
    nb::class_<Catalogue>(module, "Catalogue")
        .def("__init__", [](Catalogue *self, const std::vector<PlainCell> &plain) {
            std::vector<Cell> cells;
            std::transform(plain.begin(), plain.end(), std::back_inserter(cells), cell_of);
            require(!cells.empty() && cells[0].pins == 1 && cells[0].output == 2, "the first cell must be a wire");
            new (self) Catalogue(std::move(cells));
        });
    nb::class_<Sample>(module, "Sample")
        .def("__init__", [](Sample *self, size_t blocks, const nb::bytes &inputs, const nb::bytes &known,
                            const nb::bytes &logic, const std::vector<PlainGauge> &gauges) {
            new (self) Sample(sample_of(blocks, inputs, known, logic, gauges));
        });
    module.def("anneal", &anneal);
}

}  // namespace bddeval
