#include "server/rosters/matching.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "core/text/ascii.hpp"
#include "server/host/names.hpp"

namespace steplab {
namespace {

/// This keeps a preview small even if everyone has the same name.
constexpr std::size_t maxRosterCandidates = 5;

/// Canvas writes "Last, First" for the student who has joined as "First Last".
std::string personKey(std::string_view name) {
    const std::size_t comma = name.find(", ");
    if (comma == std::string_view::npos) return nameKey(name);
    return nameKey(fmt::format("{} {}", name.substr(comma + 2), name.substr(0, comma)));
}

/// An earlier import may have read only half of the name.
bool hasLikeName(const Member& member, const RosterRow& row) {
    const std::string words = ' ' + personKey(row.nameInFile) + ' ';
    return words.find(' ' + personKey(member.name) + ' ') != std::string::npos;
}

std::string describeMember(const Member& member) {
    return fmt::format("the {} {}", member.role == Role::member ? "student" : "staff member",
                       inQuotes(member.name));
}

class RosterMatcher {
public:
    RosterMatcher(Roster& roster, const std::map<std::string, Member>& members);

    void matchByChoice();
    void matchByReference();
    void matchByOtherColumns();
    void matchByName(std::string RosterRow::* whichName);
    void explain(RosterRow& row, bool updatesNames) const;

private:
    using Members = std::vector<const Member*>;

    void claim(RosterRow& row, const Member& member, RosterMatch how);
    void matchNamesakes(const std::vector<RosterRow*>& rows, const Members& namesakes);
    const Member* holderOfReference(std::string_view reference) const;
    bool isFree(const Member* member) const {
        return member != nullptr && !lineOf_.contains(member);
    }

    static bool isOpen(const RosterRow& row) {
        return row.status == RosterStatus::added &&
               (row.choice.action == RosterAction::automatic || row.isUsuallySkipped);
    }

    Roster& roster_;
    const std::map<std::string, Member>& members_;
    std::map<std::string, const Member*> byReference_;
    /// Staff can give two members one reference by hand. The key is the one in `byReference_`.
    std::map<const Member*, const Member*> sharesReference_;
    std::map<std::string, Members> byName_;
    std::set<std::string> namesWithoutReference_;
    std::map<const Member*, int> lineOf_;  ///< These members have been matched.
};

RosterMatcher::RosterMatcher(Roster& roster, const std::map<std::string, Member>& members)
    : roster_{roster}, members_{members} {
    for (const auto& [id, member] : members) {
        byName_[personKey(member.name)].push_back(&member);
        if (member.reference.empty()) {
            namesWithoutReference_.insert(personKey(member.name));
        } else {
            const auto [first, isOnly] = byReference_.emplace(nameKey(member.reference), &member);
            if (!isOnly) sharesReference_.emplace(first->second, &member);
        }
    }
}

const Member* RosterMatcher::holderOfReference(std::string_view reference) const {
    if (reference.empty() || reference.size() > maxNameBytes) return nullptr;
    const auto found = byReference_.find(nameKey(reference));
    return found == byReference_.end() ? nullptr : found->second;
}

void RosterMatcher::claim(RosterRow& row, const Member& member, RosterMatch how) {
    row.status = RosterStatus::matched;
    row.member = &member;
    row.matchedBy = how;
    lineOf_.emplace(&member, row.line.number);
}

void RosterMatcher::matchByChoice() {
    for (RosterRow& row : roster_.rows) {
        if (row.status != RosterStatus::added || row.choice.action != RosterAction::match) continue;
        const auto found = members_.find(row.choice.member);
        if (found == members_.end()) {
            row.setProblem("The member whom you chose is not in the lab.",
                           {"match", "new", "skip"});
        } else if (!isFree(&found->second)) {
            row.setProblem(fmt::format("Line {} is {} already.", lineOf_.at(&found->second),
                                       describeMember(found->second)),
                           {"match", "new", "skip"});
        } else {
            claim(row, found->second, RosterMatch::choice);
        }
    }
}

void RosterMatcher::matchByReference() {
    for (RosterRow& row : roster_.rows) {
        const Member* holder = holderOfReference(row.reference);
        if (row.status != RosterStatus::added || !isFree(holder)) continue;
        if (isOpen(row) && sharesReference_.contains(holder)) {
            row.candidates = {holder, sharesReference_.at(holder)};
            row.setProblem("Several members have this reference. Which one is it?", {"match"});
            continue;
        }
        // Calling a row new undoes a wrong match, and leaves a namesake without a reference. If
        // there is one already, then this is the same import again, and it must add nobody.
        const bool isAddedAlready =
            holder->role == Role::member && namesWithoutReference_.contains(personKey(row.name));
        if (isOpen(row) || isAddedAlready) claim(row, *holder, RosterMatch::reference);
    }
}

/// An earlier import may have taken its references from another column. A cell may also equal a
/// reference by chance, so the name must agree, in this row or in most of that column's.
void RosterMatcher::matchByOtherColumns() {
    struct Hit {
        RosterRow* row;
        std::size_t column;
        const Member* member;
    };
    const std::set<std::size_t>& identifying = roster_.columns.identifying;
    std::vector<Hit> doubtful;
    std::map<std::size_t, int> agreement;
    for (RosterRow& row : roster_.rows) {
        for (std::size_t column = 0; column < row.line.cells.size() && isOpen(row); ++column) {
            const Member* holder = holderOfReference(row.line.cells[column]);
            if (!isFree(holder)) continue;
            const bool isNameless =
                holder->name == holder->reference && identifying.contains(column);
            if (isNameless || hasLikeName(*holder, row)) {
                claim(row, *holder, RosterMatch::otherColumn);
                ++agreement[column];
            } else {
                doubtful.push_back({&row, column, holder});
                --agreement[column];
            }
        }
    }
    for (const auto& [row, column, member] : doubtful) {
        if (!isOpen(*row) || !isFree(member)) continue;
        if (agreement[column] > 0) {
            claim(*row, *member, RosterMatch::otherColumn);
        } else if (identifying.contains(column)) {
            row->candidates = {member};
            row->setProblem(fmt::format("Its {} is the reference of {}. Is this the same person?",
                                        inQuotes(member->reference), describeMember(*member)),
                            {"match", "new"});
        }
    }
}

void RosterMatcher::matchByName(std::string RosterRow::* whichName) {
    std::map<std::string, std::vector<RosterRow*>> open;
    for (RosterRow& row : roster_.rows) {
        if (isOpen(row)) open[personKey(row.*whichName)].push_back(&row);
    }
    for (const auto& [name, rows] : open) {
        if (byName_.contains(name)) matchNamesakes(rows, byName_.at(name));
    }
}

/// Two references that differ mean two people, so a name counts only where one side has none.
void RosterMatcher::matchNamesakes(const std::vector<RosterRow*>& rows, const Members& namesakes) {
    Members free;
    Members withoutReference;
    for (const Member* member : namesakes) {
        if (!isFree(member)) continue;
        if (free.size() < maxRosterCandidates) free.push_back(member);
        if (member->reference.empty() && withoutReference.size() < maxRosterCandidates) {
            withoutReference.push_back(member);
        }
    }
    const auto possibleFor = [&](const RosterRow* row) -> const Members& {
        return row->reference.empty() ? free : withoutReference;
    };
    const auto rivals =
        std::ranges::count_if(rows, [&](const auto* row) { return !possibleFor(row).empty(); });
    for (RosterRow* row : rows) {
        const Members& possible = possibleFor(row);
        row->candidates = possible.empty() ? free : possible;
        if (possible.size() == 1 && rivals == 1) {
            claim(*row, *possible.front(), RosterMatch::name);
        } else if (possible.size() == 1) {
            row->setProblem(fmt::format("Several rows have the name of {}. Is it this one?",
                                        describeMember(*possible.front())),
                            {"match", "new"});
        } else if (!possible.empty()) {
            row->setProblem("Several members have this name. Which one is it?", {"match", "new"});
        } else if (!free.empty()) {
            row->note = fmt::format("A member with this name has another reference, {}.",
                                    inQuotes(free.front()->reference));
        }
    }
}

std::string explainMatch(const RosterRow& row) {
    const Member& member = *row.member;
    const std::string who = describeMember(member);
    std::string note = fmt::format("It is {}", who);
    if (row.matchedBy == RosterMatch::name) note = fmt::format("It has the name of {}", who);
    note += member.tokenHashes.empty() ? ", whose access stays revoked until you give a new link."
                                       : ", who keeps their own link and gets no new one.";
    if (!row.reference.empty() && nameKey(row.reference) != nameKey(member.reference)) {
        note += fmt::format(" Their reference becomes {}", inQuotes(row.reference));
        note += member.reference.empty()
                    ? "."
                    : fmt::format(", and replaces {}.", inQuotes(member.reference));
    }
    if (row.renamesMember) note += fmt::format(" Their name becomes {}.", inQuotes(row.name));
    return note;
}

void RosterMatcher::explain(RosterRow& row, bool updatesNames) const {
    if (row.status == RosterStatus::matched) {
        // A row that has no name is called by its reference, which is no name to give a member.
        const bool givesName = row.choice.name || (updatesNames && row.name != row.reference);
        row.renamesMember = givesName && row.name != row.member->name;
        row.note = explainMatch(row);
    } else if (row.status != RosterStatus::added) {
        return;
    }
    const Member* holder = holderOfReference(row.reference);
    if (holder == nullptr || holder == row.member) return;
    row.formerHolder = holder;
    row.candidates = {holder};
    row.note += fmt::format("{}The reference is taken away from {}.", row.note.empty() ? "" : " ",
                            describeMember(*holder));
}

}  // namespace

void matchRoster(Roster& roster, const std::map<std::string, Member>& members, bool updatesNames) {
    RosterMatcher matcher{roster, members};
    matcher.matchByChoice();
    matcher.matchByReference();
    matcher.matchByOtherColumns();
    matcher.matchByName(&RosterRow::name);
    // Correcting the name of a matched row must not turn it into a new student.
    matcher.matchByName(&RosterRow::nameInFile);
    for (RosterRow& row : roster.rows) matcher.explain(row, updatesNames);
}

std::vector<Member> membersChangedBy(const Roster& roster) {
    std::map<const Member*, Member> changed;
    const auto change = [&](const Member* member) -> Member& {
        return changed.try_emplace(member, *member).first->second;
    };
    // References are taken away first, since a former holder may get another from their own row.
    for (const RosterRow& row : roster.rows) {
        if (row.formerHolder != nullptr) change(row.formerHolder).reference.clear();
    }
    for (const RosterRow& row : roster.rows) {
        if (row.member == nullptr) continue;
        if (row.renamesMember) change(row.member).name = row.name;
        if (!row.reference.empty() && nameKey(row.reference) != nameKey(row.member->reference)) {
            change(row.member).reference = row.reference;
        }
    }
    std::vector<Member> members;
    for (auto& [old, member] : changed) members.push_back(std::move(member));
    return members;
}

}  // namespace steplab
