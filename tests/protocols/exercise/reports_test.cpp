#include "protocols/exercise/reports.hpp"

#include "protocols/exercise/json_report.hpp"
#include "protocols/json/json.hpp"
#include "tests/protocols/exercise/exercises.hpp"
#include "tests/support/catch.hpp"

namespace steplab::exercise {
namespace {

/// One submission that passes the first case only.
struct Graded {
    grading::AnswerKey key = test::keyOf(R"(isa = "marie"
        [[case]]
        name = "zero"
        input = "0"
        output = [0]
        points = 0.5
        [[case]]
        name = "secret"
        input = "4321"
        output = [4321]
        hidden = true
        [[sweep]]
        name = "a <few>"
        reference = "r.mas"
        input = [[-1, -1], [5, 5]]
        set = { "[0x80]" = [0, 1000] }
        sample = 1
        seed = 3
        points = 2)");
    const grading::Exercise& exercise = *key.exercise;
    std::vector<grading::Report> reports;
    std::string preset =
        std::to_string(grading::setupOfRun(exercise, exercise.cases[2], 0).presets[0].value);

    explicit Graded(const std::string& path)
        : reports{test::gradeSource(key, "Output\nHalt", path)} {}
};

TEST_CASE("the text for one submission lists every case, and calls a sample a sample") {
    const Graded graded{"my file.mas"};
    CHECK(textReport(graded.exercise, graded.reports) ==
          "The sweep \"a <few>\" tries a sample of 1 out of 1001 combinations, with seed 3.\n"
          "\n"
          "my file.mas: 0.5/3.5\n"
          "  pass  zero: 2 steps\n"
          "  FAIL  secret (hidden)\n"
          "        With input 4321: expected the output 4321, but it was 0.\n"
          "        steplab gdb 'my file.mas' --isa marie --input 4321\n"
          "  FAIL  a <few>\n"
          "        With input -1 5 and [0x80] = " +
              graded.preset +
              ": expected the output -1, but it was 0.\n"
              "        steplab gdb 'my file.mas' --isa marie --input '-1 5' --set '[0x80]=" +
              graded.preset + "'\n  The program has 2 cells.\n");
}

TEST_CASE("a failure's cause is its first wrong output or value, and a hidden case has none") {
    const grading::AnswerKey key = test::keyOf(R"(isa = "marie"
        case = [
          { name = "second", input = "1 2", output = [1, 5] },
          { name = "missing", input = "1 2", output = [1, 2, 3] },
          { name = "cell", input = "1 2", expect = { x = 9 } },
          { name = "starved", input = "1", output = [1] },
          { name = "secret", input = "1 2", output = [7], hidden = true },
        ])");
    const grading::Report report =
        test::gradeSource(key, "Input\nOutput\nInput\nStore x\nOutput\nHalt\nx, DEC 0");
    const json::Value cases = describeReport(*key.exercise, report, Viewer::student)["cases"];
    CHECK(cases[0]["cause"].dump() == R"({"step":6,"subject":{"output":2}})");
    CHECK(cases[1]["cause"].dump() == R"({"step":6,"subject":{"here":true}})");
    CHECK(cases[2]["cause"].dump() == R"({"step":6,"subject":{"place":{"address":6}}})");
    CHECK(cases[3]["cause"].dump() == R"({"step":2,"subject":{"here":true}})");
    CHECK_FALSE(cases[4].contains("cause"));
}

TEST_CASE("the text for a class lists failures, then how each case went") {
    Graded graded{"a.mas"};
    graded.reports.push_back(test::gradeSource(graded.key, test::echoSource, "b.mas"));
    graded.reports.push_back(test::gradeSource(graded.key, "Lod 1", "c.mas"));
    const std::string text = textReport(graded.exercise, graded.reports);
    CHECK_THAT(text, contains("b.mas: 3.5/3.5\nc.mas: 0/3.5\n  c.mas:1:1: error: "));
    CHECK_THAT(text, contains("\n1 of 3 submissions passed every case. 1 could not be run.\n"
                              "  2 passed  zero\n  1 passed  secret\n  1 passed  a <few>\n"));
}

TEST_CASE("JSON has the counterexample as launch arguments") {
    const Graded graded{"a\xFF.mas"};
    const json::Value report =
        json::Value::parse(jsonReport(graded.exercise, graded.reports)).at(0);
    CHECK(report["submission"] == "a\uFFFD.mas");
    CHECK(report["score"] == 0.5);
    CHECK(report["cases"][0]["counterexample"].is_null());
    CHECK(report["cases"][1]["counterexample"].dump() == R"({"input":"4321","set":{}})");
    const json::Value& sweep = report["cases"][2];
    CHECK(sweep["launch"].dump() ==
          R"({"input":"-1 5","io":"dec","isa":"marie","set":{"[0x80]":)" + graded.preset + "}}");
    CHECK(sweep["verdict"] == "wrongValue");
    CHECK(sweep["points"].dump() == "2");
    CHECK(sweep["sample"] == true);
}

TEST_CASE("a student sees only the name and verdict of a hidden case") {
    const Graded graded{"/autograder/submission/a.mas"};
    CHECK(
        describeReport(graded.exercise, graded.reports[0], Viewer::student)["cases"][1].dump() ==
        R"({"counterexample":null,"hidden":true,"message":"","name":"secret","passed":false,"points":1})");
    CHECK_THAT(describeExercise(graded.exercise, Viewer::student).dump(),
               !contains("4321") && !contains("r.mas"));

    const std::string text = gradescopeReport(graded.exercise, graded.reports);
    CHECK_THAT(text, !contains("4321") && !contains("autograder"));
    const json::Value results = json::Value::parse(text);
    CHECK(results["score"] == 0.5);
    CHECK(results["output_format"] == "text");
    CHECK(results["tests"][1]["status"] == "failed");
    CHECK(results["tests"][2]["max_score"] == 2);
    CHECK(results["tests"][2]["output_format"] == "text");
    CHECK_THAT(results["tests"][2]["output"].get<std::string>(),
               contains("a sample") && contains("steplab gdb a.mas"));
}

TEST_CASE("CSV has a row for each submission, in which its name is no formula") {
    const Graded graded{"=cmd(),1.mas"};
    CHECK(csvReport(graded.exercise, graded.reports) ==
          "submission,score,maxScore,zero,secret,a <few> (sample),firstFailure\n"
          "\"'=cmd(),1.mas\",0.5,3.5,0.5,0,0,\"With input 4321: expected the output 4321, but it "
          "was 0.\"\n");
}

TEST_CASE("JUnit counts failures and errors, and escapes all text") {
    Graded graded{"<a>&\"\x01.mas"};
    graded.reports.push_back(test::gradeSource(graded.key, "Lod 1", "c.mas"));
    const std::string xml = junitReport(graded.exercise, graded.reports);
    CHECK_THAT(xml, contains(R"(<testsuites name="e.toml" tests="6" failures="2" errors="3">)"));
    CHECK_THAT(xml, contains(R"(<testcase classname="_a_&amp;&quot;_x01_mas" name="zero"/>)"));
    CHECK_THAT(xml, contains(R"(<failure type="wrongValue" message="With input 4321)"));
    CHECK_THAT(xml, contains(R"(<error type="notRun" message="c.mas:1:1)"));
    CHECK_THAT(xml, contains("a sample of 1"));
}

TEST_CASE("JUnit's class names have nothing that Jenkins splits or merges, and all differ") {
    Graded graded{"./a/b.mas"};
    for (const char* path : {"a_b.mas", "a:b.mas", "a_b_mas (2)", "x.mas"}) {
        graded.reports.push_back(test::gradeSource(graded.key, "Halt", path));
    }
    graded.reports.back().student = {"Student 1 Jr.", "17"};
    const std::string xml = junitReport(graded.exercise, graded.reports);
    for (const std::string name :
         {"a_b_mas", "a_b_mas (2)", "a_b_mas (3)", "a_b_mas (2) (2)", "Student 1 Jr_ (17)"}) {
        CHECK_THAT(xml, contains("classname=\"" + name + "\" name=\"zero\""));
    }
}

TEST_CASE("each format names a student, with their id and whether they were late") {
    Graded graded{"a.mas"};
    graded.reports.push_back(graded.reports[0]);
    graded.reports[0].student = {"=Student 1", "17", true};
    graded.reports[1].student = {"Student 2", "18"};
    const json::Value reports = json::Value::parse(jsonReport(graded.exercise, graded.reports));
    CHECK(reports[0]["student"] == "=Student 1");
    CHECK(reports[0]["id"] == "17");
    CHECK(reports[0]["late"] == true);
    CHECK(reports[1].at("late") == false);
    CHECK(reports[1].at("lateKnown") == false);
    CHECK_THAT(csvReport(graded.exercise, graded.reports),
               contains("student,id,late,submission,score,") && contains("'=Student 1") &&
                   contains(",17,true,a.mas,0.5,") && contains("\nStudent 2,18,false,a.mas,"));
    CHECK_THAT(
        textReport(graded.exercise, graded.reports),
        contains("=Student 1 (17): 0.5/3.5, late\n") && contains("Student 2 (18): 0.5/3.5\n"));
}

TEST_CASE("a report has the program's size, and the steps of each failed or longest run") {
    const std::string countdown =
        "Input\nagain, Subt one\nSkipcond 000\nJump again\nHalt\none, DEC 1";
    const auto key = test::keyOf(R"(isa = "marie"
        case = [{ input = "0" }, { input = "1", output = [1] }, { expect = { absent = 1 } }]
        sweep = [{ reference = "r.mas", input = [[-3, 500], [0, 1]] }])",
                                 countdown);
    const json::Value report =
        describeReport(*key.exercise, test::gradeSource(key, countdown), Viewer::student);
    CHECK(report["cells"] == 6);
    CHECK(report["cases"][0]["steps"] == 4);
    CHECK(report["cases"][1]["steps"] == 7);
    CHECK_FALSE(report["cases"][2].contains("steps"));
    CHECK(report["cases"][3]["steps"] == 1504);
}

TEST_CASE("the command carries all that the run depends on") {
    const auto key =
        test::keyOf("isa = 'vole'\norigin = 0x10\nentry = 0x12\n[[case]]\nexpect = { r1 = 1 }");
    const grading::Report report = test::gradeSource(key, "2101\nC000", "-x.txt");
    CHECK(debugCommand(*key.exercise, report, report.cases[0]) ==
          "steplab gdb ./-x.txt --isa vole --origin 0x10 --entry 0x12");
}

TEST_CASE("on Windows the command suits both of its shells, or is left out") {
    const auto key = test::keyOf("isa = 'marie'\n[[case]]\ninput = '6 7'\noutput = [42]");
    const auto commandFor = [&](const std::string& path) {
        grading::Report report = test::gradeSource(key, "Halt", path);
        report.isReadOnWindows = true;
        return debugCommand(*key.exercise, report, report.cases[0]).value_or("none");
    };
    CHECK(commandFor(R"(C:\hw\a.mas)") == R"(steplab gdb C:\hw\a.mas --isa marie --input "6 7")");
    CHECK(commandFor("O'Neil; é.mas") ==
          R"(steplab gdb "O'Neil; é.mas" --isa marie --input "6 7")");
    for (const char* path :
         {"%PATH%.mas", "$(calc).mas", "a&calc&.mas", "a”;calc;”.mas", "a\n.mas"}) {
        CHECK(commandFor(path) == "none");
    }
}

TEST_CASE("a student's text cannot steer a terminal or a shell") {
    CHECK(printable("año 😀") == "año 😀");
    CHECK(printable("a\x1B[2J\n\xFF\xC2\x9B\xE2\x80") == R"(a\x1B[2J\x0A\xFF\xC2\x9B\xE2\x80)");
    CHECK(shellWord("") == "''");
    CHECK(shellWord("it's $(x)") == R"('it'\''s $(x)')");
    CHECK(shellWord("a'\\\nb") == R"($'a\'\\\x0Ab')");
}

}  // namespace
}  // namespace steplab::exercise
