#include "protocols/gdb/virtual_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/text/ascii.hpp"
#include "protocols/gdb/executable/debug_info.hpp"
#include "protocols/gdb/executable/elf.hpp"

namespace steplab::gdb {
namespace {

/// Returns a stem that can be typed in a gdb command without quotes.
std::string plainStem(const Program& program) {
    constexpr std::size_t longest = 64;
    const std::string name = sourceFileOf(program).name;
    std::string stem = name.substr(0, std::min(name.find('.'), longest));
    std::ranges::replace_if(
        stem, [](char c) { return !isAsciiLetter(c) && !isAsciiDigit(c) && c != '-'; }, '_');
    return stem;
}

}  // namespace

const std::string& VirtualFiles::executablePath(const std::shared_ptr<const Program>& program) {
    if (program != program_) {
        program_ = program;
        executable_ = std::make_shared<const std::string>(makeElf(*program));
        const auto version = static_cast<std::uint32_t>(std::hash<std::string>{}(*executable_));
        path_ = fmt::format("/steplab/{:08x}/{}.elf", version, plainStem(*program));
    }
    return path_;
}

VirtualFiles::Contents VirtualFiles::find(const std::shared_ptr<const Program>& program,
                                          std::string_view path) {
    if (path == sourcePath) return {program, &program->text()};
    if (path != executablePath(program)) return nullptr;
    served_ = program;
    return executable_;
}

std::optional<std::size_t> VirtualFiles::open(Contents contents) {
    auto* slot = std::ranges::find(open_, Contents{});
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
