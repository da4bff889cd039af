// The ratios of two words in each lane of a block: their sum, and the largest. It follows numbers.inc.

// It adds in the same order on every instruction set, so that the sum is the same to the last bit.
class Ratios {
public:
    // With `counts`, each lane's ratio goes into the sum so many times.
    TARGET Ratios(const Planes &numerator, const Planes &denominator, const Planes &counts, const Layout &layout,
                  const Probes &probes, Tally &tally)
        : numerator(numerator),
          denominator(denominator),
          counts(counts),
          probes(probes),
          tally(tally),
          mended(numerator.size() + 1) {
        if (probes.divides_by_product()) {
            factors.emplace(*probes.product, layout);
        }
        set_threshold();
    }

    // Takes in the block that the planes now hold, so many times.
    TARGET void add_block(uint64_t step, double times) {
        if (factors) {
            above.begin(numerator);
            factors->begin(step);
        } else {
            begin_words();
        }
        for (size_t k = 0; k < PARTS && !above.is_zero(); k++) {
            above.load(k);
            below.load(k);
            weights.load(k);
            if (above.is_wide() || below.is_wide() || probes.listing) {
                sums[k] += times * take_part<true>(k, probes.sums_ratios, probes.maximises_ratio);
            } else if (!probes.maximises_ratio) {
                sums[k] += times * take_part<false>(k, true, false);
            } else if (!probes.sums_ratios) {
                take_part<false>(k, false, true);
            } else {
                sums[k] += times * take_part<false>(k, true, true);
            }
        }
    }

    // Moves the sum so far into the tally, where it is exact.
    TARGET void flush() {
        double sum = 0;
        for (Reals &part : sums) {
            for (size_t w = 0; w < WORDS; w++) {
                sum += part[w];
            }
            part = Reals{};
        }
        tally.ratio_sum += fixed_point(sum);
    }

private:
    const Planes numerator;
    const Planes denominator;
    const Planes counts;
    const Probes &probes;
    Tally &tally;
    std::vector<Block> mended;
    Planes mended_word;
    Numbers above;
    Numbers below;
    Numbers weights;
    std::optional<Factors> factors;  // in place of `below`
    alignas(64) Reals sums[PARTS] = {};
    double threshold_above = 0;  // no ratio that beats the largest so far seems to be at most this one
    double threshold_below = 1;

    TARGET void begin_words() {
        Block is_defined{};
        for (const Block *plane : denominator) {
            for (size_t k = 0; k < PARTS; k++) {
                is_defined.part[k] |= plane->part[k];
            }
        }
        const Block is_undefined = where(EVERY_LANE, is_defined, false);
        if (any(is_undefined)) {
            begin_without(is_undefined);
        } else {
            above.begin(numerator);
            below.begin(denominator);
        }
        weights.begin(counts);
    }

    // The ratio of these lanes becomes 0 over 1.
    TARGET void begin_without(const Block &left_out) {
        mended_word.clear();
        for (size_t bit = 0; bit < numerator.size(); bit++) {
            mended[bit] = where(*numerator[bit], left_out, false);
            mended_word.push_back(&mended[bit]);
        }
        above.begin(mended_word);
        for (size_t k = 0; k < PARTS; k++) {
            mended.back().part[k] = denominator[0]->part[k] | left_out.part[k];
        }
        mended_word = denominator;
        mended_word[0] = &mended.back();
        below.begin(mended_word);
    }

    // Inlined, so that constant arguments leave no test in the loop.
    template <bool IS_GENERAL>
    TARGET __attribute__((always_inline)) Reals take_part(size_t part, bool sums_ratios, bool maximises) {
        return factors ? over_factors<IS_GENERAL>(part, sums_ratios, maximises)
                       : over_word<IS_GENERAL>(part, sums_ratios, maximises);
    }

    template <bool IS_GENERAL>
    TARGET __attribute__((always_inline)) Reals over_factors(size_t part, bool sums_ratios, bool maximises) {
        const Reals scaled_threshold = factors->of_part(part).magnitude * threshold_above;
        Reals sum{};
        for (size_t row = 0; row < Numbers::ROWS; row++) {
            Reals a[8];
            above.read<IS_GENERAL>(row, a);
            const Factors::Factor *b = factors->of_row(part, row);
            Vector may_beat{};
            for (size_t i = 0; maximises && i < 8; i++) {
                may_beat |= Vector(a[i] * threshold_below > b[i].magnitude * scaled_threshold);
            }
            if (sums_ratios) {
                auto two = [&](size_t i) TARGET { return a[i] * b[i].reciprocal + a[i + 1] * b[i + 1].reciprocal; };
                sum += (two(0) + two(2)) + (two(4) + two(6));
            }
            if (maximises && any(may_beat)) {
                raise_largest(part, row);
            }
        }
        return sum * factors->of_part(part).reciprocal;
    }

    template <bool IS_GENERAL>
    TARGET __attribute__((always_inline)) Reals over_word(size_t part, bool sums_ratios, bool maximises) {
        Reals sum{};
        for (size_t row = 0; row < Numbers::ROWS; row++) {
            Reals a[8];
            Reals b[8];
            above.read<IS_GENERAL>(row, a);
            below.read<IS_GENERAL>(row, b);
            Vector may_beat{};
            for (size_t i = 0; maximises && i < 8; i++) {
                may_beat |= Vector(a[i] * threshold_below > b[i] * threshold_above);
            }
            if (IS_GENERAL && probes.listing) {
                Reals times[8];
                weights.read<true>(row, times);
                for (size_t i = 0; i < 8; i++) {
                    a[i] *= times[i];
                }
            }
            // Division is slow, so two ratios share one.
            for (size_t i = 0; sums_ratios && i < 8; i += 2) {
                sum += (a[i] * b[i + 1] + a[i + 1] * b[i]) / (b[i] * b[i + 1]);
            }
            if (maximises && any(may_beat)) {
                raise_largest(part, row);
            }
        }
        return sum;
    }

    __attribute__((noinline)) void raise_largest(size_t part, size_t row) {
        const auto &[best_above, best_below] = tally.largest_ratio;
        for (size_t lane = row; lane < PART_LANES; lane += Numbers::ROWS) {
            const uint64_t a = above.exactly(lane);
            const uint64_t b = factors ? factors->exactly(part * PART_LANES + lane) : below.exactly(lane);
            if (b && (unsigned __int128)a * best_below > (unsigned __int128)best_above * b) {
                tally.largest_ratio = {a, b};
            }
        }
        set_threshold();
    }

    // Where the cross products are exact as doubles, a tie needs no second look. Truncation ties on most inputs.
    void set_threshold() {
        const auto [a, b] = tally.largest_ratio;
        const uint64_t common = std::gcd(a, b);
        threshold_above = double(a / common);
        threshold_below = double(b / common);
        const size_t denominator_bits = factors ? probes.product->bits() : denominator.size();
        const double largest_product = std::max(std::ldexp(threshold_above, int(denominator_bits)),
                                                std::ldexp(threshold_below, int(numerator.size())));
        threshold_above *= largest_product <= 0x1p53 ? 1 : 1 - 0x1p-48;
    }
};
