// A sharp bound on the error of a cell that has a node, for a bilinear golden.
//
// A node's fit is off by a share of the cell's width, so a peak that lies on a seam between two pieces would be
// followed through very many cells. Here the golden's slopes go on the diagram's arcs instead, and a longest path
// leaves only the golden's curvature unaccounted for.
#pragma once

#include "cell.hpp"

namespace bddeval {

class SeamBound {
public:
    static constexpr size_t MOST_NODES = 2048;  // of a model for which the paths are worth their time

    size_t visits = 0;

    // At least the largest value on the cell of error_factor times the error, less golden_factor times the golden.
    Sum highest(const Error &error, const Value &error_factor, const Value &golden_factor) {
        const Cell &cell = error.cell;
        const Axes &axes = error.axes;
        const Terms golden_terms = coefficients(cell.golden, axes, false);
        auto combined = [&](const Value &of_error, const Value &of_golden) {
            return Sum(of_error) * Sum(error_factor) - Sum(of_golden) * Sum(golden_factor);
        };
        slopes = {};
        for (unsigned index = 0; index < axes.count; index++) {
            if (axes[index].is_coarse) {
                slopes[axes[index].operand] = combined(error.terms[1 << index], golden_terms[1 << index]);
            }
        }
        Sum rest;
        for (unsigned corner = 0; corner < axes.terms(); corner++) {
            Sum value = combined(error.corners[corner], error.golden_corners[corner]);
            for (unsigned operand : {0u, 1u}) {
                value -= kept_if(error.coarse_operands(corner) >> operand & 1,
                                 across(slopes[operand], cell.coarse[operand]));
            }
            rest = corner ? std::max(rest, value) : value;
        }
        model = cell.of->model.get();
        factor = Sum(error_factor) << cell.of->shift;
        known.resize(model->nodes.size());
        pass++;
        return rest + longest_path(Model::Link(cell.node - model->nodes.data()), cell.coarse);
    }

private:
    struct Known {
        uint64_t pass = 0;
        Sum length;
    };

    const Model *model = nullptr;
    Sum factor;  // of the model's values
    std::array<Sum, 2> slopes;
    std::vector<Known> known;
    uint64_t pass = 0;

    static Sum across(const Sum &slope, unsigned bits) { return (slope << bits) - slope; }

    Sum longest_path(Model::Link link, Shape bits) {
        if (Model::is_piece(link)) {
            const Bilinear &piece = model->piece(link);
            const Sum x = across(Sum(piece.c[1]) * factor + slopes[0], bits[0]);
            const Sum y = across(Sum(piece.c[2]) * factor + slopes[1], bits[1]);
            return std::max({Sum(0), x, y, x + y + across(across(Sum(piece.c[3]) * factor, bits[0]), bits[1])});
        }
        Known &entry = known[size_t(link)];
        if (entry.pass != pass) {
            const Model::Node &node = model->nodes[size_t(link)];
            const Sum step = Sum(node.step) * factor + (slopes[node.operand] << --bits[node.operand]);
            entry = {pass, std::max(longest_path(node.half[0], bits), step + longest_path(node.half[1], bits))};
            visits++;
        }
        return entry.length;
    }
};

}  // namespace bddeval
