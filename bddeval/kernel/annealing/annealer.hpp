// Simulated annealing on a network of cells. A move is kept if it adds less than a random allowance to
//
//     area or power + a price on delay + a price on error.
//
// The two prices rise while their limits are broken, and fall while they are not. So the moves that save most for
// their error are taken first. Errors are only sampled here: search/annealing.py proves what comes out.
#pragma once

#include <optional>

#include "common/clock.hpp"
#include "resubstitution.hpp"

namespace bddeval::annealing {

struct Aim {
    double delay_exponent;  // the objective is area or power, times the delay to this power
    bool is_error;          // or else the error, which the priced gauges give
    double most_area;
    double most_delay;
    std::vector<Block> activity;        // by input, if power counts in place of area
    std::vector<double> most_levels{};  // by gauge
    std::vector<double> walls{};        // by gauge: no move raises its level past this
};

// Both are shares of the whole cost: for all of the error budget, and for all of the delay.
struct Prices {
    double error;  // 0 at first
    double delay;
};

struct Leg {
    double seconds;
    double first_temperature;  // in pins
    double last_temperature;
    double inexact_share;  // of the moves
    double inexact_fee;    // in pins, for the errors that the sample may not show
    double price_change;   // the most by which the prices' logarithms may move
    uint64_t moves;        // it ends after these or the seconds
    uint64_t seed;
};

struct Snapshot {
    Mapped mapped;
    double excess;  // over the limits on area and delay
    double objective;
    double area;
    double delay;
    std::vector<double> levels;
};

class Annealer {
public:
    Prices prices;
    uint64_t moves = 0;
    std::optional<Snapshot> best;  // within the limits on errors

    Annealer(const Catalogue &catalogue, uint32_t inputs, const Mapped &start, const Sample &sample, const Aim &aim,
             Prices prices, const Leg &leg)
        : prices(prices),
          sample(sample),
          aim(aim),
          leg(leg),
          random(leg.seed),
          network(catalogue, inputs, start),
          saved(network),
          meter(sample, network),
          window(network, random),
          resubstitution(network, window, random) {
        if (!aim.activity.empty()) {
            network.activity.resize(network.nodes.size());
            network.activity[1] = Block::filled(true);
            std::copy(aim.activity.begin(), aim.activity.end(), network.activity.begin() + 2);
            network.update();
        }
    }

    void run() {
        const double started = now();
        double done = 0;
        keep_if_best();
        if (!prices.error) {
            prices.error = FIRST_ERROR_PRICE / (aim.is_error ? std::max(meter.priced, LEAST_GOAL) : 1);
        }
        while (done < 1 && moves < leg.moves) {
            temperature = leg.first_temperature + (leg.last_temperature - leg.first_temperature) * done;
            set_prices();
            const double batch = double(
                std::min<uint64_t>(BATCH * std::max<size_t>(1, sample.blocks / BLOCKS_PER_BATCH), leg.moves - moves));
            const uint64_t last = moves + uint64_t(batch);
            for (const uint64_t end = last - uint64_t(batch * leg.inexact_share); moves < end;) {
                move_exactly(end);
            }
            if (moves < last) {
                meter.refresh();
                move_inexactly(last);
            }
            while (moves < last && now() < started + leg.seconds) {
                move_inexactly(last);
            }
            const double before = done;
            done = std::max(double(moves) / double(leg.moves), (now() - started) / leg.seconds);
            adapt_prices(leg.price_change * (std::min(done, 1.0) - before));
        }
    }

    Snapshot snapshot() const {
        return {network.mapped(), excess(), objective(), network.area, network.delay, meter.levels};
    }

private:
    static constexpr uint64_t BATCH = 512;  // moves between changes of the prices and the temperature
    static constexpr size_t BLOCKS_PER_BATCH =
        32;                                   // a larger sample takes longer to refresh, so it gets longer batches
    static constexpr uint32_t PROPOSALS = 6;  // in one window
    static constexpr double NOISE = 4;        // in temperatures, on the choice among ways to build a function
    static constexpr double SOFTNESS = 0.02;  // as a share of the delay
    static constexpr double KNOCK_ON = 6;     // in pins: what tidying may save after a node is gone
    static constexpr double MOST_LOSS = 2;    // in pins, that less error might make up for
    static constexpr size_t MOST_TIDIED = 16;
    static constexpr size_t FIRST_BLOCKS = 8;  // on which a change must look good before it is tidied
    static constexpr double LEAST_PRICE = 0.002;
    static constexpr double GOAL_PRICE_RANGE = 1e12;
    static constexpr double LEAST_GOAL = 1e-3;  // the error that an exact start is priced by
    static constexpr double FIRST_ERROR_PRICE = 0.5;
    static constexpr double FIRST_DELAY_PRICE = 0.05;
    static constexpr double MOST_PRICE = 20;
    static constexpr double LARGEST_STEP = 0.5;  // of a price's logarithm in a batch, which a short run would pass
    static constexpr double LARGEST_FALL = 2;    // the same, while a limit on a cost is broken
    static constexpr double FILL_PER_STEP = 0.02;
    static constexpr double MOST_STEPS = 8;

    const Sample &sample;
    const Aim &aim;
    const Leg &leg;
    Random random;
    Network network;
    Network saved;
    Meter meter;
    Window window;
    Resubstitution resubstitution;
    std::vector<Id> untidy;
    double temperature = 0;
    double error_price = 0;
    bool is_thrifty = false;

    double cost() const { return aim.activity.empty() ? network.area : network.power; }
    double cost_with_delay() const { return cost() + resubstitution.delay_price * network.soft_delay(); }
    double allowance() { return -temperature * resubstitution.unit * std::log(random.fraction()); }
    Id any_node() { return network.order[random.below(uint32_t(network.order.size()))]; }

    double objective() const {
        return aim.is_error ? meter.priced : cost() * std::pow(network.delay, aim.delay_exponent);
    }

    bool has_error_to_spare() const {
        for (size_t g = 0; g < meter.levels.size(); g++) {
            if (meter.levels[g] > aim.most_levels[g]) {
                return false;
            }
        }
        return true;
    }

    double excess() const {
        auto over = [](double value, double most) { return value > most ? 1 - most / value : 0; };
        return over(network.area, aim.most_area) + over(network.delay, aim.most_delay);
    }

    void keep_if_best() {
        if (has_error_to_spare() &&
            (!best || std::pair(excess(), objective()) < std::pair(best->excess, best->objective))) {
            best = snapshot();
        }
    }

    void set_prices() {
        const double pin_area = network.catalogue->pin_area;
        const double whole = std::max(cost(), aim.activity.empty() ? pin_area : 1e-9);
        resubstitution.unit = whole * pin_area / std::max(network.area, pin_area);
        error_price = prices.error * whole;
        resubstitution.delay_price = network.delay ? prices.delay * whole / network.delay : 0;
        if (resubstitution.delay_price) {
            network.set_softness(SOFTNESS * network.delay);
        }
    }

    void adapt_prices(double step) {
        const double factor = std::exp(std::min(step, LARGEST_STEP));
        const bool is_large = network.area > aim.most_area;
        const bool is_slow = network.delay > aim.most_delay;
        if (aim.is_error) {
            // The further the circuit is from its limit on a cost, the faster the price follows.
            const double fill = std::max(network.area / aim.most_area, network.delay / aim.most_delay);
            const double push = std::clamp((1 - fill) / FILL_PER_STEP, -MOST_STEPS, MOST_STEPS);
            prices.error = std::clamp(prices.error * std::exp(std::clamp(push * step, -LARGEST_FALL, LARGEST_STEP)),
                                      1 / GOAL_PRICE_RANGE, GOAL_PRICE_RANGE);
        } else {
            const double next = has_error_to_spare() ? prices.error / factor : prices.error * factor;
            prices.error = std::clamp(next, LEAST_PRICE, MOST_PRICE);
        }
        // Within the limits, the price of delay returns to what the objective gives it.
        const double wanted = is_slow ? MOST_PRICE : is_large ? 0 : aim.delay_exponent;
        const double raised = std::max(prices.delay * factor, FIRST_DELAY_PRICE);
        prices.delay = std::clamp(wanted, prices.delay / factor, raised);
    }

    void move_exactly(uint64_t last) {
        window.open_exact(any_node(), random.below(2));
        for (uint32_t tries = 0; tries < PROPOSALS && moves < last; tries++) {
            moves++;
            const Proposal proposal = resubstitution.propose(NOISE * temperature * resubstitution.unit);
            if (proposal.cost < HUGE_VAL && proposal.cost <= allowance()) {
                network.apply(proposal.change);
                return keep_if_best();
            }
        }
    }

    void move_inexactly(uint64_t last) {
        const Id node = any_node();
        const size_t block = random.below(uint32_t(sample.blocks));
        const Sensitivity effect = meter.invert(node, block);
        window.open_sampled(node, meter, block);
        for (uint32_t tries = 0; tries < PROPOSALS && moves < last; tries++) {
            moves++;
            // Either make up for other errors, or stay like the node and count on such luck.
            const bool compensates = random.below(2);
            window.wanted = compensates ? window.present ^ effect.better : window.present;
            window.care = compensates ? effect.worse | effect.better : effect.worse;
            window.lane_price =
                std::min(error_price * effect.per_lane, 1e30) / (1 << random.below(compensates ? 2 : 5));
            const Proposal proposal = resubstitution.propose(NOISE * temperature * resubstitution.unit);
            if (proposal.cost < HUGE_VAL && !try_on_sample(proposal)) {
                return;
            }
        }
    }

    // The error that a saving is worth. If the error is the objective, that is none once the costs are low enough.
    double error_for(double saving) const {
        return is_thrifty ? std::min(saving / error_price, 0.0) : saving / error_price;
    }

    // Keeps the change if it pays. Returns whether the window is still as it was.
    bool try_on_sample(const Proposal &proposal) {
        const Change &change = proposal.change;
        is_thrifty = aim.is_error && !excess();
        const double allowed = allowance() - leg.inexact_fee * resubstitution.unit;
        const bool needs_tidying = !change.step_count && !network.is_port(change.target);
        const double hope = allowed - proposal.cost + (needs_tidying ? KNOCK_ON * resubstitution.unit : 0);
        if (hope < -MOST_LOSS * resubstitution.unit && has_error_to_spare()) {
            return true;
        }
        meter.try_change(change);
        if (!meter.stays_within(error_for(hope), aim.walls, needs_tidying ? FIRST_BLOCKS : sample.blocks)) {
            return true;
        }
        if (needs_tidying) {
            saved = network;
            const double before = cost_with_delay();
            apply_and_tidy(change);
            if (!meter.stays_within(error_for(allowed + before - cost_with_delay()), aim.walls, sample.blocks)) {
                network = saved;
                return false;
            }
        } else {
            network.apply(change);
        }
        meter.refresh();
        keep_if_best();
        return false;
    }

    // A node that becomes a constant or another signal often makes its readers simpler, and theirs in turn.
    void apply_and_tidy(const Change &change) {
        untidy.clear();
        note_readers(change.target);
        network.apply(change);
        for (size_t i = 0; i < untidy.size() && i < MOST_TIDIED; i++) {
            if (!network.nodes[untidy[i]].readers) {
                continue;
            }
            window.open_exact(untidy[i], false);
            Proposal best;
            for (uint32_t tries = 0; tries < 3; tries++) {
                const Proposal next = resubstitution.propose(0, true);
                best = next.cost < best.cost ? next : best;
            }
            if (best.cost < 0) {
                note_readers(untidy[i]);
                network.apply(best.change);
            }
        }
    }

    void note_readers(Id id) {
        const Node &node = network.nodes[id];
        for (uint32_t i = 0; i < node.fanout_count; i++) {
            untidy.push_back(network.fanout(node, i));
        }
    }
};

}  // namespace bddeval::annealing
