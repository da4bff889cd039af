// What the operations on words need of a BDD package: the kernel's own, BuDDy or CUDD.
#pragma once

#include <memory>
#include <unordered_map>
#include <utility>

#include "bdd.hpp"

namespace bddeval {

using Handle = uintptr_t;              // a package's own name for a function
using Digits = std::vector<uint64_t>;  // of a number, the lowest first

class Package {
public:
    struct Branch {
        uint32_t variable;
        Handle low;
        Handle high;
    };

    const uint32_t variables;
    Handle zero = 0;
    Handle one = 1;
    uint64_t generation = 0;  // it grows when the package drops functions that may still be held

    explicit Package(uint32_t variables) : variables(variables) {}
    virtual ~Package() = default;

    // A result lasts only until the next operation, unless it is retained.
    virtual Handle variable(uint32_t number) = 0;
    virtual Handle invert(Handle f) = 0;
    virtual Handle conjoin(Handle f, Handle g) = 0;
    virtual Handle disjoin(Handle f, Handle g) = 0;
    virtual Handle differ(Handle f, Handle g) = 0;
    virtual Handle choose(Handle condition, Handle if_one, Handle if_zero) = 0;
    virtual void retain(Handle) {}
    virtual void release(Handle) {}

    virtual Branch branch(Handle f) = 0;  // of one that is not constant
    virtual uint64_t nodes() = 0;         // a count that grows with the nodes made
    virtual bool outlasts_generation(Handle) const { return false; }
    virtual void spend_on_listing(size_t) {}  // called with the nodes that are listed so far; may throw to stop

    // The inputs for which it is true. The result has variables / 64 + 1 digits, and lasts until the next count.
    virtual const Digits &count(Handle f) {
        std::unordered_map<Handle, size_t> starts{{zero, 0}, {one, digit_count()}};
        Digits table(2 * digit_count());
        table.back() = 1ull << variables % 64;
        const size_t start = count_into(table, starts, f);
        counted.assign(&table[start], &table[start] + digit_count());
        return counted;
    }

    // For functions that were made by some package, at some generation.
    void require_own(const Package *maker, uint64_t made_at, const Handle *handles, size_t count) const {
        auto lasts = [&](Handle handle) { return outlasts_generation(handle); };
        if (maker != this || (made_at != generation && !std::all_of(handles, handles + count, lasts))) {
            throw std::invalid_argument("the function belongs to another manager or an earlier evaluation");
        }
    }

protected:
    Digits counted;

    size_t digit_count() const { return variables / 64 + 1; }

private:
    // Each child is counted over all the variables, and holds for half of them. Returns where its digits start.
    size_t count_into(Digits &table, std::unordered_map<Handle, size_t> &starts, Handle f) {
        if (const auto known = starts.find(f); known != starts.end()) {
            return known->second;
        }
        const Branch children = branch(f);
        const size_t low = count_into(table, starts, children.low);
        const size_t high = count_into(table, starts, children.high);
        const size_t start = table.size();
        unsigned __int128 carry = 0;
        for (size_t i = 0; i < digit_count(); i++) {
            carry += (unsigned __int128)table[low + i] + table[high + i];
            table.push_back(uint64_t(carry));
            carry >>= 64;
        }
        for (size_t i = start; i < table.size(); i++) {
            table[i] = table[i] >> 1 | (i + 1 < table.size() ? table[i + 1] << 63 : 0);
        }
        return starts[f] = start;
    }
};

// Functions that the package keeps for as long as this lives.
class Held {
public:
    const std::shared_ptr<Package> package;

    explicit Held(std::shared_ptr<Package> package) : package(std::move(package)) {}
    Held(Held &&) = default;
    ~Held() {
        if (package && generation == package->generation) {
            for (Handle handle : handles) {
                package->release(handle);
            }
        }
    }

    size_t size() const { return handles.size(); }
    void reserve(size_t count) { handles.reserve(count); }

    Handle keep(Handle handle) {
        handles.push_back(handle);
        package->retain(handle);
        return handle;
    }

    Handle replace(size_t index, Handle handle) {
        package->retain(handle);
        package->release(std::exchange(handles[index], handle));
        return handle;
    }

    const std::vector<Handle> &in(const Package &owner) const {
        owner.require_own(package.get(), generation, handles.data(), handles.size());
        return handles;
    }

private:
    uint64_t generation = package->generation;
    std::vector<Handle> handles;
};

}  // namespace bddeval
