#include <fmt/core.h>

#include <utility>

#include "core/debug/reload.hpp"
#include "protocols/gdb/executable/debug_info.hpp"
#include "protocols/gdb/registers.hpp"
#include "protocols/gdb/session.hpp"
#include "protocols/loaded_files.hpp"

namespace steplab::gdb {
namespace {

Result<> attachAsOwner(Session& session, Result<std::unique_ptr<Lease>> lease) {
    if (!lease) return fail(lease.error());
    if (!(*lease)->isOwner()) return fail("only its owner may run it again");
    session.clearPending();
    session.target.attach(std::move(*lease));
    return {};
}

Result<> readLoadedFilesAgain(Host& host, ProgramFile& file) {
    std::vector<std::string> paths;
    paths.reserve(file.assembly.load.size());
    for (const LoadedFile& loaded : file.assembly.load) paths.push_back(loaded.path);
    const auto read = [&](const std::string& path) { return host.readFile(path); };
    return readLoadedFiles(read, file.path, paths).map([&](std::vector<LoadedFile>&& files) {
        file.assembly.load = std::move(files);
    });
}

/// Any thread may do this.
Result<Machine> loadFile(ProgramFile file, std::string_view bytes, const IsaLibrary& library) {
    file.digest = ProgramFile::digestOf(bytes);
    Result<Assembly> assembled = assemble(file.path, bytes, file.isa, file.assembly, library);
    if (!assembled) return fail(assembled.error());
    Assembly& assembly = *assembled;
    if (const Diagnostic* error = assembly.firstError()) {
        return fail(render(*error, sourcePlaceOf(assembly.program).name, assembly.program.source));
    }
    const SetupText setup = file.setup;
    return Machine::load(std::move(assembly.program), setup, std::move(file));
}

Result<std::string> replaceProgram(Session& session, Result<Machine> fresh) {
    if (!fresh) return fail(fresh.error());
    if (!session.target.hasMachine()) return fail(session.target.whyNoMachine());
    Attachment& attachment = session.attachment();
    // gdb reads the description of the registers only when it attaches.
    if (!looksTheSame(fresh->isa(), attachment.isa())) {
        return fail(fmt::format("the file is now a program for {}: start gdb again to debug it",
                                fresh->isa().id));
    }

    Reloaded reloaded = reload(attachment.machine(), std::move(*fresh));
    session.clearPending();
    return attachment.lease().replace(&attachment, std::move(reloaded.machine)).map([&] {
        attachment.pcWrite = Attachment::PcWrite::jump;
        session.target.reloaded = {attachment.machine().sharedProgram()};
        return reloaded.message;
    });
}

}  // namespace

void reopenMachine(Session& session, const std::string& name, Reply<> reply) {
    const auto attach = [&session, reply](Result<std::unique_ptr<Lease>> lease) {
        reply(attachAsOwner(session, std::move(lease)));
    };
    // It is held until the machine has been opened again, so that the machine does not end.
    const std::shared_ptr<Lease> killed = session.target.cancelKill();
    const auto previous = name.empty() ? session.target.previous() : std::nullopt;
    session.host.open(previous ? previous->id : name,
                      session.serveAfter<std::unique_ptr<Lease>>(
                          [&session, attach, previous, killed](auto lease) {
                              if (lease || !previous || !previous->program)
                                  return attach(std::move(lease));
                              session.host.launch(
                                  previous->name,
                                  Machine{previous->program, previous->setup, previous->file},
                                  session.serveAfter<std::unique_ptr<Lease>>(attach));
                          }));
}

void reloadMachine(Session& session, Reply<std::string> reply) {
    Attachment& attachment = session.attachment();
    if (!attachment.lease().isOwner()) return reply(fail("only its owner may reload a machine"));
    if (!attachment.machine().file()) {
        return reply(fail("this machine has no file to read again: reload it where it is edited"));
    }
    ProgramFile file = *attachment.machine().file();
    Result<std::string> bytes = session.host.readFile(file.path);
    if (!bytes) return reply(fail(bytes.error()));
    if (const Result<> read = readLoadedFilesAgain(session.host, file); !read) {
        return reply(fail(read.error()));
    }
    const bool isQuick = bytes->size() + totalBytes(file.assembly.load) <= Worker::quickBytes &&
                         attachment.isa().isBuiltIn && !attachment.isa().system;
    session.compute(
        isQuick,
        [file = std::move(file), bytes = std::move(*bytes), library = session.host.isas()] {
            return loadFile(file, bytes, library);
        },
        [&session, reply](Result<Machine> fresh) {
            reply(replaceProgram(session, std::move(fresh)));
        });
}

}  // namespace steplab::gdb
