// Runs a program on arrays of numbers. It follows blocks.inc.

// Turns the 64 numbers that sit at each place in 64 blocks into the 64 bits that sit there, or back.
TARGET inline void transpose_blocks(const std::array<const Block *, 64> &from, Block *to, size_t kept) {
    for (size_t k = 0; k < PARTS; k++) {
        Vector rows[64];
        transpose(from.data(), k, rows);
        for (size_t i = 0; i < kept; i++) {
            to[i].part[k] = rows[i];
        }
    }
}

TARGET void apply_to_columns(const Program &program, const Columns &columns) {
    std::vector<Block> slots(program.slots);
    std::vector<Block> numbers(64);
    std::array<const Block *, 64> rows;
    for (size_t start = 0; start < columns.length; start += LANES) {
        for (size_t i = 0; i < 64; i++) {
            rows[i] = &numbers[i];
        }
        for (size_t first = 0; first < program.inputs; first += 64) {
            std::memcpy(numbers.data(), columns.inputs + first / 64 * columns.length + start, 8 * LANES);
            transpose_blocks(rows, &slots[first + 1], std::min<size_t>(program.inputs - first, 64));
        }
        execute(program, slots, 0);
        for (size_t first = 0; first < program.output_slot.size(); first += 64) {
            for (size_t i = 0; i < 64; i++) {
                rows[i] = &slots[first + i < program.output_slot.size() ? program.output_slot[first + i] : 0];
            }
            transpose_blocks(rows, numbers.data(), 64);
            std::memcpy(columns.outputs + first / 64 * columns.length + start, numbers.data(), 8 * LANES);
        }
    }
}
