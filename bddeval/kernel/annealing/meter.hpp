// A network's errors on a sample of inputs, and what a change would make of them. It proves nothing.
#pragma once

#include "network.hpp"

namespace bddeval::annealing {

// One metric. Its error on each input is a word among the outputs of the sample's logic.
struct Gauge {
    enum Kind : uint8_t { MEAN, SIGNED_MEAN, MEAN_SQUARE, WORST };

    Kind kind;
    bool is_priced;  // else it is only kept within its limit
    uint32_t first_output;
    uint32_t width;
    std::vector<double> weights;  // for each word of 64 inputs, such that the limit is at 1
};

struct Sample {
    size_t blocks;
    std::vector<Block> inputs;    // the network's, one after the other
    std::vector<Block> known;     // further inputs of `logic`, such as the golden's bits
    std::vector<uint32_t> logic;  // from those, and then the network's outputs, to the errors
    std::vector<Gauge> gauges;
};

// What inverting a node does on one block.
struct Sensitivity {
    Block worse;
    Block better;
    double per_lane;  // the growth of the priced error for one worse lane, if all blocks were like this one
};

class Meter {
public:
    std::vector<double> levels;  // by gauge; within its limit up to 1
    double priced = 0;           // the error as the search pays for it

    Meter(const Sample &sample, Network &network)
        : levels(sample.gauges.size()),
          sample(sample),
          network(network),
          blocks(sample.blocks),
          logic(sample.logic.data(), sample.logic.size()),
          known(uint32_t(sample.known.size() / blocks)),
          first_logic(network.first_step + Recipe::MOST_STEPS),
          rows(first_logic + logic.nodes + Cell::MOST_SIGNALS),
          values(rows * (blocks + CHUNK)),
          stamps(rows),
          sums(sample.gauges.size()),
          trial(sample.gauges.size()),
          terms(sample.gauges.size() * blocks) {
        std::fill_n(stored(1), blocks, Block::filled(true));
        std::copy(sample.inputs.begin(), sample.inputs.end(), stored(2));
        std::copy(sample.known.begin(), sample.known.end(), stored(first_logic + 1));
        stamp++;
        std::fill_n(&stamps[first_logic], known + 1, stamp);
        simulate_stale();
    }

    const Block &value(Id id, size_t block) const { return values[id * blocks + block]; }
    bool is_downstream(Id id) const { return stamps[id] == stamp; }  // of the last node that was inverted or changed

    // Takes in all changes to the network.
    void refresh() {
        stamp++;
        simulate_stale();
    }

    Sensitivity invert(Id target, size_t block) {
        begin_trial();
        emit(row(target), row(target), row(target, true), 1, 1, false);
        emit_downstream(target);
        run(block, 1);
        Sensitivity found{Block::filled(false), Block::filled(false), 0};
        for (const Gauge &gauge : sample.gauges) {
            if (gauge.is_priced) {
                compare(gauge, block, found);
            }
        }
        found.better = found.better & ~found.worse;
        return found;
    }

    // Starts a trial of a change. The network may be changed before the trial goes on, but not refreshed.
    void try_change(const Change &change) {
        begin_trial();
        for (uint32_t i = 0; i < change.step_count; i++) {
            emit_cell(network.first_step + i, change.steps[i]);
        }
        emit(row(change.root), row(change.root), row(change.target, true), 0, 0, false);
        emit_downstream(change.target);
        std::fill(trial.begin(), trial.end(), Sums{});
        tried_blocks = 0;
    }

    // Goes on up to a block. False as soon as a level passes its wall, or the priced error seems to grow by more.
    bool stays_within(double most_growth, const std::vector<double> &walls, size_t until) {
        while (tried_blocks < std::min(until, blocks)) {
            const size_t count = std::min({std::max<size_t>(tried_blocks, 1), CHUNK, blocks - tried_blocks});
            run(tried_blocks, count);
            for (size_t g = 0; g < trial.size(); g++) {
                for (size_t i = 0; i < count; i++) {
                    trial[g].add(terms_of(sample.gauges[g], tried_blocks, i), terms[g * blocks + tried_blocks + i]);
                }
            }
            tried_blocks += count;
            if (!seems_within(most_growth, walls)) {
                return false;
            }
        }
        return seems_within(most_growth, walls);
    }

private:
    static constexpr size_t CHUNK = 8;             // blocks that a trial simulates at a time
    static constexpr double DEVIATIONS = 1.5;      // of doubt in favour of a change, while its trial is incomplete
    static constexpr double MOST_RECOVERY = 0.02;  // of a limit, that the blocks not yet tried might win back

    using Terms = std::array<double, Block::WORDS>;  // weighted, for each word: its sum, or its worst case
    struct Sums {
        double total = 0;  // of the differences from the terms before
        double squares = 0;
        double largest = 0;

        void add(const Terms &now, const Terms &before) {
            for (size_t w = 0; w < Block::WORDS; w++) {
                total += now[w] - before[w];
                squares += (now[w] - before[w]) * (now[w] - before[w]);
                largest = std::max(largest, now[w]);
            }
        }
    };
    // Where a signal's blocks are: all of them, or only the chunk at hand.
    struct Row {
        Block *start;
        size_t moves;  // a mask on the number of the chunk's first block
    };
    struct Operation {
        Row left, right, result;
        uint8_t inverts_left, inverts_right, inverts_result, is_xor;
    };

    const Sample &sample;
    Network &network;
    const size_t blocks;
    const Netlist logic;
    const uint32_t known;
    const Id first_logic;  // the logic's nodes follow the network's, and some for the insides of a cell follow those
    const size_t rows;
    std::vector<Block> values;
    std::vector<uint32_t> stamps;  // by row: the last program that writes it
    uint32_t stamp = 0;
    bool is_trial = false;  // results go to scratch rows
    std::vector<Operation> program;
    std::vector<Sums> sums;
    std::vector<Sums> trial;
    std::vector<Terms> terms;  // by gauge and block
    size_t tried_blocks = 0;

    Block *stored(Id id) { return &values[id * blocks]; }
    Row scratch(Id id) { return {&values[rows * blocks + id * CHUNK], 0}; }
    Row row(Id id, bool is_written = false) {
        return is_trial && (is_written || is_downstream(id)) ? scratch(id) : Row{stored(id), ~size_t(0)};
    }
    Id id_in_logic(Literal literal) const {
        const uint32_t node = literal / 2;
        return known < node && node <= logic.inputs ? network.first_port + node - known - 1 : first_logic + node;
    }

    void begin_trial() {
        stamp++;
        is_trial = true;
        program.clear();
    }

    void emit(Row left, Row right, Row result, Literal left_literal, Literal right_literal, bool is_xor) {
        program.push_back({left, right, result, uint8_t(left_literal & 1), uint8_t(right_literal & 1), 0, is_xor});
    }

    void emit_cell(Id id, const Node &node) {
        const Cell &cell = network.cell_of(node);
        auto inner = [&](Literal literal) {
            const uint32_t signal = literal / 2;
            return signal <= cell.pins ? row(node.fanins[signal - 1]) : scratch(first_logic + logic.nodes + signal);
        };
        Literal next = 2 * (cell.pins + 1);
        for (const auto &[left, right] : cell.gates) {
            emit(inner(left), inner(right), inner(next), left, right, left > right);
            next += 2;
        }
        if (cell.gates.empty()) {
            emit(inner(cell.output), inner(cell.output), {}, 0, 0, false);
        }
        program.back().result = row(id, true);
        program.back().inverts_result = cell.output & 1;
        stamps[id] = stamp;
    }

    bool reads_downstream(const Node &node) const {
        bool reads = false;
        for (uint32_t pin = 0; pin < node.pins; pin++) {
            reads |= is_downstream(node.fanins[pin]);
        }
        return reads;
    }

    void emit_downstream(Id target) {
        stamps[target] = stamp;
        for (size_t rank = network.nodes[target].rank; rank < network.order.size(); rank++) {
            if (const Id id = network.order[rank]; reads_downstream(network.nodes[id])) {
                emit_cell(id, network.nodes[id]);
            }
        }
        emit_logic();
    }

    void emit_logic() {
        for (uint32_t node = logic.first_gate(); node < logic.nodes; node++) {
            const Id left = id_in_logic(logic.left(node));
            const Id right = id_in_logic(logic.right(node));
            if (is_downstream(left) || is_downstream(right)) {
                const Id id = first_logic + node;
                emit(row(left), row(right), row(id, true), logic.left(node), logic.right(node), logic.is_xor(node));
                stamps[id] = stamp;
            }
        }
    }

    void simulate_stale() {
        is_trial = false;
        program.clear();
        for (Id id : network.order) {
            if (Node &node = network.nodes[id]; node.is_stale || reads_downstream(node)) {
                emit_cell(id, node);
                node.is_stale = false;
            }
        }
        emit_logic();
        std::fill(sums.begin(), sums.end(), Sums{});
        for (size_t first = 0; first < blocks; first += CHUNK) {
            const size_t count = std::min(CHUNK, blocks - first);
            run(first, count);
            for (size_t g = 0; g < sums.size(); g++) {
                for (size_t i = 0; i < count; i++) {
                    sums[g].add(terms[g * blocks + first + i] = terms_of(sample.gauges[g], first, i), Terms{});
                }
            }
        }
        priced = 0;
        for (size_t g = 0; g < sums.size(); g++) {
            const Gauge &gauge = sample.gauges[g];
            levels[g] = gauge.kind == Gauge::WORST ? sums[g].largest : std::abs(sums[g].total);
            priced = std::max(priced, price_of(gauge, sums[g].total, sums[g].largest));
        }
    }

    void run(size_t first, size_t count) {
        for (const Operation &operation : program) {
            const Block *left = operation.left.start + (first & operation.left.moves);
            const Block *right = operation.right.start + (first & operation.right.moves);
            Block *result = operation.result.start + (first & operation.result.moves);
            const uint64_t left_mask = inversion(operation.inverts_left);
            const uint64_t right_mask = inversion(operation.inverts_right);
            const uint64_t mask = inversion(operation.inverts_result);
            if (operation.is_xor) {
                for (size_t i = 0; i < count; i++) {
                    result[i] = left[i] ^ right[i] ^ (left_mask ^ right_mask ^ mask);
                }
            } else {
                for (size_t i = 0; i < count; i++) {
                    result[i] = ((left[i] ^ left_mask) & (right[i] ^ right_mask)) ^ mask;
                }
            }
        }
    }

    // A bit of the error on block `first + i`, where the chunk at hand starts at `first`.
    Block error_bit(const Gauge &gauge, uint32_t bit, size_t first, size_t i) {
        const Literal literal = logic.output[gauge.first_output + bit];
        const Row from = row(id_in_logic(literal));
        return from.start[(first & from.moves) + i] ^ inversion(literal);
    }

    Terms terms_of(const Gauge &gauge, size_t first, size_t i) {
        Terms found{};
        Block largest = Block::filled(true);  // the lanes that may still hold their word's worst case
        for (uint32_t bit = gauge.width; bit-- > 0;) {
            const Block plane = error_bit(gauge, bit, first, i);
            if (gauge.kind == Gauge::WORST) {
#pragma GCC unroll 1
                for (size_t w = 0; w < Block::WORDS; w++) {
                    const uint64_t set = largest.word[w] & plane.word[w];
                    largest.word[w] = set ? set : largest.word[w];
                    found[w] = 2 * found[w] + (set ? 1.0 : 0.0);
                }
            } else if (gauge.kind == Gauge::MEAN_SQUARE) {
                add_products(gauge, bit, first, i, found);
            } else {
                add_ones(found, 2, plane, gauge.kind == Gauge::SIGNED_MEAN && bit + 1 == gauge.width ? -1 : 1);
            }
        }
        for (size_t w = 0; w < Block::WORDS; w++) {
            found[w] *= gauge.weights[(first + i) * Block::WORDS + w];
        }
        return found;
    }

    static void add_ones(Terms &found, double scale, const Block &plane, double weight) {
#pragma GCC unroll 1
        for (size_t w = 0; w < Block::WORDS; w++) {
            found[w] = scale * found[w] + weight * double(__builtin_popcountll(plane.word[w]));
        }
    }

    // The part of the square that a bit makes with itself and the bits below it.
    void add_products(const Gauge &gauge, uint32_t bit, size_t first, size_t i, Terms &found) {
        const Block plane = error_bit(gauge, bit, first, i);
        add_ones(found, 4, plane, 1);
        double weight = 1;
        for (uint32_t lower = plane.any() ? bit : 0; lower-- > 0; weight /= 2) {
            add_ones(found, 1, plane & error_bit(gauge, lower, first, i), weight);
        }
    }

    // A worst case alone would not show the changes that bring other inputs near it. The words' worst cases do.
    double price_of(const Gauge &gauge, double total, double largest) const {
        if (!gauge.is_priced) {
            return 0;
        }
        return gauge.kind == Gauge::WORST ? (largest + total / double(blocks * Block::WORDS)) / 2 : std::abs(total);
    }

    bool seems_within(double most_growth, const std::vector<double> &walls) const {
        const bool is_complete = tried_blocks == blocks;
        for (size_t g = 0; g < trial.size(); g++) {
            const Gauge &gauge = sample.gauges[g];
            const double sign = sums[g].total < 0 ? -1 : 1;
            double growth = sign * trial[g].total;
            double largest = trial[g].largest;
            if (!is_complete) {
                const double projected = (growth - DEVIATIONS * std::sqrt(trial[g].squares)) * blocks / tried_blocks;
                growth = gauge.kind == Gauge::WORST ? projected : std::max(projected, growth - MOST_RECOVERY);
                largest = std::max(largest, sums[g].largest + std::min(0.0, projected / (blocks * Block::WORDS)));
            }
            const double total =
                is_complete ? sign * sums[g].total + growth : std::max(0.0, sign * sums[g].total + growth);
            const double level = gauge.kind == Gauge::WORST ? largest : std::abs(total);
            if (level > std::max(walls[g], levels[g]) || price_of(gauge, total, largest) > priced + most_growth) {
                return false;
            }
        }
        return true;
    }

    void compare(const Gauge &gauge, size_t block, Sensitivity &found) {
        Block same = Block::filled(true);
        Block worse = Block::filled(false);
        Terms growth{};
        for (uint32_t bit = gauge.width; bit-- > 0;) {
            const Literal literal = logic.output[gauge.first_output + bit];
            const Block before = value(id_in_logic(literal), block) ^ inversion(literal);
            const Block after = error_bit(gauge, bit, block, 0);
            worse = worse | (same & after & ~before);
            same = same & ~(after ^ before);
            add_ones(growth, 2, after & worse, 1);
            add_ones(growth, 1, before & worse, -1);
        }
        double sum = 0;
        for (size_t w = 0; w < Block::WORDS; w++) {
            const double weight = gauge.weights[block * Block::WORDS + w];
            sum += growth[w] * weight * (gauge.kind == Gauge::WORST ? 4.0 / (64 * Block::WORDS) : double(blocks));
        }
        found.worse = found.worse | worse;
        found.better = found.better | ~(same | worse);
        found.per_lane = std::max(found.per_lane, sum / std::max(worse.ones(), 1));
    }
};

}  // namespace bddeval::annealing
