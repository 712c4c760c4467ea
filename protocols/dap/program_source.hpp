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

/// A request names a source by a reference that we gave out, or else by its path.
struct SourceName {
    std::int64_t reference{};
    std::string path;
    std::string realPath;  ///< This is the path with its symbolic links followed.

    static SourceName read(const json::Field& source, Host& host);
    bool isSameAs(const SourceName& other) const;
};

/// Gives an editor's text the line ends that the assembler gives a program's.
std::optional<std::string> readEditorText(const json::Field& field);

/// A `setBreakpoints` request gives these hints on whether its file has been edited.
struct EditHints {
    std::optional<std::string> text;  ///< It is set where the editor sent its own text.
    bool saysModified{};
    bool movesLines{};  ///< The request's breakpoints are not those that the file already has.
    bool isFromDisk{};  ///< The program was read from this file, and not sent by the client.
};

/// A client sees the program's text either as a file of its own or through a source reference.
/// Only the functions that change it ask the host, so the worker may read a copy.
class ProgramSource {
public:
    using Text = std::shared_ptr<const std::string>;

    explicit ProgramSource(Host& host) : host_{&host} {}

    /// `path` is the client's file with this text, if it has one.
    void show(std::shared_ptr<const Program> program, std::string path);
    /// Shows a program that another client chose. It appears as a file only if that file is known
    /// to hold its text.
    void follow(std::shared_ptr<const Program> program, bool asUri);

    /// Lets go of the program. `show` or `follow` must come before any other use.
    void release();

    const Program& program() const { return *program_; }
    /// Gives the size of the program if the machine has since been given another, or else zero.
    std::size_t bytesApartFrom(const Machine& machine) const;
    /// Gives the size of an editor's text that is kept because it differs from the program's.
    std::size_t editedTextBytes() const;
    bool isNamedBy(const SourceName& name) const;

    /// A row that may hold a long label or path takes as long to make as many ordinary ones.
    std::size_t weighRows(std::size_t rows) const;
    /// Preparing to find the code on lines takes as long as this many rows.
    std::size_t rowsToFindLines() const;

    /// Fails, with the reason, unless the lines of the named source are those of the program.
    Result<> check(const SourceName& name) const;
    /// Finds the first instruction on or after a line. The source may be the text of a memory
    /// image.
    Result<LineSpan> codeFromLine(const SourceName& name, int line) const;

    void noteEdit(const SourceName& name, EditHints hints);
    /// The lines of the file's breakpoints refer to this text. It is null where the text is
    /// unknown, and then the breakpoints keep their line numbers in the next program.
    const Text& breakpointText() const { return breakpointText_; }
    void forgetLines() { breakpointText_.reset(); }
    void forgetLinesUnlessSent();

    /// Returns DAP's `Source` object.
    const json::Value& description() const { return description_; }

private:
    Result<> checkIsCurrent(const SourceName& name) const;
    /// The result is empty where the daemon cannot read the file.
    std::optional<std::string> readText(const std::string& path) const;
    void adopt(std::shared_ptr<const Program> program);
    void findRealPath();
    void useProgramLines();
    void describe(bool asFile);

    Host* host_;
    std::shared_ptr<const Program> program_;
    std::string path_;
    std::string realPath_;
    bool isModified_{};
    Text breakpointText_;
    bool clientSendsText_{};
    /// These are worked out for the first breakpoint on an image's own text.
    mutable std::optional<std::vector<LineSpan>> imageLines_;
    std::int64_t reference_{};  ///< Each text gets a new one, since clients cache by it.
    json::Value description_;
};

}  // namespace steplab::dap
