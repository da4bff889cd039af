// Splits plain Verilog into tokens, as formats/verilog/lexer.py does.
#pragma once

#include <array>
#include <string>

#include "names.hpp"

namespace bddeval::reading {

// The first names of every file.
enum Keyword : Name {
    K_AND,
    K_NAND,
    K_OR,
    K_NOR,
    K_XOR,
    K_XNOR,
    K_BUF,
    K_NOT,  // the gates
    K_MODULE,
    K_ENDMODULE,
    K_INPUT,
    K_OUTPUT,
    K_WIRE,
    K_SIGNED,
    K_ASSIGN,
    K_LOCALPARAM,
    K_REG
};

// The words that are no plain names.
class Vocabulary {
public:
    Names names;

    explicit Vocabulary(std::vector<std::string> reserved) : words(std::move(reserved)) {
        for (const char *keyword : {"and", "nand", "or", "nor", "xor", "xnor", "buf", "not", "module", "endmodule",
                                    "input", "output", "wire", "signed", "assign", "localparam", "reg"}) {
            names.add(keyword);
        }
        for (const std::string &word : words) {
            names.add(word);
        }
    }
    Vocabulary(const Vocabulary &) = delete;

private:
    const std::vector<std::string> words;
};

// A mark of one character is its own kind of token.
enum Token : uint8_t {
    T_END,
    T_NAME = 128,
    T_KEYWORD,
    T_NUMBER,
    T_STRING,
    T_DIRECTIVE,
    T_ATTRIBUTE,
    T_NAND,
    T_NOR,
    T_XNOR,
    T_BOTH,
    T_EITHER,
    T_SHIFT_UP,
    T_SHIFT_DOWN
};

class Lexer {
public:
    uint8_t token = T_END;
    Name name = NONE;       // of a name or a keyword
    std::string_view text;  // of the token

    // `names` starts as a Vocabulary's.
    Lexer(std::string_view source, Names &names)
        : at(source.data()), end(at + source.size()), names(names), reserved(names.size()) {
        advance();
    }

    void advance() {
        skip_space();
        const char *start = at;
        token = at == end ? uint8_t(T_END) : scan();
        text = {start, size_t(at - start)};
    }

    // To a token that it has been at.
    void go_back(std::string_view token_text) {
        at = token_text.data();
        advance();
    }

    bool take(uint8_t wanted) {
        const bool is_next = token == wanted;
        if (is_next) {
            advance();
        }
        return is_next;
    }

    bool is_at(Keyword keyword) const { return token == T_KEYWORD && name == keyword; }
    bool take(Keyword keyword) { return is_at(keyword) && take(uint8_t(T_KEYWORD)); }

    template <class Wanted>
    void expect(Wanted wanted) {
        require(take(wanted));
    }

    Name identifier() {
        const Name found = name;
        expect(T_NAME);
        return found;
    }

    // The rest of the line of a `timescale.
    void skip_time_units() {
        while (at < end && *at != '\n' && !is_next("//")) {
            require(std::string_view("0123456789 \t/.munpfs").find(*at++) != std::string_view::npos);
        }
        advance();
    }

private:
    const char *at;
    const char *const end;
    Names &names;
    const size_t reserved;

    static bool is_letter(char c) { return ((c | 32) >= 'a' && (c | 32) <= 'z') || c == '_'; }
    static bool is_in_name(char c) { return is_letter(c) || is_digit(c) || c == '$'; }
    static bool is_space(char c) { return c == ' ' || c == '\n' || c == '\t'; }

    std::string_view rest() const { return {at, size_t(end - at)}; }
    bool is_next(std::string_view marks) const { return rest().substr(0, marks.size()) == marks; }

    bool follows(char mark) {
        const bool is_there = at < end && *at == mark;
        at += is_there;
        return is_there;
    }

    template <class Test>
    void skip_while(Test holds) {
        while (at < end && holds(*at)) {
            at++;
        }
    }

    void skip_space() {
        while (true) {
            skip_while(is_space);
            if (at == end || *at != '/') {
                return;
            }
            const bool is_block = is_next("/*");
            if (!is_block && !is_next("//")) {
                return;
            }
            const size_t length = rest().find(is_block ? "*/" : "\n", 2);
            require(!is_block || length != std::string_view::npos);
            const std::string_view comment = rest().substr(0, length);
            require(comment.find("translate_") == std::string_view::npos);  // it may hide code from synthesis
            at += comment.size() + 2 * is_block;
        }
    }

    uint8_t scan() {
        const char *start = at;
        const char first = *at++;
        if (is_letter(first)) {
            skip_while(is_in_name);
            name = names.add({start, size_t(at - start)});
            return name < reserved ? T_KEYWORD : T_NAME;
        }
        if (is_digit(first) || first == '\'') {
            skip_while([](char c) { return is_in_name(c) || c == '\'' || c == '?'; });
            return T_NUMBER;
        }
        switch (first) {
        case '\\':
            return escaped_name();
        case '`':
            skip_while(is_in_name);
            return T_DIRECTIVE;
        case '"':
            return string();
        case '(':
            return follows('*') ? T_ATTRIBUTE : Token('(');
        case '~':
            return follows('&') ? T_NAND : follows('|') ? T_NOR : follows('^') ? T_XNOR : Token('~');
        case '^':
            return follows('~') ? T_XNOR : Token('^');
        case '&':
            return follows('&') ? T_BOTH : Token('&');
        case '|':
            return follows('|') ? T_EITHER : Token('|');
        case '<':
        case '>':
            return !follows(first) ? Token(first) : first == '<' ? T_SHIFT_UP : T_SHIFT_DOWN;
        default:
            require(is_visible(first));
            return uint8_t(first);
        }
    }

    Token escaped_name() {
        const char *start = at;
        skip_while(is_visible);
        const std::string_view spelt(start, size_t(at - start));
        require(!spelt.empty() && at < end && is_space(*at) && spelt.find("::") == std::string_view::npos);
        name = names.add(spelt);
        require(name >= reserved);
        return T_NAME;
    }

    Token string() {
        while (!follows('"')) {
            follows('\\');
            require(at < end && *at != '\n');
            at++;
        }
        return T_STRING;
    }
};

}  // namespace bddeval::reading
