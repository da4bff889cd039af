// Numbers the names of a file, in the order in which they first appear.
#pragma once

#include <cstring>
#include <string_view>
#include <vector>

#include "common/netlist.hpp"
#include "handover.hpp"

namespace bddeval::reading {

using Name = uint32_t;
constexpr uint32_t NONE = ~0u;

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_visible(char c) { return c > ' ' && c <= '~'; }

// It holds views, so each text must outlive it.
class Names {
public:
    size_t size() const { return texts.size(); }
    std::string_view operator[](Name name) const { return texts[name]; }

    Name add(std::string_view text) {
        const uint32_t hash = hash_of(text);
        Slot &slot = slot_for(text, hash);
        if (slot.name != NONE) {
            return slot.name;
        }
        slot = {hash, Name(texts.size())};
        texts.push_back(text);
        if (2 * texts.size() > slots.size()) {
            grow();
        }
        return Name(texts.size() - 1);
    }

    Name find(std::string_view text) { return slot_for(text, hash_of(text)).name; }

private:
    struct Slot {
        uint32_t hash = 0;
        Name name = NONE;
    };
    static constexpr uint32_t LONGEST_PROBE = 500;  // only names that were made to collide get there

    std::vector<std::string_view> texts;
    std::vector<Slot> slots = std::vector<Slot>(1024);

    template <class Word>
    static uint64_t load(const char *bytes) {
        Word word;
        std::memcpy(&word, bytes, sizeof word);
        return word;
    }

    // The last word may overlap the one before it, so that no byte past the end is read.
    static uint32_t hash_of(std::string_view text) {
        const char *bytes = text.data();
        const size_t size = text.size();
        uint64_t hash = size;
        uint64_t last = 0;
        if (size >= 8) {
            for (size_t at = 0; at + 8 < size; at += 8) {
                hash = mix(hash, load<uint64_t>(bytes + at));
            }
            last = load<uint64_t>(bytes + size - 8);
        } else if (size >= 4) {
            last = load<uint32_t>(bytes) << 32 | load<uint32_t>(bytes + size - 4);
        } else {
            for (char c : text) {
                last = last << 8 | uint8_t(c);
            }
        }
        return uint32_t(mix(mix(hash, last), 0));
    }

    Slot &slot_for(std::string_view text, uint32_t hash) {
        for (uint32_t probe = 0; probe < LONGEST_PROBE; probe++) {
            Slot &slot = slots[(hash + probe) & (slots.size() - 1)];
            if (slot.name == NONE || (slot.hash == hash && texts[slot.name] == text)) {
                return slot;
            }
        }
        hand_over();
    }

    void grow() {
        std::vector<Slot> larger(4 * slots.size());
        for (const Slot &slot : slots) {
            if (slot.name == NONE) {
                continue;
            }
            uint32_t at = slot.hash;
            while (larger[at & (larger.size() - 1)].name != NONE) {
                at++;
            }
            larger[at & (larger.size() - 1)] = slot;
        }
        slots = std::move(larger);
    }
};

}  // namespace bddeval::reading
