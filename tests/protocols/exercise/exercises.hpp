#pragma once

#include <string>

#include "protocols/exercise/exercise_file.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {

inline constexpr const char* echoSource = "Input\nOutput\nHalt";

/// An exercise called `e.toml`, in which every file but `absent` holds `reference`.
inline Result<grading::Exercise> exerciseOf(std::string_view toml,
                                            const std::string& reference = echoSource) {
    return exercise::readExercise("e.toml", toml,
                                  [&](const std::string& path) -> Result<std::string> {
                                      if (path == "absent") return fail("cannot read absent");
                                      return reference;
                                  });
}

inline grading::AnswerKey keyOf(std::string_view toml, const std::string& reference = echoSource) {
    return orThrow(exerciseOf(toml, reference).and_then(answerKeyOf));
}

/// Returns the reason why the exercise is invalid.
inline std::string refusalOf(std::string_view toml, const std::string& reference = echoSource) {
    const auto key = exerciseOf(toml, reference).and_then(answerKeyOf);
    return key ? "(accepted)" : key.error().message;
}

}  // namespace steplab::test
