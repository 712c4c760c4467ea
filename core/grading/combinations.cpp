#include "core/grading/combinations.hpp"

#include <fmt/format.h>

#include <limits>

#include "core/isa/console.hpp"
#include "core/isa/values.hpp"
#include "core/text/encoding.hpp"

namespace steplab::grading {
namespace {

/// This is SplitMix64's output function. The standard's distributions differ between libraries, and
/// a seed must name the same sample everywhere.
std::uint64_t scramble(std::uint64_t value) {
    value += 0x9E3779B97F4A7C15;
    value = (value ^ (value >> 30U)) * 0xBF58476D1CE4E5B9;
    value = (value ^ (value >> 27U)) * 0x94D049BB133111EB;
    return value ^ (value >> 31U);
}

/// Returns `total * part / parts`, rounded down. It cannot overflow while `parts` fits 32 bits.
std::uint64_t fractionOf(std::uint64_t total, std::uint64_t part, std::uint64_t parts) {
    return total / parts * part + total % parts * part / parts;
}

std::string typedInput(const Exercise& exercise, std::span<const std::int64_t> values) {
    if (exercise.io == IoMode::decimal) return fmt::format("{}", fmt::join(values, " "));
    std::string text;
    for (const std::int64_t value : values) {
        const Word cell = wrap(exercise.isa().cellRange, value);
        if (exercise.io == IoMode::character) {
            text += toUtf8(std::u32string(1, cell));
        } else {
            text += fmt::format("{}{:X}", text.empty() ? "" : " ", cell);
        }
    }
    return text;
}

}  // namespace

Combinations::Combinations(const Case& testCase) : axes_{testCase.input} {
    for (const Preset& preset : testCase.presets) axes_.push_back(preset.values);
    for (const Interval& axis : axes_) {
        if (countable_ > std::numeric_limits<std::uint64_t>::max() / axis.size()) break;
        countable_ *= axis.size();
        ++countableAxes_;
    }
    if (testCase.sweep) {
        sample_ = testCase.sweep->sample;
        seed_ = scramble(testCase.sweep->seed);
    }
}

std::string Combinations::describeSize() const {
    if (countableAxes_ == axes_.size()) return fmt::to_string(countable_);
    long double product = 1;
    for (const Interval& axis : axes_) product *= static_cast<long double>(axis.size());
    return fmt::format("about {:.1e}", product);
}

void Combinations::seek(std::uint64_t run, Values& values) const {
    std::uint64_t index = run;
    std::uint64_t random = scramble(seed_ + run);
    if (sample_) {
        const std::uint64_t first = fractionOf(countable_, run, *sample_);
        index = first + random % (fractionOf(countable_, run + 1, *sample_) - first);
    }

    values.resize(axes_.size());
    for (std::size_t axis = axes_.size(); axis-- > 0;) {
        const std::uint64_t size = axes_[axis].size();
        std::uint64_t offset = 0;
        if (axis < countableAxes_) {
            offset = index % size;
            index /= size;
        } else {
            random = scramble(random);
            offset = random % size;
        }
        values[axis] = axes_[axis].low + static_cast<std::int64_t>(offset);
    }
}

SetupText setupOfRun(const Exercise& exercise, const Case& testCase, std::uint64_t run) {
    Combinations::Values values;
    Combinations{testCase}.seek(run, values);

    SetupText setup{.ignoresPrivilege = exercise.ignoresPrivilege, .call = testCase.call};
    if (!exercise.isa().ioModes.empty()) setup.io = std::string{ioModeName(exercise.io)};
    std::size_t axis = testCase.input.size();
    setup.input = testCase.inputText ? *testCase.inputText
                                     : typedInput(exercise, std::span{values}.first(axis));
    for (const Preset& preset : testCase.presets) {
        setup.presets.push_back({preset.place, values[axis++]});
    }
    return setup;
}

}  // namespace steplab::grading
