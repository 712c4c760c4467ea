#include <filesystem>
#include <system_error>

#include "clients/cli/system.hpp"

namespace steplab::cli {
namespace {

FileKind kindOfStatus(std::filesystem::file_status status) {
    using Type = std::filesystem::file_type;
    switch (status.type()) {
        case Type::none:
        case Type::not_found: return FileKind::missing;
        case Type::regular: return FileKind::file;
        case Type::directory: return FileKind::folder;
        case Type::symlink: return FileKind::link;
        default: return FileKind::other;
    }
}

}  // namespace

PathParts splitPath(const std::string& path) {
    const std::filesystem::path whole{path};
    return {whole.parent_path(), whole.filename(), whole.stem()};
}

std::string joinPath(const std::string& folder, const std::string& name) {
    return std::filesystem::path{folder} / name;
}

std::string absolutePath(const std::string& path) {
    return std::filesystem::absolute(path);
}

std::string normalPath(const std::string& path) {
    return std::filesystem::path{path}.lexically_normal();
}

FileKind kindOfFile(const std::string& path) {
    std::error_code unreachable;
    return kindOfStatus(std::filesystem::status(path, unreachable));
}

bool areOneFile(const std::string& one, const std::string& other) {
    std::error_code missing;
    return std::filesystem::equivalent(one, other, missing);
}

Result<std::vector<FolderEntry>> listFolder(const std::string& path) {
    std::error_code error;
    std::vector<FolderEntry> entries;
    for (std::filesystem::directory_iterator next{path, error}, end; next != end;
         next.increment(error)) {
        std::error_code gone;
        entries.push_back({next->path().filename(), kindOfStatus(next->symlink_status(gone))});
    }
    if (error) return fail(error.message());
    return entries;
}

Result<> makeFolders(const std::string& path) {
    std::error_code error;
    std::filesystem::create_directories(path, error);
    return error ? fail(error.message()) : Result<>{};
}

}  // namespace steplab::cli
