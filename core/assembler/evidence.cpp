#include "core/assembler/evidence.hpp"

#include <algorithm>
#include <set>

#include "core/assembler/code_map.hpp"
#include "core/assembler/disassembler.hpp"
#include "core/assembler/findings.hpp"
#include "core/assembler/settings.hpp"
#include "core/text/encoding.hpp"

namespace steplab {
namespace {

/// `Input`, `Output` and `Add 2` are English too, but seldom three such lines and a halt.
constexpr std::size_t fewestInstructions = 3;
/// A program that is being written has mistakes, but far fewer than it has instructions.
constexpr std::size_t instructionsPerMistake = 3;

bool namesItsIsa(const Program& program) {
    const std::vector<std::string_view> lines = splitLines(program.source);
    assembler::Findings ignored;
    return assembler::Settings{lines}.isa(ignored) != nullptr;
}

const Instruction* instructionAt(const Program& program, Address address) {
    return disassemble(program, address, loadedCells(program)).instruction;
}

bool isHalt(const Program& program, Address address) {
    const Instruction* instruction = instructionAt(program, address);
    return instruction != nullptr && instruction->flow == Flow::halt;
}

/// Decimal digits alone prove nothing, so an image must have a cell that is spelt with a letter.
bool isEvidentImage(const Program& image) {
    const auto hasLetter = [&](Cell cell) {
        for (; cell != 0; cell /= 16) {
            if (cell % 16 >= 10) return true;
        }
        return false;
    };
    const std::set<Address> reached = mapCode(image).instructions;
    return image.isa->radix == 16 && std::ranges::any_of(image.cells, hasLetter) &&
           reached.size() >= fewestInstructions &&
           std::ranges::all_of(reached, [&](Address at) { return instructionAt(image, at); }) &&
           std::ranges::any_of(reached, [&](Address at) { return isHalt(image, at); });
}

bool isEvidentSource(const Program& program, const std::set<int>& faultyLines) {
    std::size_t instructions = 0;
    std::set<const Instruction*> kinds;
    bool halts = false;
    for (const LineSpan& line : program.lines) {
        if (!line.isCode || faultyLines.contains(line.line)) continue;
        ++instructions;
        kinds.insert(instructionAt(program, line.address));
        halts |= isHalt(program, line.address);
    }
    // A program that is not finished yet may lack its halt, and then it needs more variety.
    const bool isEnough =
        halts ? instructions >= fewestInstructions : kinds.size() > fewestInstructions;
    return isEnough && instructions >= faultyLines.size() * instructionsPerMistake;
}

}  // namespace

bool isEvidentlyProgram(const Assembly& assembly) {
    const Program& program = assembly.program;
    if (program.isa == nullptr) return false;
    if (namesItsIsa(program)) return true;
    if (isImage(program)) return assembly.firstError() == nullptr && isEvidentImage(program);

    std::set<int> faultyLines;
    for (const Diagnostic& diagnostic : assembly.diagnostics) {
        if (diagnostic.severity == Diagnostic::Severity::error) faultyLines.insert(diagnostic.line);
    }
    return isEvidentSource(program, faultyLines);
}

}  // namespace steplab
