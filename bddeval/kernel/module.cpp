// Gathers the bindings of every folder into one extension.
#include "common/python.hpp"
#include "common/splice.hpp"

using namespace bddeval;

NB_MODULE(_kernel, module) {
    nb::set_leak_warnings(false);  // an Evaluator that lives until exit is no leak
    module.def("splice", [](const nb::bytes &circuit, const nb::bytes &sources, const nb::bytes &reader) {
        const auto *literals = static_cast<const Literal *>(sources.data());
        return packed(splice(view(circuit), literals, sources.size() / 4, view(reader)));
    });
    module.def("depth", [](const nb::bytes &code) { return view(code).depth(); });
    bind_bdd(module);
    bind_loader(module);
    bind_readers(module);
    bind_simulator(module);
    bind_walker(module);
}
