#include "protocols/gdb/executable/debug_info.hpp"

#include "tests/protocols/gdb/fixture.hpp"

namespace steplab::test {
namespace {

std::string rangesOf(const std::vector<gdb::DebugInfo::NamedRange>& ranges) {
    std::string text;
    for (const auto& [name, begin, end, file] : ranges) {
        text += fmt::format("{} {}-{};", name, begin.value, end.value);
    }
    return text;
}

std::string rowsIn(std::string_view source) {
    std::string text;
    for (const auto& [line, begin, end, file] :
         gdb::debugInfoOf(*programOf("marie", source)).rows) {
        text += fmt::format("{}: {}-{};", line, begin.value, end.value);
    }
    return text;
}

TEST_CASE("a subroutine is a function from its first instruction to its last") {
    const gdb::DebugInfo debugInfo = gdb::debugInfoOf(
        *programOf("marie", "JnS sub\nHalt\nsub, HEX 0\nLoad x\nout, JumpI sub\nx, DEC 1\nDEC 2"));
    CHECK(rangesOf(debugInfo.functions) == "main 0-6;sub 6-10;");
    CHECK(rangesOf(debugInfo.labels) == "out 8-8;");
    CHECK(rangesOf(debugInfo.variables) == "x 10-14;");
}

TEST_CASE("data has a row only where an instruction runs into it") {
    CHECK(rowsIn("Store slot\nslot, HEX 0\nJump 0\nDEC 1") == "1: 0-2;2: 2-4;3: 4-6;");
}

TEST_CASE("a halt's row takes in the cell where the pc comes to rest, unless that is code") {
    CHECK(rowsIn("Halt\nHalt\nDEC 1") == "1: 0-2;2: 2-6;");
    CHECK(rowsIn("ORG FFF\nHalt") == "2: 8190-8192;");
}

TEST_CASE("our names give way to the program's labels") {
    const gdb::DebugInfo debugInfo =
        gdb::debugInfoOf(*programOf("marie", "Jump main\nmem, DEC 1\nmain, Halt"));
    CHECK(debugInfo.memory.name == "mem_");
    CHECK(debugInfo.functions.at(0).name != "main");
    CHECK(gdb::debugInfoOf(*programOf("marie", "main, Halt")).functions.at(0).name == "main");
}

TEST_CASE("the source is named by its last part, on any system") {
    const auto fileOf = [](std::string path) {
        Program program;
        program.path = std::move(path);
        const gdb::SourcePlace file = gdb::sourcePlaceOf(program);
        return file.directory + " " + file.name;
    };
    CHECK(fileOf("a.mas") == ". a.mas");
    CHECK(fileOf("/a.mas") == "/ a.mas");
    CHECK(fileOf("c:\\labs\\a.mas") == "c:\\labs a.mas");
    CHECK(fileOf("labs/..") == "labs program");
    Program image;
    image.path = "a.binary";
    image.listing = "";
    CHECK(gdb::sourcePlaceOf(image).name == "a.binary.lst");
}

}  // namespace
}  // namespace steplab::test
