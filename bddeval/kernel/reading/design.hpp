// A file of modules or models, each of which is built once and copied for each instance, as in formats/template.py.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <unordered_map>

#include "names.hpp"
#include "resolver.hpp"

namespace bddeval::reading {

// As in [left:right]. The lowest bit is on the right.
struct Range {
    uint32_t left;
    uint32_t right;

    uint32_t width() const { return (left > right ? left - right : right - left) + 1; }
    bool operator==(const Range &other) const { return left == other.left && right == other.right; }
};

struct Pin {
    std::string_view name;
    bool is_output;
    bool is_signed;
    std::optional<Range> range;
    Bits wires;
};

struct Template {
    Wiring wiring;
    std::vector<Pin> pins = {};
    bool is_ordered = true;  // so that its pins can connect by position
    bool is_filler = false;  // a built-in cell with no pins, which ignores what it is connected to

    std::unordered_map<Name, uint32_t> pin_by_name = {};  // NONE for one that it ignores
};

// What the general reader knows of the world outside the file.
struct Surroundings {
    std::function<Template(std::string_view name)>
        definition;  // the names of its pins need last only until the next call
    // Told of all that a module uses before any of it is built. Notes follow the order in which things are found.
    std::function<void(std::string_view name)> expect = [](std::string_view) {};
    std::function<bool(std::string_view pin)> is_supply;
    // A module's text as the general reader builds it, with a pin for each of these signals.
    std::function<Template(const std::string &text, const std::vector<std::string_view> &signals)> elaborated;
};

// Enough of a module to choose the top one.
struct Outline {
    std::string_view name;
    bool has_outputs;
    std::vector<std::string_view> uses;
};

struct Flat {
    std::vector<Pin> pins;
    std::vector<uint32_t> code;
};

class Design {
public:
    Design(Names names, Limits limits) : names(std::move(names)), limits(std::move(limits)) {}
    virtual ~Design() = default;

    std::vector<Outline> outlines() const {
        std::vector<Outline> found;
        for (const Unit &unit : units) {
            found.push_back({names[unit.name], unit.has_outputs, {}});
            for (Name used : unit.uses) {
                found.back().uses.push_back(names[used]);
            }
        }
        return found;
    }

    virtual size_t input_bits(size_t) { hand_over(); }

    Flat flatten(size_t top, const Surroundings &outside) {
        surroundings = &outside;
        const Template &built = prepare(units.at(top).name, 0);
        Bits inputs;
        Bits outputs;
        for (const Pin &pin : built.pins) {
            Bits &side = pin.is_output ? outputs : inputs;
            side.insert(side.end(), pin.wires.begin(), pin.wires.end());
        }
        require(!outputs.empty() && std::max(inputs.size(), outputs.size()) <= limits.most_port_bits);
        return {built.pins, Resolver(built.wiring, inputs, limits).code(outputs)};
    }

protected:
    struct Unit {
        Name name;
        bool has_outputs = false;
        std::vector<Name> uses = {};  // each once, in the order of their first instances
    };

    Names names;
    Limits limits;
    const Surroundings *surroundings = nullptr;
    std::vector<Unit> units;
    std::unordered_map<Name, uint32_t> unit_by_name;

    // All that the unit uses has been built.
    virtual Template build(size_t unit) = 0;

    void add_unit(Name name) {
        require(unit_by_name.emplace(name, units.size()).second);
        units.push_back({name});
    }

    // By the newest unit.
    void note_use(Name used) {
        size_t &last_user = last_users[used];
        if (last_user != units.size()) {
            last_user = units.size();
            units.back().uses.push_back(used);
        }
    }

    Template &template_of(Name name) { return *templates.at(name); }

    Literal copy(const Template &part, Wiring &whole) {
        limits.spend(part.wiring.size());
        return whole.instantiate(part.wiring);
    }

    // None if the part ignores that connection.
    const Pin *find_pin(Template &part, Name name) {
        auto found = part.pin_by_name.find(name);
        if (found == part.pin_by_name.end()) {
            require(part.is_filler || surroundings->is_supply(names[name]));
            found = part.pin_by_name.emplace(name, NONE).first;
        }
        return found->second == NONE ? nullptr : &part.pins[found->second];
    }

private:
    static constexpr unsigned DEEPEST = 200;
    static constexpr unsigned BITS_A_TEMPLATE = 160;

    std::unordered_map<Name, std::unique_ptr<Template>> templates;  // empty while it is being built
    std::unordered_map<Name, size_t> last_users;

    const Template &prepare(Name name, unsigned depth) {
        const auto [entry, is_new] = templates.emplace(name, nullptr);
        if (!is_new) {
            require(entry->second != nullptr);
            return *entry->second;
        }
        require(depth < DEEPEST);
        limits.spend(BITS_A_TEMPLATE);
        const auto own = unit_by_name.find(name);
        if (own != unit_by_name.end()) {
            for (Name used : units[own->second].uses) {
                if (!unit_by_name.count(used)) {
                    surroundings->expect(names[used]);
                }
            }
            for (Name used : units[own->second].uses) {
                prepare(used, depth + 1);
            }
        }
        auto built = std::make_unique<Template>(own != unit_by_name.end() ? build(own->second)
                                                                          : surroundings->definition(names[name]));
        for (uint32_t pin = 0; pin < built->pins.size(); pin++) {
            // A name that is nowhere in the file is never asked for.
            built->pin_by_name.emplace(names.find(built->pins[pin].name), pin);
        }
        templates[name] = std::move(built);
        return template_of(name);
    }
};

}  // namespace bddeval::reading
