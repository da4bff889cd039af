// Reads numbers and marks from the formats that have no names.
#pragma once

#include "names.hpp"

namespace bddeval::reading {

class Cursor {
public:
    explicit Cursor(std::string_view text) : at(text.data()), end(at + text.size()) {}

    size_t left() const { return size_t(end - at); }

    bool take(char mark) {
        if (at == end || *at != mark) {
            return false;
        }
        at++;
        return true;
    }

    void expect(char mark) { require(take(mark)); }

    uint8_t byte() {
        require(at < end);
        return uint8_t(*at++);
    }

    uint32_t number() {
        constexpr ptrdiff_t MOST_DIGITS = 9;
        const char *start = at;
        uint32_t value = 0;
        while (at < end && is_digit(*at)) {
            value = 10 * value + uint32_t(*at++ - '0');
        }
        require(at > start && at - start <= MOST_DIGITS);
        return value;
    }

    uint32_t number_before(char mark) {
        const uint32_t value = number();
        expect(mark);
        return value;
    }

private:
    const char *at;
    const char *end;
};

}  // namespace bddeval::reading
