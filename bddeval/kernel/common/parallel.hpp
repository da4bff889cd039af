// Independent tasks on several threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <functional>
#include <future>
#include <vector>

namespace bddeval {

using Poll = std::function<void()>;  // may throw to stop

// Calls work(index) on each of so many threads, while the calling thread polls about 20 times a second.
// After an exception it sets `is_stopped`, which the work must heed, and waits for every thread.
template <class Work>
void on_threads(size_t threads, std::atomic<bool> &is_stopped, const Poll &poll, Work work) {
    std::vector<std::future<void>> running;
    try {
        for (size_t index = 0; index < threads; index++) {
            running.push_back(std::async(std::launch::async, work, index));
        }
        for (auto &thread : running) {
            while (thread.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
                poll();
            }
            thread.get();
        }
    } catch (...) {
        is_stopped = true;  // the futures wait for their threads as they unwind
        throw;
    }
}

// Calls task(index, poll) for each index below `count`, the lowest first. A long task must call its `poll` often.
// The caller's `poll` runs only on the calling thread.
template <class Task>
void in_parallel(size_t count, unsigned threads, const Poll &poll, Task task) {
    if (count <= 1 || threads <= 1) {
        for (size_t index = 0; index < count; index++) {
            task(index, poll);
        }
        return;
    }
    struct Stopped {};
    std::atomic<size_t> next = 0;
    std::atomic<bool> is_stopped = false;
    const Poll heed_stop = [&] {
        if (is_stopped) {
            throw Stopped();
        }
    };
    on_threads(std::min<size_t>(threads, count), is_stopped, poll, [&](size_t) {
        for (size_t index = next++; index < count && !is_stopped; index = next++) {
            task(index, heed_stop);
        }
    });
}

}  // namespace bddeval
