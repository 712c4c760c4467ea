#pragma once

#include <functional>
#include <optional>

#include "core/debug/reverse_scan.hpp"

namespace steplab {

/// An instruction or a user has written to a place.
struct Write {
    Place place;
    /// The first step that has the value. The step before it has the pc on the writer.
    Step step;
    std::optional<Address> instruction;  ///< It is empty if a user's edit wrote it.
    Word before{};
    Word after{};
    /// The instruction has called the operating system, which returned with the value at `step`.
    bool isBySystem{};

    /// Going to the write stops on the instruction that made it, or else just after the write.
    Step destination() const { return instruction && !isBySystem ? step - 1 : step; }
};

/// Tells of the write in one sentence, or says that nothing wrote the place.
std::string describeWrite(const Program& program, Place place, const std::optional<Write>& write);

/// Sees the writes to one place in a replay, both those of instructions and the user's edits.
class WriteWatch {
public:
    using Report = std::function<void(const Write&)>;

    WriteWatch(const Machine& machine, Place place, Report report);

    /// The replay must run with these.
    const Traps& traps() const { return traps_; }
    /// Reports the edits that were made before the first instruction, which no replay leads up to.
    void seeFirstEdits();
    void begin(const State& state) { value_ = state.read(place_); }
    /// Call this whenever the engine has returned.
    void see(const State& state, const Effects& effects);

private:
    void seeEdits(Step step);

    const Machine& machine_;
    Place place_;
    Report report_;
    Traps traps_;
    Word value_{};  ///< What the place holds where the replay is.
};

/// Finds the last write to a place, by an instruction or a user, up to the machine's step.
class WriteSearch final : private ReverseScan::Observer {
public:
    using Question = Place;

    /// If there is a filter, only the writes of the instructions that it accepts count.
    WriteSearch(const Machine& machine, Place place, std::function<bool(Address)> filter = {});
    WriteSearch(const WriteSearch&) = delete;
    WriteSearch& operator=(const WriteSearch&) = delete;

    /// Returns true when `answer` is final.
    bool advance(std::uint64_t budget);
    double progress() const { return scan_.progress(); }
    Place place() const { return place_; }
    const std::optional<Write>& answer() const { return found_; }

private:
    void begin(const State& state) override { watch_.begin(state); }
    std::uint64_t see(const State& state, const Effects& effects) override;
    bool hasFound() const override { return found_.has_value(); }

    Place place_;
    WriteWatch watch_;
    ReverseScan scan_;
    std::optional<Write> found_;
};

}  // namespace steplab
