#include "core/isa/lmc/lmc.hpp"

#include "core/isa/syntax.hpp"

namespace steplab::lmc {
namespace {

std::vector<Instruction> instructionTable() {
    constexpr std::string_view positive = "neg ← 0";
    constexpr std::string_view sign = "neg ← 1 if that is below zero, else 0";
    // clang-format off
    return {
        {"HLT", "0--", "Stop the program", {}, Flow::halt},
        {"ADD X", "1xx", "Add the value at X to the accumulator", {"acc ← acc + M[X]", sign}},
        {"SUB X", "2xx", "Subtract the value at X from the accumulator", {"acc ← acc - M[X]", sign}},
        {"STA X", "3xx", "Copy the accumulator's three digits into the cell at X", {"M[X] ← acc"}},
        {"LDA X", "5xx", "Copy the value at X into the accumulator", {"acc ← M[X]", positive}},
        {"BRA X", "6xx", "Continue at X", {"pc ← X"}, Flow::jump},
        {"BRZ X", "7xx", "Continue at X if the accumulator is zero",
         {"if acc = 0 and neg = 0 then pc ← X"}, Flow::branch},
        {"BRP X", "8xx", "Continue at X if the accumulator is zero or positive",
         {"if neg = 0 then pc ← X"}, Flow::branch},
        {"INP", "901", "Read the next input into the accumulator", {"acc ← input", positive}},
        {"OUT", "902", "Print the accumulator as a number", {"console ← acc"}},
        {"OTC", "922", "Print the accumulator as a character", {"console ← acc"}},
    };
    // clang-format on
}

AssemblySyntax schoolSyntax() {
    using enum Directive::Kind;
    return {
        .style = AssemblySyntax::Style::words,
        .comments = {"//", ";", "#"},
        .labelEnds = ":",
        .hasBareLabels = true,
        .labelsIgnoreCase = true,
        .operands = {{"X", 'x', Operand::Kind::address}},
        .directives = {{"DAT VALUE", data, "One cell that holds VALUE, or else zero", 0, true},
                       {"ORG ADDRESS", origin, "Put what follows at ADDRESS"}},
        .aliases = {{"COB", "HLT"}, {"STO", "STA"}, {"BR", "BRA"}, {"IN", "INP"}},
        .extensions = {".lmc"},
    };
}

}  // namespace

std::vector<Isa> describe() {
    constexpr Range threeDigits{1000};
    return {Isa{
        .id = "lmc",
        .family = "lmc",
        .title = "Little Man Computer",
        .cellCount = 100,
        .cellRange = threeDigits,
        .radix = 10,
        .registers = {{"pc", Range{100}, "Program counter: the address of the next instruction"},
                      {"acc", threeDigits, "Accumulator: where arithmetic happens", 0, {"ac"}},
                      {"neg", Range{2}, "Negative flag: when it is 1, acc stands for acc - 1000"},
                      {"ir", threeDigits, "Instruction register: the last instruction fetched"}},
        .ioModes = {IoMode::decimal, IoMode::character},
        .hasInput = true,
        .patternRadix = 10,
        .instructions = instructionTable(),
        .fetchTransfers = {"ir ← M[pc]", "pc ← pc + 1"},
        .engine = &engine(),
        .syntax = std::make_shared<AssemblySyntax>(schoolSyntax()),
    }};
}

}  // namespace steplab::lmc
