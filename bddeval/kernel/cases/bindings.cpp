// The Python face of the split on leading ones.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/shared_ptr.h>

#include "common/python.hpp"
#include "modelling.hpp"
#include "survey.hpp"

namespace bddeval {
namespace {

Value to_value(const nb::int_ &number) {
    Value value;
    nb::object rest = number;
    for (uint64_t &digit : value.digit) {
        digit = PyLong_AsUnsignedLongLongMask(rest.ptr());
        rest = rest >> nb::int_(64);
    }
    if (!rest.equal(nb::int_(value.negative() ? -1 : 0))) {
        throw std::invalid_argument("the number is too wide");
    }
    return value;
}

Int128 to_int128(const nb::int_ &number) {
    const Value value = to_value(number);
    if (widened<3>(narrowed(value)) != value) {
        throw std::invalid_argument("the number is too wide");
    }
    return narrowed(value);
}

using Coefficients = std::array<nb::int_, 4>;

Bilinear to_bilinear(const Coefficients &c) {
    return {{to_value(c[0]), to_value(c[1]), to_value(c[2]), to_value(c[3])}};
}

std::vector<Restriction> restrict_all(const nb::bytes &core_code, const std::vector<std::array<nb::bytes, 2>> &fronts,
                                      unsigned threads, double seconds) {
    const Netlist core = view(core_code);
    std::vector<std::array<Netlist, 2>> views;
    for (const auto &[first, second] : fronts) {
        views.push_back({view(first), view(second)});
    }
    nb::gil_scoped_release unlocked;
    std::vector<Restriction> found(views.size());
    in_parallel(views.size(), threads, poll_for(seconds), [&](size_t index, const Poll &) {
        found[index] = restriction(core, views[index][0], views[index][1]);
    });
    return found;
}

using Modelled = std::pair<std::shared_ptr<Model>, int64_t>;  // none if it does not fit, and the work

Modelled attempt(Modelling modelling, uint32_t bdd_nodes) {
    std::shared_ptr<Model> model;
    try {
        model = bdd_nodes ? modelling.from_bdds(bdd_nodes) : modelling.from_table();
    } catch (const NodeLimit &) {
    } catch (const OverBudget &) {
    }
    return {model, int64_t(modelling.work)};
}

std::vector<Modelled> model_all(const std::vector<std::tuple<nb::bytes, Shape, int>> &circuits, uint32_t bdd_nodes,
                                size_t most_nodes, unsigned threads, double seconds) {
    std::vector<Netlist> views;
    for (const auto &circuit : circuits) {
        views.push_back(view(std::get<0>(circuit)));
    }
    nb::gil_scoped_release unlocked;
    std::vector<Modelled> found(views.size());
    in_parallel(views.size(), threads, poll_for(seconds), [&](size_t index, const Poll &poll) {
        const auto &[code, bits, skew] = circuits[index];
        found[index] = attempt({views[index], bits, skew, false, most_nodes, poll}, bdd_nodes);
    });
    return found;
}

Modelled model_condition(const nb::bytes &core, const std::array<nb::bytes, 2> &fronts, int skew, uint32_t bdd_nodes,
                         size_t most_nodes, double seconds) {
    const Netlist first = view(fronts[0]);
    const Netlist second = view(fronts[1]);
    const Composition whole(view(core), first, second);
    const std::vector<uint32_t> code = whole.builder.code(whole.outputs);
    const Netlist circuit(code.data(), code.size());
    return attempt({circuit, {first.inputs, second.inputs}, skew, true, most_nodes, poll_for(seconds)}, bdd_nodes);
}

using PlainStep = std::tuple<unsigned, unsigned, unsigned, nb::int_>;

void start_survey(Survey *self, const std::optional<Coefficients> &bilinear, const std::vector<PlainStep> &steps,
                  const nb::int_ &least, const nb::int_ &most) {
    Golden golden{bilinear ? std::optional(to_bilinear(*bilinear)) : std::nullopt, {}, to_value(least), to_value(most)};
    for (const auto &[operation, left, right, number] : steps) {
        const bool reads_steps = operation > unsigned(Operation::SECOND);
        if (operation > unsigned(Operation::MAX) || (reads_steps && std::max(left, right) >= golden.steps.size())) {
            throw std::invalid_argument("the formula is not sound");
        }
        golden.steps.push_back({Operation(operation), left, right, to_int128(number)});
    }
    if (bilinear.has_value() == !steps.empty()) {
        throw std::invalid_argument("give the golden in one of its two forms");
    }
    new (self) Survey();
    self->golden = std::move(golden);
}

using PlainSpan = std::tuple<nb::int_, int, unsigned>;

void add_case(Survey &self, const std::array<PlainSpan, 2> &spans, int skew, const nb::int_ &least,
              const nb::int_ &slack, std::optional<std::shared_ptr<Model>> condition) {
    Case added;
    for (unsigned operand : {0u, 1u}) {
        const auto &[first, direction, bits] = spans[operand];
        if (bits >= WIDEST_OPERAND) {
            throw std::invalid_argument("the operand is too wide");
        }
        added.spans[operand] = {to_int128(first), direction, bits};
        added.unread[operand] = bits;
    }
    added.skew = skew;
    added.exact.c[0] = to_value(least);
    added.slack = to_value(slack);
    added.condition = condition.value_or(nullptr);
    self.add(std::move(added));
}

// With neither a model nor slack yet.
Case cleared(const Survey &self, size_t index, const Shape &unread) {
    Case better = self.at(index);
    if (unread[0] > better.spans[0].bits || unread[1] > better.spans[1].bits) {
        throw std::invalid_argument("the case has fewer bits");
    }
    better.unread = unread;
    better.exact = {};
    better.model = nullptr;
    better.slack = 0;
    return better;
}

void set_model(Survey &self, size_t index, const Restriction &of, std::shared_ptr<Model> model) {
    Case better = cleared(self, index, of.unread);
    better.exact.c[0] = of.constant;
    better.model = std::move(model);
    better.shift = of.shift;
    self.open(index, std::move(better));
}

void set_piece(Survey &self, size_t index, const Shape &unread, const Coefficients &piece, const nb::int_ &slack) {
    Case better = cleared(self, index, unread);
    better.exact = to_bilinear(piece);
    better.slack = to_value(slack);
    self.open(index, std::move(better));
}

using PlainBatch = std::tuple<size_t, size_t, double, double, unsigned, double>;

Batch to_batch(const PlainBatch &plain) {
    const auto &[first, end, tolerance, budget, threads, seconds] = plain;
    return {first, end, tolerance, budget, threads, poll_for(seconds)};
}

std::pair<double, bool> refine(Survey &self, Summand summand, bool is_eager, const PlainBatch &batch) {
    nb::gil_scoped_release unlocked;
    const Spending spending = self.refine(summand, is_eager, to_batch(batch));
    return {spending.work, spending.was_short};
}

std::pair<double, bool> search(Survey &self, bool is_relative, const nb::int_ &over, const nb::int_ &under,
                               const PlainBatch &batch) {
    const Ratio best{to_value(over), to_value(under)};
    nb::gil_scoped_release unlocked;
    const Spending spending = self.search(is_relative, best, to_batch(batch));
    return {spending.work, spending.was_short};
}

std::vector<double> gaps(Survey &self, Summand summand) {
    std::vector<double> found;
    for (size_t index = 0; index < self.size(); index++) {
        found.push_back(self.totals_of(summand)[self.original(index)].gap());
    }
    return found;
}

std::vector<double> ceilings(Survey &self, bool is_relative) {
    std::vector<double> found;
    for (size_t index = 0; index < self.size(); index++) {
        const Peak &peak = self.peaks_of(is_relative)[self.original(index)];
        found.push_back(std::max({peak.best.ceiling(), peak.open, peak.lasting}));
    }
    return found;
}

}  // namespace

void bind_cases(nb::module_ &module) {
    nb::enum_<Summand>(module, "Summand")
        .value("ERROR", Summand::ERROR)
        .value("MAGNITUDE", Summand::MAGNITUDE)
        .value("SQUARE", Summand::SQUARE)
        .value("IS_WRONG", Summand::IS_WRONG)
        .value("RATIO", Summand::RATIO)
        .value("GOLDEN_IS_NONZERO", Summand::GOLDEN_IS_NONZERO);
    nb::class_<Restriction>(module, "Restriction")
        .def_prop_ro("code", [](const Restriction &self) { return packed(self.code); })
        .def_ro("bits", &Restriction::bits)
        .def_ro("unread", &Restriction::unread)
        .def_ro("shift", &Restriction::shift)
        .def_prop_ro("constant", [](const Restriction &self) { return to_python(self.constant); });
    nb::class_<Model>(module, "Model").def_prop_ro("nodes", [](const Model &self) { return self.nodes.size(); });
    nb::class_<Total>(module, "Total")
        .def_prop_ro("exact", [](const Total &self) { return to_python(self.exact); })
        .def_prop_ro("low", [](const Total &self) { return self.rest.low; })
        .def_prop_ro("high", [](const Total &self) { return self.rest.high; })
        .def_ro("lasting", &Total::lasting)
        .def_ro("exact_work", &Total::exact_work)
        .def_prop_ro("is_final", &Total::is_final);
    nb::class_<Summit>(module, "Summit")
        .def_prop_ro(
            "best", [](const Summit &self) { return std::pair(to_python(self.best.over), to_python(self.best.under)); })
        .def_prop_ro("point", [](const Summit &self) { return self.point; })
        .def_ro("case", &Summit::index)
        .def_prop_ro("open", [](const Summit &self) { return self.open; })
        .def_prop_ro("lasting", [](const Summit &self) { return self.lasting; });
    nb::class_<Survey>(module, "Survey")
        .def("__init__", &start_survey, nb::arg().none(), nb::arg(), nb::arg(), nb::arg())
        .def("add_case", &add_case, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
        .def("set_model", &set_model)
        .def("set_piece", &set_piece)
        .def("keep_range", [](Survey &self, size_t index) { self.open(index, self.at(index)); })
        .def("refine", &refine)
        .def("search", &search)
        .def("total", [](Survey &self, Summand summand) { return self.total(summand, 0, self.size()); })
        .def("summit", &Survey::summit)
        .def("gaps", &gaps)
        .def("ceilings", &ceilings)
        .def("least_golden", &Survey::least_golden);
    module.def("restrict_all", &restrict_all);
    module.def("model_all", &model_all);
    module.def("model_condition", &model_condition);
}

}  // namespace bddeval
