#include "protocols/gdb/advice.hpp"

#include <fmt/core.h>

#include <utility>

#include "core/debug/reload.hpp"
#include "core/isa/values.hpp"
#include "protocols/gdb/executable/debug_info.hpp"

namespace steplab::gdb {
namespace {

/// A script can read memory for ever without resuming, and the first few lines are enough.
constexpr std::size_t maxAdviceBytes = 1024;
/// No one makes the same mistake more often than this, so the set stays small.
constexpr std::size_t maxAdvisedBreakpoints = 256;
/// gdb takes a number after `*` for the address of an `int`.
constexpr std::size_t intBytes = 4;

std::string describeByteAddress(const Isa& isa, ByteAddress address) {
    return fmt::format("gdb counts bytes, so the address {} is in cell {}.",
                       formatAddress(isa, Address{address.value}),
                       formatAddress(isa, Address{address.value / isa.cellBytes()}));
}

std::string describeEdit(const std::string& path) {
    return describeStaleProgram({.path = path}) + " `run` or `monitor reload` loads the new text.";
}

}  // namespace

void Advice::add(const std::string& line) {
    if (waiting_.size() < maxAdviceBytes) waiting_ += line + '\n';
}

std::string Advice::take() {
    lastCellRead_.reset();
    return std::exchange(waiting_, {});
}

void Advice::noteBreakpoint(const Program& program, ByteAddress address, bool isTyped) {
    const Isa& isa = *program.isa;
    const Address meant{address.value};
    const Address actual{address.value / isa.cellBytes()};
    const LineSpan* line = program.lineAt(meant);
    if (meant == actual || line == nullptr || !line->isCode || program.isSystemAt(meant)) return;
    if (!isTyped && (program.lineAt(actual) || advisedBreakpoints_.contains(address))) return;

    if (advisedBreakpoints_.size() == maxAdvisedBreakpoints) advisedBreakpoints_.clear();
    advisedBreakpoints_.insert(address);
    const std::string file =
        program.others.empty() ? "" : sourcePlaceOf(program.file(line->file)).name + ':';
    add(fmt::format("{} To stop at cell {}, type `break *{:#x}` or `break {}{}`.",
                    describeByteAddress(isa, address), formatAddress(isa, meant),
                    byteAddress(isa, meant).value, file, line->line));
}

void Advice::noteRead(const Machine& machine, ByteAddress start, std::size_t length) {
    const Isa& isa = machine.isa();
    const Program& program = machine.program();
    const Memory& memory = machine.state().memory;
    const std::optional<Address> pointer = std::exchange(
        lastCellRead_, length == isa.cellBytes() ? cellStartingAt(isa, start) : std::nullopt);
    const Address meant{start.value};
    // gdb itself reads a single byte under each new breakpoint.
    if (length == 1 || length > intBytes || !memory.contains(meant)) return;

    const Symbol* label =
        pointer && memory.contains(*pointer) ? program.labelAt(*pointer) : nullptr;
    if (label && length == intBytes && memory[*pointer] == start.value) {
        return add(
            fmt::format("`*{0}` is not the cell that {0} points to, since gdb counts bytes. "
                        "Type `print {1}[{0}]` for it.",
                        label->name, memoryName(program)));
    }
    const Address actual{start.value / isa.cellBytes()};
    // Only the first of the reads that one `x` command makes needs the advice.
    if (waiting_.empty() && !memory.isSet(actual) && actual != meant && program.lineAt(meant)) {
        add(fmt::format("{0} For cell {1}, type `print {2}[{1}]`.", describeByteAddress(isa, start),
                        formatAddress(isa, meant), memoryName(program)));
    }
}

void Advice::noteEditAtPrompt(const std::optional<std::string>& edited) {
    if (edited && !hasWarnedOfEdit_) add(describeEdit(*edited));
    hasWarnedOfEdit_ = edited.has_value();
    isResumeWarned_ = false;
}

void Advice::noteEditAtResume(const std::optional<std::string>& edited) {
    if (edited && !isResumeWarned_) add(describeEdit(*edited));
    hasWarnedOfEdit_ = isResumeWarned_ = edited.has_value();
}

}  // namespace steplab::gdb
