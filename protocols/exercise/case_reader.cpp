#include "protocols/exercise/case_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "core/debug/caller.hpp"
#include "core/grading/submission.hpp"
#include "core/isa/console.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab::exercise {
namespace {

constexpr double maxPoints = 1'000'000;

std::int64_t readFitting(const TomlValue& value, Range range) {
    orReject(value, fit(range, value.integer()));
    return value.integer();
}

/// Reads a number or, in a sweep, also `[low, high]`.
grading::Interval readInterval(const TomlValue& value, Range range, bool isSweep) {
    if (!isSweep || !value.is<TomlValue::Array>()) {
        const std::int64_t number = readFitting(value, range);
        return {number, number};
    }
    const std::vector<TomlValue>& ends = value.elements();
    if (ends.size() != 2) value.reject("a range is two numbers, as in [0, 255]");
    const grading::Interval interval{readFitting(ends[0], range), readFitting(ends[1], range)};
    if (interval.low > interval.high) {
        value.reject(fmt::format("this range is empty; did you mean [{}, {}]?", interval.high,
                                 interval.low));
    }
    return interval;
}

bool isTwoNumbers(std::span<const TomlValue> values) {
    return values.size() == 2 && std::ranges::none_of(values, &TomlValue::is<TomlValue::Array>);
}

void compareArray(std::vector<std::string> cells, bool isText, grading::Case& testCase) {
    testCase.comparedArrays.push_back(
        {cells.front(), testCase.comparedPlaces.size(), cells.size(), isText});
    for (std::string& cell : cells) testCase.comparedPlaces.push_back(std::move(cell));
}

/// A place to which the sweep gives an array stands for all of that array.
void comparePlace(const std::string& name, grading::Case& testCase) {
    const auto array = std::ranges::find(testCase.presetArrays, name, &grading::Array::place);
    if (array == testCase.presetArrays.end()) {
        testCase.comparedPlaces.push_back(name);
        return;
    }
    std::vector<std::string> cells;
    for (const grading::Preset& preset :
         std::span{testCase.presets}.subspan(array->first, array->size)) {
        cells.push_back(preset.place);
    }
    compareArray(std::move(cells), array->isText, testCase);
}

void limitSweepValues(const TomlValue& table, const grading::Case& testCase) {
    const std::size_t values =
        std::max(testCase.input.size() + testCase.presets.size(), testCase.comparedPlaces.size());
    if (values > maxSweepValues) {
        table.reject(
            fmt::format("a sweep may give, and compare, at most {} values", maxSweepValues));
    }
}

}  // namespace

std::string readName(const TomlValue& value) {
    const std::string_view name = trimmed(value.string());
    const auto isControl = [](unsigned char character) { return character < ' '; };
    if (name.empty() || name.size() > maxNameBytes || std::ranges::any_of(name, isControl)) {
        value.rejectType(fmt::format("one line of 1 to {} bytes", maxNameBytes));
    }
    return std::string{name};
}

std::uint64_t readStepLimit(const TomlValue& table, std::uint64_t fallback) {
    const TomlValue* limit = table.find("max_steps");
    return limit ? static_cast<std::uint64_t>(limit->integer(1, maxStepLimit)) : fallback;
}

CaseReader::CaseReader(const grading::Exercise& exercise, std::uint64_t maxSteps,
                       const FileReader& readFile)
    : exercise_{exercise},
      isa_{exercise.isa()},
      maxSteps_{maxSteps},
      readFile_{readFile},
      places_{exercise.assembly.isa} {}

grading::Case CaseReader::read(const TomlValue& table) {
    const bool isSweep = table.key == "sweep";
    if (isSweep) {
        table.allowOnly("a [[sweep]]", {"name", "reference", "call", "input", "set", "compare",
                                        "sample", "seed", "points", "hidden", "max_steps"});
    } else {
        table.allowOnly("a [[case]]", {"name", "call", "input", "set", "output", "expect", "points",
                                       "hidden", "max_steps"});
    }

    grading::Case testCase{.line = table.position.line,
                           .maxSteps = readStepLimit(table, maxSteps_)};
    const TomlValue* name = table.find("name");
    testCase.name =
        name ? readName(*name) : fmt::format("{} {}", table.key, lineOfName_.size() + 1);
    if (const auto [first, isNew] = lineOfName_.emplace(testCase.name, testCase.line); !isNew) {
        (name ? *name : table)
            .reject(fmt::format("the case on line {} already has this name", first->second));
    }
    if (const TomlValue* points = table.find("points"))
        testCase.points = points->number(0, maxPoints);
    if (const TomlValue* hidden = table.find("hidden")) testCase.isHidden = hidden->boolean();

    if (isSweep) testCase.sweep.emplace();
    if (const TomlValue* input = table.find("input")) readInput(*input, testCase);
    if (const TomlValue* presets = table.find("set")) {
        for (const TomlValue& preset : presets->members()) readPreset(preset, testCase);
    }
    if (const TomlValue* call = table.find("call")) testCase.call = readCall(*call);
    if (isSweep) {
        readSweep(table, testCase);
    } else {
        readListed(table, testCase);
    }
    return testCase;
}

void CaseReader::readInput(const TomlValue& input, grading::Case& testCase) const {
    if (input.is<std::string>()) {
        testCase.inputText = input.string();
        if (input.string().empty()) return;
    }
    if (!isa_.hasInput) input.reject(fmt::format("{} has no input; use `set`", isa_.id));
    if (testCase.inputText) {
        for (const Cell value : orReject(input, parseInput(isa_, exercise_.io, input.string()))) {
            testCase.input.push_back({value, value});
        }
        return;
    }

    const bool isSweep = testCase.sweep.has_value();
    const std::span<const TomlValue> values = input.asList();
    if (isSweep && isTwoNumbers(values)) {
        input.reject(
            "write a range in brackets of its own, as in [[0, 255]], or fixed input as text");
    }
    for (const TomlValue& value : values) {
        const grading::Interval interval = readInterval(value, isa_.cellRange, isSweep);
        // A greater value is only a part of a character, so no one could type it.
        const std::int64_t most = isa_.hasUtf8Console ? 0x7F : 0xD7FF;
        if (exercise_.io == IoMode::character && (interval.low < 0 || interval.high > most)) {
            value.reject(fmt::format("a character must be from 0 to {}", most));
        }
        testCase.input.push_back(interval);
    }
}

void CaseReader::readPreset(const TomlValue& preset, grading::Case& testCase) {
    const bool isSweep = testCase.sweep.has_value();
    const bool isText = preset.is<std::string>();
    const bool isList =
        preset.is<TomlValue::Array>() && !(isSweep && isTwoNumbers(preset.elements()));
    const Range range = places_.rangeOfPlace(preset.key, preset.keyPosition);
    if (!isText && !isList) {
        testCase.presets.push_back({preset.key, readInterval(preset, range, isSweep)});
        return;
    }

    std::vector<grading::Interval> values;
    if (isText) {
        for (const std::int64_t cell : places_.readText(preset)) values.push_back({cell, cell});
    } else {
        for (const TomlValue& value : preset.elements())
            values.push_back(readInterval(value, range, isSweep));
    }
    std::vector<std::string> cells = places_.nameCells(preset, values.size());
    testCase.presetArrays.push_back({preset.key, testCase.presets.size(), cells.size(), isText});
    for (std::size_t index = 0; index < cells.size(); ++index) {
        testCase.presets.push_back({std::move(cells[index]), values[index]});
    }
}

void CaseReader::readExpected(const TomlValue& value, grading::Case& testCase) {
    places_.rangeOfPlace(value.key, value.keyPosition);
    std::vector<std::int64_t> numbers;
    if (value.is<std::string>()) {
        numbers = places_.readText(value);
    } else {
        for (const TomlValue& element : value.asList()) numbers.push_back(element.integer());
    }
    if (value.is<std::int64_t>()) {
        testCase.comparedPlaces.push_back(value.key);
    } else {
        compareArray(places_.nameCells(value, numbers.size()), value.is<std::string>(), testCase);
    }
    testCase.listed.values.insert(testCase.listed.values.end(), numbers.begin(), numbers.end());
}

std::string CaseReader::readCall(const TomlValue& call) const {
    if (const Result<> hasCalls = checkHasCalls(isa_); !hasCalls)
        call.reject(hasCalls.error().message);
    std::string name = readName(call);
    places_.rangeOfPlace(name.starts_with('[') ? name : fmt::format("[{}]", name), call.position);
    return name;
}

void CaseReader::readListed(const TomlValue& table, grading::Case& testCase) {
    if (const TomlValue* output = table.find("output")) {
        requireConsole(*output);
        testCase.comparesOutput = true;
        std::vector<Cell>& cells = testCase.listed.output;
        if (output->is<std::string>()) {
            cells = orReject(*output, parseOutput(isa_, exercise_.io, output->string()));
        } else {
            for (const TomlValue& value : output->asList()) {
                // Such a cell has no unsigned reading, so a wrapped number would be another one.
                if (hasSignAndMagnitude(isa_.cellRange))
                    orReject(value, fit(isa_.cellRange, value.integer()));
                cells.push_back(outputOf(isa_, value.integer()));
            }
        }
        if (cells.size() > grading::Runner::maxOutput) {
            output->rejectType(fmt::format("at most {} values", grading::Runner::maxOutput));
        }
    }
    if (const TomlValue* expected = table.find("expect")) {
        for (const TomlValue& value : expected->members()) readExpected(value, testCase);
    }
}

void CaseReader::readSweep(const TomlValue& table, grading::Case& testCase) {
    readCompared(table, testCase);
    limitSweepValues(table, testCase);
    limitRuns(table, testCase);

    const TomlValue* reference = table.find("reference");
    if (reference == nullptr)
        table.reject("a sweep needs a `reference`: the file of a right solution");
    testCase.sweep->reference = readReference(*reference);
}

void CaseReader::readCompared(const TomlValue& table, grading::Case& testCase) {
    const TomlValue* compare = table.find("compare");
    if (compare == nullptr) {
        if (isa_.ioModes.empty())
            table.reject("this sweep needs `compare`: the places that matter");
        testCase.comparesOutput = true;
        return;
    }
    if (compare->asList().empty()) compare->rejectType("\"output\", or at least one place");
    for (const TomlValue& item : compare->asList()) {
        if (item.is<TomlValue::Table>() && !item.members().empty()) {
            for (const TomlValue& member : item.members())
                compareArray(places_.readStretch(member), false, testCase);
        } else if (item.string() == "output") {
            requireConsole(item);
            testCase.comparesOutput = true;
        } else {
            places_.rangeOfPlace(item.string(), item.position);
            comparePlace(item.string(), testCase);
        }
        // Each name may stand for a whole array, so a long list must not be read to its end.
        limitSweepValues(table, testCase);
    }
}

void CaseReader::limitRuns(const TomlValue& table, grading::Case& testCase) {
    const grading::Combinations all{testCase};
    std::uint64_t runs = all.count();
    if (const TomlValue* sample = table.find("sample")) {
        const auto wanted = static_cast<std::uint64_t>(sample->integer(1, grading::maxRuns));
        if (wanted < runs) testCase.sweep->sample = runs = wanted;
    }
    if (const TomlValue* seed = table.find("seed")) {
        testCase.sweep->seed =
            static_cast<std::uint64_t>(seed->integer(0, std::numeric_limits<std::int64_t>::max()));
    }
    if (runs > grading::maxRuns - runs_) {
        table.reject(fmt::format(
            "this sweep has {} combinations, which is too many: an exercise may try {} in all{}. "
            "Narrow its ranges, or try a sample of them with sample = 10000 and seed = 1",
            all.describeSize(), grading::maxRuns,
            runs_ == 0 ? "" : fmt::format(", and the sweeps above try {}", runs_)));
    }
    runs_ += runs;
}

std::shared_ptr<const Program> CaseReader::readReference(const TomlValue& path) {
    const std::string name = readName(path);
    std::shared_ptr<const Program>& program = references_[name];
    if (program) return program;
    if (references_.size() > maxReferences) {
        path.reject(fmt::format("an exercise may have at most {} references", maxReferences));
    }
    Result<Program> loaded =
        grading::loadSubmission(exercise_, name, orReject(path, readFile_(name))).program;
    if (!loaded) path.reject("the reference does not assemble: " + loaded.error().message);
    program = std::make_shared<const Program>(std::move(*loaded));
    return program;
}

void CaseReader::requireConsole(const TomlValue& value) const {
    if (isa_.ioModes.empty()) {
        value.reject(fmt::format("{} has no output; name the registers or cells instead", isa_.id));
    }
}

}  // namespace steplab::exercise
