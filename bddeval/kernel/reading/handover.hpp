// These readers take plain netlists only. Each gives the very circuit that the general reader in formats/ gives, or
// hands the file over to it. So they have no messages: whatever is wrong, odd or past a limit is handed over.
#pragma once

#include <cstdint>
#include <functional>
#include <stdexcept>

namespace bddeval::reading {

struct HandOver : std::runtime_error {
    HandOver() : std::runtime_error("no plain netlist") {}
};

[[noreturn]] __attribute__((noinline, cold)) inline void hand_over() { throw HandOver(); }

inline void require(bool holds) {
    if (!holds) {
        hand_over();
    }
}

// The general reader's limits, and the work done so far.
class Limits {
public:
    const uint32_t most_nodes;
    const uint32_t most_port_bits;

    // `poll` is called every few milliseconds, and may throw to stop.
    Limits(uint32_t most_nodes, uint32_t most_port_bits, std::function<void()> poll)
        : most_nodes(most_nodes), most_port_bits(most_port_bits), poll(std::move(poll)) {}

    // For each bit that is worked out or copied. Eight of them cost the general reader at most one of its steps.
    void spend(uint64_t bits) {
        spent += bits;
        require(spent <= uint64_t(BITS_A_NODE) * most_nodes);
        tick(bits);
    }

    void tick(uint64_t work = 1) {
        since_poll += work;
        if (since_poll > POLL_INTERVAL) {
            since_poll = 0;
            poll();
        }
    }

private:
    static constexpr uint32_t BITS_A_NODE = 4;
    static constexpr uint64_t POLL_INTERVAL = 1 << 17;

    std::function<void()> poll;
    uint64_t spent = 0;
    uint64_t since_poll = 0;
};

}  // namespace bddeval::reading
