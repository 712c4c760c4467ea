#include "core/grading/prepared_case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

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

/// The place at this index is not in the program, although the start of its array may be.
tl::unexpected<CaseResult> missingPlace(const std::string& name, std::size_t index,
                                        const std::vector<Array>& arrays) {
    const Array* array = findArray(arrays, index);
    if (array == nullptr || index == array->first) return missingLabel(name);
    return tl::unexpected{
        CaseResult{Verdict::missingLabel,
                   fmt::format("Expected {} cells at {}, but memory ends after {} of them.",
                               array->size, array->place, index - array->first)}};
}

bool occupiesComparedCell(const SubroutineCaller& caller, const PreparedCase& prepared) {
    return std::ranges::any_of(caller.presets, [&](const Assignment& preset) {
        return preset.place.isCell() && std::ranges::count(prepared.compared, preset.place) > 0;
    });
}

std::vector<Place> comparedCellsWithoutPreset(const PreparedCase& prepared) {
    std::set<Place> seen{prepared.presets.begin(), prepared.presets.end()};
    std::vector<Place> cells;
    for (const Place place : prepared.compared) {
        if (place.isCell() && seen.insert(place).second) cells.push_back(place);
    }
    return cells;
}

tl::expected<PreparedCase, CaseResult> withCaller(PreparedCase prepared) {
    const std::string& name = *prepared.testCase->call;
    const Result<Address> target = parseCallTarget(*prepared.program, name);
    if (!target) return missingLabel(name);
    Result<SubroutineCaller> caller = makeCaller(*prepared.program, *target, prepared.presets);
    // `--call` knows only the presets, so the caller stays where that puts it unless it must move.
    if (caller && occupiesComparedCell(*caller, prepared)) {
        prepared.avoidedByCaller = comparedCellsWithoutPreset(prepared);
        std::vector<Place> taken = prepared.presets;
        taken.insert(taken.end(), prepared.avoidedByCaller.begin(), prepared.avoidedByCaller.end());
        caller = makeCaller(*prepared.program, *target, taken);
    }
    if (!caller) {
        return tl::unexpected{
            CaseResult{Verdict::notRun,
                       fmt::format("Expected to call {}, but {}.", name, caller.error().message)}};
    }
    prepared.caller = std::move(*caller);
    return prepared;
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

const Array* findArray(const std::vector<Array>& arrays, std::size_t index) {
    const auto found = std::ranges::find_if(arrays, [&](const Array& array) {
        return index >= array.first && index - array.first < array.size;
    });
    return found == arrays.end() ? nullptr : &*found;
}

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
        if (!place) return missingPlace(name, prepared.presets.size(), testCase.presetArrays);
        // The exercise checked the values against a register, which a label may now hide.
        const Range range = rangeOf(*program.isa, *place);
        if (!fit(range, values.low) || !fit(range, values.high)) return hiddenRegister(name);
        prepared.presets.push_back(*place);
    }
    for (const std::string& name : testCase.comparedPlaces) {
        const Result<Place> place = parsePlace(program, name);
        if (!place) return missingPlace(name, prepared.compared.size(), testCase.comparedArrays);
        prepared.compared.push_back(*place);
    }
    if (!testCase.sweep) prepared.expected = listedAnswers(prepared);
    if (testCase.call) return withCaller(std::move(prepared));
    return prepared;
}

tl::expected<PreparedCase, CaseResult> withRules(PreparedCase prepared) {
    const Rules& rules = prepared.exercise->rules;
    if (!rules.concernRuns()) return prepared;
    const Program& program = *prepared.program;
    RunRules& bound = prepared.rules.emplace();
    for (const std::string& name : rules.required) bound.required.emplace_back(*program.isa, name);
    for (const std::string& name : rules.forbidden)
        bound.forbidden.emplace_back(*program.isa, name);
    for (std::size_t rule = 0; rule < rules.kept.size(); ++rule) {
        const Result<Place> place = parsePlace(program, rules.kept[rule]);
        if (!place) return missingLabel(rules.kept[rule]);
        bound.kept.push_back({*place, rule});
        for (const Array& array : prepared.testCase->presetArrays) {
            if (prepared.presets[array.first] != *place) continue;
            for (std::size_t index = 1; index < array.size; ++index) {
                bound.kept.push_back({prepared.presets[array.first + index], rule});
            }
        }
    }
    return prepared;
}

}  // namespace steplab::grading
