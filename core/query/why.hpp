#pragma once

#include "core/query/backward_trace.hpp"
#include "core/query/chain_builder.hpp"
#include "core/query/decision.hpp"

namespace steplab {

/// Finds the chain of instructions that made a value, or the branch that led to an instruction.
class WhySearch {
public:
    struct Question {
        Subject subject;
        std::optional<Step> step;  ///< It is by default the machine's. A print has its own.
        bool wantsAll{};           ///< Otherwise a long run gives only the newest part of a chain.
    };

    WhySearch(const Machine& machine, const Question& question);
    WhySearch(const WhySearch&) = delete;
    WhySearch& operator=(const WhySearch&) = delete;

    bool advance(std::uint64_t slice);
    double progress() const;
    std::size_t heapBytes() const;
    const Chain& answer() const { return chain_; }

private:
    bool reachSubject(TimeLeft& budget);
    bool reachPrint(Printed printed, TimeLeft& budget);
    void beginAtHere();
    void begin(std::string claim);
    bool goBack(TimeLeft& budget);
    void see(const TracedStep& step);
    void followEditsFrom(Step step);
    bool isLongEnough() const;

    const Machine& machine_;
    Subject subject_;
    Step top_;
    bool mayCut_;
    Replay replay_;

    std::string claim_;
    std::optional<BackwardTrace> trace_;
    std::optional<ChainBuilder> builder_;
    std::span<const Edit> edits_;  ///< These have yet to be followed.
    /// The print that is asked about is the step's own with this number, until that step is seen.
    std::optional<std::size_t> awaitedPrint_;
    std::optional<DecisionFinder> awaitedDecision_;
    std::string_view advice_;  ///< It follows an answer that begins in the operating system.
    std::uint64_t spent_{};
    Chain chain_;
};

/// Counts the values printed so far, but not those that an operating system adds as it halts.
std::uint64_t countOwnOutput(const Machine& machine);

/// Finds the value of output that made the character at this offset of the machine's console text.
/// The offset counts the units of UTF-16, and leaves out what a terminal is never sent.
std::optional<Printed> findPrinted(const Machine& machine, std::size_t offset);

}  // namespace steplab
