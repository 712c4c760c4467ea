#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "clients/cli/grading/batch.hpp"
#include "clients/cli/system.hpp"
#include "protocols/loaded_files.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

/// Archivers and file managers leave these behind.
bool isJunkFile(const std::string& name) {
    return name.starts_with('.') || name == "__MACOSX" || name == "Thumbs.db" ||
           name == "desktop.ini";
}

void collectFolder(const std::string& folder, const std::string& exercisePath,
                   std::vector<SubmissionFile>& files) {
    Result<std::vector<FolderEntry>> entries = listFolder(folder);
    if (!entries) {
        files.push_back(
            {folder, Error{fmt::format("cannot read {}: {}", folder, entries.error().message)}});
        return;
    }

    std::ranges::sort(*entries, {}, &FolderEntry::name);
    // An assembler leaves a file of labels beside its image, and that is no program.
    std::set<std::string> symbolFiles;
    for (const auto& [name, kind] : *entries) {
        if (symbolFileOf(name) != name && kind == FileKind::file)
            symbolFiles.insert(symbolFileOf(name));
    }
    for (const auto& [name, kind] : *entries) {
        if (isJunkFile(name) || (kind == FileKind::file && symbolFiles.contains(name))) continue;
        const std::string path = joinPath(folder, name);
        if (kind == FileKind::folder) {
            collectFolder(path, exercisePath, files);
        } else if (kind == FileKind::link) {
            // It may lead to the reference, or to a classmate's work.
            files.push_back(
                {path, Error{path + " is a symbolic link; to grade it, name it by itself"}});
        } else if (kind == FileKind::other) {
            files.push_back({path, Error{path + " is not an ordinary file"}});
        } else if (!areOneFile(path, exercisePath)) {
            files.push_back({path});
        }
    }
}

/// No one has named a file of labels, so it may be neither a link nor a pipe.
Result<std::string> readUnlessLinked(const std::string& path) {
    const PathParts parts = splitPath(absolutePath(path));
    const bool isLink = canonicalPath(path) != joinPath(canonicalPath(parts.folder), parts.name);
    if (isLink || !isOrdinaryFile(path)) return fail(path + " is not an ordinary file");
    return readWholeFile(path);
}

}  // namespace

std::vector<SubmissionFile> findSubmissions(const std::vector<std::string>& paths,
                                            const std::string& exercisePath) {
    std::vector<SubmissionFile> files;
    for (const std::string& path : paths) {
        if (kindOfFile(path) != FileKind::folder) {
            files.push_back({path});
            continue;
        }
        const std::size_t before = files.size();
        collectFolder(path, exercisePath, files);
        if (files.size() == before) files.push_back({path, Error{"there is no file in " + path}});
    }
    return files;
}

grading::Submission readSubmission(const grading::Exercise& exercise, const SubmissionFile& file) {
    if (file.problem) return {file.path, fail(*file.problem)};
    const Result<std::string> bytes = readWholeFile(file.path);
    if (!bytes) return {file.path, fail(bytes.error())};
    const auto symbols = readLoadedFiles(readUnlessLinked, file.path, {});
    return grading::loadSubmission(exercise, file.path, *bytes,
                                   symbols.value_or(std::vector<LoadedFile>{}));
}

}  // namespace steplab::cli
