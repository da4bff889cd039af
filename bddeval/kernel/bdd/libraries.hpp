// BuDDy and CUDD as packages. They are found at run time, so the kernel builds without them.
#pragma once

#include <dlfcn.h>

#include <string>

#include "package.hpp"

namespace bddeval {

struct MissingSymbol : std::runtime_error {
    using std::runtime_error::runtime_error;
};

class Library : public Package {
protected:
    static constexpr uint32_t LARGEST_EXACT_DOUBLE = 52;  // variables. The libraries count in floating point.

    // The library stays loaded until the process ends.
    Library(const std::string &path, uint32_t variables) : Package(variables), file(dlopen(path.c_str(), RTLD_LAZY)) {}

    template <class Signature>
    Signature *symbol(const char *name) const {
        void *found = file ? dlsym(file, name) : nullptr;
        if (!found) {
            throw MissingSymbol(name);
        }
        return reinterpret_cast<Signature *>(found);
    }

private:
    void *const file;
};

// BuDDy has one global manager, which the caller has started. Its error hook must not return.
class Buddy : public Library {
public:
    Buddy(const std::string &path, uint32_t variables) : Library(path, variables) {}

    Handle variable(uint32_t number) override { return bdd_ithvar(int(number)); }
    Handle invert(Handle f) override { return bdd_not(int(f)); }
    Handle conjoin(Handle f, Handle g) override { return bdd_apply(int(f), int(g), AND); }
    Handle disjoin(Handle f, Handle g) override { return bdd_apply(int(f), int(g), OR); }
    Handle differ(Handle f, Handle g) override { return bdd_apply(int(f), int(g), XOR); }
    Handle choose(Handle f, Handle g, Handle h) override { return bdd_ite(int(f), int(g), int(h)); }
    void retain(Handle f) override { bdd_addref(int(f)); }
    void release(Handle f) override { bdd_delref(int(f)); }
    Branch branch(Handle f) override {
        return {uint32_t(bdd_var(int(f))), Handle(bdd_low(int(f))), Handle(bdd_high(int(f)))};
    }

    uint64_t nodes() override {
        Statistics statistics;
        bdd_stats(&statistics);
        return uint64_t(statistics.produced);
    }

    const Digits &count(Handle f) override {
        return variables > LARGEST_EXACT_DOUBLE ? Package::count(f) : counted = {uint64_t(bdd_satcount(int(f)))};
    }

private:
    enum { AND, XOR, OR };
    struct Statistics {
        long produced;
        int others[7];
    };

    int (*const bdd_ithvar)(int) = symbol<int(int)>("bdd_ithvar");
    int (*const bdd_not)(int) = symbol<int(int)>("bdd_not");
    int (*const bdd_apply)(int, int, int) = symbol<int(int, int, int)>("bdd_apply");
    int (*const bdd_ite)(int, int, int) = symbol<int(int, int, int)>("bdd_ite");
    int (*const bdd_addref)(int) = symbol<int(int)>("bdd_addref");
    int (*const bdd_delref)(int) = symbol<int(int)>("bdd_delref");
    int (*const bdd_var)(int) = symbol<int(int)>("bdd_var");
    int (*const bdd_low)(int) = symbol<int(int)>("bdd_low");
    int (*const bdd_high)(int) = symbol<int(int)>("bdd_high");
    double (*const bdd_satcount)(int) = symbol<double(int)>("bdd_satcount");
    void (*const bdd_stats)(Statistics *) = symbol<void(Statistics *)>("bdd_stats");
};

// A handle is the address of a node, plus 1 if it is complemented.
class Cudd : public Library {
public:
    // It tunes its tables for `expected_bytes`, and an operation fails that would take more than `most_bytes`.
    Cudd(const std::string &path, uint32_t variables, size_t expected_bytes, size_t most_bytes, bool reorders)
        : Library(path, variables) {
        const auto start = symbol<void *(unsigned, unsigned, unsigned, unsigned, size_t)>("Cudd_Init");
        const auto limit_memory = symbol<size_t(void *, size_t)>("Cudd_SetMaxMemory");
        const auto limit_cache = symbol<void(void *, unsigned)>("Cudd_SetMaxCacheHard");
        const auto reorder_by = symbol<void(void *, int)>("Cudd_AutodynEnable");
        const auto read_one = symbol<Handle(void *)>("Cudd_ReadOne");
        manager = start(variables, 0, FIRST_SLOTS, FIRST_CACHE, expected_bytes);
        if (!manager) {
            throw std::bad_alloc();
        }
        limit_memory(manager, most_bytes);
        limit_cache(manager, ~0u);
        if (reorders) {
            reorder_by(manager, GROUP_SIFTING);
        }
        one = read_one(manager);
        zero = one ^ 1;
        made = keys = Cudd_ReadKeys(manager);
    }
    ~Cudd() override { Cudd_Quit(manager); }

    Handle variable(uint32_t number) override { return checked(Cudd_bddIthVar(manager, int(number))); }
    Handle invert(Handle f) override { return f ^ 1; }
    Handle conjoin(Handle f, Handle g) override { return checked(Cudd_bddAnd(manager, f, g)); }
    Handle disjoin(Handle f, Handle g) override { return conjoin(f ^ 1, g ^ 1) ^ 1; }
    Handle differ(Handle f, Handle g) override { return checked(Cudd_bddXor(manager, f, g)); }
    Handle choose(Handle f, Handle g, Handle h) override { return checked(Cudd_bddIte(manager, f, g, h)); }
    void retain(Handle f) override { Cudd_Ref(f); }
    void release(Handle f) override { Cudd_IterDerefBdd(manager, f); }
    Branch branch(Handle f) override { return {Cudd_NodeReadIndex(f), Cudd_E(f) ^ (f & 1), Cudd_T(f) ^ (f & 1)}; }
    uint64_t nodes() override { return made; }

    const Digits &count(Handle f) override {
        // It gives -1 if there is no room for its table.
        const double quick = variables > LARGEST_EXACT_DOUBLE ? -1 : Cudd_CountMinterm(manager, f, int(variables));
        return quick < 0 ? Package::count(f) : counted = {uint64_t(quick)};
    }

private:
    static constexpr unsigned FIRST_SLOTS = 256;  // of each variable's table
    static constexpr unsigned FIRST_CACHE = 1 << 12;
    static constexpr int GROUP_SIFTING = 14;

    void *manager;
    uint64_t keys;  // the nodes in its tables, live or dead
    uint64_t made;

    void (*const Cudd_Quit)(void *) = symbol<void(void *)>("Cudd_Quit");
    unsigned (*const Cudd_ReadKeys)(void *) = symbol<unsigned(void *)>("Cudd_ReadKeys");
    Handle (*const Cudd_bddIthVar)(void *, int) = symbol<Handle(void *, int)>("Cudd_bddIthVar");
    Handle (*const Cudd_bddAnd)(void *, Handle, Handle) = symbol<Handle(void *, Handle, Handle)>("Cudd_bddAnd");
    Handle (*const Cudd_bddXor)(void *, Handle, Handle) = symbol<Handle(void *, Handle, Handle)>("Cudd_bddXor");
    Handle (*const Cudd_bddIte)(void *, Handle, Handle,
                                Handle) = symbol<Handle(void *, Handle, Handle, Handle)>("Cudd_bddIte");
    void (*const Cudd_Ref)(Handle) = symbol<void(Handle)>("Cudd_Ref");
    void (*const Cudd_IterDerefBdd)(void *, Handle) = symbol<void(void *, Handle)>("Cudd_IterDerefBdd");
    unsigned (*const Cudd_NodeReadIndex)(Handle) = symbol<unsigned(Handle)>("Cudd_NodeReadIndex");
    Handle (*const Cudd_T)(Handle) = symbol<Handle(Handle)>("Cudd_T");
    Handle (*const Cudd_E)(Handle) = symbol<Handle(Handle)>("Cudd_E");
    double (*const Cudd_CountMinterm)(void *, Handle, int) = symbol<double(void *, Handle, int)>("Cudd_CountMinterm");

    // An operation gives no node if it runs out of room. A collection of garbage hides some of what it has made.
    Handle checked(Handle result) {
        if (!result) {
            throw NodeLimit();
        }
        const uint64_t before = std::exchange(keys, Cudd_ReadKeys(manager));
        made += keys - std::min(keys, before);
        return result;
    }
};

}  // namespace bddeval
