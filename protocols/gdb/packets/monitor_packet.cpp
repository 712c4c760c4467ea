// Carries out the lines of protocols/console that gdb sends after `monitor`.

#include <fmt/core.h>

#include <array>
#include <functional>
#include <utility>

#include "core/text/ascii.hpp"
#include "core/text/terminal_filter.hpp"
#include "protocols/console/keys.hpp"
#include "protocols/console/reports.hpp"
#include "protocols/gdb/packets/handlers.hpp"
#include "protocols/gdb/registers.hpp"
#include "protocols/gdb/session.hpp"

namespace steplab::gdb {
namespace {

namespace action = console::action;

/// An answer may quote the program's output.
std::string safeToPrint(std::string_view text) {
    TerminalFilter filter;
    std::string kept = filter.pass(text);
    if (filter.hasStyled()) kept += TerminalFilter::reset;
    return kept;
}

void printAndReply(Session& session, std::string_view text) {
    session.channel.print(safeToPrint(text));
    session.reply("OK");
}

/// `write` must own all that it reads, because a text of many rows is made on the worker.
void printLongAndReply(Session& session, std::size_t rows, std::function<std::string()> write) {
    session.compute(
        rows <= Worker::quickRows,
        [write = std::move(write)] { return Channel::packetsToPrint(safeToPrint(write())); },
        [&session](std::vector<std::string> packets) {
            session.channel.sendPackets(std::move(packets));
            session.reply("OK");
        });
}

std::string errorLine(std::string_view message) {
    return fmt::format("error: {}\n", trimmed(message));
}

void printError(Session& session, const Error& error) {
    printAndReply(session, errorLine(error.message));
}

void printWhenSaved(Session& session, std::string text) {
    session.attachment().lease().saveThen(
        session.serveAfter([&session, text = std::move(text)](const Result<>& saved) {
            saved ? printAndReply(session, text) : printError(session, saved.error());
        }));
}

/// This is for a command that changes the machine behind gdb's back. With the plug-in, gdb reads
/// the machine again by itself.
std::string withStaleNote(Session& session, std::string text) {
    session.attachment().isCacheStale = true;
    if (session.client.hasPlugin) return text;
    return text +
           "gdb's registers are stale until it resumes or runs `maint flush register-cache`.\n";
}

/// `oldEnd` is where history ended before the change that has just been made.
std::string droppedFutureNote(const Machine& machine, Step oldEnd) {
    return machine.timeline().end() < oldEnd ? console::describeDroppedFuture(machine) : "";
}

/// A command that replays history, which can take longer than gdb waits in silence.
class PendingReplay : public PendingRequest {
public:
    explicit PendingReplay(Session& session) : session_{session} {}

    void notify(const Event& event) final {
        if (!session_.target.hasMachine()) return conclude(errorLine("the machine is gone"));
        if (std::holds_alternative<event::Replaced>(event)) {
            return conclude(errorLine("another client restarted the machine"));
        }
        if (std::holds_alternative<event::Progress>(event) && ++slices_ % slicesPerKeepAlive == 0) {
            session_.channel.sendKeepAlive();
        }
        follow(event);
    }

protected:
    virtual void follow(const Event& event) = 0;

    Session& session() const { return session_; }
    Attachment& attachment() const { return session_.attachment(); }

    /// After a Ctrl-C gdb reads only one more packet, so a late answer must be just one.
    void conclude(const std::string& text) {
        session_.clearPending();
        slices_ < slicesPerKeepAlive ? printAndReply(session_, text)
                                     : session_.reply(toHex(safeToPrint(text)));
    }

private:
    /// This is far inside gdb's two seconds, even when a hundred machines take turns.
    static constexpr std::uint64_t slicesPerKeepAlive = 128;

    Session& session_;
    std::uint64_t slices_{};
};

class PendingMove final : public PendingReplay {
public:
    PendingMove(Session& session, std::string note)
        : PendingReplay{session}, note_{std::move(note)} {}

    void interrupt() override { attachment().debugger().pause(); }

private:
    void follow(const Event& event) override {
        const auto* resumed = std::get_if<event::Resumed>(&event);
        if (resumed && resumed->by != &attachment()) {
            conclude(errorLine("another client took over"));
        } else if (std::holds_alternative<event::InputWanted>(event)) {
            attachment().debugger().pause("The program wants input here.");
        } else if (const auto* stopped = std::get_if<event::Stopped>(&event)) {
            const std::string text =
                console::describeArrival(attachment().machine(), stopped->stop);
            conclude(withStaleNote(session(), text + note_));
        }
    }

    std::string note_;
};

class PendingQuestion final : public PendingReplay {
public:
    PendingQuestion(Session& session, action::Ask ask)
        : PendingReplay{session}, ask_{std::move(ask)} {}

    void interrupt() override {
        attachment().debugger().cancel(*ask_.query);
        conclude(errorLine("the search was interrupted"));
    }

private:
    void follow(const Event& event) override {
        const auto* answered = std::get_if<event::Answered>(&event);
        if (!answered || answered->query != ask_.query.get()) return;
        conclude(answered->failure ? errorLine(answered->failure->message) : ask_.write());
    }

    action::Ask ask_;
};

void perform(Session& session, const action::Print& print) {
    print.waitsForSave ? printWhenSaved(session, print.text) : printAndReply(session, print.text);
}

void perform(Session& session, const action::PrintLong& print) {
    const Machine& machine = session.attachment().machine();
    const std::size_t rows = console::weighRows(machine.program(), print.rows);
    if (rows <= Worker::quickRows) return printAndReply(session, print.write(machine));
    printLongAndReply(session, rows, [write = print.write, copy = machine.withoutHistory()] {
        return write(copy);
    });
}

void perform(Session& session, const action::ShowValue& show) {
    printAndReply(session, console::valueText(session.attachment().machine(), show.value) + '\n');
}

void perform(Session& session, const action::Edit& edit) {
    Attachment& attachment = session.attachment();
    const Machine& machine = attachment.machine();
    const Step oldEnd = machine.timeline().end();
    const Result<> done = attachment.debugger().edit(&attachment, {&edit.assignment, 1});
    if (!done) return printError(session, done.error());
    const Evaluation value = console::contentsOf(machine, edit.assignment.place);
    const std::string shown = edit.showsValue ? console::valueText(machine, value) + '\n' : "";
    printWhenSaved(session,
                   withStaleNote(session, shown + edit.note + droppedFutureNote(machine, oldEnd)));
}

void perform(Session& session, const action::GiveInput& input) {
    Attachment& attachment = session.attachment();
    const Machine& machine = attachment.machine();
    const Step oldEnd = machine.timeline().end();
    const Result<> taken = attachment.debugger().input(
        &attachment,
        machine.isa().hasKeyboard ? console::keysOfLine(input.text) : input.text + '\n');
    if (!taken) return printError(session, taken.error());
    printWhenSaved(session,
                   console::describeWaitingInput(machine) + droppedFutureNote(machine, oldEnd));
}

void perform(Session& session, const action::Move& move) {
    // gdb takes its breakpoints out whenever it shows its prompt.
    const char* note = move.goal.kind == Goal::Kind::runBack
                           ? "To stop at gdb's breakpoints, type `reverse-continue` alone.\n"
                           : "";
    session.setPending(std::make_shared<PendingMove>(session, note));
    session.attachment().debugger().resume(session.attachment(), move.goal);
}

void perform(Session& session, const action::Ask& ask) {
    session.setPending(std::make_shared<PendingQuestion>(session, ask));
    session.attachment().debugger().ask(session.attachment(), ask.query);
}

void perform(Session& session, action::Restart /*restart*/) {
    Attachment& attachment = session.attachment();
    if (!attachment.lease().isOwner())
        return printError(session, {"only its owner may restart a machine"});
    session.clearPending();
    attachment.debugger().restart(&attachment);
    printWhenSaved(session,
                   withStaleNote(session, console::describePosition(attachment.machine())));
}

/// This also serves a program that has exited, whose machine gdb has left.
void perform(Session& session, action::Reload /*reload*/) {
    const bool wasAttached = session.target.hasMachine();
    const auto reloadAttached = [&session, wasAttached](const Result<>& opened) {
        if (!opened) return printError(session, opened.error());
        reloadMachine(session, [&session, wasAttached](const Result<std::string>& message) {
            if (!message && !wasAttached) session.target.leave("the program has ended");
            if (!message) return printError(session, message.error());
            printWhenSaved(session, withStaleNote(session, *message + '\n'));
        });
    };
    if (wasAttached) return reloadAttached({});
    if (!session.target.previous()) return printError(session, {session.target.whyNoMachine()});
    reopenMachine(session, "", reloadAttached);
}

void perform(Session& session, action::ListMachines /*list*/) {
    session.host.list(session.serveAfter<std::vector<MachineSummary>>([&session](auto listed) {
        if (!listed) return printError(session, listed.error());
        const std::uint32_t pid = session.target.hasMachine() ? session.attachment().pid() : 0;
        const std::size_t rows = listed->size() * console::rowsPerMachine;
        printLongAndReply(session, rows, [machines = std::move(*listed), pid] {
            return console::listMachines(machines, pid);
        });
    }));
}

void perform(Session& session, const action::LogIn& login) {
    session.host.login(login.token, session.serveAfter([&session](const Result<>& accepted) {
        if (!accepted) return printError(session, accepted.error());
        session.clearPending();
        session.target.forget();
        printAndReply(
            session, fmt::format("Logged in as {}. See `monitor machines`, then `attach NUMBER`.\n",
                                 session.host.callerName()));
    }));
}

/// This is for an IDE on a system where `ConsoleProbe` cannot tell.
void perform(Session& session, action::ChooseInput choice) {
    session.client.hasConsole = choice.isTypedAtConsole;
    printAndReply(session, choice.isTypedAtConsole
                               ? "A program that wants input reads gdb's console.\n"
                               : "A program that wants input stops for `monitor input`.\n");
}

void runMonitorLine(Session& session, Fields& fields) {
    const std::string line = fields.expect(',').hexBytes();
    if (!fields.isComplete()) return session.refuseMalformed();
    session.target.finishKill();

    console::Context context{.isMonitor = true,
                             .registerAlias = session.client.readsXml ? nullptr : mirrorOf};
    if (session.target.hasMachine()) {
        context.debugger = &session.attachment().debugger();
        context.client = &session.attachment();
    } else {
        context.whyNoMachine = session.target.whyNoMachine();
    }
    const Result<console::Action> wanted = console::interpret(std::move(context), line);
    if (!wanted) return printError(session, wanted.error());
    std::visit([&](const auto& each) { perform(session, each); }, *wanted);
}

}  // namespace

std::span<const Handler> monitorPackets() {
    static constexpr std::array handlers{Handler{"qRcmd", Needs::machineIfAny, runMonitorLine}};
    return handlers;
}

}  // namespace steplab::gdb
