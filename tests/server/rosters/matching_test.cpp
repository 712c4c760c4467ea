#include "server/rosters/matching.hpp"

#include <fmt/core.h>

#include <array>

#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {
namespace {

struct RosterLab {
    std::map<std::string, Member> members;
    Roster roster;

    void has(const std::string& id, std::string name, std::string reference = "",
             Role role = Role::member) {
        members[id] = {.id = id,
                       .name = std::move(name),
                       .role = role,
                       .reference = std::move(reference),
                       .tokenHashes = {"hash"}};
    }

    /// Gives a word for each row: the id of its member, `new`, `skipped` or `?`.
    std::string match(std::string_view file, const RosterChoices& choices = {}) {
        roster = orThrow(readRoster(file, choices));
        matchRoster(roster, members, choices.updatesNames);
        std::string words;
        for (const RosterRow& row : roster.rows) {
            const std::string id = row.member != nullptr ? row.member->id : "";
            const std::array<std::string, 4> byStatus{"new", id, "skipped", "?"};
            words += (words.empty() ? "" : " ") + byStatus.at(static_cast<std::size_t>(row.status));
        }
        return words;
    }

    std::string changes() const {
        std::string text;
        for (const Member& member : membersChangedBy(roster)) {
            text += fmt::format("{}={} <{}>;", member.id, member.name, member.reference);
        }
        return text;
    }
};

TEST_CASE_METHOD(RosterLab, "one who has joined is matched by name, and gets the reference") {
    has("a", "student one");
    CHECK(match("name,email\n\"One, Student\",s1@x\nTwo,s2@x\n") == "a new");
    CHECK(changes() == "a=student one <s1@x>;");
    CHECK_THAT(roster.rows[0].note, contains("keeps their own link"));

    members["a"].tokenHashes.clear();
    CHECK(match("name\nStudent One\n") == "a");
    CHECK(changes().empty());
    CHECK_THAT(roster.rows[0].note, contains("revoked"));
}

TEST_CASE_METHOD(RosterLab, "staff can call a namesake another person, before or afterwards") {
    const RosterChoices another{.rows = {{2, {RosterAction::add}}}};
    const Role role = GENERATE(Role::member, Role::staff);
    has("a", "One", "", role);
    CHECK(match("name,id\nOne,1\n") == "a");
    CHECK_THAT(roster.rows[0].note, contains(role == Role::staff ? "staff member" : "student"));
    CHECK(match("name,id\nOne,1\n", another) == "new");
    CHECK(changes().empty());

    has("a", "One", "1", role);
    CHECK(match("name,id\nOne,1\n", another) == "new");
    CHECK(changes() == "a=One <>;");

    has("a", "One", "", role);
    has("b", "One", "1");
    CHECK(match("name,id\nOne,1\n", another) == "b");
    CHECK(match("name,id\nOne,1\n") == "b");
}

TEST_CASE_METHOD(RosterLab, "namesakes are never guessed") {
    has("a", "One");
    const std::string twins = "name,id\nOne,1\nOne,2\n";
    CHECK(match(twins) == "? ?");
    CHECK(match(twins, {.rows = {{2, {RosterAction::add}}}}) == "new a");
    CHECK(match(twins, {.rows = {{2, {RosterAction::match, "a"}}}}) == "a new");
    CHECK(match(twins, {.rows = {{2, {RosterAction::match, "a"}},
                                 {3, {RosterAction::match, "a"}}}}) == "a ?");
    CHECK(match(twins, {.rows = {{2, {RosterAction::match, "gone"}}}}) == "? a");

    has("b", "One", "2");
    CHECK(match(twins) == "a b");
    CHECK(match("name\nOne\n") == "?");
    CHECK(roster.rows[0].candidates.size() == 2);

    members.erase("a");
    CHECK(match("name,id\nOne,3\n") == "new");
    CHECK_THAT(roster.rows[0].note, contains("another reference"));
}

TEST_CASE_METHOD(RosterLab, "two members with one reference are not guessed between") {
    has("a", "One", "1");
    has("b", "Two", "1");
    CHECK(match("name,id\nTwo,1\n") == "?");
    CHECK(match("name,id\nTwo,1\n", {.rows = {{2, {RosterAction::match, "b"}}}}) == "b");
    CHECK(changes() == "a=One <>;");
}

TEST_CASE_METHOD(RosterLab, "members are found by the column that an earlier import used") {
    has("a", "Family1, Given1", "11");
    has("b", "Family2, Given2", "12");
    has("c", "Renamed", "13");
    has("d", "14", "14");
    CHECK(match("Student,ID,Email\n\"Family1, Given1\",11,s1@x\n\"Family2, Given2\",12,s2@x\n"
                "\"Family2, Given2\",13,s3@x\nFour,14,s4@x\nFive,15,s5@x\n") == "a b c d new");
    CHECK_THAT(changes(), contains("c=Renamed <s3@x>;"));
    CHECK_THAT(roster.rows[0].note, contains("replaces '11'"));
}

TEST_CASE_METHOD(RosterLab, "a cell that equals a reference by chance matches nobody") {
    has("a", "Student 1", "1");
    has("b", "2", "2");
    CHECK(match("name,id,score\nStudent 12,12,1\nStudent 13,13,2\n") == "new new");
    CHECK(match("name,email,id\nOther,o@x,1\n") == "?");
    CHECK(match("name,student id,id\nOther,7,1\nStudent 1,1,9\n") == "new a");
}

TEST_CASE_METHOD(RosterLab, "a matched member keeps their name unless staff change it") {
    has("a", "Old", "1");
    CHECK(match("name,id\nNew,1\n") == "a");
    CHECK(changes().empty());
    CHECK(match("name,id\nNew,1\n", {.updatesNames = true}) == "a");
    CHECK(changes() == "a=New <1>;");
    CHECK(match("id\n1\n", {.updatesNames = true}) == "a");
    CHECK(changes().empty());
    CHECK(match("name\nOld\n", {.rows = {{2, {.name = "Typed"}}}}) == "a");
    CHECK(changes() == "a=Typed <1>;");
}

TEST_CASE_METHOD(RosterLab, "a reference that moves to another member leaves the first") {
    has("a", "One", "1");
    has("b", "Nickname");
    CHECK(match("name,id\nOne,1\n", {.rows = {{2, {RosterAction::match, "b"}}}}) == "b");
    CHECK_THAT(changes(), contains("a=One <>;") && contains("b=Nickname <1>;"));
}

}  // namespace
}  // namespace steplab::test
