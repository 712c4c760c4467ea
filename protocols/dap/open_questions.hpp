#pragma once

#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "core/debug/debugger.hpp"
#include "protocols/dap/reporter.hpp"

namespace steplab::dap {

/// A request asks the debugger this.
struct Question {
    std::shared_ptr<Query> query;
    /// Makes the body of the response on the worker, so it must own all that it reads.
    std::function<Value()> describe;
    /// The Machine view shows this one's progress itself, so the editor is not told of it.
    bool isForView{};
};

/// Holds the requests that wait for a query, while the session serves others. There is at most one
/// for each command.
class OpenQuestions {
public:
    OpenQuestions(Client& asker, Outbox& outbox, ProgressReporter& progress)
        : asker_{asker}, outbox_{outbox}, progress_{progress} {}

    /// Takes over the request that is being served.
    void ask(Debugger& debugger, Question question);

    /// Cancels the requests that `matches` picks, and returns whether there were any. `debugger` is
    /// null if it drops their queries by itself.
    bool cancel(Debugger* debugger, const std::function<bool(const Request&)>& matches);
    void cancelAll(Debugger* debugger);

    void handle(const event::Progress& progress);
    void handle(const event::Answered& answered);

private:
    struct OpenQuestion {
        Request request;
        Question question;
        int slices{};
        int percentage = -1;
    };

    std::vector<OpenQuestion>::iterator find(const Query* query);
    OpenQuestion close(std::vector<OpenQuestion>::iterator open);

    Client& asker_;
    Outbox& outbox_;
    ProgressReporter& progress_;
    std::vector<OpenQuestion> open_;
};

}  // namespace steplab::dap
