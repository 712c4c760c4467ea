// These tests hold for every registered ISA, so a new one is tested without adding a line.

#include <algorithm>
#include <random>
#include <set>

#include "core/assembler/analysis.hpp"
#include "core/assembler/disassembler.hpp"
#include "core/assembler/image.hpp"
#include "core/assembler/listing.hpp"
#include "core/assembler/notation.hpp"
#include "core/engine/engine.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "tests/core/assembler/assembled.hpp"

namespace steplab::test {
namespace {

const Isa& eachIsa() {
    return allIsas()[GENERATE(range(std::size_t{0}, allIsas().size()))];
}

/// Calls `visit` with the cells of every possible instruction, valid or not.
void forEveryWord(const Isa& isa, const auto& visit) {
    const OpcodeTable& opcodes = *isa.opcodes;
    const auto values = static_cast<Word>(isa.cellRange.count);
    for (Word first = 0; first < values; ++first) {
        const auto decoded = opcodes.decode({}, [&](Address at) { return at.value ? 0 : first; });
        const std::uint32_t cells =
            decoded ? decoded->format->cells : opcodes.minInstructionCells();
        for (Word second = 0; second < (cells > 1 ? values : 1); ++second) {
            Cells word{static_cast<Cell>(first), static_cast<Cell>(second)};
            word.resize(cells);
            visit(word);
        }
    }
}

Disassembly disassembled(const Isa& isa, const Cells& word) {
    return disassemble(Program{isa.shared_from_this()}, {}, [&](Address at) {
        return at.value < word.size() ? word[at.value] : Cell{};
    });
}

/// Writes a text image with runs of random cells at random addresses.
std::string randomImage(const Isa& isa, std::mt19937& random) {
    std::string image;
    const std::uint32_t end = std::min(isa.cellCount, isa.origin.value + 300);
    for (Address at = isa.origin + random() % 20; at.value < end; at = at + 1) {
        const Cells cell{static_cast<Cell>(random() % 4 ? random() % isa.cellRange.count : 0)};
        if (image.empty() || random() % 40 == 0) {
            at = Address{std::min<std::uint32_t>(at.value + random() % 5, end - 1)};
            image += "\n" + formatAddressDigits(isa, at) + ":";
        }
        image += " " + assembler::writeCellDigits(isa, cell);
    }
    return image;
}

}  // namespace

TEST_CASE("a description is complete") {
    const Isa& isa = eachIsa();
    CAPTURE(isa.id);
    CHECK(isaNamed(isa.id).get() == &isa);
    CHECK(isaNamed(isa.family)->family == isa.family);
    CHECK(isa.registers.size() <= maxRegisters);
    CHECK(isa.registers.front().range.count == isa.cellCount);
    CHECK_FALSE(isa.syntax->extensions.empty());
    for (const auto kind : {Directive::Kind::origin, Directive::Kind::data}) {
        CHECK(isa.opcodes->firstDirective(kind));
    }
    for (const Register& reg : isa.registers) {
        CHECK(reg.name == lowerCased(reg.name));
        CHECK(&isa.registers[findRegister(isa, reg.name)->index] == &reg);
    }
    if (!isa.datapath) return;
    for (const Datapath::Wire& wire : isa.datapath->wires) {
        for (const std::string_view end : {wire.from, wire.to}) {
            CHECK(std::ranges::count(isa.datapath->units, end, &Datapath::Unit::name) == 1);
        }
    }
}

TEST_CASE("every word assembles back from its disassembly") {
    const Isa& isa = eachIsa();
    CAPTURE(isa.id);
    std::set<const Instruction*> rowsSeen;
    std::string source;
    Cells expected;
    const auto checkBatch = [&] {
        if (isa.syntax->hasBlocks) source = ".ORIG x3000\n" + source + ".END\n";
        const Assembly assembly =
            assembler::analyse("a.asm", source, {isa.shared_from_this()}).assembly;
        CHECK(reportOf(assembly).empty());
        const bool isSame = assembly.program.cells == expected;
        CHECK(isSame);
        source.clear();
        expected.clear();
    };
    forEveryWord(isa, [&](const Cells& word) {
        if (expected.size() + word.size() > std::min(isa.cellCount, 4096U)) checkBatch();
        const Disassembly shown = disassembled(isa, word);
        if (shown.instruction && shown.text.starts_with(shown.instruction->mnemonic())) {
            rowsSeen.insert(shown.instruction);
        }
        source += shown.text + "\n";
        expected.insert(expected.end(), word.begin(), word.end());
    });
    checkBatch();
    CHECK(rowsSeen.size() == isa.instructions.size());
}

TEST_CASE("an image comes back from its listing, its digits and its bytes") {
    const Isa& isa = eachIsa();
    // An image that begins with its origin has one block, and tests/core/assembler has its tests.
    if (assembler::hasOriginFirst(isa)) return;
    for (unsigned seed = 0; seed < 20; ++seed) {
        CAPTURE(isa.id, seed);
        std::mt19937 random{seed};
        const std::string text = randomImage(isa, random);
        const Address entry = isa.origin + random() % 90;
        const Assembly loaded =
            assemble("image", text, {.isa = isa.shared_from_this(), .entry = entry});
        REQUIRE(reportOf(loaded).empty());
        const Program& image = loaded.program;

        const Assembly listed = assemble("listing", writeListing(image));
        CHECK(reportOf(listed).empty());
        CHECK(listed.program.isa.get() == &isa);
        CHECK(listed.program.origin == image.origin);
        CHECK(listed.program.entry == entry);
        CHECK(listed.program.cells == image.cells);

        const Program digits =
            assemble("a.hex", assembler::writeTextImage(image), {.isa = isa.shared_from_this()})
                .program;
        CHECK(digits.origin == image.origin);
        CHECK(digits.cells == image.cells);

        Cells padded(image.origin - isa.origin);
        padded.insert(padded.end(), image.cells.begin(), image.cells.end());
        const std::string bytes = orThrow(assembler::writeBinaryImage(image));
        CHECK(assemble("a.bin", bytes, {.isa = isa.shared_from_this()}).program.cells == padded);
    }
}

}  // namespace steplab::test
