#include <algorithm>

#include "tests/protocols/lsp/editor.hpp"

namespace steplab::test {
namespace {

const std::string countdown =
    ".ORIG x3000\n"
    "      LD R1, minus\n"
    "AGAIN ADD R1, R1, #1 ; up\n"
    "      BRn again\n"
    "      HALT\n"
    "MINUS .FILL #-3\n"
    ".END\n";

}  // namespace

TEST_CASE("an editor explains LC-3 source in its own notation") {
    Editor editor{"a.asm", countdown};
    const auto hover = [&](int line, int character) -> std::string {
        return editor.at("hover", line, character).at("contents").at("value");
    };
    CHECK(editor.diagnostics.empty());
    CHECK_THAT(hover(2, 7), contains("ADD DR, SR1, imm5") && contains("3001: 1261"));
    CHECK(hover(1, 14) == "**MINUS**: address x3004 (12292), starts as xFFFD (#-3)");
    CHECK_THAT(hover(5, 8), contains(".FILL VALUE"));
    CHECK(editor.at("definition", 3, 11)["range"] == rangeOn(2, 0, 5));
    CHECK(each(editor.about("documentSymbol")["result"], "detail") ==
          std::vector<Value>{"x3001", "x3004"});

    const Value hints = editor.about(
        "inlayHint",
        {{"range", {{"start", positionOf(0, 0)}, {"end", positionOf(9, 0)}}}})["result"];
    CHECK(each(hints, "label") ==
          std::vector<Value>{"3000: 2203", "3001: 1261", "3002: 09FE", "3003: F025", "3004: FFFD"});

    // Each token is five numbers, of which the third is its length and the fourth its type.
    const Value data = editor.about("semanticTokens/full")["result"]["data"];
    const Value& types = editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    std::string third;
    for (std::size_t at = 25; at < 55; at += 5)
        third +=
            types[data[at + 3].get<std::size_t>()].get<std::string>() + data[at + 2].dump() + " ";
    CHECK(third == "function5 keyword3 variable2 variable2 number2 comment4 ");
}

TEST_CASE("completion follows a label with no colon") {
    Editor editor{"a.asm", ".ORIG x3000\nTOP AD\nADD R1, \nBRz \nM .STRINGZ \"a \n.BLKW \n.END"};
    const Value heads = editor.at("completion", 1, 6);
    CHECK(std::ranges::count(each(heads, "label"), Value("ADD")) == 1);
    CHECK(heads[0]["textEdit"]["range"] == rangeOn(1, 4, 6));
    CHECK(each(editor.at("completion", 2, 8), "label") ==
          std::vector<Value>{"R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7"});
    CHECK(each(editor.at("completion", 3, 4), "label") == std::vector<Value>{"M"});
    CHECK(editor.at("completion", 4, 14).empty());
    CHECK(editor.at("completion", 5, 6).empty());
}

TEST_CASE("a label cannot be renamed to what reads as a number or a register") {
    Editor editor{"a.asm", countdown};
    const auto renamed = [&](const char* name) {
        return editor.about("rename", {{"position", positionOf(2, 1)}, {"newName", name}});
    };
    CHECK(renamed("count-up")["result"]["changes"][editor.uri].size() == 2);
    for (const char* name : {"xA", "b1", "r7", "1st", "halt", "a b", "a.FILL", "Minus"}) {
        CAPTURE(name);
        CHECK(renamed(name).contains("error"));
    }
}

TEST_CASE("a label that is defined twice leads to the definition that counts") {
    Editor editor{"a.asm", ".ORIG x3000\nA BR A\nC RET\nA HALT\n.END"};
    CHECK(editor.at("definition", 1, 5)["range"] == rangeOn(3, 0, 1));
    CHECK(each(editor.about("documentSymbol")["result"], "name") == std::vector<Value>{"C", "A"});
}

}  // namespace steplab::test
