#include "protocols/gdb/address_space.hpp"

#include "core/debug/calls.hpp"
#include "core/debug/exit_watch.hpp"
#include "core/isa/values.hpp"

namespace steplab::gdb {
namespace {

// gdb reads the stack in aligned blocks, so all of this region is readable, and mostly zero.
constexpr ByteAddress stackRegionStart{0x7000'0000};
constexpr ByteAddress stackRegionEnd{0x8000'0000};
constexpr ByteAddress emptyStack{0x7fff'0000};
/// The depth wraps here, so that endless calls keep the stack inside its region.
constexpr std::uint64_t depthPeriod = 1U << 24U;

bool hasExited(const Isa& isa, const State& state) {
    return state.processor.halted && !state.stack.calls.empty() &&
           isExitAt(isa, state.memory, state.stack.calls.back().site) && !openException(state);
}

Word stackSlot(const Isa& isa, const State& state, ByteAddress address) {
    const ByteAddress newest = stackPointer(isa, state);
    if (address < newest) return 0;
    const std::span<const Call> calls = shownCalls(isa, state);
    const std::size_t age = (address - newest) / stackSlotBytes;
    if (age > calls.size()) return 0;
    if (age == calls.size()) return outermostReturn.value;
    return shownReturn(isa, state, calls[calls.size() - 1 - age]).value;
}

char byteOf(Word value, std::uint32_t index) {
    return static_cast<char>(value >> (8 * index));
}

}  // namespace

std::uint64_t littleEndian(std::string_view bytes) {
    std::uint64_t value = 0;
    for (std::size_t i = bytes.size(); i-- > 0;) {
        value = value << 8U | static_cast<std::uint8_t>(bytes[i]);
    }
    return value;
}

std::optional<Address> cellStartingAt(const Isa& isa, ByteAddress address) {
    if (address >= memoryEnd(isa) || address.value % isa.cellBytes() != 0) return std::nullopt;
    return Address{address.value / isa.cellBytes()};
}

ByteAddress stackPointer(const Isa& isa, const State& state) {
    const std::uint64_t depth = state.stack.forgotten + shownCalls(isa, state).size();
    return emptyStack - static_cast<std::uint32_t>(depth % depthPeriod) * stackSlotBytes;
}

Address shownPc(const Isa& isa, const State& state) {
    return hasExited(isa, state) ? state.stack.calls.back().site : state.pc();
}

ByteAddress shownReturn(const Isa& isa, const State& state, const Call& call) {
    const bool isAtSite =
        call.kind != Call::Kind::subroutine && isa.cellBytes() > 1 &&
        (call.returnAddress == call.site || isExitAt(isa, state.memory, call.site));
    return isAtSite ? byteAddress(isa, call.site) + 1 : byteAddress(isa, call.returnAddress);
}

std::span<const Call> shownCalls(const Isa& isa, const State& state) {
    const std::span<const Call> calls = state.stack.calls;
    return calls.first(calls.size() - (hasExited(isa, state) ? 1 : 0));
}

std::string readBytes(const Isa& isa, const State& state, ByteAddress start, std::size_t count) {
    const unsigned width = isa.cellBytes();
    std::string bytes;
    for (ByteAddress at = start; bytes.size() < count; at = at + 1) {
        if (at < memoryEnd(isa)) {
            bytes += byteOf(rawOf(isa.cellRange, state.memory[Address{at.value / width}]),
                            at.value % width);
        } else if (at >= stackRegionStart && at < stackRegionEnd) {
            bytes += byteOf(stackSlot(isa, state, at), at.value % stackSlotBytes);
        } else {
            break;
        }
    }
    return bytes;
}

Result<std::vector<Assignment>> editsForBytes(const Isa& isa, const State& state, ByteAddress start,
                                              std::string_view bytes) {
    if (start >= memoryEnd(isa) || bytes.size() > memoryEnd(isa) - start) {
        return fail("that is outside the machine's memory");
    }
    const unsigned width = isa.cellBytes();
    std::vector<Assignment> edits;
    for (ByteAddress at = start; const char byte : bytes) {
        const Place place = Place::cell(Address{at.value / width});
        if (edits.empty() || edits.back().place != place) {
            edits.push_back(
                {place, rawOf(isa.cellRange, state.read(place)) & (width == 1 ? 0xFFU : 0xFFFFU)});
        }
        const unsigned shift = 8 * (at.value % width);
        Word& value = edits.back().value;
        value = (value & ~(0xffU << shift)) | Word{static_cast<std::uint8_t>(byte)} << shift;
        at = at + 1;
    }
    for (Assignment& edit : edits) {
        const Result<Word> value = valueFromRaw(isa.cellRange, edit.value, width);
        if (!value) return fail(value.error());
        edit.value = *value;
    }
    return edits;
}

Word rawOf(Range range, Word value) {
    return range.isSigned ? static_cast<Word>(toNumber(range, value)) : value;
}

Result<Word> valueFromRaw(Range range, Word raw, unsigned bytes) {
    if (raw < range.count && !hasSignAndMagnitude(range)) return raw;
    return fit(range, toNumber(Range::bits(8 * bytes, true), raw));
}

}  // namespace steplab::gdb
