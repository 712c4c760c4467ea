#include "protocols/dap/program_source.hpp"

#include <algorithm>
#include <utility>

#include "core/debug/footprint.hpp"
#include "protocols/console/reports.hpp"
#include "protocols/paths.hpp"

namespace steplab::dap {

std::string ClientPaths::of(const Program& whole, FileIndex index) const {
    if (index == 0) return program;
    const std::string& path = whole.file(index).path;
    if (const auto same = std::ranges::find(loaded, path, toPlainPath); same != loaded.end())
        return *same;
    // A client that attaches has its copies in folders of its own, so the ends of the paths decide.
    std::string best;
    std::ptrdiff_t longest = 0;
    for (const std::string& copy : loaded) {
        if (fileNameOf(copy) != fileNameOf(path)) continue;
        const auto isSame = [](char a, char b) {
            return a == b || (a == '\\' && b == '/') || (a == '/' && b == '\\');
        };
        const std::ptrdiff_t shared =
            std::mismatch(copy.rbegin(), copy.rend(), path.rbegin(), path.rend(), isSame).first -
            copy.rbegin();
        if (shared >= longest) best = shared > longest ? copy : "";
        longest = std::max(longest, shared);
    }
    return best;
}

void ProgramSource::show(const std::shared_ptr<const Program>& program, const ClientPaths& paths,
                         bool asUri) {
    std::vector<FileSource> files;
    for (std::size_t count = 0; count < program->fileCount(); ++count) {
        const auto index = static_cast<FileIndex>(count);
        const FileSource* earlier = findVersionOf(*program, index);
        files.push_back(earlier != nullptr ? *earlier : FileSource{*host_});
        files.back().adopt(program, index, paths.of(*program, index), asUri, lastReference_);
    }
    files_ = std::move(files);
    program_ = program;
}

void ProgramSource::release() {
    program_.reset();
    for (FileSource& file : files_) file.release();
}

Result<const FileSource*> ProgramSource::find(const SourceName& name) const {
    for (const auto isNamed : {&FileSource::isNamedExactlyBy, &FileSource::isNamedBy}) {
        for (const FileSource& file : files_) {
            if ((file.*isNamed)(name)) return &file;
        }
    }
    if (name.reference > 0) return fail("this text is no longer the machine's program");
    if (files_.size() == 1) return fail("this file is not the program that is being debugged");
    return fail("this file is not loaded: add it to `load` in the launch configuration");
}

Result<const FileSource*> ProgramSource::findCurrent(const SourceName& name) const {
    return find(name).and_then(
        [&](const FileSource* file) { return file->check(name).map([&] { return file; }); });
}

const FileSource* ProgramSource::findVersionOf(const Program& later, FileIndex index) const {
    const auto found = std::ranges::find_if(
        files_, [&](const FileSource& file) { return file.isVersionOf(later, index); });
    return found == files_.end() ? nullptr : &*found;
}

std::size_t ProgramSource::bytesApartFrom(const Machine& machine) const {
    return program_ && program_ != machine.sharedProgram() ? footprint(*program_) : 0;
}

std::size_t ProgramSource::editedTextBytes() const {
    std::size_t bytes = 0;
    for (const FileSource& file : files_) bytes += file.editedTextBytes();
    return bytes;
}

std::size_t ProgramSource::weighRows(std::size_t rows) const {
    constexpr std::size_t pathBytesPerRow = 256;
    std::size_t pathBytes = 0;
    for (const FileSource& file : files_) pathBytes = std::max(pathBytes, file.longestPath());
    return console::weighRows(*program_, rows) + rows * (pathBytes / pathBytesPerRow);
}

std::size_t ProgramSource::rowsToFindLines(std::size_t rows) const {
    // Each breakpoint's path is compared with that of each file.
    std::size_t more = rows * program_->others.size();
    for (const FileSource& file : files_) more += file.rowsToFindLines();
    return more;
}

void ProgramSource::noteEdit(const SourceName& name, EditHints hints) {
    if (const auto file = find(name)) files_[(*file)->index()].noteEdit(name, std::move(hints));
}

void ProgramSource::forgetLinesUnlessSent() {
    for (FileSource& file : files_) file.forgetLinesUnlessSent();
}

json::Value ProgramSource::descriptions() const {
    json::Value sources = json::Value::array();
    for (const FileSource& file : files_) sources.push_back(file.description());
    return sources;
}

}  // namespace steplab::dap
