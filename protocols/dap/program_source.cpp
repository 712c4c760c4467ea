#include "protocols/dap/program_source.hpp"

#include <algorithm>
#include <utility>

#include "core/assembler/limits.hpp"
#include "core/assembler/listing.hpp"
#include "core/text/encoding.hpp"
#include "protocols/dap/paths.hpp"

namespace steplab::dap {

SourceName SourceName::read(const json::Field& source) {
    const std::int64_t reference = source["sourceReference"].integerOr(0, 0);
    if (reference > 0) return {.reference = reference};
    std::string path = readPath(source["path"]);
    if (path.empty()) source.reject("a source with a `path` or a `sourceReference`");
    return {.path = std::move(path)};
}

bool SourceName::isSameAs(const SourceName& other) const {
    if (reference > 0 || other.reference > 0) return reference == other.reference;
    return isSameFile(path, other.path);
}

std::optional<std::string> readEditorText(const json::Field& field) {
    if (!field || field.string().size() > maxSourceBytes) return std::nullopt;
    Result<std::string> text = decodeText(field.string());
    return text ? std::optional{std::move(*text)} : std::nullopt;
}

void ProgramSource::show(std::shared_ptr<const Program> program, std::string path) {
    adopt(std::move(program));
    path_ = std::move(path);
    useProgramLines();
    describe(true);
}

void ProgramSource::follow(std::shared_ptr<const Program> program, bool asUri) {
    const bool keepsText =
        program_ && program_->text() == program->text() && program_->source == program->source;
    adopt(std::move(program));
    if (keepsText) return;
    isModified_ = false;
    bool isOnDisk = readText(path_) == program_->source;
    if (!isOnDisk && readText(program_->path) == program_->source) {
        isOnDisk = true;
        path_ = asUri ? toFileUri(program_->path) : program_->path;
    }
    if (isOnDisk) useProgramLines();
    describe(isOnDisk);
}

bool ProgramSource::isNamedBy(const std::string& path) const {
    if (isSameFile(path, path_) || isSameFile(path, program_->path)) return true;
    const auto real = [&](const std::string& name) { return host_.realPath(toPlainPath(name)); };
    return !path.empty() && real(path) == real(path_.empty() ? program_->path : path_);
}

Result<> ProgramSource::checkIsCurrent(const SourceName& name) const {
    if (name.reference > 0) {
        if (name.reference == reference_) return {};
        return fail("this text is no longer the machine's program");
    }
    if (!isNamedBy(name.path)) return fail("this file is not the program that is being debugged");
    if (isModified_) return fail("the file has changed since the launch: reload or restart it");
    return {};
}

Result<> ProgramSource::check(const SourceName& name) const {
    if (auto current = checkIsCurrent(name); !current) return current;
    if (name.reference > 0 || !program_->listing) return {};
    return fail("this file's lines are not instructions: use its listing");
}

Result<LineSpan> ProgramSource::codeFromLine(const SourceName& name, int line) const {
    const bool isImageText = name.reference == 0 && program_->listing && !program_->source.empty();
    if (auto lines = isImageText ? checkIsCurrent(name) : check(name); !lines) {
        return fail(lines.error());
    }
    if (isImageText) {
        if (!imageLines_) imageLines_ = codeLinesOfImage(*program_);
        const auto code = std::ranges::lower_bound(*imageLines_, line, {}, &LineSpan::line);
        if (code != imageLines_->end()) return *code;
    } else if (const LineSpan* code = program_->codeFromLine(line)) {
        return *code;
    }
    return fail("there is no instruction on or after this line");
}

void ProgramSource::noteEdit(const SourceName& name, EditHints hints) {
    if (!isNamedBy(name.path)) return;
    clientSendsText_ = hints.text.has_value();
    // An editor sends `sourceModified` only once, and may mean a save from before the launch.
    const bool mayBeModified = hints.saysModified || isModified_;
    std::optional<std::string> text = std::move(hints.text);
    if (!text && (mayBeModified || hints.isFromDisk)) text = readText(name.path);

    isModified_ =
        text ? *text != program_->source : isModified_ || (mayBeModified && hints.movesLines);
    if (!isModified_) {
        useProgramLines();
        // The edit may be in a buffer that has not been saved yet.
        if (!clientSendsText_ && hints.saysModified && hints.movesLines) forgetLines();
        return;
    }
    breakpointText_ = text ? std::make_shared<const std::string>(std::move(*text)) : nullptr;
}

void ProgramSource::forgetLinesUnlessSent() {
    if (!clientSendsText_) forgetLines();
}

std::optional<std::string> ProgramSource::readText(const std::string& path) const {
    const std::string plain = toPlainPath(path);
    if (!isAbsolutePath(plain)) return std::nullopt;
    auto text = host_.readFile(plain).and_then([](const auto& bytes) { return decodeText(bytes); });
    return text ? std::optional{std::move(*text)} : std::nullopt;
}

void ProgramSource::adopt(std::shared_ptr<const Program> program) {
    if (!program_ || program_->text() != program->text()) ++reference_;
    program_ = std::move(program);
    imageLines_.reset();
}

void ProgramSource::useProgramLines() {
    isModified_ = false;
    breakpointText_ = {program_, &program_->source};
}

void ProgramSource::describe(bool asFile) {
    if (asFile && !path_.empty() && !program_->listing) {
        description_ = {{"name", fileNameOf(path_)}, {"path", path_}};
    } else {
        description_ = {
            {"name", fileNameOf(program_->path) + (program_->listing ? " (listing)" : "")},
            {"sourceReference", reference_}};
    }
}

}  // namespace steplab::dap
