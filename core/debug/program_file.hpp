#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include "core/assembler/assembler.hpp"
#include "core/debug/setup.hpp"

namespace steplab {

/// The file that a machine was loaded from, and the options with which to load it again. Only a
/// file that the host itself has read is one: a path that a client or an archive names is not.
struct ProgramFile {
    std::string path;
    AssemblyOptions assembly;
    SetupText setup;
    std::size_t digest{};  ///< The digest of the bytes that were loaded.

    static std::size_t digestOf(std::string_view bytes) {
        return std::hash<std::string_view>{}(bytes);
    }
};

}  // namespace steplab
