// Parses the expressions of netlists: selects, concatenations, logic, sums and constant shifts.
#pragma once

#include <algorithm>

#include "verilog_lexer.hpp"
#include "verilog_syntax.hpp"

namespace bddeval::reading {

constexpr uint32_t LARGEST_CONSTANT = 1 << 30;
constexpr uint32_t WIDEST = 1 << 20;  // as in formats/verilog/limits.py
constexpr uint32_t INTEGER_BITS = 32;

class ExpressionParser {
public:
    ExpressionParser(Lexer &lexer, Module &module, Limits &limits) : lexer(lexer), module(module), limits(limits) {}

    Index expression() {
        require(++nesting < DEEPEST);
        Index result = binary(1);
        if (lexer.take('?')) {
            const Index one = expression();
            lexer.expect(':');
            const Index zero = expression();
            result = add({Expression::CHOICE, result, one, zero}, {result, one, zero});
        }
        nesting--;
        return result;
    }

    // What may stand on the left of an assignment.
    Index target() { return lexer.take('{') ? braces() : reference(lexer.identifier()); }

    // After an expression that it has handed over.
    void recover() {
        nesting = 0;
        open_parts.clear();
    }

    Index plain_name(Name name) { return add({Expression::NAME, name}, {}); }

private:
    struct Operator {
        unsigned strength;  // 0 for a token that is none
        Expression::Kind kind = Expression::NAME;
        bool inverts = false;
    };
    static constexpr unsigned DEEPEST = 300;  // so that the recursion fits a thread's stack

    Lexer &lexer;
    Module &module;
    Limits &limits;
    unsigned nesting = 0;
    std::vector<Index> open_parts;

    Index add(Expression expression, std::initializer_list<Index> operands) {
        for (Index operand : operands) {
            expression.depth = std::max(expression.depth, uint16_t(module.expressions[operand].depth + 1));
        }
        require(expression.depth < DEEPEST);
        limits.spend(1);
        module.expressions.push_back(expression);
        return Index(module.expressions.size() - 1);
    }

    // IEEE 1364-2005, table 5-4.
    static Operator binary_operator(uint8_t token) {
        switch (token) {
        case T_EITHER:
            return {1, Expression::EITHER};
        case T_BOTH:
            return {2, Expression::BOTH};
        case '|':
            return {3, Expression::OR};
        case '^':
        case T_XNOR:
            return {4, Expression::XOR, token == T_XNOR};
        case '&':
            return {5, Expression::AND};
        case T_SHIFT_UP:
        case T_SHIFT_DOWN:
            return {6, token == T_SHIFT_UP ? Expression::SHIFT_UP : Expression::SHIFT_DOWN};
        case '+':
        case '-':
            return {7, token == '+' ? Expression::PLUS : Expression::MINUS};
        case '*':
            return {8, Expression::TIMES};
        default:
            return {0};
        }
    }

    static Operator unary_operator(uint8_t token) {
        switch (token) {
        case '~':
            return {1, Expression::INVERSE};
        case '&':
        case T_NAND:
            return {1, Expression::ALL, token == T_NAND};
        case '|':
        case T_NOR:
        case '!':
            return {1, Expression::ANY, token != '|'};
        case '^':
        case T_XNOR:
            return {1, Expression::PARITY, token == T_XNOR};
        default:
            return {0};
        }
    }

    Index binary(unsigned weakest) {
        Index left = unary();
        for (Operator next; (next = binary_operator(lexer.token)).strength >= weakest;) {
            lexer.advance();
            const Index right = binary(next.strength + 1);
            left = add({next.kind, left, right, 0, next.inverts}, {left, right});
        }
        return left;
    }

    Index unary() {
        const Operator prefix = unary_operator(lexer.token);
        if (!prefix.strength) {
            return primary();
        }
        require(++nesting < DEEPEST);
        lexer.advance();
        const Index operand = unary();
        nesting--;
        return add({prefix.kind, operand, 0, 0, prefix.inverts}, {operand});
    }

    Index primary() {
        if (lexer.token == T_NUMBER) {
            const Index literal = number(lexer.text);
            lexer.advance();
            return literal;
        }
        if (!lexer.take('(')) {
            return target();
        }
        const Index inside = expression();
        lexer.expect(')');
        return inside;
    }

    Index reference(Name name) {
        if (!lexer.take('[')) {
            return plain_name(name);
        }
        const Index left = expression();
        const Index right = lexer.take(':') ? expression() : left;
        lexer.expect(']');
        return add({right == left ? Expression::BIT : Expression::PART, name, left, right}, {left, right});
    }

    // After the opening brace.
    Index braces() {
        const Index first = expression();
        if (!lexer.take('{')) {
            return join(first);
        }
        const Index repeated = join(expression());
        lexer.expect('}');
        return add({Expression::REPEAT, first, repeated}, {first, repeated});
    }

    Index join(Index first) {
        const size_t start = open_parts.size();
        open_parts.push_back(first);
        Index deepest = first;
        while (lexer.take(',')) {
            const Index part = expression();
            open_parts.push_back(part);
            deepest = module.expressions[part].depth > module.expressions[deepest].depth ? part : deepest;
        }
        lexer.expect('}');
        const Expression joined{Expression::JOIN, 0, uint32_t(module.lists.size()),
                                uint32_t(open_parts.size() - start)};
        module.lists.insert(module.lists.end(), open_parts.begin() + ptrdiff_t(start), open_parts.end());
        open_parts.resize(start);
        return add(joined, {deepest});
    }

    static uint32_t decimal(std::string_view digits) {
        uint64_t value = 0;
        require(!digits.empty());
        for (char digit : digits) {
            value = 10 * value + uint64_t(digit - '0');
            require(is_digit(digit) && value <= LARGEST_CONSTANT && digits.size() <= INTEGER_BITS);
        }
        return uint32_t(value);
    }

    Index number(std::string_view text) {
        const size_t quote = text.find('\'');
        if (quote == std::string_view::npos) {
            return add({Expression::INTEGER, decimal(text)}, {});
        }
        Expression literal{Expression::BASED, quote ? decimal(text.substr(0, quote)) : INTEGER_BITS};
        text.remove_prefix(quote + 1);
        literal.is_signed = !text.empty() && (text[0] | 32) == 's';
        text.remove_prefix(literal.is_signed);
        require(literal.a > 0 && literal.a <= WIDEST && text.size() > 1 && text.size() < WIDEST);
        literal.b = uint32_t(module.lists.size());
        const bool is_known = list_bits(text[0] | 32, text.substr(1));
        literal.c = uint32_t(module.lists.size() - literal.b);
        limits.spend(literal.c);
        require(quote || literal.c < INTEGER_BITS);
        if (!is_known) {  // then no bit of it may reach an output
            require(quote && !literal.is_signed);
            limits.spend(literal.a);
            module.lists.resize(literal.b);
            module.lists.resize(literal.b + literal.a, Expression::UNKNOWN_BIT);
            literal.c = literal.a;
        }
        return add(literal, {});
    }

    // Returns false if a digit is x or z.
    bool list_bits(char base, std::string_view digits) {
        if (base == 'd') {
            for (uint32_t value = decimal(digits); value; value /= 2) {
                module.lists.push_back(value % 2);
            }
            return true;
        }
        const unsigned bits = base == 'b' ? 1 : base == 'o' ? 3 : 4;
        require((bits < 4 || base == 'h') && digits[0] != '_');
        bool is_known = true;
        for (auto digit = digits.rbegin(); digit != digits.rend(); digit++) {
            const char lower = is_digit(*digit) ? *digit : *digit | 32;
            if (lower == 'x' || lower == 'z') {
                is_known = false;
            } else if (*digit != '_') {
                const size_t value = std::string_view("0123456789abcdef").find(lower);
                require(value < 1u << bits);
                for (unsigned bit = 0; bit < bits; bit++) {
                    module.lists.push_back(value >> bit & 1);
                }
            }
        }
        return is_known;
    }
};

}  // namespace bddeval::reading
