#include "core/isa/vole/vole.hpp"

#include <array>

#include "core/isa/syntax.hpp"

namespace steplab::vole {
namespace {

constexpr std::array<std::string_view, 16> hexNames = {
    "r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7", "r8", "r9", "ra", "rb", "rc", "rd", "re", "rf"};

std::vector<Instruction> instructionTable(Dialect dialect) {
    // clang-format off
    std::vector<Instruction> table = {
        {"load R, [XY]", "1rxx", "Copy the cell at XY into R", {"R ← M[XY]"}},
        {"load R, N", "2rnn", "Set R to the number N", {"R ← N"}},
        {"store R, [XY]", "3rxx",
         dialect == Dialect::cairo ? "Copy R into the cell at XY; a store at address 0 also prints it"
                                   : "Copy R into the cell at XY", {"M[XY] ← R"}},
        {"move S, R", "4-rs", "Copy R into S", {"S ← R"}},
        {"addi R, S, T", "5rst", "Set R to S plus T, as whole numbers", {"R ← S + T"}},
        {"addf R, S, T", "6rst", "Set R to S plus T, as floating-point numbers", {"R ← S + T"}},
        {"or R, S, T", "7rst", "Set R to the bits that are 1 in S or T", {"R ← S or T"}},
        {"and R, S, T", "8rst", "Set R to the bits that are 1 in both S and T", {"R ← S and T"}},
        {"xor R, S, T", "9rst", "Set R to the bits that differ in S and T", {"R ← S xor T"}},
        {"ror R, X", "Ar-c", "Rotate the bits of R to the right by X", {"R ← R rotated right by X"}},
        {"jmp XY", "B0xx", "Continue at XY", {"pc ← XY"}, Flow::jump},
        {"jmpEQ R=r0, XY", "Brxx", "Continue at XY if R equals r0", {"if R = r0 then pc ← XY"}, Flow::branch},
        {"halt", "C---", "Stop the program", {}, Flow::halt},
    };
    if (dialect == Dialect::simpsim) {
        table.insert(table.end(), {
            {"load R, [S]", "D-rs", "Copy the cell that S points to into R", {"R ← M[S]"}},
            {"store R, [S]", "E-rs", "Copy R into the cell that S points to", {"M[S] ← R"}},
            {"jmpLE R<=r0, XY", "Frxx", "Continue at XY if R is at most r0, both taken as unsigned",
             {"if R ≤ r0 then pc ← XY"}, Flow::branch},
        });
    }
    if (dialect == Dialect::cairo) {
        table.push_back(
            {"jmpGT R>r0, XY", "Drxx", "Continue at XY if R is greater than r0, both taken as signed",
             {"if R > r0 then pc ← XY"}, Flow::branch});
    }
    // clang-format on
    return table;
}

std::vector<Register> registerTable() {
    constexpr std::array<std::string_view, 6> decimalNames = {"r10", "r11", "r12",
                                                              "r13", "r14", "r15"};
    std::vector<Register> table = {
        {"pc", Range::bits(8), "Program counter: the address of the next instruction"}};
    for (std::size_t n = 0; n < hexNames.size(); ++n) {
        table.push_back({hexNames[n], Range::bits(8),
                         n == 0 ? "General purpose; jumps compare with it" : "General purpose"});
        if (n >= 10) table.back().aliases = {decimalNames[n - 10]};
    }
    table.push_back({"ir", Range::bits(16), "Instruction register: the last instruction fetched"});
    return table;
}

/// Vole extends the common syntax with what SimpSim accepts.
AssemblySyntax voleSyntax(Dialect dialect) {
    using enum Operand::Kind;
    std::vector<Operand::Choice> registers;
    registers.reserve(hexNames.size());
    for (const std::string_view name : hexNames) registers.push_back({name});

    AssemblySyntax syntax = commonSyntax(8);
    syntax.labelsIgnoreCase = true;
    syntax.hasRadixSuffixes = true;
    syntax.operands = {{"R", 'r', reg, registers}, {"S", 's', reg, registers},
                       {"T", 't', reg, registers}, {"XY", 'x', address},
                       {"N", 'n', value},          {"X", 'c', natural}};
    syntax.aliases = {{"db", ".byte"}, {"org", ".org"}};
    syntax.extensions = {".vole"};
    syntax.binaries = {{".bin"}};
    syntax.textImage = {.cellsPerWord = 2, .mayHaveTitle = true, .isDefaultForDigits = true};
    if (dialect == Dialect::simpsim) {
        syntax.binaries.push_back({.extension = ".prg", .padding = 3});
        syntax.isDefaultDialect = true;
    }
    return syntax;
}

Isa machine(Dialect dialect, std::string_view id, std::string_view title) {
    Isa isa{
        .id = id,
        .family = "vole",
        .title = title,
        .cellCount = 256,
        .cellRange = Range::bits(8),
        .registers = registerTable(),
        .patternRadix = 16,
        .instructions = instructionTable(dialect),
        .fetchTransfers = {"ir ← M[pc], M[pc + 1]", "pc ← pc + 2"},
        .engine = &engine(dialect),
        .syntax = std::make_shared<AssemblySyntax>(voleSyntax(dialect)),
    };
    if (dialect != Dialect::textbook) {
        isa.ioModes = {IoMode::character, IoMode::decimal, IoMode::hex};
    }
    if (dialect == Dialect::simpsim) {
        isa.registers[static_cast<std::size_t>(Reg::rf)].meaning =
            "What is written here is printed";
    }
    return isa;
}

}  // namespace

std::vector<Isa> describe() {
    return {machine(Dialect::textbook, "vole", "Vole"),
            machine(Dialect::simpsim, "vole-simpsim", "Vole as in SimpSim"),
            machine(Dialect::cairo, "vole-cairo", "Vole as taught at Cairo University")};
}

}  // namespace steplab::vole
