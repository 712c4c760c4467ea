#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "protocols/gdb/packets/handlers.hpp"

namespace steplab::gdb {
namespace {

/// The protocol has its own error numbers, which are not the operating system's.
enum class FileError : std::uint8_t {
    notFound = 2,
    badDescriptor = 9,
    invalid = 22,
    tooManyOpen = 24,
    noSpace = 28,
    readOnly = 30,
};

void failFileCall(Session& session, FileError error) {
    session.reply(fmt::format("F-1,{:x}", static_cast<int>(error)));
}

void replyWithData(Session& session, std::string_view data) {
    session.reply(fmt::format("F{:x};{}", data.size(), escaped(data)));
}

void nameExecutable(Session& session, Fields& fields) {
    fields.expect(':').until(':');
    const auto& program = session.attachment().machine().sharedProgram();
    replyWithPart(session, fields, session.files.executablePath(program));
}

/// With no source, it opens the executable.
void openLatest(Session& session, std::optional<FileIndex> source) {
    VirtualFiles& files = session.files;
    const std::optional<std::size_t> descriptor =
        files.open(source ? files.latest.sources.at(*source) : files.latest.executable);
    if (!descriptor) return failFileCall(session, FileError::tooManyOpen);
    if (!source) files.served = {.program = files.latest.program, .sources = files.latest.sources};
    session.held.shrink(HeldMemory::Part::files, files.footprint());
    session.reply(fmt::format("F{:x}", *descriptor));
}

void makeFilesAndOpen(Session& session, const std::shared_ptr<const Program>& program,
                      std::optional<FileIndex> source) {
    session.compute(
        VirtualFiles::textBytes(*program) <= Worker::quickBytes,
        [program] { return VirtualFiles::ProgramFiles::of(program); },
        [&session, source](VirtualFiles::ProgramFiles made) {
            VirtualFiles& files = session.files;
            files.latest = std::move(made);
            const Result<> fits = session.held.set(HeldMemory::Part::files, files.footprint());
            if (fits) return openLatest(session, source);
            files.latest = {};
            session.held.shrink(HeldMemory::Part::files, files.footprint());
            // The reply has no room for words, so they wait for gdb's next prompt or resume.
            session.advice.add(
                fmt::format("gdb could not read the program's symbols: {}.", fits.error().message));
            failFileCall(session, FileError::noSpace);
        });
}

void openFile(Session& session, Fields& fields) {
    const std::string path = fields.expect(':').hexBytes();
    const std::uint64_t flags = fields.expect(',').number();
    fields.expect(',').number();
    if (!fields.isComplete()) return failFileCall(session, FileError::invalid);

    if (!session.target.hasMachine()) return failFileCall(session, FileError::notFound);
    const auto& program = session.attachment().machine().sharedProgram();
    const std::optional<FileIndex> source = VirtualFiles::sourceAt(*program, path);
    if (!source && path != session.files.executablePath(program))
        return failFileCall(session, FileError::notFound);
    if (flags != 0) return failFileCall(session, FileError::readOnly);
    if (session.files.latest.program.lock() == program) return openLatest(session, source);
    makeFilesAndOpen(session, program, source);
}

void readFile(Session& session, Fields& fields) {
    const auto contents = session.files.opened(fields.expect(':').number());
    const std::uint64_t count = fields.expect(',').number();
    const std::uint64_t offset = fields.expect(',').number();
    if (!fields.isComplete()) return failFileCall(session, FileError::invalid);
    if (!contents) return failFileCall(session, FileError::badDescriptor);
    replyWithData(session, std::string_view{*contents}.substr(
                               std::min<std::uint64_t>(offset, contents->size()),
                               std::min<std::uint64_t>(count, maxReplyData)));
}

/// Answers with a big-endian `struct stat`, in which only the mode and the size say anything.
void describeFile(Session& session, Fields& fields) {
    const auto contents = session.files.opened(fields.expect(':').number());
    if (!fields.isComplete()) return failFileCall(session, FileError::invalid);
    if (!contents) return failFileCall(session, FileError::badDescriptor);

    constexpr std::size_t statBytes = 64, modeEnd = 12, sizeEnd = 36, readOnlyFile = 0100444;
    std::string stat(statBytes, '\0');
    for (auto [end, value] : {std::pair{modeEnd, readOnlyFile}, {sizeEnd, contents->size()}}) {
        for (; value != 0; value >>= 8U) stat[--end] = static_cast<char>(value);
    }
    replyWithData(session, stat);
}

void closeFile(Session& session, Fields& fields) {
    const std::uint64_t descriptor = fields.expect(':').number();
    if (!fields.isComplete()) return failFileCall(session, FileError::invalid);
    if (!session.files.close(descriptor)) return failFileCall(session, FileError::badDescriptor);
    session.held.shrink(HeldMemory::Part::files, session.files.footprint());
    session.reply("F0");
}

}  // namespace

std::span<const Handler> filePackets() {
    static constexpr auto handlers = std::to_array<Handler>({
        {"qXfer:exec-file:read", Needs::machine, nameExecutable},
        {.name = "vFile:setfs", .fixedReply = "F0"},
        {"vFile:open", Needs::machineIfAny, openFile},
        {"vFile:pread", Needs::nothing, readFile},
        {"vFile:fstat", Needs::nothing, describeFile},
        {"vFile:close", Needs::nothing, closeFile},
    });
    return handlers;
}

}  // namespace steplab::gdb
