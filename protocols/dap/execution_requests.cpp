#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"
#include "protocols/dap/frames.hpp"
#include "protocols/dap/requests.hpp"

namespace steplab::dap {
namespace {

/// A line is one instruction, so the granularity matters only where that calls the system.
bool isByInstruction(const Field& arguments) {
    return arguments["granularity"].stringOr("") == "instruction";
}

}  // namespace

Answer onStepIn(Session& session, const Field& arguments) {
    const bool mayEnterSystem = isByInstruction(arguments) || arguments["targetId"];
    session.attachment.resume({.kind = mayEnterSystem ? Goal::Kind::step : Goal::Kind::stepInto});
    return {};
}

Answer onStepBack(Session& session, const Field& arguments) {
    const bool isExact = isByInstruction(arguments);
    session.attachment.resume({.kind = isExact ? Goal::Kind::stepBack : Goal::Kind::stepBackOver});
    return {};
}

/// An instruction has one target at most: what it calls, or the system's code that it waits for.
Answer onStepInTargets(Session& session, const Field& /*arguments*/) {
    const Machine& machine = session.attachment.machine();
    const Program& program = machine.program();
    State ahead = machine.state();
    if (!ahead.processor.halted && session.attachment.focus.of(machine) == ahead.pc()) {
        RunBuffers buffers;
        machine.timeline().trace(ahead, buffers);
        if (ahead.stack.depth() <= machine.state().stack.depth()) ahead.stack.calls.clear();
    }
    Value targets = Value::array();
    if (!ahead.stack.calls.empty() && !machine.state().processor.halted) {
        const std::string name = frameName(program, ahead.pc(), &ahead.stack.calls.back());
        targets.push_back({{"id", 1}, {"label", name}});
    }
    return Value{{"targets", std::move(targets)}};
}

Answer onContinue(Session& session, const Field& /*arguments*/) {
    Attachment& attachment = session.attachment;
    if (attachment.isStopped() && attachment.machine().state().processor.halted) {
        attachment.endAtHalt();
    } else {
        attachment.resume({.kind = Goal::Kind::run});
    }
    return Value{{"allThreadsContinued", true}};
}

Answer onRun(Session& session, const Field& arguments) {
    Attachment& attachment = session.attachment;
    const bool isAtEntry = attachment.debugger().lastStop().reason == Stop::Reason::entry;
    attachment.announceAndResume({.kind = isAtEntry ? Goal::Kind::start : Goal::Kind::run,
                                  .isSlowed = arguments["slowed"].booleanOr(false)});
    return {};
}

Answer onSeek(Session& session, const Field& arguments) {
    const Step target{static_cast<std::uint64_t>(arguments["step"].integer(0))};
    session.attachment.announceAndResume(Goal::seek(target));
    return {};
}

Answer onPause(Session& session, const Field& /*arguments*/) {
    session.attachment.debugger().pause();
    return {};
}

/// A target's id is its address.
Answer onGotoTargets(Session& session, const Field& arguments) {
    const ProgramSource& source = session.attachment.source;
    const auto file = source.findCurrent(SourceName::read(arguments["source"], session.host));
    if (!file) return fail(file.error());
    const int line = session.client.readLine(arguments["line"]);
    const Program& program = source.program();
    Value targets = Value::array();
    if (const LineSpan* code = program.codeFromLine(line, (*file)->index())) {
        targets.push_back(
            {{"id", code->address.value},
             {"label", locationName(program, code->address)},
             {"line", session.client.toClientLine(code->line)},
             {"instructionPointerReference", formatAddress(*program.isa, code->address)}});
    }
    return Value{{"targets", std::move(targets)}};
}

Answer onGoto(Session& session, const Field& arguments) {
    Attachment& attachment = session.attachment;
    const auto target = arguments["targetId"].integer(0, attachment.machine().isa().cellCount - 1);
    if (!attachment.isStopped()) return fail("notStopped");
    const Assignment jump{pcPlace, static_cast<Word>(target)};
    if (auto edited = attachment.edit({&jump, 1}); !edited) return fail(edited.error());
    attachment.reporter.jumped(attachment.machine());
    return {};
}

Answer onCancel(Session& session, const Field& arguments) {
    const std::int64_t request = arguments["requestId"].integerOr(-1);
    session.attachment.cancel(request, arguments["progressId"].stringOr(""));
    return {};
}

}  // namespace steplab::dap
