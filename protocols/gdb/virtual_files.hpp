#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/assembler/program.hpp"

namespace steplab::gdb {

/// gdb can open only the executable that we make of a program, and the texts of that program.
class VirtualFiles {
public:
    using Contents = std::shared_ptr<const std::string>;

    /// gdb holds two or three files open. Each may keep an earlier program's executable alive.
    static constexpr std::size_t maxOpen = 16;
    /// The program's own text is `/steplab/source`, and the others are `/steplab/source/1` and on.
    static std::optional<FileIndex> sourceAt(const Program& program, std::string_view path);

    /// These are the files of one program. They are copies, so they do not keep it alive.
    struct ProgramFiles {
        std::weak_ptr<const Program> program;
        Contents executable;
        std::vector<Contents> sources;

        /// This takes long for a large program, and any thread may do it.
        static ProgramFiles of(const std::shared_ptr<const Program>& program);
    };

    /// The work of making them grows with this.
    static std::size_t textBytes(const Program& program);

    /// The path differs between programs, so that neither gdb nor the plug-in takes one for
    /// another.
    const std::string& executablePath(const std::shared_ptr<const Program>& program);

    /// gdb can open these files. They are empty until it first asks for one.
    ProgramFiles latest;
    /// gdb last opened this program's executable, which is left out here. There are no sources if
    /// gdb has a file of its own.
    ProgramFiles served;

    std::size_t footprint() const;

    /// Returns the descriptor, unless too many files are open.
    std::optional<std::size_t> open(Contents contents);
    /// Returns null when that descriptor is not open.
    Contents opened(std::size_t descriptor) const;
    bool close(std::size_t descriptor);

private:
    std::weak_ptr<const Program> programOfPath_;
    std::string path_;
    std::array<Contents, maxOpen> open_;
};

}  // namespace steplab::gdb
