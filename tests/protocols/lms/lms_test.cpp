#include <fmt/core.h>

#include <algorithm>

#include "core/text/encoding.hpp"
#include "protocols/lms/download_name.hpp"
#include "protocols/lms/filling.hpp"
#include "tests/support/catch.hpp"

namespace steplab::lms {
namespace {

std::string partsOf(std::string_view text) {
    const auto name = parseDownloadName(text);
    if (!name) return "nobody's";
    const std::string late = name->isLate ? fmt::format("{}", *name->isLate) : "?";
    return fmt::format("{}|{}|{}|{}", name->student, name->id, late, name->file);
}

FilledSheet fill(std::string_view bytes, std::string_view column, const std::vector<Mark>& marks) {
    const Sheet sheet = readSheet(bytes).value();
    return fillSheet(bytes, sheet, marks, {findScoreColumn(sheet, column).value(), 5}).value();
}

std::vector<std::string> columnsOf(std::string_view bytes) {
    std::vector<std::string> titles;
    const Sheet sheet = readSheet(bytes).value();
    for (const ScoreColumn& column : sheet.columns) titles.push_back(column.title);
    return titles;
}

bool warns(const FilledSheet& filled, std::string_view words) {
    return std::ranges::any_of(filled.warnings, [&](const std::string& warning) {
        return warning.find(words) != std::string::npos;
    });
}

Mark fromCanvas(const char* id, double score) {
    return {"student", id, IdKind::canvasUser, "", score};
}

Mark fromMoodle(const char* name, const char* id, double score) {
    return {name, id, IdKind::moodleParticipant, "", score};
}

Mark fromLab(const char* name, const char* reference, std::optional<double> score) {
    return {.name = name, .reference = reference, .score = score};
}

using Names = std::vector<std::string>;

TEST_CASE("a name in a download says whose the file is") {
    CHECK(partsOf("student1_11_501_a.mas") == "student1|11|false|a.mas");
    CHECK(partsOf("a_b_LATE_11_501_7_8_LATE.mas") == "a_b|11|true|7_8_LATE.mas");
    CHECK(partsOf("late_11_501_a.mas") == "late|11|false|a.mas");
    CHECK(partsOf("2027_11_501_a.mas") == "2027|11|false|a.mas");
    CHECK(partsOf("student_LATE_11_link.html") == "student|11|true|link.html");
    CHECK(partsOf("anon_aB3dE_501_a.mas") == "anon|aB3dE|false|a.mas");
    CHECK(partsOf("LATE_anon_12345_501_a.mas") == "anon|12345|true|a.mas");
    CHECK(partsOf("Student 1_7_assignsubmission_file") == "Student 1|7|?|");
    CHECK(partsOf("Student 1_7_assignsubmission_file_") == "Student 1|7|?|");
    CHECK(partsOf("Student 1_7_assignsubmission_file_a_1_2_b.mas") == "Student 1|7|?|a_1_2_b.mas");
    CHECK(partsOf("Default group_assignsubmission_file") == "Default group||?|");
    for (const char* other : {"", "README", "lab_1.mas", "lab_1_b.mas", "a_1_2", "a_1_2_"})
        CHECK(partsOf(other) == "nobody's");
}

TEST_CASE("a file cannot be named so that it is a classmate's") {
    CHECK(partsOf("a_11_5_B_7_assignsubmission_file_x.mas").starts_with("a|11|"));
    CHECK(partsOf("A_7_assignsubmission_file_b_11_5_x.mas").starts_with("A|7|"));
}

TEST_CASE("only columns that an import reads can take scores") {
    CHECK(columnsOf("LastName,FirstName,ID,SIS User ID,Section,Lab (1),Final Score,Override Score\n"
                    "    Points Possible,,,,,\"1,000.00\",(read only),\n") == Names{"Lab (1)"});
    CHECK(columnsOf("First name,Surname,Quiz: A (Real),Quiz: A (Percentage),Quiz: A (Feedback),"
                    "Course total (Real),Last downloaded from this course\n") ==
          Names{"Quiz: A (Real)"});
    CHECK(columnsOf("Identifier,Full name,Status,Grade,Maximum Grade,Feedback comments\n") ==
          Names{"Grade"});
}

TEST_CASE("a short name must fit only one column") {
    const Sheet sheet = readSheet("Student,ID,Section,Lab (1),Lab (2),Quiz (a) (3)\n").value();
    CHECK(findScoreColumn(sheet, "lab (2)")->index == 4);
    CHECK(findScoreColumn(sheet, "Quiz (a)")->index == 5);
    CHECK(findScoreColumn(sheet, "Lab").error().message ==
          "several columns of the gradebook are called 'Lab':\n  Lab (1)\n  Lab (2)");
}

TEST_CASE("every other byte of a sheet stays") {
    const std::vector marks{fromCanvas("1", 2.5), fromCanvas("2", 0)};
    const auto filled = [&](std::string_view bytes) { return fill(bytes, "Lab", marks).bytes; };
    CHECK(filled("Student,ID,Lab\r\"a\r\"\"b\xE9\",1,\"\"\r\r b ,2") ==
          "Student,ID,Lab\r\"a\r\"\"b\xE9\",1,\"2.5\"\r\r b ,2,0");
    CHECK(filled("sep=;\r\nStudent;ID;X;Lab\r\n=a;1\r\nb;2;;0.00\r\n") ==
          "sep=;\r\nStudent;ID;X;Lab\r\n=a;1;;2.5\r\nb;2;;0.00\r\n");
    CHECK(filled("Student,ID,Lab\nPoints Possible,,\"5,00\"\na,1,\n") ==
          "Student,ID,Lab\nPoints Possible,,\"5,00\"\na,1,\"2,5\"\n");

    const auto utf16 = [](std::string_view text) {
        std::string bytes = "\xFF\xFE";
        for (const char16_t unit : toUtf16(text))
            bytes += {static_cast<char>(unit), static_cast<char>(unit >> 8U)};
        return bytes;
    };
    // One byte of this letter is a tab.
    CHECK(filled(utf16("Student\tID\tLab\r\nĉ\t1\t\r\n")) ==
          utf16("Student\tID\tLab\r\nĉ\t1\t2.5\r\n"));
}

TEST_CASE("an id that two rows have, or none, fills in nothing") {
    const std::string sheet = "Student,ID,Lab\nstudent,1,\nb,2,\nc,2,\n";
    const FilledSheet filled = fill(sheet, "Lab", {fromCanvas("2", 1), fromCanvas("3", 1)});
    CHECK(filled.bytes == sheet);
    CHECK(warns(filled, "no row in the gradebook: student (3)."));
    CHECK(warns(filled, "several rows or share one: student (2)."));
    CHECK(fill(sheet, "Lab", {fromMoodle("Student 1", "1", 1)}).filled == 0);
}

TEST_CASE("a member is found by a reference, or else by a name that nobody shares") {
    const auto sheet = [](const char* one, const char* two, const char* three, const char* four) {
        return fmt::format(
            "Student,ID,SIS User ID,SIS Login ID,Lab\n\"1, Student\",11,,s1@example.edu,{}\n"
            "\"2, Student\",12,13,,{}\n\"3, Student\",13,,,{}\n\"4, Student\",14,,,{}\n",
            one, two, three, four);
    };
    const FilledSheet filled =
        fill(sheet("", "", "", ""), "Lab",
             {fromLab("Renamed", "S1@Example.edu", 1), fromLab("Student 1", "", 5),
              fromLab("Student 2", "13", 2), fromLab("student 3", "", 3),
              fromLab("Student 4", "a", 4), fromLab("Student 4", "b", std::nullopt)});
    CHECK(filled.bytes == sheet("1", "2", "3", ""));
    CHECK(filled.unmatched == Names{"Student 1", "Student 4"});
    CHECK(warns(filled, "name alone: student 3."));
}

TEST_CASE("a group's score goes to its members, and not to the participant with its number") {
    const auto sheet = [](const char* one, const char* two) {
        return fmt::format(
            "Identifier,Full name,Group,Grade,Maximum Grade\nParticipant 1,Student 1,Red,{0},5\n"
            "Participant 2,Student 2,Red,{0},5\nParticipant 3,Student 3,Blue,{1},5\n",
            one, two);
    };
    CHECK(fill(sheet("", ""), "Grade", {fromMoodle("Red", "3", 4), fromMoodle("Gone", "3", 1)})
              .bytes == sheet("4", ""));
    CHECK(fill(sheet("", ""), "Grade", {fromMoodle("Blue-Student 3", "3", 2)}).bytes ==
          sheet("", "2"));
}

TEST_CASE("groups are told apart by the order of their words, whatever Moodle drops from them") {
    const auto sheet = [](const char* one) {
        return fmt::format(
            "Identifier,Full name,Group,Grade,Maximum Grade\n"
            "Participant 1,Student 1,Lab 1: Team 2,{},5\n"
            "Participant 2,Student 2,Lab 2 Team 1,,5\n",
            one);
    };
    CHECK(fill(sheet(""), "Grade", {fromMoodle("Lab 1 Team 2", "7", 4)}).bytes == sheet("4"));
}

TEST_CASE("a number that is a classmate's id in the sheet gives that classmate nothing") {
    const std::string sheet = "Student,ID,Lab\n\"1, Student\",11,\n\"2, Student\",12,\n";
    const FilledSheet filled = fill(sheet, "Lab", {fromLab("Student 1", "12", 5)});
    CHECK(filled.bytes == sheet);
    CHECK(warns(filled, "several rows or share one: Student 1 (12)."));
    CHECK(fill(sheet, "Lab", {fromLab("Nickname", "12", 5)}).filled == 1);
}

TEST_CASE("numbered logins do not make a sheet a worksheet") {
    CHECK(columnsOf("Username,Name,Lab\nStudent01,A,\nStudent02,B,\n") == Names{"Lab"});
}

TEST_CASE("Moodle's sheets are filled in another language too") {
    const std::vector marks{fromMoodle("Student A", "7", 2.5)};
    const std::string header = "ID,Vollständiger Name,Status,Bewertung,Bestwertung\n";
    CHECK(fill(header + "Teilnehmer/in7,Student A,,,\"5,00\"\n", "Bewertung", marks).bytes ==
          header + "Teilnehmer/in7,Student A,,\"2,5\",\"5,00\"\n");
    const std::string exported = "Vorname;Nachname;Aufgabe: Lab (Punkte)\nStudent;A;";
    CHECK(fill(exported + "-", "Lab", marks).bytes == exported + "2.5");
}

TEST_CASE("scores are scaled only to points possible that the sheet gives") {
    const std::string bytes = "Name,Lab\na,\n";
    const Sheet sheet = readSheet(bytes).value();
    CHECK(fillSheet(bytes, sheet, {}, {sheet.columns.front(), 5, true}).error().message ==
          "the gradebook does not say what 'Lab' is out of, so the scores cannot be scaled");
}

}  // namespace
}  // namespace steplab::lms
