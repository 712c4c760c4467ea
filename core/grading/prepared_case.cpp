#include "core/grading/prepared_case.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"

namespace steplab::grading {
namespace {

/// There should be enough blocks to keep many cores busy, each long enough to be worth handing out.
constexpr std::uint64_t wantedBlocks = 128;
constexpr std::uint64_t largestBlock = 4096;

tl::unexpected<CaseResult> missingLabel(const std::string& name) {
    return tl::unexpected{CaseResult{
        Verdict::missingLabel,
        fmt::format("Expected to find {}, but that label is missing from the program.", name)}};
}

tl::unexpected<CaseResult> hiddenRegister(const std::string& name) {
    return tl::unexpected{CaseResult{
        Verdict::missingLabel,
        fmt::format("Expected {} to be the register, but a label has taken its name.", name)}};
}

std::shared_ptr<const Answers> listedAnswers(const PreparedCase& prepared) {
    const ListedAnswer& listed = prepared.testCase->listed;
    BlockAnswers answers;
    for (std::size_t index = 0; index < prepared.compared.size(); ++index) {
        const Range range = rangeOf(*prepared.program->isa, prepared.compared[index]);
        answers.push_back(wrap(range, listed.values[index]));
    }
    if (prepared.testCase->comparesOutput) {
        answers.push_back(static_cast<Word>(listed.output.size()));
        answers.insert(answers.end(), listed.output.begin(), listed.output.end());
    }
    return std::make_shared<const Answers>(1, answers);
}

}  // namespace

std::uint64_t PreparedCase::blockSize() const {
    return std::clamp<std::uint64_t>(combinations.count() / wantedBlocks, 1, largestBlock);
}

std::uint64_t PreparedCase::blockCount() const {
    return (combinations.count() + blockSize() - 1) / blockSize();
}

tl::expected<PreparedCase, CaseResult> prepareCase(const Exercise& exercise, const Case& testCase,
                                                   const Program& program) {
    PreparedCase prepared{&exercise, &testCase, &program, Combinations{testCase}};
    for (const auto& [name, values] : testCase.presets) {
        const Result<Place> place = parsePlace(program, name);
        if (!place) return missingLabel(name);
        // The exercise checked the values against a register, which a label may now hide.
        const Range range = rangeOf(*program.isa, *place);
        if (!fit(range, values.low) || !fit(range, values.high)) return hiddenRegister(name);
        prepared.presets.push_back(*place);
    }
    for (const std::string& name : testCase.comparedPlaces) {
        const Result<Place> place = parsePlace(program, name);
        if (!place) return missingLabel(name);
        prepared.compared.push_back(*place);
    }
    if (!testCase.sweep) prepared.expected = listedAnswers(prepared);
    return prepared;
}

}  // namespace steplab::grading
