#include "protocols/gdb/reloading.hpp"

#include <fmt/core.h>

#include <utility>

#include "core/debug/reload.hpp"
#include "protocols/gdb/executable/outline.hpp"
#include "protocols/gdb/session.hpp"

namespace steplab::gdb {
namespace {

Result<> attachAsOwner(Session& session, Result<std::unique_ptr<Lease>> lease) {
    if (!lease) return fail(lease.error());
    if (!(*lease)->isOwner()) return fail("only its owner may run it again");
    session.finish();
    session.target.attach(std::move(*lease));
    return {};
}

Result<std::string> replaceProgram(Session& session, Assembly assembly, ProgramFile file) {
    if (const Diagnostic* error = assembly.firstError()) {
        return fail(render(*error, sourceFileOf(assembly.program).name, assembly.program.source));
    }
    if (!session.target.hasMachine()) return fail(session.target.absence());
    Attachment& seat = session.attachment();
    // gdb reads the description of the registers only when it attaches.
    if (assembly.program.isa != &seat.isa()) {
        return fail(fmt::format("the file is now a program for {}: start gdb again to debug it",
                                assembly.program.isa->id));
    }
    const SetupText setup = file.setup;
    Result<Machine> fresh = Machine::load(std::move(assembly.program), setup, std::move(file));
    if (!fresh) return fail(fresh.error());

    Reloaded reloaded = reload(seat.machine(), std::move(*fresh));
    session.finish();
    return seat.lease().replace(&seat, std::move(reloaded.machine)).map([&] {
        seat.pcWrite = Attachment::PcWrite::arrival;
        session.target.reloaded = {seat.machine().sharedProgram()};
        return reloaded.message;
    });
}

}  // namespace

void reopenMachine(Session& session, const std::string& name, Reply<> reply) {
    using Opened = std::unique_ptr<Lease>;
    const auto attach = [&session, reply](Result<Opened> lease) {
        reply(attachAsOwner(session, std::move(lease)));
    };
    // It is held until the machine has been opened again, so that the machine does not end.
    const std::shared_ptr<Lease> reprieved = session.target.reprieve();
    const auto former = name.empty() ? session.target.former() : std::nullopt;
    session.host.open(former ? former->id : name, session.later<Opened>([&session, attach, former,
                                                                         reprieved](auto lease) {
        if (lease || !former) return attach(std::move(lease));
        session.host.launch(former->name, Machine{former->program, former->setup, former->file},
                            session.later<Opened>(attach));
    }));
}

void reloadMachine(Session& session, Reply<std::string> reply) {
    Attachment& seat = session.attachment();
    if (!seat.lease().isOwner()) return reply(fail("only its owner may reload a machine"));
    if (!seat.machine().file()) {
        return reply(fail("this machine has no file to read again: reload it where it is edited"));
    }
    ProgramFile file = *seat.machine().file();
    Result<std::string> bytes = session.host.readFile(file.path);
    if (!bytes) return reply(fail(bytes.error()));
    file.digest = ProgramFile::digestOf(*bytes);
    session.worker.process(
        std::move(*bytes),
        [file](std::string_view text) { return assemble(file.path, text, file.assembly); },
        session.later<Assembly>([&session, file, reply](Result<Assembly> assembly) {
            reply(replaceProgram(session, std::move(*assembly), file));
        }));
}

bool isSourceEdited(Session& session) {
    const Target& target = session.target;
    if (target.hasMachine()) return session.host.isEdited(session.attachment().machine().file());
    return target.former() && session.host.isEdited(target.former()->file);
}

}  // namespace steplab::gdb
