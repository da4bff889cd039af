// Words as a number in each lane of a block, for their ratios. It follows blocks.inc.

// Takes items from two vectors in turn: from the lower or the upper half of each 16 bytes, as processors do it fastest.
template <class Item, size_t HALF, size_t... I>
TARGET inline Vector zip(Vector a, Vector b, std::index_sequence<I...>) {
    typedef Item Items __attribute__((vector_size(sizeof(Vector))));
    constexpr size_t RUN = 16 / sizeof(Item);
#if defined(__clang__)
    return Vector(__builtin_shufflevector(Items(a), Items(b), zip_source(I, RUN, HALF, sizeof...(I))...));
#else
    return Vector(__builtin_shuffle(Items(a), Items(b), Items{Item(zip_source(I, RUN, HALF, sizeof...(I)))...}));
#endif
}

// Joins two items into one of twice the size. Half of those go into each of the two results.
template <class Item>
TARGET inline void join(Vector low, Vector high, Vector *results) {
    constexpr std::make_index_sequence<sizeof(Vector) / sizeof(Item)> ITEMS;
    results[0] = zip<Item, 0>(low, high, ITEMS);
    results[1] = zip<Item, 1>(low, high, ITEMS);
}

// A word's planes as one number a lane, for one part of a block at a time. Row r has the lanes whose number is r mod 8.
class Numbers {
public:
    static constexpr size_t ROWS = 8;

    // The bytes above the highest 1 of the block are not looked at again.
    TARGET void begin(const Planes &word) {
        size_t bits = word.size();
        while (bits && !any(*word[bits - 1])) {
            bits--;
        }
        const size_t used = (bits + 7) / 8;
        std::copy_n(word.begin(), bits, planes.begin());
        std::fill(planes.begin() + bits, planes.begin() + 8 * used, &NO_LANE);
        for (size_t byte = used; byte < bytes; byte++) {
            std::memset(digits[byte], 0, sizeof(digits[byte]));
        }
        bytes = used;
    }

    bool is_zero() const { return bytes == 0; }
    bool is_wide() const { return bytes > 4; }

    TARGET void load(size_t part) {
        for (size_t byte = 0; byte < bytes; byte++) {
            Vector rows[ROWS];
            for (size_t bit = 0; bit < 8; bit++) {
                rows[bit] = planes[8 * byte + bit]->part[part];
            }
            transpose_bytes(rows);
            for (size_t row = 0; row < ROWS; row++) {
                digits[byte][row] = rows[row];
            }
        }
    }

    // The lane of a part, whose number `read` puts in word `w` of vector `i`.
    static size_t lane_at(size_t row, size_t i, size_t w) { return 128 * (w / 2) + 16 * i + 8 * (w % 2) + row; }

    // The numbers of a row, in eight vectors. Only those of over 53 bits are rounded.
    template <bool IS_WIDE>
    TARGET __attribute__((always_inline)) void read(size_t row, Reals *reals) const {
        read_four_bytes(0, row, reals);
        if constexpr (IS_WIDE) {
            Reals high[8];
            read_four_bytes(4, row, high);
            for (size_t i = 0; i < 8; i++) {
                reals[i] += high[i] * 0x1p32;
            }
        }
    }

    uint64_t exactly(size_t lane) const {
        uint64_t number = 0;
        for (size_t byte = 0; byte < bytes; byte++) {
            number |= uint64_t(reinterpret_cast<const uint8_t *>(&digits[byte][lane % ROWS])[lane / ROWS]) << 8 * byte;
        }
        return number;
    }

private:
    std::array<const Block *, 64> planes;
    size_t bytes = 0;
    alignas(64) Vector digits[8][ROWS] = {};

    // A number of 32 bits is the low half of the double 2^52 plus itself.
    TARGET __attribute__((always_inline)) void read_four_bytes(size_t first, size_t row, Reals *reals) const {
        const Vector high_halves = Vector{} + 0x4330000043300000;
        Vector low[2];
        Vector high[2];
        join<uint8_t>(digits[first][row], digits[first + 1][row], low);
        join<uint8_t>(digits[first + 2][row], digits[first + 3][row], high);
        Vector words[4];
        join<uint16_t>(low[0], high[0], words);
        join<uint16_t>(low[1], high[1], words + 2);
        for (size_t i = 0; i < 4; i++) {
            Vector doubles[2];
            join<uint32_t>(words[i], high_halves, doubles);
            reals[2 * i] = Reals(doubles[0]) - 0x1p52;
            reals[2 * i + 1] = Reals(doubles[1]) - 0x1p52;
        }
    }
};

// The magnitude of a product in each lane, with no gates and no transposition. The layout has one operand vary within
// each 256 lanes, and the other between those. So all of a block's divisions come from two small tables.
class Factors {
public:
    // The magnitude is infinite where the operand is 0, so that such a lane adds nothing and beats nothing.
    struct Factor {
        Reals magnitude;
        Reals reciprocal;
    };

    TARGET Factors(const Product &product, const Layout &layout)
        : layout(layout),
          fine(product.first.set() >> layout.lane_inputs[0] & 1 ? product.first : product.second),
          coarse(&fine == &product.first ? product.second : product.first) {
        for (uint32_t input : layout.step_inputs) {
            of_step_bit.push_back(values(1ull << input));
        }
        for (size_t w = 0; w < WORDS; w++) {
            for (size_t index = 0; index < FINE_VECTORS; index++) {
                const size_t lane = index / 64 * PART_LANES + Numbers::lane_at(index / 8 % 8, index % 8, w);
                fine_offsets[index][w] = double(fine.value(layout.lane_ones(lane)));
            }
            for (size_t k = 0; k < PARTS; k++) {
                coarse_offsets[k][w] = double(coarse.value(layout.lane_ones(k * PART_LANES + 64 * w)));
            }
        }
    }

    TARGET void begin(uint64_t next_step) {
        bool is_fine_changed = std::exchange(is_new, false);
        for_each_input(std::exchange(step, next_step) ^ next_step, [&](uint32_t bit) {
            const int64_t sign = step >> bit & 1 ? 1 : -1;
            base.fine += sign * of_step_bit[bit].fine;
            base.coarse += sign * of_step_bit[bit].coarse;
            is_fine_changed |= of_step_bit[bit].fine != 0;
        });
        if (is_fine_changed) {
            fill(fine_factors, fine_offsets, base.fine);
        }
        fill(coarse_factors, coarse_offsets, base.coarse);
    }

    // Eight, as Numbers::read gives them.
    const Factor *of_row(size_t part, size_t row) const { return fine_factors + (64 * part + 8 * row) % FINE_VECTORS; }
    const Factor &of_part(size_t part) const { return coarse_factors[part]; }

    uint64_t exactly(size_t lane) const {
        const Values offset = values(layout.lane_ones(lane));
        return uint64_t(std::abs((base.fine + offset.fine) * (base.coarse + offset.coarse)));
    }

private:
    struct Values {
        int64_t fine;
        int64_t coarse;
    };
    static constexpr size_t FINE_VECTORS = std::max<size_t>(1 << VECTOR_INPUTS, PART_LANES) / WORDS;

    const Layout &layout;
    const Product::Operand &fine;
    const Product::Operand &coarse;
    uint64_t step = 0;
    Values base = values(layout.ones);  // in the step's first lane
    std::vector<Values> of_step_bit;
    bool is_new = true;
    alignas(64) Reals fine_offsets[FINE_VECTORS];  // what the lane inputs add to the operand
    alignas(64) Reals coarse_offsets[PARTS];
    alignas(64) Factor fine_factors[FINE_VECTORS];
    alignas(64) Factor coarse_factors[PARTS];

    Values values(InputSet ones) const { return {fine.value(ones), coarse.value(ones)}; }

    template <size_t COUNT>
    TARGET static void fill(Factor (&factors)[COUNT], const Reals (&offsets)[COUNT], int64_t base) {
        for (size_t i = 0; i < COUNT; i++) {
            const Reals magnitude = Reals(Vector(offsets[i] + double(base)) & INT64_MAX);
            factors[i].magnitude = magnitude == 0 ? Reals{} + HUGE_VAL : magnitude;
            factors[i].reciprocal = 1 / factors[i].magnitude;
        }
    }
};
