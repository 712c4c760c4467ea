#pragma once

// This folder holds the file formats of grading. `readExercise` parses TOML to `TomlValue`s and
// checks them to make a `grading::Exercise`. reports.hpp writes the results in each format. The
// command line and the server call both, and supply the files' bytes themselves.

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/grading/exercise.hpp"
#include "core/result.hpp"

namespace steplab::exercise {

/// This holds `maxCases` cases that are written out at length.
inline constexpr std::size_t maxExerciseBytes = std::size_t{256} << 10U;
/// More cases than this are better written as a sweep.
inline constexpr std::size_t maxCases = 1000;
/// Each reference stays assembled in memory for as long as the exercise does.
inline constexpr std::size_t maxReferences = 16;
/// The loaded files are assembled again with each submission, and go to every member of a lab.
inline constexpr std::size_t maxFilesToLoad = 16;
inline constexpr std::size_t maxLoadedBytes = std::size_t{256} << 10U;
/// A name heads a column and a line of a report.
inline constexpr std::size_t maxNameBytes = 200;
/// Each of a sweep's values is set again for every run.
inline constexpr std::size_t maxSweepValues = 256;
/// Each cell of an array is a place of its own, with a name.
inline constexpr std::size_t maxArrayCells = 65'536;
/// Each of these is looked up again for every case.
inline constexpr std::size_t maxKeptPlaces = 1024;
/// This many steps take a few seconds.
inline constexpr std::int64_t maxStepLimit = 1'000'000'000;
inline constexpr std::uint64_t defaultStepLimit = 1'000'000;

/// Returns the bytes of a file that the exercise names by this path.
using FileReader = std::function<Result<std::string>(const std::string& path)>;

/// Reads TOML in any supported encoding. The error is `file:line:column: error: message`, the line
/// and a caret. The exercise may also name one of `ownIsas`.
Result<grading::Exercise> readExercise(const std::string& path, std::string_view bytes,
                                       const FileReader& readFile,
                                       const std::vector<IsaPtr>& ownIsas = {});

}  // namespace steplab::exercise
