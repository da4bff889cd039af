// The operations on words that the paper's algorithms are made of, each in one call. algorithms/words.py defines them.
#pragma once

#include "package.hpp"

namespace bddeval {

// What Python holds of a package.
struct Manager {
    std::shared_ptr<Package> package;
};

// One function that the package keeps for as long as this lives.
class Function {
public:
    Function(std::shared_ptr<Package> package, Handle handle) : owner(std::move(package)), handle(handle) {
        owner->retain(handle);
    }
    Function(Function &&) = default;
    ~Function() {
        if (owner && generation == owner->generation) {
            owner->release(handle);
        }
    }

    const std::shared_ptr<Package> &package() const { return owner; }
    bool operator==(const Function &other) const { return owner == other.owner && handle == other.handle; }
    Handle hash() const { return handle; }

    Handle in(const Package &bdd) const {
        bdd.require_own(owner.get(), generation, &handle, 1);
        return handle;
    }

private:
    std::shared_ptr<Package> owner;
    Handle handle;
    uint64_t generation = owner->generation;
};

// A function for each bit, the lowest first.
class Word {
public:
    explicit Word(Held held) : bits(std::make_shared<Held>(std::move(held))) {}

    // A gate may be kept as its inverse, since to invert takes a whole pass where there are no complement edges.
    // Each signal is dropped after its last use, so that the package can collect its nodes.
    static Word loaded(const std::shared_ptr<Package> &package, const Netlist &circuit,
                       const std::vector<uint32_t> &levels) {
        Package &bdd = *package;
        std::vector<uint32_t> last_reader(circuit.nodes);
        for (uint32_t i = 0; i < circuit.outputs; i++) {
            last_reader[circuit.output[i] / 2] = circuit.nodes;
        }
        for (uint32_t node = circuit.nodes; node-- > circuit.first_gate();) {
            for (const Literal operand : {circuit.left(node), circuit.right(node)}) {
                last_reader[operand / 2] = std::max(last_reader[operand / 2], last_reader[node] ? node : 0);
            }
        }
        Held held(package);
        held.reserve(circuit.nodes);
        held.keep(bdd.zero);
        for (uint32_t input = 0; input < circuit.inputs; input++) {
            held.keep(bdd.variable(levels.at(input)));
        }
        const std::vector<Handle> &signals = held.in(bdd);
        std::vector<uint8_t> is_inverse(circuit.nodes);
        auto is_inverted = [&](Literal literal) { return bool((literal & 1) ^ is_inverse[literal / 2]); };
        for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
            const Literal left = circuit.left(node);
            const Literal right = circuit.right(node);
            const Handle f = signals[left / 2];
            const Handle g = signals[right / 2];
            if (!last_reader[node]) {
                held.keep(bdd.zero);
            } else if (circuit.is_xor(node)) {
                held.keep(bdd.differ(f, g));
                is_inverse[node] = is_inverted(left) != is_inverted(right);
            } else if (is_inverted(left) == is_inverted(right)) {
                held.keep(is_inverted(left) ? bdd.disjoin(f, g) : bdd.conjoin(f, g));
                is_inverse[node] = is_inverted(left);
            } else {
                held.keep(is_inverted(left) ? bdd.choose(f, bdd.zero, g) : bdd.choose(g, bdd.zero, f));
            }
            for (const uint32_t operand : {left / 2, right / 2}) {
                if (last_reader[operand] == node) {
                    held.replace(operand, bdd.zero);
                }
            }
        }
        Held outputs(package);
        for (uint32_t i = 0; i < circuit.outputs; i++) {
            const Handle signal = signals[circuit.output[i] / 2];
            outputs.keep(is_inverted(circuit.output[i]) ? bdd.invert(signal) : signal);
        }
        return Word(std::move(outputs));
    }

    size_t size() const { return bits->size(); }
    const std::shared_ptr<Package> &package() const { return bits->package; }

    Function at(size_t index) const {
        const Handle bit = handles().at(index);
        return {package(), is_inverse ? package()->invert(bit) : bit};
    }

    // It makes no node.
    Word inverted() const {
        Word other = *this;
        other.is_inverse = !is_inverse;
        return other;
    }

    Word flipped(const Function &where) const {
        const Handle flip = where.in(*package());
        Word result = mapped([&](Package &bdd, Handle bit) { return bdd.differ(bit, flip); });
        result.is_inverse = is_inverse;
        return result;
    }

    Word masked(const Function &where) const {
        const Handle mask = where.in(*package());
        return mapped([&](Package &bdd, Handle bit) { return narrowed(bdd, mask, bit); });
    }

    // With the carry out as one more bit.
    Word incremented(const Function &where) const {
        Package &bdd = *package();
        Held carries(package());
        Handle carry = carries.keep(where.in(bdd));
        Held sum = room(size() + 1);
        const Word word = plain();
        for (const Handle bit : word.handles()) {
            sum.keep(bdd.differ(bit, carry));
            carry = carries.replace(0, bdd.conjoin(bit, carry));
        }
        sum.keep(carry);
        return Word(std::move(sum));
    }

    // The difference's bits, and its sign.
    std::pair<Word, Function> minus(const Word &subtrahend) const {
        Package &bdd = *package();
        const Word first = plain();
        const Word second = subtrahend.plain();
        const std::vector<Handle> &from = first.handles();
        const std::vector<Handle> &taken = second.bits->in(bdd);
        Held passing = room(2);
        Handle borrow = passing.keep(bdd.zero);
        passing.keep(bdd.zero);
        Held difference = room(size());
        for (size_t i = 0; i < size(); i++) {
            const Handle differs = passing.replace(1, bdd.differ(from[i], taken.at(i)));
            difference.keep(bdd.differ(differs, borrow));
            borrow = passing.replace(0, bdd.choose(differs, taken[i], borrow));
        }
        return {Word(std::move(difference)), Function(package(), borrow)};
    }

    // The largest value among some inputs, and those of them that reach it.
    std::pair<Digits, Function> largest(const Function &among) const {
        Package &bdd = *package();
        const std::vector<Handle> &all = handles();
        Held held(package());
        Handle inputs = held.keep(among.in(bdd));
        Digits value(size() / 64 + 1);
        for (size_t i = size(); i-- > 0;) {
            if (const Handle fewer = narrowed(bdd, inputs, all[i]); fewer != bdd.zero) {
                inputs = held.replace(0, fewer);
                value[i / 64] |= 1ull << i % 64;
            }
        }
        return {std::move(value), Function(package(), inputs)};
    }

    // The sum of its values on all inputs.
    Digits total() const {
        Package &bdd = *package();
        const Word word = plain();
        const std::vector<Handle> &all = word.handles();
        Digits sum((bdd.variables + size()) / 64 + 2);
        for (size_t i = 0; i < size(); i++) {
            if (all[i] != bdd.zero) {
                add_shifted(sum, bdd.count(all[i]), i);
            }
        }
        return sum;
    }

private:
    std::shared_ptr<Held> bits;
    bool is_inverse = false;  // its bits are the inverses of those that it holds

    const std::vector<Handle> &handles() const { return bits->in(*package()); }

    Held room(size_t count) const {
        Held held(package());
        held.reserve(count);
        return held;
    }

    template <class Change>
    Word mapped(Change change) const {
        Held result = room(size());
        for (const Handle bit : handles()) {
            result.keep(change(*package(), bit));
        }
        return Word(std::move(result));
    }

    // The same word, holding its own bits.
    Word plain() const {
        return is_inverse ? mapped([](Package &bdd, Handle bit) { return bdd.invert(bit); }) : *this;
    }

    // Those of the inputs where one of its bits is 1.
    Handle narrowed(Package &bdd, Handle inputs, Handle held_bit) const {
        return is_inverse ? bdd.choose(held_bit, bdd.zero, inputs) : bdd.conjoin(inputs, held_bit);
    }

    static void add_shifted(Digits &sum, const Digits &term, size_t shift) {
        unsigned __int128 carry = 0;
        for (size_t i = 0; shift / 64 + i < sum.size(); i++) {
            carry += sum[shift / 64 + i] + (i < term.size() ? (unsigned __int128)term[i] << shift % 64 : 0);
            sum[shift / 64 + i] = uint64_t(carry);
            carry >>= 64;
        }
    }
};

}  // namespace bddeval
