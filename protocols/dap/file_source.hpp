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

/// A client sees one file of a program either as a file of its own or through a source reference.
/// The same object stands for that file in each program that follows.
class FileSource {
public:
    using Text = std::shared_ptr<const std::string>;

    explicit FileSource(Host& host) : host_{&host} {}

    /// Takes the file from a program. `path` is the client's own file with this text. Without one,
    /// it appears as a file only if that is known to hold the text. A new text gets the reference
    /// after `lastReference`, since clients cache by it.
    void adopt(std::shared_ptr<const Program> program, FileIndex index, std::string path,
               bool asUri, std::int64_t& lastReference);
    /// Lets go of the program. `adopt` must come before any use but the next function.
    void release();
    /// Whether this is an earlier version of another program's file.
    bool isVersionOf(const Program& program, FileIndex index) const;

    FileIndex index() const { return index_; }
    const SourceFile& file() const { return program_->file(index_); }
    std::size_t longestPath() const;
    /// Gives the size of an editor's text that is kept because it differs from the program's.
    std::size_t editedTextBytes() const;
    /// Preparing to find the code on lines takes as long as this many rows.
    std::size_t rowsToFindLines() const;

    /// A relative path may name several files loosely, but only one exactly.
    bool isNamedExactlyBy(const SourceName& name) const;
    bool isNamedBy(const SourceName& name) const;

    /// Fails, with the reason, unless the lines of the text that has this name are the program's.
    Result<> check(const SourceName& name) const;
    /// Finds the first instruction on or after a line. The name may be that of an image's own text.
    Result<LineSpan> codeFromLine(const SourceName& name, int line) const;

    void noteEdit(const SourceName& name, EditHints hints);
    /// The lines of the file's breakpoints refer to this text. It is null where the text is
    /// unknown, and then the breakpoints keep their line numbers in the next program.
    const Text& breakpointText() const { return breakpointText_; }
    void forgetLinesUnlessSent();

    /// Returns DAP's `Source` object.
    const json::Value& description() const { return description_; }

private:
    void follow(bool asUri);
    Result<> checkIsCurrent(const SourceName& name) const;
    /// The result is empty where the daemon cannot read the file.
    std::optional<std::string> readText(const std::string& path) const;
    void findRealPath();
    void useProgramLines();
    void describe(bool asFile);

    Host* host_;
    std::shared_ptr<const Program> program_;
    FileIndex index_{};
    std::string loadedPath_;  ///< The program has this path for it. The next two are the client's.
    std::string path_;
    std::string realPath_;
    bool isModified_{};
    Text breakpointText_;
    bool clientSendsText_{};
    /// These are worked out for the first breakpoint on an image's own text.
    mutable std::optional<std::vector<LineSpan>> imageLines_;
    std::int64_t reference_{};
    json::Value description_;
};

}  // namespace steplab::dap
