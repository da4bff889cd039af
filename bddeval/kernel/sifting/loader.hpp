// Builds a circuit's BDDs a little at a time, and sifts the variables whenever the nodes have doubled.
#pragma once

#include <numeric>

#include "diagram.hpp"

namespace bddeval {

class Loader {
public:
    Diagram diagram;
    size_t gates_done = 0;

    Loader(const Netlist &circuit, const std::vector<uint32_t> &levels, bool sifts, size_t max_nodes)
        : diagram(levels),
          sifts(sifts),
          max_nodes(std::min<size_t>(max_nodes, Bdd::MOST_NODES / 4)),
          outputs(circuit.output, circuit.output + circuit.outputs),
          signals(circuit.nodes),
          readers(circuit.nodes) {
        if (levels.size() != circuit.inputs) {
            throw std::invalid_argument("one level an input is needed");
        }
        schedule(circuit);
        for (uint32_t input = 0; input < circuit.inputs; input++) {
            signals[input + 1] = diagram.variable(input);
            diagram.hold(signals[input + 1]);
        }
        diagram.ceiling = std::min(FIRST_CEILING + circuit.inputs, this->max_nodes);
    }

    // Stops soon after so much more work. Returns whether all the outputs are built.
    bool run(uint64_t work) {
        const uint64_t end = diagram.work + work;
        while (gates_done < gates.size() && diagram.work < end) {
            if (!unsifted.empty()) {
                sift_next();
                continue;
            }
            try {
                build(gates[gates_done]);
            } catch (const Crowded &) {
                make_room();
            }
        }
        return gates_done == gates.size();
    }

    // Circuit.code of multiplexers for some outputs. In the present order, its BDDs take no work to build.
    std::vector<uint32_t> code(size_t first, size_t count) const {
        if (gates_done < gates.size() || first + count > outputs.size()) {
            throw std::invalid_argument("those outputs are not built");
        }
        std::vector<uint32_t> code(2 + count);
        code[0] = diagram.variables;
        code[1] = uint32_t(count);
        std::vector<Literal> literals(diagram.slots());
        for (size_t i = 0; i < count; i++) {
            Literal literal = write(edge(outputs[first + i]), literals, code);
            code[2 + i] = literal;
        }
        return code;
    }

private:
    struct Gate {
        uint32_t node;
        Literal left;
        Literal right;
    };
    static constexpr size_t FIRST_CEILING = 4096;
    static constexpr double MOST_GROWTH = 1.2;  // while one variable moves

    const bool sifts;
    const size_t max_nodes;
    std::vector<Literal> outputs;
    std::vector<Gate> gates;
    std::vector<Edge> signals;
    std::vector<uint32_t> readers;                // that are still to come
    std::vector<uint32_t> unsifted;               // in this pass, the next last
    std::vector<std::vector<uint64_t>> partners;  // for each variable, a bit for those that share a function with it
    size_t sifting_size = FIRST_CEILING / 2;
    size_t crowded_at = SIZE_MAX;  // the gate

    Edge edge(Literal literal) const { return signals[literal >> 1] ^ (literal & 1); }

    // Depth first, an output at a time, so that few signals are alive at once.
    void schedule(const Netlist &circuit) {
        std::vector<uint8_t> is_done(circuit.nodes);
        std::fill_n(is_done.begin(), circuit.first_gate(), 1);
        std::vector<uint32_t> waiting;
        for (Literal output : outputs) {
            readers[output / 2]++;
            waiting.push_back(output / 2);
            while (!waiting.empty()) {
                uint32_t node = waiting.back();
                if (is_done[node]) {
                    waiting.pop_back();
                    continue;
                }
                Gate gate{node, circuit.left(node), circuit.right(node)};
                if (!is_done[gate.left / 2] || !is_done[gate.right / 2]) {
                    waiting.push_back(gate.right / 2);
                    waiting.push_back(gate.left / 2);
                    continue;
                }
                is_done[node] = 1;
                readers[gate.left / 2]++;
                readers[gate.right / 2]++;
                gates.push_back(gate);
            }
        }
    }

    void build(const Gate &gate) {
        Edge f = edge(gate.left);
        Edge g = edge(gate.right);
        signals[gate.node] = gate.left > gate.right ? diagram.differ(f, g) : diagram.conjoin(f, g);
        diagram.hold(signals[gate.node]);
        for (uint32_t operand : {gate.left / 2, gate.right / 2}) {
            readers[operand]--;
            if (readers[operand] == 0) {
                diagram.release(signals[operand]);
                signals[operand] = FALSE_EDGE;
            }
        }
        gates_done++;
    }

    void make_room() {
        const bool is_again = crowded_at == gates_done;
        if (is_again && diagram.ceiling >= max_nodes) {
            throw NodeLimit();
        }
        crowded_at = gates_done;
        diagram.collect();
        size_t wanted = std::max(is_again ? 2 * diagram.ceiling : diagram.ceiling, 3 * diagram.size());
        diagram.ceiling = std::min(wanted, max_nodes);
        diagram.renew_cache();
        if (sifts && diagram.size() > sifting_size) {
            find_partners();
            unsifted.resize(diagram.variables);
            std::iota(unsifted.begin(), unsifted.end(), 0);
            std::stable_sort(unsifted.begin(), unsifted.end(),
                             [&](uint32_t a, uint32_t b) { return diagram.size_of(a) < diagram.size_of(b); });
        }
    }

    // Two variables that share no function change places without a look at their nodes.
    void find_partners() {
        const size_t words = diagram.variables / 64 + 1;
        partners.assign(diagram.variables, std::vector<uint64_t>(words));
        std::vector<uint32_t> last_root(diagram.slots());
        std::vector<uint32_t> waiting;
        std::vector<uint64_t> support;
        for (uint32_t root = uint32_t(signals.size()); root-- > 1;) {
            if (signals[root] <= TRUE_EDGE || last_root[signals[root] >> 1]) {
                continue;  // a part of another function adds no pair
            }
            support.assign(words, 0);
            waiting.push_back(signals[root] >> 1);
            while (!waiting.empty()) {
                uint32_t index = waiting.back();
                waiting.pop_back();
                if (index && last_root[index] != root) {
                    last_root[index] = root;
                    const Diagram::Node &node = diagram.node(index);
                    support[node.variable / 64] |= 1ull << node.variable % 64;
                    waiting.push_back(node.low >> 1);
                    waiting.push_back(node.high >> 1);
                    diagram.work++;
                }
            }
            add_partners(support);
            diagram.poll();
        }
    }

    void add_partners(const std::vector<uint64_t> &support) {
        for (uint32_t variable = 0; variable < diagram.variables; variable++) {
            if (support[variable / 64] >> variable % 64 & 1) {
                std::vector<uint64_t> &row = partners[variable];
                std::transform(row.begin(), row.end(), support.begin(), row.begin(), std::bit_or<>());
            }
        }
    }

    bool are_partners(uint32_t x, uint32_t y) const { return partners[x][y / 64] >> y % 64 & 1; }

    void step(uint32_t variable, bool down) {
        uint32_t upper = diagram.level_of[variable] - !down;
        diagram.swap(upper, are_partners(diagram.variable_at[upper], diagram.variable_at[upper + 1]));
    }

    // Tries a variable at every level, towards the nearer end first, and leaves it at the best.
    void sift_next() {
        const uint32_t variable = unsifted.back();
        unsifted.pop_back();
        const uint32_t &level = diagram.level_of[variable];
        const uint32_t start = level;
        const bool first_down = 2 * start >= diagram.variables;
        uint32_t best_level = start;
        size_t best_size = diagram.size();
        for (bool down : {first_down, !first_down}) {
            while (diagram.size_of(variable) && level != (down ? diagram.variables - 1 : 0)) {
                step(variable, down);
                if (diagram.size() < best_size) {
                    best_size = diagram.size();
                    best_level = level;
                }
                bool is_on_new_ground = down ? level > start : level < start;
                if (is_on_new_ground && double(diagram.size()) > MOST_GROWTH * double(best_size)) {
                    break;
                }
            }
        }
        while (level != best_level) {
            step(variable, level < best_level);
        }
        if (unsifted.empty()) {
            sifting_size = std::max(FIRST_CEILING / 2, 2 * diagram.size());
            diagram.ceiling = std::min(std::max(FIRST_CEILING, 4 * diagram.size()), diagram.ceiling);
            diagram.renew_cache();
        }
    }

    Literal write(Edge f, std::vector<Literal> &literals, std::vector<uint32_t> &code) const {
        const uint32_t index = f >> 1;
        if (index && !literals[index]) {
            const Diagram::Node &node = diagram.node(index);
            const Literal select = 2 * (node.variable + 1);
            const Literal low = write(node.low, literals, code);
            const Literal high = write(node.high, literals, code);
            const Literal first = 2 * (diagram.variables + 1) + uint32_t(code.size() - 2 - code[1]);
            code.insert(code.end(), {std::min(select ^ 1, low), std::max(select ^ 1, low)});
            code.insert(code.end(), {std::min(select, high), std::max(select, high)});
            code.insert(code.end(), {first + 2, first});  // only one of the two can be true, so XOR is their OR
            literals[index] = first + 4;
        }
        return literals[index] ^ (f & 1);
    }
};

}  // namespace bddeval
