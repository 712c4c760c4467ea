#include "clients/cli/grading/students.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "clients/cli/grading/file_names.hpp"
#include "clients/cli/grading/program_choice.hpp"
#include "clients/cli/grading/unpacking.hpp"
#include "clients/cli/system.hpp"
#include "core/text/ascii.hpp"
#include "protocols/exercise/reports.hpp"
#include "protocols/loaded_files.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

/// A folder around a whole download may have a name such as `cs_101_2027_lab`, which reads like one
/// of Canvas's. So the folders that hold everything are taken off the names.
void dropOuterFolders(std::vector<FoundFile>& files) {
    while (!files.empty()) {
        const std::string& first = files.front().name;
        const std::string folder = first.substr(0, first.find('/'));
        const auto owner = lms::parseDownloadName(folder);
        if (owner && (owner->idKind == lms::IdKind::moodleParticipant || isZipName(folder))) return;
        const std::string prefix = folder + '/';
        if (!std::ranges::all_of(files,
                                 [&](const auto& it) { return it.name.starts_with(prefix); }))
            return;
        for (FoundFile& file : files) file.name.erase(0, prefix.size());
    }
}

/// The outermost part of the name counts, since the student has chosen the rest.
std::optional<lms::DownloadName> ownerByCourseSystem(std::string_view name) {
    while (!name.empty()) {
        const std::size_t end = std::min(name.find('/'), name.size());
        std::optional<lms::DownloadName> owner = lms::parseDownloadName(name.substr(0, end));
        name.remove_prefix(std::min(end + 1, name.size()));
        if (!owner) continue;
        if (!owner->file.empty() && !name.empty()) owner->file += '/';
        owner->file += name;
        return owner;
    }
    return std::nullopt;
}

std::optional<lms::DownloadName> ownerByFolder(std::string_view name) {
    const std::size_t end = name.find('/');
    if (end == std::string_view::npos && !isZipName(name)) return std::nullopt;
    return lms::DownloadName{.student = std::string{name.substr(0, end)},
                             .file = std::string{name.substr(end + 1)}};
}

/// A file that a student has called `lab_1_2_final.mas` reads like one of Canvas's. So inside
/// folders such names count only if they give more students than the folders do.
bool isFromCourseSystem(const std::vector<FoundFile>& files) {
    std::set<std::string> ids;
    std::set<std::string> folders;
    for (const FoundFile& file : files) {
        const std::string outermost = file.name.substr(0, file.name.find('/'));
        if (lms::parseDownloadName(outermost)) return true;
        if (ownerByFolder(file.name)) folders.insert(outermost);
        const std::optional<lms::DownloadName> owner = ownerByCourseSystem(file.name);
        if (!owner) continue;
        if (owner->idKind == lms::IdKind::moodleParticipant) return true;
        ids.insert(owner->id);
    }
    return ids.size() > folders.size();
}

struct HandIn {
    lms::DownloadName owner;
    std::vector<StudentFile> files;
};

/// The key orders students by name, and keeps namesakes apart.
using HandIns = std::map<std::tuple<std::string, std::string, std::string>, HandIn>;

Result<> addDownload(const std::string& path, const std::string& exercisePath, HandIns& handIns) {
    Result<std::vector<FoundFile>> files = unpackFiles(path, exercisePath);
    if (!files) return fail(files.error());
    dropOuterFolders(*files);
    const auto ownerOf = isFromCourseSystem(*files) ? ownerByCourseSystem : ownerByFolder;
    const auto hasOwner = [&](const FoundFile& it) { return ownerOf(it.name).has_value(); };
    if (std::ranges::none_of(*files, hasOwner)) {
        return fail(path +
                    " has no names as Canvas or Moodle gives them, and no folder for each "
                    "student");
    }

    for (FoundFile& found : *files) {
        const std::optional<lms::DownloadName> owner = ownerOf(found.name);
        if (!owner) {
            const SubmissionFile& file = found.file;
            const bool isUnread = file.problem && !isDocumentName(file.path);
            fmt::print(stderr, "warning: {}, so it is left out\n",
                       exercise::printable(isUnread ? file.problem->message
                                                    : file.path + " is no student's"));
            continue;
        }
        const std::tuple key{lowerCased(owner->student), owner->student, owner->id};
        HandIn& handIn = handIns.try_emplace(key, HandIn{*owner}).first->second;
        if (owner->isLate == true) handIn.owner.isLate = true;
        handIn.files.push_back({std::move(found.file), owner->file, owner->upload});
    }
    return {};
}

}  // namespace

Result<std::vector<StudentWork>> findStudents(const LocalExercise& local,
                                              const std::vector<std::string>& downloads) {
    HandIns handIns;
    for (const std::string& path : downloads) {
        if (const Result<> added = addDownload(path, local.exercise.path, handIns); !added)
            return fail(added.error());
    }
    std::vector<StudentWork> students;
    for (auto& [key, handIn] : handIns)
        students.push_back({handIn.owner, chooseProgram(local, std::move(handIn.files)).file});
    return students;
}

Result<> savePrograms(std::vector<StudentWork>& students, const std::string& folder) {
    if (const Result<> made = makeFolders(folder); !made)
        return fail(fmt::format("cannot make {}: {}", folder, made.error().message));
    std::set<std::string> taken;
    for (auto& [owner, program] : students) {
        if (!program.bytes) continue;
        std::vector<std::string> parts{owner.student, owner.id};
        // Two names may differ only in what a file's name cannot hold.
        for (int copy = 2; !taken.insert(lowerCased(harmlessFileName(parts, ""))).second; ++copy)
            parts = {owner.student, owner.id, std::to_string(copy)};
        program.path = joinPath(folder, harmlessFileName(parts, program.path));
        program.isInArchive = false;
        Result<> written = writeWholeFile(program.path, *program.bytes);
        if (written && program.symbols)
            written = writeWholeFile(symbolFileOf(program.path), *program.symbols);
        if (!written) return written;
    }
    return {};
}

}  // namespace steplab::cli
