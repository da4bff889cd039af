// From gates to a Model: the circuit of one case, and then its table or its BDDs.
#pragma once

#include <memory>

#include "bdd/sum_graph.hpp"
#include "common/builder.hpp"
#include "common/parallel.hpp"
#include "common/planes.hpp"
#include "model.hpp"

namespace bddeval {

// A word on one case, in a form that is the same for cases that differ only by shifts.
// Its value is `constant` plus 2^shift times that of the circuit, which is in two's complement.
struct Restriction {
    std::vector<uint32_t> code;  // its inputs are the first operand's bits and then the second's, each lowest first
    Shape bits;
    Shape unread;  // the low bits of each operand that are left out
    unsigned shift = 0;
    Value constant;
};

// A core behind two fronts, each of which gives some of its inputs from one operand's free bits.
struct Composition {
    Builder builder;
    std::vector<Literal> outputs;

    Composition(const Netlist &core, const Netlist &first, const Netlist &second)
        : builder(first.inputs + second.inputs, core.nodes + first.nodes + second.nodes) {
        if (first.outputs + second.outputs != core.inputs || core.outputs < 1 || core.outputs > WIDEST_RESULT ||
            std::max(first.inputs, second.inputs) > WIDEST_OPERAND) {
            throw std::invalid_argument("the circuits do not fit");
        }
        std::vector<Literal> cut{ZERO};
        Literal next_input = 2;
        for (const Netlist *front : {&first, &second}) {
            std::vector<Literal> driven{ZERO};
            for (; driven.size() <= front->inputs; next_input += 2) {
                driven.push_back(next_input);
            }
            builder.include(*front, std::move(driven), cut);
        }
        builder.include(core, std::move(cut), outputs);
    }
};

// The core's word has a sign bit.
inline Restriction restriction(const Netlist &core, const Netlist &first, const Netlist &second) {
    auto [builder, word] = Composition(core, first, second);
    const uint32_t inputs = first.inputs + second.inputs;
    Restriction found;
    while (word.size() > 1 && word.back() == word[word.size() - 2]) {
        word.pop_back();
    }
    for (; found.shift + 1 < word.size() && word[found.shift] <= ONE; found.shift++) {
        found.constant += Value(word[found.shift]) << found.shift;
    }
    found.code = builder.code({word.begin() + found.shift, word.end()});

    std::vector<bool> is_read(inputs + 1);
    for (size_t i = 2; i < found.code.size(); i++) {
        is_read[found.code[i] / 2 <= inputs ? found.code[i] / 2 : 0] = true;
    }
    auto unread_from = [&](uint32_t start, uint32_t count) {
        return unsigned(std::find(is_read.begin() + start, is_read.begin() + start + count, true) - is_read.begin()) -
               start;
    };
    found.unread = {unread_from(1, first.inputs), unread_from(1 + first.inputs, second.inputs)};
    found.bits = {first.inputs - found.unread[0], second.inputs - found.unread[1]};
    found.code[0] = found.bits[0] + found.bits[1];
    for (size_t i = 2; i < found.code.size(); i++) {
        const uint32_t node = found.code[i] / 2;
        found.code[i] -= 2 * ((node > 0) * found.unread[0] + (node > first.inputs) * found.unread[1]);
    }
    return found;
}

// One restricted circuit, on its way to a Model. Each way throws NodeLimit or OverBudget if it does not fit.
class Modelling {
public:
    double work = 0;  // about a microsecond each

    Modelling(const Netlist &circuit, const Shape &bits, int skew, bool is_condition, size_t most_nodes,
              const Poll &poll)
        : circuit(circuit), builder(*model, is_condition, most_nodes), poll(poll), levels(circuit.inputs) {
        if (bits[0] + bits[1] != circuit.inputs || circuit.outputs > WIDEST_RESULT) {
            throw std::invalid_argument("the circuit does not have that shape");
        }
        for (Shape left = bits; left[0] || left[1];) {
            const unsigned operand = next_operand(left, skew);
            layers.push_back({left, operand});
            left[operand]--;
            levels[operand * bits[0] + left[operand]] = uint32_t(layers.size() - 1);
        }
    }

    // Runs the circuit on every input.
    std::shared_ptr<Model> from_table() {
        if (circuit.inputs > MOST_TABLE_INPUTS) {
            throw NodeLimit();
        }
        builder.finish(tabulated(0, 0));
        return model;
    }

    std::shared_ptr<Model> from_bdds(uint32_t most_bdd_nodes) {
        Bdd bdd(circuit.inputs);
        bdd.max_nodes = most_bdd_nodes;
        bdd.poll = poll;
        std::vector<Edge> word;
        const double before = work;
        work += most_bdd_nodes * WORK_PER_BDD_NODE;  // in case it fails
        bdd.load(circuit, levels, word);
        std::vector<Graph::Summand> summands;
        for (size_t bit = 0; bit < word.size(); bit++) {
            summands.push_back({word[bit], weight_of(bit)});
        }
        const int64_t steps = GRAPH_STEPS_PER_BDD_NODE * int64_t(most_bdd_nodes);
        work = before + (bdd.size() + most_bdd_nodes) * WORK_PER_BDD_NODE;
        Budget budget{bdd, steps};
        Graph graph(summands, budget);
        graph.reduce();
        ModelBuilder::Part whole = folded(graph);
        whole.exact.c[0] += graph.offset;
        builder.finish(whole);
        const double bdd_nodes = bdd.size() + double(steps - budget.left) / GRAPH_STEPS_PER_BDD_NODE;
        work = before + bdd_nodes * WORK_PER_BDD_NODE + double(model->nodes.size());
        return model;
    }

private:
    using Graph = SumGraph<Value>;
    using Part = ModelBuilder::Part;
    struct Layer {
        Shape bits;
        unsigned operand;
    };
    static constexpr unsigned MOST_TABLE_INPUTS = 32;
    static constexpr unsigned LANE_LEVELS = 6;  // the lowest levels of a table are the lanes of one machine word
    static constexpr int64_t GRAPH_STEPS_PER_BDD_NODE = 16;
    static constexpr double WORK_PER_BDD_NODE = 0.2;
    static constexpr double WORK_PER_ENTRY = 0.06;
    static constexpr double WORK_PER_GATE = 0.002;

    const Netlist &circuit;
    std::shared_ptr<Model> model = std::make_shared<Model>();
    ModelBuilder builder;
    const Poll &poll;
    std::vector<uint32_t> levels;  // of each input
    std::vector<Layer> layers;
    std::vector<uint64_t> signals;
    std::array<Value, 1 << LANE_LEVELS> lanes;

    Value weight_of(size_t bit) const { return Value(bit + 1 == circuit.outputs ? -1 : 1) << bit; }

    // `row` has the bits of the levels above.
    Part tabulated(unsigned level, uint64_t row) {
        const unsigned levels_left = circuit.inputs - level;
        if (levels_left == std::min(LANE_LEVELS, circuit.inputs)) {
            simulate(row << levels_left);
        }
        if (!levels_left) {
            return {{{lanes[row % lanes.size()]}}};
        }
        const Part lower = tabulated(level + 1, 2 * row);
        return builder.join(layers[level].bits, layers[level].operand, lower, tabulated(level + 1, 2 * row + 1));
    }

    void simulate(uint64_t first_row) {
        constexpr uint64_t COLUMNS[] = {0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC, 0xF0F0F0F0F0F0F0F0,
                                        0xFF00FF00FF00FF00, 0xFFFF0000FFFF0000, 0xFFFFFFFF00000000};
        if (first_row % (1 << 15) == 0) {
            poll();
        }
        work += double(lanes.size()) * WORK_PER_ENTRY + circuit.nodes * WORK_PER_GATE;
        signals.assign(circuit.first_gate(), 0);
        for (uint32_t input = 0; input < circuit.inputs; input++) {
            const unsigned bit = circuit.inputs - 1 - levels[input];
            signals[input + 1] = bit < LANE_LEVELS ? COLUMNS[bit] : -(first_row >> bit & 1);
        }
        run(circuit, signals);
        const uint64_t signs = signals.back();
        for (size_t lane = 0; lane < lanes.size(); lane++) {
            lanes[lane] = -int64_t(signs >> lane & 1);
        }
        for (uint32_t bit = 0; bit + 1 < circuit.outputs; bit++) {
            for (uint64_t unlike = signals[bit] ^ signs; unlike; unlike &= unlike - 1) {
                lanes[size_t(__builtin_ctzll(unlike))].digit[bit / 64] ^= 1ull << bit % 64;
            }
        }
    }

    // From the end of the paths up. The graph has no layer for a bit that changes nothing.
    Part folded(const Graph &graph) {
        std::vector<Part> below(1);
        uint32_t first_below = graph.size();
        const Graph::Layer *next = graph.layers.end();
        for (unsigned level = circuit.inputs; level-- > 0;) {
            const auto &[bits, operand] = layers[level];
            if (next == graph.layers.begin() || next[-1].level != level) {
                for (Part &part : below) {
                    part = builder.join(bits, operand, part, part);
                }
                continue;
            }
            next--;
            auto follow = [&](const Graph::Arc &arc) {
                Part part = below[arc.to - first_below];
                part.exact.c[0] += arc.weight;
                return part;
            };
            std::vector<Part> parts;
            for (uint32_t node = next->begin; node < next->end; node++) {
                const Graph::Arc *arcs = &graph.arcs[2 * node];
                parts.push_back(builder.join(bits, operand, follow(arcs[0]), follow(arcs[1])));
            }
            below = std::move(parts);
            first_below = next->begin;
        }
        return below[0];
    }
};

}  // namespace bddeval
