#pragma once

#include <functional>
#include <memory>
#include <string>

#include "core/debug/debugger.hpp"
#include "server/host/scheduler.hpp"

namespace steplab {

/// A debugger that the scheduler drives. It listens as a nameless client, to notice every change.
class LiveMachine : public Runnable,
                    public std::enable_shared_from_this<LiveMachine>,
                    private Client {
public:
    /// `onChange` is called whenever the program, history, position or state may have changed.
    LiveMachine(Scheduler& scheduler, std::string group, Machine machine,
                std::function<void()> onChange);

    Debugger& debugger() { return debugger_; }
    /// Gives one of the words that `steplab/machines` and `GET /api/machines` show.
    std::string_view state() const;

    bool hasWork() const override { return debugger_.hasWork(); }
    void runSlice() override;
    void abortWork(const std::string& cause) override;

protected:
    void notify(const Event& event) override;

private:
    StopRules& rules() override { return noRules_; }

    std::function<void()> onChange_;
    Debugger debugger_;
    StopRules noRules_;
};

}  // namespace steplab
