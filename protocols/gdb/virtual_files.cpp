#include "protocols/gdb/virtual_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "core/text/ascii.hpp"
#include "protocols/gdb/executable/debug_info.hpp"
#include "protocols/gdb/executable/elf.hpp"

namespace steplab::gdb {
namespace {

/// Returns a stem that can be typed in a gdb command without quotes.
std::string plainStem(const Program& program) {
    constexpr std::size_t longest = 64;
    const std::string name = sourcePlaceOf(program).name;
    std::string stem = name.substr(0, std::min(name.find('.'), longest));
    std::ranges::replace_if(
        stem, [](char c) { return !isAsciiLetter(c) && !isAsciiDigit(c) && c != '-'; }, '_');
    return stem;
}

/// The executable follows from these parts of a program, which are far quicker to read.
std::uint32_t versionOf(const Program& program) {
    const std::hash<std::string_view> hash;
    const std::string_view cells{reinterpret_cast<const char*>(program.cells.data()),
                                 program.cells.size() * sizeof(Cell)};
    std::string parts =
        fmt::format("{} {} {} {} {} {}", program.isa->id, program.path, program.origin.value,
                    program.entry.value, hash(program.text()), hash(cells));
    for (const SourceFile& other : program.others) {
        parts += fmt::format(" {} {}", other.path, hash(other.text()));
    }
    return static_cast<std::uint32_t>(hash(parts));
}

}  // namespace

auto VirtualFiles::ProgramFiles::of(const std::shared_ptr<const Program>& program) -> ProgramFiles {
    ProgramFiles files{program, std::make_shared<const std::string>(makeElf(*program))};
    for (FileIndex file = 0; file < static_cast<FileIndex>(program->fileCount()); ++file) {
        files.sources.push_back(std::make_shared<const std::string>(program->file(file).text()));
    }
    return files;
}

std::optional<FileIndex> VirtualFiles::sourceAt(const Program& program, std::string_view path) {
    constexpr std::string_view own = "/steplab/source";
    for (FileIndex file = 0; file < static_cast<FileIndex>(program.fileCount()); ++file) {
        if (path == (file == 0 ? std::string{own} : fmt::format("{}/{}", own, file))) return file;
    }
    return std::nullopt;
}

std::size_t VirtualFiles::textBytes(const Program& program) {
    std::size_t bytes = program.text().size();
    for (const SourceFile& other : program.others) bytes += other.text().size();
    return bytes;
}

const std::string& VirtualFiles::executablePath(const std::shared_ptr<const Program>& program) {
    if (program != programOfPath_.lock()) {
        programOfPath_ = program;
        path_ = fmt::format("/steplab/{:08x}/{}.elf", versionOf(*program), plainStem(*program));
    }
    return path_;
}

std::size_t VirtualFiles::footprint() const {
    std::set<Contents> distinct{open_.begin(), open_.end()};
    distinct.insert(latest.executable);
    distinct.insert(latest.sources.begin(), latest.sources.end());
    distinct.insert(served.sources.begin(), served.sources.end());
    std::size_t bytes = 0;
    for (const Contents& contents : distinct) bytes += contents ? contents->capacity() : 0;
    return bytes;
}

std::optional<std::size_t> VirtualFiles::open(Contents contents) {
    const auto slot = std::ranges::find(open_, Contents{});
    if (slot == open_.end()) return std::nullopt;
    *slot = std::move(contents);
    return slot - open_.begin();
}

VirtualFiles::Contents VirtualFiles::opened(std::size_t descriptor) const {
    return descriptor < maxOpen ? open_.at(descriptor) : nullptr;
}

bool VirtualFiles::close(std::size_t descriptor) {
    return descriptor < maxOpen && std::exchange(open_.at(descriptor), nullptr) != nullptr;
}

}  // namespace steplab::gdb
