// The tables in docs/isa/ are made here. Run this with STEPLAB_UPDATE_DOCS=1 to write them.

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "core/assembler/notation.hpp"
#include "core/isa/console.hpp"
#include "core/isa/syntax.hpp"
#include "core/isa/values.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {
namespace {

using Rows = std::vector<std::string>;

constexpr std::string_view tablesMarker =
    "<!-- The rest is made from the ISA's tables by a test. -->\n";

std::string inCode(const auto& texts, std::string_view between = ", ") {
    return texts.empty() ? "" : fmt::format("`{}`", fmt::join(texts, fmt::format("`{}`", between)));
}

std::string withAliases(const Isa& isa, std::string_view syntax) {
    std::string text = fmt::format("`{}`", syntax);
    for (const Alias& alias : isa.syntax->aliases) {
        if (alias.standsFor == syntax.substr(0, syntax.find(' ')))
            text += fmt::format(" or `{}`", alias.name);
    }
    return text;
}

std::string valuesOf(Range range) {
    const auto count = static_cast<std::int64_t>(range.count);
    return range.isSigned ? fmt::format("{} to {}", -count / 2, count / 2 - 1)
                          : fmt::format("0 to {}", count - 1);
}

Rows machineRows(const Isa& isa) {
    std::vector<std::string_view> modes;
    std::ranges::transform(isa.ioModes, std::back_inserter(modes), ioModeName);
    const std::string console =
        modes.empty() ? "none" : (isa.hasInput ? "input and output: " : "output: ") + inCode(modes);
    return {fmt::format("`{}` | {} | {} | {} | {} | {}", isa.id, isa.title, isa.cellCount,
                        valuesOf(isa.cellRange), formatAddress(isa, isa.origin), console)};
}

Rows registerRows(const Isa& isa) {
    Rows rows;
    for (const Register& reg : isa.registers) {
        std::vector<std::string_view> names{reg.name};
        names.insert(names.end(), reg.aliases.begin(), reg.aliases.end());
        const std::string start = rows.empty()  ? "the entry"
                                  : reg.initial ? formatAddress(isa, Address{reg.initial})
                                                : "0";
        rows.push_back(fmt::format("{} | {} | {} | {}", inCode(names, " or "), valuesOf(reg.range),
                                   start, reg.meaning));
    }
    return rows;
}

Rows fetchRows(const Isa& isa) {
    return isa.fetchTransfers.empty() ? Rows{} : Rows{inCode(isa.fetchTransfers, "; ")};
}

Rows instructionRows(const Isa& isa) {
    Rows rows;
    for (const Instruction& row : isa.instructions) {
        rows.push_back(fmt::format("{} | `{}` | {} | {}", withAliases(isa, row.usage), row.pattern,
                                   row.meaning, inCode(row.transfers, "; ")));
    }
    return rows;
}

std::string describeOperand(const Operand& operand) {
    switch (operand.kind) {
        case Operand::Kind::address: return "An address";
        case Operand::Kind::link: return "The address of the cell that keeps the return address";
        case Operand::Kind::offset:
            return "A label, or a signed distance from the next instruction";
        case Operand::Kind::value: return "A number, signed or unsigned";
        case Operand::Kind::natural: return "A number from zero up";
        case Operand::Kind::integer: return "A signed number";
        default: break;
    }
    Rows choices;
    for (const auto& [name, meaning] : operand.choices) {
        choices.push_back(meaning.empty() ? fmt::format("`{}`", name)
                                          : fmt::format("`{}` ({})", name, meaning));
    }
    return fmt::format("Numbered from 0: {}", fmt::join(choices, ", "));
}

Rows operandRows(const Isa& isa) {
    Rows rows;
    for (const Operand& operand : isa.syntax->operands) {
        rows.push_back(fmt::format("`{}` | `{}` | {}", operand.name, operand.letter,
                                   describeOperand(operand)));
    }
    return rows;
}

Rows directiveRows(const Isa& isa) {
    Rows rows;
    for (const Directive& row : isa.syntax->directives) {
        rows.push_back(fmt::format("{} | {}", withAliases(isa, row.usage), row.meaning));
    }
    return rows;
}

using Family = std::vector<const Isa*>;

/// Joins the rows of all dialects, and adds a last column where they differ.
std::string familyTable(const Family& family, std::string columns, Rows (*rowsOf)(const Isa&)) {
    std::vector<std::pair<std::string, std::vector<std::string_view>>> merged;
    for (const Isa* isa : family) {
        auto next = merged.begin();
        const Rows rows = rowsOf(*isa);
        for (const std::string& row : rows) {
            while (next != merged.end() && std::ranges::count(rows, next->first) == 0) ++next;
            const auto known =
                std::ranges::find(merged, row, [](auto& entry) { return entry.first; });
            next = known != merged.end() ? known : merged.insert(next, {row, {}});
            (next++)->second.push_back(isa->id);
        }
    }
    if (merged.empty()) return {};
    const auto isPartial = [&](auto& entry) { return entry.second.size() < family.size(); };
    const bool differs = rowsOf != machineRows && std::ranges::any_of(merged, isPartial);
    if (differs) columns += " | Only in";
    std::string text = fmt::format("\n| {} |\n|", columns);
    for (auto count = std::ranges::count(columns, '|'); count >= 0; --count) text += " --- |";
    for (const auto& entry : merged) {
        text += "\n| " + entry.first + " |";
        if (differs) text += isPartial(entry) ? " " + inCode(entry.second) + " |" : " |";
    }
    return text + "\n";
}

std::string referenceTables(const Family& family) {
    return "\n## Machine\n" +
           familyTable(family, "ISA | Name | Cells | A cell holds | Loads at | Console",
                       machineRows) +
           "\n## Registers\n" +
           familyTable(family, "Name | Holds | Starts as | Use", registerRows) +
           "\n## Instructions\n" + familyTable(family, "Every step begins with", fetchRows) +
           fmt::format(
               "\nCodes are in {}. A small letter is a digit of an operand. The machine ignores "
               "digits shown as `-` or `+`, which assemble as 0 and 1.\n",
               assembler::radixName(family.front()->patternRadix)) +
           familyTable(family, "Written | Code | Meaning | Transfers", instructionRows) +
           familyTable(family, "Operand | Letter | What it is", operandRows) + "\n## Directives\n" +
           familyTable(family, "Written | Meaning", directiveRows);
}

}  // namespace

TEST_CASE("each family's reference page ends with its tables") {
    for (const Isa& first : allIsas()) {
        if (first.id != first.family) continue;
        Family family;
        for (const Isa& isa : allIsas()) {
            if (isa.family == first.id) family.push_back(&isa);
        }
        const std::string path = fmt::format("docs/isa/{}.md", first.id);
        const std::string page = fileBytes(path);
        const std::string wanted = page.substr(0, page.find(tablesMarker)) +
                                   std::string{tablesMarker} + referenceTables(family);
        if (std::getenv("STEPLAB_UPDATE_DOCS")) std::ofstream{path} << wanted;
        CHECK(fileBytes(path) == wanted);
    }
}

}  // namespace steplab::test
