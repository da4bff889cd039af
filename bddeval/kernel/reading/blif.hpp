// Reads BLIF of covers, subcircuits and gates, as formats/blif.py does.
#pragma once

#include <unordered_set>

#include "design.hpp"

namespace bddeval::reading {

class Blif : public Design {
public:
    Blif(std::string_view text, Limits limits) : Design({}, std::move(limits)), at(text.data()), end(at + text.size()) {
        constexpr size_t BYTES_A_STATEMENT = 24;  // at the least, as a rule
        statements.reserve(text.size() / BYTES_A_STATEMENT);
        arguments.reserve(3 * statements.capacity());
        while (read_line()) {
            words[0][0] == '.' ? command() : row();
        }
        require(!units.empty() && !is_in_model);
        for (const Unit &unit : units) {
            require(!gates.count(unit.name));  // only a .subckt keeps a model from being the top one
        }
        starts.push_back(statements.size());
        nets.resize(names.size());
    }

private:
    enum Command : uint8_t { INPUTS, OUTPUTS, COVER, INSTANCE, BUFFER, TIMING };
    struct Statement {
        Command command;
        bool lists_zeros;  // a cover's rows are those where it is 0
        uint32_t rows;
        uint32_t first_argument;
        uint32_t argument_count;
        uint32_t first_mark;  // in `patterns`
    };
    struct Net {
        Literal wire = 0;
        bool is_input = false;
        bool is_output = false;
    };

    const char *at;
    const char *const end;
    std::vector<std::string_view> words;  // of the line at hand
    bool is_in_model = false;

    std::vector<Statement> statements;
    std::vector<size_t> starts;   // each model's first statement
    std::vector<Name> arguments;  // of an instance: its model, and then each pin and its net
    std::string patterns;
    std::unordered_set<Name> gates;  // what .gate lines name

    std::vector<Net> nets;  // by name, for the model that is being built
    std::vector<Name> named_nets;
    Bits cover_inputs;
    Bits cubes;

    bool read_line() {
        words.clear();
        while (at < end) {
            const size_t before = words.size();
            read_words();
            const bool goes_on = words.size() > before && words.back().back() == '\\';
            if (goes_on) {
                words.back().remove_suffix(1);
                words.resize(words.size() - words.back().empty());
            }
            if (!goes_on && !words.empty()) {
                break;
            }
        }
        limits.tick(words.size());
        return !words.empty();
    }

    // Up to the end of the line.
    void read_words() {
        while (at < end) {
            const char *start = at;
            while (at < end && is_visible(*at) && *at != '#') {
                at++;
            }
            const bool follows_word = at > start;
            if (follows_word) {
                require(words.size() < limits.most_nodes);
                words.emplace_back(start, size_t(at - start));
            }
            if (at == end) {
                return;
            }
            const char mark = *at++;
            if (mark == '\n') {
                return;
            }
            if (mark == '#') {
                require(!follows_word);  // it may be part of a name
                at = std::find(at, end, '\n');
            } else {
                require(mark == ' ' || mark == '\t');
            }
        }
    }

    void command() {
        const std::string_view word = words[0];
        if (word == ".names" && words.size() > 1) {
            add_statement(COVER, words.size());
        } else if ((word == ".gate" || word == ".subckt") && words.size() > 1) {
            instance(word == ".gate");
        } else if (word == ".inputs" || word == ".outputs") {
            add_statement(word == ".inputs" ? INPUTS : OUTPUTS, words.size());
        } else if ((word == ".conn" || word == ".barbuf") && words.size() == 3) {
            add_statement(BUFFER, words.size());
        } else if (word == ".model" && words.size() > 1) {
            require(!is_in_model);
            add_unit(names.add(words[1]));
            starts.push_back(statements.size());
            is_in_model = true;
        } else if (word == ".end") {
            is_in_model = false;
        } else if (is_about_timing(word)) {
            add_statement(TIMING, 1);
        } else {
            require(word == ".cname" || word == ".attr");
        }
    }

    // As ABC writes them for a mapped netlist.
    static bool is_about_timing(std::string_view command) {
        const std::string_view start = command.substr(0, command.find('_'));
        auto is_plain = [](char c) { return (c >= 'a' && c <= 'z') || c == '_'; };
        return (start == ".default" || start == ".input" || start == ".output") && start.size() + 1 < command.size() &&
               std::all_of(command.begin() + 1, command.end(), is_plain);
    }

    // Its arguments are the words before `last`, but for the command.
    void add_statement(Command command, size_t last) {
        require(is_in_model && statements.size() < limits.most_nodes);
        statements.push_back(
            {command, false, 0, uint32_t(arguments.size()), uint32_t(last - 1), uint32_t(patterns.size())});
        for (size_t i = 1; i < last; i++) {
            arguments.push_back(names.add(words[i]));
        }
    }

    void instance(bool is_gate) {
        add_statement(INSTANCE, 2);
        note_use(arguments.back());
        if (is_gate) {
            gates.insert(arguments.back());
        }
        for (size_t i = 2; i < words.size(); i++) {
            const size_t equals = words[i].find('=');
            require(equals != std::string_view::npos && equals + 1 < words[i].size());
            arguments.push_back(names.add(words[i].substr(0, equals)));
            arguments.push_back(names.add(words[i].substr(equals + 1)));
            statements.back().argument_count += 2;
        }
    }

    void row() {
        require(is_in_model && statements.size() > starts.back() && statements.back().command == COVER);
        Statement &cover = statements.back();
        const size_t start = patterns.size();
        for (size_t i = 0; i + 1 < words.size(); i++) {
            for (char mark : words[i]) {
                require(mark == '0' || mark == '1' || mark == '-');
                patterns.push_back(mark);
            }
        }
        const bool is_zero = words.back() == "0";
        require(patterns.size() - start == cover.argument_count - 1 && (is_zero || words.back() == "1"));
        require(cover.rows == 0 || cover.lists_zeros == is_zero);
        cover.lists_zeros = is_zero;
        cover.rows++;
    }

    Template build(size_t unit) override {
        Template model{Wiring(limits.most_nodes)};
        model.wiring.reserve(2 * (starts[unit + 1] - starts[unit]));
        for (bool takes_inputs : {true, false}) {
            for (size_t i = starts[unit]; i < starts[unit + 1]; i++) {
                if ((statements[i].command == INPUTS) == takes_inputs) {
                    build(statements[i], model);
                    limits.tick();
                }
            }
        }
        // Yosys may use these without defining them.
        for (const auto &[text, value] : {std::pair{"$false", ZERO}, std::pair{"$true", ONE}}) {
            const Name name = names.find(text);
            const Net net = name == NONE ? Net{} : nets[name];
            if (net.wire && !net.is_input && !net.is_output && !model.wiring.is_driven(net.wire)) {
                model.wiring.drive(net.wire, value);
            }
        }
        for (Name name : named_nets) {
            nets[name] = {};
        }
        named_nets.clear();
        return model;
    }

    void build(const Statement &statement, Template &model) {
        const Name *given = arguments.data() + statement.first_argument;
        Wiring &wiring = model.wiring;
        switch (statement.command) {
        case INPUTS:
        case OUTPUTS:
            for (uint32_t i = 0; i < statement.argument_count; i++) {
                add_pin(given[i], statement.command == OUTPUTS, model);
            }
            return;
        case COVER:
            return drive(given[statement.argument_count - 1], cover(statement, wiring), wiring);
        case BUFFER:
            return drive(given[1], wire(given[0], wiring), wiring);
        case INSTANCE:
            return instantiate(given, statement.argument_count, wiring);
        case TIMING:
            return;
        }
    }

    Literal wire(Name name, Wiring &wiring) {
        if (!nets[name].wire) {
            nets[name].wire = wiring.wire();
            named_nets.push_back(name);
        }
        return nets[name].wire;
    }

    void drive(Name name, Literal value, Wiring &wiring) {
        require(!nets[name].is_input);
        wiring.drive(wire(name, wiring), value);
    }

    void add_pin(Name name, bool is_output, Template &model) {
        bool &is_listed = is_output ? nets[name].is_output : nets[name].is_input;
        require(!is_listed);
        is_listed = true;
        model.pins.push_back({names[name], is_output, false, {}, {wire(name, model.wiring)}});
    }

    Literal cover(const Statement &statement, Wiring &wiring) {
        const Name *given = arguments.data() + statement.first_argument;
        if (statement.argument_count == 1 && statement.rows == 0 && names[given[0]] == "$undef") {
            return wiring.wire();  // how Yosys writes x
        }
        cover_inputs.clear();
        for (uint32_t i = 0; i + 1 < statement.argument_count; i++) {
            cover_inputs.push_back(wire(given[i], wiring));
        }
        const char *mark = patterns.data() + statement.first_mark;
        cubes.assign(statement.rows, ONE);
        for (Literal &cube : cubes) {
            for (Literal input : cover_inputs) {
                cube = *mark == '-' ? cube : wiring.conjoin(cube, input ^ (*mark == '0'));
                mark++;
            }
        }
        Literal any = ZERO;
        for (Literal cube : cubes) {
            any = wiring.disjoin(any, cube);
        }
        return any ^ statement.lists_zeros;
    }

    void instantiate(const Name *given, uint32_t count, Wiring &wiring) {
        Template &part = template_of(given[0]);
        const Literal offset = copy(part, wiring);
        for (uint32_t i = 1; i < count; i += 2) {
            const Pin *pin = find_pin(part, given[i]);
            if (pin && pin->is_output) {
                drive(given[i + 1], pin->wires[0] + offset, wiring);
            } else if (pin) {
                wiring.drive(pin->wires[0] + offset, wire(given[i + 1], wiring));
            }
        }
    }
};

}  // namespace bddeval::reading
