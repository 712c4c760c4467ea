#include "core/grading/rules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "core/assembler/code_map.hpp"
#include "core/text/ascii.hpp"
#include "core/text/quantity.hpp"

namespace steplab::grading {
namespace {

/// The more digits a row fixes, the greater this is.
MachineCode fixedCodes(const InstructionFormat& format) {
    MachineCode codes = 1;
    for (const DigitRange& digits : format.opcode) codes *= digits.count;
    return codes;
}

bool isMemoryDump(const Program& program) {
    const std::vector<BinaryImageFormat>& formats = program.isa->syntax->binaries;
    return program.source.empty() && !formats.empty() && formats.front().isMemoryDump;
}

bool hasInstruction(const Program& program, const NamedInstruction& named) {
    const auto read = assembler::loadedCells(program);
    return std::ranges::any_of(program.lines, [&](const LineSpan& line) {
        if (!line.isCode || line.file != 0) return false;
        const auto decoded = program.isa->opcodes->decode(line.address, read);
        return decoded && named.matches(*decoded);
    });
}

std::optional<std::string> describeExcess(const Rules& rules, std::uint64_t cells) {
    if (!rules.maxCells || cells <= *rules.maxCells) return std::nullopt;
    return fmt::format("The rule max_cells allows {}, but the program has {}.",
                       quantity(*rules.maxCells, "cell"), cells);
}

std::optional<std::string> describeUnused(const Exercise& exercise, const Program& program,
                                          RequiredSet executed) {
    const Rules& rules = exercise.rules;
    for (std::size_t index = 0; index < rules.required.size(); ++index) {
        if ((executed >> index & 1U) != 0) continue;
        const std::string& name = rules.required[index];
        // A case that was left out might have executed it.
        if (exercise.cases.size() < rules.caseCount &&
            hasInstruction(program, {exercise.isa(), name})) {
            continue;
        }
        return fmt::format("The rules require {}, but the program never executed it.", name);
    }
    return std::nullopt;
}

/// A visible case's own failure is kept, since it may be why the rule was not met.
void failEveryCase(const Exercise& exercise, const std::string& message, Report& report) {
    for (std::size_t index = 0; index < report.cases.size(); ++index) {
        CaseResult& result = report.cases[index];
        const bool saysMore = !result.passed() && !exercise.cases[index].isHidden;
        result.message = saysMore ? message + " " + result.message : message;
        result.verdict = Verdict::brokenRule;
    }
}

/// Gives the cases that broke no rule the result of one that did, and says whether there was one.
bool spreadBreach(const Exercise& exercise, Report& report) {
    const auto findBreach = [&](bool isHidden) -> std::optional<CaseResult> {
        for (std::size_t index = 0; index < report.cases.size(); ++index) {
            if (report.cases[index].verdict == Verdict::brokenRule &&
                exercise.cases[index].isHidden == isHidden) {
                return report.cases[index];
            }
        }
        return std::nullopt;
    };
    std::optional<CaseResult> shown = findBreach(false);
    if (!shown) {
        const std::optional<CaseResult> hidden = findBreach(true);
        if (!hidden) return false;
        shown = CaseResult{Verdict::brokenRule, hidden->message};
    }
    for (CaseResult& result : report.cases) {
        if (result.verdict == Verdict::brokenRule) continue;
        shown->steps = result.steps;
        result = *shown;
    }
    return true;
}

}  // namespace

NamedInstruction::NamedInstruction(const Isa& isa, std::string_view name) {
    if (const Keyword* keyword = isa.opcodes->find(name)) {
        rows_ = keyword->formats;
        return;
    }
    for (const InstructionFormat& format : isa.opcodes->formats()) {
        if (equalsIgnoringCase(format.instruction->usage, name)) rows_.push_back(&format);
    }
}

/// A narrower row makes another instruction, as `Clear` is no `LoadImmi 0`. A row that an earlier
/// one hides altogether is only another way to write that one.
bool NamedInstruction::matches(const DecodedInstruction& decoded) const {
    return std::ranges::any_of(rows_, [&](const InstructionFormat* row) {
        return row->cells == decoded.format->cells && row->matches(decoded.code) &&
               fixedCodes(*row) >= fixedCodes(*decoded.format);
    });
}

std::uint64_t countCells(const Program& program) {
    std::vector<Address> own;
    for (const LineSpan& line : program.lines) {
        for (std::uint32_t offset = 0; line.file == 0 && offset < line.cells; ++offset) {
            own.push_back(line.address + offset);
        }
    }
    if (!isMemoryDump(program)) return own.size();

    // A dump has the empty memory before its program, and may have all that follows it too.
    const auto read = assembler::loadedCells(program);
    const auto isFilled = [&](Address address) { return read(address) != 0; };
    if (own.size() == program.isa->cellCount) {
        while (!own.empty() && !isFilled(own.back())) own.pop_back();
    }
    return static_cast<std::uint64_t>(own.end() - std::ranges::find_if(own, isFilled));
}

void enforceRules(const Exercise& exercise, const Program& program, RequiredSet executed,
                  Report& report) {
    // A run ends where it breaks a rule, so what it has not executed by then means nothing.
    const bool hasBreach = spreadBreach(exercise, report);
    if (const auto excess = describeExcess(exercise.rules, countCells(program))) {
        failEveryCase(exercise, *excess, report);
    } else if (const auto unused = describeUnused(exercise, program, executed);
               unused && !hasBreach) {
        failEveryCase(exercise, *unused, report);
    }
}

}  // namespace steplab::grading
