#pragma once

#include <map>
#include <memory>

#include "core/text/toml_value.hpp"
#include "protocols/exercise/exercise_file.hpp"
#include "protocols/exercise/place_reader.hpp"

namespace steplab::exercise {

/// Reads the `[[case]]` and `[[sweep]]` tables of one exercise, in order.
class CaseReader {
public:
    CaseReader(const grading::Exercise& exercise, std::uint64_t maxSteps,
               const FileReader& readFile);

    grading::Case read(const TomlValue& table);

private:
    void readListed(const TomlValue& table, grading::Case& testCase);
    void readSweep(const TomlValue& table, grading::Case& testCase);
    void readInput(const TomlValue& input, grading::Case& testCase) const;
    void readPreset(const TomlValue& preset, grading::Case& testCase);
    void readExpected(const TomlValue& value, grading::Case& testCase);
    void readCompared(const TomlValue& table, grading::Case& testCase);
    std::string readCall(const TomlValue& call) const;
    void limitRuns(const TomlValue& table, grading::Case& testCase);
    std::shared_ptr<const Program> readReference(const TomlValue& path);

    void requireConsole(const TomlValue& value) const;

    const grading::Exercise& exercise_;
    const Isa& isa_;
    std::uint64_t maxSteps_;
    const FileReader& readFile_;
    PlaceReader places_;
    std::map<std::string, int> lineOfName_;
    std::map<std::string, std::shared_ptr<const Program>> references_;
    std::uint64_t runs_{};
};

/// Reads a name, which must be one short line of text.
std::string readName(const TomlValue& value);

/// Reads the table's `max_steps`.
std::uint64_t readStepLimit(const TomlValue& table, std::uint64_t fallback);

}  // namespace steplab::exercise
