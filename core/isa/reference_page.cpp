#include "core/isa/reference_page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>

#include "core/isa/console.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/syntax.hpp"
#include "core/isa/values.hpp"
#include "core/text/table.hpp"

namespace steplab {
namespace {

using Rows = std::vector<TableRow>;

/// The rows hold code between two of these, which no description's text can hold.
constexpr char codeMark = '\x01';

std::string inCode(std::string_view text) {
    return fmt::format("{0}{1}{0}", codeMark, text);
}

std::string listInCode(const auto& items, std::string_view between, auto textOf) {
    std::string list;
    for (const auto& item : items) {
        list.append(list.empty() ? "" : between).append(inCode(std::invoke(textOf, item)));
    }
    return list;
}

std::string listTransfers(const Transfers& transfers) {
    std::vector<std::string_view> written;
    for (const Transfer& transfer : transfers) {
        if (!transfer.call.empty() && !written.empty() && written.back() == transfer.call) continue;
        written.emplace_back(transfer.call.empty() ? transfer.text : transfer.call);
    }
    return listInCode(written, "; ", std::identity{});
}

std::string withAliases(const Isa& isa, std::string_view usage) {
    std::string text = inCode(usage);
    for (const Alias& alias : isa.syntax->aliases) {
        if (alias.standsFor == usage.substr(0, usage.find(' ')))
            text += " or " + inCode(alias.name);
    }
    return text;
}

std::string valuesOf(Range range) {
    return fmt::format("{} to {}", range.least(), range.most());
}

Rows machineRows(const Isa& isa) {
    const std::string modes = listInCode(isa.ioModes, ", ", ioModeName);
    return {{inCode(isa.id), isa.title, std::to_string(isa.cellCount), valuesOf(isa.cellRange),
             formatAddress(isa, isa.origin),
             modes.empty() ? "none" : (isa.hasInput ? "input and output: " : "output: ") + modes}};
}

Rows registerRows(const Isa& isa) {
    const std::string entry = isa.entry ? formatAddress(isa, *isa.entry) : "the entry";
    Rows rows;
    for (const Register& reg : isa.registers) {
        std::string names = inCode(reg.name);
        for (const std::string& alias : reg.aliases) names += " or " + inCode(alias);
        const std::int64_t initial = toNumber(reg.range, reg.initial);
        const std::string start = rows.empty()  ? entry
                                  : initial > 0 ? formatAddress(isa, Address{reg.initial})
                                                : std::to_string(initial);
        rows.push_back({names, valuesOf(reg.range), start, reg.meaning});
    }
    return rows;
}

Rows hookRows(const Isa& isa) {
    Rows rows;
    const auto add = [&](const std::string& when, const Transfers& transfers) {
        if (!transfers.empty()) rows.push_back({when, listTransfers(transfers)});
    };
    add("When a program has been loaded", isa.start);
    const bool isByLength = listTransfers(isa.fetch(1)) != listTransfers(isa.fetch(2));
    for (const std::uint32_t cells : {1U, 2U}) {
        const auto& formats = isa.opcodes->formats();
        if (!isByLength || std::ranges::count(formats, cells, &InstructionFormat::cells) == 0)
            continue;
        add(fmt::format("Before each instruction of {}", cells == 1 ? "one cell" : "two cells"),
            isa.fetch(cells));
    }
    if (!isByLength) add("Before each instruction", isa.fetch(1));
    add("After each instruction", isa.finish);
    for (const Register& reg : isa.registers)
        add("After a write to " + inCode(reg.name), reg.onWrite);
    for (const Device& device : isa.devices) {
        std::string cells = formatAddress(isa, device.start);
        if (device.cells > 1)
            cells += " to " + formatAddress(isa, device.start + (device.cells - 1));
        add("Before a read at " + cells, device.onRead);
        add("After a write at " + cells, device.onWrite);
    }
    return rows;
}

Rows exceptionRows(const Isa& isa) {
    constexpr std::array<std::string_view, 3> occasions{
        "Between instructions, if ", "When a key is due, if ", "At a fetch, read or write, if "};
    Rows rows;
    for (const Exception& exception : isa.exceptions) {
        std::vector<std::string> when;
        for (std::size_t n = 0; n < occasions.size(); ++n) {
            const std::string& condition = exception.conditions[n];
            if (!condition.empty()) when.push_back(std::string{occasions[n]} + inCode(condition));
        }
        if (isa.undefined == rows.size()) when.emplace_back("At a word that is no instruction");
        if (when.empty()) when.push_back("At " + inCode("raise " + exception.name));
        rows.push_back({inCode(exception.name), fmt::format("{}", fmt::join(when, ". ")),
                        listTransfers(exception.transfers)});
    }
    return rows;
}

Rows procedureRows(const Isa& isa) {
    const auto withArrow = [](std::string text) {
        const std::size_t arrow = text.find("<-");
        return arrow == text.npos ? text : text.replace(arrow, 2, "←");
    };
    Rows rows;
    for (const auto& [name, parameters, transfers] : isa.procedures) {
        rows.push_back({inCode(fmt::format("{}({})", name, fmt::join(parameters, ", "))),
                        listInCode(transfers, "; ", withArrow)});
    }
    return rows;
}

Rows instructionRows(const Isa& isa) {
    Rows rows;
    for (const Instruction& row : isa.instructions) {
        // A row whose `transfers` or `flow` was forgotten must stand out.
        const bool doesNothing = row.transfers.empty() && row.flow != Flow::halt;
        rows.push_back({withAliases(isa, row.usage), inCode(row.pattern), row.meaning,
                        doesNothing ? "It does nothing." : listTransfers(row.transfers)});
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
    std::vector<std::string> choices;
    choices.reserve(operand.choices.size());
    for (const auto& [name, meaning] : operand.choices) {
        choices.push_back(inCode(name) + (meaning.empty() ? "" : " (" + meaning + ")"));
    }
    return fmt::format("Numbered from 0: {}", fmt::join(choices, ", "));
}

Rows operandRows(const Isa& isa) {
    Rows rows;
    for (const Operand& operand : isa.syntax->operands) {
        rows.push_back(
            {inCode(operand.name), inCode({&operand.letter, 1}), describeOperand(operand)});
    }
    return rows;
}

Rows functionRows(const Isa& isa) {
    Rows rows;
    for (const Function& function : isa.functions) {
        if (function.isStandard) continue;
        rows.push_back(
            {inCode(fmt::format("{}({})", function.name, fmt::join(function.parameters, ", "))),
             inCode(function.text)});
    }
    return rows;
}

Rows directiveRows(const Isa& isa) {
    Rows rows;
    for (const Directive& row : isa.syntax->directives) {
        rows.push_back({withAliases(isa, row.usage), row.meaning});
    }
    return rows;
}

struct ReferenceTable {
    std::string heading;  ///< It is empty if the table belongs to the one before it.
    std::string note;
    TableRow columns;
    Rows (*rowsOf)(const Isa&);
};

std::vector<ReferenceTable> referenceTables(const Isa& isa) {
    const std::string codes = fmt::format(
        "Codes are in {}. A small letter is a digit of an operand. The machine ignores digits "
        "shown "
        "as {} or {}, which assemble as 0 and {:X}.",
        radixName(isa.patternRadix), inCode("-"), inCode("+"), isa.patternRadix - 1);
    return {
        {"Machine",
         "",
         {"ISA", "Name", "Cells", "A cell holds", "Loads at", "Console"},
         machineRows},
        {"Registers", "", {"Name", "Holds", "Starts as", "Use"}, registerRows},
        {"Instructions", codes, {"Written", "Code", "Meaning", "Transfers"}, instructionRows},
        {"", "", {"When", "Transfers"}, hookRows},
        {"", "", {"Exception", "When", "Transfers"}, exceptionRows},
        {"", "", {"Procedure", "Transfers"}, procedureRows},
        {"", "", {"Operand", "Letter", "What it is"}, operandRows},
        {"", "", {"Function", "Value"}, functionRows},
        {"Directives", "", {"Written", "Meaning"}, directiveRows},
    };
}

std::string asPlainText(std::string text) {
    std::erase(text, codeMark);
    return text;
}

std::string asMarkdown(std::string_view text) {
    std::string written;
    bool isCode = false;
    for (const char c : text) {
        isCode = isCode != (c == codeMark);
        const std::string_view special = isCode ? "|" : "|\\`*_[]<>&";
        if (special.find(c) != special.npos) written += '\\';
        written += c == codeMark ? '`' : isCode && c == '`' ? '\'' : c;
    }
    return written;
}

std::string markdownRow(const TableRow& row) {
    std::string text = "|";
    for (const std::string& cell : row) text += cell.empty() ? " |" : " " + asMarkdown(cell) + " |";
    return text + '\n';
}

struct SharedRow {
    TableRow cells;
    std::vector<std::string_view> dialects;
};

/// Each dialect's own rows go just after the last row that it shares.
std::vector<SharedRow> joinRows(std::span<const IsaPtr> dialects, Rows (*rowsOf)(const Isa&)) {
    std::vector<SharedRow> joined;
    for (const IsaPtr& isa : dialects) {
        auto next = joined.begin();
        const Rows rows = rowsOf(*isa);
        for (const TableRow& row : rows) {
            while (next != joined.end() && std::ranges::count(rows, next->cells) == 0) ++next;
            const auto known = std::ranges::find(joined, row, &SharedRow::cells);
            const bool isFirstAndNew = known == joined.end() && next == joined.begin();
            next = known != joined.end()
                       ? known
                       : joined.insert(isFirstAndNew ? joined.end() : next, {row});
            (next++)->dialects.emplace_back(isa->id);
        }
    }
    return joined;
}

}  // namespace

std::string referenceText(const Isa& isa) {
    std::string text;
    for (const ReferenceTable& table : referenceTables(isa)) {
        Rows rows{table.columns};
        for (TableRow& row : table.rowsOf(isa)) {
            std::ranges::transform(row, row.begin(), asPlainText);
            rows.push_back(std::move(row));
        }
        if (rows.size() == 1) continue;
        if (table.rowsOf == instructionRows) {
            // The transfers go under the meaning, since a terminal is too narrow for both.
            Rows folded;
            for (TableRow& row : rows) {
                folded.push_back({row[0], row[1], row[2]});
                if (&row != rows.data() && !row[3].empty())
                    folded.push_back({"", "", "  " + row[3]});
            }
            rows = std::move(folded);
        }
        if (!text.empty()) text += '\n';
        if (!table.heading.empty()) text += table.heading + '\n';
        text += formatTable(std::move(rows), {.indent = 2});
        if (!table.note.empty()) text += "\n  " + asPlainText(table.note) + '\n';
    }
    return text;
}

std::string referenceMarkdown(std::span<const IsaPtr> dialects) {
    std::string text;
    for (ReferenceTable& table : referenceTables(*dialects.front())) {
        std::vector<SharedRow> rows = joinRows(dialects, table.rowsOf);
        if (rows.empty()) continue;
        const auto isPartial = [&](const SharedRow& row) {
            return row.dialects.size() < dialects.size();
        };
        const bool differs = table.rowsOf != machineRows && std::ranges::any_of(rows, isPartial);
        if (differs) table.columns.emplace_back("Only in");
        if (!table.heading.empty()) text += "\n## " + table.heading + '\n';
        if (!table.note.empty()) text += '\n' + asMarkdown(table.note) + '\n';
        text +=
            '\n' + markdownRow(table.columns) + markdownRow(TableRow(table.columns.size(), "---"));
        for (SharedRow& row : rows) {
            if (differs) {
                row.cells.push_back(isPartial(row) ? listInCode(row.dialects, ", ", std::identity{})
                                                   : "");
            }
            text += markdownRow(row.cells);
        }
    }
    return text;
}

}  // namespace steplab
