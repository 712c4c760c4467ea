#include <algorithm>

#include "core/assembler/limits.hpp"
#include "core/assembler/linker.hpp"
#include "tests/core/assembler/assembled.hpp"

namespace steplab::test {
namespace {

Assembly linked(std::string_view source, std::vector<LoadedFile> load = {}) {
    return assemble("main.asm", source, {.load = std::move(load)});
}

Cell cellAt(const Program& program, std::uint32_t address) {
    return program.cells.at(address - program.origin.value);
}

std::string routineAt(const Program& program, std::uint32_t address) {
    const Subroutine* found = program.subroutineAt(Address{address});
    return found ? found->name : "none";
}

const std::string halting = ".ORIG x3000\nHALT\n.END";

}  // namespace

TEST_CASE("a symbol file that only lies beside another machine's image changes nothing") {
    const Assembly assembly = assemble("m.hex", "1103\n6000\n7000\n0007\n",
                                       {.load = {{"m.sym", "// Symbol table\n//\tX 0003\n"}}});
    CHECK(assembly.program.isa->id == "marie");
    CHECK(reportOf(assembly).empty());
    CHECK(assembly.program.others.empty());
}

TEST_CASE("an origin or a trap that lacks its x gets a warning") {
    CHECK(reportOf(linked(".ORIG 3000\nTRAP 25\n.END")) ==
          "1:7: warning: 3000 is decimal; did you mean x3000?\n2:6: warning: 25 is decimal; did "
          "you mean x25?\n");
    CHECK(reportOf(linked(".ORIG 12288\nTRAP 37\nTRAP #25\nTRAP 48\n.END")).empty());
}

TEST_CASE("loaded files may not fill the memory again and again") {
    const LoadedFile large{"large.asm", ".ORIG x4000\n.BLKW xB000\n.END"};
    CHECK_THAT(reportOf(linked(halting, {large, large, large})),
               contains("fill the memory more than twice"));
}

TEST_CASE("a record's files must be ones that could have been linked") {
    const MachineRecord record = machineOf("lc3", halting).record();
    const auto isValidWith = [&](void (*change)(Program&)) {
        Program program = *record.program;
        change(program);
        MachineRecord changed = record;
        changed.program = std::make_shared<const Program>(std::move(program));
        return validate(changed).has_value();
    };
    CHECK(isValidWith([](Program& it) { it.others.resize(maxLoadedFiles + 1, {"a"}); }));
    CHECK_FALSE(isValidWith([](Program& it) { it.others.resize(maxLoadedFiles + 2, {"a"}); }));
    CHECK_FALSE(isValidWith([](Program& it) { it.others.emplace_back(); }));
    CHECK_FALSE(
        isValidWith([](Program& it) { it.others.push_back({.path = "a", .isSystem = true}); }));
    CHECK_FALSE(isValidWith([](Program& it) {
        it.cells.clear();
        it.kinds.clear();
    }));
}

TEST_CASE("the system is loaded first, and stays out of the user's data") {
    const Assembly assembly = linked(".ORIG x3000\nHALT\nN .FILL 1\n.END");
    const Program& program = assembly.program;
    CHECK(reportOf(assembly).empty());
    REQUIRE(program.others.size() == 1);
    CHECK(program.others[0].path == "lc3-os.asm");
    CHECK(program.entry == Address{0x3000});
    CHECK_FALSE(program.isSystemAt(program.entry));
    CHECK(program.index.of(program).dataLabels.size() == 1);

    const Address handler{cellAt(program, 0x25)};
    CHECK(program.isSystemAt(handler));
    CHECK(routineAt(program, handler.value) == program.labelAt(handler)->name);
    CHECK(routineAt(program, 0x2FFF) == "none");
    CHECK(assembler::ownPart(program).cells == Cells{0xF025, 1});
}

TEST_CASE("a program may overwrite the system in silence") {
    const Program plain = linked(halting).program;
    const Address old{cellAt(plain, 0x25)};
    const Assembly assembly = linked(fmt::format(
        "{}\n.ORIG x25\n.FILL MINE\n.END\n.ORIG {}\nNOP\nMINE RTI\n.END", halting, old.value));
    const Program& program = assembly.program;
    CHECK(reportOf(assembly).empty());
    CHECK(cellAt(program, 0x25) == old.value + 1);
    CHECK(program.lineAt(Address{0x25})->line == 5);
    CHECK_FALSE(program.isSystemAt(Address{0x25}));
    CHECK(program.isSystemAt(Address{0x24}));
    CHECK(program.labelAt(old) == nullptr);
    CHECK(routineAt(program, old.value + 1) == "MINE");
}

TEST_CASE("overwriting another file takes over its lines, with a warning that names both") {
    const Assembly assembly = linked(".ORIG x3000\nHALT\n.END\n.ORIG x4001\n.BLKW 1\n.END",
                                     {{"lab/data.asm", ".ORIG x4000\n.STRINGZ \"abc\"\n.END"}});
    const Program& program = assembly.program;
    CHECK(reportOf(assembly) ==
          "5:1: warning: 'main.asm' overwrites what 'data.asm' put at x4001\n");
    CHECK(cellAt(program, 0x4001) == 0);
    CHECK(cellAt(program, 0x4002) == 'c');
    CHECK(program.lineAt(Address{0x4000})->cells == 1);
    CHECK(program.lineAt(Address{0x4001})->file == 0);
    CHECK(program.file(program.lineAt(Address{0x4003})->file).name() == "data.asm");
}

TEST_CASE("each file has its own labels, and the program's come first") {
    const std::string ofSystem = linked(halting).program.symbols.front().name;
    const Program program =
        linked(".ORIG x3000\nHALT\nn .FILL n\n.END",
               {{"a.asm", ".ORIG x4000\nN .FILL N\n" + ofSystem + " .FILL 0\n.END"}})
            .program;
    CHECK(cellAt(program, 0x4000) == 0x4000);
    CHECK(program.findSymbol("N")->value == 0x3001);
    CHECK(program.findSymbol(ofSystem)->value == 0x4001);
    CHECK_THAT(reportOf(linked(".ORIG x3000\n.FILL " + ofSystem + "\n.END")),
               contains("there is no label"));
}

TEST_CASE("subroutines are found in every file, and through their addresses") {
    const Program program = linked(R"(.ORIG x3000
        LEA R1, NEAR
        LEA R7, BACK
BACK    HALT
        .FILL ISR
        .FILL AWAY
NEAR    RET
ISR     RTI
AWAY    BR BACK
        .END
        .ORIG x5000
        ADD R0, R0, #1
        .END)",
                                   {{"lib.asm", ".ORIG x4000\nTWICE JSR ONCE\nONCE RET\n.END"}})
                                .program;
    CHECK(routineAt(program, 0x3002) == "main");
    CHECK(routineAt(program, 0x3005) == "NEAR");
    CHECK(routineAt(program, 0x3006) == "ISR");
    CHECK(program.findSubroutine("AWAY") == nullptr);
    CHECK(routineAt(program, 0x4000) == "TWICE");
    CHECK(routineAt(program, 0x4001) == "ONCE");
    CHECK(routineAt(program, 0x4800) == "none");
    CHECK(routineAt(program, 0x5000) == "sub_5000");
}

TEST_CASE("a diagnostic of a loaded file shows that file") {
    const Assembly assembly = linked(halting, {{"lib.asm", ".ORIG x4000\n  RETT R1\n.END"}});
    const Diagnostic* error = assembly.firstError();
    REQUIRE(error);
    CHECK(assembly.program.file(error->file).path == "lib.asm");
    CHECK_THAT(render(*error, assembly.program),
               contains("lib.asm:2:3: error") && contains("  RETT R1\n  ^~~~"));
}

TEST_CASE("files are loaded for any ISA, and take the program's") {
    const Assembly assembly =
        assemble("a.mas", "Load 100\nHalt", {.load = {{"data.txt", "ORG 100\nx, DEC 7"}}});
    CHECK(reportOf(assembly).empty());
    CHECK(cellAt(assembly.program, 0x100) == 7);
    CHECK(assembly.program.findSymbol("x")->file == 1);
    CHECK(assembly.program.blocks.size() == 2);
    CHECK(assembly.program.entry == Address{});
}

TEST_CASE("the number and the size of loaded files are limited") {
    const LoadedFile data{"data.asm", ".ORIG x4000\n.FILL 1\n.END"};
    CHECK_FALSE(linked(halting, std::vector(maxLoadedFiles, data)).firstError());
    CHECK_THAT(reportOf(linked(halting, std::vector(maxLoadedFiles + 1, data))),
               contains("error: 33 files"));
    CHECK_THAT(reportOf(linked(halting, {data, {"big.asm", std::string(maxSourceBytes, ' ')}})),
               contains("bytes, and the limit"));
}

}  // namespace steplab::test
