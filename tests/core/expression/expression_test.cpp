#include "core/expression/expression.hpp"

#include <string>
#include <vector>

#include "core/debug/place_names.hpp"
#include "core/expression/parser.hpp"
#include "core/expression/trigger_text.hpp"
#include "core/isa/values.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"

namespace steplab {
namespace {

Machine labelledMachine() {
    return test::machineOf("marie", R"(
        ORG 100
start,  Halt
x,      DEC 7
minus,  DEC -1
list,   DEC 10
        DEC 20
to,     HEX 104
out,    DEC 55
f(a;b), DEC 9
año,    DEC 3
IR,     DEC 4
)");
}

/// Returns the value, or the error's message.
std::string resultOf(const Machine& machine, std::string_view text) {
    const auto value = evaluate(machine.program(), machine.state(), text);
    return value ? std::to_string(value->number) : value.error().message;
}

std::string refusalOf(const TriggerText& text) {
    const auto trigger = compileTrigger(labelledMachine().program(), text);
    return trigger ? "accepted" : trigger.error().message;
}

using Cases = std::vector<std::pair<std::string, std::string>>;

void checkResults(const Machine& machine, const Cases& cases) {
    for (const auto& [text, expected] : cases) {
        CAPTURE(text);
        CHECK(resultOf(machine, text) == expected);
    }
}

TEST_CASE("operators have C's meaning and precedence") {
    checkResults(labelledMachine(), {{"1 + 2 * 3", "7"},    {"(1 + 2) * 3", "9"},
                                     {"10 - 4 - 3", "3"},   {"-7 / 2", "-3"},
                                     {"-7 % 2", "-1"},      {"1 << 2 + 1", "8"},
                                     {"-8 >> 1", "-4"},     {"1 | 2 ^ 3 & 5", "3"},
                                     {"2 & 2 == 2", "0"},   {"1 < 2 == 1", "1"},
                                     {"1 || 0 && 0", "1"},  {"!5 + ~0", "-1"},
                                     {"- -3", "3"},         {"0 ? 1 : 0 ? 2 : 3", "3"},
                                     {"0x1F + 0b11", "34"}, {"'a'", "97"},
                                     {"'\\n'", "10"},       {"'\\''", "39"},
                                     {"'ñ'", "241"},        {"2 >= 2 && 2 <= 1", "0"}});
}

TEST_CASE("arithmetic that C leaves undefined wraps or is an error") {
    checkResults(labelledMachine(), {{"1 / 0", "division by zero"},
                                     {"1 % 0", "division by zero"},
                                     {"1 << 64", "a shift must be by 0 to 63 bits"},
                                     {"(1 << 63) / -1", "-9223372036854775808"},
                                     {"(1 << 63) % -1", "0"},
                                     {"(1 << 62) * 4", "0"},
                                     {"0 && 1 / 0", "0"},
                                     {"1 || 1 / 0", "1"},
                                     {"1 ? 2 : 1 / 0", "2"}});
}

TEST_CASE("a data label is its cell, and a code label its address") {
    checkResults(labelledMachine(), {{"x", "7"},
                                     {"&x", "257"},
                                     {"start", "256"},
                                     {"&start", "256"},
                                     {"pc == start", "1"},
                                     {"[0x101]", "7"},
                                     {"[&x + 1]", "-1"},
                                     {"list[1]", "20"},
                                     {"&list[1]", "260"},
                                     {"[to]", "20"},
                                     {"*to", "20"},
                                     {"X + 1", "8"},
                                     {"año * 2", "6"},
                                     {"f(a;b)", "9"},
                                     {"`f(a;b)` + 1", "10"}});
    CHECK(spellLabel("f(a;b)") == "`f(a;b)`");
    CHECK(spellLabel("año") == "año");
}

TEST_CASE("a bare name is a label first, and $name always a register") {
    checkResults(labelledMachine(),
                 {{"out", "55"}, {"$out", "0"}, {"$PC", "256"}, {"IR", "4"}, {"ir", "0"}});
}

TEST_CASE("a place equals both spellings of its value, and is ordered as its ISA reads it") {
    checkResults(labelledMachine(), {{"minus == -1", "1"},
                                     {"minus == 0xFFFF", "1"},
                                     {"0xFFFF != minus", "0"},
                                     {"minus < 0", "1"},
                                     {"x == 0x10007", "0"},
                                     {"-1 == 0xFFFF", "0"}});
    checkResults(test::machineOf("toy8", "halt\nall: .byte 255"),
                 {{"all == -1", "1"}, {"all == 255", "1"}});
}

TEST_CASE("a pointer reaches the upper half of memory, whatever its sign") {
    const Machine machine = test::machineOf("toy8", "halt\np: .byte 0xA0\n.org 0xA0\n.byte 5");
    checkResults(machine, {{"[p]", "5"}, {"[256]", "there is no cell 0x100: the last is 0xFF"}});
}

TEST_CASE("an expression that names a place says which") {
    const Machine machine = labelledMachine();
    const auto placeOf = [&](std::string_view text) {
        return evaluate(machine.program(), machine.state(), text).value().place;
    };
    CHECK(placeOf("ac") == findRegister(machine.isa(), "ac"));
    CHECK(placeOf("(list[1])") == Place::cell(Address{0x104}));
    CHECK_FALSE(placeOf("x + 0").has_value());
    CHECK_FALSE(placeOf("start").has_value());
}

TEST_CASE("a number may be written as the ISA's source writes it") {
    const Machine machine = test::machineOf("lc3", ".ORIG x3000\n.FILL 7\n.END");
    CHECK(resultOf(machine, "[x3000] + b11") == "10");
    CHECK(parsePlace(machine.program(), "[x3000]") == Place::cell(Address{0x3000}));
    CHECK(parseNamedValue("r1=x1F")->value == 31);
    CHECK(parseNamedValue("r1=#-3")->value == -3);
    CHECK(resultOf(labelledMachine(), "x10") == "there is no label or register 'x10'");
}

TEST_CASE("a mistake is named") {
    const Machine machine = labelledMachine();
    for (const auto& [text, part] :
         Cases{{"", "expected a number, a label or a register at the end"},
               {"1 +", "at the end"},
               {"(1", "expected `)`"},
               {"1 2", "expected an operator before"},
               {"x = 7", "write `==`"},
               {"nothing", "no label or register"},
               {"$x", "no register"},
               {"&ac", "only a label or a cell has an address"},
               {"12ab", "12ab"},
               {"'ab'", "not one character"},
               {"'", "not one character"},
               {"`x", "not closed"},
               {"[-1]", "there is no cell -1"},
               {"[4096]", "the last is 0xFFF"}}) {
        CAPTURE(text);
        CHECK_THAT(resultOf(machine, text), contains(part));
    }
}

TEST_CASE("an expression has limits of length and depth") {
    const Machine machine = labelledMachine();
    const auto nested = [](std::size_t n) {
        return std::string(n, '(') + '1' + std::string(n, ')');
    };
    std::string sum = "1";
    while (sum.size() + 2 <= Expression::maxLength) sum += "+1";
    checkResults(machine,
                 {{nested(maxExpressionDepth), "1"},
                  {nested(maxExpressionDepth + 1), "an expression may nest at most 64 deep"},
                  {std::string(1000, '-') + '1', "an expression may nest at most 64 deep"},
                  {sum, "512"},
                  {sum + "+1", "an expression may have at most 1024 characters"}});
}

TEST_CASE("a hit condition picks hits by their number") {
    const Machine machine = labelledMachine();
    for (const auto& [text, expected] : Cases{{"3", "3"},
                                              {" == 3 ", "3"},
                                              {"=3", "3"},
                                              {">= 5", "56"},
                                              {">5", "6"},
                                              {"<3", "12"},
                                              {"!=1", "23456"},
                                              {"% 2", "246"}}) {
        const Trigger trigger = compileTrigger(machine.program(), {.hitCondition = text}).value();
        std::string hits;
        for (unsigned hit = 1; hit <= 6; ++hit)
            hits += trigger.hitCondition(hit) ? std::to_string(hit) : "";
        CHECK(hits == expected);
    }
    for (const char* text : {"often", "%0", "<<2", "-1", ">"}) {
        CHECK_THAT(refusalOf({.hitCondition = text}), contains("is no hit count"));
    }
}

TEST_CASE("conditions and log messages read the state that they are given") {
    Machine machine = labelledMachine();
    const Trigger trigger =
        compileTrigger(machine.program(),
                       {.condition = "x > 7", .logMessage = "{{x}} = {x}, {1 / ac}}"})
            .value();
    CHECK(trigger.condition(machine.state()) == false);
    const Assignment change{Place::cell(Address{0x101}), 8};
    REQUIRE(machine.edit({&change, 1}).has_value());
    CHECK(trigger.condition(machine.state()) == true);
    CHECK(trigger.logMessage(machine.state()) == "{x} = 8, <division by zero>}");

    CHECK_FALSE(compileTrigger(machine.program(), {.condition = " "}).value().condition);
    CHECK_THAT(refusalOf({.condition = "y"}), contains("in the condition"));
    CHECK(refusalOf({.logMessage = "{x"}) == "in the log message: a `{` is not closed");
    CHECK_THAT(refusalOf({.logMessage = std::string(1025, 'a')}), contains("at most 1024"));
}

}  // namespace
}  // namespace steplab
