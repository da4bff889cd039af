// Sums over a cell against a / b, with the rounding of each quotient.
//
// For each value of the divisor's coarse bits, the candidate is a staircase in the dividend. Each of its steps is a
// box, whose rows have closed forms. A row is one divisor, or one quotient if those are fewer.
#pragma once

#include "cell.hpp"
#include "effort.hpp"
#include "total.hpp"

namespace bddeval {

class QuotientSum {
public:
    static constexpr double WORK_PER_BOX = 0.1;

    static double work_per_row(Summand summand) {
        return summand == Summand::IS_WRONG ? 0 : summand == Summand::RATIO ? 0.04 : 0.02;
    }

    // Over 1 if a product could overflow. That many parts of the cell would fit.
    static double oversize(const Error &error, Summand summand) {
        const double largest = error.range().largest() + 1;
        const double term = summand == Summand::IS_WRONG ? 1 : summand == Summand::SQUARE ? largest * largest : largest;
        return std::max(largest / 0x1p100, term * power_of_two(error.axes.bits()) / 0x1p120);
    }

    // No divisor may be 0.
    QuotientSum(const Cell &cell, Summand summand, Effort &effort)
        : cell(cell),
          summand(summand),
          effort(effort),
          sign(cell.of->spans[0].direction * cell.of->spans[1].direction) {}

    Total total() {
        for (class_of_divisor = 0; class_of_divisor < 1ull << cell.coarse[1]; class_of_divisor++) {
            divisors = magnitudes(1, class_of_divisor, 1);
            if (cell.node) {
                walk(*cell.node, 0, narrowed(cell.candidate.c[0]));
            } else {
                walk(cell.candidate, 0, cell.coarse, 0, 0);
            }
            close_box();
        }
        if (summand != Summand::RATIO) {
            return {widened<7>(whole)};
        }
        return Total::within({ratios.value - FEW_ROUNDINGS * size, ratios.value + FEW_ROUNDINGS * size}, true);
    }

private:
    struct Magnitudes {
        uint64_t least;
        uint64_t most;
    };

    const Cell &cell;
    const Summand summand;
    Effort &effort;
    const int sign;  // of the quotients
    uint64_t class_of_divisor = 0;

    bool has_box = false;  // the step so far
    Magnitudes dividends{};
    Magnitudes divisors{};
    Int128 candidate = 0;  // times the sign

    Int128 whole = 0;
    CompensatedSum ratios;
    double size = 0;  // of all that went into those

    // Of so many values of an operand's coarse bits, which must leave no gap.
    Magnitudes magnitudes(unsigned operand, uint64_t first, uint64_t count) const {
        const unsigned unread = cell.of->unread[operand];
        const uint64_t least =
            uint64_t(cell.operand_at(cell.start, operand) * cell.of->spans[operand].direction) + (first << unread);
        return {least, least + ((count - 1) << unread) + ((1ull << cell.fine[operand]) - 1)};
    }

    void walk(const Model::Node &node, uint64_t first, Int128 value) {
        Shape bits = node.bits;
        const unsigned bit = --bits[node.operand];
        for (unsigned side : {0u, 1u}) {
            if (node.operand == 1 && side != (class_of_divisor >> bit & 1)) {
                continue;
            }
            const uint64_t start = first + (uint64_t(side && node.operand == 0) << bit);
            const Int128 reached = side ? value + shifted(narrowed(node.step), cell.of->shift) : value;
            const Model::Link link = node.half[side];
            if (Model::is_piece(link)) {
                walk(cell.of->model->piece(link), cell.of->shift, bits, start, reached);
            } else {
                walk(cell.of->model->nodes[size_t(link)], start, reached);
            }
        }
    }

    void walk(const Bilinear &piece, unsigned shift, const Shape &bits, uint64_t first, Int128 value) {
        const Int128 y = class_of_divisor & ((1ull << bits[1]) - 1);
        const Int128 slope = shifted(narrowed(piece.c[1]) + narrowed(piece.c[3]) * y, shift);
        value += shifted(narrowed(piece.c[0]) + narrowed(piece.c[2]) * y, shift);
        const uint64_t count = 1ull << bits[0];
        const uint64_t stride = !slope && cell.is_unbroken(0) ? count : 1;
        for (uint64_t x = 0; x < count; x += stride) {
            extend_box(magnitudes(0, first + x, stride), (value + slope * x) * sign);
        }
    }

    void extend_box(const Magnitudes &more, Int128 value) {
        if (!has_box || value != candidate || more.least != dividends.most + 1) {
            close_box();
            dividends.least = more.least;
        }
        has_box = true;
        dividends.most = more.most;
        candidate = value;
    }

    void close_box() {
        if (!std::exchange(has_box, false)) {
            return;
        }
        effort.spend(WORK_PER_BOX);
        if (summand == Summand::IS_WRONG) {
            whole += reaching(0) - (candidate >= 0 ? reaching(candidate) - reaching(candidate + 1) : 0);
        } else if (summand == Summand::RATIO) {
            each_run([&](Int128 first, Int128 last, Int128 times) { add_ratios(first, last, times); });
        } else {
            each_run([&](Int128 first, Int128 last, Int128 times) {
                whole += times * errors(candidate - first, last - first + 1);
            });
        }
    }

    // Of so many errors that fall from `top`, by 1 at a time.
    Int128 errors(Int128 top, Int128 count) const {
        if (summand == Summand::SQUARE) {
            return count * top * (top - count + 1) + (count > 1 ? (count - 1) * count * (2 * count - 1) / 6 : 0);
        }
        if (summand == Summand::MAGNITUDE) {
            return 2 * falling(top, std::clamp<Int128>(top, 0, count)) - falling(top, count);
        }
        return falling(top, count) * sign;
    }

    static Int128 falling(Int128 top, Int128 count) { return count * (2 * top - count + 1) / 2; }

    // The inputs whose quotient is at least q. A divisor b has all the dividends from q b on.
    Int128 reaching(Int128 q) const {
        if (q > dividends.most) {
            return 0;
        }
        auto divisors_up_to = [&](uint64_t dividend) -> Int128 {
            return q ? std::clamp(dividend / uint64_t(q), divisors.least - 1, divisors.most) : divisors.most;
        };
        const Int128 with_all = divisors_up_to(dividends.least);
        const Int128 with_some = divisors_up_to(dividends.most) - with_all;
        const Int128 end = Int128(dividends.most) + 1;
        const Int128 whole = (with_all - divisors.least + 1) * (end - dividends.least);
        return with_some ? whole + with_some * (2 * end - q * (2 * with_all + with_some + 1)) / 2 : whole;
    }

    // Gives runs of quotients, each of which so many inputs have.
    template <class Visit>
    void each_run(Visit visit) {
        const Int128 least = dividends.least / divisors.most;
        const Int128 most = dividends.most / divisors.least;
        const Int128 other_rows = divisors.most - divisors.least;
        effort.spend(work_per_row(summand) * real(std::min(most - least, other_rows) + 1));
        if (most - least <= 2 * other_rows) {
            Int128 left = reaching(least);
            for (Int128 q = least; q <= most; q++) {
                const Int128 above = reaching(q + 1);
                visit(q, q, std::exchange(left, above) - above);
            }
            return;
        }
        for (Int128 b = divisors.least; b <= divisors.most; b++) {
            const Int128 first = dividends.least / uint64_t(b);
            const Int128 last = dividends.most / uint64_t(b);
            visit(first, first, std::min<Int128>((first + 1) * b - 1, dividends.most) - dividends.least + 1);
            if (last > first + 1) {
                visit(first + 1, last - 1, b);
            }
            if (last > first) {
                visit(last, last, dividends.most - last * b + 1);
            }
        }
    }

    static double real(Int128 value) { return value == int64_t(value) ? double(int64_t(value)) : double(value); }

    // The sum of 1/q over so many q from `first` on. From 64 on, Euler and Maclaurin's next term is under 2^-52 of it.
    static double harmonic(Int128 first, Int128 count) {
        CompensatedSum sum;
        for (; first <= 64 && count; first++, count--) {
            sum.add(1 / real(first));
        }
        auto correction = [](double x) {
            const double y = 1 / (x * x);
            return y * (1.0 / 24 - y * (7.0 / 960 - y * 31 / 8064));
        };
        const double start = real(first) - 0.5;
        return sum.value + (std::log1p(real(count) / start) + (correction(start + real(count)) - correction(start)));
    }

    // A quotient of 0 has no ratio.
    void add_ratios(Int128 first, Int128 last, Int128 times) {
        auto add_one_side = [&](Int128 start, Int128 count) {
            if (count == 1) {
                const double term = real(times) * std::abs(real(candidate - start)) / real(start);
                ratios.add(term);
                size += term;
            } else if (count > 1) {
                const double of_candidate = real(candidate) * harmonic(start, count);
                ratios.add(real(times) * std::abs(of_candidate - real(count)));
                size += real(times) * (std::abs(of_candidate) + real(count));
            }
        };
        first = std::max<Int128>(first, 1);
        const Int128 middle = std::clamp(candidate, first, std::max(first, last + 1));
        add_one_side(first, middle - first);
        add_one_side(middle, last + 1 - middle);
    }
};

}  // namespace bddeval
