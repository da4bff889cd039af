// A candidate on one case, as a decision diagram with numbers on its arcs and bilinear pieces for leaves.
//
// It takes the bits of two operands from the top down, so each node stands for boxes of one shape. A node whose two
// halves are one polynomial is replaced by that piece. Mitchell's multiplier keeps only the nodes along its seam.
#pragma once

#include <mutex>
#include <unordered_map>

#include "bdd/bdd.hpp"
#include "form.hpp"

namespace bddeval {

using Shape = std::array<unsigned, 2>;  // the free bits of each operand

// The operand whose top bit comes next. Bit i of the first operand is level with bit i + skew of the second.
inline unsigned next_operand(const Shape &bits, int skew) {
    return !bits[0] || (bits[1] && int(bits[0]) + skew < int(bits[1]));
}

inline Axes axes_of(const Shape &bits) {
    Axes axes;
    for (unsigned operand : {0u, 1u}) {
        if (bits[operand]) {
            axes.axis[axes.count++] = {operand, true, 0, bits[operand]};
        }
    }
    return axes;
}

// Every node and piece is 0 at its lowest corner. The arcs carry the rest.
class Model {
public:
    using Link = int32_t;  // a node's index, or the complement of a piece's
    static bool is_piece(Link link) { return link < 0; }

    // A bilinear function that is near to a node's.
    struct Fit {
        std::array<double, 4> corners;  // by the set of the operands that are at their upper end
        double below;                   // these three are as for a Form
        double above;
        double drift;
    };

    struct Node {
        Shape bits;
        unsigned operand;
        std::array<Link, 2> half;
        Value step;  // on the arc to the upper half
        Value least;
        Value most;
        Sum total;
        Fit fit;
    };

    // Sums over a box, where x and y are the operands' free bits.
    struct Moments {
        std::array<Sum, 4> times;  // of the value times 1, x, y and x y
        Sum squares;
    };

    std::vector<Node> nodes;  // the halves come first
    std::vector<Bilinear> pieces;
    Link root = 0;
    Value offset;

    const Bilinear &piece(Link link) const { return pieces[size_t(~link)]; }

    // The root must be a node.
    const Moments &root_moments() const {
        std::call_once(has_moments, [&] {
            std::vector<Moments> all;
            all.reserve(nodes.size());
            for (const Node &node : nodes) {
                all.push_back(moments_of(node, all));
            }
            moments = all[size_t(root)];
        });
        return moments;
    }

private:
    mutable std::once_flag has_moments;
    mutable Moments moments;

    static Sum box_sum(const Shape &bits, unsigned first, unsigned second) {
        return power_sum(bits[0], (first & 1) + (second & 1)) * power_sum(bits[1], (first >> 1) + (second >> 1));
    }

    static Moments moments_of(const Bilinear &piece, const Shape &bits) {
        Moments found;
        for (unsigned term = 0; term < 4; term++) {
            for (unsigned factor = 0; piece.c[term] != 0 && factor < 4; factor++) {
                found.times[factor] += box_sum(bits, term, factor) * Sum(piece.c[term]);
            }
        }
        for (unsigned term = 0; term < 4; term++) {
            found.squares += Sum(piece.c[term]) * found.times[term];
        }
        return found;
    }

    Moments moments_of(const Node &node, const std::vector<Moments> &known) const {
        Shape bits = node.bits;
        bits[node.operand]--;
        auto of_half = [&](Link link) { return is_piece(link) ? moments_of(piece(link), bits) : known[size_t(link)]; };
        Moments whole = of_half(node.half[0]);
        Moments upper = of_half(node.half[1]);
        const Sum step(node.step);
        whole.squares += upper.squares + step * ((upper.times[0] << 1) + step * box_sum(bits, 0, 0));
        for (unsigned factor = 0; factor < 4; factor++) {
            upper.times[factor] += box_sum(bits, factor, 0) * step;
        }
        for (unsigned factor = 0; factor < 4; factor++) {
            const unsigned moved = 1 << node.operand;
            whole.times[factor] += upper.times[factor];
            whole.times[factor] += kept_if(factor & moved, upper.times[factor & ~moved] << bits[node.operand]);
        }
        return whole;
    }
};

// Builds a Model from the bottom up. Equal nodes are made once.
class ModelBuilder {
public:
    // A function on a box: a node plus a constant, or else a piece.
    struct Part {
        Bilinear exact;
        Model::Link node = NO_NODE;
    };

    // A condition has only constant pieces. Throws NodeLimit past `most_nodes`.
    ModelBuilder(Model &model, bool is_condition, size_t most_nodes)
        : model(model), is_condition(is_condition), most_nodes(most_nodes) {}

    // From the two halves of a box of this shape.
    Part join(Shape bits, unsigned operand, const Part &lower, const Part &upper) {
        bits[operand]--;
        const Value step = upper.exact.c[0] - lower.exact.c[0];
        if (lower.node == NO_NODE && upper.node == NO_NODE) {
            Part whole = lower;
            if (!bits[operand] && !is_condition) {  // any two points lie on a line
                whole.exact.c[1 << operand] = step;
                whole.exact.c[3] = upper.exact.c[2 >> operand] - lower.exact.c[2 >> operand];
                return whole;
            }
            whole.exact.advance(operand, bits[operand]);
            if (whole.exact.c == upper.exact.c) {
                return lower;
            }
        }
        const Key key{{step, link_to(lower), link_to(upper), int64_t(bits[0] + (bits[1] << 8))}};
        const auto [entry, is_new] = known_nodes.try_emplace(key, Model::Link(model.nodes.size()));
        if (is_new) {
            add_node(bits, operand, {link_to(lower), link_to(upper)}, step);
        }
        return {{{lower.exact.c[0]}}, entry->second};
    }

    void finish(const Part &whole) {
        model.root = link_to(whole);
        model.offset = whole.exact.c[0];
        model.nodes.shrink_to_fit();
        model.pieces.shrink_to_fit();
    }

private:
    static constexpr Model::Link NO_NODE = -1;
    using Key = std::array<Value, 4>;
    struct Hash {
        size_t operator()(const Key &key) const {
            return mix(mix(hash_of(key[0]), hash_of(key[1])), mix(hash_of(key[2]), hash_of(key[3])));
        }
    };

    Model &model;
    const bool is_condition;
    const size_t most_nodes;
    std::unordered_map<Key, Model::Link, Hash> known_nodes;
    std::unordered_map<Key, Model::Link, Hash> known_pieces;

    Model::Link link_to(const Part &part) {
        if (part.node != NO_NODE) {
            return part.node;
        }
        Bilinear piece = part.exact;
        piece.c[0] = 0;
        const auto [entry, is_new] = known_pieces.try_emplace(piece.c, ~Model::Link(model.pieces.size()));
        if (is_new) {
            model.pieces.push_back(piece);
        }
        return entry->second;
    }

    // A piece is described as a node is, but for its halves.
    Model::Node described(Model::Link link, const Shape &bits) const {
        if (!Model::is_piece(link)) {
            return model.nodes[size_t(link)];
        }
        const Axes axes = axes_of(bits);
        const Terms corners = corner_values(coefficients(model.piece(link), axes, true), axes);
        const auto [least, most] = std::minmax_element(&corners[0], &corners[0] + axes.terms());
        Model::Node node{bits, 0, {}, 0, *least, *most, sum_from_corners(corners, axes), {}};
        for (unsigned corner = 0; corner < 4; corner++) {
            node.fit.corners[corner] = rounded(corners[(bits[0] ? corner : corner >> 1) % axes.terms()]);
        }
        return node;
    }

    // `bits` is the shape of the halves.
    void add_node(Shape bits, unsigned operand, std::array<Model::Link, 2> half, const Value &step) {
        if (model.nodes.size() >= most_nodes) {
            throw NodeLimit();
        }
        const Model::Node lower = described(half[0], bits);
        const Model::Node upper = described(half[1], bits);
        Model::Node node{bits, operand, half, step, {}, {}, {}, {}};
        node.bits[operand]++;
        node.least = std::min(lower.least, upper.least + step);
        node.most = std::max(lower.most, upper.most + step);
        node.total = lower.total + upper.total + (Sum(step) << (bits[0] + bits[1]));
        node.fit = fitted({lower.fit, upper.fit}, rounded(step), operand, power_of_two(bits[operand]));
        model.nodes.push_back(node);
    }

    // At each end of the other operand, it takes the line through the middles of the two halves. That keeps the mean.
    static Model::Fit fitted(const std::array<Model::Fit, 2> &half, double step, unsigned operand, double points) {
        Model::Fit fit{{}, 0, 0, (half[0].drift + half[1].drift) / 2};
        double size = 0;
        for (unsigned start : {0u, 2u >> operand}) {
            const unsigned end = start | 1 << operand;
            const double ends[2][2] = {{half[0].corners[start], half[0].corners[end]},
                                       {half[1].corners[start] + step, half[1].corners[end] + step}};
            const double middles[2] = {(ends[0][0] + ends[0][1]) / 2, (ends[1][0] + ends[1][1]) / 2};
            const double rise = (middles[1] - middles[0]) * (points - 1) / (2 * points);  // from a middle to an end
            fit.corners[start] = middles[0] - rise;
            fit.corners[end] = middles[1] + rise;
            for (unsigned side : {0u, 1u}) {
                const double miss = std::abs(ends[side][1] - middles[side] - rise);
                fit.below = std::max(fit.below, half[side].below + miss);
                fit.above = std::max(fit.above, half[side].above + miss);
                size = std::max({size, std::abs(ends[side][0]), std::abs(ends[side][1]), std::abs(step)});
            }
        }
        const double rounding = 4 * FEW_ROUNDINGS * (size + fit.below + fit.above);
        fit.below += rounding;
        fit.above += rounding;
        fit.drift += rounding;
        return fit;
    }
};

}  // namespace bddeval
