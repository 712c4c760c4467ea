#pragma once

#include <cstddef>
#include <vector>

#include "core/units.hpp"

namespace steplab {

/// One open call.
struct Call {
    Address site;  ///< The calling instruction.
    Address returnAddress;
    Address entry;  ///< The subroutine's first instruction.

    bool operator==(const Call&) const = default;
};

/// The calls that have not returned, which a guest without a stack cannot tell us itself.
struct CallStack {
    /// This is as deep as any guest's own stack. A program that calls and never returns passes it,
    /// and then the older half is forgotten.
    static constexpr std::size_t capacity = 512;

    std::vector<Call> calls;  ///< The oldest comes first.
    std::uint64_t forgotten{};

    std::uint64_t depth() const { return forgotten + calls.size(); }
    void push(Call call);
    /// Closes the newest call that returns there and those inside it. It is false if none does.
    bool returnTo(Address address);
    /// Closes the newest call.
    void pop();

    bool operator==(const CallStack&) const = default;
};

}  // namespace steplab
