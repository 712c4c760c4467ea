#include <algorithm>
#include <filesystem>

#include "core/assembler/listing.hpp"
#include "core/isa/syntax.hpp"
#include "tests/core/assembler/assembled.hpp"

namespace steplab::test {
namespace {

/// A program that has run to its halt.
struct Finished {
    Machine machine;
    std::vector<Access> writes;

    Finished(const std::string& path, const std::string& bytes, const std::string& input = "6 7")
        : machine{start(path, bytes, input)} {
        RunBuffers buffers;
        for (int steps = 0; steps < 10'000 && !machine.state().processor.halted; ++steps) {
            machine.trace(buffers);
            std::ranges::copy_if(buffers.effects.accesses, std::back_inserter(writes),
                                 &Access::isWrite);
        }
        REQUIRE(machine.state().processor.halted);
    }
    explicit Finished(const std::string& example)
        : Finished{example, fileBytes("examples/" + example)} {}

    Cells at(std::string_view label) const {
        const Symbol& symbol = *machine.program().findSymbol(label);
        Cells cells;
        for (std::uint32_t n = 0; n < symbol.cells; ++n) {
            cells.push_back(machine.state().memory[symbol.address() + n]);
        }
        return cells;
    }

private:
    static Machine start(const std::string& path, const std::string& bytes,
                         const std::string& input) {
        Assembly assembly = assemble(path, bytes);
        REQUIRE(reportOf(assembly).empty());
        const auto program = std::make_shared<const Program>(std::move(assembly.program));
        return {program,
                orThrow(resolveSetup(*program, {.input = program->isa->hasInput ? input : ""}))};
    }
};

}  // namespace

TEST_CASE("each family's examples halt, and come back from their listings") {
    for (const Isa& isa : allIsas()) {
        if (!std::filesystem::exists("examples/" + isa.id)) continue;
        for (const auto& file :
             std::filesystem::directory_iterator{fmt::format("examples/{}", isa.id)}) {
            CAPTURE(file.path());
            // Each of these keys ends one of the programs that read a keyboard.
            const Finished run{file.path().string(), fileBytes(file.path().string()),
                               isa.hasKeyboard ? "q." : "6 7"};
            const Program& program = run.machine.program();
            CHECK(program.isa->family == isa.family);
            CHECK(assemble("listing", writeListing(program)).program.cells == program.cells);
        }
    }
}

TEST_CASE("each family multiplies, and has a bug that one write gives away") {
    for (const Isa& isa : allIsas()) {
        CAPTURE(isa.id);
        CHECK(Finished{exampleOf(isa, "multiply")}.at("product") == Cells{42});
        const Finished buggy{exampleOf(isa, "buggy")};
        const Place balance = Place::cell(buggy.machine.program().findSymbol("balance")->address());
        CHECK(std::ranges::count(buggy.writes, balance, &Access::place) == 1);
        CHECK(buggy.at("balance") == Cells{0});
    }
}

TEST_CASE("the examples do what their comments say") {
    CHECK(Finished{"marie/sort.mas"}.machine.consoleText() == "-4\n3\n8\n15\n23\n42\n");
    CHECK(Finished{"lmc/sort.lmc"}.machine.consoleText() == "3\n4\n8\n15\n23\n42\n");
    CHECK(Finished{"vole/sort.vole"}.at("list") == Cells{3, 4, 8, 15, 23, 42});
    CHECK(Finished{"toy8/sort.toy"}.at("list") == Cells{3, 4, 8, 15, 23, 42});
    CHECK(Finished{"mlj/sort.mlj"}.at("list") == Cells{4, 8, 23, 42});
    CHECK(Finished{"marie/subroutine.mas"}.machine.consoleText() == "25\n");
    CHECK(Finished{"toy8/subroutine.toy"}.at("total") == Cells{15});
    CHECK(Finished{"mlj/subroutine.mlj"}.at("total") == Cells{120});
    CHECK(Finished{"toy8/add.binary"}.machine.state().memory[Address{0xA0}] == 5);
    CHECK(Finished{"vole/words.vole"}.machine.state().memory[Address{0x12}] == 42);
    const Finished stripes{"vole-sussex/stripes.vole"};
    CHECK(stripes.machine.state().memory[Address{0x83}] == 0b1111'0000);
    CHECK(stripes.machine.state().memory[Address{0xFF}] == 0b1110'0001);
    for (const char* hello : {"marie/hello.mas", "vole/hello.vole", "lmc/hello.lmc"}) {
        CHECK(Finished{hello}.machine.consoleText() == "Hello!\n");
    }
}

TEST_CASE("the Little Man's accumulator has a sign, and his cells have none") {
    const auto printed = [](const std::string& code, const std::string& input) {
        const std::string source = "INP\nSTA b\nINP\n" + code + "\nHLT\nyes OUT\nHLT\nb DAT";
        return Finished{"a.lmc", source, input}.machine.consoleText();
    };
    CHECK(printed("SUB b\nOUT", "5 3") == "-2\n");
    CHECK(printed("SUB b\nADD b\nBRP yes", "5 3") == "3\n");
    CHECK(printed("SUB b\nBRP yes", "5 3").empty());
    CHECK(printed("SUB b\nBRZ yes", "5 5") == "0\n");
    CHECK(printed("SUB b\nSUB b\nBRZ yes", "500 0").empty());
    CHECK(printed("SUB b\nSTA b\nLDA b\nBRP yes", "5 3") == "998\n");
    CHECK(printed("ADD b\nOUT", "999 5") == "4\n");
    CHECK(printed("OTC\nOUT", "0 65") == "A65\n");
}

}  // namespace steplab::test
