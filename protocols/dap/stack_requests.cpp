#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "core/isa/values.hpp"
#include "core/text/line_map.hpp"
#include "protocols/dap/descriptions.hpp"
#include "protocols/dap/requests.hpp"

namespace steplab::dap {
namespace {

constexpr std::size_t diffedBytesPerRow = 16;
constexpr std::size_t copiedBytesPerRow = 256;

/// `depth` counts the calls that are open in the frame.
Value describeFrame(const View& view, std::size_t level, std::size_t depth,
                    const std::optional<LineMap>& edit) {
    const Program& program = view.source.program();
    const State& state = view.machine.state();
    const std::vector<Call>& calls = state.stack.calls;
    const Address address = depth == calls.size() ? state.focus() : calls[depth].site;
    std::string name = frameName(program, address, depth > 0 ? &calls[depth - 1] : nullptr);
    if (level == 0 && depth < calls.size()) {
        const Call& hidden = calls[depth];
        const bool isPlainHalt = state.processor.halted && hidden.kind == Call::Kind::trap;
        if (!isPlainHalt) name += ", in " + frameName(program, hidden.entry, &hidden);
    }
    Value frame{{"id", level + 1},
                {"name", std::move(name)},
                {"line", 0},
                {"instructionPointerReference", formatAddress(*program.isa, address)}};
    addLocation(frame, view.source, view.client, address, edit);
    frame["column"] = frame.contains("source") ? view.client.firstColumn : 0;
    if (level > 0 && program.isSystemAt(address)) frame["presentationHint"] = "subtle";
    return frame;
}

Value describeForgottenFrames(std::size_t level, std::uint64_t count) {
    return {{"id", level + 1},
            {"name", fmt::format("{} older calls", count)},
            {"line", 0},
            {"column", 0},
            {"presentationHint", "label"}};
}

Answer listFrames(Focus focus, const View& view) {
    const Field& arguments = view.arguments;
    const State& state = view.machine.state();
    const std::size_t depth = state.stack.calls.size() - focus.hiddenCalls(view.machine);
    const std::size_t total = 1 + depth + (state.stack.forgotten > 0 ? 1 : 0);
    const auto first = static_cast<std::size_t>(arguments["startFrame"].integerOr(0, 0, INT32_MAX));
    const auto levels = static_cast<std::size_t>(arguments["levels"].integerOr(0, 0, INT32_MAX));
    const std::size_t end = levels == 0 ? total : std::min(first + levels, total);

    // The editor marks a frame's line in its own text, which may have been edited since the load.
    const FileSource& own = view.source.files().front();
    const std::optional<std::string> text = readEditorText(arguments["text"]);
    std::optional<LineMap> edit;
    if (text && own.description().contains("path")) edit.emplace(own.file().source, *text);

    Value frames = Value::array();
    for (std::size_t level = first; level < end; ++level) {
        if (level > depth) {
            frames.push_back(describeForgottenFrames(level, state.stack.forgotten));
        } else {
            frames.push_back(describeFrame(view, level, depth - level, edit));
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
    return session.answerFromView(rows, std::bind_front(listFrames, session.attachment.focus));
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
    const Result<const FileSource*> file = source.findCurrent(name);
    if (!file) return fail(file.error());
    return session.answerFromView(
        (*file)->file().text().size() / copiedBytesPerRow,
        [index = (*file)->index()](const View& view) {
            const Program& program = view.source.program();
            return Value{{"content", program.file(index).text()},
                         {"mimeType", fmt::format("text/x-steplab-{}", program.isa->id)}};
        });
}

Answer onLoadedSources(Session& session, const Field& /*arguments*/) {
    const Attachment& attachment = session.attachment;
    return Value{
        {"sources", attachment.isAttached() ? attachment.source.descriptions() : Value::array()}};
}

}  // namespace steplab::dap
