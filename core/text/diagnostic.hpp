#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace steplab {

struct Diagnostic {
    enum class Severity : std::uint8_t { error, warning };
    struct Source {
        std::string path;
        std::string text;
    };

    Severity severity{};
    int line{};    ///< Lines and columns count from 1.
    int column{};  ///< Columns and lengths count characters, not bytes.
    int length{};
    std::string message;
    std::uint16_t file{};  ///< It is 0 unless it is about a file that was loaded with the program.
    /// This is that file. `headline` and `render` show it in place of the one that they are given.
    std::shared_ptr<const Source> source;
};

/// Formats it as `file:line:column: error: message`.
std::string headline(const Diagnostic& diagnostic, std::string_view path);

/// Formats the headline, then the line of `source`, then a caret under the place.
std::string render(const Diagnostic& diagnostic, std::string_view path, std::string_view source);

}  // namespace steplab
