// Builds expressions in the two passes of formats/verilog/expressions.py: an expression's own width and sign come up
// from its leaves, and the final ones go back down (IEEE 1364-2005, sections 5.4 and 5.5).
#pragma once

#include "verilog_scope.hpp"

namespace bddeval::reading {

// `kind` is ALL, ANY or PARITY.
inline Literal reduce(Wiring &wiring, Expression::Kind kind, const Literal *bits, size_t count) {
    Literal result = kind == Expression::ALL;
    for (const Literal *bit = bits; bit < bits + count; bit++) {
        if (kind == Expression::PARITY) {
            result = wiring.differ(result, *bit);
        } else {
            result = kind == Expression::ALL ? wiring.conjoin(result, *bit) : wiring.disjoin(result, *bit);
        }
    }
    return result;
}

class Values {
public:
    Values(Module &module, Scope &scope, Wiring &wiring, Limits &limits)
        : module(module), scope(scope), wiring(wiring), limits(limits) {}

    // The first pass.
    const Expression &measure(Index index) {
        Expression &node = module.expressions[index];
        const uint64_t width = own_width(node);
        require(width > 0 && width <= WIDEST);
        node.width = uint32_t(width);
        limits.spend(width);
        return node;
    }

    // A measured expression, as the right-hand side of an assignment to so many bits. It lasts until the next call.
    const Bits &assigned(const Expression &node, uint32_t width) {
        stack.clear();
        push(node, std::max(width, node.width), node.is_signed);
        stack.resize(width);
        return stack;
    }

    // The wires of a left-hand side.
    void append_targets(Index index, Bits &wires) {
        const Expression &node = module.expressions[index];
        if (node.kind == Expression::JOIN) {
            for (uint32_t part = node.c; part-- > 0;) {
                append_targets(module.lists[node.b + part], wires);
            }
            return;
        }
        require(node.kind <= Expression::PART && !scope.find(node.a).is_input && !scope.find(node.a).is_variable);
        const Run run = scope.wires_of(node);
        require(wires.size() + run.width <= WIDEST);
        limits.spend(run.width);
        run.append_to(wires);
    }

private:
    Module &module;
    Scope &scope;
    Wiring &wiring;
    Limits &limits;
    Bits stack;  // the operands that wait for their operators

    const Expression &at(Index index) const { return module.expressions[index]; }

    // It also sets the sign.
    uint64_t own_width(Expression &node) {
        switch (node.kind) {
        case Expression::NAME:
        case Expression::BIT:
        case Expression::PART:
            return reference_width(node);
        case Expression::INTEGER:
            node.is_signed = true;
            return INTEGER_BITS;
        case Expression::BASED:
            return node.a;
        case Expression::JOIN: {
            uint64_t sum = 0;
            for (uint32_t part = 0; part < node.c; part++) {
                sum += measure(module.lists[node.b + part]).width;
            }
            return sum;
        }
        case Expression::REPEAT:
            return uint64_t(scope.count(node.a)) * measure(node.b).width;
        case Expression::CHOICE:
            measure(node.a);
            return wider_of(node, node.b, node.c);
        case Expression::SHIFT_UP:
        case Expression::SHIFT_DOWN:
            node.c = scope.count(node.b);
            [[fallthrough]];
        case Expression::INVERSE:
            node.is_signed = measure(node.a).is_signed;
            return at(node.a).width;
        case Expression::ALL:
        case Expression::ANY:
        case Expression::PARITY:
            measure(node.a);
            return 1;
        case Expression::BOTH:
        case Expression::EITHER:
            measure(node.a);
            measure(node.b);
            return 1;
        case Expression::TIMES:
            hand_over();
        default:
            return wider_of(node, node.a, node.b);
        }
    }

    uint32_t reference_width(Expression &node) {
        Signal &signal = scope.find(node.a);
        if (node.kind == Expression::NAME && signal.constant) {
            node.kind = Expression::INTEGER;
            node.a = *signal.constant;
            return uint32_t(own_width(node));
        }
        signal.is_read = true;
        node.is_signed = node.kind == Expression::NAME && signal.is_signed;
        return scope.wires_of(node).width;
    }

    uint32_t wider_of(Expression &node, Index first, Index second) {
        const Expression &a = measure(first);
        const Expression &b = measure(second);
        node.is_signed = a.is_signed && b.is_signed;
        return std::max(a.width, b.width);
    }

    // The second pass. It leaves `width` bits on the stack.
    void push(const Expression &node, uint32_t width, bool is_signed) {
        const size_t start = stack.size();
        limits.spend(width);
        switch (node.kind) {
        case Expression::INVERSE:
            push(at(node.a), width, is_signed);
            return invert(start);
        case Expression::CHOICE:
            return push_choice(node, width, is_signed);
        case Expression::SHIFT_UP:
        case Expression::SHIFT_DOWN:
            push(at(node.a), width, is_signed);
            return shift(start, std::min(node.c, width), node.kind == Expression::SHIFT_UP);
        case Expression::AND:
        case Expression::OR:
        case Expression::XOR:
        case Expression::PLUS:
        case Expression::MINUS:
            push(at(node.a), width, is_signed);
            push(at(node.b), width, is_signed);
            combine(node, &stack[start], &stack[start + width], width);
            return stack.resize(start + width);
        default:
            push_operand(node);
            const Literal fill = is_signed ? stack.back() : ZERO;
            stack.resize(start + width, fill);
        }
    }

    void push_alone(Index index) { push(at(index), at(index).width, at(index).is_signed); }

    // A value that is worked out by itself, and only then extended.
    void push_operand(const Expression &node) {
        switch (node.kind) {
        case Expression::INTEGER:
            for (uint32_t bit = 0; bit < INTEGER_BITS; bit++) {
                stack.push_back(node.a >> bit & 1);
            }
            return;
        case Expression::BASED:
            for (uint32_t bit = 0; bit < node.a; bit++) {
                const uint32_t value = bit < node.c ? module.lists[node.b + bit] : 0;
                stack.push_back(value == Expression::UNKNOWN_BIT ? wiring.wire() : value);
            }
            return;
        case Expression::JOIN:
            for (uint32_t part = node.c; part-- > 0;) {
                push_alone(module.lists[node.b + part]);
            }
            return;
        case Expression::REPEAT:
            push_alone(node.b);
            for (uint32_t bit = at(node.b).width; bit < node.width; bit++) {
                const Literal repeated = stack[stack.size() - at(node.b).width];
                stack.push_back(repeated);
            }
            return;
        case Expression::ALL:
        case Expression::ANY:
        case Expression::PARITY:
            return stack.push_back(reduced(node.kind, node.a) ^ node.inverts);
        case Expression::BOTH:
        case Expression::EITHER:
            return stack.push_back(logical(node));
        default:
            scope.wires_of(node).append_to(stack);
        }
    }

    Literal reduced(Expression::Kind kind, Index operand) {
        const size_t start = stack.size();
        push_alone(operand);
        const Literal result = reduce(wiring, kind, &stack[start], stack.size() - start);
        stack.resize(start);
        return result;
    }

    Literal logical(const Expression &node) {
        const Literal flip = node.kind == Expression::EITHER;
        const Literal left = reduced(Expression::ANY, node.a) ^ flip;
        return (left == ZERO ? ZERO : wiring.conjoin(left, reduced(Expression::ANY, node.b) ^ flip)) ^ flip;
    }

    void push_choice(const Expression &node, uint32_t width, bool is_signed) {
        const size_t start = stack.size();
        const Literal holds = reduced(Expression::ANY, node.a);
        if (holds <= ONE) {
            return push(at(holds ? node.b : node.c), width, is_signed);
        }
        push(at(node.b), width, is_signed);
        push(at(node.c), width, is_signed);
        for (size_t bit = start; bit < start + width; bit++) {
            stack[bit] = wiring.select(holds, stack[bit], stack[bit + width]);
        }
        stack.resize(start + width);
    }

    void invert(size_t start) {
        for (size_t bit = start; bit < stack.size(); bit++) {
            stack[bit] ^= 1;
        }
    }

    void shift(size_t start, uint32_t distance, bool is_upward) {
        const size_t end = stack.size();
        const auto first = stack.begin() + ptrdiff_t(start);
        if (is_upward) {
            stack.insert(first, distance, ZERO);
        } else {
            stack.erase(first, first + distance);
        }
        stack.resize(end, ZERO);
    }

    // The result replaces `a`.
    void combine(const Expression &node, Literal *a, const Literal *b, uint32_t width) {
        const Literal subtracts = node.kind == Expression::MINUS;  // a - b = ~(~a + b)
        Literal carry = ZERO;
        for (uint32_t bit = 0; bit < width; bit++) {
            if (node.kind == Expression::PLUS || subtracts) {
                a[bit] = add_bits(a[bit] ^ subtracts, b[bit], carry) ^ subtracts;
            } else if (node.kind == Expression::XOR) {
                a[bit] = wiring.differ(a[bit], b[bit]) ^ node.inverts;
            } else {
                a[bit] = node.kind == Expression::AND ? wiring.conjoin(a[bit], b[bit]) : wiring.disjoin(a[bit], b[bit]);
            }
        }
    }

    // Gate for gate, `full_adder` of circuit/arithmetic.py.
    Literal add_bits(Literal a, Literal b, Literal &carry) {
        const Literal differs = wiring.differ(a, b);
        const Literal sum = wiring.differ(differs, carry);
        if (carry == ONE) {
            carry = wiring.disjoin(a, b);
        } else if (a == ONE || b == ONE) {
            carry = wiring.disjoin(differs ^ 1, carry);
        } else {
            const Literal generated = wiring.conjoin(a, b);
            carry = wiring.disjoin(generated, wiring.conjoin(differs, carry));
        }
        return sum;
    }
};

}  // namespace bddeval::reading
