#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "core/text/suggestion.hpp"
#include "core/text/table.hpp"
#include "tests/support/catch.hpp"

namespace steplab {

using namespace std::string_literals;

namespace {

template <class Unit>
std::string bytesOf(std::basic_string_view<Unit> units, bool isBigEndian) {
    std::string bytes;
    for (const Unit unit : units) {
        for (std::size_t n = 0; n < sizeof(Unit); ++n) {
            bytes.push_back(
                static_cast<char>(unit >> 8 * (isBigEndian ? sizeof(Unit) - 1 - n : n)));
        }
    }
    return bytes;
}

}  // namespace

TEST_CASE("every encoding and line end decodes to the same text") {
    const std::string clean = "año 😀\nthe second line\n";
    CHECK(decodeText(clean).value() == clean);
    CHECK(decodeText("\uFEFFaño 😀\r\nthe second line\r\x1A\0"s).value() == clean);
    for (const bool isBigEndian : {false, true}) {
        const std::u16string_view wide = u"\uFEFFaño 😀\r\nthe second line\n";
        CHECK(decodeText(bytesOf(wide, isBigEndian)).value() == clean);
        CHECK(decodeText(bytesOf(wide.substr(1), isBigEndian)).value() == clean);
        CHECK(decodeText(bytesOf<char32_t>(U"\uFEFFaño 😀\nthe second line\n", isBigEndian))
                  .value() == clean);
    }
}

TEST_CASE("bytes that are not UTF-8 are Windows-1252") {
    CHECK(decodeText("\x93"
                     "caf\xE9\x94 \x80\x9F")
              .value() == "“café” €Ÿ");
    CHECK(decodeText("é and \xE9").value() == "é and é");
    CHECK(decodeText("\xFF\xFE\x3D\xD8x\0"s).value() == "\uFFFDx");
}

TEST_CASE("a malformed unit costs one character, and the text after it is kept") {
    CHECK(decodeText("\xE2\x82x \xC0\xAF \xED\xA0\x80 \xF0\x9F").value() == "â‚x À¯ í\u00A0€ ðŸ");
    CHECK(decodeText("\xFE\xFF\xDC\0\0x\xD8\x3D\0"s).value() == "\uFFFDx\uFFFD");
    CHECK(decodeText("\xFF\xFE\0\0\0\0\x11\0x\0\0\0"s).value() == "\uFFFDx");
    CHECK(toCharacters("\xE2x😀") == U"\uFFFDx😀");
    CHECK(toUtf8(U"\xD800x\x110000") == "\uFFFDx\uFFFD");
}

TEST_CASE("what is not text is refused with its cause") {
    CHECK_THAT(decodeText("PK\x03\x04").error().message, contains("zip"));
    CHECK_THAT(decodeText("first line\nsecond\0 line"s).error().message, contains("line 2"));
}

TEST_CASE("lines") {
    CHECK(splitLines("a\n\nb\n") == std::vector<std::string_view>{"a", "", "b"});
    CHECK(lineOf("a\nb", 2) == "b");
    CHECK(lineOf("a\nb", 3).empty());
    CHECK(lineOf("a\nb", 0).empty());
}

TEST_CASE("a suggestion is the closest name, if one is close") {
    const std::vector<std::string_view> names{"LoadI", "Load", "counter", "x"};
    CHECK(closestName("lod", names) == "Load");
    CHECK(closestName("Laod", names) == "Load");
    CHECK(closestName("cuontr", names) == "counter");
    CHECK_FALSE(closestName("y", names));
    CHECK_FALSE(closestName("Store", names));
}

TEST_CASE("a table is aligned as a terminal shows it") {
    CHECK(formatTable({{"", "año", "1", "x"}, {"", "学生", "100", ""}, {"", "a\x1B"}},
                      {.indent = 1, .rightAlignedColumn = 2}) ==
          " año     1  x\n"
          " 学生  100\n"
          " a?\n");
}

TEST_CASE("quoted text is short, whole and harmless") {
    CHECK(inQuotes("a\x1B") == "'a?'");
    CHECK(inQuotes(std::string(47, 'a') + "é") == "'" + std::string(47, 'a') + "...'");
}

}  // namespace steplab
