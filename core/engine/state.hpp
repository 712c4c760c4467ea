#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "core/engine/memory.hpp"
#include "core/engine/place.hpp"
#include "core/units.hpp"

namespace steplab {

/// One open call.
struct Call {
    enum class Kind : std::uint8_t { subroutine, trap, exception, interrupt };

    Address site;  ///< The calling instruction, or the one that was interrupted.
    Address returnAddress;
    Address entry;  ///< The subroutine's first instruction.
    Kind kind{};
    std::uint8_t exception{};  ///< An exception or an interrupt has this index in its ISA's list.
    /// A subroutine was called with this in `Isa::stackPointer`, and an exception was raised with
    /// this address.
    Cell detail{};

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
    /// Closes the newest call, and returns it unless it has been forgotten.
    std::optional<Call> pop();

    bool operator==(const CallStack&) const = default;
};

inline constexpr std::size_t maxRegisters = 20;

/// Everything that rewinds, apart from memory and the call stack.
struct Processor {
    std::array<Word, maxRegisters> registers{};  ///< Their order is `Isa::registers`.
    Step step;
    std::uint64_t inputs{};   ///< How many values have been consumed.
    std::uint64_t outputs{};  ///< How many values have been emitted.
    bool halted{};
    Address haltedAt;  ///< The halting instruction, while `halted`.

    bool operator==(const Processor&) const = default;
};

/// A state put aside. It is immutable and shares no mutable data, so any thread may read it.
struct Snapshot {
    Processor processor;
    CallStack stack;
    Pages pages;

    Step step() const { return processor.step; }
};

/// An engine may keep here what it has worked out about a state. It never changes a result, so a
/// copy of the state starts without it.
class EngineCache {
public:
    class Content {
    public:
        virtual ~Content() = default;
        virtual std::size_t heapBytes() const = 0;
    };

    EngineCache() = default;
    EngineCache(const EngineCache& /*other*/) noexcept {}
    EngineCache(EngineCache&&) noexcept = default;
    EngineCache& operator=(EngineCache other) noexcept {
        content = std::move(other.content);
        return *this;
    }
    ~EngineCache() = default;

    std::size_t heapBytes() const { return content ? content->heapBytes() : 0; }

    std::unique_ptr<Content> content;
};

/// A guest at one moment.
struct State {
    Processor processor;
    CallStack stack;
    Memory memory;
    EngineCache cache;

    explicit State(std::size_t cells) : memory{cells} {}

    Step step() const { return processor.step; }
    Address pc() const { return Address{processor.registers[pcPlace.index]}; }

    /// The instruction to show as current: the next one, or the one that halted.
    Address focus() const { return processor.halted ? processor.haltedAt : pc(); }

    Word read(Place place) const;

    /// The value must fit its place. Setting the pc takes the guest out of its halt.
    void write(Assignment assignment);

    Snapshot capture();
    void restore(const Snapshot& snapshot);
};

}  // namespace steplab
