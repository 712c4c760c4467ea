#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "clients/cli/grading/batch.hpp"
#include "clients/cli/grading/unpacking.hpp"
#include "clients/cli/system.hpp"
#include "protocols/loaded_files.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

void collectFolder(const FoundFile& folder, const std::string& exercisePath,
                   std::vector<FoundFile>& files) {
    const std::string& path = folder.file.path;
    Result<std::vector<FolderEntry>> entries = listFolder(path);
    if (!entries) {
        files.emplace_back(folder).file.problem =
            Error{fmt::format("cannot read {}: {}", path, entries.error().message)};
        return;
    }

    std::ranges::sort(*entries, {}, &FolderEntry::name);
    for (const auto& [name, kind] : *entries) {
        if (isJunkName(name)) continue;
        FoundFile found{.file = {joinPath(path, name)},
                        .name = folder.name.empty() ? name : folder.name + '/' + name,
                        .isLink = kind == FileKind::link};
        if (kind == FileKind::folder) {
            collectFolder(found, exercisePath, files);
            continue;
        }
        // A link may lead to the reference, or to a classmate's work.
        if (found.isLink) {
            found.file.problem = Error{found.file.path + " is a symbolic link"};
        } else if (kind == FileKind::other) {
            found.file.problem = Error{found.file.path + " is not an ordinary file"};
        } else if (areOneFile(found.file.path, exercisePath)) {
            continue;
        }
        files.push_back(std::move(found));
    }
}

void addFolderOfSubmissions(const std::string& folder, const std::string& exercisePath,
                            std::vector<SubmissionFile>& files) {
    std::vector<FoundFile> all = searchFolder(folder, exercisePath);
    if (all.empty()) files.push_back({folder, Error{"there is no file in " + folder}});
    // An assembler leaves a file of labels beside its image, and that is no program.
    std::set<std::string> symbolFiles;
    for (const FoundFile& found : all) {
        if (!found.file.problem && symbolFileOf(found.name) != found.name)
            symbolFiles.insert(symbolFileOf(found.name));
    }
    for (FoundFile& found : all) {
        if (found.isLink) found.file.problem->message += "; to grade it, name it by itself";
        if (found.file.problem || !symbolFiles.contains(found.name))
            files.push_back(std::move(found.file));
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

Result<std::string> SubmissionFile::read() const {
    if (problem) return fail(*problem);
    return bytes ? *bytes : readWholeFile(path);
}

bool isJunkName(std::string_view name) {
    // A student with only one name often has a dot for the other, and Moodle's folder begins so.
    const bool isHidden = name.starts_with('.') && !name.starts_with(". ");
    return isHidden || name == "__MACOSX" || name == "Thumbs.db" || name == "desktop.ini";
}

std::vector<FoundFile> searchFolder(const std::string& folder, const std::string& exercisePath) {
    std::vector<FoundFile> files;
    collectFolder({.file = {folder}}, exercisePath, files);
    return files;
}

std::vector<SubmissionFile> findSubmissions(const std::vector<std::string>& paths,
                                            const std::string& exercisePath) {
    std::vector<SubmissionFile> files;
    for (const std::string& path : paths) {
        if (kindOfFile(path) == FileKind::folder) {
            addFolderOfSubmissions(path, exercisePath, files);
        } else if (isZipName(path) && isOrdinaryFile(path)) {
            files.push_back(
                {path, Error{path + " is a zip archive; to grade a download, add --by-student"}});
        } else {
            files.push_back({path});
        }
    }
    return files;
}

grading::Submission readSubmission(const grading::Exercise& exercise, const SubmissionFile& file) {
    const Result<std::string> bytes = file.read();
    if (!bytes) return {file.path, fail(bytes.error())};
    const auto readSymbols = [&](const std::string& path) -> Result<std::string> {
        if (!file.bytes) return readUnlessLinked(path);
        if (!file.symbols) return fail("there is no " + path);
        return *file.symbols;
    };
    const auto symbols = readLoadedFiles(readSymbols, file.path, {});
    return grading::loadSubmission(exercise, file.path, *bytes,
                                   symbols.value_or(std::vector<LoadedFile>{}));
}

}  // namespace steplab::cli
