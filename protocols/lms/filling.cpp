#include "protocols/lms/filling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/text/ascii.hpp"

namespace steplab::lms {
namespace {

std::string labelOfMark(const Mark& mark) {
    const std::string& identity = mark.id.empty() ? mark.reference : mark.id;
    return withoutControls(identity.empty() || identity == mark.name
                               ? mark.name
                               : fmt::format("{} ({})", mark.name, identity));
}

std::string labelOfRow(const SheetStudent& student) {
    return student.name.empty() ? fmt::format("line {}", student.row.number)
                                : withoutControls(cutShort(student.name, 255));
}

std::string formatSheetScore(double score, bool hasDecimalComma) {
    std::string text = fmt::format("{:.6f}", score);
    text.erase(text.find_last_not_of('0') + 1);
    if (text.ends_with('.')) text.pop_back();
    if (hasDecimalComma) std::ranges::replace(text, '.', ',');
    return text;
}

/// Canvas writes these for a student who is excused, or who was not given the assignment.
bool isExempt(std::string_view cell) {
    return equalsIgnoringCase(cell, "EX") || cell == "N/A";
}

/// Each of these lists the students of one warning.
struct FillRemarks {
    std::vector<std::string> absent, ambiguous, byName, exempt, replaced, unscored;

    void addTo(std::vector<std::string>& warnings) const {
        const auto add = [&](std::string_view words, const std::vector<std::string>& names) {
            if (!names.empty())
                warnings.push_back(fmt::format("{}: {}.", words, fmt::join(names, "; ")));
        };
        add("These have a score, but no row in the gradebook", absent);
        add("These scores are left out, since they fit several rows or share one", ambiguous);
        add("These were matched by their name alone", byName);
        add("These keep their EX or N/A", exempt);
        add("These had another score, which is replaced", replaced);
        add("These rows got no score, and are unchanged", unscored);
    }
};

/// Gives the score of each row that has one.
std::map<std::size_t, double> placeMarks(const Sheet& sheet, std::span<const Mark> marks,
                                         FilledSheet& result, FillRemarks& remarks) {
    const std::vector<Match> matches = matchMarks(sheet, marks);
    std::map<std::size_t, double> scores;
    for (std::size_t index = 0; index < marks.size(); ++index) {
        const Mark& mark = marks[index];
        const Match& match = matches[index];
        if (!mark.score) continue;
        for (const std::size_t row : match.students) scores[row] = *mark.score;
        if (match.students.empty()) {
            result.unmatched.push_back(mark.name);
            (match.isAmbiguous ? remarks.ambiguous : remarks.absent).push_back(labelOfMark(mark));
        } else if (match.isByName) {
            remarks.byName.push_back(labelOfMark(mark));
        }
    }
    return scores;
}

}  // namespace

Result<FilledSheet> fillSheet(std::string_view bytes, const Sheet& sheet,
                              std::span<const Mark> marks, const FillOptions& options) {
    const ScoreColumn& column = options.column;
    if (options.scales && !column.pointsPossible) {
        return fail(
            fmt::format("the gradebook does not say what {} is out of, so the scores "
                        "cannot be scaled",
                        inQuotes(column.title)));
    }
    FilledSheet result;
    const bool isOutOfOther = column.pointsPossible && *column.pointsPossible != options.maxScore;
    const bool scales = options.scales && isOutOfOther && options.maxScore > 0;
    if (isOutOfOther) {
        result.warnings.push_back(
            fmt::format("The column {} is out of {}, and the exercise out of {}. {}",
                        inQuotes(column.title), *column.pointsPossible, options.maxScore,
                        scales ? "The scores are scaled to fit." : notScaledEnding));
    }

    FillRemarks remarks;
    const std::map<std::size_t, double> scores = placeMarks(sheet, marks, result, remarks);
    std::vector<csv::CellEdit> edits;
    for (std::size_t row = 0; row < sheet.students.size(); ++row) {
        const SheetStudent& student = sheet.students[row];
        const std::string_view old = student.cell(column.index);
        const auto found = scores.find(row);
        if (found == scores.end() || isExempt(old)) {
            (found == scores.end() ? remarks.unscored : remarks.exempt)
                .push_back(labelOfRow(student));
            continue;
        }
        double score = found->second;
        // Both systems show two decimals.
        if (scales)
            score = std::round(score / options.maxScore * *column.pointsPossible * 100) / 100;
        ++result.filled;
        if (parseSheetNumber(old) == score) continue;
        if (!old.empty() && old != "-") remarks.replaced.push_back(labelOfRow(student));
        edits.push_back(
            {student.row.number, column.index, formatSheetScore(score, sheet.hasDecimalComma)});
    }
    remarks.addTo(result.warnings);

    Result<std::string> filled = csv::replaceCells(bytes, edits);
    if (!filled) return fail("the gradebook cannot be filled in: " + filled.error().message);
    result.bytes = std::move(*filled);
    return result;
}

}  // namespace steplab::lms
