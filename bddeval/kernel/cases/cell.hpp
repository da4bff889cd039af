// A case, the boxes into which it is halved, and what is known of the error on one box.
#pragma once

#include <memory>

#include "golden.hpp"
#include "model.hpp"

namespace bddeval {

// An operand takes the values first + direction t, for t from 0 to 2^bits - 1. They do not change their sign.
struct Span {
    Int128 first;
    int direction;
    unsigned bits;
};

using Point = std::array<uint64_t, 2>;  // each operand's t

// The candidate is `exact`, plus 2^shift times the model if there is one, plus an unknown from 0 to `slack`.
// The first two are functions of the coarse bits: those of each t above its `unread` ones.
struct Case {
    std::array<Span, 2> spans;
    int skew = 0;
    Shape unread{};
    Bilinear exact{};
    std::shared_ptr<const Model> model;
    unsigned shift = 0;
    Value slack;
    std::shared_ptr<const Model> condition;  // of all the bits. None if every input counts.
    bool is_open = false;                    // no better model will come
};

class Cell {
public:
    const Case *of;
    Point start{};
    Shape fine;  // the free bits of each kind
    Shape coarse;
    Bilinear candidate;  // without the node and the slack
    Bilinear golden{};   // of the free bits of each t, if the golden is bilinear
    const Model::Node *node = nullptr;
    const Model::Node *condition = nullptr;  // while some of the inputs count, and some do not
    bool lowest_counts = true;               // whether the lowest corner does

    Cell(const Case &whole, const Golden &formula) : of(&whole), fine(whole.unread), candidate(whole.exact) {
        coarse = {whole.spans[0].bits - fine[0], whole.spans[1].bits - fine[1]};
        if (formula.bilinear) {
            golden = *formula.bilinear;
            for (unsigned operand : {0u, 1u}) {
                const Value first = widened<3>(whole.spans[operand].first);
                golden.c[0] += golden.c[1 << operand] * first;
                golden.c[2 >> operand] += golden.c[3] * first;
                golden.c[1 << operand] = golden.c[1 << operand] * whole.spans[operand].direction;
                golden.c[3] = golden.c[3] * whole.spans[operand].direction;
            }
        }
        if (whole.model) {
            follow(whole.model->root, whole.model->offset);
        }
        if (whole.condition) {
            lowest_counts = false;
            follow_condition(whole.condition->root, whole.condition->offset);
        }
        simplify();
    }

    bool is_left_out() const { return !condition && !lowest_counts; }

    Axes axes() const {
        Axes found;
        for (unsigned operand : {0u, 1u}) {
            if (coarse[operand]) {
                found.axis[found.count++] = {operand, true, of->unread[operand], coarse[operand]};
            }
            if (fine[operand]) {
                found.axis[found.count++] = {operand, false, 0, fine[operand]};
            }
        }
        return found;
    }

    // The axis that has the highest free bit. The diagrams decide bits in that order, so it suits them both.
    Axis top_axis() const {
        auto top = [&](unsigned operand) {
            return coarse[operand] ? of->unread[operand] + coarse[operand] : fine[operand];
        };
        const unsigned operand = next_operand({top(0), top(1)}, of->skew);
        return {operand, coarse[operand] > 0, 0, 0};
    }

    // Along this axis, unless a diagram needs another bit first.
    std::array<Cell, 2> halves(Axis axis) const {
        if (condition) {
            axis = top_axis();
        } else if (node && axis.is_coarse) {
            axis.operand = node->operand;
        }
        std::array<Cell, 2> both{*this, *this};
        both[0].narrow(axis, 0);
        both[1].narrow(axis, 1);
        return both;
    }

    // As if the candidate were 0, so that the error is the golden's negative.
    Cell without_candidate() const {
        Cell cell = *this;
        cell.candidate = {};
        cell.node = nullptr;
        cell.simplify();
        return cell;
    }

    Point corner(const Axes &axes, unsigned upper) const {
        Point point = start;
        for (unsigned index = 0; index < axes.count; index++) {
            const Axis &axis = axes[index];
            point[axis.operand] += upper >> index & 1 ? ~0ull >> (64 - axis.bits) << axis.lowest_bit : 0;
        }
        return point;
    }

    Int128 operand_at(const Point &point, unsigned operand) const {
        return of->spans[operand].first + of->spans[operand].direction * Int128(point[operand]);
    }

    // Whether an operand takes every value between its least and its most.
    bool is_unbroken(unsigned operand) const { return !coarse[operand] || fine[operand] == of->unread[operand]; }

private:
    void narrow(const Axis &axis, unsigned side) {
        const unsigned bit = --(axis.is_coarse ? coarse : fine)[axis.operand];
        if (side) {
            const unsigned place = bit + (axis.is_coarse ? of->unread[axis.operand] : 0);
            start[axis.operand] += 1ull << place;
            golden.advance(axis.operand, place);
        }
        if (axis.is_coarse && node) {
            INVARIANT(node->operand == axis.operand && node->bits[axis.operand] == bit + 1);
            follow(node->half[side], kept_if(side, node->step));
        } else if (axis.is_coarse && side) {
            candidate.advance(axis.operand, bit);
        }
        if (condition) {
            INVARIANT(condition->operand == axis.operand);
            follow_condition(condition->half[side], kept_if(side, condition->step));
        }
        simplify();
    }

    void follow(Model::Link link, const Value &step) {
        candidate.c[0] += step << of->shift;
        node = Model::is_piece(link) ? nullptr : &of->model->nodes[size_t(link)];
        for (unsigned term = 1; !node && term < 4; term++) {
            candidate.c[term] = of->model->piece(link).c[term] << of->shift;
        }
    }

    void follow_condition(Model::Link link, const Value &step) {
        lowest_counts ^= step != 0;
        condition = Model::is_piece(link) ? nullptr : &of->condition->nodes[size_t(link)];
    }

    // Coarse bits that the candidate has ceased to read join the fine ones.
    void simplify() {
        for (unsigned operand = 0; !node && operand < 2; operand++) {
            if (!coarse[operand]) {
                candidate.drop(operand);
            }
        }
        for (unsigned operand = 0; !node && operand < 2; operand++) {
            if (coarse[operand] && is_unbroken(operand) && !candidate.depends_on(operand)) {
                fine[operand] += std::exchange(coarse[operand], 0);
            }
        }
    }
};

// The error on a cell: the candidate less the golden.
struct Error {
    const Cell &cell;
    Axes axes;
    Value slack;
    bool has_exact_golden;  // it is a polynomial on this cell
    Terms terms;            // of what is a polynomial in the error
    Terms corners;
    Terms golden_corners;  // if it is exact
    Value golden_least;
    Value golden_most;
    double rounding = 0;  // as for an Enclosure
    Form form;

    Error(const Cell &cell, const Golden &golden, const Value &slack) : cell(cell), axes(cell.axes()), slack(slack) {
        terms = coefficients(cell.candidate, axes, true);
        Bilinear polynomial = cell.golden;
        has_exact_golden = golden.bilinear.has_value();
        if (!has_exact_golden) {
            enclose(golden);
            has_exact_golden = golden_least == golden_most;
            polynomial.c[0] = golden_least;
        }
        if (has_exact_golden) {
            const Terms golden_terms = coefficients(polynomial, axes, false);
            golden_corners = corner_values(golden_terms, axes);
            std::tie(golden_least, golden_most) = extremes(golden_corners);
            for (unsigned term = 0; term < axes.terms(); term++) {
                terms[term] -= golden_terms[term];
            }
        }
        corners = corner_values(terms, axes);
        form = has_exact_golden ? known_part() : known_part() - enclosed_golden;
    }

    bool has_exact_sum() const { return has_exact_golden && slack == 0; }
    bool is_polynomial() const { return has_exact_sum() && !cell.node; }
    bool golden_may_be_zero() const { return !(Value(0) < golden_least) && !golden_most.negative(); }
    Interval golden_range() const { return {rounded(golden_least), rounded(golden_most)}; }
    Form golden_form() const { return has_exact_golden ? through(golden_corners) : enclosed_golden; }

    // Without the form, so exact if the error is a polynomial or the candidate is constant.
    std::pair<Value, Value> whole_range() const {
        auto [least, most] = extremes(corners);
        if (cell.node) {
            least += cell.node->least << cell.of->shift;
            most += cell.node->most << cell.of->shift;
        }
        return has_exact_golden ? std::pair(least, most + slack)
                                : std::pair(least - golden_most, most + slack - golden_least);
    }

    // Its ends are whole numbers. It has the sign of the exact one, if the error is a polynomial.
    Interval range() const {
        const auto [least, most] = whole_range();
        auto outwards = [](double end, double side) { return end + side * FEW_ROUNDINGS * std::abs(end); };
        Interval found{outwards(rounded(least), -1), outwards(rounded(most), 1)};
        if (!is_polynomial()) {
            const Interval of_form = form.range();
            found = {std::max(found.low, of_form.low), std::min(found.high, of_form.high)};
        }
        return {std::ceil(found.low), std::floor(found.high)};
    }

    // It must have one.
    Sum exact_sum() const {
        const Sum of_terms = sum_from_corners(corners, axes);
        return cell.node ? of_terms + (cell.node->total << (cell.of->shift + cell.fine[0] + cell.fine[1])) : of_terms;
    }

    // The operands whose coarse axis is in a set of axes.
    unsigned coarse_operands(unsigned set) const {
        unsigned operands = 0;
        for (unsigned index = 0; index < axes.count; index++) {
            operands |= (set >> index & axes[index].is_coarse) << axes[index].operand;
        }
        return operands;
    }

private:
    Form enclosed_golden;

    std::pair<Value, Value> extremes(const Terms &values) const {
        const auto [least, most] = std::minmax_element(&values[0], &values[0] + axes.terms());
        return {*least, *most};
    }

    Form through(const Terms &values, const Model::Node *node = nullptr) const {
        const double scale = power_of_two(cell.of->shift);
        Reals reals{};
        double size = 0;
        for (unsigned corner = 0; corner < axes.terms(); corner++) {
            const double exact = rounded(values[corner]);
            const double fitted = node ? scale * node->fit.corners[coarse_operands(corner)] : 0;
            reals[corner] = exact + fitted;
            size = std::max(size, std::abs(exact) + std::abs(fitted));
        }
        Form found = Form::through(axes.terms(), reals, size);
        if (node) {
            found.below += scale * node->fit.below;
            found.above += scale * node->fit.above;
            found.drift += scale * node->fit.drift;
        }
        return found;
    }

    Form known_part() const {
        const Form found = through(corners, cell.node);
        return slack == 0 ? found : found + Form::within(axes.terms(), {0, rounded(slack)});
    }

    void enclose(const Golden &golden) {
        const Point last = cell.corner(axes, axes.terms() - 1);
        std::array<Enclosure, 2> operands;
        for (unsigned operand : {0u, 1u}) {
            const auto [least, most] =
                std::minmax({cell.operand_at(cell.start, operand), cell.operand_at(last, operand)});
            operands[operand] = {least, most, Form::constant(axes.terms(), double(least + most) / 2)};
            operands[operand].operand = int(operand);
            operands[operand].run = power_of_two(cell.fine[operand] + cell.is_unbroken(operand) * cell.coarse[operand]);
        }
        for (unsigned index = 0; index < axes.count; index++) {
            const Axis &axis = axes[index];
            const double reach = (axis.points() - 1) * power_of_two(axis.lowest_bit) / 2;
            operands[axis.operand].form.c[1 << index] = cell.of->spans[axis.operand].direction * reach;
        }
        const std::optional<Enclosure> found = golden.enclose(operands, variances(axes));
        golden_least = found ? widened<3>(found->least) : golden.least;
        golden_most = found ? widened<3>(found->most) : golden.most;
        enclosed_golden = found ? found->form : Form::within(axes.terms(), golden_range());
        rounding = found ? found->rounding : 0;
    }
};

}  // namespace bddeval
