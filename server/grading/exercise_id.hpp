#pragma once

#include <string>
#include <string_view>

#include "server/labs/secrets.hpp"

namespace steplab {

/// An exercise is stored as a record of this kind, under its id.
inline constexpr const char* exerciseKind = "exercise";
inline constexpr std::size_t exerciseIdLength = 16;

/// The same name always gives the same id.
inline std::string exerciseIdOf(const std::string& name) {
    return "e" + digest(name).substr(0, exerciseIdLength - 1);
}

inline bool isExerciseId(std::string_view text) {
    return text.size() == exerciseIdLength &&
           text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

}  // namespace steplab
