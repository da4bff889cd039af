// Blocks of input vectors, and a program's run on them. simulator.cpp includes this once for each instruction set,
// inside a namespace that defines TARGET, Vector, Reals, COUNTS_IN_ONE_STEP, ones(), any() and ternary<table>().

constexpr size_t PARTS = BLOCK_BYTES / sizeof(Vector);
constexpr size_t PART_LANES = 8 * sizeof(Vector);
constexpr size_t WORDS = sizeof(Vector) / 8;
constexpr size_t BLOCK_WORDS = BLOCK_BYTES / 8;

struct alignas(64) Block {
    Vector part[PARTS];
    uint64_t word(size_t index) const { return part[index / WORDS][index % WORDS]; }
};

using Planes = std::vector<const Block *>;  // of a word, the lowest bit first

inline const Block NO_LANE{};
inline const Block EVERY_LANE = [] {
    Block block;
    std::memset(&block, 0xFF, sizeof(block));
    return block;
}();

struct alignas(64) Accumulator {
    Vector sum;
};

TARGET inline bool any(const Block &block) {
    Vector all = block.part[0];
    for (size_t k = 1; k < PARTS; k++) {
        all |= block.part[k];
    }
    return any(all);
}

// Full adders leave one of the vectors, and half as many carries, which count double (Harley and Seal's method).
template <size_t COUNT>
TARGET inline Vector ones(const Vector *vectors) {
    Vector sum{};
    if constexpr (COUNTS_IN_ONE_STEP || COUNT < 3) {
        for (size_t k = 0; k < COUNT; k++) {
            sum += ones(vectors[k]);
        }
    } else {
        constexpr size_t ADDERS = (COUNT - 1) / 2;
        Vector low = vectors[0];
        Vector carries[ADDERS];
        for (size_t k = 0; k < ADDERS; k++) {
            const Vector differs = vectors[2 * k + 1] ^ vectors[2 * k + 2];
            carries[k] = (vectors[2 * k + 1] & vectors[2 * k + 2]) | (differs & low);
            low ^= differs;
        }
        sum = ones(low) + 2 * ones<ADDERS>(carries) + ones<1 - COUNT % 2>(vectors + COUNT - 1);
    }
    return sum;
}

TARGET inline Vector ones(const Block &block) { return ones<PARTS>(block.part); }

TARGET inline uint64_t total(const Vector &vector) {
    uint64_t sum = 0;
    for (size_t w = 0; w < WORDS; w++) {
        sum += vector[w];
    }
    return sum;
}

// The lanes of `set` where `bit` has the given value.
TARGET inline Block where(const Block &set, const Block &bit, bool value) {
    Block result;
    for (size_t k = 0; k < PARTS; k++) {
        result.part[k] = set.part[k] & (value ? bit.part[k] : ~bit.part[k]);
    }
    return result;
}

// Finds the operation's function by comparisons. Processors foresee those in a long program far better than the
// target of one jump through a table.
template <size_t FIRST, size_t END>
TARGET __attribute__((always_inline)) inline void apply(uint32_t function, Block &result, const Block &a,
                                                        const Block &b, const Block &c) {
    if constexpr (END - FIRST > 1) {
        constexpr size_t MIDDLE = FIRST + std::min(FIRST / 2 + 1, (END - FIRST) / 2);  // the common ones come first
        if (function < MIDDLE) {
            apply<FIRST, MIDDLE>(function, result, a, b, c);
        } else {
            apply<MIDDLE, END>(function, result, a, b, c);
        }
    } else {
        asm volatile("" ::: "memory");  // or the compiler loads for several functions at once, and spills it all
        // The result may be an operand, so a load cannot pass a store. Several loads therefore go first.
        constexpr size_t GROUP = std::min<size_t>(PARTS, 8);
#pragma GCC unroll 4
        for (size_t first = 0; first < PARTS; first += GROUP) {
            Vector values[GROUP];
#pragma GCC unroll 8
            for (size_t k = first; k < first + GROUP; k++) {
                values[k - first] = ternary<FUNCTIONS.tables[FIRST]>(a.part[k], b.part[k], c.part[k]);
            }
#pragma GCC unroll 8
            for (size_t k = first; k < first + GROUP; k++) {
                result.part[k] = values[k - first];
            }
        }
    }
}

// Swaps the off-diagonal squares of side SIDE: one of the six steps that transpose 64 by 64 bits.
template <int SIDE>
TARGET inline void transpose_step(Vector *rows, int count, int distance) {
    // 2^64 - 1 divided by 2^SIDE + 1 is SIDE zeros and SIDE ones, repeated.
    constexpr uint64_t LOW_HALVES = ~0ull / ((1ull << SIDE) + 1);
    for (int i = 0; i < count; i++) {
        if (i & distance) {
            continue;
        }
        const Vector changes = (rows[i] >> SIDE ^ rows[i + distance]) & LOW_HALVES;
        rows[i] ^= changes << SIDE;
        rows[i + distance] ^= changes;
    }
}

// Transposes the 8 by 8 bits that eight vectors have in each byte.
TARGET inline void transpose_bytes(Vector *rows) {
    transpose_step<4>(rows, 8, 4);
    transpose_step<2>(rows, 8, 2);
    transpose_step<1>(rows, 8, 1);
}

// Turns 64 planes into one number a lane. Eight rows at a time stay in registers.
TARGET inline void transpose(const Block *const *planes, size_t part, Vector *numbers) {
    for (int i = 0; i < 8; i++) {
        Vector rows[8];
        for (int j = 0; j < 8; j++) {
            rows[j] = planes[i + 8 * j]->part[part];
        }
        transpose_step<32>(rows, 8, 4);
        transpose_step<16>(rows, 8, 2);
        transpose_step<8>(rows, 8, 1);
        for (int j = 0; j < 8; j++) {
            numbers[i + 8 * j] = rows[j];
        }
    }
    for (Vector *rows = numbers; rows < numbers + 64; rows += 8) {
        transpose_bytes(rows);
    }
}

// Runs the operations from `first` on.
TARGET __attribute__((noinline)) void execute(const Program &program, std::vector<Block> &slots, size_t first) {
    char *base = reinterpret_cast<char *>(slots.data());
    auto slot = [&](uint32_t offset) -> Block & { return *reinterpret_cast<Block *>(base + offset); };
    const Program::Operation *end = program.operations.data() + program.operations.size();
    for (const Program::Operation *op = program.operations.data() + first; op < end; op++) {
        apply<0, Functions::COUNT>(op->function, slot(op->result), slot(op->a), slot(op->b), slot(op->c));
    }
}
