#include "protocols/exercise/exercise_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "core/isa/console.hpp"
#include "core/isa/registry.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "protocols/exercise/case_reader.hpp"
#include "protocols/exercise/rules_reader.hpp"

namespace steplab::exercise {
namespace {

constexpr std::int64_t mostChecks = 1'000'000;

std::chrono::sys_seconds readDue(const TomlValue& value) {
    using namespace std::chrono;
    if (!value.is<TomlValue::Moment>()) {
        value.rejectType(fmt::format(
            "a date, a time and your offset from UTC{}, as in due = 2027-02-01T23:59:00-05:00",
            value.is<std::string>() ? ", without quotes" : ""));
    }
    const sys_seconds due{seconds{std::get<TomlValue::Moment>(value.content).seconds}};
    // Times are stored and compared as text, in which a year has four digits.
    if (due < sys_days{year{1970} / 1 / 1} || due >= sys_days{year{10'000} / 1 / 1}) {
        value.rejectType("in a year from 1970 to 9999");
    }
    return due;
}

std::optional<Address> readAddress(const Isa& isa, const TomlValue* value) {
    if (value == nullptr) return std::nullopt;
    return Address{static_cast<std::uint32_t>(value->integer(0, isa.cellCount - 1))};
}

void readLoadKey(const TomlValue& list, const FileReader& readFile, AssemblyOptions& assembly) {
    const std::span<const TomlValue> names = list.asList();
    if (names.size() > maxFilesToLoad) {
        list.rejectType(fmt::format("at most {} files", maxFilesToLoad));
    }
    std::size_t bytes = 0;
    for (const TomlValue& name : names) {
        const std::string path = readName(name);
        assembly.load.push_back({path, orReject(name, readFile(path))});
        bytes += assembly.load.back().bytes.size();
        if (bytes > maxLoadedBytes) {
            name.reject(fmt::format("the files to load may have at most {} bytes", maxLoadedBytes));
        }
    }
    // A mistake in one of them is the author's, and would otherwise fail every student.
    const Assembly alone = assemble("", "", assembly);
    for (const Diagnostic& diagnostic : alone.diagnostics) {
        if (diagnostic.file == 0 || diagnostic.severity != Diagnostic::Severity::error) continue;
        list.reject("a file to load does not assemble: " + headline(diagnostic, {}));
    }
}

/// Returns the `[[case]]` and `[[sweep]]` tables in the order of the file.
std::vector<const TomlValue*> caseTables(const TomlValue& file) {
    std::vector<const TomlValue*> tables;
    for (const std::string_view kind : {"case", "sweep"}) {
        for (const TomlValue& table : file.tables(kind)) tables.push_back(&table);
    }
    std::ranges::stable_sort(tables, {},
                             [](const TomlValue* table) { return table->position.line; });
    if (tables.empty()) throw TomlError{{}, "an exercise needs at least one [[case]] or [[sweep]]"};
    if (tables.size() > maxCases) {
        tables[maxCases]->reject(fmt::format("an exercise may have at most {} cases", maxCases));
    }
    return tables;
}

grading::Exercise readTables(const TomlValue& file, const IsaLibrary& library) {
    file.allowOnly("an exercise",
                   {"isa", "title", "description", "starter", "max_steps", "io", "origin", "entry",
                    "load", "ignore_privilege", "due", "max_checks", "rules", "case", "sweep"});
    const TomlValue* id = file.find("isa");
    if (id == nullptr) {
        throw TomlError{{},
                        fmt::format("the exercise must name its machine, as in isa = \"{}\"",
                                    allIsas().front().id)};
    }
    const Result<IsaPtr> found = library.find(id->string());
    if (!found) id->reject(std::string{lineOf(found.error().message, 1)});
    const Isa& isa = **found;

    grading::Exercise exercise{.isaName = std::string{trimmed(id->string())}};
    exercise.assembly = {.isa = *found,
                         .origin = readAddress(isa, file.find("origin")),
                         .entry = readAddress(isa, file.find("entry"))};
    if (const TomlValue* load = file.find("load")) {
        readLoadKey(*load, library.readFile, exercise.assembly);
    }
    if (const TomlValue* ignores = file.find("ignore_privilege")) {
        exercise.ignoresPrivilege = ignores->boolean();
    }
    if (!isa.ioModes.empty()) exercise.io = isa.ioModes.front();
    if (const TomlValue* io = file.find("io")) {
        exercise.io = orReject(*io, parseIoMode(isa, lowerCased(trimmed(io->string()))));
    }
    if (const TomlValue* title = file.find("title")) exercise.title = readName(*title);
    if (const TomlValue* text = file.find("description")) exercise.description = text->string();
    if (const TomlValue* starter = file.find("starter")) exercise.starter = readName(*starter);
    if (const TomlValue* due = file.find("due")) exercise.due = readDue(*due);
    if (const TomlValue* checks = file.find("max_checks")) {
        exercise.maxChecks = static_cast<std::uint64_t>(checks->integer(1, mostChecks));
    }

    CaseReader reader{exercise, readStepLimit(file, defaultStepLimit), library.readFile};
    for (const TomlValue* table : caseTables(file)) exercise.cases.push_back(reader.read(*table));
    if (const TomlValue* rules = file.find("rules")) exercise.rules = readRules(*rules, exercise);
    return exercise;
}

}  // namespace

Result<grading::Exercise> readExercise(const std::string& path, std::string_view bytes,
                                       const FileReader& readFile,
                                       const std::vector<IsaPtr>& ownIsas) {
    return readTomlFile("an exercise", path, bytes, maxExerciseBytes, [&](const std::string& text) {
        grading::Exercise exercise = readTables(parseToml(text), {ownIsas, readFile});
        exercise.path = path;
        return exercise;
    });
}

}  // namespace steplab::exercise
