#include "core/isa/mlj/mlj.hpp"

#include "core/isa/syntax.hpp"

namespace steplab::mlj {
namespace {

std::vector<Instruction> instructionTable() {
    // clang-format off
    return {
        {"ext", "00000 -----------", "Stop the program", {}, Flow::halt},
        {"str R, OFF", "00001 rrrr ooooooo", "Copy the low 16 bits of R into the cell at OFF",
         {"M[OFF] ← R"}},
        {"ldr R, OFF", "00010 rrrr ooooooo", "Copy the cell at OFF into R", {"R ← M[OFF]"}},
        {"inc OFF", "00011 0 oooooooooo", "Add 1 to the cell at OFF", {"M[OFF] ← M[OFF] + 1"}},
        {"inc R", "00011 1 ------rrrr", "Add 1 to R", {"R ← R + 1"}},
        {"dec OFF", "00100 0 oooooooooo", "Subtract 1 from the cell at OFF", {"M[OFF] ← M[OFF] - 1"}},
        {"dec R", "00100 1 ------rrrr", "Subtract 1 from R", {"R ← R - 1"}},
        {"cmp R, S, COND", "00101 ccc rrrr ssss",
         "Set rc to 1 if R is COND S, both taken as unsigned, and otherwise to 0", {"rc ← R COND S"}},
        {"jmc ADDR", "00110 aaaaaaaaaaa", "Continue at ADDR if rc is 1", {"if rc = 1 then rpc ← ADDR"}, Flow::branch},
        {"jmp ADDR", "00111 aaaaaaaaaaa", "Continue at ADDR", {"rpc ← ADDR"}, Flow::jump},
        {"mov R, S", "01000 rrrr 0 --ssss", "Copy S into R", {"R ← S"}},
        {"mov R, IMM", "01000 rrrr 1 iiiiii", "Set R to the number IMM", {"R ← IMM"}},
        {"add R, S", "01001 rrrr 0 --ssss", "Add S to R", {"R ← R + S"}},
        {"add R, IMM", "01001 rrrr 1 iiiiii", "Add the number IMM to R", {"R ← R + IMM"}},
        {"sub R, S", "01010 rrrr 0 --ssss", "Subtract S from R", {"R ← R - S"}},
        {"sub R, IMM", "01010 rrrr 1 iiiiii", "Subtract the number IMM from R", {"R ← R - IMM"}},
        {"mul R, S", "01011 rrrr 0 --ssss", "Multiply R by S", {"R ← R × S"}},
        {"mul R, IMM", "01011 rrrr 1 iiiiii", "Multiply R by the number IMM", {"R ← R × IMM"}},
        {"div R, S", "01100 rrrr 0 --ssss", "Divide R by S, rounding down", {"R ← R ÷ S"}},
        {"div R, IMM", "01100 rrrr 1 iiiiii", "Divide R by the number IMM, rounding down",
         {"R ← R ÷ IMM"}},
        {"rem R, S", "01101 rrrr 0 --ssss", "Set R to what remains of dividing it by S",
         {"R ← R mod S"}},
        {"rem R, IMM", "01101 rrrr 1 iiiiii", "Set R to what remains of dividing it by the number IMM",
         {"R ← R mod IMM"}},
        {"cll ADDR", "01110 aaaaaaaaaaa", "Push the return address and continue at ADDR",
         {"M[rsp] ← rpc", "rsp ← rsp - 1", "rpc ← ADDR"}, Flow::call},
        {"ret", "01111 -----------", "Continue at the address taken from the top of the stack",
         {"rsp ← rsp + 1", "rpc ← M[rsp]"}, Flow::ret},
    };
    // clang-format on
}

AssemblySyntax mljSyntax() {
    using enum Operand::Kind;
    const std::vector<Operand::Choice> registers = {{"r0"}, {"r1"}, {"r2"},  {"r3"}, {"r4"},
                                                    {"r5"}, {"rc"}, {"rpc"}, {"rsp"}};
    const std::vector<Operand::Choice> comparisons = {
        {"eq", "equal to"}, {"ne", "not equal to"}, {"lt", "less than"},
        {"le", "at most"},  {"gt", "greater than"}, {"ge", "at least"}};
    AssemblySyntax syntax = commonSyntax(16);
    syntax.operands = {{"R", 'r', reg, registers}, {"S", 's', reg, registers},
                       {"OFF", 'o', offset},       {"ADDR", 'a', address},
                       {"IMM", 'i', integer},      {"COND", 'c', choice, comparisons}};
    syntax.extensions = {".mlj"};
    syntax.binaries = {{.extension = ".obj", .isBigEndian = true}};
    return syntax;
}

}  // namespace

std::vector<Isa> describe() {
    constexpr Range word = Range::bits(16);
    constexpr Range wide = Range::bits(32);
    return {Isa{
        .id = "mlj",
        .family = "mlj",
        .title = "MLJ virtual machine",
        .cellCount = 65536,
        .cellRange = word,
        .origin = Address{stackTop + 1},
        .registers =
            {{"rpc", word, "Program counter: the address of the next instruction", 0, {"pc"}},
             {"r0", wide, "General purpose"},
             {"r1", wide, "General purpose"},
             {"r2", wide, "General purpose"},
             {"r3", wide, "General purpose"},
             {"r4", wide, "General purpose"},
             {"r5", wide, "General purpose"},
             {"rc", wide, "Condition: 1 if the last comparison held"},
             {"rsp", word, "Stack pointer: the next free cell of the stack", stackTop}},
        .instructions = instructionTable(),
        .fetchTransfers = {"rpc ← rpc + 1"},
        .engine = &engine(),
        .syntax = std::make_shared<AssemblySyntax>(mljSyntax()),
    }};
}

}  // namespace steplab::mlj
