// A word on a few hundred inputs at once, as question/pairing/planes.py has it in Python.
#pragma once

#include <array>
#include <cstring>
#include <functional>
#include <string_view>

#include "netlist.hpp"

namespace bddeval {

// `signals` starts as false and the inputs, which may be anything that has &, ^ and ~. It ends as the outputs.
template <class Signal>
void run(const Netlist &circuit, std::vector<Signal> &signals) {
    if (signals.size() != circuit.first_gate()) {
        throw std::invalid_argument("the inputs do not fit");
    }
    signals.reserve(circuit.nodes + circuit.outputs);
    auto value = [&](Literal literal) { return literal & 1 ? Signal(~signals[literal / 2]) : signals[literal / 2]; };
    for (uint32_t node = circuit.first_gate(); node < circuit.nodes; node++) {
        const Signal left = value(circuit.left(node));
        const Signal right = value(circuit.right(node));
        signals.push_back(circuit.is_xor(node) ? left ^ right : left & right);
    }
    for (uint32_t i = 0; i < circuit.outputs; i++) {
        signals.push_back(value(circuit.output[i]));
    }
    signals.erase(signals.begin(), signals.begin() + circuit.nodes);
}

// The outputs on any number of inputs at once. Each input and each output takes `words` words in a row.
inline std::vector<uint64_t> run_lanes(const Netlist &circuit, std::string_view inputs, size_t words) {
    if (inputs.size() != circuit.inputs * words * sizeof(uint64_t)) {
        throw std::invalid_argument("the inputs do not fit");
    }
    std::vector<uint64_t> outputs(circuit.outputs * words);
    std::vector<uint64_t> signals;
    for (size_t word = 0; word < words; word++) {
        signals.assign(circuit.first_gate(), 0);
        for (size_t input = 0; input < circuit.inputs; input++) {
            std::memcpy(&signals[1 + input], &inputs[(input * words + word) * sizeof(uint64_t)], sizeof(uint64_t));
        }
        run(circuit, signals);
        for (size_t output = 0; output < circuit.outputs; output++) {
            outputs[output * words + word] = signals[output];
        }
    }
    return outputs;
}

class Planes {
public:
    static constexpr size_t LANES = 512;

    struct Errors {
        std::vector<uint64_t> total;  // the digits of the sum of the distances, the lowest first
        std::vector<uint64_t> worst;
        uint64_t wrong_bits = 0;
        uint64_t wrong_lanes = 0;
    };

    // A plane after the other, each from its first lane.
    explicit Planes(std::string_view bytes) : planes(bytes.size() / (LANES / 8)) {
        for (size_t byte = 0; byte < planes.size() * (LANES / 8); byte++) {
            planes[byte / (LANES / 8)].words[byte / 8 % WORDS] |= uint64_t(uint8_t(bytes[byte])) << byte % 8 * 8;
        }
    }

    // The outputs of a circuit. `sources` has a literal over these planes for each of its inputs.
    Planes through(const Netlist &circuit, const Literal *sources, size_t source_count) const {
        Planes result;
        result.planes.reserve(circuit.nodes + circuit.outputs);
        result.planes.resize(1);
        for (const Literal *source = sources; source < sources + source_count; source++) {
            const Plane plane = *source < 2 ? Plane{} : planes.at(*source / 2 - 1);
            result.planes.push_back(*source & 1 ? ~plane : plane);
        }
        run(circuit, result.planes);
        result.planes.shrink_to_fit();
        return result;
    }

    // The outputs of a circuit whose inputs are these planes, and then the others.
    Planes read(const Netlist &reader, const Planes &others) const {
        Planes result;
        result.planes.reserve(reader.nodes + reader.outputs);
        result.planes.resize(1);
        result.planes.insert(result.planes.end(), planes.begin(), planes.end());
        result.planes.insert(result.planes.end(), others.planes.begin(), others.planes.end());
        run(reader, result.planes);
        return result;
    }

    // Each lane gets the value of the next.
    Planes turned() const {
        Planes result = *this;
        for (size_t bit = 0; bit < planes.size(); bit++) {
            const auto &words = planes[bit].words;
            for (size_t w = 0; w < WORDS; w++) {
                result.planes[bit].words[w] = words[w] >> 1 | words[(w + 1) % WORDS] << 63;
            }
        }
        return result;
    }

    Errors against(const Planes &other) const {
        if (other.planes.size() != planes.size()) {
            throw std::invalid_argument("the words differ in width");
        }
        Errors errors;
        std::vector<Plane> distance(planes.size());
        Plane borrow{};
        Plane wrong{};
        for (size_t bit = 0; bit < planes.size(); bit++) {
            const Plane differs = planes[bit] ^ other.planes[bit];
            distance[bit] = differs ^ borrow;
            borrow = borrow ^ (differs & (other.planes[bit] ^ borrow));
            wrong = wrong | differs;
            errors.wrong_bits += differs.ones();
        }
        errors.wrong_lanes = wrong.ones();
        Plane one_below{};  // negates the lanes that borrowed
        for (Plane &plane : distance) {
            const Plane difference = plane;
            plane = difference ^ one_below;
            one_below = one_below | (difference & borrow);
        }
        errors.total = total(distance);
        errors.worst = largest(distance);
        return errors;
    }

private:
    static constexpr size_t WORDS = LANES / 64;

    struct Plane {
        std::array<uint64_t, WORDS> words;

        template <class Operation>
        Plane with(const Plane &other, Operation operation) const {
            Plane result;
            std::transform(words.begin(), words.end(), other.words.begin(), result.words.begin(), operation);
            return result;
        }
        Plane operator&(const Plane &other) const { return with(other, std::bit_and<>()); }
        Plane operator|(const Plane &other) const { return with(other, std::bit_or<>()); }
        Plane operator^(const Plane &other) const { return with(other, std::bit_xor<>()); }
        Plane operator~() const {
            return with(*this, [](uint64_t word, uint64_t) { return ~word; });
        }

        // By bytes (Warren, Hacker's Delight, section 5-1), since plain x86-64 has no instruction for it.
        uint64_t ones() const {
            uint64_t bytes = 0;
            for (uint64_t word : words) {
                word -= word >> 1 & 0x5555555555555555;
                word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
                bytes += (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F;
            }
            const uint64_t pairs = (bytes + (bytes >> 8)) & 0x00FF00FF00FF00FF;
            return pairs * 0x0001000100010001 >> 48;
        }
    };

    std::vector<Plane> planes;

    Planes() = default;

    static std::vector<uint64_t> total(const std::vector<Plane> &word) {
        std::vector<uint64_t> digits(word.size() / 64 + 2);
        uint64_t carry = 0;
        for (size_t bit = 0; bit < word.size() || carry; bit++) {
            carry += bit < word.size() ? word[bit].ones() : 0;
            digits[bit / 64] |= (carry & 1) << bit % 64;
            carry /= 2;
        }
        return digits;
    }

    static std::vector<uint64_t> largest(const std::vector<Plane> &word) {
        std::vector<uint64_t> digits(word.size() / 64 + 1);
        Plane among = ~Plane{};
        for (size_t bit = word.size(); bit-- > 0;) {
            if (const Plane narrowed = among & word[bit]; narrowed.words != Plane{}.words) {
                among = narrowed;
                digits[bit / 64] |= uint64_t(1) << bit % 64;
            }
        }
        return digits;
    }
};

}  // namespace bddeval
