#include "protocols/dap/open_questions.hpp"

#include <algorithm>
#include <utility>

namespace steplab::dap {

void OpenQuestions::ask(Debugger& debugger, Question question) {
    const std::string command = outbox_.request().command;
    cancel(&debugger, [&](const Request& request) { return request.command == command; });
    const std::shared_ptr<Query> query = question.query;
    open_.push_back({outbox_.setRequestAside(), std::move(question)});
    if (!open_.back().question.isForView) progress_.expect(open_.back().request.seq);
    debugger.ask(asker_, query);
}

bool OpenQuestions::cancel(Debugger* debugger, const std::function<bool(const Request&)>& matches) {
    for (bool hasCancelled = false;; hasCancelled = true) {
        const auto open = std::ranges::find_if(open_, matches, &OpenQuestion::request);
        if (open == open_.end()) return hasCancelled;
        if (debugger != nullptr) debugger->cancel(*open->question.query);
        // DAP prescribes this exact message for a cancelled request.
        outbox_.respond(close(open).request, fail("cancelled"));
    }
}

void OpenQuestions::cancelAll(Debugger* debugger) {
    cancel(debugger, [](const Request& /*request*/) { return true; });
}

void OpenQuestions::handle(const event::Progress& progress) {
    const auto open = find(progress.query);
    if (open == open_.end()) return;
    if (progress_.isFor(open->request.seq)) return progress_.advance(progress.fraction);
    if (!open->question.isForView) return;

    if (open->slices < ProgressReporter::quietSlices) ++open->slices;
    const int percentage = static_cast<int>(progress.fraction * 100);
    if (open->slices < ProgressReporter::quietSlices || percentage <= open->percentage) return;
    open->percentage = percentage;
    outbox_.event("steplab/progress",
                  {{"command", open->request.command}, {"fraction", progress.fraction}});
}

void OpenQuestions::handle(const event::Answered& answered) {
    const auto open = find(answered.query);
    if (open == open_.end()) return;
    OpenQuestion done = close(open);
    if (answered.failure) return outbox_.respond(done.request, fail(*answered.failure));
    outbox_.respondOnWorker(done.request, std::move(done.question.describe));
}

std::vector<OpenQuestions::OpenQuestion>::iterator OpenQuestions::find(const Query* query) {
    return std::ranges::find(open_, query,
                             [](const OpenQuestion& open) { return open.question.query.get(); });
}

OpenQuestions::OpenQuestion OpenQuestions::close(std::vector<OpenQuestion>::iterator open) {
    OpenQuestion closed = std::move(*open);
    open_.erase(open);
    if (progress_.isFor(closed.request.seq)) progress_.end();
    return closed;
}

}  // namespace steplab::dap
