#include "clients/cli/grading/unpacking.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "clients/cli/grading/zip.hpp"
#include "clients/cli/system.hpp"
#include "core/assembler/input_file.hpp"
#include "core/assembler/limits.hpp"
#include "core/text/ascii.hpp"
#include "protocols/exercise/reports.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

constexpr std::uint64_t mebibyte = 1U << 20U;

/// Reports and pictures hardly shrink, but count twice if they lie in a student's own zip.
constexpr std::uint64_t maxGrowth = 4;
/// Text shrinks far more, so these are allowed on top.
constexpr std::uint64_t spareBytesOfDownload = 256 * mebibyte;
constexpr std::uint64_t spareBytesOfStudent = 32 * mebibyte;
/// A student may zip a whole repository.
constexpr std::uint64_t maxEntriesOfDownload = 500'000;
constexpr std::uint64_t maxEntriesOfStudent = 20'000;
/// A zip in a zip is held in memory.
constexpr std::uint64_t maxInnerZipBytes = 128 * mebibyte;
constexpr int maxZipDepth = 4;

/// Limits what an archive may unpack to, together with the archives in it.
struct UnpackingBudget {
    std::uint64_t maxBytes{};
    std::uint64_t maxEntries{};
    std::uint64_t bytes{};
    std::uint64_t entries{};

    Result<> take(std::uint64_t moreBytes, std::uint64_t moreEntries) {
        if (moreBytes > maxBytes - bytes) {
            return fail(fmt::format("it is too large when unpacked, with more than {} MiB",
                                    maxBytes / mebibyte));
        }
        if (moreEntries > maxEntries - entries) {
            return fail(
                fmt::format("it is too large when unpacked, with more than {} files", maxEntries));
        }
        bytes += moreBytes;
        entries += moreEntries;
        return {};
    }
};

/// Gives the parts of an entry's name. Some archivers for Windows write backslashes.
Result<std::vector<std::string>> partsOfEntryName(std::string name) {
    const std::string shown = exercise::printable(cutShort(name, 200));
    std::ranges::replace(name, '\\', '/');
    std::vector<std::string> parts;
    for (std::size_t start = 0, end = 0; start < name.size(); start = end + 1) {
        end = std::min(name.find('/', start), name.size());
        std::string part = name.substr(start, end - start);
        if (!part.empty() && part != ".") parts.push_back(std::move(part));
    }
    const bool hasDrive = name.size() > 1 && isAsciiLetter(name[0]) && name[1] == ':';
    // Some archivers list the top folder itself as `/`.
    const bool isAbsolute = name.starts_with('/') && !parts.empty();
    if (isAbsolute || hasDrive || std::ranges::count(parts, "..") > 0)
        return fail(fmt::format("the name '{}' leaves its folder", shown));
    return parts;
}

/// Gives the entries that are files, each with its index. It looks only at the directory, so an
/// archive that is refused costs nothing.
Result<std::vector<std::pair<std::size_t, FoundFile>>> admitEntries(const ZipArchive& archive,
                                                                    const FoundFile& zip,
                                                                    UnpackingBudget& budget) {
    std::vector<std::pair<std::size_t, FoundFile>> files;
    UnpackingBudget after = budget;
    for (std::size_t index = 0; index < archive.entries.size(); ++index) {
        const ZipEntry& entry = archive.entries[index];
        const auto parts = partsOfEntryName(entry.name);
        if (!parts) return fail(parts.error());
        if (const Result<> taken = after.take(entry.size, 1); !taken) return fail(taken.error());
        const bool isFolder = entry.name.ends_with('/') || entry.name.ends_with('\\');
        if (isFolder || parts->empty() || std::ranges::any_of(*parts, isJunkName)) continue;

        FoundFile found{.file = {.path = zip.file.path, .isInArchive = true},
                        .name = zip.name,
                        .isLink = entry.isLink};
        for (const std::string& part : *parts) {
            found.file.path += '/' + part;
            found.name += found.name.empty() ? part : '/' + part;
        }
        const std::string& path = found.file.path;
        const std::size_t maxBytes = isZipName(path) ? maxInnerZipBytes : maxSourceBytes;
        if (found.isLink) {
            found.file.problem = Error{path + " is a symbolic link"};
        } else if (entry.isEncrypted) {
            found.file.problem = Error{path + " needs a password"};
        } else if (isDocumentName(path)) {
            found.file.problem = Error{path + " is not a program"};
        } else if (entry.size > maxBytes) {
            found.file.problem = fileTooLarge(path, maxBytes);
        }
        files.emplace_back(index, std::move(found));
    }
    budget = after;
    return files;
}

class Unpacker {
public:
    Result<> addFolder(const std::string& path, const std::string& exercisePath) {
        for (FoundFile& found : searchFolder(path, exercisePath)) {
            if (found.file.problem || !isZipName(found.name)) {
                files_.push_back(std::move(found));
                continue;
            }
            const std::optional<ZipArchive> archive = openZipFile(found.file.path);
            if (archive) whole_.maxBytes += maxGrowth * archive->size;
            if (Result<> added = addInnerZip(archive, std::move(found), whole_, 1); !added)
                return added;
        }
        return {};
    }

    Result<> addZip(const std::string& path) {
        const std::optional<ZipArchive> archive = openZipFile(path);
        if (!archive) return fail("it is neither a folder nor a zip archive that can be read");
        whole_.maxBytes += maxGrowth * archive->size;
        return addEntries(*archive, {.file = {path}}, whole_, 0);
    }

    std::vector<FoundFile> takeFiles() { return std::move(files_); }

private:
    Result<> addEntries(const ZipArchive& archive, const FoundFile& zip, UnpackingBudget& budget,
                        int depth) {
        if (depth > maxZipDepth)
            return fail(fmt::format("its zips lie more than {} deep", maxZipDepth));
        auto entries = admitEntries(archive, zip, budget);
        if (!entries) return fail(entries.error());
        for (auto& [index, found] : *entries) {
            SubmissionFile& file = found.file;
            if (!file.problem) file.bytes = archive.read(index);
            if (!file.problem && !file.bytes) {
                return fail(fmt::format(
                    "'{}' in it is damaged, larger than it claims, or packed in an unusual way",
                    exercise::printable(archive.entries[index].name)));
            }
            if (file.problem || !isZipName(found.name)) {
                files_.push_back(std::move(found));
                continue;
            }
            const auto inner = openZipBytes(*std::exchange(file.bytes, std::nullopt));
            if (Result<> added = addInnerZip(inner, std::move(found), budget, depth + 1); !added)
                return added;
        }
        return {};
    }

    /// A zip that gives no file is listed itself, so that its owner still has a row.
    Result<> addInnerZip(const std::optional<ZipArchive>& archive, FoundFile zip,
                         UnpackingBudget& budget, int depth) {
        const std::size_t before = files_.size();
        std::string problem = archive ? "holds no file" : "is not a zip archive that can be read";
        if (archive && depth > 1) {
            if (Result<> added = addEntries(*archive, zip, budget, depth); !added) return added;
        } else if (archive) {
            UnpackingBudget own{spareBytesOfStudent + maxGrowth * archive->size,
                                maxEntriesOfStudent};
            if (const Result<> added = addEntries(*archive, zip, own, depth); !added) {
                files_.resize(before);
                problem = "is refused: " + added.error().message;
            }
            if (const Result<> taken = budget.take(own.bytes, own.entries); !taken) {
                return fail(fmt::format("{}, counting up to '{}'", taken.error().message,
                                        exercise::printable(zip.name)));
            }
        }
        if (files_.size() == before) {
            zip.file.problem = Error{zip.file.path + ' ' + problem};
            files_.push_back(std::move(zip));
        }
        return {};
    }

    UnpackingBudget whole_{spareBytesOfDownload, maxEntriesOfDownload};
    std::vector<FoundFile> files_;
};

}  // namespace

bool isZipName(std::string_view name) {
    return assembler::extensionOf(name) == ".zip";
}

bool isDocumentName(std::string_view name) {
    constexpr std::array<std::string_view, 20> extensions{
        ".pdf", ".doc", ".docx", ".odt", ".rtf",  ".pages", ".pptx", ".xlsx", ".md",  ".html",
        ".htm", ".tex", ".png",  ".jpg", ".jpeg", ".gif",   ".heic", ".mp4",  ".mov", ".toml"};
    const std::string file = lowerCased(name.substr(name.rfind('/') + 1));
    const std::string extension = assembler::extensionOf(file);
    const bool isReadme = file.starts_with("readme") && (extension.empty() || extension == ".txt");
    return isReadme || std::ranges::count(extensions, extension) > 0;
}

Result<std::vector<FoundFile>> unpackFiles(const std::string& path,
                                           const std::string& exercisePath) {
    const FileKind kind = kindOfFile(path);
    if (kind == FileKind::missing) return fail("there is no file or folder " + path);
    Unpacker unpacker;
    const Result<> added =
        kind == FileKind::folder ? unpacker.addFolder(path, exercisePath) : unpacker.addZip(path);
    if (!added) return fail(fmt::format("{} is refused: {}", path, added.error().message));
    return unpacker.takeFiles();
}

}  // namespace steplab::cli
