#include "server/labs/roster.hpp"

#include "core/text/encoding.hpp"
#include "server/host/names.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {
namespace {

using Rows = std::vector<RosterRow>;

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

TEST_CASE("a name loses what cannot be seen, and nothing else") {
    CHECK(orThrow(cleanName("  Student\t\u200b One\u202e ")) == "Student One");
    CHECK(orThrow(cleanName("<b>学生</b>")) == "<b>学生</b>");
    CHECK(nameKey("ÉLÈVE Студент") == nameKey("élève студент"));
    CHECK_THAT(cleanName("a\x1b[2J").error().message, contains("control"));
    CHECK_THAT(cleanName(" \u200b").error().message, contains("empty"));
}

}  // namespace
}  // namespace steplab::test
