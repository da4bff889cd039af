// Proposes another way to compute a window's target: a constant, another signal, or a few cells on up to four.
#pragma once

#include "window.hpp"

namespace bddeval::annealing {

struct Proposal {
    Change change;
    double cost = HUGE_VAL;   // what it adds, with no regard to errors
    double score = HUGE_VAL;  // the same, with the lanes that it gets wrong and some noise
};

class Resubstitution {
public:
    double unit = 1;         // a pin's worth of cost
    double delay_price = 0;  // of the soft delay

    Resubstitution(Network &network, const Window &window, Random &random)
        : network(network), catalogue(*network.catalogue), window(window), random(random) {}

    // Its cost is HUGE_VAL if nothing was found. With `keeps_support`, it only reads what the target's cells read.
    Proposal propose(double noise, bool keeps_support = false) {
        Proposal best;
        if (!network.has_room() || !choose_support(keeps_support)) {
            return best;
        }
        const double freed = release_target();
        find_functions();
        for (uint32_t tries = 0; tries < TRIES && !matches.empty(); tries++) {
            const Match &match = matches[tries ? random.below(uint32_t(matches.size())) : 0];
            const std::vector<Recipe> &recipes = catalogue.recipes[match.table];
            const uint32_t choices = uint32_t(tries ? recipes.size() : std::min<size_t>(recipes.size(), 2));
            Proposal next;
            if (build(recipes[random.below(choices)], next.change)) {
                next.cost = price(next.change) - freed;
                next.score = next.cost + match.penalty + noise * random.fraction();
                best = next.score < best.score ? next : best;
            }
            if (matches.size() == 1 && tries + 1 >= recipes.size()) {
                break;
            }
        }
        restore(released);
        return best;
    }

private:
    static constexpr uint32_t TRIES = 4;
    static constexpr uint32_t MOST_MATCHES = 5;
    static constexpr uint32_t MOST_LISTED_FREE_ROWS = 5;
    static constexpr size_t SCANNED = 32;     // tables at a time, by vector instructions
    static constexpr double MOST_GROWTH = 6;  // in pins: of a recipe over what it frees, since parts of it may exist

    // The lanes that matter, on which the support has one value.
    struct Row {
        Block ones;
        Block zeros;
        int one_count;
        int zero_count;
    };
    struct Match {
        Table table;
        double penalty;
        double score;
    };
    struct Edge {
        Id source;
        int added;
        double load;
    };

    Network &network;
    const Catalogue &catalogue;
    const Window &window;
    Random &random;
    std::vector<uint32_t> support;  // indices of divisors
    std::vector<uint32_t> near;
    std::array<Row, 1 << MOST_PINS> rows;
    std::vector<Match> matches;
    std::vector<Edge> released;
    std::vector<Edge> claimed;
    std::vector<Id> stack;
    double freed_area = 0;

    // Starts from a random cut just below the target, drops some of it, and adds the divisors that tell the most.
    bool choose_support(bool keeps_support) {
        find_cut();
        const uint32_t size = uint32_t(near.size());
        const bool keeps_all = size <= MOST_PINS && (keeps_support || random.below(3) == 0);
        const uint32_t most = std::min(size ? size - 1 : 0, MOST_PINS - 1);
        const uint32_t kept = keeps_all ? size : std::max(random.below(most + 1), random.below(most + 1));
        const uint32_t banned = kept < size ? near[kept] : Window::ABSENT;
        support.clear();
        rows[0] = row_of(window.care & window.wanted, window.care & ~window.wanted);
        std::for_each_n(near.begin(), kept, [&](uint32_t divisor) { split_on(divisor); });
        const bool is_exact = window.lane_price == HUGE_VAL;
        for (int conflicts; (conflicts = conflict_count());) {
            const bool may_stop = !is_exact && (conflicts * window.lane_price < unit || random.below(3) == 0);
            if (support.size() == MOST_PINS || may_stop) {
                return !is_exact;
            }
            const bool must_settle = is_exact && support.size() + 1 == MOST_PINS;
            const uint32_t divisor = most_telling(banned, must_settle ? 1 : conflicts);
            if (divisor == Window::ABSENT) {
                return !is_exact;
            }
            split_on(divisor);
        }
        return true;
    }

    void find_cut() {
        near.clear();
        auto add_fanins = [&](const Node &node) {
            for (uint32_t pin = 0; pin < node.pins; pin++) {
                const uint32_t index = window.index_of(node.fanins[pin]);
                if (index != Window::ABSENT && std::find(near.begin(), near.end(), index) == near.end()) {
                    near.push_back(index);
                }
            }
        };
        add_fanins(network.nodes[window.target]);
        for (uint32_t steps = random.below(4); steps > 0 && !near.empty(); steps--) {
            const auto opened = near.begin() + random.below(uint32_t(near.size()));
            const Node &node = network.nodes[window.divisors[*opened]];
            auto is_known = [&](Id id) { return id < 2 || window.index_of(id) != Window::ABSENT; };
            if (node.pins && std::all_of(&node.fanins[0], &node.fanins[0] + node.pins, is_known)) {
                near.erase(opened);
                add_fanins(node);
            }
        }
        for (size_t i = near.size(); i > 1; i--) {
            std::swap(near[i - 1], near[random.below(uint32_t(i))]);
        }
    }

    static Row row_of(const Block &ones, const Block &zeros) { return {ones, zeros, ones.ones(), zeros.ones()}; }

    void split_on(uint32_t divisor) {
        const size_t count = size_t(1) << support.size();
        const Block &value = window.values[divisor];
        for (size_t r = 0; r < count; r++) {
            Row &low = rows[r];
            const Row &high = rows[count + r] = row_of(low.ones & value, low.zeros & value);
            low = {low.ones & ~value, low.zeros & ~value, low.one_count - high.one_count,
                   low.zero_count - high.zero_count};
        }
        support.push_back(divisor);
    }

    // The lanes that even the best function of the support gets wrong.
    int conflict_count() const {
        int count = 0;
        for (size_t r = 0; r < size_t(1) << support.size(); r++) {
            count += std::min(rows[r].one_count, rows[r].zero_count);
        }
        return count;
    }

    // The divisor that leaves the fewest conflicts, if those are fewer than `least`.
    uint32_t most_telling(uint32_t banned, int least) {
        std::array<const Row *, 1 << MOST_PINS> mixed;
        size_t mixed_count = 0;
        for (size_t r = 0; r < size_t(1) << support.size(); r++) {
            mixed[mixed_count] = &rows[r];
            mixed_count += rows[r].one_count && rows[r].zero_count;
        }
        const uint32_t count = uint32_t(window.divisors.size());
        uint32_t best = Window::ABSENT;
        uint32_t divisor = random.below(count);
        for (uint32_t tried = 0; tried < count && least; tried++, divisor = divisor + 1 == count ? 0 : divisor + 1) {
            int conflicts = divisor == banned ? least : 0;
            for (size_t r = 0; r < mixed_count && conflicts < least; r++) {
                const int ones = (mixed[r]->ones & window.values[divisor]).ones();
                const int zeros = (mixed[r]->zeros & window.values[divisor]).ones();
                conflicts += std::min(ones, zeros) + std::min(mixed[r]->one_count - ones, mixed[r]->zero_count - zeros);
            }
            if (conflicts < least) {
                least = conflicts;
                best = divisor;
            }
        }
        return best;
    }

    // Fills `matches` with the functions of the support that cost least, with their wrong lanes.
    void find_functions() {
        const uint32_t count = 1u << support.size();
        const double per_area = unit / catalogue.pin_area;
        double most = freed_area * per_area + MOST_GROWTH * unit;
        std::array<double, 1 << MOST_PINS> penalties;
        uint32_t wanted = 0;
        uint32_t fixed = 0;  // the rows that are too dear to get wrong
        for (uint32_t r = 0; r < count; r++) {
            const int margin = rows[r].one_count - rows[r].zero_count;
            penalties[r] = margin ? std::abs(margin) * window.lane_price : 0;
            wanted |= uint32_t(margin > 0) << r;
            fixed |= uint32_t(penalties[r] > most) << r;
        }
        const uint32_t all = (1u << count) - 1;
        matches.clear();
        auto consider = [&](Table table) {
            const double cost = catalogue.least_areas[table] * per_area;
            double penalty = 0;
            for (uint32_t wrong = (table ^ wanted) & all; wrong && cost + penalty <= most; wrong &= wrong - 1) {
                penalty += penalties[__builtin_ctz(wrong)];
            }
            if (const double score = cost + penalty; score <= most) {
                auto is_worse = [&](const Match &other) { return other.score > score; };
                matches.insert(std::find_if(matches.begin(), matches.end(), is_worse), {table, penalty, score});
                matches.resize(std::min<size_t>(matches.size(), MOST_MATCHES));
                most = matches.size() == MOST_MATCHES ? matches.back().score - unit / 64 : most;
            }
        };
        const uint32_t open = all & ~fixed;
        if (uint32_t(__builtin_popcount(open)) <= MOST_LISTED_FREE_ROWS) {
            const uint32_t repeat = 0xFFFF / all;  // over the leaves that are not there
            for (uint32_t flips = open;; flips = (flips - 1) & open) {
                consider(Table((wanted ^ flips) * repeat));
                if (!flips) {
                    return;
                }
            }
        }
        const std::vector<Table> &tables = catalogue.functions[support.size()];
        for (size_t first = 0; first < tables.size(); first += SCANNED) {
            if (catalogue.least_areas[tables[first]] * per_area > most) {
                return;
            }
            const size_t end = std::min(first + SCANNED, tables.size());
            Table least_wrong = 1;
            for (size_t i = first; i < end; i++) {
                least_wrong = std::min(least_wrong, Table((tables[i] ^ wanted) & fixed));
            }
            for (size_t i = first; i < end && !least_wrong; i++) {
                if (!((tables[i] ^ wanted) & fixed)) {
                    consider(tables[i]);
                }
            }
        }
    }

    // Uses a divisor for each step that has its value. False if that gives the target as it is.
    bool build(const Recipe &recipe, Change &change) {
        std::array<Id, Recipe::FIRST_STEP + Recipe::MOST_STEPS> ids{0, 1};
        std::array<Block, Recipe::FIRST_STEP + Recipe::MOST_STEPS> values;
        for (size_t leaf = 0; leaf < support.size(); leaf++) {
            ids[Recipe::FIRST_LEAF + leaf] = window.divisors[support[leaf]];
            values[Recipe::FIRST_LEAF + leaf] = window.values[support[leaf]];
        }
        for (uint32_t i = 0; i < recipe.step_count; i++) {
            const Recipe::Step &step = recipe.steps[i];
            const Cell &cell = catalogue.cells[step.cell];
            const Block &value = values[Recipe::FIRST_STEP + i] =
                cell.evaluate<Block>([&](uint32_t pin) { return values[step.operands[pin]]; });
            const bool is_root = i + 1 == recipe.step_count;
            const auto same = std::find(window.values.begin(), window.values.end(), value);
            if (same != window.values.end() && !(is_root && change.step_count)) {
                ids[Recipe::FIRST_STEP + i] = window.divisors[same - window.values.begin()];
                continue;
            }
            Node &node = change.steps[change.step_count] = {step.cell, uint8_t(cell.pins)};
            for (uint32_t pin = 0; pin < cell.pins; pin++) {
                node.fanins[pin] = ids[step.operands[pin]];
            }
            ids[Recipe::FIRST_STEP + i] = network.first_step + change.step_count++;
        }
        change.target = window.target;
        change.root = ids[recipe.root];
        const Node &old = network.nodes[window.target];
        if (change.step_count != 1) {
            return !(network.is_port(window.target) && change.root == old.fanins[0]);
        }
        const Node &node = change.steps[0];
        return node.cell != old.cell || !(values[recipe.root] == window.present) ||
               !std::is_permutation(&node.fanins[0], &node.fanins[0] + node.pins, &old.fanins[0]);
    }

    bool counts_power() const { return !network.activity.empty(); }

    // With the power of its pins, whose rates `rate_of` gives.
    template <class Rate>
    double own_cost(const Node &node, Rate rate_of) const {
        const Cell &cell = network.cell_of(node);
        if (!counts_power()) {
            return cell.area;
        }
        double power = cell.leakage + cell.energy * node.toggle_rate;
        for (uint32_t pin = 0; pin < node.pins; pin++) {
            power += cell.loads[pin] * rate_of(node.fanins[pin]);
        }
        return power;
    }

    // Adds a reader to each fanin of a node or takes one away, and goes on where that revives or frees a cell.
    // Returns the cost of those cells.
    double count_readers(const Node &from, int added, std::vector<Edge> &log) {
        double cost = 0;
        stack.clear();
        for (const Node *node = &from;; stack.pop_back()) {
            for (uint32_t pin = 0; pin < node->pins; pin++) {
                if (const Id id = node->fanins[pin]; id < network.first_step) {
                    log.push_back({id, added, network.cell_of(*node).loads[pin]});
                    if ((network.nodes[id].readers += added) == uint32_t(added > 0) && id >= network.first_cell) {
                        stack.push_back(id);
                    }
                }
            }
            if (stack.empty()) {
                return cost;
            }
            node = &network.nodes[stack.back()];
            cost += own_cost(*node, [&](Id id) { return network.nodes[id].toggle_rate; });
            freed_area += added < 0 ? network.cell_of(*node).area : 0;
        }
    }

    void restore(std::vector<Edge> &log) {
        for (const Edge &edge : log) {
            network.nodes[edge.source].readers -= edge.added;
        }
        log.clear();
    }

    // What a load on a node costs in delay, by the share of the paths through it.
    double load_price(const Node &node) const {
        return delay_price * network.cell_of(node).delay_per_load * node.paths_in * node.paths_out / network.paths;
    }

    double price_of_loads(const std::vector<Edge> &log) const {
        double cost = 0;
        for (size_t i = 0; delay_price && i < log.size(); i++) {
            const Node &source = network.nodes[log[i].source];
            cost += source.readers ? log[i].load * load_price(source) : 0;
        }
        return cost;
    }

    // Returns the cost of the target, and of all that only it needs.
    double release_target() {
        const Node &target = network.nodes[window.target];
        freed_area = network.cell_of(target).area;
        double cost = own_cost(target, [&](Id id) { return network.nodes[id].toggle_rate; });
        cost += count_readers(target, -1, released);
        return cost + price_of_loads(released);
    }

    double price(Change &change) {
        const Node &target = network.nodes[window.target];
        auto node_of = [&](Id id) -> Node & {
            return id < network.first_step ? network.nodes[id] : change.steps[id - network.first_step];
        };
        if (counts_power()) {
            find_toggle_rates(change);
        }
        double cost = count_readers({Catalogue::WIRE, 1, true, {change.root}}, 1, claimed);
        for (uint32_t i = 0; i < change.step_count; i++) {
            cost += own_cost(change.steps[i], [&](Id id) { return node_of(id).toggle_rate; });
            cost += count_readers(change.steps[i], 1, claimed);
        }
        cost += counts_power() ? target.load * (node_of(change.root).toggle_rate - target.toggle_rate) : 0;
        for (const Edge &edge : claimed) {
            network.nodes[edge.source].readers--;
        }
        cost += price_of_loads(claimed);
        claimed.clear();
        if (!delay_price) {
            return cost;
        }
        for (uint32_t i = change.step_count; i-- > 0;) {
            Node &step = change.steps[i];
            step.load += i + 1 == change.step_count ? target.load : 0;
            step.drive = network.path_weight(network.cell_of(step).delay_per_load * step.load);
            for (uint32_t pin = 0; pin < step.pins; pin++) {
                if (step.fanins[pin] >= network.first_step) {
                    node_of(step.fanins[pin]).load += float(network.cell_of(step).loads[pin]);
                }
            }
        }
        for (uint32_t i = 0; i < change.step_count; i++) {
            change.steps[i].paths_in = network.paths_into(change.steps[i], [&](Id id) { return node_of(id).paths_in; });
        }
        const Node &root = node_of(change.root);
        double paths_in = root.paths_in;
        if (!change.step_count) {
            cost += target.load * load_price(root);
            paths_in *= network.path_weight(network.cell_of(root).delay_per_load * target.load);
        }
        const double growth = (paths_in - target.paths_in) * target.paths_out / network.paths;
        return cost + delay_price * network.softness * std::log1p(std::max(growth, -0.999));
    }

    void find_toggle_rates(Change &change) const {
        std::array<Block, Recipe::MOST_STEPS> values;
        for (uint32_t i = 0; i < change.step_count; i++) {
            Node &step = change.steps[i];
            values[i] = network.cell_of(step).evaluate<Block>([&](uint32_t pin) {
                const Id id = step.fanins[pin];
                return id < network.first_step ? network.activity[id] : values[id - network.first_step];
            });
            step.toggle_rate = float(values[i].toggle_rate());
        }
    }
};

}  // namespace bddeval::annealing
