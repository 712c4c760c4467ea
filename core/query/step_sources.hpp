#pragma once

#include <vector>

#include "core/query/replay.hpp"

namespace steplab {

/// A set of bits of one value. Following only those that count keeps a branch on one flag, or a
/// register that was cleared with `and`, from depending on all that came before.
using Bits = std::uint64_t;

/// A step has read this value, and had not made it itself.
struct Source {
    std::optional<Place> place;  ///< It is empty for a value of input.
    std::uint64_t input{};       ///< This many values of input came before that one.
    std::int64_t number{};
    Bits bits{};
    bool isAddress{};  ///< It chose a cell or a destination, and was not part of the value.

    bool isSameAs(const Source& other) const {
        return place == other.place && input == other.input && isAddress == other.isAddress;
    }
};

/// Follows some results of one step back through its own transfers, to what it found in the
/// machine. That is how a register such as `mar` folds away. Reuse one to avoid allocation.
class StepSources {
public:
    explicit StepSources(const Isa& isa) : isa_{isa} {}

    void begin(const TracedStep& step);
    /// Asks for these bits of what one of the step's transfers wrote or printed.
    void wantResult(std::size_t transfer, Bits bits);
    /// Asks for what an instruction tested, and for what chose its destination.
    void wantDecision() { wantsDecision_ = true; }

    /// Gives each source once for each role, in the order of the reads. The pc is never among them.
    std::span<const Source> find();
    /// Whether the last `find` has followed a value, and not only an address, to this transfer.
    bool isPartOfResult(std::size_t transfer) const { return wanted_[transfer].value != 0; }
    /// Goes on asking only for what the last `find` wanted of this transfer.
    void keepOnly(std::size_t transfer);

private:
    struct Wanted {
        Bits value{};
        Bits address{};
    };

    void follow(const TransferRead& read, Bits wanted, bool isAddress);

    const Isa& isa_;
    const TracedStep* step_{};
    std::vector<Wanted> wanted_;  ///< There is one for each transfer.
    bool wantsDecision_{};
    std::vector<Source> sources_;
};

/// Gives the bits that tell of a place's value: its flags if it has any, and otherwise all.
Bits bitsOfInterest(const Isa& isa, Place place);

/// Whether the place holds only the outcomes of tests, such as condition codes.
bool holdsFlags(const Isa& isa, Place place);

}  // namespace steplab
