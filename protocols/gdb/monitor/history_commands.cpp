#include <fmt/core.h>

#include <array>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/gdb/fields.hpp"
#include "protocols/gdb/monitor/commands.hpp"
#include "protocols/gdb/monitor/reports.hpp"
#include "protocols/gdb/reloading.hpp"

namespace steplab::gdb::monitor {
namespace {

/// A command that replays history, which can take longer than gdb waits in silence.
class Replay : public PendingRequest {
public:
    explicit Replay(Session& session) : session_{session} {}

    void notify(const Event& event) final {
        if (!session_.target.hasMachine()) return conclude("error: the machine is gone\n");
        if (std::holds_alternative<event::Replaced>(event)) {
            return conclude("error: another client restarted the machine\n");
        }
        if (std::holds_alternative<event::Progress>(event) && ++slices_ % slicesPerSign == 0) {
            session_.channel.sendKeepAlive();
        }
        follow(event);
    }

protected:
    virtual void follow(const Event& event) = 0;
    Session& session() const { return session_; }

    /// After a Ctrl-C gdb reads only one more packet, so a late answer must be just one.
    void conclude(const std::string& text) {
        session_.clearPending();
        slices_ < slicesPerSign ? answer(session_, text) : session_.reply(toHex(text));
    }

private:
    /// Far inside gdb's two seconds, even when a hundred machines take turns.
    static constexpr std::uint64_t slicesPerSign = 128;

    Session& session_;
    std::uint64_t slices_{};
};

class Seek final : public Replay {
public:
    using Replay::Replay;

    void interrupt() override { session().attachment().debugger().pause(); }

private:
    void follow(const Event& event) override {
        Attachment& attachment = session().attachment();
        const auto* resumed = std::get_if<event::Resumed>(&event);
        if (resumed && resumed->by != &attachment)
            return conclude("error: another client took over\n");
        if (std::holds_alternative<event::InputWanted>(event)) {
            why_ = "The program wants input here.\n";
            return interrupt();
        }
        if (const auto* stopped = std::get_if<event::Stopped>(&event)) {
            if (stopped->stop.reason == Stop::Reason::halt) why_ = "The program has halted.\n";
            if (!stopped->stop.message.empty()) why_ = stopped->stop.message + '\n';
            conclude(withStaleNote(session(), why_ + report::steps(attachment.machine())));
        }
    }

    std::string why_;
};

class WriterSearch final : public Replay {
public:
    using Replay::Replay;

    void interrupt() override {
        session().attachment().debugger().cancelSearch(session().attachment());
        conclude("error: the search was interrupted\n");
    }

private:
    void follow(const Event& event) override {
        const auto* found = std::get_if<event::WriteFound>(&event);
        if (!found) return;
        if (found->failure) return conclude("error: " + found->failure->message + '\n');
        const Program& program = session().attachment().machine().program();
        std::string text = describeWrite(program, found->place, found->write) + '\n';
        if (found->write) {
            text +=
                fmt::format("`monitor goto {}` goes there.\n", found->write->destination().value);
        }
        conclude(text);
    }
};

void showSteps(Session& session, std::string_view /*arguments*/) {
    answer(session, report::steps(session.attachment().machine()));
}

Result<Step> parseStep(const Timeline& timeline, std::string_view text) {
    if (equalsIgnoringCase(text, "start")) return timeline.start();
    if (equalsIgnoringCase(text, "end")) return timeline.end();
    const Result<std::int64_t> number = parseNumber(text);
    if (!number || *number < 0) return fail("give a step's number, `start` or `end`");
    const Step step{static_cast<std::uint64_t>(*number)};
    if (step < timeline.start()) {
        return fail(fmt::format("history starts at step {}", timeline.start().value));
    }
    return step;
}

void goToStep(Session& session, std::string_view text) {
    Attachment& attachment = session.attachment();
    const Result<Step> step = parseStep(attachment.machine().timeline(), text);
    if (!step) return complain(session, step.error());
    session.setPending(std::make_shared<Seek>(session));
    attachment.debugger().resume(attachment, Goal::seek(*step));
}

void findWriter(Session& session, std::string_view text) {
    Attachment& attachment = session.attachment();
    const Result<Place> place = parsePlace(attachment.machine().program(), text);
    if (!place) return complain(session, place.error());
    session.setPending(std::make_shared<WriterSearch>(session));
    attachment.debugger().findLastWrite(attachment, *place);
}

void reset(Session& session, std::string_view /*arguments*/) {
    Attachment& attachment = session.attachment();
    session.clearPending();
    attachment.debugger().restart(&attachment);
    answerWhenSaved(session, withStaleNote(session, report::steps(attachment.machine())));
}

void reloadAndAnswer(Session& session) {
    reloadMachine(session, [&session](const Result<std::string>& message) {
        if (!message) return complain(session, message.error());
        answerWhenSaved(session, withStaleNote(session, *message + '\n'));
    });
}

/// It also serves a program that has exited, whose machine gdb has left.
void reloadFile(Session& session, std::string_view /*arguments*/) {
    if (session.target.hasMachine()) return reloadAndAnswer(session);
    if (!session.target.previous()) return complain(session, {session.target.whyNoMachine()});
    reopenMachine(session, "", [&session](const Result<>& opened) {
        opened ? reloadAndAnswer(session) : complain(session, opened.error());
    });
}

}  // namespace

std::span<const Command> historyCommands() {
    static constexpr auto commands = std::to_array<Command>({
        {"steps", "", "Show the position in history", showSteps},
        {"goto", "STEP|start|end", "Move to a step, past all breakpoints", goToStep},
        {"who-wrote", "PLACE", "Find the last write to a place", findWriter},
        {"reset", "", "Start again with no history", reset},
        {"reload", "", "Load the edited file, with the same input", reloadFile, false},
    });
    return commands;
}

}  // namespace steplab::gdb::monitor
