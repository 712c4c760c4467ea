#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/assembler/program.hpp"
#include "protocols/host.hpp"
#include "protocols/json/field.hpp"

namespace steplab::dap {

/// How a request names a source: by a reference that we gave out, or else by path.
struct SourceName {
    std::int64_t reference{};
    std::string path;

    static SourceName read(const json::Field& source);
    bool isSameAs(const SourceName& other) const;
};

/// Gives an editor's text the line ends that the assembler gives a program's.
std::optional<std::string> readEditorText(const json::Field& field);

/// What a `setBreakpoints` request tells about the text that its lines count in.
struct EditHints {
    std::optional<std::string> text;  ///< The editor's own text, where it sent that.
    bool saysModified{};
    bool movesLines{};  ///< The request's breakpoints are not those that the file already has.
    bool isFromDisk{};  ///< The program was read from this file, and not sent by the client.
};

/// The program's text as one client sees it: a file of its own, or a reference to ours.
class ProgramSource {
public:
    using Text = std::shared_ptr<const std::string>;

    explicit ProgramSource(Host& host) : host_{host} {}

    /// `path` is the client's file with this text, if it has one.
    void show(std::shared_ptr<const Program> program, std::string path);
    /// Shows a program that someone else chose, as a file only where that is known to hold it.
    void follow(std::shared_ptr<const Program> program, bool asUri);

    const Program& program() const { return *program_; }
    std::int64_t reference() const { return reference_; }
    bool isNamedBy(const std::string& path) const;

    /// Why the lines of the source with this name are not the program's, if they are not.
    Result<> check(const SourceName& name) const;
    /// The first instruction on or after a line of that source, which may be an image's own text.
    Result<LineSpan> codeFromLine(const SourceName& name, int line) const;

    void noteEdit(const SourceName& name, EditHints hints);
    /// The text in which the file's breakpoints count their lines. It is null where that is
    /// unknown, and then they keep their numbers in the next program.
    const Text& breakpointText() const { return breakpointText_; }
    void forgetLines() { breakpointText_.reset(); }
    /// Forgets that text unless the client itself has sent it.
    void forgetLinesUnlessSent();

    /// A DAP `Source`.
    const json::Value& description() const { return description_; }

private:
    Result<> checkIsCurrent(const SourceName& name) const;
    /// Empty where the daemon cannot read the file.
    std::optional<std::string> readText(const std::string& path) const;
    void adopt(std::shared_ptr<const Program> program);
    void useProgramLines();
    void describe(bool asFile);

    Host& host_;
    std::shared_ptr<const Program> program_;
    std::string path_;
    bool isModified_{};
    Text breakpointText_;
    bool clientSendsText_{};
    /// These are worked out for the first breakpoint on an image's own text.
    mutable std::optional<std::vector<LineSpan>> imageLines_;
    std::int64_t reference_{};  ///< New for each text, since clients cache by it.
    json::Value description_;
};

}  // namespace steplab::dap
