// An array that grows without filling itself, for inner loops that write through a pointer.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>
#include <type_traits>

#include "invariant.hpp"

namespace bddeval {

// It starts in room of its own, since an adder's whole graph takes no longer to build than a few dozen allocations.
template <class Item, size_t OWN_BYTES = 2048>
class Buffer {
    static_assert(std::is_trivially_copyable_v<Item>);

public:
    Buffer() {}  // not the default one, which would let `Buffer{}` fill its room
    Buffer(const Buffer &) = delete;
    Buffer &operator=(const Buffer &) = delete;
    ~Buffer() {
        if (is_on_heap()) {
            std::free(items);
        }
    }

    size_t size() const { return used; }
    bool empty() const { return used == 0; }
    Item *begin() { return items; }
    Item *end() { return items + used; }
    const Item *begin() const { return items; }
    const Item *end() const { return items + used; }
    Item &back() { return (*this)[used - 1]; }

    Item &operator[](size_t index) {
        INVARIANT(index < used);
        return items[index];
    }
    const Item &operator[](size_t index) const { return const_cast<Buffer &>(*this)[index]; }

    // New items have no value yet.
    void resize(size_t count) {
        if (count > capacity) {
            grow(count);
        }
        used = count;
    }

    // No item keeps its value, so growing copies nothing.
    void reset(size_t count) {
        used = 0;
        resize(count);
    }

    // Returns the first of so many more.
    Item *extend(size_t count) {
        resize(used + count);
        return end() - count;
    }

    void end_at(const Item *last) {
        INVARIANT(last >= begin() && last <= end());
        used = size_t(last - items);
    }

    void assign(size_t count, const Item &item) {
        reset(count);
        std::fill_n(items, count, item);
    }

    void push_back(Item item) { *extend(1) = item; }

private:
    size_t used = 0;
    size_t capacity = OWN_BYTES / sizeof(Item);
    Item *items = reinterpret_cast<Item *>(own);
    alignas(Item) unsigned char own[OWN_BYTES];

    bool is_on_heap() const { return static_cast<const void *>(items) != own; }

    __attribute__((noinline)) void grow(size_t count) {
        const size_t larger = std::max(count, 2 * capacity);
        const bool moves_itself = is_on_heap() && used > 0;
        void *moved = std::realloc(moves_itself ? static_cast<void *>(items) : nullptr, larger * sizeof(Item));
        if (!moved) {
            throw std::bad_alloc();
        }
        if (!is_on_heap()) {
            std::memcpy(moved, own, used * sizeof(Item));
        } else if (!moves_itself) {
            std::free(items);
        }
        items = static_cast<Item *>(moved);
        capacity = larger;
    }
};

}  // namespace bddeval
