#include "core/debug/footprint.hpp"

#include <malloc.h>

#include "tests/support/catch.hpp"
#include "tests/support/driver.hpp"

namespace steplab::test {
namespace {

std::size_t heapInUse() {
    const auto heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

/// Checks the footprint of a debugger that `use` has worked with against the allocator's count.
void checkFootprint(const std::string& source, void (*use)(Driver&)) {
    // The assembler's tables are built once, and belong to no machine.
    machineOf("mlj", "ext");
    const std::size_t before = heapInUse();
    const auto debugged = std::make_unique<Debugged>("mlj", source);
    use(debugged->driver);
    const std::size_t held = heapInUse() - before;
    // A sanitizer brings an allocator of its own, which `mallinfo2` does not see.
    if (held == 0) return;
    CHECK(footprint(debugged->debugger) > held * 4 / 5);
    CHECK(footprint(debugged->debugger) < held * 5 / 4);
}

std::string manyLabels(std::string_view prefix) {
    std::string source = "ext\n";
    for (int label = 0; label < 20'000; ++label) {
        source += std::string{prefix} + std::to_string(label) + ": .word 1\n";
    }
    return source;
}

void fillMemory(Driver& driver, Word value) {
    std::vector<Assignment> cells;
    for (std::uint32_t cell = 16; cell < 60'000; cell += 16) {
        cells.push_back({Place::cell(Address{cell}), value});
    }
    REQUIRE(driver.debugger.edit(&driver, cells));
}

TEST_CASE("a footprint counts a program's text, labels and index") {
    checkFootprint("ext", [](Driver&) {});
    checkFootprint(manyLabels("a"), [](Driver&) {});
    checkFootprint(manyLabels("a_label_with_a_rather_long_name_"), [](Driver&) {});
}

TEST_CASE("an idle LC-3 with a debugger attached takes under 600 KB") {
    const std::string source = fileBytes("examples/lc3/maze.asm");
    machineOf("lc3", source);
    const std::size_t before = heapInUse();
    const auto debugged = std::make_unique<Debugged>("lc3", source, "dds");
    debugged->driver.go(Goal::Kind::run);
    REQUIRE(debugged->debugger.status() == Debugger::Status::waitingForInput);
    CHECK(heapInUse() - before < 600'000);
    CHECK(footprint(debugged->debugger) < 600'000);
}

TEST_CASE("a footprint counts the journal and the pages that snapshots do not share") {
    checkFootprint("loop: jmp loop", [](Driver& driver) {
        for (Word round = 1; round <= 12; ++round) {
            fillMemory(driver, round);
            driver.go(Goal::seek(Step{std::uint64_t{round} * 300'000}));
        }
    });
}

TEST_CASE("a footprint counts a page that many snapshots share once") {
    checkFootprint("loop: jmp loop", [](Driver& driver) {
        fillMemory(driver, 1);
        driver.go(Goal::seek(Step{8'000'000}));
    });
}

TEST_CASE("a footprint counts the spare state of a search") {
    checkFootprint("ext", [](Driver& driver) {
        driver.debugger.ask(driver, makeQuery<WriteSearch>(pcPlace));
    });
}

}  // namespace
}  // namespace steplab::test
