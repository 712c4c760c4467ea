#pragma once

#include <vector>

#include "core/engine/memory.hpp"

namespace steplab {

/// What makes the engine hand control back early. It runs as fast as these allow.
struct Traps {
    /// Each owner has marks of its own, so that it can clear them and leave the others' alone.
    enum Mark : std::uint8_t {
        // Breakpoints and watchpoints set these.
        onExecute = 1,
        onRead = 2,
        onWrite = 4,
        // The hazards set these.
        onDataExecute = 8,
        onUnsetRead = 16,
        onCodeWrite = 32,
        // The loop check sets this one.
        onProbe = 64,
        // The checks of a calling convention set this one.
        onCheck = 128,
        // The engine looks for these.
        anyExecute = onExecute | onDataExecute | onProbe | onCheck,
        anyRead = onRead | onUnsetRead,
        anyWrite = onWrite | onCodeWrite,
    };

    std::vector<std::uint8_t> marks;  ///< There is one byte for each address.
    bool watchesCells{};              ///< The marks for reads and writes count only if this is set.
    bool watchesOverflow{};
    bool watchesConsole{};             ///< The engine returns after any input or output.
    bool watchesReturns{};             ///< The engine returns after a return that has gone astray.
    std::uint32_t watchedRegisters{};  ///< Bit n makes the engine return after writing register n.
    std::uint64_t minimumDepth{};      ///< The engine returns when fewer calls than this are open.

    explicit Traps(std::size_t cells) : marks(cells) {}

    /// Traps that never spring, for any ISA.
    static const Traps& none() {
        static const Traps traps{Memory::maxSize};
        return traps;
    }

    /// `memory` is that of the state which will run with these traps. The engine sees the mark only
    /// when it decodes the cell, so call this again after that state has run with other traps.
    void stopBefore(Address address, Memory& memory, Mark mark = onExecute) {
        set(address, mark);
        memory.forgetDecoding(address);
    }

    void watch(Address address, Mark access) {
        set(address, access);
        watchesCells = true;
    }

    bool has(Address address, Mark mark) const { return (marks[address.value] & mark) != 0; }
    void set(Address address, Mark mark) { marks[address.value] |= mark; }
    void clear(Address address, Mark mark) {
        marks[address.value] &= static_cast<std::uint8_t>(~mark);
    }
};

}  // namespace steplab
