// What the names of one module mean.
#pragma once

#include "design.hpp"
#include "verilog_expression_parser.hpp"

namespace bddeval::reading {

struct Signal {
    Name name;
    std::optional<uint32_t> constant = {};  // of a localparam
    std::optional<Range> range = {};
    Literal first_wire = 0;
    bool is_input = false;
    bool is_output = false;
    bool is_signed = false;
    bool is_variable = false;
    uint32_t other_items_before = 0;  // its first declaration
    bool is_listed = false;           // among the ports
    bool is_read = false;

    uint32_t width() const { return range ? range->width() : 1; }
};

// Wires that follow each other.
struct Run {
    Literal first;
    uint32_t width;

    void append_to(Bits &bits) const {
        for (uint32_t i = 0; i < width; i++) {
            bits.push_back(first + 2 * i);
        }
    }
};

class Scope {
public:
    std::vector<Signal> signals;

    // `by_name` is all NONE, and is so again afterwards. So a small module in a large file costs little.
    Scope(const Module &module, Wiring &wiring, Limits &limits, std::vector<uint32_t> &by_name)
        : module(module), wiring(wiring), limits(limits), by_name(by_name) {}

    ~Scope() {
        for (const Signal &signal : signals) {
            by_name[signal.name] = NONE;
        }
    }

    void declare_all() {
        signals.reserve(module.constants.size() + module.declarations.size());
        for (const auto &[name, value] : module.constants) {
            const uint32_t worked_out = integer(value);
            require(by_name[name] == NONE);
            add(name).constant = worked_out;
        }
        for (const Declaration &declaration : module.declarations) {
            declare(declaration);
        }
        for (Signal &signal : signals) {
            if (!signal.constant) {
                limits.spend(signal.width());
                signal.first_wire = wiring.wires(signal.width());
            }
        }
        for (Name port : module.ports) {
            require(!find(port).is_listed);
            find(port).is_listed = true;
        }
        for (const Signal &signal : signals) {
            require(signal.is_listed == (signal.is_input || signal.is_output));
        }
    }

    // A new name that is assigned or connected is a wire of one bit.
    void declare_implicit_nets(Index index) {
        const Expression &node = module.expressions[index];
        if (node.kind == Expression::JOIN) {
            for (uint32_t part = node.c; part-- > 0;) {
                declare_implicit_nets(module.lists[node.b + part]);
            }
        } else if (node.kind == Expression::NAME && by_name[node.a] == NONE) {
            require(module.has_implicit_nets);
            add(node.a).first_wire = wiring.wire();
        }
    }

    bool knows(Name name) const { return by_name[name] != NONE; }

    Signal &find(Name name) {
        require(by_name[name] != NONE);
        return signals[by_name[name]];
    }

    // Of a name, a bit or a part.
    Run wires_of(const Expression &node) {
        const Signal &signal = find(node.a);
        require(!signal.constant);
        if (node.kind == Expression::NAME) {
            return {signal.first_wire, signal.width()};
        }
        const uint32_t top = position(signal, count(node.b));
        const uint32_t lowest = node.kind == Expression::BIT ? top : position(signal, count(node.c));
        require(top >= lowest);
        return {signal.first_wire + 2 * lowest, top - lowest + 1};
    }

    // An index, a bound or an amount.
    uint32_t count(Index index) {
        const Expression &node = module.expressions[index];
        if (node.kind != Expression::BASED) {
            return integer(index);
        }
        require(!node.is_signed && node.a <= INTEGER_BITS);
        uint32_t value = 0;
        for (uint32_t bit = std::min(node.a, node.c); bit-- > 0;) {
            require(module.lists[node.b + bit] != Expression::UNKNOWN_BIT);
            value = 2 * value + module.lists[node.b + bit];
        }
        require(value <= LARGEST_CONSTANT);
        return value;
    }

private:
    const Module &module;
    Wiring &wiring;
    Limits &limits;
    std::vector<uint32_t> &by_name;

    Signal &add(Name name) {
        signals.push_back({name});
        by_name[name] = uint32_t(signals.size() - 1);
        return signals.back();
    }

    // The text may have both `output y` and `wire [3:0] y`.
    void declare(const Declaration &declaration) {
        const Head &head = declaration.head;
        if (!knows(declaration.name)) {
            add(declaration.name).other_items_before = declaration.other_items_before;
        }
        Signal &signal = find(declaration.name);
        if (head.left != NONE) {
            const Range range{count(head.left), count(head.right)};
            require(range.width() <= WIDEST && (!signal.range || *signal.range == range));
            signal.range = range;
        }
        signal.is_input |= head.is_input;
        signal.is_output |= head.is_output;
        signal.is_signed |= head.is_signed;
        signal.is_variable |= head.is_variable;
        require(!signal.constant && !(signal.is_input && (signal.is_output || signal.is_variable)));
    }

    // Arithmetic that never leaves the range in which 32 signed bits are exact.
    uint32_t integer(Index index) {
        const Expression &node = module.expressions[index];
        if (node.kind == Expression::INTEGER) {
            return node.a;
        }
        if (node.kind == Expression::NAME) {
            require(find(node.a).constant.has_value());
            return *find(node.a).constant;
        }
        require(node.kind == Expression::PLUS || node.kind == Expression::MINUS || node.kind == Expression::TIMES);
        limits.spend(2 * INTEGER_BITS);
        const int64_t a = integer(node.a);
        const int64_t b = integer(node.b);
        const int64_t value = node.kind == Expression::PLUS ? a + b : node.kind == Expression::MINUS ? a - b : a * b;
        require(value >= 0 && value <= LARGEST_CONSTANT);
        return uint32_t(value);
    }

    static uint32_t position(const Signal &signal, uint32_t index) {
        const Range range = signal.range.value_or(Range{0, 0});
        require(index >= std::min(range.left, range.right) && index <= std::max(range.left, range.right));
        return Range{index, range.right}.width() - 1;
    }
};

}  // namespace bddeval::reading
