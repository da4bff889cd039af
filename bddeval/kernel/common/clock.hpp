// The clock for deadlines and phases.
#pragma once

#include <chrono>
#include <stdexcept>

namespace bddeval {

struct TimeLimit : std::runtime_error {
    TimeLimit() : std::runtime_error("time limit") {}
};

inline double now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace bddeval
