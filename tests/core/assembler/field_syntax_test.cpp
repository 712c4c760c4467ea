#include "core/assembler/input_file.hpp"
#include "core/assembler/linker.hpp"
#include "core/assembler/listing.hpp"
#include "tests/core/assembler/assembled.hpp"
#include "tests/support/lc3.hpp"

namespace steplab::test {
namespace {

Program ownProgram(const Assembly& assembly) {
    return assembler::ownPart(assembly.program);
}

Cells strictWords(std::string_view body) {
    const Assembly assembly = assemble("a.asm", lc3Block(body));
    CAPTURE(body);
    CHECK(reportOf(assembly).empty());
    return ownProgram(assembly).cells;
}

/// Checks that source gives these words with one warning, and that its listing gives them too.
void checkLiberty(const std::string& source, const Cells& words, const std::string& warning) {
    const Assembly assembly = assemble("a.asm", source);
    CAPTURE(source, reportOf(assembly));
    REQUIRE_FALSE(assembly.firstError());
    CHECK(ownProgram(assembly).cells == words);
    CHECK(assembly.diagnostics.size() == 1);
    CHECK_THAT(reportOf(assembly), contains(warning));
    CHECK(ownProgram(assemble("listing", writeListing(assembly.program))).cells == words);
}

}  // namespace

TEST_CASE("each instruction of the LC-3 has the textbook's bits") {
    CHECK(strictWords(
              "ADD R1, R2, R3\nADD R1, R2, #-16\nAND R7, R0, R4\nAND R7, R0, #15\nNOT R4, R5") ==
          Cells{0x1283, 0x12B0, 0x5E04, 0x5E2F, 0x997F});
    CHECK(strictWords("A LD R1, A\nLDI R2, A\nLEA R3, A\nST R4, A\nSTI R5, A\nLDR R6, R7, "
                      "#-32\nSTR R0, R1, #31") ==
          Cells{0x23FF, 0xA5FE, 0xE7FD, 0x39FC, 0xBBFB, 0x6DE0, 0x705F});
    CHECK(strictWords("BRn 1\nBRz 1\nBRp 1\nBRnz 1\nBRnp 1\nBRzp 1\nBRnzp 1\nBR #-256\nNOP") ==
          Cells{0x0801, 0x0401, 0x0201, 0x0C01, 0x0A01, 0x0601, 0x0E01, 0x0F00, 0});
    CHECK(strictWords("F JSR F\nJSRR R3\nJMP R2\nRET\nRTI\nTRAP xFF") ==
          Cells{0x4FFF, 0x40C0, 0xC080, 0xC1C0, 0x8000, 0xF0FF});
    CHECK(strictWords("GETC\nOUT\nPUTC\nPUTs\nIN\nPUTSP\nHALT") ==
          Cells{0xF020, 0xF021, 0xF021, 0xF022, 0xF023, 0xF024, 0xF025});
}

TEST_CASE("what strict lc3tools takes gets no warning") {
    CHECK(strictWords("UNUSED\nOUT2\nmy-loop:\n add r1 r1,,1\r\nbrP MY-LOOP ; é") ==
          Cells{0x1261, 0x03FE});
    CHECK(strictWords(".FILL #-32768\n.fill 65535\n.FILL X1f\n.FILL x-30\n.FILL b101\nX .FILL X") ==
          Cells{0x8000, 0xFFFF, 0x1F, 0xFFD0, 5, 0x3005});
    CHECK(strictWords(".BLKW #1\n.BLKW 1\n.BLKW x2\nHALT") == Cells{0, 0, 0, 0, 0xF025});
    CHECK(strictWords(R"(.STRINGZ "a;\n\"\t\\\r\q")") ==
          Cells{'a', ';', '\n', '"', '\t', '\\', '\r', '\\', 'q', 0});
    CHECK(strictWords(".STRINGZ \"é\"\n.STRINGZ \"\"\n.STRINGZ \"a\"") ==
          Cells{0xC3, 0xA9, 0, 0, 'a', 0});
    CHECK(strictWords("LDI R0, PSR\nLD R1, pc\nPSR .FILL xFFFC\nPC .FILL 0") ==
          Cells{0xA001, 0x2201, 0xFFFC, 0});
}

TEST_CASE("what only liberal lc3tools takes gets a warning that says so") {
    const std::string strict = "lc3tools refuses that in strict mode, so ";
    checkLiberty(".ORIG x3000\nHALT\n.ORIG x3001\nRET\n.END", {0xF025, 0xC1C0},
                 strict + "write .END above");
    checkLiberty(".ORIG x3000\nHALT\n", {0xF025}, strict + "write .END below");
    checkLiberty(lc3Block("HALT") + "RET\nThat's \"all\n", {0xF025},
                 "4:1: warning: what stands after .END");
    checkLiberty("Lab 1\n" + lc3Block("HALT"), {0xF025}, "1:1: warning: what stands before .ORIG");
    checkLiberty(lc3Block("A .FILL A\na HALT"), {0x3001, 0xF025}, "already defined on line 2");
    checkLiberty(lc3Block(".FILL 0x1F"), {0x1F}, strict + "write x1F");
    checkLiberty(lc3Block("1ST .FILL 1ST"), {0x3000}, strict + "give it another name");
    checkLiberty(lc3Block("ST R0, OUT\nOUT .FILL 1"), {0x3000, 1}, strict + "give it another name");
}

TEST_CASE("what lc3tools refuses has its clear meaning, and a warning") {
    const std::string refused = "lc3tools refuses that, so ";
    checkLiberty(lc3Block("LD R0, N\nN.FILL 7"), {0x2000, 7}, refused + "put a space");
    checkLiberty(lc3Block(".FILL#7"), {7}, refused + "put a space");
    checkLiberty(lc3Block(".STRINGZ\"a\""), {'a', 0}, refused + "put a space");
    checkLiberty(lc3Block(R"(.FILL '\n')"), {10}, refused + "write #10");
    checkLiberty(lc3Block(".FILL ';' ; a sign"), {';'}, refused + "write #59");
    checkLiberty(lc3Block(R"(ADD R0, R0, '\t')"), {0x1029}, refused + "write #9");
    checkLiberty(lc3Block("ADD R0, R0, #16"), {0x1030}, refused + "write #-16");
    checkLiberty(lc3Block("AND R0, R0, xFFFF"), {0x503F}, refused + "write #-1");
    checkLiberty(lc3Block("BR x1FF"), {0x0FFF}, refused + "write #-1");
    checkLiberty(lc3Block(".FILL -x30"), {0xFFD0}, refused + "write #-48");
    checkLiberty(lc3Block("A .BLKW 0\n.FILL A"), {0x3000}, "reserves no cell");
    checkLiberty(lc3Block(".BLKW 2 #-1"), {0xFFFF, 0xFFFF}, refused + "write a .FILL for each");
    checkLiberty(lc3Block(".FILL 1, 2"), {1, 2}, refused + "write a .FILL for each");
    checkLiberty(lc3Block("A .FILL A+2"), {0x3002}, "adds a number to a label");
    checkLiberty(lc3Block("BR HALT\nHALT HALT"), {0x0E00, 0xF025},
                 refused + "give it another name");
    checkLiberty(lc3Block(".STRINGZ \"a\n;\nb\" ; c\nRET"), {'a', '\n', ';', '\n', 'b', 0, 0xC1C0},
                 refused + "write it on one line");
    checkLiberty(lc3Block("ADD R0, R0, #–1"), {0x103F}, refused + "type it again");
    checkLiberty(".ORIG xFE06\n.FILL 1\n.END", {1}, "xFE06 belongs to the devices");
    CHECK_THAT(reportOf("lc3", "\xEF\xBB\xBF" + lc3Block("HALT")), contains("without a BOM"));
}

TEST_CASE("what lc3tools takes in another sense gets a warning") {
    checkLiberty(lc3Block(R"(.STRINGZ "\e[\e")"), {0x1B, '[', 0x1B, 0},
                 "lc3tools reads it differently");
    checkLiberty(lc3Block(".STRINGZ 'ab'"), {'a', 'b', 0}, "write it in double quotes");
    checkLiberty(lc3Block(".STRINGZ \"a\n.STRINGZ \"b\""), {'a', 0, 'b', 0}, "never closed");
    checkLiberty(lc3Block("HLAT\nRET"), {0xC1C0},
                 "taken for a label, but nothing uses it; did you mean 'HALT'?");
    checkLiberty(lc3Block(".STRINGZ \"ab\"") + ".ORIG x3001\nRET\n.END", {'a', 0xC1C0, 0},
                 "x3001 is already filled by line 2");
}

TEST_CASE("a mistake in LC-3 source gets one error that names it") {
    const auto [body, error] = GENERATE(table<std::string, std::string>({
        {"LD R0, FAR\n.BLKW 256\nFAR .FILL 0", "2:8: error: this is 1 cell out of reach"},
        {"ADD R0, R0, #48",
         "2:13: error: 48 does not fit here: the range is -16 to 15; put it in a cell"},
        {"ADD R0, R0, #-17", "the range is -16 to 15"},
        {"LD R0, x3100", "a distance and no address"},
        {"TRAP x100", "the range is 0 to 255"},
        {".FILL 65536", "the range is -32768 to 65535"},
        {"A BRpz A",
         "2:3: error: 'BRpz' is not an instruction of lc3; write its letters in the order 'BRzp'"},
        {"A\nBRpz A", "in the order 'BRzp'"},
        {"A BR nz A", "write 'BRnz' as one word"},
        {"ADDD R1, R1, #1", "2:1: error: 'ADDD' is not an instruction of lc3; did you mean 'ADD'?"},
        {"TOP ADDD R1, R1, #1", "2:5: error: 'ADDD'"},
        {"DONE HALTT", "2:6: error: 'HALTT'"},
        {"N FILL 5", "did you mean '.FILL'?"},
        {"COUNT #5", "if it is a label, write .FILL after it"},
        {"GREETING \"hi\"", "write .STRINGZ after it"},
        {"now we are finished", "a comment starts with ';'"},
        {"A .BLKW", "2:3: error: a value is missing; write '.BLKW COUNT'"},
        {"N .FILL 3\n.BLKW N", "'N' is not a number"},
        {"ADD R8, R1, R1", "expected a register from R0 to R7 in place of 'R8'"},
        {"ADD R1, R1, R8", "lc3 has no register 'R8'"},
        {"ADD R1, R1", "expected a register from R0 to R7, or a number after this"},
        {"N .FILL 1\nADD R1, R1, N", "'N' is a label, and ADD needs a number"},
        {"B1 .FILL 0", "a way to write the number 1"},
        {"R1 .FILL 0", "because it is a register"},
        {"x4000", "needs .FILL or .ORIG in front"},
        {".FILL #1F", "a hex number starts with x"},
        {".FILL \"ab\"", "a string does not fit in one cell"},
        {"LEA R0, \"hi", "this quote is never closed"},
        {".STRINGZ hello", "needs double quotes"},
    }));
    const Assembly assembly = assemble("a.asm", lc3Block(body));
    CAPTURE(body);
    CHECK_THAT(reportOf(assembly), contains(error) && contains("error"));
    CHECK(assembly.diagnostics.size() == 1);
}

TEST_CASE("a program needs its origin, and its data inside a block") {
    const std::string bare = "; top\nLEA R0, M\nPUTS\nHALT\nM .STRINGZ \"a\"\n.END";
    CHECK_THAT(reportOf(assemble("a.asm", bare)),
               contains("2:1: error") && contains("write '.ORIG x3000'"));
    const Assembly placed = assemble("a.asm", bare, {.origin = Address{0x4000}});
    CHECK(reportOf(placed).empty());
    CHECK(placed.program.entry == Address{0x4000});
    CHECK_THAT(reportOf("lc3", lc3Block("LD R0, N") + "N .FILL 1"),
               contains("'N' on line 4 does not count, because it is not between .ORIG and .END"));
}

TEST_CASE("each origin begins a block, and the first is the entry") {
    const Program program = ownProgram(assemble(
        "a.asm",
        ".ORIG x4000\nHALT\n.END\n.ORIG x3000\nA .BLKW 2\n.END\n.ORIG x3002\n.FILL A\n.END"));
    CHECK(program.entry == Address{0x4000});
    CHECK(program.origin == Address{0x3000});
    REQUIRE(program.blocks.size() == 3);
    CHECK(program.blocks[1].cells == 2);
    CHECK(program.blocks[2].origin == Address{0x3002});
    CHECK(program.kindAt(Address{0x3001}) == CellKind::unset);
    CHECK(program.findSymbol("a")->cells == 2);
}

TEST_CASE("an origin directive shows that source is for the LC-3") {
    for (const char* path : {"a.asm", "a.txt", "a"})
        CHECK(detected(path, "\t.orig x3000\nadd r1, r2") == "lc3");
    CHECK(detected("a.mas", lc3Block("HALT")) == "marie");
    CHECK(detected("a.asm", "; .ORIG x3000\nmov r0, 1\nhalt") == "toy8");
    CHECK(detected("a.asm", "IN\nOUT\nHLT") == "lmc");
    CHECK(assembler::isEvidentlyProgram(assemble("a.asm", lc3Block("HALT"))));
    CHECK_FALSE(assembler::isEvidentlyProgram(assemble("a.txt", "IN\nand then\nHALT\n.END")));
}

TEST_CASE("a comment asks to ignore privilege") {
    CHECK(
        assemble("a.asm", "; ignore-privilege: yes\n" + lc3Block("HALT")).program.ignoresPrivilege);
    CHECK_FALSE(
        assemble("a.asm", "; ignore-privilege: no\n" + lc3Block("HALT")).program.ignoresPrivilege);
    CHECK_THAT(reportOf("lc3", "; ignore-privilege: maybe\n" + lc3Block("HALT")),
               contains("1:21: warning"));
}

}  // namespace steplab::test
