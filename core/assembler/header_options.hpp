#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/assembler/assembly_log.hpp"
#include "core/isa/library.hpp"

namespace steplab::assembler {

/// Reads the options that comments such as `isa: marie` set in a file's first lines.
class HeaderOptions {
public:
    /// This leaves room for the name, course and date that students put first.
    static constexpr std::size_t linesRead = 30;

    HeaderOptions() = default;
    explicit HeaderOptions(std::span<const std::string_view> lines);

    /// Each returns nothing when its option is not set, and logs a value that makes no sense.
    IsaPtr isa(const IsaLibrary& library, std::string_view path, AssemblyLog& log) const;
    std::optional<IoMode> io(const Isa& isa, AssemblyLog& log) const;
    std::optional<Address> origin(const Isa& isa, AssemblyLog& log) const;
    std::optional<Address> entry(const Isa& isa, AssemblyLog& log) const;
    bool ignoresPrivilege(AssemblyLog& log) const;

    /// Returns the id or the path that the `isa:` comment gives, or an empty string.
    std::string isaName() const { return isa_ ? isa_->value : std::string{}; }

private:
    struct Option {
        std::string value;
        Span span;
        /// If more text follows, the comment may be prose that begins with a key.
        bool endsLine{};
    };

    static std::optional<Address> address(const std::optional<Option>& option, const Isa& isa,
                                          AssemblyLog& log);
    void readLine(int number, std::string_view text);

    std::optional<Option> isa_;
    std::optional<Option> io_;
    std::optional<Option> origin_;
    std::optional<Option> entry_;
    std::optional<Option> ignorePrivilege_;
};

}  // namespace steplab::assembler
