#pragma once

// This is all that the commands of commands/ need from the computer, together with
// server/files.hpp and `gradeFiles`. native/ provides it on Linux, and clients/wasm/cli under Node.
// The commands take no path apart themselves, because under Node it may be one of Windows.

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "clients/cli/subcommand.hpp"
#include "core/result.hpp"
#include "server/host/memory_host.hpp"

namespace steplab::cli {

struct PathParts {
    std::string folder;
    std::string name;
    std::string stem;
};

PathParts splitPath(const std::string& path);
/// An absolute `name` is given back as it is.
std::string joinPath(const std::string& folder, const std::string& name);
std::string absolutePath(const std::string& path);
/// Takes `.` and `..` out, without looking at the disk.
std::string normalPath(const std::string& path);

/// What cannot be reached counts as missing.
enum class FileKind : std::uint8_t { missing, file, folder, link, other };

/// Follows symbolic links.
FileKind kindOfFile(const std::string& path);
/// Only such a file can be read a second time.
inline bool isOrdinaryFile(const std::string& path) {
    return kindOfFile(path) == FileKind::file;
}
bool areOneFile(const std::string& one, const std::string& other);

struct FolderEntry {
    std::string name;
    FileKind kind{};  ///< A link is not followed.
};

/// These errors are only the cause, such as "Permission denied".
Result<std::vector<FolderEntry>> listFolder(const std::string& path);
Result<> makeFolders(const std::string& path);

/// Runs one protocol on stdin and stdout, with machines that live in this process. It returns when
/// the protocol closes its wire, or when the input has ended and the replies are out.
void serveStdio(const MakeProtocol& makeProtocol);

/// Has the terminal on stdin give each key at once, with no echo, until `releaseKeyboard`. A signal
/// that ends or stops the process puts the terminal back first. A further call changes nothing.
void takeKeyboard();
void releaseKeyboard();
/// Gives the keys that have been typed. After a wait there are none only if the terminal has gone.
std::string readKeys(bool waits);
/// From now on, such a signal also writes `TerminalFilter::reset` to stdout.
void resetScreenAtSignal();

/// Gives the command with which gdb loads the plug-in.
Result<std::string> pluginCommand();
/// Gives the command line with which gdb starts this program with these arguments.
std::string stubCommand(const std::vector<std::string>& arguments);
/// Hands the terminal to a program on the `PATH`, and ends with it. It returns only if the program
/// does not start, with the cause.
Error replaceProcess(const std::string& program, const std::vector<std::string>& arguments);

/// Checks a link to a daemon's machine, and leaves its secrets in the environment for `steplab
/// pipe`. It prints its own errors.
using PrepareLink = std::function<ExitStatus(const std::string& url)>;
/// Adds the options of `steplab gdb URL`.
PrepareLink addLinkOptions(CLI::App& command);

}  // namespace steplab::cli
