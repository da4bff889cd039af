// Reads structural Verilog with its hierarchy, as formats/verilog/ does.
#pragma once

#include "verilog_module_parser.hpp"
#include "verilog_values.hpp"

namespace bddeval::reading {

class Verilog : public Design {
public:
    // Items that are not plain may have `other_bytes` in all.
    Verilog(std::string_view text, const Vocabulary &vocabulary, Limits limits, size_t other_bytes = 0)
        : Design(vocabulary.names, std::move(limits)), other_bytes_left(other_bytes) {
        Lexer lexer(text, names);
        bool has_implicit_nets = true;
        while (lexer.token != T_END) {
            if (lexer.token == T_DIRECTIVE) {
                has_implicit_nets = obey_directive(lexer).value_or(has_implicit_nets);
            } else if (!lexer.take(';')) {
                read_module(lexer, has_implicit_nets);
            }
        }
        require(!units.empty());
        signal_by_name.resize(names.size(), NONE);
        last_connected.resize(names.size());
    }

    size_t input_bits(size_t unit) override {
        require(modules.at(unit).other_items.empty());  // they may have a fault, which would count in choosing the top
        Wiring wiring(limits.most_nodes);
        Scope scope(modules.at(unit), wiring, limits, signal_by_name);
        scope.declare_all();
        size_t bits = 0;
        for (const Signal &signal : scope.signals) {
            bits += signal.is_input ? signal.width() : 0;
        }
        return bits;
    }

private:
    size_t other_bytes_left;
    std::vector<Module> modules;  // one a unit
    std::vector<uint32_t> signal_by_name;
    std::vector<uint32_t> last_connected;  // for each pin's name, the number of the latest instance that has it
    uint32_t instances = 0;
    Bits targets;
    Bits gate_inputs;

    // Returns whether it allows implicit nets, if it says.
    static std::optional<bool> obey_directive(Lexer &lexer) {
        const std::string_view directive = lexer.text;
        if (directive == "`timescale") {
            lexer.skip_time_units();
            return {};
        }
        lexer.advance();
        if (directive == "`default_nettype") {
            const bool allows = lexer.is_at(K_WIRE);
            require(allows || lexer.text == "none");
            lexer.advance();
            return allows;
        }
        if (directive == "`resetall") {
            return true;
        }
        require(directive == "`celldefine" || directive == "`endcelldefine");
        return {};
    }

    void read_module(Lexer &lexer, bool has_implicit_nets) {
        skip_attributes(lexer);
        lexer.expect(K_MODULE);
        const Name name = lexer.identifier();
        Module module;
        module.has_implicit_nets = has_implicit_nets;
        ModuleParser(lexer, module, limits, other_bytes_left).parse();
        limits.spend(sizeof module / 4);  // so that a flood of empty modules meets the limit too
        if (const auto earlier = unit_by_name.find(name); earlier != unit_by_name.end()) {
            return require(modules[earlier->second].text == module.text);
        }
        add_unit(name);
        for (const Declaration &declaration : module.declarations) {
            units.back().has_outputs |= declaration.head.is_output && !module.ports.empty();
        }
        require(units.back().has_outputs ||
                module.other_items.empty());  // a task's outputs count for the general reader
        for (const Item &item : module.items) {
            if (is_instance(item)) {
                note_use(item.what);
            }
        }
        modules.push_back(std::move(module));
    }

    Template build(size_t unit) override {
        Module &module = modules[unit];
        Template built{Wiring(limits.most_nodes)};
        Wiring &wiring = built.wiring;
        wiring.reserve(module.declarations.size() + module.items.size());
        Scope scope(module, wiring, limits, signal_by_name);
        scope.declare_all();
        Rest rest(module, scope, names);
        for (const Item &item : module.items) {
            const Connection *connections = module.connections.data() + item.first_connection;
            for (uint32_t i = 0; i < (item.what == K_ASSIGN ? 1 : item.connection_count); i++) {
                if (connections[i].value != NONE) {
                    scope.declare_implicit_nets(connections[i].value);
                }
            }
        }
        Values values(module, scope, wiring, limits);
        for (const Item &item : module.items) {
            const Connection *connections = module.connections.data() + item.first_connection;
            if (item.what == K_ASSIGN) {
                find_targets(connections[0].value, values);
                drive(targets, values.assigned(values.measure(connections[1].value), uint32_t(targets.size())), wiring);
            } else if (is_gate(item.what)) {
                build_gate(item, connections, values, wiring);
            } else {
                build_instance(item, connections, values, wiring);
            }
        }
        const bool has_other_drivers = !module.other_items.empty() && rest.build(*surroundings, wiring, limits);
        require(has_other_drivers || !module.items.empty());  // else a black box, for which a cell may stand in
        for (Name port : module.ports) {
            built.pins.push_back(pin_of(scope.find(port), wiring));
        }
        module = {};  // gives the memory back
        return built;
    }

    Pin pin_of(const Signal &signal, const Wiring &wiring) const {
        Pin pin{names[signal.name], signal.is_output, signal.is_signed, signal.range, {}};
        Run{signal.first_wire, signal.width()}.append_to(pin.wires);
        auto is_driven = [&](Literal wire) { return wiring.is_driven(wire); };
        // An output that is only read works as an input.
        require(signal.is_input || !signal.is_read || std::any_of(pin.wires.begin(), pin.wires.end(), is_driven));
        return pin;
    }

    void find_targets(Index expression, Values &values) {
        require(expression != NONE);
        targets.clear();
        values.append_targets(expression, targets);
    }

    static void drive(const Bits &wires, const Bits &values, Wiring &wiring, Literal offset = 0) {
        for (size_t bit = 0; bit < wires.size(); bit++) {
            wiring.drive(wires[bit] + offset, values[bit]);
        }
    }

    void build_gate(const Item &gate, const Connection *terminals, Values &values, Wiring &wiring) {
        require(gate.connection_count >= 2);
        const uint32_t outputs = gate.what >= K_BUF ? gate.connection_count - 1 : 1;
        gate_inputs.clear();
        for (uint32_t i = outputs; i < gate.connection_count; i++) {
            require(terminals[i].value != NONE);
            const Expression &input = values.measure(terminals[i].value);
            require(input.width == 1 || (input.kind == Expression::INTEGER && input.a <= 1));
            gate_inputs.push_back(values.assigned(input, 1)[0]);
        }
        const bool is_parity = gate.what == K_XOR || gate.what == K_XNOR;
        const auto kind = gate.what <= K_NAND ? Expression::ALL : is_parity ? Expression::PARITY : Expression::ANY;
        const Literal inverts = gate.what % 2;
        const Literal value = reduce(wiring, kind, gate_inputs.data(), gate_inputs.size()) ^ inverts;
        for (uint32_t i = 0; i < outputs; i++) {
            find_targets(terminals[i].value, values);
            require(targets.size() == 1);
            wiring.drive(targets[0], value);
        }
    }

    void build_instance(const Item &instance, const Connection *connections, Values &values, Wiring &wiring) {
        Template &part = template_of(instance.what);
        const Literal offset = copy(part, wiring);
        instances++;
        for (uint32_t i = 0; i < instance.connection_count; i++) {
            const auto [name, value] = connections[i];
            if (name == NONE) {
                require(part.is_ordered && i < part.pins.size());
            } else {
                require(std::exchange(last_connected[name], instances) != instances);
            }
            const Pin *pin = name == NONE ? &part.pins[i] : find_pin(part, name);
            if (pin && value != NONE) {
                connect(*pin, offset, value, values, wiring);
            }
        }
    }

    void connect(const Pin &pin, Literal offset, Index expression, Values &values, Wiring &wiring) {
        const uint32_t width = uint32_t(pin.wires.size());
        if (!pin.is_output) {
            const Expression &value = values.measure(expression);
            require(value.width >= width || value.kind <= Expression::REPEAT);  // else tools differ on its width
            return drive(pin.wires, values.assigned(value, width), wiring, offset);
        }
        find_targets(expression, values);
        const Literal fill = pin.is_signed ? pin.wires.back() + offset : ZERO;
        for (size_t bit = 0; bit < targets.size(); bit++) {
            wiring.drive(targets[bit], bit < width ? pin.wires[bit] + offset : fill);
        }
    }
};

}  // namespace bddeval::reading
