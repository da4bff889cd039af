// The golden as arithmetic on two operands, and its enclosure on a box.
#pragma once

#include <optional>
#include <stdexcept>
#include <vector>

#include "form.hpp"

namespace bddeval {

// As engines/cases/formula.py numbers them.
enum class Operation { NUMBER, FIRST, SECOND, ADD, SUBTRACT, MULTIPLY, DIVIDE, SHIFT_DOWN, ROOT, ABSOLUTE, MIN, MAX };

struct Step {
    Operation operation;
    unsigned left;  // earlier steps
    unsigned right;
    Int128 number;  // or the length of a shift
};

struct Enclosure {
    Int128 least;
    Int128 most;
    Form form;
    double rounding = 0;  // the part of the form's drift that comes of rounding the result down
    int operand = -1;     // if it is one, or the negative of one
    double run = 0;       // then how many of its values come in a row

    Interval range() const { return {double(least), double(most)}; }
    Enclosure operator-() const { return {-most, -least, -form, rounding, operand, run}; }
};

class Golden {
public:
    std::optional<Bilinear> bilinear;  // if it has that form, which then stands for the steps
    std::vector<Step> steps;           // no value of which may reach 2^125
    Value least;                       // of its word
    Value most;

    bool is_product() const {
        return bilinear && Sum(bilinear->c[0]) * Sum(bilinear->c[3]) == Sum(bilinear->c[1]) * Sum(bilinear->c[2]);
    }

    bool is_plain_product() const {
        return bilinear && bilinear->c[0] == 0 && bilinear->c[1] == 0 && bilinear->c[2] == 0 && bilinear->c[3] != 0;
    }

    bool is_quotient() const {
        return steps.size() == 3 && steps[0].operation == Operation::FIRST && steps[1].operation == Operation::SECOND &&
               steps[2].operation == Operation::DIVIDE && steps[2].left == 0 && steps[2].right == 1;
    }

    // None if it may have no value somewhere in the box. The range is exact at a point, and for a monotone formula.
    std::optional<Enclosure> enclose(const std::array<Enclosure, 2> &operands, const Reals &variance) const {
        thread_local std::vector<Enclosure> values;
        values.clear();
        for (const Step &step : steps) {
            std::optional<Enclosure> value = after(step, values, operands, variance);
            if (!value) {
                return std::nullopt;
            }
            const unsigned terms = value->form.terms;
            values.push_back(value->least == value->most ? constant(terms, value->least) : *value);
        }
        return values.back();
    }

    static Enclosure constant(unsigned terms, Int128 value) {
        return {value, value, Form::constant(terms, double(value))};
    }

private:
    static Enclosure within(unsigned terms, Int128 least, Int128 most) {
        return {least, most, Form::within(terms, {double(least), double(most)})};
    }

    static std::optional<Enclosure> after(const Step &step, const std::vector<Enclosure> &values,
                                          const std::array<Enclosure, 2> &operands, const Reals &variance) {
        const unsigned terms = operands[0].form.terms;
        if (step.operation == Operation::NUMBER) {
            return constant(terms, step.number);
        }
        if (step.operation == Operation::FIRST || step.operation == Operation::SECOND) {
            return operands[step.operation == Operation::SECOND];
        }
        const Enclosure &x = values[step.left];
        const Enclosure &y = values[step.right];
        switch (step.operation) {
        case Operation::ADD:
            return Enclosure{x.least + y.least, x.most + y.most, x.form + y.form, x.rounding + y.rounding};
        case Operation::SUBTRACT:
            return Enclosure{x.least - y.most, x.most - y.least, x.form - y.form, x.rounding + y.rounding};
        case Operation::MULTIPLY: {
            const auto [least, most] =
                std::minmax({x.least * y.least, x.least * y.most, x.most * y.least, x.most * y.most});
            return Enclosure{least, most, product(x.form, y.form, variance)};
        }
        case Operation::DIVIDE:
            return y.least <= 0 && y.most >= 0 ? std::nullopt : std::optional(quotient(x, y, variance));
        case Operation::SHIFT_DOWN: {
            const double unit = 1 / power_of_two(unsigned(step.number));
            return rounded_down({x.least >> step.number, x.most >> step.number, x.form.scaled(unit)}, 1 - unit);
        }
        case Operation::ROOT:
            if (x.least < 0) {
                return std::nullopt;
            }
            return rounded_down({root(x.least), root(x.most), square_root(x.form, x.range(), variance)}, 1);
        case Operation::ABSOLUTE:
            return x.least >= 0 ? x : x.most <= 0 ? -x : within(terms, 0, std::max(x.most, -x.least));
        case Operation::MIN:
            return smaller(x, y);
        default:
            return -smaller(-x, -y);
        }
    }

    static Enclosure smaller(const Enclosure &x, const Enclosure &y) {
        if (x.most <= y.least || y.most <= x.least) {
            return x.most <= y.least ? x : y;
        }
        return within(x.form.terms, std::min(x.least, y.least), std::min(x.most, y.most));
    }

    static Int128 root(Int128 square) {
        Int128 guess = Int128(std::sqrt(double(square)));
        guess = guess ? (guess + square / guess) / 2 : 0;  // Newton's step never ends below the root
        while (guess * guess > square) {
            guess--;
        }
        return guess;
    }

    // The form loses a fraction from 0 to `most`, whose mean lies within `mean`.
    static Enclosure rounded_down(Enclosure value, double most, Interval mean = {0, 1}) {
        mean = {std::max(mean.low, 0.0), std::min(mean.high, most)};
        const double middle = (mean.low + mean.high) / 2;
        value.rounding = mean.width() / 2;
        value.form = value.form + Form{value.form.terms, {-middle}, most - middle, middle, value.rounding};
        return value;
    }

    // Rounded towards 0. Over n dividends in a row, the fractions add up to within b/8 of n (b - 1) / 2b.
    static Enclosure quotient(const Enclosure &a, const Enclosure &b, const Reals &variance) {
        if (b.most < 0) {
            return -quotient(a, -b, variance);
        }
        if (a.least < 0) {
            return a.most <= 0 ? -quotient(-a, b, variance) : within(a.form.terms, a.least / b.least, a.most / b.least);
        }
        const Interval divisor = b.range();
        const Enclosure real{a.least / b.most, a.most / b.least,
                             product(a.form, reciprocal(b.form, divisor, variance), variance)};
        const double most = 1 - 1 / divisor.high;
        const bool are_independent = b.least == b.most || b.operand == 1 - a.operand;
        if (a.operand < 0 || !are_independent) {
            return rounded_down(real, most);
        }
        const double uneven = divisor.high / (8 * a.run);
        return rounded_down(real, most, {(1 - 1 / divisor.low) / 2 - uneven, most / 2 + uneven});
    }
};

}  // namespace bddeval
