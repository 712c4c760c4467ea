#include "core/query/trace_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/debug/place_names.hpp"
#include "core/explain/explanation.hpp"
#include "core/query/value_names.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

/// Writing out one instruction or transfer takes about as long as this many instructions.
constexpr TimeLeft traceRowCost = 1500;

}  // namespace

TraceSearch::TraceSearch(const Machine& machine, const Question& question)
    : machine_{machine},
      rows_{question.rows},
      visited_{question.visited},
      limit_{question.limit},
      centre_{stepInHistory(machine, question.step)},
      end_{lastAskedStep(machine, question.end)},
      replay_{machine},
      traps_{machine.isa().cellCount},
      table_{question.columns, {centre_, limit_}},
      lookBack_{std::min<std::uint64_t>(limit_, centre_.value) + 1} {
    if (rows_ == Rows::visits) {
        earlierVisits_.emplace(machine, VisitsSearch::Question{visited_, limit_, centre_, centre_});
    }
    if (question.columns.empty()) {
        defaultColumns_.emplace(machine, replay_, end_, rows_ == Rows::transfers);
    } else {
        beginRows();
    }
}

bool TraceSearch::advance(std::uint64_t slice) {
    auto budget = static_cast<TimeLeft>(slice);
    if (defaultColumns_ && !findColumns(budget)) return false;
    if (earlierVisits_ && !findFirstVisit(slice)) return false;
    if (!addRows(budget)) return false;
    if (table_.rows.skipped() > 0) table_.hasEarlier = true;
    if (table_.hasEarlier || rows_ == Rows::visits || first_ == machine_.timeline().start())
        return true;

    // The operating system has taken so many of the steps that too few rows came before the centre.
    constexpr std::uint64_t growth = 8;
    lookBack_ *= growth;
    beginRows();
    return false;
}

/// The visits of a line may lie far apart, and finding them costs far less than making their rows.
bool TraceSearch::findFirstVisit(std::uint64_t slice) {
    if (!earlierVisits_->advance(slice)) return false;
    const Nearest<Step>& visits = earlierVisits_->answer().steps;
    lookBack_ = visits.items().empty() ? 0 : centre_ - visits.items().front();
    table_.hasEarlier = visits.skipped() > 0;
    earlierVisits_.reset();
    beginRows();
    return true;
}

bool TraceSearch::addRows(TimeLeft& budget) {
    while (!replay_.hasReached(end_) && !table_.rows.hasLater()) {
        if (budget <= 0) return false;
        if (replay_.step() < first_) {
            replay_.run(first_, traps_, budget);
        } else if (rows_ == Rows::visits && !openRow_ && replay_.state().pc() != visited_) {
            replay_.run(end_, traps_, budget);
        } else if (isInSystem() && (openRow_ || rows_ != Rows::visits)) {
            replay_.run(replay_.step() + 1, traps_, budget);
            if (isInSystem() || !openRow_) continue;
            openRow_->step = replay_.step();
            openRow_->values = readColumns();
            finishRow();
        } else {
            addRowsOfStep(budget);
        }
    }
    // A call that halts the machine keeps the values that the program had.
    finishRow();
    return true;
}

bool TraceSearch::findColumns(TimeLeft& budget) {
    std::optional<std::vector<TraceColumn>> columns = defaultColumns_->find(budget);
    if (!columns) return false;
    table_.columns = std::move(*columns);
    defaultColumns_.reset();
    beginRows();
    return true;
}

void TraceSearch::beginRows() {
    first_ = centre_ - std::min(lookBack_, centre_ - machine_.timeline().start());
    table_.rows = {centre_, limit_};
    replay_.rewindFor(first_);
    if (rows_ == Rows::visits) traps_.stopBefore(visited_, replay_.state().memory);
}

void TraceSearch::addRowsOfStep(TimeLeft& budget) {
    replay_.look(traced_, budget);
    budget -= traceRowCost;
    if (rows_ == Rows::transfers) {
        budget -= traceRowCost * static_cast<TimeLeft>(traced_.execution.transfers.size());
        addTransferRows();
    }
    const bool wasInSystem = isInSystem();
    std::vector<Word> before = readColumns();
    replay_.run(traced_.step, traps_, budget);
    const bool isVisit = traced_.execution.exception == nullptr;
    if (rows_ == Rows::transfers || (rows_ == Rows::visits && !isVisit)) return;

    openRow_ = {traced_.step - 1, traced_.step, traced_.address,
                instructionText(machine_.program(), traced_), std::move(before)};
    if (!wasInSystem && isInSystem()) return;
    // The state would also have the edits that were made after the instruction.
    for (const Access& access : traced_.execution.accesses) {
        if (access.isWrite) setColumns(openRow_->values, access.place, access.after);
    }
    finishRow();
}

void TraceSearch::setColumns(std::vector<Word>& values, Place place, Word value) const {
    for (std::size_t column = 0; column < values.size(); ++column) {
        if (table_.columns[column].place == place)
            values[column] = table_.columns[column].pick(value);
    }
}

void TraceSearch::finishRow() {
    if (!openRow_) return;
    const Step step = openRow_->step;
    table_.rows.add(step, *std::exchange(openRow_, std::nullopt));
}

void TraceSearch::addTransferRows() {
    constexpr std::size_t longestText = 120;
    std::vector<Word> values = readColumns();
    for (const ExplainedTransfer& transfer :
         explainTransfers(machine_.program(), replay_.state(), traced_.execution)) {
        if (transfer.change) setColumns(values, transfer.change->place, transfer.change->after);
        table_.rows.add(traced_.step, {traced_.step - 1, traced_.step, traced_.address,
                                       cutShort(transfer.text, longestText), values});
    }
}

std::vector<Word> TraceSearch::readColumns() const {
    std::vector<Word> values;
    values.reserve(table_.columns.size());
    for (const TraceColumn& column : table_.columns) {
        values.push_back(column.pick(replay_.state().read(column.place)));
    }
    return values;
}

std::size_t TraceSearch::heapBytes() const {
    constexpr std::size_t usualText = 48;
    return table_.rows.items().size() *
           (sizeof(TraceRow) + usualText + table_.columns.size() * sizeof(Word));
}

Result<TraceSearch::Question> parseTraceQuestion(const Program& program,
                                                 std::span<const std::string> columns,
                                                 std::string_view rows) {
    TraceSearch::Question question;
    if (columns.size() > TraceSearch::Question::maxColumns) {
        return fail(
            fmt::format("a trace table has at most {} columns", TraceSearch::Question::maxColumns));
    }
    for (const std::string& name : columns) {
        const Result<TraceColumn> column = parseTraceColumn(program, name);
        if (!column) return fail(column.error());
        question.columns.push_back(*column);
    }
    if (rows == "transfer") {
        question.rows = TraceSearch::Rows::transfers;
    } else if (!rows.empty() && rows != "instruction") {
        const Result<Address> line = parseLine(program, rows);
        if (!line) {
            return fail(line.error().message +
                        ": the rows are `instruction`, `transfer`, a label or a line");
        }
        question.rows = TraceSearch::Rows::visits;
        question.visited = *line;
    }
    return question;
}

}  // namespace steplab
