// A circuit of library cells that can be changed in place, with its area, power and timing.
#pragma once

#include <stdexcept>

#include "catalogue.hpp"

namespace bddeval::annealing {

using Id = uint32_t;  // of a node: the two constants, the inputs, a wire for each output, and then the cells

// As Python has it. Nets 0 and 1 are the constants, the inputs follow, and then the instances in order.
struct Mapped {
    std::vector<std::pair<uint32_t, std::vector<uint32_t>>> instances;  // a cell and its nets
    std::vector<uint32_t> outputs;
};

struct Node {
    uint16_t cell = Catalogue::WIRE;
    uint8_t pins = 0;
    bool is_stale = true;  // its values on the sample are not yet known
    std::array<Id, MOST_PINS> fanins{};
    uint32_t readers = 0;
    uint32_t level = 0;
    uint32_t rank = 0;  // in `order`
    uint32_t first_fanout = 0;
    uint32_t fanout_count = 0;
    float load = 0;
    float arrival = 0;
    float toggle_rate = 0;
    double drive = 1;      // the path weight of its load
    double paths_in = 0;   // the weight of all paths from the inputs to here
    double paths_out = 0;  // and from here to the outputs
};

// What to put in a node's place. Step i is the node `first_step + i` until it is applied.
struct Change {
    Id target;
    Id root;
    uint32_t step_count = 0;
    std::array<Node, Recipe::MOST_STEPS> steps;
};

// The longest path alone would hide every gain on one of several equally long ones. So each path weighs
// exp(delay / softness), and the soft delay is softness times the logarithm of the sum. A change to one node then has
// an effect that its own `paths_in` and `paths_out` tell.
class Network {
public:
    const Catalogue *catalogue;
    Id first_port;
    Id first_cell;
    Id first_step;  // past the last node
    std::vector<Node> nodes;
    std::vector<Id> order;  // the cells and ports in use, each after its fanins
    double softness = 0;    // 0 if delay does not matter
    double area = 0;
    double power = 0;
    double delay = 0;
    double paths = 1;
    std::vector<Block> activity;  // by node, on inputs that follow each other; empty if power does not matter

    Network(const Catalogue &cells, uint32_t inputs, const Mapped &mapped)
        : catalogue(&cells),
          first_port(inputs + 2),
          first_cell(first_port + Id(mapped.outputs.size())),
          first_step(first_cell + Id(mapped.instances.size() * 3 / 2) + SPARE_NODES),
          nodes(first_step) {
        Id next = first_cell;
        auto node_of = [&](uint32_t net) {
            const size_t id = net < first_port ? net : size_t(net) + first_cell - first_port;
            return id < next ? Id(id) : throw std::invalid_argument("a net is read before it is driven");
        };
        for (const auto &[cell, nets] : mapped.instances) {
            if (cell >= cells.cells.size() || nets.size() != cells.cells[cell].pins) {
                throw std::invalid_argument("an instance does not fit its cell");
            }
            nodes[next] = {uint16_t(cell), uint8_t(nets.size())};
            std::transform(nets.begin(), nets.end(), nodes[next].fanins.begin(), node_of);
            next++;
        }
        for (size_t i = 0; i < mapped.outputs.size(); i++) {
            nodes[first_port + i] = {Catalogue::WIRE, 1, true, {node_of(mapped.outputs[i])}};
        }
        update();
    }

    Mapped mapped() const {
        Mapped result;
        std::vector<uint32_t> nets(nodes.size());
        for (Id id = 0; id < first_port; id++) {
            nets[id] = id;
        }
        for (Id id : order) {
            if (!is_port(id)) {
                nets[id] = first_port + uint32_t(result.instances.size());
                auto &[cell, pins] = result.instances.emplace_back(nodes[id].cell, nodes[id].pins);
                std::transform(&nodes[id].fanins[0], &nodes[id].fanins[0] + pins.size(), pins.begin(),
                               [&](Id fanin) { return nets[fanin]; });
            }
        }
        for (Id port = first_port; port < first_cell; port++) {
            result.outputs.push_back(nets[nodes[port].fanins[0]]);
        }
        return result;
    }

    bool is_port(Id id) const { return first_port <= id && id < first_cell; }
    bool has_room() const { return free.size() >= Recipe::MOST_STEPS; }
    const Cell &cell_of(const Node &node) const { return catalogue->cells[node.cell]; }
    Id fanout(const Node &node, uint32_t index) const { return fanouts[node.first_fanout + index]; }
    double soft_delay() const { return softness ? softness * std::log(paths) : 0; }

    // Near exp(delay / softness), and several times as fast.
    double path_weight(double delay) const {
        double weight = 1 + delay / (64 * softness);
        for (int squarings = 0; squarings < 6; squarings++) {
            weight *= weight;
        }
        return weight;
    }

    void set_softness(double value) {
        softness = value;
        pin_weights.clear();
        for (const Cell &cell : catalogue->cells) {
            auto &weights = pin_weights.emplace_back();
            std::transform(cell.delays.begin(), cell.delays.end(), weights.begin(),
                           [&](double delay) { return path_weight(delay); });
        }
        update();
    }

    // `paths_in(fanin)` gives those of its fanins.
    template <class Paths>
    double paths_into(const Node &node, Paths paths_in) const {
        double sum = 0;
        for (uint32_t pin = 0; pin < node.pins; pin++) {
            sum += paths_in(node.fanins[pin]) * pin_weights[node.cell][pin];
        }
        return sum * node.drive;
    }

    // Returns the node that now stands for the target.
    Id apply(const Change &change) {
        std::array<Id, Recipe::MOST_STEPS> placed;
        auto real = [&](Id id) { return id < first_step ? id : placed[id - first_step]; };
        for (uint32_t i = 0; i < change.step_count; i++) {
            placed[i] = free.back();
            free.pop_back();
            Node &node = nodes[placed[i]] = change.steps[i];
            std::transform(node.fanins.begin(), node.fanins.end(), node.fanins.begin(), real);
        }
        const Id root = real(change.root);
        const Node &target = nodes[change.target];
        if (is_port(change.target)) {
            rewire(nodes[change.target], target.fanins[0], root);
        }
        for (uint32_t i = 0; i < target.fanout_count; i++) {
            rewire(nodes[fanout(target, i)], change.target, root);
        }
        update();
        return root;
    }

    // Works out all that follows from the cells and their fanins.
    void update() {
        sort_nodes();
        list_fanouts();
        time_paths();
        if (!activity.empty()) {
            find_power();
        }
    }

private:
    static constexpr Id SPARE_NODES = 64;

    std::vector<Id> fanouts;
    std::vector<Id> free;
    std::vector<Id> stack;
    std::vector<std::array<double, MOST_PINS>> pin_weights;  // by cell

    static void rewire(Node &reader, Id from, Id to) {
        std::replace(&reader.fanins[0], &reader.fanins[0] + reader.pins, from, to);
        reader.is_stale = true;
    }

    // Counts each node's readers from the outputs down, and then takes a node once all of its readers are taken.
    void sort_nodes() {
        for (Node &node : nodes) {
            node.readers = node.fanout_count = 0;
            node.load = 0;
            node.paths_out = 0;
        }
        order.clear();
        for (Id port = first_port; port < first_cell; port++) {
            order.push_back(port);
        }
        stack = order;
        for (size_t i = 0; i < stack.size(); i++) {
            const Node &node = nodes[stack[i]];
            for (uint32_t pin = 0; pin < node.pins; pin++) {
                if (!nodes[node.fanins[pin]].readers++ && node.fanins[pin] >= first_cell) {
                    stack.push_back(node.fanins[pin]);
                }
            }
        }
        area = 0;
        for (size_t i = 0; i < order.size(); i++) {
            const Node &node = nodes[order[i]];
            area += cell_of(node).area;
            for (uint32_t pin = 0; pin < node.pins; pin++) {
                Node &fanin = nodes[node.fanins[pin]];
                fanin.load += float(cell_of(node).loads[pin]);
                if (++fanin.fanout_count == fanin.readers && node.fanins[pin] >= first_cell) {
                    order.push_back(node.fanins[pin]);
                }
            }
        }
        INVARIANT(order.size() == stack.size());  // no change makes a loop
        std::reverse(order.begin(), order.end());
    }

    void list_fanouts() {
        uint32_t total = 0;
        free.clear();
        for (Id id = first_step; id-- > 0;) {
            nodes[id].first_fanout = total += nodes[id].readers;
            if (!nodes[id].readers && id >= first_cell) {
                free.push_back(id);
            }
        }
        fanouts.resize(total);
        uint32_t rank = 0;
        for (Id id : order) {
            Node &node = nodes[id];
            node.rank = ++rank;
            node.level = 0;
            for (uint32_t pin = 0; pin < node.pins; pin++) {
                Node &fanin = nodes[node.fanins[pin]];
                fanouts[--fanin.first_fanout] = id;
                node.level = std::max(node.level, fanin.level + 1);
            }
        }
    }

    void time_paths() {
        delay = 0;
        for (Id id : order) {
            Node &node = nodes[id];
            const Cell &cell = cell_of(node);
            double latest = 0;
            for (uint32_t pin = 0; pin < node.pins; pin++) {
                latest = std::max(latest, nodes[node.fanins[pin]].arrival + cell.delays[pin]);
            }
            node.arrival = float(latest + cell.delay_per_load * node.load);
            delay = std::max<double>(delay, node.arrival);
        }
        if (softness) {
            weigh_paths();
        }
    }

    void weigh_paths() {
        for (Id input = 2; input < first_port; input++) {
            nodes[input].paths_in = 1;
        }
        for (Id id : order) {
            Node &node = nodes[id];
            node.drive = path_weight(cell_of(node).delay_per_load * node.load);
            node.paths_in = paths_into(node, [&](Id fanin) { return nodes[fanin].paths_in; });
        }
        paths = 1;
        for (Id port = first_port; port < first_cell; port++) {
            paths += nodes[port].paths_in;
            nodes[port].paths_out = 1;
        }
        for (auto id = order.rbegin(); id != order.rend(); id++) {
            const Node &node = nodes[*id];
            for (uint32_t pin = 0; pin < node.pins; pin++) {
                nodes[node.fanins[pin]].paths_out += node.paths_out * node.drive * pin_weights[node.cell][pin];
            }
        }
    }

    void find_power() {
        power = 0;
        for (Id input = 2; input < first_port; input++) {
            nodes[input].toggle_rate = float(activity[input].toggle_rate());
        }
        for (Id id : order) {
            Node &node = nodes[id];
            activity[id] = cell_of(node).evaluate<Block>([&](uint32_t pin) { return activity[node.fanins[pin]]; });
            node.toggle_rate = float(activity[id].toggle_rate());
            power += cell_of(node).leakage + cell_of(node).energy * node.toggle_rate;
            for (uint32_t pin = 0; pin < node.pins; pin++) {
                power += cell_of(node).loads[pin] * nodes[node.fanins[pin]].toggle_rate;
            }
        }
    }
};

}  // namespace bddeval::annealing
