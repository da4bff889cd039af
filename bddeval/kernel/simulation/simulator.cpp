#include "simulator.hpp"

#include <atomic>
#include <cmath>
#include <cstring>

#include "common/parallel.hpp"
#include "plan.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace bddeval {
namespace {

// Deals out runs of blocks. Their length does not depend on the threads, so neither does any rounding.
struct Chunks {
    const uint64_t blocks;
    const uint64_t length;  // it divides the blocks of every task, if there are several
    std::atomic<uint64_t> next{0};
    std::atomic<bool> stopped{false};

    explicit Chunks(const Plan &plan)
        : blocks(plan.blocks),
          length(std::min(std::clamp<uint64_t>(plan.tasks[0].blocks / 64, 32, 1024), plan.tasks.back().blocks)) {}

    bool take(uint64_t &first) {
        first = next.fetch_add(length);
        return first < blocks && !stopped;
    }
};

// A double is a 53-bit integer times a power of two, so this loses nothing.
Wide<7> fixed_point(double value) {
    INVARIANT(value == 0 || (value >= 0x1p-65 && value < 0x1p240));
    int exponent;
    double mantissa = std::frexp(value, &exponent);
    return Wide<7>(int64_t(std::ldexp(mantissa, 53))) << (RATIO_SUM_SCALE + exponent - 53);
}

// Turns a word's number into its 64 random bits: SplitMix64 (Steele, Lea and Flood, 2014), which can start anywhere.
template <class Words>
__attribute__((always_inline)) inline void scramble(Words &z) {
    z *= 0x9E3779B97F4A7C15ull;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9ull;
    z = (z ^ z >> 27) * 0x94D049BB133111EBull;
    z ^= z >> 31;
}

// The number of the first random word of an input at a step. Each seed starts at a far place of its own.
uint64_t first_word(uint64_t seed, uint32_t inputs, uint64_t step, uint32_t input) {
    uint64_t start = seed + 1;
    scramble(start);
    return start + (step * inputs + input) * (BLOCK_BYTES / 8);
}

void widen_bins(Tally &tally) {
    std::map<uint64_t, Mass> wider;
    for (auto [value, count] : tally.bins) {
        wider[value >> 1] += count;
    }
    tally.bins = std::move(wider);
    tally.bin_shift++;
}

// The item of two vectors that goes to a place, when they are zipped in runs of so many items.
constexpr size_t zip_source(size_t place, size_t run, size_t half, size_t items) {
    return place / run * run + half * run / 2 + place % run / 2 + place % 2 * items;
}

// A three-input function from two-input operations: f = f0 xor (a and (f0 xor f1)), or something shorter.
template <int TABLE, int ROWS, class Vector, class... Rest>
__attribute__((always_inline)) inline void expand(Vector &result, const Vector &a, const Rest &...rest) {
    constexpr int ALL = (1 << ROWS / 2) - 1;
    constexpr int LOW = TABLE & ALL;
    constexpr int HIGH = TABLE >> ROWS / 2;
    Vector low = Vector{} - (LOW & 1);
    Vector high = Vector{} - (HIGH & 1);
    if constexpr (ROWS > 2) {
        expand<LOW, ROWS / 2>(low, rest...);
        expand<HIGH, ROWS / 2>(high, rest...);
    }
    if constexpr (LOW == HIGH) {
        result = low;
    } else if constexpr (LOW == (HIGH ^ ALL)) {
        result = a ^ low;
    } else if constexpr ((LOW & ~HIGH) == 0) {
        result = low | (a & high);
    } else if constexpr ((HIGH & ~LOW) == 0) {
        result = high | (~a & low);
    } else {
        result = low ^ (a & (low ^ high));
    }
}

#define VECTORS(bytes)                                           \
    typedef uint64_t Vector __attribute__((vector_size(bytes))); \
    typedef double Reals __attribute__((vector_size(bytes)));
#define EXPANDED_TERNARY                                         \
    template <int TABLE>                                         \
    TARGET inline Vector ternary(Vector a, Vector b, Vector c) { \
        Vector result;                                           \
        expand<TABLE, 8>(result, a, b, c);                       \
        return result;                                           \
    }

namespace portable {  // SSE2 on x86-64, NEON on ARM
#define TARGET
VECTORS(16)
EXPANDED_TERNARY
inline bool any(Vector v) { return v[0] | v[1]; }
constexpr bool COUNTS_IN_ONE_STEP = false;
#if defined(__aarch64__)
inline Vector ones(Vector v) { return Vector(vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vcntq_u8(uint8x16_t(v)))))); }
#else
// Adds neighbouring fields of 1, 2, 4 and then 8 bits (Warren, Hacker's Delight, section 5-1).
inline Vector ones(Vector v) {
    v -= v >> 1 & 0x5555555555555555;
    v = (v & 0x3333333333333333) + (v >> 2 & 0x3333333333333333);
    v = (v + (v >> 4)) & 0x0F0F0F0F0F0F0F0F;
    v += v >> 8;
    v += v >> 16;
    v += v >> 32;
    return v & 0x7F;
}
#endif
#include "blocks.inc"
#include "columns.inc"
#include "machines.inc"
#include "numbers.inc"
#include "ratios.inc"
#include "runner.inc"
#undef TARGET
}  // namespace portable

#if defined(__x86_64__)
namespace avx2 {
#define TARGET __attribute__((target("avx2")))
VECTORS(32)
EXPANDED_TERNARY
TARGET inline bool any(Vector v) { return !_mm256_testz_si256(__m256i(v), __m256i(v)); }
constexpr bool COUNTS_IN_ONE_STEP = false;
// Looks up the ones of each half byte, then adds the bytes (Mula, Kurz and Lemire, 2018).
TARGET inline Vector ones(Vector v) {
    constexpr uint64_t NIBBLES = 0x0F0F0F0F0F0F0F0F;
    constexpr uint64_t ONES_0_TO_7 = 0x0302020102010100;
    constexpr uint64_t ONES_8_TO_15 = 0x0403030203020201;
    const __m256i table = __m256i(Vector{ONES_0_TO_7, ONES_8_TO_15, ONES_0_TO_7, ONES_8_TO_15});
    __m256i by_byte =
        _mm256_shuffle_epi8(table, __m256i(v & NIBBLES)) + _mm256_shuffle_epi8(table, __m256i(v >> 4 & NIBBLES));
    return Vector(_mm256_sad_epu8(by_byte, __m256i{}));
}
#include "blocks.inc"
#include "columns.inc"
#include "machines.inc"
#include "numbers.inc"
#include "ratios.inc"
#include "runner.inc"
#undef TARGET
}  // namespace avx2

namespace avx512 {
#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vpopcntdq")))
VECTORS(64)
template <int TABLE>
TARGET inline Vector ternary(Vector a, Vector b, Vector c) {
    return Vector(_mm512_ternarylogic_epi64(__m512i(a), __m512i(b), __m512i(c), TABLE));
}
TARGET inline bool any(Vector v) { return _mm512_test_epi64_mask(__m512i(v), __m512i(v)); }
constexpr bool COUNTS_IN_ONE_STEP = true;
TARGET inline Vector ones(Vector v) { return Vector(_mm512_popcnt_epi64(__m512i(v))); }
#include "blocks.inc"
#include "columns.inc"
#include "machines.inc"
#include "numbers.inc"
#include "ratios.inc"
#include "runner.inc"
#undef TARGET
}  // namespace avx512
#endif

struct InstructionSet {
    std::string name;
    uint32_t compiled_bytes;
    void (*work)(const Plan &, uint32_t, const Probes &, Chunks &, Tally &);
    void (*apply)(const Program &, const Columns &);
};

void require_sound(const Listing &listing, uint32_t inputs) {
    bool sound = listing.count_bits <= LANE_COUNT_BITS && listing.steps() > 0;
    sound &= listing.planes.size() == (listing.lane_inputs.size() + listing.count_bits) * listing.blocks * BLOCK_BYTES;
    sound &= listing.held_rows.size() == listing.held_counts.size() * listing.row_bytes();
    for (const auto &listed : {listing.lane_inputs, listing.held_inputs}) {
        sound &= std::all_of(listed.begin(), listed.end(), [&](uint32_t input) { return input < inputs; });
    }
    for (uint64_t count : listing.held_counts) {
        sound &= count >> HELD_COUNT_BITS == 0;
    }
    if (!sound) {
        throw std::invalid_argument("the listing is not sound");
    }
}

// Its operands must have each of the other inputs once.
void require_sound(const Product &product, const Probes &probes, uint32_t inputs) {
    std::vector<uint32_t> read = product.first.inputs;
    read.insert(read.end(), product.second.inputs.begin(), product.second.inputs.end());
    std::sort(read.begin(), read.end());
    bool sound = probes.is_exhaustive() && product.width <= Product::WIDEST && read.size() + product.width == inputs;
    sound &=
        !product.is_denominator || std::min(product.first.inputs.size(), product.second.inputs.size()) >= VECTOR_INPUTS;
    for (size_t i = 0; i < read.size(); i++) {
        sound &= read[i] == i;
    }
    if (!sound) {
        throw std::invalid_argument("the product is not sound");
    }
}

std::vector<InstructionSet> runnable() {
    std::vector<InstructionSet> found;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vpopcntdq")) {
        found.push_back({"avx512", 64, avx512::work, avx512::apply_to_columns});
    }
    if (__builtin_cpu_supports("avx2")) {
        found.push_back({"avx2", 32, avx2::work, avx2::apply_to_columns});
    }
#endif
    found.push_back({"portable", 0, portable::work, portable::apply_to_columns});
    return found;
}

InstructionSet named(const std::string &name) {
    for (const InstructionSet &choice : runnable()) {
        if (choice.name == name) {
            return choice;
        }
    }
    throw std::invalid_argument("this processor lacks that instruction set");
}

}  // namespace

void apply(const Program &program, const Columns &columns, const std::string &instruction_set) {
    named(instruction_set).apply(program, columns);
}

std::vector<bool> sampled_input(uint64_t seed, uint32_t inputs, uint64_t step, uint64_t lane) {
    std::vector<bool> bits;
    for (uint32_t input = 0; input < inputs; input++) {
        uint64_t word = first_word(seed, inputs, step, input) + lane / 64;
        scramble(word);
        bits.push_back(word >> lane % 64 & 1);
    }
    return bits;
}

std::vector<std::string> instruction_sets() {
    std::vector<std::string> names;
    for (const auto &choice : runnable()) {
        names.push_back(choice.name);
    }
    return names;
}

std::vector<Tally> simulate(const Netlist &circuit, const Probes &probes, const std::string &instruction_set,
                            unsigned threads, const std::function<void(double)> &poll) {
    const InstructionSet chosen = named(instruction_set);
    if (std::max({probes.numerator.size(), probes.denominator.size(), probes.binned.size()}) > WIDEST_VALUE) {
        throw std::invalid_argument("a word is too wide");
    }
    if (!probes.numerator.empty() && probes.denominator.empty() != probes.divides_by_product()) {
        throw std::invalid_argument("a ratio must have one denominator");
    }
    if (probes.sampled_blocks & (probes.sampled_blocks - 1)) {
        throw std::invalid_argument("the blocks are no power of two");
    }
    if (probes.listing) {
        require_sound(*probes.listing, circuit.inputs);
    }
    if (probes.product) {
        require_sound(*probes.product, probes, circuit.inputs);
    }
    if (probes.is_exhaustive() &&
        circuit.inputs > MOST_SIMULATED_INPUTS + (probes.product ? probes.product->width : 0)) {
        throw std::invalid_argument("too many inputs to simulate");
    }
    const Plan plan(circuit, probes, chosen.compiled_bytes, threads, [&] { poll(0); });
    Chunks chunks(plan);
    constexpr uint64_t NOT_WORTH_A_THREAD = 1 << 18;  // gates: about a millisecond
    if (chunks.blocks < NOT_WORTH_A_THREAD / circuit.nodes) {
        std::vector<Tally> tallies(1);
        chosen.work(plan, circuit.inputs, probes, chunks, tallies[0]);
        return tallies;
    }
    std::vector<Tally> tallies(std::clamp<uint64_t>(threads, 1, chunks.blocks / chunks.length));
    auto show_progress = [&] { poll(std::min(1.0, double(chunks.next) / double(chunks.blocks))); };
    on_threads(tallies.size(), chunks.stopped, show_progress, [&](size_t index) {
        Tally tally;  // on the thread's own stack, so that no cache line is shared
        chosen.work(plan, circuit.inputs, probes, chunks, tally);
        tallies[index] = std::move(tally);
    });
    return tallies;
}

}  // namespace bddeval
