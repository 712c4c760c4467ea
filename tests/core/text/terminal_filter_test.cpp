#include "core/text/terminal_filter.hpp"

#include "tests/support/catch.hpp"

namespace steplab {
namespace {

/// Filters the text whole and a byte at a time, which must come to the same.
std::string drawn(std::string_view text) {
    TerminalFilter filter;
    std::string inPieces;
    for (const char byte : text) inPieces += filter.pass({&byte, 1});
    CHECK(TerminalFilter{}.pass(text) == inPieces);
    return inPieces;
}

TEST_CASE("the terminal filter keeps what draws") {
    for (const std::string_view text :
         {"plain\ttext\r\n\b", "é€😀", "\x1b[1;31mred\x1b[0m", "\x1b[38;2;1;2;3m\x1b[m",
          "\x1b[2J\x1b[H\x1b[J\x1b[K", "\x1b[3;4H\x1b[2A\x1b[C", "\x1b[?25l\x1b[?25h",
          "\x1b[s\x1b[u\0337\0338"}) {
        CHECK(drawn(text) == text);
    }
}

TEST_CASE("the terminal filter drops what does more") {
    for (const std::string text : {"\x1b]0;title\a",
                                   "\x1b]52;c;aGk=\x1b\\",
                                   "\x1b]8;;https://example.com\x1b\\",
                                   "\x1bP$qm\x1b\\",
                                   "\x1b_Gi=1\x1b\\",
                                   "\x1b[6n",
                                   "\x1b[c",
                                   "\x1b[21t",
                                   "\x1b[?u",
                                   "\x1bZ",
                                   "\x1b[?1049h",
                                   "\x1b[?25;1000h",
                                   "\x1b[>4;2m",
                                   "\x1b[4h",
                                   "\x1b[1;5r",
                                   "\x1b[3J",
                                   "\x1b[03J",
                                   "\x1b[2 q",
                                   "\x1b(0",
                                   "\x1b#8",
                                   "\033c",
                                   "\a\x05\x0e\x7f",
                                   "\xC2\x9B"}) {
        CAPTURE(text);
        CHECK(drawn("<" + text + ">") == "<>");
    }
    CHECK(drawn("<\x1b[" + std::string(1000, '1') + "m>") == "<>");
}

TEST_CASE("what the terminal filter drops cannot join two halves of a sequence") {
    CHECK(drawn("\x1b\a]0;title\a") == "]0;title");
    CHECK(drawn("\x1b\x1b[6n[6n") == "[6n");
    CHECK(drawn("\xC2\a\x9B") == "\uFFFD\uFFFD");
}

TEST_CASE("a sequence that never ends hides little of the output") {
    CHECK(drawn("\x1b]oops\nnext") == "\nnext");
    CHECK(drawn("\x1b[12\nnext") == "\nnext");
    CHECK(drawn("\x1bP" + std::string(5000, 'x')).size() > 900);
}

TEST_CASE("the terminal filter knows when there is something to reset") {
    TerminalFilter filter;
    filter.pass("text\x1b[2J\x1b[3");
    CHECK_FALSE(filter.hasStyled());
    filter.pass("1m");
    CHECK(filter.hasStyled());
}

}  // namespace
}  // namespace steplab
