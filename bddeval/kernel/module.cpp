// Gathers the bindings of every folder into one extension.
#include "common/python.hpp"
#include "common/splice.hpp"

using namespace bddeval;

NB_MODULE(_kernel, module) {
    nb::set_leak_warnings(false);  // an Evaluator that lives until exit is no leak
    nb::class_<Binding>(module, "Binding").def(nb::init<std::vector<uint32_t>, std::vector<uint32_t>>());
    module.def("splice", [](const nb::bytes &first, const Binding &binding, const nb::bytes &second) {
        std::vector<uint32_t> code = splice(view(first), binding.levels, binding.outputs, view(second));
        return nb::bytes(code.data(), 4 * code.size());
    });
    bind_bdd(module);
    bind_simulator(module);
    bind_walker(module);
}
