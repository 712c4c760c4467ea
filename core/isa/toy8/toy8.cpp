#include "core/isa/toy8/toy8.hpp"

#include "core/isa/syntax.hpp"

namespace steplab::toy8 {
namespace {

std::vector<Instruction> instructionTable(Dialect dialect) {
    constexpr std::string_view next = "pc ← pc + 1";
    constexpr std::string_view afterOperand = "pc ← pc + 2";
    // clang-format off
    std::vector<Instruction> table = {
        {"mov rA, rB", "0 000 aa bb", "Copy rB into rA", {"rA ← rB", next}},
        {"add rA, rB", "0 001 aa bb", "Add rB to rA", {"rA ← rA + rB", next}},
        {"and rA, rB", "0 010 aa bb", "Keep the bits of rA that are also 1 in rB",
         {"rA ← rA and rB", next}},
        {"load rA, [rB]", "0 011 aa bb", "Copy the cell that rB points to into rA",
         {"rA ← M[rB]", next}},
        {"store rA, [rB]", "0 100 aa bb", "Copy rA into the cell that rB points to",
         {"M[rB] ← rA", next}},
        {"not rA", "0 101 aa 00", "Flip every bit of rA", {"rA ← ~rA", next}},
        {"neg rA", "0 101 aa 01", "Change the sign of rA", {"rA ← -rA", next}},
        {"lnot rA", "0 101 aa 10", "Set rA to 1 if it is zero, and otherwise to 0",
         {"rA ← !rA", next}},
        {"getpc rA", "0 101 aa 11", "Set rA to the address of this instruction", {"rA ← pc", next}},
        {"mov rA, N", "0 110 aa 00 nnnnnnnn", "Set rA to the number N", {"rA ← N", afterOperand}},
        {"add rA, N", "0 110 aa 01 nnnnnnnn", "Add the number N to rA", {"rA ← rA + N", afterOperand}},
        {"and rA, N", "0 110 aa 10 nnnnnnnn", "Keep the bits of rA that are also 1 in the number N",
         {"rA ← rA and N", afterOperand}},
        {"load rA, [X]", "0 110 aa 11 xxxxxxxx", "Copy the cell at X into rA",
         {"rA ← M[X]", afterOperand}},
        {"jle rA, rB", "0 111 aa bb", "Continue at the address in rB if rA is zero or negative",
         {"pc ← rB if rA ≤ 0, else pc + 1"}, Flow::branch},
    };
    if (dialect == Dialect::stack) {
        table.insert(table.end(), {
            {"push rA", "1 000 aa 00", "Put rA on top of the stack",
             {"rsp ← rsp - 1", "M[rsp] ← rA", next}},
            {"pop rA", "1 000 aa 01", "Take the top of the stack into rA",
             {"rA ← M[rsp]", "rsp ← rsp + 1", next}},
            {"call X", "1 000 -- 10 xxxxxxxx", "Push the return address and continue at X",
             {"rsp ← rsp - 1", "M[rsp] ← pc + 2", "pc ← X"}, Flow::call},
            {"ret", "1 000 -- 11", "Continue at the address taken from the top of the stack",
             {"pc ← M[rsp]", "rsp ← rsp + 1"}, Flow::ret},
        });
    }
    // clang-format on
    table.push_back({"halt", "1 +++ ++ ++", "Stop the program", {}, Flow::halt});
    return table;
}

AssemblySyntax toySyntax() {
    using enum Operand::Kind;
    const std::vector<Operand::Choice> registers = {{"r0"}, {"r1"}, {"r2"}, {"r3"}};
    AssemblySyntax syntax = commonSyntax(8);
    syntax.operands = {{"rA", 'a', reg, registers},
                       {"rB", 'b', reg, registers},
                       {"N", 'n', value},
                       {"X", 'x', address}};
    syntax.extensions = {".toy", ".binary"};
    syntax.textImage = {.extension = ".binary", .blank = "__", .isAlwaysListed = true};
    return syntax;
}

Isa machine(Dialect dialect, std::string_view id, std::string_view title) {
    constexpr Range byte = Range::bits(8);
    Isa isa{
        .id = id,
        .family = "toy8",
        .title = title,
        .cellCount = 256,
        .cellRange = byte,
        .registers = {{"pc", byte, "Program counter: the address of the next instruction"},
                      {"r0", byte, "General purpose"},
                      {"r1", byte, "General purpose"},
                      {"r2", byte, "General purpose"},
                      {"r3", byte, "General purpose"}},
        .instructions = instructionTable(dialect),
        .engine = &engine(dialect),
        .syntax = std::make_shared<AssemblySyntax>(toySyntax()),
    };
    if (dialect == Dialect::stack) {
        isa.registers.push_back({"rsp", byte, "Stack pointer: the cell last pushed", 0xFF});
    }
    return isa;
}

}  // namespace

std::vector<Isa> describe() {
    return {machine(Dialect::plain, "toy8", "8-bit toy ISA"),
            machine(Dialect::stack, "toy8-stack", "8-bit toy ISA with a stack")};
}

}  // namespace steplab::toy8
