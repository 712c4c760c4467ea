#include "protocols/exercise/exercise_file.hpp"

#include <fmt/format.h>

#include "core/text/encoding.hpp"
#include "core/text/toml_value.hpp"
#include "protocols/exercise/json_report.hpp"
#include "protocols/json/json.hpp"
#include "tests/protocols/exercise/exercises.hpp"
#include "tests/support/catch.hpp"

namespace steplab::exercise {
namespace {

const std::string marieCase = "isa = 'marie'\n[[case]]\n";
const std::string marieSweep = "isa = 'marie'\n[[sweep]]\nreference = 'r.mas'\n";

std::string repeated(std::string_view text, std::size_t times) {
    std::string result;
    while (times-- > 0) result += text;
    return result;
}

TEST_CASE("cases and sweeps keep the file's order, and so do presets") {
    const grading::Exercise exercise = test::orThrow(test::exerciseOf(R"(isa = "marie"
max_steps = 500
[[sweep]]
reference = "r.mas"
input = [[-2, 2], 7]
set = { zebra = [0, 1], apple = 3 }
hidden = true
[[case]]
name = " second "
points = 0.5
max_steps = 9
)"));
    REQUIRE(exercise.cases.size() == 2);
    const grading::Case& sweep = exercise.cases[0];
    CHECK(sweep.name == "sweep 1");
    CHECK(sweep.line == 3);
    CHECK(sweep.maxSteps == 500);
    CHECK(sweep.isHidden);
    CHECK(sweep.comparesOutput);
    const SetupText second = grading::setupOfRun(exercise, sweep, 1);
    CHECK(second.input == "-2 7");
    CHECK(second.presets == decltype(second.presets){{"zebra", 1}, {"apple", 3}});
    CHECK(exercise.cases[1].name == "second");
    CHECK(exercise.cases[1].maxSteps == 9);
    CHECK(grading::maxScore(exercise) == 1.5);
}

TEST_CASE("a listing has the due time in UTC, the cap on checks and the rules, if they are set") {
    const auto list = [](const std::string& toml) {
        return describeExercise(test::orThrow(test::exerciseOf(toml)), Viewer::student);
    };
    const json::Value listing = list("due = 2027-02-01T23:59:00-05:00\nmax_checks = 20\n" +
                                     marieCase + "[rules]\nmax_cells = 9\nforbid = 'Add'");
    CHECK(listing["due"] == "2027-02-02T04:59:00.000Z");
    CHECK(listing["maxChecks"] == 20);
    CHECK(listing["rules"].dump() == R"({"forbid":["Add"],"maxCells":9})");
    CHECK(list("due = 2020-03-01 00:10:00+05:30\n" + marieCase)["due"] ==
          "2020-02-29T18:40:00.000Z");
    for (const char* key : {"due", "maxChecks", "rules"})
        CHECK_FALSE(list(marieCase).contains(key));
}

TEST_CASE("a mistake is shown with its line and a caret") {
    CHECK(test::refusalOf(marieCase + "  ouput = [1]") ==
          "e.toml:3:3: error: unknown key 'ouput' in a [[case]]; did you mean 'output'?\n"
          "  ouput = [1]\n"
          "  ^~~~~");
}

TEST_CASE("each mistake has its place and its cause") {
    const auto [toml, place, cause] = GENERATE(table<std::string, std::string, std::string>({
        {"", "1:1", "must name its machine"},
        {"isa = 'z80'", "1:7", "marie"},
        {"isa = “marie”", "1:7", "curly quote"},
        {"```toml\nisa = 'marie'\n```", "1:1", "Markdown"},
        {"isa = 'marie'\nmax_steps = '100'", "2:13", "without quotes"},
        {"isa = 5", "1:7", "text in quotes"},
        {"isa = 'marie'", "1:1", "at least one [[case]]"},
        {"isa = 'marie'\nmaxsteps = 5", "2:1", "did you mean 'max_steps'"},
        {"isa = 'marie'\ncolour = 5", "2:1", "it takes isa, title"},
        {"isa = 'marie'\nmax_steps = 0", "2:13", "from 1 to 1000000000"},
        {"isa = 'marie'\nio = 'octal'", "2:6", "dec, hex, char"},
        {"isa = 'marie'\norigin = 4096", "2:10", "from 0 to 4095"},
        {"isa = 'marie'\n[case]", "2:1", "two brackets"},
        {"isa = 'marie'\ncase = [1]", "2:9", "a table"},
        {"isa = 'marie\n", "1:13", "string"},
        {marieCase + "input = '6 x'", "3:9", "'x'"},
        {marieCase + "input = [70000]", "3:10", "does not fit"},
        {marieCase + "output = [1.5]", "3:11", "whole number"},
        {marieCase + "points = -1", "3:10", "from 0 to"},
        {marieCase + "points = nan", "3:10", "from 0 to"},
        {marieCase + "hidden = 'yes'", "3:10", "true or false"},
        {marieCase + "name = ''", "3:8", "one line"},
        {marieCase + "name = 'a'\n[[case]]\nname = 'a'", "5:8", "line 2 already"},
        {marieCase + "set = { x = [[0, 1]] }", "3:14", "whole number"},
        {marieCase + "set = { x = [1, 70000] }", "3:17", "does not fit"},
        {marieCase + "set = { x = [] }", "3:13", "at least one value"},
        {marieCase + "set = { ac = [1, 2] }", "3:14", "is a register"},
        {marieCase + "expect = { ac = 'a' }", "3:17", "is a register"},
        {marieCase + "expect = { x = 1.5 }", "3:16", "whole number"},
        {marieCase + "expect = { '[4095]' = 'a' }", "3:23", "past the end of memory"},
        {"isa = 'toy8'\n[[case]]\nset = { x = 'Ω' }", "3:13", "U+03A9 does not fit"},
        {marieSweep + "compare = [{ x = 0 }]", "4:18", "from 1 to 4096"},
        {marieSweep + "compare = [{ x = 257 }]", "2:1", "at most 256 values"},
        {"isa = 'lmc'\n[[case]]\ncall = 'f'", "3:8", "lmc has no instruction that calls"},
        {marieCase + "call = '4096'", "3:8", "outside memory"},
        {"due = 2027-02-01\n" + marieCase, "1:7", "as in due = 2027-02-01T23:59:00-05:00"},
        {"due = 2027-02-01T23:59:00\n" + marieCase, "1:7", "offset from UTC"},
        {"due = '2027-02-01T23:59:00Z'\n" + marieCase, "1:7", "without quotes"},
        {"due = 9999-12-31T23:59:00-05:00\n" + marieCase, "1:7", "1970 to 9999"},
        {"max_checks = 0\n" + marieCase, "1:14", "from 1 to"},
        {marieCase + "[[rules]]", "3:1", "one bracket"},
        {marieCase + "[rules]\nforbids = []", "4:1", "did you mean 'forbid'"},
        {marieCase + "[rules]\nmax_cells = 0", "4:13", "from 1 to"},
        {marieCase + "[rules]\nforbid = ['Sub']", "4:11", "did you mean 'Subt'"},
        {marieCase + "[rules]\nrequire = ['DEC']", "4:12", "no instruction of marie"},
        {marieCase + "[rules]\nrequire = 'Add'\nforbid = 'add'", "4:11", "required and forbidden"},
        {marieCase + "[rules]\nkeep = ['0']", "4:9", "[0]"},
        {marieCase + "[rules]\nkeep = ['pc']", "4:9", "every instruction writes"},
        {marieCase + "[rules]\nkeep = [{ x = 1025 }]", "4:8", "at most 1024 places"},
        {marieSweep + "[rules]\nkeep = ['acc']", "5:9", "did you mean 'ac'"},
        {marieCase + "set = { pc = 4096 }", "3:14", "does not fit"},
        {marieCase + "set = { 0x10 = 1 }", "3:9", "[0x10]"},
        {marieCase + "expect = { '[4096]' = 1 }", "3:12", "outside memory"},
        {marieCase + "expect = { '$r9' = 1 }", "3:12", "no register"},
        {marieCase + "sample = 5", "3:1", "unknown key"},
        {marieSweep + "input = [0, 255]", "4:9", "[[0, 255]]"},
        {marieSweep + "input = [[9, 1]]", "4:10", "[1, 9]"},
        {marieSweep + "input = [[1, 2, 3]]", "4:10", "two numbers"},
        {marieSweep + "compare = []", "4:11", "at least one"},
        {marieSweep + "sample = 0", "4:10", "from 1 to"},
        {"io = 'char'\n" + marieSweep + "input = [[0, 65535]]", "5:10", "a character"},
        {"isa = 'marie'\n[[sweep]]", "2:1", "needs a `reference`"},
        {"isa = 'marie'\n[[sweep]]\nreference = 'absent'", "3:13", "cannot read absent"},
        {"isa = 'toy8'\n[[case]]\ninput = '1'", "3:9", "no input"},
        {"isa = 'toy8'\n[[case]]\noutput = [1]", "3:10", "no output"},
        {"isa = 'toy8'\n[[sweep]]", "2:1", "needs `compare`"},
    }));
    CAPTURE(toml);
    const std::string refusal = test::refusalOf(toml);
    const std::string headline = refusal.substr(0, refusal.find('\n'));
    CHECK_THAT(headline, contains("e.toml:" + place + ": error: "));
    CHECK_THAT(headline, contains(cause));
}

TEST_CASE("text on which toml++ makes false assumptions is only a syntax error") {
    const std::string toml = GENERATE("é = 1", "a = [1, é]", "a = 1 Ω", "[\n", "[[=", "[.a]",
                                      "a = [}", "a = “text”", "a = 2026-01-01T", "a = {,}");
    CAPTURE(toml);
    CHECK_THAT(test::refusalOf(toml), contains("e.toml:1:"));
}

TEST_CASE("any character where white space may stand is only a syntax error") {
    for (char32_t character = 0xA1; character <= 0xFFFF; character += 7) {
        REQUIRE_THROWS_AS(parseToml("a = 1 " + toUtf8({&character, 1})), std::runtime_error);
    }
}

TEST_CASE("letters outside ASCII are kept in values, keys and messages") {
    const TomlValue file = parseToml("'añ' = \"\"\"Ω\\\n é\\u00E9\uFE70\"\"\"");
    CHECK(file.find("añ")->string() == "Ωéé\uFE70");
    CHECK_THAT(test::refusalOf("'é' = 1 Ω"), contains("e.toml:1:9:") && contains("saw 'Ω'"));
}

TEST_CASE("a reference must assemble, have the labels, and halt on every input") {
    const std::string sweep = marieSweep + "input = [[0, 9]]\n";
    CHECK_THAT(test::refusalOf(sweep, "Halt\nLod 5"),
               contains("does not assemble: r.mas:2:1: error:"));
    CHECK_THAT(test::refusalOf(sweep + "compare = ['total']"), contains("total"));
    CHECK_THAT(test::refusalOf(sweep, "Input\nx, Skipcond 400\nJump x\nHalt"),
               contains("e.toml:2:1: error: the reference r.mas fails this sweep. With input 1: "
                        "expected a halt, but the program never halts."));
}

TEST_CASE("a sweep that is too large is refused with its size, unless it is sampled") {
    const std::string sweep = marieSweep + "input = [[0, 65535], [0, 65535]]\n";
    CHECK_THAT(test::refusalOf(sweep), contains("has 4294967296 combinations"));
    CHECK(test::keyOf(sweep + "sample = 100").exercise->cases[0].sweep->sample == 100);

    const std::string largest = marieSweep + "input = [[0, 65535], [0, 255]]\n";
    CHECK(test::exerciseOf(largest).has_value());
    CHECK_THAT(test::refusalOf(largest + "[[sweep]]"), contains("the sweeps above try 16777216"));
}

TEST_CASE("a sample as large as its sweep is not called one") {
    const auto key = test::keyOf(marieSweep + "input = [[1, 10]]\nsample = 10");
    CHECK_FALSE(key.exercise->cases[0].sweep->sample);
}

TEST_CASE("past a limit an exercise is refused") {
    std::string references = "isa = 'marie'\n";
    for (std::size_t n = 0; n <= maxReferences; ++n)
        references += fmt::format("[[sweep]]\nreference = 'r{}.mas'\n", n);

    CHECK_THAT(test::refusalOf(references), contains("at most 16 references"));
    CHECK_THAT(test::refusalOf(repeated("#", maxExerciseBytes + 1)),
               contains("at most 262144 bytes"));
    CHECK(test::exerciseOf(marieCase + repeated("[[case]]\n", maxCases - 1)).has_value());
    CHECK_THAT(test::refusalOf(marieCase + repeated("[[case]]\n", maxCases)),
               contains("at most 1000 cases"));
    CHECK_THAT(test::refusalOf(marieCase + "name = '" + repeated("n", 201) + "'"),
               contains("1 to 200 bytes"));
    CHECK_THAT(test::refusalOf(marieSweep + "input = [" + repeated("1,", 257) + "]"),
               contains("at most 256 values"));
    CHECK_THAT(
        test::refusalOf("io = 'char'\n" + marieCase + "output = '" + repeated("a", 65'537) + "'"),
        contains("at most 65536 values"));
    CHECK_THAT(test::refusalOf(marieCase +
                               repeated("set.x = '" + repeated("a", 4000) + "'\n[[case]]\n", 17)),
               contains("at most 65536 cells in all"));
    CHECK_THAT(test::refusalOf(repeated("a.", 100'000) + "a = 1"), contains("at most 500 dots"));
    CHECK_THAT(test::refusalOf(repeated("a.", 100) + "a = 1"), contains("nested too deeply"));
    CHECK_THAT(test::refusalOf("a = " + repeated("[", 100'000)), contains("nested"));
}

TEST_CASE("a reference may not give more answers than can be kept") {
    const std::string chatty = repeated("Output\n", 4) + "Halt";
    CHECK_THAT(test::refusalOf(marieSweep + "input = [[0, 65535], [0, 255]]", chatty),
               contains("at most 4 values a run"));
}

TEST_CASE("an exercise reads the same however it was saved") {
    const std::string clean = "isa = \"marie\"\n[[case]]\nname = \"año\"\ninput = \"6 7\"\n";
    const std::string latin = "isa = \"marie\"\n[[case]]\nname = \"a\xF1o\"\ninput = \"6 7\"\n";
    std::string wide = "\xFF\xFE";
    for (const char byte : latin) wide += {byte, '\0'};
    const std::vector<std::string> forms{
        latin,
        wide,
        "isa\u00A0=\u00A0\"marie\"\n[[case]]\n\u00A0\u00A0name = \"año\"\ninput = \"6\u00A07\"\n",
        "\xEF\xBB\xBF" + clean,
        "isa = \"marie\"\r\n[[case]]\r\nname = \"año\"\r\ninput = \"6 7\"\r\n",
        "isa = \"marie\"\r[[case]]\rname = \"año\"\rinput = \"6 7\"",
        " isa\t= \" MARIE\"  \n\t[[case]] \n name=\"año \"\ninput = \"6 7\"\n\n\n"};
    const auto describe = [](const std::string& toml) {
        return printJson(
            describeExercise(test::orThrow(test::exerciseOf(toml)), Viewer::instructor));
    };
    for (const std::string& saved : forms) CHECK(describe(saved) == describe(clean));
}

}  // namespace
}  // namespace steplab::exercise
