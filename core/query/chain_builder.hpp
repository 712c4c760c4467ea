#pragma once

#include <deque>
#include <map>
#include <set>
#include <vector>

#include "core/query/link.hpp"

namespace steplab {

/// Carries a set of wanted places backwards through the steps that it is given. A step that writes
/// one becomes a link, and what it read is then wanted instead.
class ChainBuilder {
public:
    /// More links than this are counted, and have their lines listed, but are not described.
    static constexpr std::size_t maxLinks = 200;
    /// Origins are found last and often show the mistake, so they have this much more room.
    static constexpr std::size_t roomForOrigins = 50;

    /// It keeps `traps` watching the writes to all that is wanted.
    ChainBuilder(const Machine& machine, Traps& traps);

    // A chain begins with one of these.
    void beginAtPlace(Place place, Word value);
    /// `nth` counts the values that this step has printed before the one that is meant.
    void beginAtPrint(const TracedStep& step, std::size_t nth);
    /// `jump` is a plain jump that came after the decision.
    void beginAtDecision(const TracedStep& step, std::optional<Address> jump);

    void follow(const TracedStep& step);
    void followEdit(const Edit& edit);
    /// Ends what is still wanted at the start of history. Returns true when that is done.
    bool findOrigins(TimeLeft& budget);

    bool wantsMore() const { return wantedCount_ > 0 || !openCalls_.empty(); }
    /// This many steps have been part of the chain.
    std::uint64_t length() const { return length_; }
    std::size_t heapBytes() const;

    /// The first link is the one that gives the subject its value, if that has been found.
    std::optional<std::size_t> first() const { return first_; }
    const std::vector<Link>& links() const { return links_; }
    std::size_t omittedLinks() const { return omitted_; }
    const std::set<int>& lines() const { return lines_; }
    /// They count from 0, and come from the newest.
    const std::vector<std::uint64_t>& inputs() const { return inputs_; }

private:
    /// This term waits to hear which link made it. The subject itself has no `link`.
    struct Asker {
        std::optional<std::size_t> link;
        std::size_t term{};
    };
    struct Wanted {
        Bits bits{};  ///< With none, the place is not wanted now.
        std::int64_t number{};
        bool isShown{};  ///< Where it comes from is worth a row, even if no term asks.
        std::vector<Asker> askers;
    };
    /// A step's write that was wanted.
    struct WantedWrite {
        std::size_t transfer{};
        std::vector<Asker> askers;
    };
    /// Steps and origins with the same key share a link.
    struct Key {
        Chain::Kind kind{};
        bool isSystem{};
        Place where;

        auto operator<=>(const Key&) const = default;
    };

    bool isWanted(Place place) const;
    Wanted& want(Place place, Bits bits);
    Wanted release(Place place);
    void wantSources(const TracedStep& step, std::span<const Source> sources);
    std::size_t chooseMain(const TracedStep& step) const;
    void addStep(const TracedStep& step, std::optional<std::size_t> main,
                 std::span<const Source> sources);
    Chain::Kind kindOf(const TracedStep& step, std::optional<std::size_t> main,
                       std::span<const Source> sources) const;
    std::optional<std::size_t> addLink(const TracedStep& step, Chain::Kind kind, bool isOwn,
                                       std::optional<std::size_t> main,
                                       std::span<const Source> sources);
    void passOn(std::vector<Asker>& askers, Place from, const TracedStep& copy);
    void noteCall(const TracedStep& step);
    void noteWrites(const TracedStep& step);
    bool isUnchanged(Place cell, Step from, Step to) const;
    void answer(std::span<const Asker> askers, std::optional<std::size_t> link, Step step);
    void addOrigin(Chain::Kind kind, Place place, Step step);
    Chain::Kind originOf(Place place) const;
    void noteLine(Address address);
    /// Returns the key's link, unless there is no room for it, and whether the key is new.
    std::pair<std::optional<std::size_t>, bool> fold(Key key, std::size_t room);

    const Machine& machine_;
    const Program& program_;
    Traps& traps_;
    std::map<Place, Wanted> wanted_;
    std::size_t wantedCount_{};
    bool hasSeenPresets_{};
    /// These links of the operating system wait for the step that called it.
    std::vector<std::size_t> openCalls_;

    StepSources sources_;
    std::vector<WantedWrite> results_;  ///< These are of the step that is being followed.

    /// These are the writes to cells in the last few steps that were seen. No step between the last
    /// one seen and `seenUpTo_` was skipped.
    std::deque<std::pair<Step, Place>> recentWrites_;
    Step lastSeen_;
    Step seenUpTo_;

    std::map<Key, std::optional<std::size_t>> folds_;
    std::vector<Link> links_;
    std::optional<std::size_t> first_;
    std::size_t omitted_{};
    std::uint64_t length_{};
    std::set<int> lines_;
    std::vector<std::uint64_t> inputs_;
};

}  // namespace steplab
