#pragma once

#include <span>

#include "protocols/dap/file_source.hpp"

namespace steplab::dap {

/// The client has a program's files under these paths, as far as it has said.
struct ClientPaths {
    std::string program;
    std::vector<std::string> loaded;

    /// Gives the client's path for one of the program's files, or an empty one.
    std::string of(const Program& whole, FileIndex index) const;
};

/// These are the files of the program that a client is shown. Only the functions that change them
/// ask the host, so the worker may read a copy.
class ProgramSource {
public:
    explicit ProgramSource(Host& host) : host_{&host} {}

    /// A program that another client chose comes with no paths.
    void show(const std::shared_ptr<const Program>& program, const ClientPaths& paths, bool asUri);
    /// Lets go of the program. `show` must come before any other use.
    void release();

    const Program& program() const { return *program_; }
    /// They are in the order of `Program::file`.
    std::span<const FileSource> files() const { return files_; }
    /// Finds the file that a request names. The error says why there is none.
    Result<const FileSource*> find(const SourceName& name) const;
    /// Also fails unless the lines of the named text are those of the program.
    Result<const FileSource*> findCurrent(const SourceName& name) const;
    /// Finds the earlier version of a later program's file, or gives null.
    const FileSource* findVersionOf(const Program& later, FileIndex index) const;

    /// Gives the size of the program if the machine has since been given another, or else zero.
    std::size_t bytesApartFrom(const Machine& machine) const;
    /// Gives the size of the editor's texts that are kept because they differ from the program's.
    std::size_t editedTextBytes() const;
    /// A row that may hold a long label or path takes as long to make as many ordinary ones.
    std::size_t weighRows(std::size_t rows) const;
    /// Finding the files and the code of line breakpoints adds this many rows to those given.
    std::size_t rowsToFindLines(std::size_t rows) const;

    void noteEdit(const SourceName& name, EditHints hints);
    void forgetLinesUnlessSent();

    /// Returns an array of DAP's `Source` objects.
    json::Value descriptions() const;

private:
    Host* host_;
    std::shared_ptr<const Program> program_;
    std::vector<FileSource> files_;
    std::int64_t lastReference_{};
};

}  // namespace steplab::dap
