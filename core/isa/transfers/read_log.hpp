#pragma once

#include <algorithm>
#include <span>

#include "core/isa/transfers/execution.hpp"

namespace steplab {

/// Fills `Execution::reads` while `execute` walks the trees. It notes nothing unless the execution
/// asks for that.
class ReadLog {
public:
    /// A part of a tree has made the reads that come after its mark.
    using Mark = std::size_t;

    explicit ReadLog(Execution& execution) : out_{execution} {}

    Mark mark() const { return out_.openReads.size(); }
    void forget(Mark mark) { out_.openReads.resize(mark); }

    // These three return the number that was read.

    std::int64_t readPlace(const ExpressionNode& node, Place place, std::int64_t number) {
        if (!out_.listsReads) return number;
        return add({.place = place, .writer = writerOf(place, out_.transfers.size())}, node,
                   number);
    }
    std::int64_t readInput(const ExpressionNode& node, std::size_t index, std::int64_t number) {
        if (!out_.listsReads) return number;
        return add({.kind = TransferRead::Kind::input, .input = static_cast<std::uint32_t>(index)},
                   node, number);
    }
    std::int64_t readVariable(const ExpressionNode& node, std::size_t slot) {
        if (!out_.listsReads || !out_.variableReads[slot]) return out_.variables[slot];
        return add(*out_.variableReads[slot], node, out_.variables[slot]);
    }

    /// A function's parameter has no read, since the call has already noted those of its argument.
    void defineVariable(std::size_t slot, const std::optional<TransferRead>& read) {
        if (!out_.listsReads) return;
        out_.variableReads.resize(slot);
        out_.variableReads.push_back(read);
    }
    TransferRead resultOfThisTransfer() const {
        return {.kind = TransferRead::Kind::variable,
                .writer = static_cast<std::uint32_t>(out_.transfers.size())};
    }
    /// Stands for what the place held until the transfer that has just finished.
    TransferRead overwrittenValue(Place place) const {
        return {.place = place, .writer = writerOf(place, out_.transfers.size() - 1)};
    }

    /// Says that the part's bits do not keep their positions, and what it is used for.
    void mixBits(Mark mark, TransferRead::Role role) {
        for (TransferRead& read : since(mark)) {
            read.isBitwise = false;
            read.role = std::max(read.role, role);
        }
    }
    /// Says that the part is masked with a constant.
    void keepBits(Mark mark, std::int64_t mask) {
        for (TransferRead& read : since(mark)) {
            if (read.isBitwise || mask == 0) read.bits &= static_cast<std::uint64_t>(mask);
        }
    }

    /// Returns the transfer's `readsEnd`.
    std::size_t finishTransfer(Mark mark) {
        for (const TransferRead& read : since(mark)) out_.reads.push_back(read);
        forget(mark);
        return out_.reads.size();
    }

private:
    std::span<TransferRead> since(Mark mark) { return std::span{out_.openReads}.subspan(mark); }

    std::int64_t add(TransferRead read, const ExpressionNode& node, std::int64_t number) {
        read.node = &node;
        read.number = number;
        out_.openReads.push_back(read);
        return number;
    }

    /// Finds the last of the transfers before `end` that has written the place.
    std::optional<std::uint32_t> writerOf(Place place, std::size_t end) const {
        while (end-- > 0) {
            const std::optional<Access>& write = out_.transfers[end].write;
            if (write && write->place == place) return static_cast<std::uint32_t>(end);
        }
        return std::nullopt;
    }

    Execution& out_;
};

}  // namespace steplab
