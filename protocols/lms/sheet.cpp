#include "protocols/lms/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <initializer_list>
#include <set>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab::lms {
namespace {

using SheetColumn = std::optional<std::size_t>;

std::string_view cellOfRow(const csv::Row& row, SheetColumn column) {
    return column && *column < row.cells.size() ? row.cells[*column] : std::string_view{};
}

/// Moodle writes `Participant 123` in the user's language, and in some with no space.
std::string_view participantPrefix(std::string_view cell) {
    return cell.substr(0, cell.find_last_not_of("0123456789") + 1);
}

/// The status is phrases between dashes, and one of them may be `2 hours late`.
bool saysLate(std::string_view status) {
    return status.ends_with(" late") || status.find(" late - ") != std::string_view::npos;
}

class SheetReader {
public:
    explicit SheetReader(std::vector<csv::Row> rows)
        : header_{std::move(rows.front())}, rows_{std::move(rows)} {
        rows_.erase(rows_.begin());
    }

    Sheet read() && {
        findNames();
        if (canvasId_) takeCanvasRows();
        findReferences();
        sheet_.hasCanvasIds = canvasId_.has_value();
        if (sheet_.hasParticipantIds) {
            findWorksheetGrade();
        } else {
            findScoreColumns();
        }
        findDecimalMark();
        for (csv::Row& row : rows_) sheet_.students.push_back(studentOf(std::move(row)));
        return std::move(sheet_);
    }

private:
    /// Finds the first of the titles that the header has. That column then takes no scores.
    SheetColumn claim(std::initializer_list<std::string_view> titles) {
        for (const std::string_view title : titles) {
            for (std::size_t index = 0; index < header_.cells.size(); ++index) {
                if (!equalsIgnoringCase(header_.cells[index], title)) continue;
                claimed_.insert(index);
                return index;
            }
        }
        return std::nullopt;
    }

    template <class Test>
    bool holdsInEveryRow(std::size_t column, const Test& test) const {
        return !rows_.empty() && std::ranges::all_of(rows_, [&](const csv::Row& row) {
            return test(cellOfRow(row, column));
        });
    }

    bool startsWithParticipants() const {
        // A student number may also begin with a letter or two, and a login with a whole word.
        constexpr std::size_t shortestWord = 5;
        return holdsInEveryRow(0, [&](std::string_view cell) {
            const std::string_view prefix = participantPrefix(cell);
            return prefix.size() >= shortestWord && prefix.size() < cell.size() &&
                   upperCased(prefix).front() == prefix.front() &&
                   prefix == participantPrefix(rows_.front().cells.front());
        });
    }

    void findNames() {
        name_ = claim({"Student", "Full name", "Name"});
        given_ = claim({"FirstName", "First name", "Given name"});
        family_ = claim({"LastName", "Last name", "Surname", "Family name"});
        if (header_.cells.front() == "Student" || header_.cells.front() == "LastName")
            canvasId_ = claim({"ID"});
        for (const std::string_view title :
             {"Email address", "Email", "SIS Login ID", "SIS User ID", "Integration ID", "Username",
              "ID number", "ID", "Student ID", "Reference"}) {
            if (const SheetColumn column = claim({title})) references_.push_back(*column);
        }

        const bool isEnglish = header_.cells.front() == "Identifier";
        const bool startsWithName = name_ == 0U || given_ == 0U || family_ == 0U;
        sheet_.hasParticipantIds =
            isEnglish || (!startsWithName && startsWithParticipants() && columnBeforeMaximum());
        if (isEnglish) {
            status_ = claim({"Status"});
            group_ = claim({"Group"});
        }
        sheet_.mayHaveGroups = sheet_.hasParticipantIds && (!isEnglish || group_);

        // Moodle translates its titles, but begins with the names in every language.
        if (name_ || given_ || family_ || isEnglish) return;
        if (sheet_.hasParticipantIds) {
            name_ = 1;
        } else if (claimed_.empty() || *claimed_.begin() > 1) {
            given_ = 0;
            family_ = 1;
            claimed_.insert({0, 1});
        }
    }

    /// Canvas puts the posting policy and the points possible under its header.
    void takeCanvasRows() {
        std::erase_if(rows_, [&](const csv::Row& row) {
            if (row.cells.front() == "Points Possible") points_ = row;
            return row.number == points_.number ||
                   (row.cells.front().empty() && cellOfRow(row, canvasId_).empty());
        });
    }

    /// Addresses show what they are under a title in any language.
    void findReferences() {
        if (rows_.empty()) return;
        const std::vector<std::string>& first = rows_.front().cells;
        for (std::size_t index = 0; index < first.size(); ++index) {
            if (first[index].find('@') == std::string::npos || claimed_.contains(index)) continue;
            if (!holdsInEveryRow(index, [](std::string_view cell) {
                    return cell.find('@') != std::string_view::npos;
                })) {
                continue;
            }
            claimed_.insert(index);
            references_.insert(references_.begin(), index);
        }
    }

    /// A worksheet's maximum grade is the last number that all its rows share.
    SheetColumn columnBeforeMaximum() const {
        for (std::size_t index = header_.cells.size() - 1; index > 1; --index) {
            if (holdsInEveryRow(index, [&](std::string_view cell) {
                    return parseSheetNumber(cell) && cell == cellOfRow(rows_.front(), index);
                })) {
                return index - 1;
            }
        }
        return std::nullopt;
    }

    void findWorksheetGrade() {
        SheetColumn grade = claim({"Grade"});
        if (!grade) grade = columnBeforeMaximum();
        if (!grade) return;
        if (!rows_.empty()) {
            points_.cells.resize(*grade);
            points_.cells.emplace_back(cellOfRow(rows_.front(), *grade + 1));
        }
        addScoreColumn(*grade);
    }

    void findScoreColumns() {
        for (const std::string_view title : {"Section", "Root Account", "Institution", "Department",
                                             "Suspended", "Last downloaded from this course"}) {
            claim({title});
        }
        // Moodle also exports percentages, letters and feedback, and imports no score from those.
        const auto isReal = [](const std::string& title) { return title.ends_with(" (Real)"); };
        const bool hasReal = std::ranges::any_of(header_.cells, isReal);
        for (std::size_t index = 0; index < header_.cells.size(); ++index) {
            const std::string& title = header_.cells[index];
            const std::string_view points = cellOfRow(points_, index);
            const bool isReadOnly = !points.empty() && !parseSheetNumber(points);
            const bool isTotal = title.ends_with(" total (Real)") || title == "Override Score";
            if (title.empty() || claimed_.contains(index) || isReadOnly || isTotal) continue;
            if (!hasReal || isReal(title)) addScoreColumn(index);
        }
    }

    void addScoreColumn(std::size_t index) {
        sheet_.columns.push_back(
            {index, header_.cells[index], parseSheetNumber(cellOfRow(points_, index))});
    }

    /// The first fraction in the sheet decides. Both systems import a point, so that is the
    /// default.
    void findDecimalMark() {
        const auto decides = [&](const csv::Row& row) {
            for (std::size_t index = 0; index < row.cells.size(); ++index) {
                const std::string& cell = row.cells[index];
                const std::size_t mark = cell.find_last_of(".,");
                const bool isIdentity = &row != &points_ && claimed_.contains(index);
                if (mark == std::string::npos || isIdentity || !parseSheetNumber(cell)) continue;
                sheet_.hasDecimalComma = cell[mark] == ',';
                return true;
            }
            return false;
        };
        if (!decides(points_)) static_cast<void>(std::ranges::any_of(rows_, decides));
    }

    SheetStudent studentOf(csv::Row row) const {
        const auto cell = [&](SheetColumn column) { return std::string{cellOfRow(row, column)}; };
        SheetStudent student{
            .name = cell(name_), .canvasId = cell(canvasId_), .group = cell(group_)};
        if (student.name.empty()) student.name = trimmed(cell(given_) + ' ' + cell(family_));
        if (sheet_.hasParticipantIds) {
            const std::string& identifier = row.cells.front();
            student.participantId = identifier.substr(participantPrefix(identifier).size());
        }
        for (const std::size_t column : references_) {
            if (!cell(column).empty()) student.references.push_back(cell(column));
        }
        if (status_) student.isLate = saysLate(cell(status_));
        student.row = std::move(row);
        return student;
    }

    csv::Row header_;
    std::vector<csv::Row> rows_;
    csv::Row points_;
    std::set<std::size_t> claimed_;
    SheetColumn name_, given_, family_, canvasId_, status_, group_;
    std::vector<std::size_t> references_;
    Sheet sheet_;
};

std::string_view withoutBracketedEnd(std::string_view title) {
    return title.ends_with(')') ? title.substr(0, title.rfind(" (")) : title;
}

std::string_view withoutActivityKind(std::string_view title) {
    const std::size_t colon = title.find(": ");
    return colon == std::string_view::npos ? title : title.substr(colon + 2);
}

std::string listColumns(const std::vector<ScoreColumn>& columns) {
    std::string text;
    for (const ScoreColumn& column : columns) text += "\n  " + withoutControls(column.title);
    return text;
}

}  // namespace

std::string_view SheetStudent::cell(std::size_t column) const {
    return cellOfRow(row, column);
}

std::optional<double> parseSheetNumber(std::string_view cell) {
    const bool isNumber = !cell.empty() && isAsciiDigit(cell.back()) &&
                          cell.find_first_not_of("0123456789.,") == std::string_view::npos;
    if (!isNumber) return std::nullopt;
    // Only the last mark can be the decimal one, and any other groups thousands.
    const std::size_t mark = cell.find_last_of(".,");
    std::string plain;
    for (std::size_t at = 0; at < cell.size(); ++at) {
        if (at == mark) plain += '.';
        if (isAsciiDigit(cell[at])) plain += cell[at];
    }
    return std::strtod(plain.c_str(), nullptr);
}

Result<Sheet> readSheet(std::string_view bytes) {
    if (bytes.size() > maxSheetBytes)
        return fail(fmt::format("it has more than {} MiB", maxSheetBytes >> 20U));
    Result<std::vector<csv::Row>> rows = decodeText(bytes).and_then(
        [](const std::string& text) { return csv::parse(text, maxSheetRows); });
    if (!rows) return fail(rows.error());
    if (rows->empty()) return fail("it is empty");
    return SheetReader{std::move(*rows)}.read();
}

Result<ScoreColumn> findScoreColumn(const Sheet& sheet, std::string_view name) {
    if (sheet.columns.empty()) return fail("the gradebook has no column that can take scores");
    name = trimmed(name);
    using Shorten = std::string_view (*)(std::string_view);
    const std::initializer_list<Shorten> spellings{
        [](std::string_view title) { return title; }, withoutBracketedEnd,
        [](std::string_view title) { return withoutActivityKind(withoutBracketedEnd(title)); }};
    for (const Shorten shorten : spellings) {
        std::vector<ScoreColumn> found;
        for (const ScoreColumn& column : sheet.columns) {
            if (!name.empty() && equalsIgnoringCase(shorten(column.title), name))
                found.push_back(column);
        }
        if (found.size() == 1) return found.front();
        if (found.empty()) continue;
        return fail(fmt::format("several columns of the gradebook are called {}:{}", inQuotes(name),
                                listColumns(found)));
    }
    const std::string problem =
        name.empty() ? "name the column of the gradebook to fill in"
                     : fmt::format("the gradebook has no column {} for scores", inQuotes(name));
    return fail(fmt::format("{}. It has these:{}", problem, listColumns(sheet.columns)));
}

}  // namespace steplab::lms
