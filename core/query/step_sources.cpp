#include "core/query/step_sources.hpp"

#include <algorithm>
#include <ranges>

#include "core/isa/values.hpp"

namespace steplab {
namespace {

/// Gives the bits of a place that make up these bits of the number that it is read as.
Bits bitsInRange(Range range, Bits bits) {
    if (!range.isOfBits()) return bits == 0 ? 0 : UINT64_MAX;
    const bool needsSign = range.isSigned && bits >= range.count;
    return (bits & (range.count - 1)) | (needsSign ? range.count / 2 : 0);
}

}  // namespace

void StepSources::begin(const TracedStep& step) {
    step_ = &step;
    wanted_.assign(step.execution.transfers.size(), {});
    wantsDecision_ = false;
}

void StepSources::wantResult(std::size_t transfer, Bits bits) {
    wanted_[transfer].value |= bits;
}

void StepSources::keepOnly(std::size_t transfer) {
    const Bits bits = wanted_[transfer].value;
    begin(*step_);
    wantResult(transfer, bits);
}

std::span<const Source> StepSources::find() {
    using Role = TransferRead::Role;
    const Execution& execution = step_->execution;
    sources_.clear();
    // A jump's test always holds, as where it tests all three of the flags.
    const bool mayTest = wantsDecision_ && execution.format->instruction->flow != Flow::jump;
    for (std::size_t index = wanted_.size(); index-- > 0;) {
        const ExecutedTransfer& transfer = execution.transfers[index];
        const bool decides = wantsDecision_ && transfer.phase == Phase::row;
        const bool jumps = decides && transfer.write && transfer.write->place == pcPlace;
        const Wanted wanted = wanted_[index];
        for (const TransferRead& read : execution.readsOf(index) | std::views::reverse) {
            if (read.role == Role::condition) {
                if (decides && mayTest) follow(read, UINT64_MAX, false);
                continue;
            }
            if (jumps) follow(read, UINT64_MAX, read.role != Role::choice);
            follow(read, wanted.value, read.role == Role::address);
            follow(read, wanted.address, true);
        }
    }
    std::ranges::reverse(sources_);
    return sources_;
}

void StepSources::follow(const TransferRead& read, Bits wanted, bool isAddress) {
    if (wanted == 0) return;
    const bool isPlace = read.kind == TransferRead::Kind::place;
    Bits bits = read.isBitwise ? wanted & read.bits : read.bits;
    if (isPlace) bits = bitsInRange(rangeAsRead(rangeOf(isa_, read.place), read.node->sign), bits);
    if (bits == 0) return;
    if (read.writer) {
        (isAddress ? wanted_[*read.writer].address : wanted_[*read.writer].value) |= bits;
        return;
    }
    // The pc is the instruction's own address, which no other instruction has computed.
    if (isPlace && read.place == pcPlace) return;

    const Source source{isPlace ? std::optional{read.place} : std::nullopt,
                        isPlace ? 0 : step_->inputsBefore + read.input, read.number, bits,
                        isAddress};
    const auto same = std::ranges::find_if(sources_, [&](auto& it) { return it.isSameAs(source); });
    if (same == sources_.end()) {
        sources_.push_back(source);
    } else {
        same->bits |= bits;
    }
}

Bits bitsOfInterest(const Isa& isa, Place place) {
    Bits flags = 0;
    for (const Register::Flag& flag : flagsOf(isa, place)) flags |= Bits{1} << flag.bit;
    return flags != 0 ? flags : bitsInRange(rangeOf(isa, place), UINT64_MAX);
}

bool holdsFlags(const Isa& isa, Place place) {
    return !flagsOf(isa, place).empty() || (!place.isCell() && rangeOf(isa, place).count == 2);
}

}  // namespace steplab
