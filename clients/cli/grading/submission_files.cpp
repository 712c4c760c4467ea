#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "clients/cli/grading/batch.hpp"

namespace steplab::cli {
namespace {

/// Archivers and file managers leave these behind.
bool isJunkFile(const std::string& name) {
    return name.starts_with('.') || name == "__MACOSX" || name == "Thumbs.db" ||
           name == "desktop.ini";
}

void collectFolder(const std::filesystem::path& folder, const std::string& exercisePath,
                   std::vector<SubmissionFile>& files) {
    std::error_code error;
    std::vector<std::filesystem::directory_entry> entries;
    for (std::filesystem::directory_iterator next{folder, error}, end; next != end;
         next.increment(error)) {
        if (!isJunkFile(next->path().filename())) entries.push_back(*next);
    }
    if (error) {
        files.push_back(
            {folder, Error{fmt::format("cannot read {}: {}", folder.string(), error.message())}});
    }

    std::sort(entries.begin(), entries.end());
    for (const auto& entry : entries) {
        const std::string path = entry.path();
        const auto status = entry.symlink_status(error);
        if (std::filesystem::is_directory(status)) {
            collectFolder(path, exercisePath, files);
        } else if (std::filesystem::is_symlink(status)) {
            // It may lead to the reference, or to a classmate's work.
            files.push_back(
                {path, Error{path + " is a symbolic link; to grade it, name it by itself"}});
        } else if (!error && !std::filesystem::is_regular_file(status)) {
            files.push_back({path, Error{path + " is not an ordinary file"}});
        } else if (!std::filesystem::equivalent(path, exercisePath, error)) {
            files.push_back({path});
        }
    }
}

}  // namespace

std::vector<SubmissionFile> findSubmissions(const std::vector<std::string>& paths,
                                            const std::string& exercisePath) {
    std::vector<SubmissionFile> files;
    for (const std::string& path : paths) {
        std::error_code missing;
        if (!std::filesystem::is_directory(path, missing)) {
            files.push_back({path});
            continue;
        }
        const std::size_t before = files.size();
        collectFolder(path, exercisePath, files);
        if (files.size() == before) files.push_back({path, Error{"there is no file in " + path}});
    }
    return files;
}

}  // namespace steplab::cli
