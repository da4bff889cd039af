// Parses a module of wires, assignments, gates and instances.
#pragma once

#include "verilog_expression_parser.hpp"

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
    ModuleParser(Lexer &lexer, Module &module, Limits &limits)
        : lexer(lexer), module(module), limits(limits), expressions(lexer, module, limits) {}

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
            lexer.expect(';');
        }
        module.text = {start, size_t(lexer.text.data() - start)};
        lexer.advance();
    }

private:
    Lexer &lexer;
    Module &module;
    Limits &limits;
    ExpressionParser expressions;

    bool is_at_direction() const { return lexer.is_at(K_INPUT) || lexer.is_at(K_OUTPUT); }

    Head head() {
        Head found;
        found.is_input = lexer.take(K_INPUT);
        found.is_output = !found.is_input && lexer.take(K_OUTPUT);
        lexer.take(K_WIRE);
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
                module.declarations.push_back({module.ports.back(), latest});
            }
        } while (lexer.take(','));
        lexer.expect(')');
    }

    void item() {
        if (is_at_direction() || lexer.is_at(K_WIRE)) {
            return declarations();
        }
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
            module.declarations.push_back({name, shared});
            limits.spend(1);
            if (lexer.take('=')) {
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
