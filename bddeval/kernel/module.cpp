// Gathers the bindings of every folder into one extension.
#include "common/python.hpp"

using namespace bddeval;

NB_MODULE(_kernel, module) {
    nb::set_leak_warnings(false);  // an Evaluator that lives until exit is no leak
    bind_circuits(module);
    bind_packages(module);
    bind_bdd(module);
    bind_cases(module);
    bind_floats(module);
    bind_loader(module);
    bind_readers(module);
    bind_simulator(module);
    bind_walker(module);
    bind_annealer(module);
}
