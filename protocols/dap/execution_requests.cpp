#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"
#include "protocols/dap/requests.hpp"

namespace steplab::dap {

Answer onContinue(Session& session, const Field& /*arguments*/) {
    Attachment& attachment = session.attachment;
    if (attachment.isStopped() && attachment.machine().state().processor.halted) {
        attachment.end(0);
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
    if (auto lines = source.check(SourceName::read(arguments["source"], session.host)); !lines) {
        return fail(lines.error());
    }
    const Program& program = source.program();
    Value targets = Value::array();
    if (const LineSpan* code = program.codeFromLine(session.client.readLine(arguments["line"]))) {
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
