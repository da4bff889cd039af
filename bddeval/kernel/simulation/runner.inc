// One thread's share of a simulation. It follows machines.inc and ratios.inc.

// It runs blocks of one task.
class Runner {
public:
    const Task &task;

    TARGET Runner(const Task &task, uint32_t inputs, const Probes &probes, Tally &tally)
        : task(task),
          machine(machine_for(task)),
          inputs(inputs),
          probes(probes),
          tally(tally),
          counts(probes.counted.size()),
          square_counts(2 * probes.squared.size()),
          lane_counts(probes.listing ? probes.listing->count_bits : 0),
          counted(planes(probes.counted)),
          squared(planes(probes.squared)),
          binned(planes(probes.binned)),
          copies(task.copies) {
        for (const OutputWord &word : probes.maxima) {
            maxima.push_back(planes(word));
        }
        tally.maxima.resize(maxima.size());
        tally.counts.resize(counts.size());
        tally.square_counts.resize(square_counts.size());
        if (!probes.numerator.empty()) {
            Planes count_planes;
            for (const Block &plane : lane_counts) {
                count_planes.push_back(&plane);
            }
            ratios.emplace(planes(probes.numerator), planes(probes.denominator), count_planes, task.layout, probes,
                           tally);
        }
    }

    // Runs a chunk, and adds what it saw to the tally.
    TARGET void run(uint64_t first, Chunks &chunks) {
        const uint64_t end = std::min(first + chunks.length, chunks.blocks);
        for (step = first; step < end && !chunks.stopped.load(std::memory_order_relaxed); step++) {
            if (probes.sampled_blocks) {
                draw_inputs();
            } else if (probes.listing) {
                load_inputs(*probes.listing);
            }
            machine->compute(step - task.first_block, step == first || !probes.is_exhaustive());
            for (size_t i = 0; i < maxima.size(); i++) {
                if (is_beaten(maxima[i], tally.maxima[i].digits)) {
                    raise_maximum(maxima[i], tally.maxima[i]);
                    if (probes.stop_at_first) {
                        chunks.stopped = true;
                    }
                }
            }
            for (size_t i = 0; i < counted.size(); i++) {
                count(*counted[i], counts[i], tally.counts[i]);
            }
            count_pairs();
            if (ratios) {
                ratios->add_block(step - task.first_block, double(copies));
            }
            if (probes.bins) {
                bin(EVERY_LANE, uint32_t(binned.size()), 0);
            }
            tally.vectors += LANES * task.copies;
        }
        if (ratios) {
            ratios->flush();
        }
        flush(counts, tally.counts);
        flush(square_counts, tally.square_counts);
    }

private:
    const std::unique_ptr<Machine> machine;
    const uint32_t inputs;
    const Probes &probes;
    Tally &tally;
    std::vector<Accumulator> counts;
    std::vector<Accumulator> square_counts;
    std::vector<Block> lane_counts;  // of a listing
    Planes counted;
    Planes squared;
    Planes binned;
    std::vector<Planes> maxima;
    std::optional<Ratios> ratios;
    std::vector<size_t> nonzero;
    uint64_t step = 0;
    uint64_t copies;  // how often the block counts

    TARGET static std::unique_ptr<Machine> machine_for(const Task &task) {
        if (task.compiled) {
            return std::make_unique<Caller>(*task.compiled, task.layout);
        }
        if (task.layout.counts_parts) {
            return std::make_unique<TurnedInterpreter>(*task.program, task.layout);
        }
        return std::make_unique<Interpreter>(*task.program, task.layout);
    }

    Planes planes(const OutputWord &word) const {
        Planes result;
        for (uint32_t position : word) {
            result.push_back(machine->outputs.at(position));
        }
        return result;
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
                machine->input(input).part[k] = words;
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
            load(machine->input(input));
        }
        for (Block &block : lane_counts) {
            load(block);
        }
        for (size_t i = 0; i < listing.held_inputs.size(); i++) {
            const uint64_t bit = listing.held_rows[row * listing.row_bytes() + i / 8] >> i % 8 & 1;
            for (Vector &part : machine->input(listing.held_inputs[i]).part) {
                part = Vector{} - bit;
            }
        }
        copies = listing.held_counts[row];
    }

    // The sum of the counts of these lanes.
    TARGET Mass mass(const Block &set) const {
        if (!probes.listing) {
            return Mass(int64_t(total(ones(set)) * copies));
        }
        Vector sum{};
        for (size_t bit = lane_counts.size(); bit-- > 0;) {
            sum += sum + ones(where(set, lane_counts[bit], true));
        }
        const unsigned __int128 product = (unsigned __int128)total(sum) * copies;
        Mass result;
        result.digit = {uint64_t(product), uint64_t(product >> 64), 0};
        return result;
    }

    // Where all lanes count alike, the sum stays in a vector until the chunk's end. The top bits of most errors are 0.
    TARGET void count(const Block &set, Accumulator &unweighted, Mass &weighted) const {
        if (!any(set.part[0]) && !any(set)) {
            return;
        }
        if (probes.listing) {
            weighted += mass(set);
        } else {
            unweighted.sum += ones(set);
        }
    }

    TARGET void flush(std::vector<Accumulator> &unweighted, std::vector<Mass> &weighted) const {
        for (size_t i = 0; i < unweighted.size(); i++) {
            weighted[i] += Mass(int64_t(total(unweighted[i].sum) * task.copies));
            unweighted[i].sum = Vector{};
        }
    }

    // Whether a lane has more than the best so far. A few bits from the top mostly tell.
    TARGET static bool is_beaten(const Planes &word, const std::string &best) {
        Block tied = EVERY_LANE;
        for (size_t i = word.size(); i-- > 0;) {
            const Block set = where(tied, *word[i], true);
            const bool best_has_it = i < best.size() && best[best.size() - 1 - i] == '1';
            if (any(set) != best_has_it) {
                return !best_has_it;
            }
            if (best_has_it) {
                tied = set;
            }
        }
        return false;
    }

    TARGET void raise_maximum(const Planes &word, Tally::Find &find) {
        Block set = EVERY_LANE;
        find.digits.clear();
        for (size_t i = word.size(); i-- > 0;) {
            const Block narrowed = where(set, *word[i], true);
            find.digits += any(narrowed) ? '1' : '0';
            if (any(narrowed)) {
                set = narrowed;
            }
        }
        INVARIANT(any(set));  // narrowing keeps a lane
        size_t w = 0;
        while (!set.word(w)) {
            w++;
        }
        find.step = step;
        const uint64_t lane = 64 * w + __builtin_ctzll(set.word(w));
        const Layout &layout = task.layout;
        find.input = probes.is_exhaustive() ? layout.step_ones(step - task.first_block) | layout.lane_ones(lane) : lane;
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

TARGET void work(const Plan &plan, uint32_t inputs, const Probes &probes, Chunks &chunks, Tally &tally) {
    auto runner = std::make_unique<Runner>(plan.tasks[0], inputs, probes, tally);
    for (uint64_t first; chunks.take(first);) {
        if (const Task &task = plan.task_at(first); &task != &runner->task) {
            runner = std::make_unique<Runner>(task, inputs, probes, tally);
        }
        runner->run(first, chunks);
    }
}
