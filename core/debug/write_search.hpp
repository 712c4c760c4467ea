#pragma once

#include <functional>
#include <optional>

#include "core/debug/reverse_scan.hpp"

namespace steplab {

/// The answer to "who wrote this?".
struct LastWrite {
    Place place;
    /// The first step that has the value. The step before it has the pc on the writer.
    Step step;
    std::optional<Address> instruction;  ///< It is empty if a user's edit wrote it.
    Word before{};
    Word after{};

    /// Going to the write stops on the instruction that made it, or at the edit.
    Step destination() const { return instruction ? step - 1 : step; }
};

/// Tells of the write in one sentence, or says that nothing wrote the place.
std::string describeWrite(const Program& program, Place place,
                          const std::optional<LastWrite>& write);

/// Finds the last write to a place, by an instruction or a user, up to the machine's step.
class WriteSearch final : private ReverseScan::Observer {
public:
    /// If there is a filter, only the writes of the instructions that it accepts count.
    WriteSearch(const Machine& machine, Place place, std::function<bool(Address)> filter = {});

    /// Returns true when `result` is final.
    bool advance(std::uint64_t budget);
    double progress() const { return scan_.progress(); }
    Place place() const { return place_; }
    const std::optional<LastWrite>& result() const { return found_; }

private:
    void begin(const State& state) override;
    std::uint64_t see(const State& state, const Effects& effects) override;
    bool hasFound() const override { return found_.has_value(); }
    void seeEdits(Step step);

    const Machine& machine_;
    Place place_;
    std::function<bool(Address)> filter_;
    Traps traps_;
    ReverseScan scan_;
    Word value_{};  ///< What the place holds where the scan is.
    std::optional<LastWrite> found_;
};

}  // namespace steplab
