#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "server/host/names.hpp"
#include "server/rosters/cells.hpp"
#include "server/rosters/layout.hpp"
#include "server/rosters/titles.hpp"

namespace steplab {
namespace {

bool isNameField(RosterField field) {
    return field != RosterField::email && field != RosterField::id;
}

/// Counts what one column holds in the students' rows.
struct ColumnContent {
    std::size_t filled{};
    std::size_t distinct{};
    std::size_t addresses{};
    std::size_t ids{};

    bool tellsApart() const { return filled != 0 && distinct == filled; }
    bool holdsAddresses() const { return 2 * addresses > filled; }
    bool holdsOwnAddresses() const { return holdsAddresses() && tellsApart(); }
    bool holdsIds() const { return tellsApart() && ids == filled; }
    /// Namesakes are few, whereas a section or a group is the same for many.
    bool mayHoldNames() const { return 2 * (addresses + ids) < filled && 2 * distinct >= filled; }
};

class RosterColumnFinder {
public:
    explicit RosterColumnFinder(Roster& roster);

    Result<> find(const RosterChoices& choices);

private:
    using enum RosterField;
    using Test = bool (ColumnContent::*)() const;

    Result<> takeChoice(RosterField field, const RosterChoices::Column& column);
    void takeCommonestLayout(bool needsNames, bool needsReferences);
    void takeByTitle(RosterField field);
    void findReferences();
    void findUntitledAddresses();
    void findNames(bool isHeaderChosen);
    void pairNameWithHalf();

    std::vector<std::size_t> unknownColumns(Test holds) const;
    std::string describe(std::size_t column) const;

    Roster& roster_;
    std::map<RosterField, std::size_t>& chosen_;
    TitledColumns titled_;
    std::vector<const csv::Row*> students_;
    std::vector<ColumnContent> contents_;
};

RosterColumnFinder::RosterColumnFinder(Roster& roster)
    : roster_{roster}, chosen_{roster.columns.chosen}, titled_{columnsTitledBy(roster.header)} {
    std::vector<std::vector<std::string_view>> columns(roster.header.cells.size());
    for (const RosterRow& row : roster.rows) {
        const std::vector<std::string>& cells = row.line.cells;
        columns.resize(std::max(columns.size(), cells.size()));
        // One choice about a row must not change how the others are read.
        if (row.isUsuallySkipped) continue;
        students_.push_back(&row.line);
        for (std::size_t column = 0; column < cells.size(); ++column) {
            if (!cells[column].empty()) columns[column].emplace_back(cells[column]);
        }
    }
    for (std::vector<std::string_view>& cells : columns) {
        ColumnContent& content = contents_.emplace_back(ColumnContent{.filled = cells.size()});
        for (const std::string_view cell : cells) {
            if (looksLikeEmail(cell)) {
                ++content.addresses;
            } else if (looksLikeId(cell)) {
                ++content.ids;
            }
        }
        std::ranges::sort(cells);
        content.distinct = cells.size() - std::ranges::unique(cells).size();
    }
}

/// One chosen column of the name replaces all that would be found for it. So does one of the
/// reference.
Result<> RosterColumnFinder::find(const RosterChoices& choices) {
    bool needsNames = true;
    bool needsReferences = true;
    for (const auto& [field, column] : choices.columns) {
        if (Result<> taken = takeChoice(field, column); !taken) return taken;
        (isNameField(field) ? needsNames : needsReferences) = false;
    }
    for (const auto& [field, columns] : titled_) {
        if (!isNameField(field)) roster_.columns.identifying.insert(columns.begin(), columns.end());
    }
    if (roster_.header.number == 0) {
        takeCommonestLayout(needsNames, needsReferences);
        return {};
    }
    if (needsReferences) findReferences();
    if (needsNames) findNames(choices.header.has_value());
    return {};
}

Result<> RosterColumnFinder::takeChoice(RosterField field, const RosterChoices::Column& column) {
    if (const auto* title = std::get_if<std::string>(&column)) {
        const std::vector<std::string>& titles = roster_.header.cells;
        const auto isIt = [key = nameKey(*title)](const auto& it) { return nameKey(it) == key; };
        const auto count = std::ranges::count_if(titles, isIt);
        if (count != 1) {
            return fail(fmt::format("the roster has {} titled {}. Give the column's number",
                                    count == 0 ? "no column" : "several columns",
                                    inQuotes(*title)));
        }
        chosen_[field] =
            static_cast<std::size_t>(std::ranges::find_if(titles, isIt) - titles.begin());
    } else if (const std::size_t number = std::get<std::size_t>(column); number != 0) {
        if (number > contents_.size()) {
            return fail(fmt::format("the roster has no column {}: its last is column {}", number,
                                    contents_.size()));
        }
        chosen_[field] = number - 1;
    }
    return {};
}

void RosterColumnFinder::takeCommonestLayout(bool needsNames, bool needsReferences) {
    std::map<std::map<RosterField, std::size_t>, std::size_t> counts;
    for (const csv::Row* line : students_) ++counts[columnsFilledBy(*line)];
    // Of two that are as common, the fuller one wins.
    const auto commonest = std::ranges::max_element(
        counts, {}, [](const auto& it) { return std::pair{it.second, it.first.size()}; });
    if (commonest == counts.end()) return;
    for (const auto& [field, column] : commonest->first) {
        if (!(isNameField(field) ? needsNames : needsReferences)) continue;
        const bool isWhole = field == firstName && !commonest->first.contains(lastName);
        chosen_[isWhole ? name : field] = column;
    }
}

/// An empty column gives way to the next one with a title of the same field.
void RosterColumnFinder::takeByTitle(RosterField field) {
    if (!titled_.contains(field)) return;
    const std::vector<std::size_t>& columns = titled_.at(field);
    for (const std::size_t column : columns) {
        const ColumnContent& content = contents_[column];
        // A lesser column that repeats itself would only make namesakes of strangers.
        const bool isTrusted = isNameField(field) || column == columns.front();
        if (isTrusted ? content.filled == 0 : !content.tellsApart()) continue;
        const bool isFirst = chosen_.emplace(field, column).second;
        if (!isFirst && !isNameField(field)) roster_.columns.spares.push_back(column);
    }
}

void RosterColumnFinder::findReferences() {
    takeByTitle(email);
    takeByTitle(id);
    if (titled_.empty()) {
        const std::vector<std::size_t> ids = unknownColumns(&ColumnContent::holdsIds);
        if (!ids.empty()) chosen_[id] = ids.front();
    }
    if (!chosen_.contains(email)) findUntitledAddresses();
}

/// Such addresses may be anybody's, such as a tutor's, so the header's best id comes first.
void RosterColumnFinder::findUntitledAddresses() {
    auto found = std::ranges::find_if(contents_, &ColumnContent::holdsOwnAddresses);
    if (found == contents_.end())
        found = std::ranges::find_if(contents_, &ColumnContent::holdsAddresses);
    if (found == contents_.end()) return;
    const auto column = static_cast<std::size_t>(found - contents_.begin());
    const bool hasIds = titled_.contains(id) && contents_[titled_.at(id).front()].filled != 0;
    const auto warn = [this](std::string text) {
        roster_.warnings.push_back({"references", std::move(text)});
    };
    // Canvas has no column of addresses, but a student's login is often theirs.
    const bool isCanvasLogin = cellOf(roster_.header, column) == "SIS Login ID";
    if ((!hasIds || isCanvasLogin) && found->tellsApart()) {
        chosen_[email] = column;
        if (roster_.columns.identifying.contains(column)) return;
        warn(fmt::format("The students' addresses are taken from {}.", describe(column)));
    } else if (!hasIds || chosen_.at(id) != column) {
        warn(fmt::format("The addresses in {} are not used{}.", describe(column),
                         found->tellsApart() ? "" : ", since some rows share one"));
    }
}

/// Beside "First name", a column "Name" holds the last name, unless it holds the first one too.
void RosterColumnFinder::pairNameWithHalf() {
    if (!chosen_.contains(name) || chosen_.contains(firstName) == chosen_.contains(lastName))
        return;
    const auto [known, missing] = chosen_.contains(firstName) ? std::pair{firstName, lastName}
                                                              : std::pair{lastName, firstName};
    std::size_t wholeNames = 0;
    for (const csv::Row* line : students_) {
        const std::string_view whole = cellOf(*line, chosen_.at(name)).substr(0, maxNameBytes);
        const std::string_view half = cellOf(*line, chosen_.at(known));
        if (whole.find_first_of(" ,") != std::string_view::npos && whole != half && !half.empty() &&
            whole.find(half) != std::string_view::npos) {
            ++wholeNames;
        }
    }
    if (2 * wholeNames > students_.size()) return;
    chosen_[missing] = chosen_.at(name);
    chosen_.erase(name);
}

void RosterColumnFinder::findNames(bool isHeaderChosen) {
    for (const RosterField field : {name, firstName, lastName}) takeByTitle(field);
    pairNameWithHalf();
    if (chosen_.contains(name) || (chosen_.contains(firstName) && chosen_.contains(lastName)))
        return;

    const std::vector<std::size_t> unknown = unknownColumns(&ColumnContent::mayHoldNames);
    if (unknown.empty()) return;
    if (chosen_.contains(firstName) || chosen_.contains(lastName)) {
        chosen_[chosen_.contains(firstName) ? lastName : firstName] = unknown[0];
    } else if (unknown.size() > 1) {
        chosen_[firstName] = unknown[0];
        chosen_[lastName] = unknown[1];
    } else {
        chosen_[name] = unknown[0];
        if (isHeaderChosen) return;
    }
    const std::string guess =
        chosen_.contains(name)
            ? fmt::format("Is the whole name in {}?", describe(chosen_.at(name)))
            : fmt::format("Is the first name in {}, and the last name in {}?",
                          describe(chosen_.at(firstName)), describe(chosen_.at(lastName)));
    roster_.questions.push_back({"names", "The header does not say where the names are. " + guess});
}

std::vector<std::size_t> RosterColumnFinder::unknownColumns(Test holds) const {
    std::vector<bool> isKnown(contents_.size());
    for (const auto& [field, column] : chosen_) isKnown[column] = true;
    for (const auto& [field, columns] : titled_) {
        for (const std::size_t column : columns) isKnown[column] = true;
    }
    std::vector<std::size_t> columns;
    for (std::size_t column = 0; column < contents_.size(); ++column) {
        const std::string_view title = cellOf(roster_.header, column);
        if (isKnown[column] || title.empty() || isTitleOfOtherData(title)) continue;
        if ((contents_[column].*holds)()) columns.push_back(column);
    }
    return columns;
}

std::string RosterColumnFinder::describe(std::size_t column) const {
    return fmt::format("column {} ({})", column + 1, inQuotes(cellOf(roster_.header, column)));
}

}  // namespace

Result<> findRosterColumns(Roster& roster, const RosterChoices& choices) {
    return RosterColumnFinder{roster}.find(choices);
}

}  // namespace steplab
