#include "protocols/dap/file_source.hpp"

#include <algorithm>
#include <utility>

#include "core/assembler/limits.hpp"
#include "core/assembler/listing.hpp"
#include "core/text/encoding.hpp"
#include "protocols/paths.hpp"
#include "protocols/worker.hpp"

namespace steplab::dap {
namespace {

/// Gives the program with one of its files in the place of its own.
Program asOwnFile(const Program& program, FileIndex index) {
    if (index == 0) return program;
    Program swapped{program.isa};
    static_cast<SourceFile&>(swapped) = program.file(index);
    for (LineSpan span : program.lines) {
        if (std::exchange(span.file, 0) == index) swapped.lines.push_back(span);
    }
    swapped.others = {program};
    swapped.origin = program.origin;
    swapped.cells = program.cells;
    swapped.kinds = program.kinds;
    return swapped;
}

}  // namespace

SourceName SourceName::read(const json::Field& source, Host& host) {
    const std::int64_t reference = source["sourceReference"].integerOr(0, 0);
    if (reference > 0) return {.reference = reference};
    std::string path = readPath(source["path"]);
    if (path.empty()) source.reject("a source with a `path` or a `sourceReference`");
    std::string realPath = host.realPath(toPlainPath(path));
    return {.path = std::move(path), .realPath = std::move(realPath)};
}

bool SourceName::isSameAs(const SourceName& other) const {
    if (reference > 0 || other.reference > 0) return reference == other.reference;
    return isSameFile(path, other.path);
}

std::optional<std::string> readEditorText(const json::Field& field) {
    if (!field || field.text().size() > maxSourceBytes) return std::nullopt;
    Result<std::string> text = decodeText(field.text());
    return text ? std::optional{std::move(*text)} : std::nullopt;
}

void FileSource::adopt(std::shared_ptr<const Program> program, FileIndex index, std::string path,
                       bool asUri, std::int64_t& lastReference) {
    const SourceFile& next = program->file(index);
    const bool keepsLines = program_ && file().text() == next.text();
    const bool keepsText = keepsLines && file().source == next.source;
    if (!keepsLines) reference_ = ++lastReference;
    loadedPath_ = next.path;
    program_ = std::move(program);
    index_ = index;
    imageLines_.reset();

    if (next.isSystem) return describe(false);
    if (path.empty()) return keepsText ? findRealPath() : follow(asUri);
    path_ = std::move(path);
    findRealPath();
    useProgramLines();
    describe(true);
}

void FileSource::follow(bool asUri) {
    isModified_ = false;
    bool isOnDisk = readText(path_) == file().source;
    if (!isOnDisk && readText(loadedPath_) == file().source) {
        isOnDisk = true;
        path_ = asUri ? toFileUri(loadedPath_) : loadedPath_;
    }
    findRealPath();
    if (isOnDisk) useProgramLines();
    describe(isOnDisk);
}

void FileSource::release() {
    program_.reset();
    imageLines_.reset();
    breakpointText_.reset();
}

bool FileSource::isVersionOf(const Program& program, FileIndex index) const {
    if (index == 0 || index_ == 0) return index == index_;
    return loadedPath_ == program.file(index).path;
}

std::size_t FileSource::longestPath() const {
    return std::max(path_.size(), loadedPath_.size());
}

std::size_t FileSource::editedTextBytes() const {
    const bool isOwn = breakpointText_ && program_ && breakpointText_.get() != &file().source;
    return isOwn ? breakpointText_->size() : 0;
}

std::size_t FileSource::rowsToFindLines() const {
    // The text of an image has to be assembled again.
    if (!file().listing) return 0;
    return file().source.size() * Worker::quickRows / Worker::quickBytes;
}

bool FileSource::isNamedExactlyBy(const SourceName& name) const {
    if (name.reference > 0) return name.reference == reference_;
    return name.path == path_ || name.path == loadedPath_;
}

bool FileSource::isNamedBy(const SourceName& name) const {
    // The user may have a file of the same name as the system's, anywhere.
    if (name.reference > 0 || file().isSystem) return isNamedExactlyBy(name);
    return isSameFile(name.path, path_) || isSameFile(name.path, loadedPath_) ||
           name.realPath == realPath_;
}

Result<> FileSource::checkIsCurrent(const SourceName& name) const {
    if (name.reference > 0 || !isModified_) return {};
    return fail("the file has changed since the launch: reload or restart it");
}

Result<> FileSource::check(const SourceName& name) const {
    if (auto current = checkIsCurrent(name); !current) return current;
    if (name.reference > 0 || !file().listing) return {};
    return fail("this file's lines are not instructions: use its listing");
}

Result<LineSpan> FileSource::codeFromLine(const SourceName& name, int line) const {
    const bool isImageText = name.reference == 0 && file().listing && !file().source.empty();
    if (auto lines = isImageText ? checkIsCurrent(name) : check(name); !lines) {
        return fail(lines.error());
    }
    if (isImageText) {
        if (!imageLines_) imageLines_ = codeLinesOfImage(asOwnFile(*program_, index_));
        const auto code = std::ranges::lower_bound(*imageLines_, line, {}, &LineSpan::line);
        if (code != imageLines_->end()) return *code;
    } else if (const LineSpan* code = program_->codeFromLine(line, index_)) {
        return *code;
    }
    return fail("there is no instruction on or after this line");
}

void FileSource::noteEdit(const SourceName& name, EditHints hints) {
    if (name.reference > 0 || file().isSystem) return;
    clientSendsText_ = hints.text.has_value();
    // An editor sends `sourceModified` only once, and may mean a save from before the launch.
    const bool mayBeModified = hints.saysModified || isModified_;
    std::optional<std::string> text = std::move(hints.text);
    if (!text && (mayBeModified || hints.isFromDisk)) text = readText(name.path);

    isModified_ =
        text ? *text != file().source : isModified_ || (mayBeModified && hints.movesLines);
    if (!isModified_) {
        useProgramLines();
        // The edit may be in a buffer that has not been saved yet.
        if (!clientSendsText_ && hints.saysModified && hints.movesLines) breakpointText_.reset();
        return;
    }
    breakpointText_ = text ? std::make_shared<const std::string>(std::move(*text)) : nullptr;
}

void FileSource::forgetLinesUnlessSent() {
    if (!clientSendsText_) breakpointText_.reset();
}

std::optional<std::string> FileSource::readText(const std::string& path) const {
    const std::string plain = toPlainPath(path);
    if (!isAbsolutePath(plain)) return std::nullopt;
    auto text =
        host_->readFile(plain).and_then([](const auto& bytes) { return decodeText(bytes); });
    return text ? std::optional{std::move(*text)} : std::nullopt;
}

void FileSource::findRealPath() {
    realPath_ = host_->realPath(toPlainPath(path_.empty() ? loadedPath_ : path_));
}

void FileSource::useProgramLines() {
    isModified_ = false;
    breakpointText_ = {program_, &file().source};
}

void FileSource::describe(bool asFile) {
    if (asFile && !path_.empty() && !file().listing) {
        description_ = {{"name", fileNameOf(path_)}, {"path", path_}};
    } else {
        description_ = {{"name", fileNameOf(loadedPath_) + (file().listing ? " (listing)" : "")},
                        {"sourceReference", reference_}};
    }
}

}  // namespace steplab::dap
