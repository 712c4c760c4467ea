#include "core/isa/marie/marie.hpp"

#include "core/isa/syntax.hpp"

namespace steplab::marie {
namespace {

std::vector<Instruction> instructionTable(Dialect dialect) {
    const bool isTextbook = dialect == Dialect::textbook;
    constexpr std::string_view aim = "mar ← X";
    constexpr std::string_view read = "mbr ← M[mar]";
    constexpr std::string_view follow = "mar ← mbr";
    constexpr std::string_view write = "M[mar] ← mbr";
    using Transfers = std::vector<std::string_view>;

    // clang-format off
    std::vector<Instruction> table = {
        {"JnS SUB", isTextbook ? "0000 ssssssssssss" : "1111 ssssssssssss",
         "Store the return address at SUB and jump to the cell after it",
         {"mar ← SUB", "mbr ← pc", write, "pc ← SUB + 1"}, Flow::call},
        {"Load X", "0001 xxxxxxxxxxxx", "Copy the value at X into AC", {aim, read, "ac ← mbr"}},
        {"Store X", "0010 xxxxxxxxxxxx", "Copy AC into the cell at X", {aim, "mbr ← ac", write}},
        {"Add X", "0011 xxxxxxxxxxxx", "Add the value at X to AC", {aim, read, "ac ← ac + mbr"}},
        {"Subt X", "0100 xxxxxxxxxxxx", "Subtract the value at X from AC",
         {aim, read, "ac ← ac - mbr"}},
        {"Input", "0101 ------------", "Read the next input into AC", {"in ← input", "ac ← in"}},
        {"Output", "0110 ------------", "Print AC",
         isTextbook ? Transfers{"out ← ac", "console ← out"}
                    : Transfers{"out ← ac", "if out ≠ 0 then console ← out",
                                "if out ≠ 0 then out ← 0"}},
        {"Halt", "0111 ------------", "Stop the program",
         isTextbook ? Transfers{} : Transfers{"sta ← 1"}, Flow::halt},
        {"Skipcond COND", "1000 cc----------", "Skip the next instruction if AC is COND",
         {"if ac is COND then pc ← pc + 1"}, Flow::skip},
        {"Jump X", "1001 xxxxxxxxxxxx", "Continue at X", {"pc ← X"}, Flow::jump},
        {"Clear", isTextbook ? "1010 000000000000" : "1010 ------------", "Set AC to zero",
         {"ac ← 0"}},
        {"LoadImmi N", "1010 nnnnnnnnnnnn", "Set AC to the number N", {"ac ← N"}},
        {"AddI X", "1011 xxxxxxxxxxxx", "Add to AC the value that X points to",
         {aim, read, follow, read, "ac ← ac + mbr"}},
        {"JumpI X", "1100 xxxxxxxxxxxx", "Continue at the address stored at X, as a subroutine returns",
         {aim, read, "pc ← mbr"}, Flow::ret},
        {"LoadI X", "1101 xxxxxxxxxxxx", "Copy the value that X points to into AC",
         {aim, read, follow, read, "ac ← mbr"}},
        {"StoreI X", "1110 xxxxxxxxxxxx", "Copy AC into the cell that X points to",
         {aim, read, follow, "mbr ← ac", write}},
    };
    // clang-format on
    if (!isTextbook) std::erase_if(table, [](auto& row) { return row.mnemonic() == "LoadImmi"; });
    return table;
}

AssemblySyntax syntaxOf(Dialect dialect) {
    using enum Directive::Kind;
    Operand condition{"COND",
                      'c',
                      Operand::Kind::choice,
                      {{"000", "negative"}, {"400", "zero"}, {"800", "positive"}}};
    if (dialect == Dialect::textbook) condition.choices.push_back({"C00", "not zero"});
    return {
        .style = AssemblySyntax::Style::words,
        .comments = {"/"},
        .wordComments = {";"},
        .labelEnds = ",:",
        .radix = 16,
        .operands = {{"X", 'x', Operand::Kind::address},
                     {"SUB", 's', Operand::Kind::link},
                     {"N", 'n', Operand::Kind::natural},
                     condition},
        .directives = {{"ORG ADDRESS", origin, "Put what follows at this hex address", 16},
                       {"HEX NUMBER", data, "One cell that holds a hex number", 16},
                       {"DEC NUMBER", data, "One cell that holds a decimal number", 10},
                       {"OCT NUMBER", data, "One cell that holds an octal number", 8},
                       {"ADR LABEL", data, "One cell that holds the address of a label"},
                       {"END", end, "Ignore the rest of the file"}},
        .extensions = {".mas", ".mar"},
        .binaries = {{.extension = ".bin", .isMemoryDump = true}},
        .unsupportedFormats =
            {{".mex", "\xAC\xED",
              "this is a file that MarieSim assembled; open its .mas source instead"}},
    };
}

Isa textbookMachine() {
    constexpr Range address = Range::bits(12);
    constexpr Range word = Range::bits(16, true);
    return {
        .id = "marie",
        .family = "marie",
        .title = "MARIE",
        .cellCount = 4096,
        .cellRange = word,
        .registers = {{"pc", address, "Program counter: the address of the next instruction"},
                      {"ac", word, "Accumulator: where arithmetic happens"},
                      {"ir", Range::bits(16), "Instruction register: the last word fetched"},
                      {"mar", address, "Memory address register: the cell last read or written"},
                      {"mbr", word, "Memory buffer register: the value last read or written"},
                      {"in", word, "The last input"},
                      {"out", word, "The last output"}},
        .ioModes = {IoMode::decimal, IoMode::hex, IoMode::character},
        .hasInput = true,
        .instructions = instructionTable(Dialect::textbook),
        .fetchTransfers = {"mar ← pc", "mbr ← M[mar]", "ir ← mbr", "pc ← pc + 1"},
        .engine = &engine(Dialect::textbook),
        .syntax = std::make_shared<AssemblySyntax>(syntaxOf(Dialect::textbook)),
        .datapath = datapath(),
        .display = Display{.start = Address{0xF00}, .width = 16, .height = 16, .bitsPerColour = 5},
    };
}

Isa characterMachine() {
    Isa isa = textbookMachine();
    isa.id = "marie-char";
    isa.title = "MARIE with a character console";
    isa.registers[static_cast<std::size_t>(Reg::ir)] = {
        "ir", Range::bits(4), "Instruction register: the last opcode fetched"};
    isa.registers.push_back({"sta", Range::bits(1), "Status: 0 while running, 1 after Halt"});
    isa.ioModes = {IoMode::character};
    isa.instructions = instructionTable(Dialect::character);
    isa.fetchTransfers = {"mar ← pc", "mbr ← M[mar]", "ir ← opcode of mbr", "pc ← pc + 1"};
    isa.engine = &engine(Dialect::character);
    isa.syntax = std::make_shared<AssemblySyntax>(syntaxOf(Dialect::character));
    return isa;
}

}  // namespace

std::vector<Isa> describe() {
    return {textbookMachine(), characterMachine()};
}

}  // namespace steplab::marie
