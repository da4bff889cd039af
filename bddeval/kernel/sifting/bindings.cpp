// The Python face of the loader.
#include "common/python.hpp"
#include "loader.hpp"

namespace bddeval {

void bind_loader(nb::module_ &module) {
    nb::class_<Loader>(module, "Loader")
        .def("__init__", [](Loader *self, const nb::bytes &code, const std::vector<uint32_t> &levels, bool sifts,
                            size_t max_nodes) { new (self) Loader(view(code), levels, sifts, max_nodes); })
        .def_ro("gates_done", &Loader::gates_done)
        .def_prop_ro("nodes", [](const Loader &self) { return self.diagram.size(); })
        .def_prop_ro("work", [](const Loader &self) { return self.diagram.work; })
        .def_prop_ro("levels",
                     [](const Loader &self) {
                         return std::vector<uint32_t>(self.diagram.level_of.begin(), self.diagram.level_of.end() - 1);
                     })
        .def("run",
             [](Loader &self, uint64_t work, double seconds) {
                 self.diagram.poll = poll_for(seconds);
                 nb::gil_scoped_release unlocked;
                 return self.run(work);
             })
        .def("code", [](const Loader &self, size_t first, size_t count) {
            std::vector<uint32_t> code = self.code(first, count);
            return nb::bytes(code.data(), 4 * code.size());
        });
}

}  // namespace bddeval
