// The Python face of the readers.
#include <nanobind/stl/string_view.h>

#include "aiger.hpp"
#include "blif.hpp"
#include "cgp.hpp"
#include "common/python.hpp"
#include "verilog.hpp"

namespace bddeval {
namespace {

using namespace reading;

using PlainLimits = std::tuple<uint32_t, uint32_t, nb::callable>;
using PlainPin = std::tuple<std::string, bool, bool, Bits>;
using PlainTemplate = std::tuple<nb::bytes, nb::bytes, std::vector<PlainPin>, bool, bool>;

// Python looks for signals and lets other threads run whenever it is called.
Limits limits_of(const PlainLimits &plain) {
    const auto &[most_nodes, most_port_bits, poll] = plain;
    return {most_nodes, most_port_bits, [poll = poll] { poll(); }};
}

Template template_of(const PlainTemplate &plain) {
    const auto &[kinds, operands, pins, is_ordered, is_filler] = plain;
    const size_t nodes = kinds.size();
    require(nodes > 0 && operands.size() == nodes * sizeof(Wiring::Operands));
    Template result{Wiring(0), {}, is_ordered, is_filler};
    result.wiring.kinds.assign(kinds.c_str(), kinds.c_str() + nodes);
    result.wiring.operands.resize(nodes);
    std::memcpy(result.wiring.operands.data(), operands.data(), operands.size());
    for (const Wiring::Operands &of_node : result.wiring.operands) {
        require(*std::max_element(of_node.begin(), of_node.end()) / 2 < nodes);
    }
    for (const auto &[name, is_output, is_signed, wires] : pins) {
        require(!wires.empty() && *std::max_element(wires.begin(), wires.end()) / 2 < nodes);
        result.pins.push_back({name, is_output, is_signed, {}, wires});
    }
    return result;
}

nb::tuple flatten(Design &design, size_t top, const nb::callable &expect, const nb::callable &definition,
                  const nb::callable &is_supply, const nb::callable &elaborated) {
    std::optional<PlainTemplate> latest;
    Surroundings surroundings;
    surroundings.expect = [&](std::string_view name) { expect(name); };
    surroundings.definition = [&](std::string_view name) {
        latest = nb::cast<PlainTemplate>(definition(name));
        return template_of(*latest);
    };
    surroundings.is_supply = [&](std::string_view pin) { return nb::cast<bool>(is_supply(pin)); };
    surroundings.elaborated = [&](const std::string &text, const std::vector<std::string_view> &signals) {
        latest = nb::cast<PlainTemplate>(elaborated(nb::bytes(text.data(), text.size()), signals));
        return template_of(*latest);
    };
    const Flat flat = design.flatten(top, surroundings);
    nb::list ports;
    for (const Pin &pin : flat.pins) {
        const nb::object range = pin.range ? nb::object(nb::make_tuple(pin.range->left, pin.range->right)) : nb::none();
        ports.append(nb::make_tuple(pin.name, pin.is_output, pin.is_signed, range));
    }
    return nb::make_tuple(nb::tuple(ports), packed(flat.code));
}

nb::list outlines(const Design &design) {
    nb::list listed;
    for (const Outline &outline : design.outlines()) {
        listed.append(nb::make_tuple(outline.name, outline.has_outputs, outline.uses));
    }
    return listed;
}

nb::object chromosome(const nb::handle &line, uint32_t most_port_bits) {
    std::string_view text;
    if (nb::isinstance<nb::bytes>(line)) {
        text = viewed(nb::borrow<nb::bytes>(line));
    } else if (!nb::try_cast(line, text)) {
        return nb::none();
    }
    if (text.substr(0, 1) != "{") {
        return nb::none();
    }
    try {
        const std::vector<uint32_t> code = read_cgp(text, most_port_bits);
        return nb::make_tuple(code[0], code[1], packed(code));
    } catch (const HandOver &) {
        return nb::none();
    }
}

}  // namespace

void bind_readers(nb::module_ &module) {
    nb::exception<HandOver>(module, "HandOver");
    nb::class_<Vocabulary>(module, "Vocabulary").def(nb::init<std::vector<std::string>>());
    nb::class_<Design>(module, "Design")
        .def("outlines", &outlines)
        .def("input_bits", &Design::input_bits)
        .def("flatten", &flatten);
    // A design holds views of its text and its vocabulary.
    module.def(
        "parse_verilog",
        [](const nb::bytes &text, const Vocabulary &vocabulary, const PlainLimits &limits, size_t other_bytes)
            -> Design * { return new Verilog(viewed(text), vocabulary, limits_of(limits), other_bytes); },
        nb::keep_alive<0, 1>(), nb::keep_alive<0, 2>());
    module.def(
        "parse_blif",
        [](const nb::bytes &text, const PlainLimits &limits) -> Design * {
            return new Blif(viewed(text), limits_of(limits));
        },
        nb::keep_alive<0, 1>());
    module.def("read_aiger", [](const nb::bytes &data, const PlainLimits &plain) {
        Limits limits = limits_of(plain);
        const Aiger read(viewed(data), limits);
        return nb::make_tuple(packed(read.code), read.symbols_at);
    });
    module.def("read_chromosome", &chromosome);
}

}  // namespace bddeval
