#include <fmt/format.h>

#include <algorithm>

#include "core/isa/values.hpp"
#include "core/text/line_map.hpp"
#include "protocols/dap/descriptions.hpp"
#include "protocols/dap/requests.hpp"

namespace steplab::dap {
namespace {

constexpr std::size_t diffedBytesPerRow = 16;
constexpr std::size_t copiedBytesPerRow = 256;

Value describeFrame(const ProgramSource& source, const ClientInfo& client, std::size_t level,
                    Address address, const std::optional<LineMap>& edit) {
    const Program& program = source.program();
    const std::string reference = formatAddress(*program.isa, address);
    const Subroutine* subroutine = program.subroutineAt(address);
    Value frame{{"id", level + 1},
                {"name", subroutine != nullptr ? subroutine->name : reference},
                {"line", 0},
                {"instructionPointerReference", reference}};
    addLocation(frame, source, client, address, edit);
    frame["column"] = frame.contains("source") ? client.firstColumn : 0;
    return frame;
}

Value describeForgottenFrames(std::size_t level, std::uint64_t count) {
    return {{"id", level + 1},
            {"name", fmt::format("{} older calls", count)},
            {"line", 0},
            {"column", 0},
            {"presentationHint", "label"}};
}

Answer listFrames(const View& view) {
    const Field& arguments = view.arguments;
    const State& state = view.machine.state();
    const std::vector<Call>& calls = state.stack.calls;
    const std::size_t total = 1 + calls.size() + (state.stack.forgotten > 0 ? 1 : 0);
    const auto first = static_cast<std::size_t>(arguments["startFrame"].integerOr(0, 0, INT32_MAX));
    const auto levels = static_cast<std::size_t>(arguments["levels"].integerOr(0, 0, INT32_MAX));
    const std::size_t end = levels == 0 ? total : std::min(first + levels, total);

    // The editor marks a frame's line in its own text, which may have been edited since the load.
    const ProgramSource& source = view.source;
    const std::optional<std::string> text = readEditorText(arguments["text"]);
    std::optional<LineMap> edit;
    if (text && source.description().contains("path")) edit.emplace(source.program().source, *text);

    Value frames = Value::array();
    for (std::size_t level = first; level < end; ++level) {
        if (level > calls.size()) {
            frames.push_back(describeForgottenFrames(level, state.stack.forgotten));
        } else {
            const Address address = level == 0 ? state.focus() : calls[calls.size() - level].site;
            frames.push_back(describeFrame(source, view.client, level, address, edit));
        }
    }
    return Value{{"stackFrames", std::move(frames)}, {"totalFrames", total}};
}

}  // namespace

Answer onThreads(Session& session, const Field& /*arguments*/) {
    const Attachment& attachment = session.attachment;
    Value threads = Value::array();
    if (attachment.isAttached()) {
        threads.push_back({{"id", threadId}, {"name", attachment.lease().summary().name}});
    }
    return Value{{"threads", std::move(threads)}};
}

Answer onStackTrace(Session& session, const Field& arguments) {
    session.attachment.reporter.repeatStop(session.attachment.debugger());
    std::size_t rows = session.attachment.machine().state().stack.calls.size();
    if (const Field text = arguments["text"]) {
        const std::size_t compared =
            text.text().size() + session.attachment.source.program().source.size();
        rows += compared / diffedBytesPerRow;
    }
    return session.answerFromView(rows, listFrames);
}

Answer onExceptionInfo(Session& session, const Field& /*arguments*/) {
    const Stop& stop = session.attachment.debugger().lastStop();
    if (stop.reason != Stop::Reason::hazard) return fail("the machine did not stop at a hazard");
    return Value{{"exceptionId", describe(stop.hazard).id},
                 {"description", stop.message},
                 {"breakMode", "always"}};
}

Answer onSource(Session& session, const Field& arguments) {
    const ProgramSource& source = session.attachment.source;
    const std::int64_t reference = arguments["sourceReference"].integerOr(0);
    const SourceName name =
        reference > 0 ? SourceName{reference} : SourceName::read(arguments["source"], session.host);
    if (auto known = source.check(name); !known) return fail(known.error());
    return session.answerFromView(
        source.program().text().size() / copiedBytesPerRow, [](const View& view) {
            const Program& program = view.source.program();
            return Value{{"content", program.text()},
                         {"mimeType", fmt::format("text/x-steplab-{}", program.isa->id)}};
        });
}

Answer onLoadedSources(Session& session, const Field& /*arguments*/) {
    Value sources = Value::array();
    if (session.attachment.isAttached()) sources.push_back(session.attachment.source.description());
    return Value{{"sources", std::move(sources)}};
}

}  // namespace steplab::dap
