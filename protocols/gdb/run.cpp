#include "protocols/gdb/run.hpp"

#include <fmt/core.h>

#include <utility>

#include "core/isa/console.hpp"
#include "protocols/gdb/reloading.hpp"

namespace steplab::gdb {
namespace {

bool goesBackwards(const Goal& goal) {
    return goal.kind == Goal::Kind::stepBack || goal.kind == Goal::Kind::runBack;
}

/// What gdb means by a resume that follows a write to the pc.
Goal afterPcWrite(Attachment& seat, Goal goal) {
    using enum Attachment::PcWrite;
    const Attachment::PcWrite write = std::exchange(seat.pcWrite, none);
    if (write == arrival && goal.kind == Goal::Kind::run) return {Goal::Kind::start};
    // Having skipped an `int3`, gdb finishes a step by running to a breakpoint just after it.
    const ByteAddress afterSkip = byteAddress(seat.isa(), seat.state().pc()) + 1;
    if (write == ignored && seat.points.hasBreakpointAt(afterSkip)) {
        return {goesBackwards(goal) ? Goal::Kind::stepBack : Goal::Kind::step};
    }
    return goal;
}

/// For a debugger whose user cannot type to a program that runs.
std::string describeInputCommand(Session& session) {
    if (session.dialect.isLldb) {
        return "The program wants input: `process plugin packet monitor input TEXT`.";
    }
    return fmt::format(
        "The program wants {}. Give it with `monitor input TEXT` in the debugger's console "
        "(`-exec monitor input TEXT` in VS Code), and continue.",
        wantedInput(session.attachment().machine().setup().io));
}

/// Whether gdb has reloaded the program, and has yet to learn that its symbols are the old ones.
bool takeUnannouncedReload(Session& session) {
    Target::LastReload& reloaded = session.target.reloaded;
    return reloaded.program == session.attachment().machine().sharedProgram() &&
           reloaded.program != session.files.served() && !std::exchange(reloaded.isAnnounced, true);
}

}  // namespace

void Run::start(Session& session, Goal goal) {
    if (!session.target.attachment()) return session.refuse({session.target.absence()});
    Attachment& seat = session.attachment();
    const auto run = std::make_shared<Run>(session);
    const Attachment::News news = seat.takeNews();
    const bool wasInterrupted = std::exchange(session.hasPendingInterrupt, false);
    session.finish();

    if (seat.loss()) {
        run->ending_ = reportLoss(session);
    } else if (news.wasMoved || news.hasOtherProgram) {
        seat.debugger().pause();
        run->ending_ = reportMove(session, news);
    } else if (auto problem = std::exchange(seat.runProblem, std::nullopt)) {
        run->ending_ = {*problem + "\nThe old run stays where it was.",
                        stopReply(session, Signal::none)};
    } else if (takeUnannouncedReload(session)) {
        run->show(session.advice.take());
        run->ending_ = reportReload(session);
    } else if (wasInterrupted) {
        run->ending_ = {{}, stopReply(session, Signal::interrupt)};
    } else if (seat.state().processor.halted && !goesBackwards(goal)) {
        run->ending_ = {{}, "W00"};
    } else {
        // gdb may take millions of single steps for one command, so those read no file.
        if (goal.kind != Goal::Kind::step) {
            session.advice.noteEditAtResume(seat.machine().program(), isSourceEdited(session));
        }
        run->show(session.advice.take());
        if (news.wasEdited) run->say("Another client has changed values or given input.");
        session.begin(run);
        return seat.debugger().resume(seat, afterPcWrite(seat, goal));
    }
    run->proceed();
}

void Run::hear(const Event& event) {
    Attachment& seat = session_.attachment();
    if (seat.loss()) {
        ending_ = reportLoss(session_);
    } else if (ending_) {
        return;
    } else if (const auto* output = std::get_if<event::Output>(&event)) {
        show(output->text);
    } else if (const auto* resumed = std::get_if<event::Resumed>(&event)) {
        isDriving_ = resumed->by == &seat;
    } else if (const auto* stopped = std::get_if<event::Stopped>(&event)) {
        heardStop(*stopped);
    } else if (std::holds_alternative<event::Replaced>(event)) {
        ending_ = reportMove(session_, seat.takeNews());
    }
    proceed();
}

void Run::heardStop(const event::Stopped& stopped) {
    Attachment& seat = session_.attachment();
    ending_ = stopped.by == &seat ? reportStop(session_, stopped.stop)
                                  : reportMove(session_, seat.takeNews());
}

void Run::interrupt() {
    pauseWith({}, Signal::interrupt);
    proceed();
}

void Run::pauseWith(std::string words, Signal signal) {
    if (ending_) return;
    ending_ = {std::move(words), stopReply(session_, signal)};
    // The stop that this causes finds the ending settled. gdb is about to learn where we are.
    session_.attachment().takeNews();
    session_.attachment().debugger().pause();
}

void Run::show(std::string_view text) {
    if (text.empty()) return;
    // A run of ours waits for gdb. Another client's must not, so there gdb misses some output.
    if (!isDriving_ && (isBacklogged() || session_.channel.isBacklogged())) {
        hasDroppedOutput_ = true;
        return;
    }
    held_ += text;
    isAtLineStart_ = text.back() == '\n';
}

void Run::say(std::string_view words) {
    if (words.empty()) return;
    held_ += fmt::format("{}{}\n", isAtLineStart_ ? "" : "\n", words);
    isAtLineStart_ = true;
}

bool Run::wantsInput() const {
    return !ending_ && isDriving_ &&
           session_.attachment().debugger().status() == Debugger::Status::waitingForInput;
}

void Run::proceed() {
    if (hold_ != Hold::none) return;
    if (wantsInput() && session_.dialect.hasConsole == false) {
        pauseWith(describeInputCommand(session_), Signal::none);
    }
    if (ending_) {
        if (hasDroppedOutput_) say("Some output was skipped, because gdb fell behind.");
        say(ending_->words);
    }
    session_.channel.print(std::exchange(held_, {}));

    if (ending_) {
        const std::string& packet = ending_->packet;
        session_.finish();
        session_.mayResumeUnasked = packet.starts_with("T05");
        session_.reply(packet);
        if (!packet.starts_with('T')) session_.target.leave("the program has ended");
    } else if (wantsInput()) {
        askForInput();
    }
}

void Run::askForInput() {
    if (session_.dialect.isGdb && !session_.dialect.hasConsole.has_value()) {
        hold_ = Hold::probing;
        buffer_ = ConsoleProbe::path;
        return continueProbe();
    }
    // A program that has left its line open has printed a prompt of its own.
    if (session_.dialect.isGdb && isAtLineStart_) {
        session_.channel.print(describeWait(session_.attachment().machine().setup().io) + '\n');
    }
    hold_ = Hold::reading;
    buffer_.clear();
    session_.reply(fmt::format("Fread,0,{:x},{:x}", inputBuffer.value, bufferBytes));
}

void Run::continueProbe() {
    if (const std::optional<std::string> call = probe_.nextCall()) return session_.reply(*call);
    session_.dialect.hasConsole = probe_.hasConsole();
    hold_ = Hold::none;
    proceed();
}

void Run::finishCall(std::optional<std::uint64_t> result, bool wasInterrupted) {
    if (hold_ == Hold::reading) return finishReading(result.value_or(0), wasInterrupted);
    if (wasInterrupted) pauseWith({}, Signal::interrupt);
    probe_.finishCall(result, buffer_);
    continueProbe();
}

std::string Run::readBuffer(std::size_t offset, std::size_t count) const {
    std::string bytes = buffer_.substr(std::min(offset, buffer_.size()), count);
    bytes.resize(count);
    return bytes;
}

Result<> Run::fillBuffer(std::size_t offset, std::string_view bytes) {
    if (offset + bytes.size() > bufferBytes)
        return fail("that is past the end of the input buffer");
    buffer_.resize(std::max(buffer_.size(), offset + bytes.size()));
    buffer_.replace(offset, bytes.size(), bytes);
    return {};
}

void Run::finishReading(std::size_t count, bool wasInterrupted) {
    // Nothing below may reply before all of it is done.
    hold_ = Hold::saving;
    isAtLineStart_ = true;
    std::string& line = session_.attachment().partialLine;
    line += buffer_.substr(0, count);

    // From a pipe or a file, a read that fills the buffer can end inside a number or a character.
    const std::size_t whole = count < bufferBytes ? line.size() : line.rfind('\n') + 1;
    const std::string text = line.substr(0, whole);
    line.erase(0, whole);

    if (wasInterrupted) {
        pauseWith({}, Signal::interrupt);
    } else if (line.size() > maxHeldBytes) {
        line.clear();
        pauseWith(fmt::format("A line of input may have at most {} bytes.", maxHeldBytes),
                  Signal::none);
    } else if (count == 0 && text.empty()) {
        pauseWith("The program wants input. Resume and type it, or use `monitor input TEXT`.",
                  Signal::none);
    }
    supply(text);
}

void Run::supply(const std::string& text) {
    const auto carryOn = [self = shared_from_this()](const Result<>& saved) {
        if (!saved) {
            self->say("The input was not saved: " + saved.error().message);
            self->pauseWith({}, Signal::none);
        }
        self->hold_ = Hold::none;
        if (self->session_.target.hasMachine()) self->session_.attachment().debugger().wake();
        self->proceed();
    };
    if (text.empty() || !session_.target.hasMachine()) return carryOn({});

    Attachment& seat = session_.attachment();
    if (const auto taken = seat.debugger().input(&seat, text); !taken) {
        say(fmt::format("Not taken: {}. Type it again.", taken.error().message));
        return carryOn({});
    }
    seat.lease().whenSaved(session_.later(carryOn));
}

}  // namespace steplab::gdb
