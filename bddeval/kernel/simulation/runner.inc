// One thread's share of a simulation. It follows machines.inc.

class Runner {
public:
    TARGET Runner(Machine &machine, uint32_t inputs, const Probes &probes, Tally &tally)
        : machine(machine),
          inputs(inputs),
          probes(probes),
          tally(tally),
          counts(probes.counted.size()),
          square_counts(2 * probes.squared.size()),
          lane_counts(probes.listing ? probes.listing->count_bits : 0),
          counted(planes(probes.counted)),
          squared(planes(probes.squared)),
          binned(planes(probes.binned)) {
        for (size_t k = 0; k < PARTS; k++) {
            every_lane.part[k] = ~Vector{};
        }
        for (const OutputWord &word : probes.maxima) {
            maxima.push_back({planes(word), std::vector<uint64_t>(word.size())});
        }
        tally.maxima.resize(maxima.size());
        tally.counts.resize(counts.size());
        tally.square_counts.resize(square_counts.size());
        for (const Block &plane : lane_counts) {
            count_planes.push_back(&plane);
        }
        count_planes.resize(64, &no_lane);
        // Two words of at most 32 bits share one transposition.
        packed = probes.numerator.size() <= 32 && probes.denominator.size() <= 32;
        ratio_planes = planes(probes.numerator);
        ratio_planes.resize(packed ? 32 : 64, &no_lane);
        for (const Block *plane : planes(probes.denominator)) {
            ratio_planes.push_back(plane);
        }
        ratio_planes.resize(128, &no_lane);
    }

    TARGET void run(Chunks &chunks) {
        for (uint64_t first; chunks.take(first);) {
            double ratio_sum = 0;
            const uint64_t end = std::min(first + chunks.length, chunks.blocks);
            for (step = first; step < end && !chunks.stopped.load(std::memory_order_relaxed); step++) {
                if (probes.sampled_blocks) {
                    draw_inputs();
                } else if (probes.listing) {
                    load_inputs(*probes.listing);
                }
                machine.compute(step, step == first || !probes.is_exhaustive());
                for (size_t i = 0; i < maxima.size(); i++) {
                    if (raise_maximum(maxima[i], tally.maxima[i]) && probes.stop_at_first) {
                        chunks.stopped = true;
                    }
                }
                for (size_t i = 0; i < counted.size(); i++) {
                    count(*counted[i], counts[i], tally.counts[i]);
                }
                count_pairs();
                if (!probes.denominator.empty()) {
                    ratio_sum += sum_ratios() * double(held_count);
                }
                if (probes.bins) {
                    bin(every_lane, uint32_t(binned.size()), 0);
                }
                tally.vectors += LANES;
            }
            tally.ratio_sum += fixed_point(ratio_sum);
        }
        for (size_t i = 0; i < counts.size(); i++) {
            tally.counts[i] += Mass(int64_t(total(counts[i].sum)));
        }
        for (size_t i = 0; i < square_counts.size(); i++) {
            tally.square_counts[i] += Mass(int64_t(total(square_counts[i].sum)));
        }
    }

private:
    using Planes = std::vector<const Block *>;
    struct Maximum {
        Planes planes;
        std::vector<uint64_t> best;  // a word of ones for each bit that is set
    };

    Machine &machine;
    const uint32_t inputs;
    const Probes &probes;
    Tally &tally;
    std::vector<Accumulator> counts;
    std::vector<Accumulator> square_counts;
    std::vector<Block> lane_counts;  // of a listing
    Planes count_planes;
    Planes counted;
    Planes squared;
    Planes binned;
    Planes ratio_planes;
    std::vector<Maximum> maxima;
    std::vector<size_t> nonzero;
    Block every_lane;
    const Block no_lane{};
    bool packed;
    uint64_t step = 0;
    uint64_t held_count = 1;
    double ratio_floor = 0;  // below the best ratio by more than rounding can explain

    Planes planes(const OutputWord &word) const {
        Planes result;
        for (uint32_t position : word) {
            result.push_back(machine.outputs.at(position));
        }
        return result;
    }

    uint64_t input_at(uint64_t lane) const {
        uint64_t input = 0;
        for (size_t i = 0; i < machine.lane_inputs.size(); i++) {
            input |= (lane >> i & 1) << machine.lane_inputs[i];
        }
        for (size_t i = 0; i < machine.counter_inputs.size(); i++) {
            input |= (step >> i & 1) << machine.counter_inputs[i];
        }
        return input;
    }

    TARGET void draw_inputs() {
        Vector offsets;
        for (size_t w = 0; w < WORDS; w++) {
            offsets[w] = w;
        }
        for (uint32_t input = 0; input < inputs; input++) {
            const uint64_t first = first_word(probes.seed, inputs, step, input);
            for (size_t k = 0; k < PARTS; k++) {
                Vector words = offsets + (first + k * WORDS);
                scramble(words);
                machine.input(input).part[k] = words;
            }
        }
    }

    TARGET void load_inputs(const Listing &listing) {
        const uint64_t row = step / listing.blocks;
        const char *plane = listing.planes.data() + step % listing.blocks * BLOCK_BYTES;
        auto load = [&](Block &block) {
            std::memcpy(&block, plane, BLOCK_BYTES);
            plane += listing.blocks * BLOCK_BYTES;
        };
        for (uint32_t input : listing.lane_inputs) {
            load(machine.input(input));
        }
        for (Block &block : lane_counts) {
            load(block);
        }
        for (size_t i = 0; i < listing.held_inputs.size(); i++) {
            const uint64_t bit = listing.held_rows[row * listing.row_bytes() + i / 8] >> i % 8 & 1;
            for (Vector &part : machine.input(listing.held_inputs[i]).part) {
                part = Vector{} - bit;
            }
        }
        held_count = listing.held_counts[row];
    }

    // The sum of the counts of these lanes.
    TARGET Mass mass(const Block &set) const {
        if (!probes.listing) {
            return Mass(int64_t(total(ones(set))));
        }
        Vector sum{};
        for (size_t bit = lane_counts.size(); bit-- > 0;) {
            sum += sum + ones(where(set, lane_counts[bit], true));
        }
        const unsigned __int128 product = (unsigned __int128)total(sum) * held_count;
        Mass result;
        result.digit = {uint64_t(product), uint64_t(product >> 64), 0};
        return result;
    }

    // Where each lane counts once, the sum stays in a vector until the end.
    TARGET void count(const Block &set, Accumulator &unweighted, Mass &weighted) const {
        if (!probes.listing) {
            unweighted.sum += ones(set);
        } else if (any(set)) {
            weighted += mass(set);
        }
    }

    TARGET bool raise_maximum(Maximum &maximum, Tally::Find &find) {
        // The lanes that beat the best so far: those where value + ~best carries out, a majority at each bit.
        Block set{};
        for (size_t i = 0; i < maximum.planes.size(); i++) {
            for (size_t k = 0; k < PARTS; k++) {
                set.part[k] = ternary<MAJORITY>(set.part[k], maximum.planes[i]->part[k], Vector{} + ~maximum.best[i]);
            }
        }
        if (!any(set)) {
            return false;
        }
        find.digits.clear();
        for (size_t i = maximum.planes.size(); i-- > 0;) {
            Block narrowed = where(set, *maximum.planes[i], true);
            maximum.best[i] = any(narrowed) ? ~0ull : 0;
            if (maximum.best[i]) {
                set = narrowed;
            }
            find.digits += maximum.best[i] ? '1' : '0';
        }
        INVARIANT(any(set));  // narrowing keeps a lane
        size_t w = 0;
        while (!set.word(w)) {
            w++;
        }
        find.step = step;
        const uint64_t lane = 64 * w + __builtin_ctzll(set.word(w));
        find.input = probes.is_exhaustive() ? input_at(lane) : lane;
        return true;
    }

    TARGET void count_pairs() {
        nonzero.clear();
        for (size_t i = 0; i < squared.size(); i++) {
            if (!any(*squared[i])) {
                continue;  // as the top bits of most errors are
            }
            nonzero.push_back(i);
            const Block plane = *squared[i];
            for (size_t j : nonzero) {
                const size_t power = i + j + (i != j);  // (i, j) stands for (j, i) too
                count(where(plane, *squared[j], true), square_counts[power], tally.square_counts[power]);
            }
        }
    }

    // Sums in the same order on every instruction set, so that the result is the same to the last bit.
    TARGET double sum_ratios() {
        double sum = 0;
        for (size_t k = 0; k < PARTS; k++) {
            Vector numbers[128];
            transpose(&ratio_planes[0], k, numbers);
            if (!packed) {
                transpose(&ratio_planes[64], k, numbers + 64);
            }
            const bool is_weighted = probes.listing.has_value();
            Vector weights[64];
            if (is_weighted) {
                transpose(&count_planes[0], k, weights);
            }
            Reals sums{};
            Reals largest{};
            for (int i = 0; i < 64; i++) {
                Reals above =
                    packed ? small_reals(numbers[i] & UINT32_MAX) : __builtin_convertvector(numbers[i], Reals);
                Reals below = packed ? small_reals(numbers[i] >> 32) : __builtin_convertvector(numbers[i + 64], Reals);
                Reals ratios = above / (below == 0 ? Reals{} + HUGE_VAL : below);
                sums += is_weighted ? ratios * small_reals(weights[i]) : ratios;
                largest = ratios > largest ? ratios : largest;
            }
            for (size_t w = 0; w < WORDS; w++) {
                sum += sums[w];
                if (largest[w] > ratio_floor) {
                    raise_ratio(numbers, w);
                }
            }
        }
        return sum;
    }

    // A number below 2^52 is the mantissa of 2^52 plus itself.
    TARGET static Reals small_reals(Vector numbers) { return Reals(numbers | 0x4330000000000000) - 0x1p52; }

    TARGET void raise_ratio(const Vector *numbers, size_t w) {
        auto &[best_numerator, best_denominator] = tally.largest_ratio;
        for (int i = 0; i < 64; i++) {
            uint64_t above = packed ? numbers[i][w] & UINT32_MAX : numbers[i][w];
            uint64_t below = packed ? numbers[i][w] >> 32 : numbers[i + 64][w];
            // a/b <= c/d exactly when a d <= c b.
            if (!below || (unsigned __int128)above * best_denominator <= (unsigned __int128)best_numerator * below) {
                continue;
            }
            best_numerator = above;
            best_denominator = below;
            // Two ratios this small cannot differ and yet round to one double, so ties need no second look.
            bool told_apart = packed && above < (1 << 19);
            ratio_floor = double(above) / double(below) * (told_apart ? 1 : 1 - 0x1p-48);
        }
    }

    TARGET void bin(const Block &set, uint32_t bits_left, uint64_t prefix) {
        if (bits_left <= tally.bin_shift) {
            tally.bins[prefix >> tally.bin_shift] += mass(set);
            while (tally.bins.size() > probes.bins) {
                widen_bins(tally);
            }
            return;
        }
        for (bool value : {false, true}) {
            Block half = where(set, *binned[bits_left - 1], value);
            if (any(half)) {
                bin(half, bits_left - 1, prefix | uint64_t(value) << (bits_left - 1));
            }
        }
    }
};

TARGET void work(const Plan &plan, const Probes &probes, Chunks &chunks, Tally &tally) {
    if (plan.compiled) {
        Caller caller(*plan.compiled);
        return Runner(caller, plan.inputs, probes, tally).run(chunks);
    }
    Interpreter interpreter(*plan.program);
    Runner(interpreter, plan.inputs, probes, tally).run(chunks);
}
