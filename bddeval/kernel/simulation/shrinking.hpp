// Makes a netlist smaller by resubstitution (Mishchenko and Brayton, 2006), for a simulation that is long enough to
// pay.
//
// Each gate gets a window of at most six signals below it, over which a function is one word. If up to two new gates
// give its function from other signals of the window, and more than that become needless, they take its place.
#pragma once

#include <array>
#include <numeric>

#include "common/builder.hpp"
#include "common/cones.hpp"
#include "common/parallel.hpp"

namespace bddeval {

class Shrinker : public Gates<Shrinker> {
public:
    // Gates go by depth, so that a gate finds the shallower ones beside it already there.
    Shrinker(const Netlist &circuit, const Poll &poll) : inputs(circuit.inputs), nodes(circuit.first_gate()) {
        const std::vector<uint32_t> depth = depths(circuit);
        std::vector<uint32_t> order(circuit.nodes - circuit.first_gate());
        std::iota(order.begin(), order.end(), circuit.first_gate());
        std::stable_sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) { return depth[a] < depth[b]; });
        std::vector<uint32_t> readers(circuit.nodes);
        for (uint32_t node : order) {
            readers[circuit.left(node) / 2]++;
            readers[circuit.right(node) / 2]++;
        }
        for (uint32_t i = 0; i < circuit.outputs; i++) {
            readers[circuit.output[i] / 2]++;
        }
        std::vector<Literal> copy(circuit.nodes);
        for (uint32_t node = 0; node <= inputs; node++) {
            copy[node] = 2 * node;
        }
        auto copied = [&](Literal old) { return copy[old / 2] ^ (old & 1); };
        for (uint32_t node : order) {
            if (node % GATES_PER_POLL == 0) {
                poll();
            }
            const Literal a = copied(circuit.left(node));
            const Literal b = copied(circuit.right(node));
            const Literal plain = circuit.is_xor(node) ? differ(a, b) : conjoin(a, b);
            const bool is_new = is_gate(plain / 2) && !nodes[plain / 2].references;
            reference(plain / 2, 1);
            release(a / 2);
            release(b / 2);
            copy[node] = is_new ? cheapest(plain / 2) ^ (plain & 1) : plain;
            reference(copy[node] / 2, std::max(readers[node], 1u));
            release(plain / 2);
        }
        for (uint32_t i = 0; i < circuit.outputs; i++) {
            outputs.push_back(copied(circuit.output[i]));
        }
    }

    std::vector<uint32_t> code() const {
        std::vector<uint32_t> all{inputs, uint32_t(outputs.size())};
        all.insert(all.end(), outputs.begin(), outputs.end());
        for (size_t node = inputs + 1; node < nodes.size(); node++) {
            all.insert(all.end(), {nodes[node].left, nodes[node].right});
        }
        Builder gates(inputs, nodes.size());
        std::vector<Literal> signals;
        for (uint32_t node = 0; node <= inputs; node++) {
            signals.push_back(2 * node);
        }
        std::vector<Literal> results;
        gates.include({all.data(), all.size()}, signals, results);
        return gates.code(results);
    }

private:
    friend Gates;

    static constexpr uint32_t GATES_PER_POLL = 1024;
    static constexpr size_t MOST_LEAVES = 6;
    static constexpr size_t MOST_SIGNALS = 48;  // of a window. A mask has a bit for each.
    static constexpr size_t READERS_SEEN = 16;  // of a signal, the latest
    static constexpr uint64_t COLUMNS[MOST_LEAVES] = {0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC, 0xF0F0F0F0F0F0F0F0,
                                                      0xFF00FF00FF00FF00, 0xFFFF0000FFFF0000, 0xFFFFFFFF00000000};

    struct Node {
        Literal left = 0;
        Literal right = 0;
        uint32_t references = 0;  // from gates in use, and from those that are yet to be copied
        std::vector<uint32_t> readers = {};
        uint32_t window = 0;  // the root of the last window that held it
        uint32_t place = 0;   // there
    };

    // A signal of the window, or one gate on two of them.
    struct Term {
        uint64_t table;
        uint64_t revived;  // the places of the gates that it needs, of those that only the root needed
        Literal a;
        Literal b;
        bool is_xor;
        bool is_inverted;

        bool is_signal() const { return a == b; }
        Term operator~() const { return {~table, revived, a, b, is_xor, !is_inverted}; }
    };

    struct Choice {
        int gates;
        Term first = {};
        Term second = {};
        bool is_xor = false;
        bool is_inverted = false;
        bool is_found = false;
    };

    const uint32_t inputs;
    std::vector<Node> nodes;
    std::vector<Literal> outputs;
    std::vector<Term> terms;  // the window's signals first, by their places

    bool is_gate(uint32_t node) const { return node > inputs; }

    Literal gate(Literal left, Literal right) {
        const uint32_t node = uint32_t(nodes.size());
        nodes.push_back({left, right});
        nodes[left / 2].readers.push_back(node);
        nodes[right / 2].readers.push_back(node);
        return 2 * node;
    }

    void reference(uint32_t node, uint32_t times) {
        const bool was_unused = !nodes[node].references;
        nodes[node].references += times;
        if (was_unused && is_gate(node)) {
            reference(nodes[node].left / 2, 1);
            reference(nodes[node].right / 2, 1);
        }
    }

    void release(uint32_t first) {
        for (std::vector<uint32_t> pending{first}; !pending.empty();) {
            const uint32_t node = pending.back();
            pending.pop_back();
            if (is_gate(node) && --nodes[node].references == 0) {
                pending.insert(pending.end(), {nodes[node].left / 2, nodes[node].right / 2});
            }
        }
    }

    // Opens the leaf that adds the fewest others, so that paths which meet again lie inside. Returns the leaves.
    std::vector<uint32_t> grow_window(uint32_t root, std::vector<uint32_t> &inner) {
        std::vector<uint32_t> leaves{root};
        nodes[root].window = root;
        auto is_outside = [&](Literal literal) { return nodes[literal / 2].window != root; };
        auto added_by = [&](uint32_t leaf) {
            return is_gate(leaf) ? size_t(is_outside(nodes[leaf].left) + is_outside(nodes[leaf].right)) : MOST_SIGNALS;
        };
        auto is_better = [&](uint32_t a, uint32_t b) { return std::pair(added_by(a), b) < std::pair(added_by(b), a); };
        while (inner.size() + MOST_LEAVES < MOST_SIGNALS) {
            const auto best = std::min_element(leaves.begin(), leaves.end(), is_better);
            if (leaves.size() - 1 + added_by(*best) > MOST_LEAVES) {
                break;
            }
            inner.push_back(*best);
            leaves.erase(best);
            for (const Literal operand : {nodes[inner.back()].left, nodes[inner.back()].right}) {
                if (std::exchange(nodes[operand / 2].window, root) != root) {
                    leaves.push_back(operand / 2);
                }
            }
        }
        std::sort(inner.begin(), inner.end());
        return leaves;
    }

    void add_signal(uint32_t root, uint32_t node, uint64_t table, uint64_t revived) {
        nodes[node].window = root;
        nodes[node].place = uint32_t(terms.size());
        terms.push_back({table, revived, 2 * node, 2 * node, false, false});
    }

    void add_gate(uint32_t root, uint32_t node) {
        const Node &gate = nodes[node];
        const Term &left = terms[nodes[gate.left / 2].place];
        const Term &right = terms[nodes[gate.right / 2].place];
        const uint64_t a = left.table ^ (0 - uint64_t(gate.left & 1));
        const uint64_t b = right.table ^ (0 - uint64_t(gate.right & 1));
        const uint64_t revived = gate.references ? 0 : left.revived | right.revived | 1ull << terms.size();
        add_signal(root, node, gate.left > gate.right ? a ^ b : a & b, revived);
    }

    // Fills `terms` with the signals of the root's window, and returns the root as a term.
    Term open_window(uint32_t root) {
        std::vector<uint32_t> inner;
        const std::vector<uint32_t> leaves = grow_window(root, inner);
        // For now, the gates inside count only the references that would outlast the root.
        std::vector<uint32_t> taken{root};
        nodes[root].references--;
        for (size_t i = inner.size(); i-- > 0;) {
            if (const Node &gate = nodes[inner[i]]; !gate.references) {
                for (const uint32_t operand : {gate.left / 2, gate.right / 2}) {
                    nodes[operand].references--;
                    taken.push_back(operand);
                }
            }
        }
        terms.clear();
        for (size_t i = 0; i < leaves.size(); i++) {
            add_signal(root, leaves[i], COLUMNS[i], 0);
        }
        for (const uint32_t node : inner) {
            add_gate(root, node);
        }
        const Term target = terms.back();
        terms.pop_back();
        for (const uint32_t node : taken) {
            nodes[node].references++;
        }
        for (size_t i = 0; i < terms.size(); i++) {
            add_readers(root, nodes[terms[i].a / 2].readers);
        }
        return target;
    }

    void add_readers(uint32_t root, const std::vector<uint32_t> &readers) {
        auto is_inside = [&](uint32_t node) { return nodes[node].window == root; };
        for (size_t i = readers.size() - std::min(readers.size(), READERS_SEEN); i < readers.size(); i++) {
            const Node &gate = nodes[readers[i]];
            const bool fits = is_inside(gate.left / 2) && is_inside(gate.right / 2) && !is_inside(readers[i]);
            if (fits && gate.references && terms.size() < MOST_SIGNALS) {
                add_gate(root, readers[i]);
            }
        }
    }

    void add_pairs(int most_revived) {
        const size_t signals = terms.size();
        for (size_t i = 0; i < signals; i++) {
            for (size_t j = 0; j < i; j++) {
                const Term x = terms[i];
                const Term y = terms[j];
                const uint64_t revived = x.revived | y.revived;
                if (__builtin_popcountll(revived) > most_revived) {
                    continue;
                }
                terms.push_back({x.table ^ y.table, revived, x.a, y.a, true, false});
                for (const Term &p : {x, ~x}) {
                    for (const Term &q : {y, ~y}) {
                        terms.push_back(
                            {p.table & q.table, revived, p.a ^ p.is_inverted, q.a ^ q.is_inverted, false, false});
                    }
                }
            }
        }
    }

    static void consider(Choice &best, const Term &first, const Term &second, bool is_xor, bool is_inverted) {
        const int gates =
            1 + !first.is_signal() + !second.is_signal() + __builtin_popcountll(first.revived | second.revived);
        if (gates < best.gates) {
            best = {gates, first, second, is_xor, is_inverted, true};
        }
    }

    // One gate on a signal and any term.
    void search(uint64_t target, size_t signals, Choice &best) const {
        for (size_t i = 0; i < signals; i++) {
            const uint64_t rest = target ^ terms[i].table;
            for (const Term &term : terms) {
                if (term.table == rest || term.table == ~rest) {
                    consider(best, terms[i], term, true, term.table != rest);
                }
            }
        }
        for (const bool is_inverted : {false, true}) {
            const uint64_t wanted = is_inverted ? ~target : target;
            std::vector<Term> covering;  // only these can be operands of an AND
            for (const Term &term : terms) {
                if (!(wanted & ~term.table) || !(wanted & term.table)) {
                    covering.push_back(wanted & term.table ? term : ~term);
                }
            }
            for (size_t i = 0; i < covering.size() && covering[i].is_signal(); i++) {
                for (size_t j = i + 1; j < covering.size(); j++) {
                    if ((covering[i].table & covering[j].table) == wanted) {
                        consider(best, covering[i], covering[j], false, is_inverted);
                    }
                }
            }
        }
    }

    Literal built(const Term &term) {
        const Literal plain = term.is_xor ? differ(term.a, term.b) : conjoin(term.a, term.b);
        return plain ^ term.is_inverted;
    }

    // A literal with the root's function.
    Literal cheapest(uint32_t root) {
        const Term target = open_window(root);
        if (target.table == 0 || ~target.table == 0) {
            return target.table & 1;
        }
        for (const Term &signal : terms) {
            if (signal.table == target.table || signal.table == ~target.table) {
                return signal.a ^ (signal.table != target.table);
            }
        }
        Choice best{__builtin_popcountll(target.revived)};
        const size_t signals = terms.size();
        if (best.gates > 2) {
            add_pairs(best.gates - 3);
        }
        if (best.gates > 1) {
            search(target.table, signals, best);
        }
        if (!best.is_found) {
            return 2 * root;
        }
        const Literal first = built(best.first);
        const Literal second = built(best.second);
        return (best.is_xor ? differ(first, second) : conjoin(first, second)) ^ best.is_inverted;
    }
};

// Circuit.code of the same functions. It goes over the gates again for as long as that gains much.
inline std::vector<uint32_t> shrunk(const Netlist &circuit, const Poll &poll) {
    constexpr double WORTH_A_PASS = 0.97;
    std::vector<uint32_t> code = circuit.code();
    for (size_t before = SIZE_MAX; double(code.size()) < WORTH_A_PASS * double(before);) {
        before = code.size();
        code = Shrinker({code.data(), code.size()}, poll).code();
    }
    return code;
}

}  // namespace bddeval
