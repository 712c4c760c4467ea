#include "protocols/gdb/resume_request.hpp"

#include <fmt/core.h>

#include <utility>

#include "core/isa/console.hpp"
#include "core/text/encoding.hpp"
#include "protocols/console/keys.hpp"

namespace steplab::gdb {
namespace {

bool goesBackwards(const Goal& goal) {
    return goal.kind == Goal::Kind::stepBack || goal.kind == Goal::Kind::runBack;
}

/// Returns what gdb means by a resume that follows a write to the pc.
Goal afterPcWrite(Attachment& attachment, Goal goal) {
    using enum Attachment::PcWrite;
    const Attachment::PcWrite write = std::exchange(attachment.pcWrite, none);
    if (write == jump && goal.kind == Goal::Kind::run) return {Goal::Kind::start};
    // Having skipped an `int3`, gdb finishes a step by running to a breakpoint just after it.
    const ByteAddress afterSkip = byteAddress(attachment.isa(), attachment.state().pc()) + 1;
    if (write == int3Skip && attachment.breakpoints.hasBreakpointAt(afterSkip)) {
        return {goesBackwards(goal) ? Goal::Kind::stepBack : Goal::Kind::step};
    }
    return goal;
}

/// This is for a client whose user cannot type to a running program.
std::string describeInputCommand(const ClientInfo& client, const Machine& machine) {
    if (client.isLldb) {
        return "The program wants input: `process plugin packet monitor input TEXT`.";
    }
    return fmt::format(
        "The program wants {}. Give it with `monitor input TEXT` in the debugger's console "
        "(`-exec monitor input TEXT` in VS Code), and continue.",
        machine.isa().hasKeyboard ? "a key at " + userLocation(machine)
                                  : std::string{wantedInput(machine.setup().io)});
}

/// A pipe can give gdb several lines at once.
std::string keysOfLines(std::string_view text) {
    std::string keys;
    for (std::string_view line : splitLines(text)) {
        if (line.ends_with('\r')) line.remove_suffix(1);
        keys += console::keysOfLine(line);
    }
    return keys;
}

/// gdb is about to show a line of the operating system, which tells a student little.
std::string describeInterruption(const Machine& machine) {
    if (!machine.program().isSystemAt(machine.state().pc())) return {};
    return fmt::format("The program is at {}, and the operating system is working for it.",
                       userLocation(machine));
}

/// Whether gdb has reloaded the program, and has yet to learn that its symbols are the old ones.
bool takeUnannouncedReload(Target& target, const VirtualFiles& files) {
    Target::LastReload& reloaded = target.reloaded;
    const auto& program = target.attachment()->machine().sharedProgram();
    return program == reloaded.program.lock() && program != files.served.program.lock() &&
           !std::exchange(reloaded.isAnnounced, true);
}

std::string describeNewSymbols(const Machine& machine, VirtualFiles& files) {
    return fmt::format("Its program has changed: `file target:{}` reads the new symbols.",
                       files.executablePath(machine.sharedProgram()));
}

}  // namespace

void ResumeRequest::start(Session& session, Goal goal) {
    if (!session.target.attachment()) return session.refuse({session.target.whyNoMachine()});
    std::make_shared<ResumeRequest>(session)->begin(goal);
}

void ResumeRequest::begin(Goal goal) {
    Attachment& attachment = session_.attachment();
    const Attachment::ExternalChanges changes = attachment.takeExternalChanges();
    const bool wasInterrupted = std::exchange(session_.hasPendingInterrupt, false);
    const bool skipsStepBack = std::exchange(attachment.skipsStepBack, false);
    session_.clearPending();

    if (attachment.detachReason()) {
        stopAfterDetach();
    } else if (changes.wasMoved || changes.hasOtherProgram) {
        attachment.debugger().pause();
        stopAfterExternalMove(changes);
    } else if (auto error = std::exchange(attachment.runError, std::nullopt)) {
        stopWith(*error + "\nThe old run stays where it was.");
    } else if (takeUnannouncedReload(session_.target, session_.files)) {
        addOutput(session_.advice.take());
        stopWith(describeNewSymbols(attachment.machine(), session_.files));
    } else if (wasInterrupted) {
        stopWith({}, Signal::interrupt);
    } else if (skipsStepBack && goal.kind == Goal::Kind::stepBack) {
        stopWith({}, Signal::trap);
    } else if (attachment.state().processor.halted && !goesBackwards(goal)) {
        stopReport_ = {{}, "W00"};
    } else {
        // gdb may take millions of single steps for one command, so those read no file.
        if (goal.kind != Goal::Kind::step) {
            session_.advice.noteEditAtResume(session_.target.findEdited());
        }
        addOutput(session_.advice.take());
        if (changes.wasEdited) addMessage("Another client has changed values or given input.");
        session_.setPending(shared_from_this());
        return attachment.debugger().resume(attachment, afterPcWrite(attachment, goal));
    }
    flush();
}

void ResumeRequest::notify(const Event& event) {
    Attachment& attachment = session_.attachment();
    if (attachment.detachReason()) {
        stopAfterDetach();
    } else if (stopReport_) {
        return;
    } else if (const auto* output = std::get_if<event::Output>(&event)) {
        addOutput(attachment.outputFilter.pass(output->text));
        needsReset_ = attachment.outputFilter.hasStyled();
    } else if (const auto* resumed = std::get_if<event::Resumed>(&event)) {
        isDriving_ = resumed->by == &attachment;
    } else if (const auto* stopped = std::get_if<event::Stopped>(&event);
               stopped && stopped->by == &attachment) {
        stopReport_ = reportStop(attachment, session_.client, stopped->stop);
    } else if (stopped || std::holds_alternative<event::Replaced>(event)) {
        stopAfterExternalMove(attachment.takeExternalChanges());
    }
    flush();
}

void ResumeRequest::interrupt() {
    pauseWith({}, Signal::interrupt);
    flush();
}

void ResumeRequest::stopWith(std::string message, Signal signal) {
    if (signal == Signal::interrupt)
        message = describeInterruption(session_.attachment().machine());
    stopReport_ = {std::move(message), stopReply(session_.attachment(), session_.client, signal)};
}

void ResumeRequest::stopAfterExternalMove(const Attachment::ExternalChanges& changes) {
    const Machine& machine = session_.attachment().machine();
    std::string message =
        fmt::format("Another client moved this machine. It is now at step {}, {}.",
                    machine.state().step().value, userLocation(machine));
    if (changes.hasOtherProgram) message += '\n' + describeNewSymbols(machine, session_.files);
    stopWith(std::move(message));
}

void ResumeRequest::stopAfterDetach() {
    stopReport_ = {fmt::format("The machine is gone: {}.", session_.target.whyNoMachine()), "X09"};
}

void ResumeRequest::pauseWith(std::string message, Signal signal) {
    if (stopReport_) return;
    stopWith(std::move(message), signal);
    // `notify` ignores the stop that this causes. The reply tells gdb where the machine is, so
    // other clients' changes need no report of their own.
    session_.attachment().takeExternalChanges();
    session_.attachment().debugger().pause();
}

void ResumeRequest::addOutput(std::string_view text) {
    if (text.empty()) return;
    // A run that gdb began waits for gdb to read. Another client's run must not, so gdb misses some
    // of its output.
    if (!isDriving_ && (isBacklogged() || session_.channel.isBacklogged())) {
        hasDroppedOutput_ = true;
        return;
    }
    heldOutput_ += text;
    isAtLineStart_ = text.back() == '\n';
}

void ResumeRequest::addMessage(std::string_view message) {
    if (message.empty()) return;
    heldOutput_ += fmt::format("{}{}\n", isAtLineStart_ ? "" : "\n", message);
    isAtLineStart_ = true;
}

bool ResumeRequest::wantsInput() const {
    return !stopReport_ && isDriving_ &&
           session_.attachment().debugger().status() == Debugger::Status::waitingForInput;
}

void ResumeRequest::flush() {
    if (waitingFor_ != WaitingFor::nothing) return;
    if (wantsInput() && session_.client.hasConsole == false) {
        pauseWith(describeInputCommand(session_.client, session_.attachment().machine()));
    }
    // gdb's prompt and our messages must not take on the program's colours.
    if ((stopReport_ || wantsInput()) && std::exchange(needsReset_, false)) {
        heldOutput_ += TerminalFilter::reset;
    }
    if (stopReport_) {
        if (hasDroppedOutput_) addMessage("Some output was skipped, because gdb fell behind.");
        addMessage(stopReport_->message);
    }
    session_.channel.print(std::exchange(heldOutput_, {}));

    if (stopReport_) {
        const std::string& packet = stopReport_->packet;
        session_.clearPending();
        session_.mayResumeByItself = packet.starts_with("T05");
        session_.reply(packet);
        if (!packet.starts_with('T')) session_.target.leave("the program has ended");
    } else if (wantsInput()) {
        askForInput();
    }
}

void ResumeRequest::askForInput() {
    if (session_.client.isGdb && !session_.client.hasConsole.has_value()) {
        waitingFor_ = WaitingFor::probe;
        buffer_ = ConsoleProbe::path;
        return continueProbe();
    }
    const Machine& machine = session_.attachment().machine();
    if (session_.client.isGdb && machine.isa().hasKeyboard) {
        addMessage(fmt::format("At {}: {}", userLocation(machine), console::keyPrompt));
    } else if (session_.client.isGdb && isAtLineStart_) {
        // A program that has left its line open has printed a prompt of its own.
        addMessage(describeWait(machine.setup().io));
    }
    session_.channel.print(std::exchange(heldOutput_, {}));
    waitingFor_ = WaitingFor::input;
    buffer_.clear();
    session_.reply(fmt::format("Fread,0,{:x},{:x}", inputBuffer.value, bufferBytes));
}

void ResumeRequest::continueProbe() {
    if (const std::optional<std::string> call = probe_.nextCall()) return session_.reply(*call);
    session_.client.hasConsole = probe_.hasConsole();
    waitingFor_ = WaitingFor::nothing;
    flush();
}

void ResumeRequest::finishCall(std::optional<std::uint64_t> result, bool wasInterrupted) {
    if (waitingFor_ == WaitingFor::input) return finishReading(result.value_or(0), wasInterrupted);
    if (wasInterrupted) pauseWith({}, Signal::interrupt);
    probe_.finishCall(result, buffer_);
    continueProbe();
}

std::string ResumeRequest::readBuffer(std::size_t offset, std::size_t count) const {
    std::string bytes = buffer_.substr(std::min(offset, buffer_.size()), count);
    bytes.resize(count);
    return bytes;
}

Result<> ResumeRequest::fillBuffer(std::size_t offset, std::string_view bytes) {
    if (offset + bytes.size() > bufferBytes)
        return fail("that is past the end of the input buffer");
    buffer_.resize(std::max(buffer_.size(), offset + bytes.size()));
    buffer_.replace(offset, bytes.size(), bytes);
    return {};
}

void ResumeRequest::finishReading(std::size_t count, bool wasInterrupted) {
    // Nothing below may reply before all of it is done.
    waitingFor_ = WaitingFor::save;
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
        pauseWith(fmt::format("A line of input may have at most {} bytes.", maxHeldBytes));
    } else if (count == 0 && text.empty()) {
        pauseWith("The program wants input. Resume and type it, or use `monitor input TEXT`.");
    }
    giveInput(session_.attachment().isa().hasKeyboard ? keysOfLines(text) : text);
}

void ResumeRequest::giveInput(const std::string& text) {
    const auto afterSave = [self = shared_from_this()](const Result<>& saved) {
        if (!saved) {
            self->addMessage("The input was not saved: " + saved.error().message);
            self->pauseWith({});
        }
        self->waitingFor_ = WaitingFor::nothing;
        if (self->session_.target.hasMachine()) self->session_.attachment().debugger().wake();
        self->flush();
    };
    if (text.empty() || !session_.target.hasMachine()) return afterSave({});

    Attachment& attachment = session_.attachment();
    if (const auto taken = attachment.debugger().input(&attachment, text); !taken) {
        addMessage(fmt::format("Not taken: {}. Type it again.", taken.error().message));
        return afterSave({});
    }
    attachment.lease().saveThen(session_.serveAfter(afterSave));
}

}  // namespace steplab::gdb
