#include "server/rosters/roster.hpp"

#include <ostream>

#include "core/text/encoding.hpp"
#include "server/files.hpp"
#include "server/host/names.hpp"
#include "server/rosters/encodings.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {
namespace {

struct ListedStudent {
    std::string name;
    std::string reference;

    bool operator==(const ListedStudent&) const = default;
    friend std::ostream& operator<<(std::ostream& out, const ListedStudent& it) {
        return out << it.name << " <" << it.reference << '>';
    }
};

using Rows = std::vector<ListedStudent>;

/// Gives those whom an import into an empty lab would add, or its refusal.
Result<Rows> parseRoster(std::string_view bytes, const RosterChoices& choices = {}) {
    const Result<Roster> roster = readRoster(bytes, choices);
    return roster.and_then(checkSettled).map([&] {
        Rows rows;
        for (const RosterRow& row : roster->rows) {
            if (row.status == RosterStatus::added) rows.push_back({row.name, row.reference});
        }
        return rows;
    });
}

std::string sampleRoster(const std::string& name) {
    return orThrow(readWholeFile("tests/server/rosters/samples/" + name));
}

std::string asUtf16(std::string_view text) {
    std::string bytes = "\xff\xfe";
    for (const char32_t c : toCharacters(text))
        bytes += {static_cast<char>(c), static_cast<char>(c >> 8U)};
    return bytes;
}

TEST_CASE("a roster reads the same however a spreadsheet saved it") {
    const std::string bytes = GENERATE(
        std::string{"name,email\nÉlève One,one@example.edu\nStudent Two,two@example.edu\n"},
        "\xef\xbb\xbfName,E-mail\r\nÉlève One,one@example.edu\r\nStudent Two,two@example.edu",
        "NAME;Email\r\xc9l\xe8ve One;one@example.edu\rStudent Two;two@example.edu\r;\r;\r",
        asUtf16("Name\tEmail\r\nÉlève One\tone@example.edu\r\nStudent Two\ttwo@example.edu\r\n"),
        "sep=|\nname|email\nÉlève One|one@example.edu\nStudent Two|two@example.edu\n",
        "\n \"Full name\" , \"email\"\n\n \"Élève\nOne\" , one@example.edu \nStudent\u00a0 "
        "Two,\"two@example.edu\"\n",
        "Surname,First name,ID number,Email "
        "address\nOne,Élève,1,one@example.edu\nTwo,Student,2,two@example.edu\n",
        "Name;Vorname;E-Mail\nOne;Élève;one@example.edu\nTwo;Student;two@example.edu\n",
        "Students\nAutumn, group A\n\nname;email\nÉlève One;one@example.edu\nname;email\nStudent "
        "Two;two@example.edu\n",
        "```csv\nname,email\nÉlève One,one@example.edu\nStudent Two,two@example.edu\n```\n",
        "one@example.edu,Élève,One\ntwo@example.edu,Student,Two\n",
        "Élève One,s1001,one@example.edu\nStudent Two,s1002,two@example.edu\n");
    INFO(bytes);
    CHECK(orThrow(parseRoster(bytes)) ==
          Rows{{"Élève One", "one@example.edu"}, {"Student Two", "two@example.edu"}});
}

TEST_CASE("a roster's cells stay as they were typed") {
    CHECK(orThrow(parseRoster(
              "Student,ID,Section\n    Points Possible,,\n\"One, \"\"S\"\"\",007,A\n")) ==
          Rows{{"One, \"S\"", "007"}});
    CHECK(orThrow(parseRoster("One, Student;1001\nTwo, Student;1002\n")) ==
          Rows{{"One, Student", "1001"}, {"Two, Student", "1002"}});
    CHECK(orThrow(parseRoster("student-1\n=1+1\nNA\n")) == Rows{{"student-1"}, {"=1+1"}, {"NA"}});
    CHECK(orThrow(parseRoster("email\none@example.edu\n")) ==
          Rows{{"one@example.edu", "one@example.edu"}});
    CHECK(orThrow(parseRoster("name,id\nStudent,1\nStudent,2\nTotal,3\n")).size() == 2);
}

TEST_CASE("a roster that cannot be used names the line and the cause") {
    const auto error = [](const std::string& bytes) { return parseRoster(bytes).error().message; };
    CHECK_THAT(error("\n,,\n"), contains("empty"));
    CHECK_THAT(error("name,email\n"), contains("no students"));
    CHECK_THAT(error("PK\x03\x04"), contains("save it as CSV"));
    CHECK_THAT(error("name\n\"a\nb\"\n\"c\nd\n"), contains("line 4: a quote is never closed"));
    CHECK_THAT(error("name,section\na,1\n,2\n"), contains("line 3") && contains("name is empty"));
    CHECK_THAT(error("Group A\nStudent One,1001\n"),
               contains("lines 1 and 2") && contains("header"));
    CHECK_THAT(error("name\nOne, Student\n"), contains("line 2") && contains("needs quotes"));
    CHECK_THAT(error("name\nStudent\nother\nSTUDENT\n"),
               contains("line 4") && contains("line 2 too"));
    CHECK_THAT(error("name\n" + std::string(300, 'x')),
               contains("line 2") && contains("at most 255"));
    CHECK_THAT(error(std::string(100'000, ',')), contains("columns"));
    CHECK_THAT(error(std::string(maxRosterBytes + 1, 'x')), contains("at most 4 MiB"));
    std::string many;
    for (std::size_t row = 0; row <= maxRosterRows; ++row) many += "x\n";
    CHECK_THAT(error(many), contains("more than 20000 lines"));
}

TEST_CASE("Canvas's gradebook gives its students, and says why it skips the rest") {
    CHECK(orThrow(parseRoster(sampleRoster("canvas.csv"))) ==
          Rows{{"Family1, Given1", "s1@example.edu"},
               {"Family2, Given2", "s2@example.edu"},
               {"Family2, Given2", "s3@example.edu"}});
    const Roster roster = orThrow(readRoster(sampleRoster("canvas.csv")));
    CHECK_THAT(roster.rows.at(0).note, contains("posting"));
    CHECK_THAT(roster.rows.at(1).note, contains("points"));
    CHECK_THAT(roster.rows.at(5).note, contains("test student"));
}

TEST_CASE("a Canvas login that is an address is the reference, so that links can be mailed") {
    CHECK(orThrow(parseRoster("Student,ID,SIS User ID,SIS Login ID\na,11,A1,a@example.edu\n")) ==
          Rows{{"a", "a@example.edu"}});
}

TEST_CASE("Canvas's test student is known in any layout and language, and nobody else is") {
    const std::string digest(40, 'a');
    const std::string head = "Student,ID,SIS User ID,SIS Login ID\n,,,,Muted\nPoints Possible\n";
    const std::string student = "\"One, Student\",11,1001,s1\n";
    const Rows one{{"One, Student", "1001"}};
    CHECK(orThrow(parseRoster(head + student + "Testcursist,12,," + digest)) == one);
    CHECK(orThrow(parseRoster("LastName,FirstName,ID,SIS Login ID\nOne,Student,11,s1\n"
                              "Student,Test,12,3f9a\n")) == Rows{{"Student One", "11"}});

    CHECK(orThrow(parseRoster(head + student + "Test Student,12,1002,s2")).size() == 2);
    CHECK(
        orThrow(parseRoster(head + "a,11,," + digest + "\nb,12,," + std::string(40, 'b'))).size() ==
        2);
    CHECK(orThrow(parseRoster("name,id\nTest Student,1\n")).size() == 1);
}

TEST_CASE("an empty column hides no filled one") {
    CHECK(orThrow(parseRoster(sampleRoster("empty-id.csv"))) == Rows{{"Given1 Family1", "user1"},
                                                                     {"Given1 Family1", "user2"},
                                                                     {"Given3 Family3", "user3"}});
    CHECK(orThrow(parseRoster("Name,Email,Student ID,Username\nS,s@x,1,a\nS,,2,b\nS,,,c\n")) ==
          Rows{{"S", "s@x"}, {"S", "2"}, {"S", "c"}});
    CHECK(orThrow(parseRoster("Name,Student,ID\n,One,1\n")) == Rows{{"One", "1"}});
    CHECK(orThrow(parseRoster("Name,Student ID,Login\nOne,,yes\nTwo,,yes\n")) ==
          Rows{{"One"}, {"Two"}});
}

TEST_CASE("headers of other languages and of Moodle give both names and the address") {
    const std::string two = "Family1;Given1;s1@example.edu\nFamily2;Given2;s2@example.edu\n";
    const std::string bytes = GENERATE_COPY(
        sampleRoster("spanish.csv"), sampleRoster("french.csv"), "ФАМИЛИЯ;Имя;Почта\n" + two,
        "Nazwisko;Imię;E-mail\n" + two, "Nom;Pr\x8enom;E-mail\n" + two,
        "Surname;Name;Contact\n" + two, "姓;名;邮箱\n" + two,
        std::string{"\"First name\",\"Last name\",\"ID number\",Institution,Department,\"Email "
                    "address\",\"Course total (Real)\"\nGiven1,Family1,,,,s1@example.edu,-\n"
                    "Given2,Family2,,,,s2@example.edu,-\n"},
        std::string{"Prénom,Nom de famille,Numéro d’identification,Adresse de courriel,Groupes\n"
                    "Given1,Family1,1,s1@example.edu,A\nGiven2,Family2,2,s2@example.edu,B\n"});
    INFO(bytes);
    CHECK(orThrow(parseRoster(bytes)) ==
          Rows{{"Given1 Family1", "s1@example.edu"}, {"Given2 Family2", "s2@example.edu"}});
    CHECK(orThrow(parseRoster("Фамилия;Имя\nFamily1;Given1\n")) == Rows{{"Given1 Family1"}});
}

TEST_CASE("an unknown header is a question, which a choice settles") {
    using enum RosterField;
    const std::string two = "Family1;Given1;s1@example.edu\nFamily2;Given2;s2@example.edu\n";
    const auto questions = [](const std::string& bytes, const RosterChoices& choices = {}) {
        const Roster roster = orThrow(readRoster(bytes, choices));
        std::string about;
        for (const RosterRemark& question : roster.questions) about.append(question.about) += ' ';
        return about;
    };
    CHECK(questions("Cyfenw;Enw;E-bost\n" + two) == "header names ");
    CHECK(questions("Cyfenw;Enw;E-bost\n" + two, {.header = 1}) == "names ");
    CHECK(questions("Cyfenw;Enw;Email\n" + two) == "names ");
    CHECK(questions("Llinatge;Nombre;Email\n" + two) == "names ");
    CHECK(orThrow(parseRoster("Dosbarth\nCyfenw;Enw;E-bost\n" + two,
                              {.header = 2, .columns = {{firstName, "ENW"}, {lastName, 1U}}})) ==
          Rows{{"Given1 Family1", "s1@example.edu"}, {"Given2 Family2", "s2@example.edu"}});
    CHECK(orThrow(parseRoster("Enw;Rhif\nOne;1001\n", {.header = 1})) == Rows{{"One", "1001"}});

    const std::string uneven = "One,s1@example.edu\nTwo\n";
    CHECK(questions(uneven) == "header ");
    CHECK(orThrow(parseRoster(uneven, {.header = 0})) == Rows{{"One", "s1@example.edu"}, {"Two"}});
    CHECK(orThrow(readRoster("Enw\nOne\n")).warnings.at(0).about == "header");
}

TEST_CASE("columns that name nobody raise no question, and do not replace an id") {
    CHECK(orThrow(parseRoster("Email,Section\ns1@x,A\n")) == Rows{{"s1@x", "s1@x"}});
    CHECK(orThrow(parseRoster("Name,Town,ID,Parent\nOne,A,1,p@x\n")) == Rows{{"One", "1"}});
    CHECK(orThrow(parseRoster("Name,Tutor\nOne,t@x\nTwo,t@x\n")) == Rows{{"One"}, {"Two"}});
    CHECK_THAT(orThrow(readRoster("Name,Tutor\nOne,t@x\nTwo,t@x\n")).warnings.at(0).text,
               contains("column 2") && contains("not used"));
    CHECK(orThrow(parseRoster("Name,Surname\nStudent One,One\n")) == Rows{{"Student One"}});
    CHECK(orThrow(parseRoster("Name,Email,ID\nOne,s1@x,1\n",
                              {.columns = {{RosterField::id, 3U}}})) == Rows{{"One", "1"}});
}

TEST_CASE("a roster's encoding is named, and can be chosen") {
    const std::string bytes = sampleRoster("windows-1250.csv");
    const Roster unasked = orThrow(readRoster(bytes));
    CHECK(unasked.encoding == "windows-1252");
    CHECK(unasked.rows.at(0).name == "£ódŸ Wa³cz");
    CHECK(unasked.warnings.at(0).about == "encoding");
    const Roster chosen = orThrow(readRoster(bytes, {.encoding = "CP1250"}));
    CHECK(chosen.encoding == "windows-1250");
    CHECK(chosen.rows.at(0).name == "Łódź Wałcz");
    CHECK(chosen.warnings.empty());

    CHECK(orThrow(readRoster("name\nÉlève")).encoding == "utf-8");
    CHECK(orThrow(readRoster(asUtf16("name\nÉlève"))).encoding == "utf-16");
    CHECK(orThrow(parseRoster("\x8e\x81\x96\xbc\n\x8a\x77\x90\xb6", {.encoding = "shift_jis"})) ==
          Rows{{"学生"}});
    for (const RosterEncoding& encoding : rosterEncodings()) {
        INFO(encoding.id);
        const std::string file = encoding.id == "utf-16" ? asUtf16("name\nOne") : "name\nOne";
        CHECK(orThrow(parseRoster(file, {.encoding = std::string{encoding.id}})) == Rows{{"One"}});
    }
}

TEST_CASE("a row can be skipped, kept or named") {
    using enum RosterAction;
    CHECK(orThrow(parseRoster(
              "name\nOne\nOne\nOne\nTwo, Student\nTotal\n",
              {.rows = {{3, {skip}}, {4, {add}}, {5, {.name = "Student Two"}}, {6, {add}}}})) ==
          Rows{{"One"}, {"One"}, {"Student Two"}, {"Total"}});
}

TEST_CASE("a choice that does not fit the roster says why") {
    const auto error = [](const RosterChoices& choices) {
        return parseRoster("name,id,id\n\xe9,1\n", choices).error().message;
    };
    CHECK_THAT(error({.encoding = "utf-8"}), contains("line 2 is not in utf-8"));
    CHECK_THAT(error({.encoding = "polish"}), contains("'polish'") && contains("windows-1250"));
    CHECK_THAT(error({.header = 3}), contains("line 3"));
    CHECK_THAT(error({.columns = {{RosterField::id, 4U}}}), contains("no column 4"));
    CHECK_THAT(error({.columns = {{RosterField::id, "nr"}}}), contains("no column titled 'nr'"));
    CHECK_THAT(error({.columns = {{RosterField::id, "id"}}}), contains("several columns"));
    CHECK_THAT(error({.rows = {{1, {RosterAction::skip}}}}), contains("line 1"));
    CHECK_THAT(error({.rows = {{2, {RosterAction::skip}}}}), contains("no students"));
}

TEST_CASE("a name loses what cannot be seen, and nothing else") {
    CHECK(orThrow(cleanName("  Student\t\u200b One\u202e ")) == "Student One");
    CHECK(orThrow(cleanName("<b>学生</b>")) == "<b>学生</b>");
    CHECK(nameKey("ÉLÈVE Студент") == nameKey("élève студент"));
    CHECK_THAT(cleanName("a\x1b[2J").error().message, contains("control"));
    CHECK_THAT(cleanName(" \u200b").error().message, contains("empty"));
}

}  // namespace
}  // namespace steplab::test
