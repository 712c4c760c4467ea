#include "protocols/lms/matching.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <string_view>

#include "core/text/ascii.hpp"

namespace steplab::lms {
namespace {

std::vector<std::string> wordsOfName(std::string_view name) {
    constexpr std::string_view droppedByMoodle = "&<>\"`|':\\/";
    std::string text = lowerCased(name);
    std::erase_if(text, [&](char c) { return droppedByMoodle.find(c) != std::string_view::npos; });
    std::ranges::replace_if(text, [](char c) { return c == ',' || c == '_'; }, ' ');
    return splitList(text, ' ');
}

/// The order of the words is ignored, so that `Family, Given` is `Given Family`.
std::string keyOfName(std::string_view name) {
    std::vector<std::string> words = wordsOfName(name);
    std::ranges::sort(words);
    return fmt::to_string(fmt::join(words, " "));
}

/// The order of the words counts, since `Lab 1 Team 2` is not `Lab 2 Team 1`.
std::string keyOfGroup(std::string_view name) {
    return fmt::to_string(fmt::join(wordsOfName(name), " "));
}

using SheetRows = std::vector<std::size_t>;

class RowIndex {
public:
    void add(const std::string& key, std::size_t row) {
        if (key.empty()) return;
        SheetRows& rows = rows_[key];
        if (rows.empty() || rows.back() != row) rows.push_back(row);
    }

    const SheetRows& find(const std::string& key) const {
        const auto found = rows_.find(key);
        return found == rows_.end() ? none_ : found->second;
    }

private:
    std::map<std::string, SheetRows> rows_;
    SheetRows none_;
};

Match onlyRowOf(const SheetRows& rows) {
    return rows.size() > 1 ? Match{.isAmbiguous = true} : Match{rows};
}

class MarkMatcher {
public:
    explicit MarkMatcher(const Sheet& sheet) : sheet_{sheet} {
        for (std::size_t row = 0; row < sheet.students.size(); ++row) {
            const SheetStudent& student = sheet.students[row];
            byCanvasId_.add(student.canvasId, row);
            byParticipantId_.add(student.participantId, row);
            byGroup_.add(keyOfGroup(student.group), row);
            byName_.add(keyOfName(student.name), row);
            for (const std::string& reference : student.references)
                byReference_.add(lowerCased(reference), row);
        }
    }

    /// Gives nothing if only the name is left to go by.
    std::optional<Match> matchByIdentity(const Mark& mark) const {
        if (mark.idKind == IdKind::canvasAnonymous) return Match{};
        if (mark.idKind == IdKind::canvasUser && sheet_.hasCanvasIds)
            return onlyRowOf(byCanvasId_.find(mark.id));
        if (mark.idKind == IdKind::moodleParticipant && sheet_.hasParticipantIds)
            return matchParticipant(mark);

        const SheetRows& rows = byReference_.find(lowerCased(mark.reference));
        if (rows.empty()) return std::nullopt;
        // One student's number in Canvas may be another's number in the registrar's office, so the
        // name must not point elsewhere.
        SheetRows namesakes;
        std::ranges::set_intersection(rows, rowsNamed(mark), std::back_inserter(namesakes));
        if (!namesakes.empty()) return onlyRowOf(namesakes);
        const bool isAddress = mark.reference.find('@') != std::string::npos;
        return isAddress || rowsNamed(mark).empty() ? onlyRowOf(rows) : Match{.isAmbiguous = true};
    }

    const SheetRows& rowsNamed(const Mark& mark) const {
        return byName_.find(keyOfName(mark.name));
    }

private:
    /// A group's id looks like a participant's, so with groups the name must also agree.
    Match matchParticipant(const Mark& mark) const {
        const SheetRows& group = byGroup_.find(keyOfGroup(mark.name));
        if (!group.empty()) return {group};
        SheetRows rows = byParticipantId_.find(mark.id);
        if (sheet_.mayHaveGroups) {
            // An older Moodle gives each member a copy, with `GROUP-` before the name.
            const std::string_view name = mark.name;
            std::erase_if(rows, [&](std::size_t row) {
                const std::string& own = sheet_.students[row].name;
                return !name.ends_with(own) && keyOfName(own) != keyOfName(name);
            });
        }
        return onlyRowOf(rows);
    }

    const Sheet& sheet_;
    RowIndex byCanvasId_, byParticipantId_, byGroup_, byName_, byReference_;
};

}  // namespace

std::vector<Match> matchMarks(const Sheet& sheet, std::span<const Mark> marks) {
    const MarkMatcher matcher{sheet};
    std::vector<Match> matches;
    std::vector<int> claimsByIdentity(sheet.students.size());
    std::vector<int> claimsByName(sheet.students.size());
    for (const Mark& mark : marks) {
        std::optional<Match> match = matcher.matchByIdentity(mark);
        if (!match) {
            match = onlyRowOf(matcher.rowsNamed(mark));
            match->isByName = true;
        }
        for (const std::size_t row : match->students)
            ++(match->isByName ? claimsByName : claimsByIdentity)[row];
        matches.push_back(std::move(*match));
    }
    // Anyone can join a lab under a classmate's name, so a name never displaces an id.
    for (Match& match : matches) {
        const auto isContested = [&](std::size_t row) {
            return claimsByIdentity[row] + (match.isByName ? claimsByName[row] : 0) > 1;
        };
        if (std::ranges::any_of(match.students, isContested)) match = {.isAmbiguous = true};
    }
    return matches;
}

}  // namespace steplab::lms
