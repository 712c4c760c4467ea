#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "core/assembler/program.hpp"

namespace steplab::gdb {

/// gdb can open only two files: the executable that we make of a program, and the program's text.
class VirtualFiles {
public:
    using Contents = std::shared_ptr<const std::string>;

    /// gdb holds two or three files open. Each may keep an earlier program's executable alive.
    static constexpr std::size_t maxOpen = 16;
    static constexpr std::string_view sourcePath = "/steplab/source";

    /// The path differs between programs, so that neither gdb nor the plug-in takes one for
    /// another.
    const std::string& executablePath(const std::shared_ptr<const Program>& program);

    /// Returns null for any path but those two.
    Contents find(const std::shared_ptr<const Program>& program, std::string_view path);
    /// gdb last opened this program's executable. It is null if gdb has a file of its own.
    const std::shared_ptr<const Program>& served() const { return served_; }

    /// Returns the descriptor, unless too many files are open.
    std::optional<std::size_t> open(Contents contents);
    /// Returns null when that descriptor is not open.
    Contents opened(std::size_t descriptor) const;
    bool close(std::size_t descriptor);

private:
    std::shared_ptr<const Program> program_;
    std::shared_ptr<const Program> served_;
    std::string path_;
    Contents executable_;
    std::array<Contents, maxOpen> open_;
};

}  // namespace steplab::gdb
