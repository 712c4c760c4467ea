#pragma once

// A *visit* is a step at which the pc is on an instruction that then runs. It is none if an
// interrupt or an exception takes that instruction's place.

#include <vector>

#include "core/heap_bytes.hpp"
#include "core/query/nearest.hpp"
#include "core/query/replay.hpp"

namespace steplab {

struct VisitHistory {
    Address address;
    Nearest<Step> steps;
};

/// Finds the visits of one instruction.
class VisitsSearch {
public:
    struct Question {
        Address address;
        std::size_t limit{};       ///< This many are listed.
        std::optional<Step> step;  ///< They are the nearest to this step, or to the machine's.
        std::optional<Step> end;   ///< The list ends here, or else with history.
    };

    VisitsSearch(const Machine& machine, const Question& question);

    bool advance(std::uint64_t slice);
    double progress() const { return replay_.progressTo(end_); }
    const VisitHistory& answer() const { return history_; }

private:
    Step end_;
    Replay replay_;
    Traps traps_;
    VisitHistory history_;
};

/// A profile has the number of visits of each address.
using Profile = std::vector<std::uint64_t>;

/// Counts the visits of every instruction.
class ProfileSearch {
public:
    struct Question {
        std::optional<Step> end;  ///< The counts end here, or else with history.
    };

    ProfileSearch(const Machine& machine, Question question);

    bool advance(std::uint64_t slice);
    double progress() const { return replay_.progressTo(end_); }
    std::size_t heapBytes() const { return steplab::heapBytes(profile_); }
    const Profile& answer() const { return profile_; }

private:
    Step end_;
    Replay replay_;
    Profile profile_;
};

struct LineCount {
    FileIndex file{};
    int line{};
    Address address;
    std::uint64_t count{};
};

/// Gives each line of code, and each other line that has run, in the order of files and lines.
std::vector<LineCount> countLines(const Program& program, const Profile& profile);

}  // namespace steplab
