// All the cases of one problem, with what is proven of each so far.
#pragma once

#include <map>
#include <numeric>

#include "likeness.hpp"
#include "maxima.hpp"
#include "sums.hpp"

namespace bddeval {

// Some of the cases, and the limits for each. No result depends on the threads.
struct Batch {
    size_t first;
    size_t end;
    double tolerance;
    double budget;
    unsigned threads;
    Poll poll;
};

struct Spending {
    double work = 0;
    bool was_short = false;

    Spending operator+(const Spending &other) const { return {work + other.work, was_short || other.was_short}; }
};

// Of all the cases together, with the case that has the point.
struct Summit : Peak {
    size_t index = 0;
};

class Survey {
public:
    Golden golden;

    size_t size() const { return cases.size(); }
    const Case &at(size_t index) const { return cases.at(index); }

    // The case that stands for this one, which may be itself.
    size_t original(size_t index) const { return kin.at(index).twin.value_or(index); }

    void add(Case added) {
        cases.push_back(std::move(added));
        kin.emplace_back();
        totals.clear();
        peaks.clear();
    }

    // Gives a case its last model, once. What was proven of it so far is found anew.
    void open(size_t index, Case better) {
        if (at(index).is_open) {
            throw std::invalid_argument("the case has its model");
        }
        cases[index] = std::move(better);
        cases[index].is_open = true;
        if (!find_twin(index)) {
            find_leader(index);
        }
        for (auto &[summand, known] : totals) {
            known[index] = first_total(summand, cases[index]);
        }
        for (auto &[is_relative, known] : peaks) {
            known[index] = first_peak(is_relative, cases[index]);
        }
    }

    const std::vector<Total> &totals_of(Summand summand) {
        const auto [entry, is_new] = totals.try_emplace(summand);
        for (size_t index = 0; is_new && index < size(); index++) {
            entry->second.push_back(first_total(summand, cases[index]));
        }
        return entry->second;
    }

    const std::vector<Peak> &peaks_of(bool is_relative) {
        const auto [entry, is_new] = peaks.try_emplace(is_relative);
        for (size_t index = 0; is_new && index < size(); index++) {
            entry->second.push_back(first_peak(is_relative, cases[index]));
        }
        return entry->second;
    }

    // By halves, so that a term is rounded only a few times more.
    Total total(Summand summand, size_t first, size_t end) {
        if (end - first <= 1) {
            const Total own = first < end ? totals_of(summand)[original(first)] : Total{};
            return first < end && summand == Summand::ERROR && kin[first].sign < 0 ? -own : own;
        }
        return total(summand, first, (first + end) / 2) + total(summand, (first + end) / 2, end);
    }

    // A case with a leader does no work of its own, while what the shift adds is little beside the leader's own gap.
    // An eager round takes the exact ways that the round before it has seen.
    Spending refine(Summand summand, bool is_eager, const Batch &batch) {
        totals_of(summand);
        std::vector<Total> &known = totals[summand];
        const bool may_borrow = Likeness::serves(summand);
        auto follows = [&](size_t index) { return may_borrow && kin[index].likeness; };
        auto tolerance = [&](size_t index) {
            return batch.tolerance / (may_borrow && kin[index].leads ? LEADER_WEIGHT : 1);
        };
        auto is_wide = [&](size_t index) { return !known[index].is_final() && known[index].gap() > tolerance(index); };
        auto take = [&](size_t index, const Total &found) {
            known[index] = found.gap() <= known[index].gap() ? found : known[index];
        };
        auto sum = [&](size_t index, Effort &effort) {
            const double spare_work = is_eager ? 2 * known[index].exact_work : 0;
            take(index, Summation(golden, summand, spare_work, effort).over(cases[index], tolerance(index)));
        };
        auto needs_own_sum = [&](size_t index) {
            if (!follows(index) || known[index].is_final()) {
                return false;
            }
            const Likeness &likeness = *kin[index].likeness;
            const Total &of_leader = known[likeness.leader];
            take(index, likeness.borrowed(summand, of_leader));
            return is_wide(index) && (of_leader.is_final() ||
                                      FOLLOWERS_PER_GAP * likeness.allowance(summand, of_leader) > of_leader.gap());
        };
        const Spending first = each_due(batch, [&](size_t index) { return !follows(index) && is_wide(index); }, sum);
        return first + each_due(batch, needs_own_sum, sum);
    }

    // Some input must reach `best`.
    Spending search(bool is_relative, const Ratio &best, const Batch &batch) {
        peaks_of(is_relative);
        std::vector<Peak> &known = peaks[is_relative];
        auto is_due = [&](size_t index) { return known[index].open > best.floor() * (1 + batch.tolerance); };
        return each_due(batch, is_due, [&](size_t index, Effort &effort) {
            Peak &old = known[index];
            Peak found =
                PeakSearch(golden, is_relative, effort).over(cases[index], std::max(best, old.best), batch.tolerance);
            found.point = found.point || old.best < best ? found.point : old.point;
            const double ceiling = std::max(old.open, old.lasting);
            old = {found.best, found.point, std::min(found.open, ceiling), std::min(found.lasting, ceiling)};
        });
    }

    Summit summit(bool is_relative) {
        Summit all;
        for (size_t index = 0; index < size(); index++) {
            const Peak &peak = peaks_of(is_relative)[original(index)];
            if (all.best < peak.best || (!all.point && peak.point && !(peak.best < all.best))) {
                all.best = peak.best;
                all.point = peak.point;
                all.index = original(index);
            }
            all.open = std::max(all.open, peak.open);
            all.lasting = std::max(all.lasting, peak.lasting);
        }
        return all;
    }

    // The least magnitude of the golden on a case, other than 0.
    double least_golden(size_t index) const {
        const Cell cell(at(index), golden);
        return std::max(Error(cell, golden, 0).golden_range().smallest() * (1 - FEW_ROUNDINGS), 1.0);
    }

private:
    static constexpr double LEADER_WEIGHT = 4;  // about that of a case and all its followers, over its own
    static constexpr double FOLLOWERS_PER_GAP = 32;

    struct Kin {
        std::optional<Likeness> likeness;
        bool leads = false;
        std::optional<size_t> twin;  // a case with the same errors, times `sign`
        int sign = 1;
    };

    std::vector<Case> cases;
    std::vector<Kin> kin;
    std::map<std::pair<const Model *, Shape>, std::vector<size_t>> leaders;  // by model and coarse bits
    std::map<Summand, std::vector<Total>> totals;
    std::map<bool, std::vector<Peak>> peaks;
    std::map<std::tuple<Int128, Int128, Shape>, size_t> by_magnitudes;  // the first ones, and the bits
    const Poll no_poll = [] {};

    // The operands' signs only decide that of a product or a quotient.
    bool find_twin(size_t index) {
        const Case &whole = cases[index];
        const auto &[a, b] = whole.spans;
        if (!(golden.is_plain_product() || golden.is_quotient()) || whole.condition || whole.slack != 0 || !b.first) {
            return false;
        }
        const size_t first =
            by_magnitudes.try_emplace({a.first * a.direction, b.first * b.direction, {a.bits, b.bits}}, index)
                .first->second;
        const int sign = a.direction * b.direction * cases[first].spans[0].direction * cases[first].spans[1].direction;
        if (first == index || !is_multiple(whole, cases[first], sign)) {
            return false;
        }
        kin[index].twin = first;
        kin[index].sign = sign;
        return true;
    }

    void find_leader(size_t index) {
        const Case &whole = cases[index];
        if (!golden.is_plain_product() || whole.slack != 0) {
            return;
        }
        const Shape coarse{whole.spans[0].bits - whole.unread[0], whole.spans[1].bits - whole.unread[1]};
        std::vector<size_t> &alike = leaders[{whole.model.get(), coarse}];
        for (size_t other : alike) {
            if (other < index && (kin[index].likeness = Likeness::between(whole, cases[other], other, golden))) {
                kin[other].leads = true;
                return;
            }
        }
        alike.push_back(index);
    }

    Total first_total(Summand summand, const Case &whole) const {
        Effort none(0, no_poll);
        return Summation(golden, summand, 0, none).over(whole, HUGE_VAL);
    }

    Peak first_peak(bool is_relative, const Case &whole) const {
        Effort none(0, no_poll);
        return PeakSearch(golden, is_relative, none).over(whole, {0}, 0);
    }

    template <class Test, class Task>
    Spending each_due(const Batch &batch, Test is_due, Task task) const {
        std::vector<size_t> due;
        for (size_t index = batch.first; index < std::min(batch.end, size()); index++) {
            if (!kin[index].twin && is_due(index)) {
                due.push_back(index);
            }
        }
        std::vector<Spending> each(due.size());
        in_parallel(due.size(), batch.threads, batch.poll, [&](size_t place, const Poll &poll) {
            Effort effort(batch.budget, poll);
            task(due[place], effort);
            each[place] = {effort.spent, effort.was_short};
        });
        return std::accumulate(each.begin(), each.end(), Spending{});
    }
};

}  // namespace bddeval
