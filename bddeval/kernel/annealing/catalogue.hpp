// A library's cells, and the cheapest ways to build functions of up to four signals from a few of them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "block.hpp"
#include "common/netlist.hpp"

namespace bddeval::annealing {

constexpr uint32_t MOST_PINS = 4;
using Table = uint16_t;  // a truth table of four leaves; the first leaf is a row's lowest bit
constexpr Table LEAF_TABLES[MOST_PINS] = {0xAAAA, 0xCCCC, 0xF0F0, 0xFF00};

struct Cell {
    static constexpr uint32_t MOST_SIGNALS = 32;

    uint32_t pins;
    std::vector<std::array<Literal, 2>> gates;  // its logic, as Circuit.code has it
    Literal output;
    double area;
    std::array<double, MOST_PINS> loads;
    std::array<double, MOST_PINS> delays;  // with no load
    double delay_per_load;
    double energy;  // of a toggle of its output
    double leakage;

    // `input(pin)` gives a Block, or a truth table in a uint64_t.
    template <class Value, class Input>
    Value evaluate(Input input) const {
        Value signals[MOST_SIGNALS];
        uint32_t count = 1;
        for (uint32_t pin = 0; pin < pins; pin++) {
            signals[count++] = input(pin);
        }
        for (const auto &[left, right] : gates) {
            const Value a = signals[left / 2] ^ inversion(left);
            const Value b = signals[right / 2] ^ inversion(right);
            signals[count++] = left > right ? a ^ b : a & b;
        }
        return signals[output / 2] ^ inversion(output);
    }
};

// A small tree of cells. Its signals are the two constants, the four leaves, and then its steps.
struct Recipe {
    static constexpr uint32_t FIRST_LEAF = 2;
    static constexpr uint32_t FIRST_STEP = FIRST_LEAF + MOST_PINS;
    static constexpr uint32_t MOST_STEPS = 5;
    struct Step {
        uint16_t cell;
        std::array<uint8_t, MOST_PINS> operands;
    };

    Table table;
    uint8_t root;
    uint8_t leaves = 0;  // it reads none from this one on
    uint8_t step_count = 0;
    float area = 0;
    uint64_t shape = 0;  // the same for trees that differ only in the order of equivalent pins
    std::array<Step, MOST_STEPS> steps{};
};

class Catalogue {
public:
    static constexpr uint16_t WIRE = 0;  // the first cell passes its input on, and costs nothing

    std::vector<Cell> cells;
    double pin_area = HUGE_VAL;  // half of the smallest cell with two pins; the unit of all tuning values
    std::vector<std::vector<Recipe>> recipes{1 << 16};        // by table, the cheapest first
    std::vector<float> least_areas;                           // by table; infinite if it has no recipe
    std::array<std::vector<Table>, MOST_PINS + 1> functions;  // of at most so many leaves, the cheapest first

    explicit Catalogue(std::vector<Cell> given) : cells(std::move(given)) {
        for (const Cell &cell : cells) {
            pin_area = cell.pins == 2 ? std::min(pin_area, cell.area / 2) : pin_area;
        }
        keep({0, 0});
        keep({0xFFFF, 1});
        for (uint8_t leaf = 0; leaf < MOST_PINS; leaf++) {
            keep({LEAF_TABLES[leaf], uint8_t(Recipe::FIRST_LEAF + leaf), uint8_t(leaf + 1)});
        }
        combine(operands(), {0, 0, 0, 0, 0});
        combine(operands(), {0, 0, 6, 4, 2});
        invert_all();
        list_functions();
    }

private:
    static constexpr size_t MOST_ALTERNATIVES = 6;
    static constexpr double DEARER_BY = 2;  // in pin areas: the most by which an alternative may cost more

    struct Operand {
        Recipe recipe;
        uint32_t pins;  // of its one cell; 0 for a leaf
    };
    using Chosen = std::array<const Recipe *, MOST_PINS>;

    // The leaves, and single cells of up to three pins, with the fewest pins first.
    std::vector<Operand> operands() const {
        std::vector<Operand> found;
        for (const auto &known : recipes) {
            if (!known.empty() && known[0].leaves) {
                const uint32_t pins = known[0].step_count ? cells[known[0].steps[0].cell].pins : 0;
                if (pins < MOST_PINS) {
                    found.push_back({known[0], pins});
                }
            }
        }
        std::stable_sort(found.begin(), found.end(), [](auto &a, auto &b) { return a.pins < b.pins; });
        return found;
    }

    // Puts every cell on top of operands. For a cell of n pins, those have at most `most_pins[n]` pins in all.
    void combine(const std::vector<Operand> &pool, std::array<uint32_t, MOST_PINS + 1> most_pins) {
        for (uint16_t cell = WIRE + 1; cell < cells.size(); cell++) {
            choose_operands(pool, cell, {}, 0, most_pins[cells[cell].pins]);
        }
    }

    void choose_operands(const std::vector<Operand> &pool, uint16_t cell, Chosen chosen, uint32_t pin,
                         uint32_t spare_pins) {
        if (pin >= std::min(cells[cell].pins, MOST_PINS)) {
            return consider(cell, chosen);
        }
        for (const Operand &operand : pool) {
            if (operand.pins > spare_pins) {
                break;
            }
            if (std::find(chosen.begin(), chosen.begin() + pin, &operand.recipe) == chosen.begin() + pin) {
                chosen[pin] = &operand.recipe;
                choose_operands(pool, cell, chosen, pin + 1, spare_pins - operand.pins);
            }
        }
    }

    void invert_all() {
        std::vector<Recipe> cheapest;
        for (const auto &known : recipes) {
            if (!known.empty() && known[0].step_count && known[0].step_count < Recipe::MOST_STEPS) {
                cheapest.push_back(known[0]);
            }
        }
        for (uint16_t cell = WIRE + 1; cell < cells.size(); cell++) {
            for (size_t i = 0; cells[cell].pins == 1 && i < cheapest.size(); i++) {
                consider(cell, {&cheapest[i]});
            }
        }
    }

    void consider(uint16_t cell, const Chosen &chosen) {
        Recipe tree{Table(cells[cell].evaluate<uint64_t>([&](uint32_t pin) { return chosen[pin]->table; })), 0};
        Recipe::Step top{cell, {}};
        tree.area = float(cells[cell].area);
        for (uint32_t pin = 0; pin < cells[cell].pins; pin++) {
            const Recipe &part = *chosen[pin];
            const uint8_t offset = tree.step_count;
            auto moved = [&](uint8_t signal) { return uint8_t(signal + (signal < Recipe::FIRST_STEP ? 0 : offset)); };
            for (uint32_t i = 0; i < part.step_count; i++) {
                Recipe::Step &step = tree.steps[tree.step_count++] = part.steps[i];
                std::transform(step.operands.begin(), step.operands.end(), step.operands.begin(), moved);
            }
            top.operands[pin] = moved(part.root);
            tree.area += part.area;
            tree.leaves = std::max(tree.leaves, part.leaves);
            tree.shape += mix(mix(part.table + 1, cell), cell);
        }
        tree.root = uint8_t(Recipe::FIRST_STEP + tree.step_count);
        tree.steps[tree.step_count++] = top;
        keep(tree);
    }

    void keep(const Recipe &tree) {
        std::vector<Recipe> &known = recipes[tree.table];
        if (!known.empty() && known[0].step_count <= 1 && known[0].area < 2 * pin_area && tree.area > known[0].area) {
            return;  // a constant, a wire or an inverter needs no alternative
        }
        auto is_same = [&](const Recipe &other) { return other.shape == tree.shape; };
        if (reads_spare_leaf(tree) || std::any_of(known.begin(), known.end(), is_same)) {
            return;
        }
        auto is_dearer = [&](const Recipe &other) { return other.area > tree.area; };
        known.insert(std::find_if(known.begin(), known.end(), is_dearer), tree);
        while (known.size() > MOST_ALTERNATIVES || known.back().area > known[0].area + DEARER_BY * pin_area) {
            known.pop_back();
        }
    }

    bool reads_spare_leaf(const Recipe &tree) const {
        for (uint32_t i = 0; i < tree.step_count; i++) {
            for (uint32_t pin = 0; pin < cells[tree.steps[i].cell].pins; pin++) {
                const uint32_t leaf = tree.steps[i].operands[pin] - Recipe::FIRST_LEAF;
                if (leaf < MOST_PINS && !((tree.table ^ tree.table << (1 << leaf)) & LEAF_TABLES[leaf])) {
                    return true;
                }
            }
        }
        return false;
    }

    void list_functions() {
        for (const auto &known : recipes) {
            least_areas.push_back(known.empty() ? HUGE_VALF : known[0].area);
            for (uint32_t leaves = known.empty() ? MOST_PINS + 1 : known[0].leaves; leaves <= MOST_PINS; leaves++) {
                functions[leaves].push_back(known[0].table);
            }
        }
        for (auto &list : functions) {
            std::stable_sort(list.begin(), list.end(),
                             [&](Table a, Table b) { return least_areas[a] < least_areas[b]; });
        }
    }
};

}  // namespace bddeval::annealing
