// A parsed module of plain Verilog.
#pragma once

#include <string>

#include "names.hpp"

namespace bddeval::reading {

using Index = uint32_t;  // of an expression in its module, or NONE

struct Expression {
    enum Kind : uint8_t {
        NAME,     // the name a
        BIT,      // a[b]
        PART,     // a[b:c]
        INTEGER,  // the value a, with no size or base
        BASED,    // a bits, of which the lowest c are listed from b on
        JOIN,     // c parts that are listed from b on, the highest first
        REPEAT,   // {a{b}}
        CHOICE,   // a ? b : c
        INVERSE,  // of a, as are the next three
        ALL,
        ANY,
        PARITY,
        AND,  // of a and b, as are all the rest
        OR,
        XOR,
        PLUS,
        MINUS,
        TIMES,
        SHIFT_UP,  // once it is measured, c is the value of b
        SHIFT_DOWN,
        BOTH,
        EITHER
    };
    static constexpr uint32_t UNKNOWN_BIT = 2;

    Kind kind;
    uint32_t a = 0;
    uint32_t b = 0;
    uint32_t c = 0;
    bool inverts = false;    // as ~^ and ~& do
    bool is_signed = false;  // this and the width are known once it is measured
    uint16_t depth = 0;
    uint32_t width = 0;
};

struct Head {
    bool is_input = false;
    bool is_output = false;
    bool is_signed = false;
    bool is_variable = false;  // a reg
    Index left = NONE;
    Index right = NONE;
};

struct Declaration {
    Name name;
    Head head;
    uint32_t other_items_before;
};

struct Connection {
    Name pin;  // NONE if it connects by position
    Index value;
};

// An instance of a module or a gate, or an assignment, whose connections are its target and its value.
struct Item {
    Name what;  // a module, or a keyword
    uint32_t first_connection;
    uint32_t connection_count;
};

struct Module {
    std::string_view text;
    bool has_implicit_nets = true;
    std::vector<Name> ports;
    std::vector<Declaration> declarations;
    std::vector<std::pair<Name, Index>> constants;
    std::vector<Item> items;
    std::vector<Connection> connections;
    std::vector<Expression> expressions;
    std::vector<uint32_t> lists;           // of bits and of parts
    std::vector<std::string> other_items;  // the text of each that is not plain
    std::vector<Name> mentioned;           // by those
};

}  // namespace bddeval::reading
