#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/engine/state.hpp"
#include "core/isa/isa.hpp"
#include "core/result.hpp"

namespace steplab::gdb {

/// gdb counts bytes. Guest memory starts at 0, and each cell is little-endian.
using ByteAddress = Ordinal<struct ByteScale, std::uint32_t>;

/// The outermost frame seems to return here, so that every backtrace has a clean end.
inline constexpr ByteAddress outermostReturn{0x4000'0000};
/// gdb writes the line that its user typed here.
inline constexpr ByteAddress inputBuffer{0x6000'0000};

/// Each open call takes this much of the made-up stack.
inline constexpr std::uint32_t stackSlotBytes = 4;

/// gdb looks for this x86 breakpoint instruction wherever it sets a breakpoint.
inline constexpr std::uint8_t int3 = 0xcc;

inline ByteAddress byteAddress(const Isa& isa, Address address) {
    return ByteAddress{address.value * isa.cellBytes()};
}

inline ByteAddress memoryEnd(const Isa& isa) {
    return byteAddress(isa, Address{isa.cellCount});
}

/// Only the first eight bytes count.
std::uint64_t littleEndian(std::string_view bytes);

/// Returns the cell that starts at this byte, if one does.
std::optional<Address> cellStartingAt(const Isa& isa, ByteAddress address);

/// The open calls appear as a read-only stack of return addresses. This returns where the newest
/// is.
ByteAddress stackPointer(const Isa& isa, const State& state);

/// Once an operating system has halted the machine at the user's request, gdb is shown the
/// instruction that asked, and not that call.
Address shownPc(const Isa& isa, const State& state);

/// gdb takes a caller's line from the byte before its return address. An interrupt or an exception
/// returns to the very instruction that it left, so it seems to return one byte into that. So
/// does an exit, which never returns, and after which another function may begin.
ByteAddress shownReturn(const Isa& isa, const State& state, const Call& call);
/// These are the calls on gdb's stack, with the oldest first.
std::span<const Call> shownCalls(const Isa& isa, const State& state);

/// Stops at the first byte that is in neither memory nor the stack, so the result may be short.
std::string readBytes(const Isa& isa, const State& state, ByteAddress start, std::size_t count);

/// Returns the edits that put these bytes in memory.
Result<std::vector<Assignment>> editsForBytes(const Isa& isa, const State& state, ByteAddress start,
                                              std::string_view bytes);

/// Gives what gdb must see in order to show the value's number. That is two's complement even where
/// the range is -999 to 999.
Word rawOf(Range range, Word value);

/// Converts `raw`, which gdb sent as `bytes` bytes, to a value in the range. A range need not fill
/// its bytes, so a negative number is wrapped into it, and one that is too large is refused.
Result<Word> valueFromRaw(Range range, Word raw, unsigned bytes);

}  // namespace steplab::gdb
