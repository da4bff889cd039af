// The Python face of any BDD package: its functions, its words, and what they tell.
#include "common/python.hpp"
#include "libraries.hpp"
#include "words.hpp"

namespace bddeval {
namespace {

template <Handle (Package::*apply)(Handle, Handle)>
Function combined(const Function &f, const Function &g) {
    Package &bdd = *f.package();
    return {f.package(), (bdd.*apply)(f.in(bdd), g.in(bdd))};
}

nb::object to_python(const Digits &digits) { return from_digits(digits.data(), digits.size()); }

nb::object pick(const Manager &manager, const Function &f) {
    Package &bdd = *manager.package;
    Digits ones(bdd.variables / 64 + 1);
    for (Handle handle = f.in(bdd); handle != bdd.zero && handle != bdd.one;) {
        const auto [variable, low, high] = bdd.branch(handle);
        ones[variable / 64] |= uint64_t(low == bdd.zero) << variable % 64;
        handle = low == bdd.zero ? high : low;
    }
    return to_python(ones);
}

// Without complement edges. Node n is item n - 2, and the root is the last.
std::vector<std::array<uint32_t, 3>> cone(const Manager &manager, const Function &f) {
    Package &bdd = *manager.package;
    std::unordered_map<Handle, uint32_t> numbers{{bdd.zero, 0}, {bdd.one, 1}};
    std::vector<std::array<uint32_t, 3>> nodes;
    for (std::vector<Handle> waiting{f.in(bdd)}; !waiting.empty();) {
        const Handle handle = waiting.back();
        if (numbers.count(handle)) {
            waiting.pop_back();
            continue;
        }
        const auto [variable, low, high] = bdd.branch(handle);
        if (!numbers.count(low) || !numbers.count(high)) {
            waiting.push_back(numbers.count(low) ? high : low);
            continue;
        }
        bdd.spend_on_listing(nodes.size());
        nodes.push_back({variable, numbers[low], numbers[high]});
        numbers[handle] = uint32_t(nodes.size() + 1);
    }
    return nodes;
}

void bind_words(nb::module_ &module) {
    nb::class_<Function>(module, "Function")
        .def("__and__", &combined<&Package::conjoin>)
        .def("__or__", &combined<&Package::disjoin>)
        .def("__xor__", &combined<&Package::differ>)
        .def("__invert__",
             [](const Function &f) { return Function(f.package(), f.package()->invert(f.in(*f.package()))); })
        .def("__eq__", &Function::operator==, nb::is_operator())
        .def("__hash__", &Function::hash);

    nb::class_<Word>(module, "Word")
        .def("__len__", &Word::size)
        .def("__getitem__", &Word::at)
        .def("inverted", &Word::inverted)
        .def("flipped", &Word::flipped)
        .def("masked", &Word::masked)
        .def("incremented", &Word::incremented)
        .def("minus", &Word::minus)
        .def("largest",
             [](const Word &word, const Function &among) {
                 auto [value, inputs] = word.largest(among);
                 return nb::make_tuple(to_python(value), std::move(inputs));
             })
        .def("total", [](const Word &word) { return to_python(word.total()); });
}

}  // namespace

void bind_packages(nb::module_ &module) {
    nb::exception<MissingSymbol>(module, "MissingSymbol");
    bind_words(module);
    nb::class_<Manager>(module, "Package")
        .def("constant",
             [](Manager &self, bool value) {
                 return Function(self.package, value ? self.package->one : self.package->zero);
             })
        .def("variable",
             [](Manager &self, uint32_t level) {
                 if (level >= self.package->variables) {
                     throw std::invalid_argument("no such level");
                 }
                 return Function(self.package, self.package->variable(level));
             })
        .def("load", [](Manager &self, const nb::bytes &code,
                        const std::vector<uint32_t> &levels) { return Word::loaded(self.package, view(code), levels); })
        .def("nodes", [](Manager &self) { return self.package->nodes(); })
        .def("count",
             [](Manager &self, const Function &f) { return to_python(self.package->count(f.in(*self.package))); })
        .def("pick", &pick)
        .def("cone", &cone)
        .def("disown", [](Manager &self) { self.package->generation++; });
    module.def("buddy", [](const std::string &path, uint32_t variables) {
        return Manager{std::make_shared<Buddy>(path, variables)};
    });
    module.def("cudd", [](const std::string &path, uint32_t variables, size_t expected_bytes, size_t most_bytes,
                          bool reorders) {
        return Manager{std::make_shared<Cudd>(path, variables, expected_bytes, most_bytes, reorders)};
    });
}

}  // namespace bddeval
