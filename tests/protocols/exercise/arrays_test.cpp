#include <fmt/format.h>

#include "tests/protocols/exercise/exercises.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/lc3.hpp"

namespace steplab::grading {
namespace {

/// This copies the list's first cell over its second.
const std::string copiesFirst = "Load list\nStore 4\nHalt\nlist, DEC 0";

std::string arrayMessage(std::string_view table, const std::string& source = copiesFirst) {
    const auto key = test::keyOf(fmt::format("isa = 'marie'\n{}", table), "Halt\nlist, DEC 0");
    return test::gradeSource(key, source).cases.at(0).message;
}

TEST_CASE("a failure names the first wrong element of an array or a text") {
    CHECK(arrayMessage("[[case]]\nset.list = [-1, 2, 3]\nexpect.list = [65535, -1, 3]").empty());
    CHECK(arrayMessage("[[case]]\nset.list = [1, 2, 3]\nexpect.list = [1, 2, 4]") ==
          "With list = [1, 2, 3]: expected list[1] to be 2, but it was 1. All of list should be "
          "[1, 2, 4], and was [1, 1, 3].");
    CHECK(
        arrayMessage("[[case]]\nset.list = 'abc'\nexpect.list = 'abc'") ==
        R"(With list = "abc": expected list[1] to be "b", but it was "a". All of list should be "abc", and was "aac".)");
    CHECK_THAT(arrayMessage("[[case]]\nset.list = 'aac'\nexpect.list = 'aa'"),
               contains(R"(list[2] to be 0, but it was "c".)"));
    CHECK_THAT(
        arrayMessage("[[case]]\nset.list = 'ab'\nexpect.list = [1, 2]", "Input\nlist, DEC 0"),
        contains("expected list to be [1, 2], but the program wanted more input"));
}

TEST_CASE("an array may begin at an address, or before or after a label") {
    CHECK(arrayMessage("[[case]]\nset.'[3]' = [7, 8, 9]\nexpect.'[list-1]' = [0x7000, 7, 7, 9]")
              .empty());
    CHECK_THAT(arrayMessage("[[case]]\nexpect.'[list + 1]' = [0, 5]"),
               contains("Expected [list+2] to be 5"));
    CHECK(arrayMessage("[[case]]\nset.list = 'abc'", "ORG FFD\nHalt\nlist, DEC 0") ==
          "Expected 4 cells at list, but memory ends after 2 of them.");
    CHECK_THAT(arrayMessage("[[case]]\nset.list = 'abc'", "Halt"), contains("find list, but"));
}

TEST_CASE("a sweep varies the elements of an array, and compares all of it") {
    const std::string sweep = "[[sweep]]\nreference = 'r.mas'\n";
    CHECK_THAT(arrayMessage(sweep + "set.list = [[0, 3], [0, 3], 9]\ncompare = 'list'"),
               contains("With list = [0, 1, 9]: expected list[1] to be 1, but it was 0."));
    CHECK(arrayMessage(sweep + "set.list = [0, 3]\ncompare = 'list'").empty());
    CHECK_THAT(arrayMessage(sweep + "set.list = [0, 3]\ncompare = [{ list = 2 }]"),
               contains("With list = 1: expected list[1] to be 0, but it was 1."));
}

TEST_CASE("a debugger is given the addresses of a loaded array whose label the student also has") {
    const auto key =
        test::keyOf("isa = 'lc3'\nload = 'l.asm'\n[[case]]\nset.TEXT = 'é'\nexpect.r0 = 1",
                    test::lc3Block("TEXT .BLKW 4", "x4000"));
    const Report report = test::gradeSource(key, test::lc3Block("HALT\nTEXT .FILL x4000"));
    CHECK(report.cases[0].counterexample.value().presets ==
          std::vector<NamedValue>{{"[0x4000]", 0xC3}, {"[0x4001]", 0xA9}, {"[0x4002]", 0}});
}

}  // namespace
}  // namespace steplab::grading
