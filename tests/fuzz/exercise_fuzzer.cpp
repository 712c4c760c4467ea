// An exercise's TOML, then after a line `---` a program that serves as every file that it names.
#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "protocols/exercise/exercise_file.hpp"
#include "protocols/exercise/json_report.hpp"
#include "protocols/exercise/reports.hpp"
#include "protocols/json/json.hpp"
#include "tests/support/grading.hpp"

namespace steplab {
namespace {

void keepShort(grading::Exercise& exercise) {
    constexpr std::size_t cases = 4;
    constexpr std::uint64_t runs = 16;
    constexpr std::uint64_t steps = 200;
    exercise.cases.resize(std::min(exercise.cases.size(), cases));
    for (grading::Case& testCase : exercise.cases) {
        testCase.maxSteps = std::min(testCase.maxSteps, steps);
        if (grading::Combinations{testCase}.count() > runs) testCase.sweep->sample = runs;
    }
}

void gradeEverything(std::string_view input) {
    constexpr std::string_view separator = "\n---\n";
    const std::size_t split = input.find(separator);
    const std::string program{
        split == std::string_view::npos ? "" : input.substr(split + separator.size())};
    auto exercise = exercise::readExercise("e.toml", input.substr(0, split),
                                           [&](const std::string&) { return program; });
    if (!exercise) return;
    keepShort(*exercise);
    exercise::printJson(exercise::describeExercise(*exercise, exercise::Viewer::instructor));
    const auto key = test::answerKeyOf(std::move(*exercise));
    if (!key) return;

    // Without its first line it is usually a different program, which fails in some way.
    const std::string changed = program.substr(program.find('\n') + 1);
    const std::vector reports{test::gradeSource(*key, changed, std::string{input.substr(0, 20)})};
    for (const auto& format : exercise::reportFormats) format.write(*key->exercise, reports);

    // A reference need not keep the rules.
    if (const grading::Rules& rules = key->exercise->rules; rules.maxCells || rules.concernRuns())
        return;
    for (std::size_t index = 0; index < key->exercise->cases.size(); ++index) {
        const auto& sweep = key->exercise->cases[index].sweep;
        if (sweep &&
            !test::gradeSource(*key, program, sweep->reference->path).cases[index].passed())
            std::abort();
    }
}

}  // namespace
}  // namespace steplab

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    steplab::gradeEverything({reinterpret_cast<const char*>(data), size});
    return 0;
}
