#include "server/files.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

namespace steplab {
namespace {

struct FileCloser {
    void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};
using OpenFile = std::unique_ptr<std::FILE, FileCloser>;

auto fileFailure(std::string_view action, const std::string& path) {
    return fail(
        fmt::format("cannot {} {}: {}", action, path, std::generic_category().message(errno)));
}

}  // namespace

Result<std::string> readWholeFile(const std::string& path, std::size_t maxBytes) {
    const OpenFile file{std::fopen(path.c_str(), "rb")};
    if (!file) return fileFailure("read", path);

    std::string bytes;
    std::array<char, 65'536> block{};
    while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
        bytes.append(block.data(), count);
        if (bytes.size() > maxBytes) return fail(fileTooLarge(path, maxBytes));
    }
    if (std::ferror(file.get()) != 0) return fileFailure("read", path);
    return bytes;
}

Result<> writeWholeFile(const std::string& path, std::string_view bytes) {
    const OpenFile file{std::fopen(path.c_str(), "wb")};
    if (!file || std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() ||
        std::fflush(file.get()) != 0) {
        return fileFailure("write", path);
    }
    return {};
}

std::string canonicalPath(const std::string& path) {
    std::error_code error;
    const std::filesystem::path real = std::filesystem::canonical(path, error);
    return error ? path : real.string();
}

}  // namespace steplab
