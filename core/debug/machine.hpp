#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "core/debug/machine_record.hpp"
#include "core/debug/timeline.hpp"

namespace steplab {

/// One instruction that has run, with the state before it and all that it did.
struct ExecutedInstruction {
    State before;
    Effects effects;
};

/// One simulator: a program, its state and its whole past.
class Machine {
public:
    Machine(std::shared_ptr<const Program> program, Setup setup,
            std::shared_ptr<const ProgramFile> file = nullptr);
    /// Resolves the setup's names against the program.
    static Result<Machine> load(Program program, const SetupText& setup,
                                std::optional<ProgramFile> file = std::nullopt);
    /// Gives the same program at its entry, with no history and with this input waiting.
    Machine restarted(std::vector<Cell> input) const;

    /// Validates the record first.
    static Result<Machine> restore(MachineRecord record);
    MachineRecord record() const;
    /// Copies the present state with its input and output, for another thread to read.
    Machine withoutHistory() const;

    const Program& program() const { return *program_; }
    const std::shared_ptr<const Program>& sharedProgram() const { return program_; }
    const Isa& isa() const { return *program_->isa; }
    const Setup& setup() const { return setup_; }
    /// It is null unless the host read the program from a file. A record does not keep it.
    const std::shared_ptr<const ProgramFile>& file() const { return file_; }
    const State& state() const { return state_; }
    const Timeline& timeline() const { return timeline_; }
    const OutputLog& output() const { return output_; }

    /// It grows with each edit and each input, since those change history.
    std::uint64_t revision() const { return revision_; }

    /// What the console shows at this step: the latest output.
    std::string consoleText() const;
    /// The last few values of input that the program has consumed by this step.
    std::span<const Cell> recentInput() const;
    /// Input that has been given and is not yet consumed at this step.
    std::span<const Cell> pendingInput() const;
    /// Whether the next instruction would wait for input.
    bool needsInput() const;
    /// The instruction that led here. There is none at the start of history.
    std::optional<ExecutedInstruction> lastInstruction() const;

    /// In the past, both of these drop the future.
    Result<> edit(std::span<const Assignment> assignments);
    /// Keys arrive `delay` steps from now.
    Result<> supply(std::span<const Cell> input, std::uint64_t delay = 0);
    /// Adds input as if the run had been launched with it. The program must never have found the
    /// keyboard empty, which `RunBuffers::waitsAtEmptyKeyboard` ensures.
    Result<> supplyInAdvance(std::span<const Cell> input);

    /// They are in the order of their steps. One is gone once its step has left history.
    const std::vector<Bookmark>& bookmarks() const { return bookmarks_; }
    /// Names the present step. A name that is in use moves here.
    Result<> addBookmark(std::string name);
    Result<> removeBookmark(std::string_view name);

    /// Runs forwards, as `Engine::run` and `Engine::trace` do.
    Outcome run(const Traps& traps, std::uint64_t budget, RunBuffers& buffers);
    Outcome trace(RunBuffers& buffers);

    /// Spends at most `budget` instructions on getting to a step in history. Returns true there.
    bool seekWithin(Step target, std::uint64_t budget);
    /// Gets there however long it takes.
    void seek(Step target);

    /// Traps and loop proofs need this. They touch the state's caches, but never its values.
    State& stateWithCaches() { return state_; }

private:
    Machine(MachineRecord record, State state);
    void buildIndex() const;
    void dropFuture(std::uint64_t inputEnd);
    Result<> addInput(std::span<const Cell> input, std::optional<Step> arrival);
    void noteJournalChange();
    void noteProgress(const RunBuffers& buffers);
    const Snapshot& snapshotToReplayFrom(Step target) const;

    std::shared_ptr<const Program> program_;
    Setup setup_;
    std::shared_ptr<const ProgramFile> file_;
    State state_;
    Timeline timeline_;
    OutputLog output_;
    std::vector<Bookmark> bookmarks_;
    std::uint64_t revision_{};
};

}  // namespace steplab
