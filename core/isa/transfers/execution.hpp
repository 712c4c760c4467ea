#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/engine/engine.hpp"
#include "core/isa/opcode_table.hpp"

namespace steplab {

/// A transfer belongs to one of these parts of an instruction. A hook is a transfer of a register
/// or a device, which another transfer has set off. An entry takes the machine to a handler.
enum class Phase : std::uint8_t { fetch, row, finish, hook, entry };

/// A transfer was made from this value.
struct TransferRead {
    enum class Kind : std::uint8_t { place, variable, input };
    /// A `choice` is the test of a `?:`, and a `condition` decides whether anything happens.
    enum class Role : std::uint8_t { value, choice, address, condition };

    Kind kind{};
    Role role{};
    /// Only `&` and `|` lie between it and the result, so each of its bits stays in its position.
    bool isBitwise = true;
    Place place;
    const ExpressionNode* node{};
    /// This earlier transfer of the same instruction has written the place or the variable.
    std::optional<std::uint32_t> writer;
    std::uint32_t input{};  ///< The instruction has taken this many values before this one.
    std::int64_t number{};
    std::uint64_t bits = UINT64_MAX;  ///< An `&` with a constant has cleared the other bits.
};

struct ExecutedTransfer {
    const Transfer* transfer{};
    Phase phase{};
    bool happened{};  ///< It is false if its condition did not hold.
    std::optional<Access> write;
    std::uint32_t registersNamed{};  ///< Bit n is 1 if it read or wrote register n.
    std::int64_t number{};           ///< It has printed this, or given it to its variable.
    std::size_t readsEnd{};          ///< Its part of `Execution::reads` ends here.
};

/// All that the instruction at the pc would do. Reuse one to avoid allocation.
struct Execution {
    /// After a fault or a wait for input, nothing below `fault` counts.
    Outcome outcome{};
    Fault fault;

    const InstructionFormat* format{};  ///< It is null if there is an `exception`.
    const Exception* exception{};       ///< The step takes this in place of an instruction.
    Address deniedAddress;              ///< An access to this cell has raised the exception.
    std::vector<ExecutedTransfer> transfers;
    std::vector<Access>
        accesses;  ///< They are in order, without the reads of the fetch and of hooks.
    std::vector<Cell> output;
    std::size_t inputs{};  ///< It takes this many values.
    bool foundNoKey{};
    bool overflowed{};
    bool jumped{};  ///< One of the row's own transfers has set the pc.

    bool listsReads{};  ///< The caller sets this to have `reads` filled.
    std::vector<TransferRead> reads;

    std::span<const TransferRead> readsOf(std::size_t transfer) const {
        const std::size_t begin = transfer == 0 ? 0 : transfers[transfer - 1].readsEnd;
        return std::span{reads}.subspan(begin, transfers[transfer].readsEnd - begin);
    }

    // The rest is only room to work in.
    std::vector<std::int64_t> variables;
    std::vector<std::optional<TransferRead>> variableReads;  ///< Reading each variable counts so.
    std::vector<TransferRead> openReads;  ///< They belong to transfers that have not finished.
};

/// Works out the next instruction from its transfers, and leaves the state as it is.
void execute(const Isa& isa, const State& state, std::span<const Cell> input, Execution& execution);

/// Does the same for a step that takes an interrupt.
void enter(const Isa& isa, const Exception& interrupt, const State& state,
           std::span<const Cell> input, Execution& execution);

/// Tests a condition of the machine as a debugger would look: no read counts, and a fault is false.
bool holds(const Isa& isa, const ExpressionNode& condition, const State& state);

/// Makes the writes of `Isa::start`.
void runStart(const Isa& isa, State& state);

std::optional<DecodedInstruction> decodeAt(const Isa& isa, const Memory& memory, Address address);

/// Returns the range in which a transfer reads a place that is declared with this one.
Range rangeAsRead(Range declared, ExpressionNode::Sign sign);

/// Returns the register that a place or an operand names, if it names one.
std::optional<Place> registerOf(const ExpressionNode& node, const DecodedInstruction& decoded);

/// Returns the value of an operand that names no register.
std::int64_t numberOf(const Isa& isa, const ExpressionNode& operand,
                      const DecodedInstruction& decoded, Address address);

}  // namespace steplab
