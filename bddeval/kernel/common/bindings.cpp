// The Python face of what works on a circuit's code alone.
#include "cones.hpp"
#include "planes.hpp"
#include "python.hpp"
#include "splice.hpp"

namespace bddeval {
namespace {

const Literal *literals(const nb::bytes &data) { return static_cast<const Literal *>(data.data()); }

nb::bytes run_once(const nb::bytes &code, const nb::bytes &bits) {
    std::vector<uint8_t> signals{0};
    for (char bit : viewed(bits)) {
        signals.push_back(bit ? 0xFF : 0);
    }
    run(view(code), signals);
    for (uint8_t &signal : signals) {
        signal &= 1;
    }
    return nb::bytes(signals.data(), signals.size());
}

nb::tuple against(const Planes &self, const Planes &other) {
    const Planes::Errors errors = self.against(other);
    return nb::make_tuple(from_digits(errors.total.data(), errors.total.size()),
                          from_digits(errors.worst.data(), errors.worst.size()), errors.wrong_bits, errors.wrong_lanes);
}

}  // namespace

void bind_circuits(nb::module_ &module) {
    module.def("splice", [](const nb::bytes &circuit, const nb::bytes &sources, const nb::bytes &reader) {
        return packed(splice(view(circuit), literals(sources), sources.size() / 4, view(reader)));
    });
    module.def("depth", [](const nb::bytes &code) { return depth(view(code)); });
    module.def("inputs_by_cones", [](const nb::bytes &code) { return inputs_by_cones(view(code)); });
    module.def("run_once", &run_once);
    module.def("run_lanes", [](const nb::bytes &code, const nb::bytes &inputs, size_t words) {
        const std::vector<uint64_t> outputs = run_lanes(view(code), viewed(inputs), words);
        return nb::bytes(outputs.data(), outputs.size() * sizeof(uint64_t));
    });
    nb::class_<Planes>(module, "Planes")
        .def("__init__", [](Planes *self, const nb::bytes &bytes) { new (self) Planes(viewed(bytes)); })
        .def("through",
             [](const Planes &self, const nb::bytes &code, const nb::bytes &sources) {
                 return self.through(view(code), literals(sources), sources.size() / 4);
             })
        .def("read", [](const Planes &self, const nb::bytes &reader,
                        const Planes &others) { return self.read(view(reader), others); })
        .def("turned", &Planes::turned)
        .def("against", &against);
}

}  // namespace bddeval
