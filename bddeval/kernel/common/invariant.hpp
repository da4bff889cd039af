// INVARIANT states what must hold. The sanitizer build checks it, and the ordinary build only compiles it.
#pragma once

#include <cstdio>
#include <cstdlib>

#ifdef BDDEVAL_CHECKED
#define INVARIANT(condition) ((condition) ? void() : bddeval::broken(#condition, __FILE__, __LINE__))
#else
#define INVARIANT(condition) void(sizeof(condition))
#endif

namespace bddeval {

[[noreturn]] inline void broken(const char *condition, const char *file, int line) {
    std::fprintf(stderr, "%s:%d: the invariant %s does not hold\n", file, line, condition);
    std::abort();
}

}  // namespace bddeval
