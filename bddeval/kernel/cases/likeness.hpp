// Cases that need no work of their own, since they are another one but for their signs or a shift.
#pragma once

#include "cell.hpp"
#include "total.hpp"

namespace bddeval {

// Whether one case has the other's values times this sign, at every point. The golden is not compared.
inline bool is_multiple(const Case &one, const Case &other, int sign) {
    auto same_piece = [&](const Bilinear &ours, const Bilinear &theirs) {
        return std::equal(ours.c.begin(), ours.c.end(), theirs.c.begin(),
                          [&](auto &a, auto &b) { return a == b * sign; });
    };
    auto same_node = [&](const Model::Node &ours, const Model::Node &theirs) {
        return ours.half == theirs.half && ours.bits == theirs.bits && ours.operand == theirs.operand &&
               ours.step == theirs.step * sign;
    };
    if (one.unread != other.unread || !same_piece(one.exact, other.exact) || !one.model != !other.model) {
        return false;
    }
    if (!one.model || (one.model == other.model && sign > 0)) {
        return !one.model || one.shift == other.shift;
    }
    const Model &ours = *one.model;
    const Model &theirs = *other.model;
    return one.shift == other.shift && ours.root == theirs.root && ours.offset == theirs.offset * sign &&
           std::equal(ours.pieces.begin(), ours.pieces.end(), theirs.pieces.begin(), theirs.pieces.end(), same_piece) &&
           std::equal(ours.nodes.begin(), ours.nodes.end(), theirs.nodes.begin(), theirs.nodes.end(), same_node);
}

// A case that is another one shifted down, under a product.
//
// Drop the low bits that only the larger case has. Each of its inputs then gives one of the smaller case, all equally
// often. The candidate scales exactly, and the product nearly so: each operand is off by about one unit at most.
class Likeness {
public:
    size_t leader;  // the index of the larger case

    // The golden must be a multiple of a b.
    static std::optional<Likeness> between(const Case &small, const Case &large, size_t leader, const Golden &golden) {
        if (small.model != large.model || small.condition || large.condition || small.slack != 0 || large.slack != 0) {
            return std::nullopt;
        }
        Likeness found;
        found.leader = leader;
        double least = std::abs(rounded(golden.bilinear->c[3]));
        found.most_golden = least;
        bool differ_in_sign = false;
        for (unsigned operand : {0u, 1u}) {
            const Span &ours = small.spans[operand];
            const Span &theirs = large.spans[operand];
            const int dropped = int(theirs.bits) - int(ours.bits);
            const Int128 start = ours.first * ours.direction;
            if (dropped < 0 || int(large.unread[operand]) - int(small.unread[operand]) != dropped || start <= 0) {
                return std::nullopt;
            }
            const Value miss = widened<3>(theirs.first * theirs.direction) - (widened<3>(start) << unsigned(dropped));
            const double unit = power_of_two(unsigned(dropped));
            const double lowest = rounded(miss) / unit;
            const Interval units{lowest - FEW_ROUNDINGS, lowest + (unit - 1) / unit + FEW_ROUNDINGS};
            const double mean_units =
                units.smallest() || !lowest ? std::abs(units.low + units.high) / 2 + FEW_ROUNDINGS : units.largest();
            found.deviation += units.largest() / double(start) * (1 + found.deviation);
            found.mean_deviation += mean_units / double(start) * (1 + found.deviation);
            found.dropped += unsigned(dropped);
            found.bits += ours.bits;
            least *= double(start);
            found.most_golden *= double(start) + power_of_two(ours.bits);
            differ_in_sign ^= ours.direction != theirs.direction;
        }
        bool scales = !differ_in_sign && (!small.model || small.shift + found.dropped == large.shift);
        for (unsigned term = 1; term < 4; term++) {
            scales &= Sum(small.exact.c[term]) << found.dropped == Sum(large.exact.c[term]);
        }
        if (!scales || found.deviation > MOST_DEVIATION) {
            return std::nullopt;
        }
        const Sum offset = (Sum(small.exact.c[0]) << found.dropped) - Sum(large.exact.c[0]);
        found.offset = std::abs(rounded(offset)) / power_of_two(found.dropped);
        found.least_golden = least;
        return found;
    }

    static bool serves(Summand summand) { return summand == Summand::MAGNITUDE || summand == Summand::RATIO; }

    // The smaller case's sum over the larger one's.
    double scale(Summand summand) const { return 1 / power_of_two(summand == Summand::RATIO ? dropped : 2 * dropped); }

    // By which the smaller case's sum may differ from that.
    double allowance(Summand summand, const Total &of_leader) const {
        const double points = power_of_two(bits);
        if (summand == Summand::MAGNITUDE) {
            return points * (offset + most_golden * mean_deviation) * (1 + MANY_ROUNDINGS);
        }
        const double ratios = scale(summand) * (rounded(of_leader.exact) + of_leader.rest.high);
        return (points * mean_deviation + ratios * deviation + points * offset / least_golden) * (1 + MANY_ROUNDINGS);
    }

    Total borrowed(Summand summand, const Total &of_leader) const {
        const double exact = rounded(of_leader.exact);
        const double margin = allowance(summand, of_leader) + FEW_ROUNDINGS * scale(summand) * exact;
        Total total = Total::within({scale(summand) * (exact + of_leader.rest.low) - margin,
                                     scale(summand) * (exact + of_leader.rest.high) + margin});
        total.exact_work = of_leader.exact_work / power_of_two(dropped);
        return total;
    }

private:
    static constexpr double MOST_DEVIATION = 0x1p-6;

    unsigned bits = 0;     // of the smaller case
    unsigned dropped = 0;  // from both operands
    double offset = 0;     // of the scaled candidate from the smaller case's own, in units
    double deviation = 0;  // the same for the product, as a share of it
    double mean_deviation = 0;
    double least_golden = 0;
    double most_golden = 0;
};

}  // namespace bddeval
