#include "protocols/dap/write_question.hpp"

#include <utility>

#include "protocols/dap/session.hpp"

namespace steplab::dap {
namespace {

Value toWriteReport(const Program& program, const LastWrite& write) {
    Value report{{"step", write.step.value},
                 {"destination", write.destination().value},
                 {"before", write.before},
                 {"after", write.after}};
    if (write.instruction) {
        report["address"] = write.instruction->value;
        if (const LineSpan* span = program.lineAt(*write.instruction)) report["line"] = span->line;
    }
    return report;
}

}  // namespace

void WriteQuestion::ask(Place place) {
    cancel();
    request_ = session_.setAside();
    Attachment& attachment = session_.attachment;
    attachment.progress.expect(request_->seq);
    attachment.debugger().findLastWrite(attachment, place);
}

void WriteQuestion::answer(const event::WriteFound& found) {
    if (!request_) return;
    if (found.failure) return finish(fail(*found.failure));
    const Program& program = session_.attachment.machine().program();
    const std::string sentence = describeWrite(program, found.place, found.write);
    if (request_->command == "evaluate") {
        const std::string hint =
            found.write
                ? " `goto " + std::to_string(found.write->destination().value) + "` goes there."
                : "";
        return finish(Value{{"result", sentence + hint}, {"variablesReference", 0}});
    }
    Value body{{"message", sentence}};
    if (found.write) body["write"] = toWriteReport(program, *found.write);
    finish(std::move(body));
}

void WriteQuestion::cancel() {
    if (request_) session_.attachment.debugger().cancelSearch(session_.attachment);
    abandon();
}

void WriteQuestion::abandon() {
    // DAP gives this very word a meaning.
    if (request_) finish(fail("cancelled"));
}

void WriteQuestion::finish(Answer answer) {
    session_.attachment.progress.end();
    session_.outbox.respond(*std::exchange(request_, std::nullopt), std::move(answer));
}

}  // namespace steplab::dap
