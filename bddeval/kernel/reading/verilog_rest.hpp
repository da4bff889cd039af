// The few items of a netlist's module that are not plain, such as an always block. The general reader builds them as
// a module of their own, which has only the signals that they mention, and that is then wired into the rest.
#pragma once

#include <string>

#include "verilog_scope.hpp"

namespace bddeval::reading {

// Finds the end of an item without understanding it, and notes the names that it mentions.
class ItemSkipper {
public:
    ItemSkipper(Lexer &lexer, Module &module, Limits &limits) : lexer(lexer), module(module), limits(limits) {}

    static bool is_procedural(const Lexer &lexer) {
        return is_among(lexer, {"always", "always_comb", "function", "task", "integer", "genvar", "generate"});
    }

    // From its first token to the one after it. Returns whether it has a comma outside all brackets.
    bool skip() {
        bool has_comma = false;
        for (bool has_ended = false; !has_ended || is_among(lexer, {"else"});) {
            has_comma |= lexer.token == ',' && depth == 0;
            const bool closes_block = is_among(lexer, {"end", "endcase", "endfunction", "endtask", "endgenerate"});
            const bool may_end = closes_block || lexer.token == ';';
            depth +=
                is_among(lexer, {"begin", "case", "casez", "casex", "function", "task", "generate"}) - closes_block;
            pass();
            has_ended = may_end && depth == 0;
            if (has_ended && closes_block && lexer.take(':')) {  // the block's name again
                lexer.identifier();
            }
        }
        return has_comma;
    }

private:
    Lexer &lexer;
    Module &module;
    Limits &limits;
    int depth = 0;
    bool follows_colon = false;

    static bool is_among(const Lexer &lexer, std::initializer_list<std::string_view> words) {
        return lexer.token == T_KEYWORD && std::find(words.begin(), words.end(), lexer.text) != words.end();
    }

    // The lexer takes any letters after a digit, and the general one would find a word among them.
    static bool is_only_a_number(std::string_view text) {
        const size_t quote = std::min(text.find('\''), text.size());
        const size_t base = text.find_first_not_of("sS", quote + 1);
        const bool is_hex = base < text.size() && (text[base] | 32) == 'h';
        const char *digits = is_hex ? "0123456789abcdefABCDEFxXzZ?_" : "0123456789xXzZ?_";
        return text.substr(0, quote).find_first_not_of("0123456789_") == text.npos &&
               (base >= text.size() || text.find_first_not_of(digits, base + 1) == text.npos);
    }

    void pass() {
        const uint8_t token = lexer.token;
        require(token != T_END && token != T_DIRECTIVE && !lexer.is_at(K_MODULE) && !lexer.is_at(K_ENDMODULE));
        depth += (token == '(' || token == T_ATTRIBUTE || token == '[' || token == '{') -
                 (token == ')' || token == ']' || token == '}');
        require(depth >= 0);
        require(token != T_NUMBER || is_only_a_number(lexer.text));
        if (token == T_NAME) {
            module.mentioned.push_back(lexer.name);
        }
        limits.spend(1);
        lexer.advance();
        // An instance would bear on which module is the top, and on the order in which others are found.
        require(token != T_NAME || follows_colon || (lexer.token != T_NAME && lexer.token != '#'));
        follows_colon = token == ':';
    }
};

class Rest {
public:
    // Call it before any implicit net is declared.
    Rest(const Module &module, Scope &scope, const Names &names) : module(module), scope(scope), names(names) {
        for (Name name : module.mentioned) {
            if (scope.knows(name)) {
                shared.push_back(&scope.find(name) - scope.signals.data());
            } else {
                own.push_back(name);
            }
        }
        std::sort(shared.begin(), shared.end());
        shared.erase(std::unique(shared.begin(), shared.end()), shared.end());
    }

    // Call it when the plain items are built. Returns whether it drives a signal of theirs.
    bool build(const Surroundings &surroundings, Wiring &wiring, Limits &limits) {
        require(std::none_of(own.begin(), own.end(), [&](Name name) { return scope.knows(name); }));
        std::vector<std::string_view> wanted;
        std::vector<Signal *> signals;
        for (size_t index : shared) {
            if (Signal &signal = scope.signals[index]; !signal.constant) {
                wanted.push_back(names[signal.name]);
                signals.push_back(&signal);
            }
        }
        const Template part = surroundings.elaborated(text(), wanted);
        require(part.pins.size() == signals.size());
        limits.spend(part.wiring.size());
        const Literal offset = wiring.instantiate(part.wiring);
        bool drives = false;
        for (size_t i = 0; i < signals.size(); i++) {
            drives |= join(*signals[i], part.pins[i].wires, offset, wiring);
        }
        return drives;
    }

private:
    const Module &module;
    Scope &scope;
    const Names &names;
    std::vector<size_t> shared;  // the signals that it mentions, in the order of their declarations
    std::vector<Name> own;       // the other names that it mentions

    static bool join(Signal &signal, const Bits &copies, Literal offset, Wiring &wiring) {
        require(copies.size() == signal.width());
        signal.is_read = true;
        bool drives = false;
        for (uint32_t bit = 0; bit < signal.width(); bit++) {
            const Literal wire = signal.first_wire + 2 * bit;
            const Literal copy = copies[bit] + offset;
            if (wiring.is_driven(copy)) {
                require(!wiring.is_driven(wire) && !signal.is_input);
                wiring.drive(wire, copy);
                drives = true;
            } else {
                wiring.drive(copy, wire);
            }
        }
        return drives;
    }

    std::string escaped(Name name) const { return "\\" + std::string(names[name]) + " "; }

    std::string declaration(const Signal &signal) const {
        if (signal.constant) {
            return "localparam " + escaped(signal.name) + "= " + std::to_string(*signal.constant) + ";\n";
        }
        std::string line = signal.is_input ? "input " : signal.is_variable ? "reg " : "wire ";
        line += signal.is_signed ? "signed " : "";
        if (signal.range) {
            line += "[" + std::to_string(signal.range->left) + ":" + std::to_string(signal.range->right) + "] ";
        }
        return line + escaped(signal.name) + ";\n";
    }

    // Declarations and items keep their order, from which that of the gates follows.
    // No hierarchical name in a plain file can spell the name that the module gets.
    std::string text() const {
        std::string ports;
        std::string body;
        size_t written = 0;
        auto write_items = [&](size_t end) {
            for (; written < end; written++) {
                body += module.other_items[written] + "\n";
            }
        };
        for (size_t index : shared) {
            const Signal &signal = scope.signals[index];
            write_items(signal.other_items_before);
            body += declaration(signal);
            if (signal.is_input) {
                ports += (ports.empty() ? "" : ",") + escaped(signal.name);
            }
        }
        write_items(module.other_items.size());
        return std::string(module.has_implicit_nets ? "" : "`default_nettype none\n") + "module \\the::rest (" + ports +
               ");\n" + body + "endmodule\n";
    }
};

}  // namespace bddeval::reading
