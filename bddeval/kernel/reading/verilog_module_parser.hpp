// Parses a module of wires, assignments, gates and instances.
#pragma once

#include "verilog_rest.hpp"

namespace bddeval::reading {

inline bool is_gate(Name what) { return what <= K_NOT; }
inline bool is_instance(const Item &item) { return !is_gate(item.what) && item.what != K_ASSIGN; }

// Only those of the form (* name = constant, ... *).
inline void skip_attributes(Lexer &lexer) {
    while (lexer.take(T_ATTRIBUTE)) {
        do {
            lexer.expect(T_NAME);
            require(!lexer.take('=') || lexer.take(T_STRING) || lexer.take(T_NUMBER));
        } while (lexer.take(','));
        lexer.expect('*');
        lexer.expect(')');
    }
}

class ModuleParser {
public:
    // Items that are not plain may have `bytes_left` in all, which it counts down.
    ModuleParser(Lexer &lexer, Module &module, Limits &limits, size_t &bytes_left)
        : lexer(lexer), module(module), limits(limits), bytes_left(bytes_left), expressions(lexer, module, limits) {}

    // From after the module's name.
    void parse() {
        const char *start = lexer.text.data();
        if (lexer.take('(') && !lexer.take(')')) {
            port_list();
        }
        lexer.expect(';');
        while (!lexer.is_at(K_ENDMODULE)) {
            skip_attributes(lexer);
            item();
        }
        module.text = {start, size_t(lexer.text.data() - start)};
        lexer.advance();
    }

private:
    Lexer &lexer;
    Module &module;
    Limits &limits;
    size_t &bytes_left;
    ExpressionParser expressions;

    bool is_at_direction() const { return lexer.is_at(K_INPUT) || lexer.is_at(K_OUTPUT); }

    Head head() {
        Head found;
        found.is_input = lexer.take(K_INPUT);
        found.is_output = !found.is_input && lexer.take(K_OUTPUT);
        found.is_variable = !lexer.take(K_WIRE) && lexer.take(K_REG);
        found.is_signed = lexer.take(K_SIGNED);
        if (lexer.take('[')) {
            found.left = expressions.expression();
            lexer.expect(':');
            found.right = expressions.expression();
            lexer.expect(']');
        }
        return found;
    }

    void port_list() {
        skip_attributes(lexer);
        const bool declares = is_at_direction();
        Head latest;
        do {
            skip_attributes(lexer);
            if (declares && is_at_direction()) {
                latest = head();
            }
            module.ports.push_back(lexer.identifier());
            limits.spend(1);
            if (declares) {
                module.declarations.push_back({module.ports.back(), latest, 0});
            }
        } while (lexer.take(','));
        lexer.expect(')');
    }

    void item() {
        const std::string_view first = lexer.text;
        const bool is_declaration = is_at_direction() || lexer.is_at(K_WIRE) || lexer.is_at(K_REG);
        if (!is_declaration && !lexer.is_at(K_ASSIGN) && ItemSkipper::is_procedural(lexer)) {
            other_item("");
            return;
        }
        const bool may_be_other = bytes_left && (lexer.is_at(K_ASSIGN) || lexer.is_at(K_WIRE));
        const size_t items = module.items.size();
        const size_t declared = module.declarations.size();
        try {
            is_declaration ? declarations() : plain_item();
            lexer.expect(';');
        } catch (const HandOver &) {
            require(may_be_other);
            module.items.resize(items);
            module.declarations.resize(declared);
            expressions.recover();
            lexer.go_back(first);
            is_declaration ? other_wire() : void(other_item(""));
        }
    }

    // Returns whether it has a comma outside all brackets.
    bool other_item(const std::string &prefix) {
        const char *start = lexer.text.data();
        const bool has_comma = ItemSkipper(lexer, module, limits).skip();
        const size_t bytes = size_t(lexer.text.data() - start);
        require(bytes < bytes_left);
        bytes_left -= bytes;
        module.other_items.push_back(prefix + std::string(start, bytes));
        return has_comma;
    }

    // One wire, whose value is not plain.
    void other_wire() {
        const Head own = head();
        const std::string_view name = lexer.text;
        module.declarations.push_back({lexer.identifier(), own, uint32_t(module.other_items.size())});
        require(lexer.token == '=');
        lexer.go_back(name);
        require(!other_item("assign "));
    }

    void plain_item() {
        const Name what = lexer.name;
        require(lexer.token == T_NAME || lexer.token == T_KEYWORD);
        require(lexer.token == T_NAME || is_gate(what) || what == K_ASSIGN || what == K_LOCALPARAM);
        lexer.advance();
        do {
            if (what == K_ASSIGN) {
                const Index target = expressions.target();
                lexer.expect('=');
                assignment(target);
            } else if (what == K_LOCALPARAM) {
                const Name name = lexer.identifier();
                lexer.expect('=');
                module.constants.emplace_back(name, expressions.expression());
            } else {
                instance(what);
            }
        } while (lexer.take(','));
    }

    void declarations() {
        const Head shared = head();
        do {
            const Name name = lexer.identifier();
            module.declarations.push_back({name, shared, uint32_t(module.other_items.size())});
            limits.spend(1);
            if (!shared.is_variable && lexer.take('=')) {
                assignment(expressions.plain_name(name));
            }
        } while (lexer.take(','));
    }

    void assignment(Index target) {
        const Index value = expressions.expression();
        module.items.push_back({K_ASSIGN, uint32_t(module.connections.size()), 2});
        module.connections.push_back({NONE, target});
        module.connections.push_back({NONE, value});
    }

    void instance(Name what) {
        require(lexer.take(T_NAME) || is_gate(what));
        lexer.expect('(');
        const size_t first = module.connections.size();
        const bool is_by_name = lexer.token == '.' && !is_gate(what);
        if (lexer.token != ')') {
            do {
                module.connections.push_back(is_by_name ? named_connection() : Connection{NONE, value_if_any()});
                limits.spend(1);
            } while (lexer.take(','));
        }
        lexer.expect(')');
        limits.spend(1);
        module.items.push_back({what, uint32_t(first), uint32_t(module.connections.size() - first)});
    }

    Connection named_connection() {
        lexer.expect('.');
        const Name pin = lexer.identifier();
        lexer.expect('(');
        const Index value = value_if_any();
        lexer.expect(')');
        return {pin, value};
    }

    Index value_if_any() { return lexer.token == ',' || lexer.token == ')' ? NONE : expressions.expression(); }
};

}  // namespace bddeval::reading
