// Blocks of input vectors, and a program's run on them. simulator.cpp includes this once for each instruction set,
// inside a namespace that defines TARGET, Vector, Reals, ones(), any() and ternary<table>().

constexpr size_t PARTS = BLOCK_BYTES / sizeof(Vector);
constexpr size_t WORDS = sizeof(Vector) / 8;
constexpr size_t BLOCK_WORDS = BLOCK_BYTES / 8;

struct alignas(64) Block {
    Vector part[PARTS];
    uint64_t word(size_t index) const { return part[index / WORDS][index % WORDS]; }
};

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

TARGET inline Vector ones(const Block &block) {
    Vector sum{};
    for (size_t k = 0; k < PARTS; k++) {
        sum += ones(block.part[k]);
    }
    return sum;
}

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

template <int TABLE>
TARGET inline void apply(Block &result, const Block &a, const Block &b, const Block &c) {
    // The result may be an operand, but each part reads only itself.
#pragma GCC unroll 16
    for (size_t k = 0; k < PARTS; k++) {
        result.part[k] = ternary<TABLE>(a.part[k], b.part[k], c.part[k]);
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
        Vector upper = rows[i];
        Vector lower = rows[i + distance];
        rows[i] = (upper & LOW_HALVES) | (lower << SIDE & ~LOW_HALVES);
        rows[i + distance] = (upper >> SIDE & LOW_HALVES) | (lower & ~LOW_HALVES);
    }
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
        transpose_step<4>(rows, 8, 4);
        transpose_step<2>(rows, 8, 2);
        transpose_step<1>(rows, 8, 1);
    }
}

// Runs the operations from `first` on.
TARGET inline void execute(const Program &program, std::vector<Block> &slots, size_t first) {
    const Program::Operation *op = program.operations.data() + first;
    const Program::Operation *end = program.operations.data() + program.operations.size();
    char *base = reinterpret_cast<char *>(slots.data());
#define SLOT(offset) (*reinterpret_cast<Block *>(base + offset))
#define CASE_1(T)                                                          \
    case T:                                                                \
        apply<T>(SLOT(op->result), SLOT(op->a), SLOT(op->b), SLOT(op->c)); \
        break;
#define CASE_4(T) CASE_1(T) CASE_1(T + 1) CASE_1(T + 2) CASE_1(T + 3)
#define CASE_16(T) CASE_4(T) CASE_4(T + 4) CASE_4(T + 8) CASE_4(T + 12)
#define CASE_64(T) CASE_16(T) CASE_16(T + 16) CASE_16(T + 32) CASE_16(T + 48)
    for (; op < end; op++) {
        switch (uint8_t(op->table)) { CASE_64(0) CASE_64(64) CASE_64(128) CASE_64(192) }
    }
}
