#include "core/debug/reload.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/isa/console.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

/// A corrected description is still the same machine, as long as its cells hold the same values.
bool takesSameInput(const Machine& old, const Machine& fresh) {
    return old.isa().id == fresh.isa().id && old.isa().cellRange == fresh.isa().cellRange &&
           old.setup().io == fresh.setup().io && old.setup().input == fresh.setup().input;
}

std::string describeInput(const Machine& machine, std::span<const Cell> input) {
    // The quotation is cut short long before this many values.
    constexpr std::size_t enough = 256;
    input = input.first(std::min(input.size(), enough));
    std::string text = OutputFormatter{machine.isa(), machine.setup().io}.format(input);
    std::ranges::replace(text, '\n', ' ');
    return inQuotes(trimmed(text));
}

}  // namespace

Reloaded reload(const Machine& old, Machine fresh) {
    std::string message = fmt::format("Reloaded {}.", fresh.program().name());
    const Journal& journal = old.timeline().journal();
    // A journal that has filled up no longer has the first values.
    const bool isWhole = journal.firstInput == 0;
    if (!isWhole || !takesSameInput(old, fresh) || journal.input == fresh.setup().input) {
        return {std::move(fresh), std::move(message)};
    }
    message += fmt::format(" It gets the same input again: {}.", describeInput(old, journal.input));
    return {fresh.restarted(journal.input), std::move(message), true};
}

std::string describeStaleProgram(const SourceFile& edited) {
    return fmt::format("{} has been edited, and the machine still has the old program.",
                       edited.name());
}

}  // namespace steplab
