// The inner loop of the CGP search: mutate, cost, and try on a fixed set of inputs.
//
// It proves nothing. search/evolution.py proves where a walk ends, and goes back if that fails.
// Without this extension, the plainer steps of search/genome.py and search/screen.py stand in.
#pragma once

#include "common/random.hpp"
#include "screen.hpp"

namespace bddeval {

enum class Objective : uint8_t { AREA, AREA_TIMES_DELAY, ENERGY };

// The costs are those of cost/gates.py.
struct Strategy {
    std::array<uint32_t, Genome::FUNCTIONS> area;
    std::array<uint32_t, Genome::FUNCTIONS> delay;
    std::array<uint32_t, Genome::FUNCTIONS> switched;
    uint32_t leaks_a_switch;
    Objective objective;
    uint32_t offspring;
    uint32_t mutations;
    Genome seed;
};

class Walker {
public:
    Genome genome;
    uint64_t generations = 0;
    uint64_t changes = 0;  // mutants taken that differ in a gene in use

    Walker(Genome start, Screen &screen, const Strategy &strategy, uint64_t seed)
        : genome(std::move(start)), screen(screen), strategy(strategy), random(seed) {}

    // Stops at the first gain, or at either bound.
    void walk(uint64_t most_generations, uint64_t most_changes) {
        cost = survey();
        const uint64_t first_cost = cost;
        in_use = needed;
        error = screen.error(genome, active, true);
        while (generations < most_generations && changes < most_changes && cost == first_cost) {
            step();
        }
    }

private:
    struct Edit {
        uint32_t *gene;
        uint32_t other;
    };
    static constexpr uint32_t NEARBY = 12;

    Screen &screen;
    const Strategy &strategy;
    Random random;
    uint64_t cost = 0;
    double error = 0;
    std::vector<uint8_t> needed;  // by wire, for the mutant at hand
    std::vector<uint8_t> in_use;  // by wire, for the parent
    std::vector<uint32_t> active;
    std::vector<uint32_t> arrival;
    std::vector<Edit> edits;
    std::vector<Edit> chosen;

    // At equal cost the error may not grow, or drift would use up the budget for no gain.
    void step() {
        bool changed = false;
        chosen.clear();
        for (uint32_t child = 0; child < strategy.offspring; child++) {
            const bool matters = mutate();
            const uint64_t its_cost = matters ? survey() : cost;
            const double its_error =
                matters && its_cost <= cost ? screen.error(genome, active, its_cost < cost) : error;
            const bool ties = its_cost == cost && its_error <= error && (matters || !changed);
            const bool wins = (its_cost < cost || ties) && !(matters && its_error == Screen::REJECTED);
            for (auto edit = edits.rbegin(); edit != edits.rend(); edit++) {
                std::swap(*edit->gene, edit->other);
            }
            if (wins) {
                chosen.swap(edits);
                cost = its_cost;
                error = its_error;
                changed = matters;
            }
        }
        for (const Edit &edit : chosen) {
            *edit.gene = edit.other;
        }
        if (changed) {
            survey();
            in_use = needed;
            changes++;
        }
        generations++;
    }

    // Finds the gates in use, last first, and returns their cost.
    uint64_t survey() {
        needed.assign(genome.gates.size(), 0);
        active.resize(genome.gates.size());
        for (uint32_t wire : genome.outputs) {
            needed[wire] = 1;
        }
        uint64_t area = 0;
        uint64_t found = 0;
        uint8_t *flags = needed.data();
        for (uint32_t wire = uint32_t(genome.gates.size()); wire-- > genome.first_gate;) {
            if (!flags[wire]) {
                continue;
            }
            const auto [a, b, function] = genome.gates[wire];
            INVARIANT(a < wire && b < wire);  // no mutation makes a loop
            flags[a] = 1;
            flags[function > Genome::NOT ? b : a] = 1;
            active[found++] = wire;
            area += strategy.area[function];
        }
        active.resize(found);
        if (strategy.objective == Objective::AREA) {
            return area;
        }
        return delay() * (strategy.objective == Objective::ENERGY ? power(area) : area);
    }

    uint64_t power(uint64_t area) {
        screen.run(genome, active);
        uint64_t switched = 0;
        for (uint32_t wire : active) {
            switched += strategy.switched[genome.gates[wire][2]] * screen.toggles(wire);
        }
        return strategy.leaks_a_switch * switched + Screen::CHANGES * area;
    }

    uint32_t delay() {
        arrival.assign(genome.gates.size(), 0);
        for (auto wire = active.rbegin(); wire != active.rend(); wire++) {
            const auto [a, b, function] = genome.gates[*wire];
            arrival[*wire] = strategy.delay[function] + std::max(arrival[a], arrival[function > Genome::NOT ? b : a]);
        }
        uint32_t latest = 0;
        for (uint32_t wire : genome.outputs) {
            latest = std::max(latest, arrival[wire]);
        }
        return latest;
    }

    // Changes the genome in place, and notes how in `edits`. Returns whether a gene in use changed.
    bool mutate() {
        const uint32_t wires = uint32_t(genome.gates.size());
        const uint32_t gate_genes = 3 * (wires - genome.first_gate);
        const Genome &seed = strategy.seed;
        bool matters = false;
        edits.clear();
        for (uint32_t left = 1 + below(strategy.mutations); left > 0; left--) {
            const uint32_t index = below(gate_genes + uint32_t(genome.outputs.size()));
            const uint32_t part = index % 3;
            const bool is_output = index >= gate_genes;
            const uint32_t wire = is_output ? wires : genome.first_gate + index / 3;
            uint32_t &gene = is_output ? genome.outputs[index - gate_genes] : genome.gates[wire][part];
            const bool is_read = is_output || (in_use[wire] && (part != 1 || genome.gates[wire][2] > Genome::NOT));
            edits.push_back({&gene, gene});
            if (!is_output && part == 2) {
                gene = below(Genome::FUNCTIONS);
            } else if (below(100) >= 25) {
                gene = new_source(gene, wire);
            } else {
                gene = from_seed(is_output ? seed.outputs[index - gate_genes] : seed.gates[wire][part]);
            }
            matters |= is_read && gene != edits.back().other;
        }
        return matters;
    }

    uint32_t new_source(uint32_t old, uint32_t limit) {
        const uint32_t percent = below(100);
        if (percent < 35) {
            return below(percent < 30 ? limit : 2);
        }
        uint32_t wire = old;
        if (percent < 65 || old < genome.first_gate) {
            const int64_t centre = old < genome.first_gate ? limit : old;
            wire = uint32_t(std::clamp<int64_t>(centre + below(2 * NEARBY) - NEARBY, 0, limit - 1));
        }
        while (wire >= genome.first_gate && (wire == old || below(100) < 40)) {
            wire = genome.gates[wire][below(2)];
        }
        return wire;
    }

    // A wire in the cone that the gene had in the seed. Drift soon wipes that cone from the genome itself.
    uint32_t from_seed(uint32_t wire) {
        while (wire >= genome.first_gate && below(100) < 80) {
            wire = strategy.seed.gates[wire][below(2)];
        }
        return wire;
    }

    uint32_t below(uint32_t limit) { return random.below(limit); }
};

}  // namespace bddeval
