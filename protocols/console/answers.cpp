#include "protocols/console/answers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"
#include "core/query/value_names.hpp"
#include "core/text/table.hpp"

namespace steplab::console {
namespace {

std::string timesInWords(std::uint64_t count) {
    return count == 1 ? "once" : fmt::format("{} times", count);
}

std::string describeRepeats(const Chain::Row& row, bool isCut) {
    if (row.count < 2) return {};
    if (row.isInstruction())
        return fmt::format(" (the last of {}{} times)", isCut ? "at least " : "", row.count);
    return fmt::format(" (and {} more)", row.count - 1);
}

/// Says which part of a long list follows, and is empty if it is the whole list.
template <class Item>
std::string describePage(const Nearest<Item>& page) {
    if (page.items().size() == page.total()) return {};
    return fmt::format(" Numbers {} to {} are listed.", page.skipped() + 1,
                       page.skipped() + page.items().size());
}

}  // namespace

std::string noteForgottenHistory(const Machine& machine) {
    const Step start = machine.timeline().start();
    if (start == Step{}) return {};
    return fmt::format("History begins at step {}, so all that came before is left out.\n",
                       start.value);
}

std::string tellWhy(const Program& program, const Chain& chain, std::string_view askForAll) {
    std::vector<TableRow> table;
    for (const Chain::Row& row : chain.rows) {
        // The summary has already said all that there is about a lone origin without a line.
        const bool isTold = chain.rows.size() == 1 && !row.address && !row.step;
        if (row.kind == Chain::Kind::copy || isTold) continue;
        table.push_back({row.step ? fmt::format("step {}", row.step->value) : "",
                         row.address ? locationName(program, *row.address) : "", row.instruction,
                         row.text() + describeRepeats(row, chain.cutAt.has_value())});
    }
    std::string text = chain.summary + '\n' + formatTable(std::move(table), {.indent = 2});
    if (chain.omittedRows > 0)
        text += fmt::format("{} more rows are left out.\n", chain.omittedRows);
    if (chain.cutAt) {
        text += fmt::format("This goes back only to step {}. `{}` follows the whole run.\n",
                            chain.cutAt->value, askForAll);
    }
    return text;
}

std::string tellWrites(const Program& program, const WriteHistory& history) {
    const std::string name = valueName(program, history.place);
    const Range range = rangeOf(*program.isa, history.place);
    if (history.writes.total() == 0) {
        return fmt::format(
            "Nothing has written {}, which has been {} since the start of history.\n", name,
            toNumber(range, history.initial));
    }
    std::vector<TableRow> table;
    for (const Write& write : history.writes.items()) {
        table.push_back(
            {fmt::format("step {}", write.step.value),
             write.instruction ? locationName(program, *write.instruction) : "an edit",
             fmt::format("{} → {}", toNumber(range, write.before), toNumber(range, write.after))});
    }
    return fmt::format("{} was written {}.{}\n", name, timesInWords(history.writes.total()),
                       describePage(history.writes)) +
           formatTable(std::move(table), {.indent = 2});
}

std::string tellVisits(const Program& program, const VisitHistory& history) {
    const std::string where = locationName(program, history.address);
    if (history.steps.total() == 0)
        return fmt::format("The instruction at {} has never run.\n", where);
    std::vector<std::uint64_t> steps;
    for (const Step step : history.steps.items()) steps.push_back(step.value);
    return fmt::format("The instruction at {} ran {}.{}\nThe program is there at {} {}.\n", where,
                       timesInWords(history.steps.total()), describePage(history.steps),
                       steps.size() == 1 ? "step" : "steps", fmt::join(steps, ", "));
}

std::string tellProfile(const Program& program, const Profile& profile, std::size_t maxLines) {
    std::vector<LineCount> lines = countLines(program, profile);
    std::erase_if(lines, [&](const LineCount& line) { return program.file(line.file).isSystem; });

    std::vector<TableRow> table{{"Visits", "Where", "Instruction"}};
    for (const LineCount& line : std::span{lines}.first(std::min(lines.size(), maxLines))) {
        table.push_back({std::to_string(line.count), lineName(program, line.file, line.line),
                         instructionText(program, line.address)});
    }
    const std::size_t omitted = lines.size() - (table.size() - 1);
    return formatTable(std::move(table), {.rightAlignedColumn = 0}) +
           (omitted > 0 ? fmt::format("{} more lines are left out.\n", omitted) : "");
}

}  // namespace steplab::console
