#include "core/debug/caller.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <optional>
#include <ranges>

#include "core/debug/place_names.hpp"
#include "core/debug/setup.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/transfers/execution.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

/// Only the largest gaps are tried, which bounds the time for a program with thousands.
constexpr std::size_t triedGaps = 8;

struct MemoryGap {
    std::uint32_t start{};
    std::uint32_t cells{};
};

MachineCode withField(MachineCode code, const OperandField& field, std::int64_t number) {
    const DigitRange digits = field.digits;
    return code - digits.in(code)*digits.scale + wrap({digits.count}, number) * digits.scale;
}

/// Tries ways to write the call, and takes the first whose transfers do reach the subroutine.
class CallerSearch {
public:
    CallerSearch(const Program& program, Address target, std::span<const Place> taken)
        : program_{program},
          isa_{*program.isa},
          target_{target},
          taken_{taken},
          state_{initialState(program)},
          ownCall_{findOwnCall()},
          halt_{haltCells()} {}

    std::optional<SubroutineCaller> run() && {
        const std::vector<MemoryGap> gaps = findGaps();
        const std::vector<DecodedInstruction> calls = possibleCalls();
        for (const DecodedInstruction& call : calls) {
            const std::uint32_t size = sizeWith(call);
            for (const auto& [start, cells] : gaps) {
                if (cells < size) break;
                // Arrays grow up into a gap and stacks grow down, so its middle is the safest. A
                // call with a short reach must come closer.
                const std::uint32_t room = cells - size;
                for (std::uint32_t margin = room / 2;; margin /= 2) {
                    if (auto caller = callFrom(Address{start + margin}, call)) return caller;
                    if (auto caller = callFrom(Address{start + room - margin}, call)) return caller;
                    if (margin == 0) break;
                }
            }
        }
        // The main program does not run, so its first instructions can make room in a full memory.
        for (const DecodedInstruction& call : calls) {
            if (!mayReplaceMain(sizeWith(call))) continue;
            if (auto caller = callFrom(program_.entry, call)) return caller;
        }
        return std::nullopt;
    }

private:
    bool isTaken(Place place) const { return std::ranges::find(taken_, place) != taken_.end(); }

    std::uint32_t sizeWith(const DecodedInstruction& call) const {
        return call.format->cells +
               static_cast<std::uint32_t>(std::max<std::size_t>(halt_.size(), 1));
    }

    std::vector<Cell> haltCells() const {
        for (const InstructionFormat& format : isa_.opcodes->formats()) {
            if (endsProgram(format.instruction->flow))
                return cellsOf(isa_, format.base, format.cells);
        }
        return {};
    }

    /// The largest comes first.
    std::vector<MemoryGap> findGaps() const {
        std::vector<std::uint8_t> isUsed(isa_.cellCount);
        const auto use = [&](Address start, std::uint32_t cells) {
            std::fill_n(isUsed.begin() + start.value, std::min(cells, isa_.cellCount - start.value),
                        1);
        };
        for (const LineSpan& line : program_.lines) use(line.address, line.cells);
        for (const Device& device : isa_.devices) use(device.start, device.cells);
        for (const Place place : taken_) {
            if (place.isCell()) use(place.address(), 1);
        }

        std::vector<MemoryGap> gaps;
        for (std::uint32_t at = 0; at < isa_.cellCount; ++at) {
            if (isUsed[at] != 0 || state_.memory.isSet(Address{at})) continue;
            if (gaps.empty() || gaps.back().start + gaps.back().cells != at) gaps.push_back({at});
            ++gaps.back().cells;
        }
        std::ranges::stable_sort(gaps, std::greater{}, &MemoryGap::cells);
        gaps.resize(std::min(gaps.size(), triedGaps));
        return gaps;
    }

    bool mayReplaceMain(std::uint32_t cells) const {
        for (Address at = program_.entry; at - program_.entry < cells; at = at + 1) {
            const Subroutine* owner = program_.subroutineAt(at);
            if (!state_.memory.contains(at) || at == target_ || isTaken(Place::cell(at)) ||
                program_.kindAt(at) == CellKind::data || owner == nullptr ||
                owner->entry != program_.entry) {
                return false;
            }
        }
        return true;
    }

    std::optional<DecodedInstruction> findOwnCall() const {
        for (const LineSpan& line : program_.lines) {
            if (!line.isCode || line.file != 0) continue;
            const auto decoded = decodeAt(isa_, state_.memory, line.address);
            if (!decoded || decoded->format->instruction->flow != Flow::call) continue;
            for (const OperandField& field : decoded->format->fields) {
                if (targetOf(isa_, *decoded, field, line.address) == target_) return decoded;
            }
        }
        return std::nullopt;
    }

    /// A machine may have several conventions, and the program's own call shows which it keeps.
    std::vector<DecodedInstruction> possibleCalls() const {
        std::vector<DecodedInstruction> calls;
        for (const InstructionFormat& format : isa_.opcodes->formats()) {
            if (format.instruction->flow != Flow::call) continue;
            MachineCode code = format.base;
            for (const OperandField& field : format.fields) {
                if (!field.registers.empty()) code = withField(code, field, spareChoice(field));
            }
            calls.push_back({&format, code});
        }
        const bool beginsWithData = program_.kindAt(target_) != CellKind::code;
        std::ranges::stable_partition(calls, [&](const DecodedInstruction& call) {
            return beginsWithData ==
                   std::ranges::any_of(call.format->fields, [](const auto& field) {
                       return field.operand->kind == Operand::Kind::link;
                   });
        });
        if (ownCall_) calls.insert(calls.begin(), *ownCall_);
        return calls;
    }

    /// The call overwrites the link register anyway. Without one, the last free register will do.
    std::int64_t spareChoice(const OperandField& field) const {
        std::size_t spare = 0;
        for (std::size_t choice = 0; choice < field.registers.size(); ++choice) {
            const Place reg = Place::reg(field.registers[choice]);
            if (reg == isa_.link) return static_cast<std::int64_t>(choice);
            if (reg != pcPlace && reg != isa_.stackPointer && !isTaken(reg)) spare = choice;
        }
        return static_cast<std::int64_t>(spare);
    }

    /// Any one of the operands may be what names the subroutine, and the last one usually is.
    std::optional<SubroutineCaller> callFrom(Address site, const DecodedInstruction& call) const {
        const InstructionFormat& format = *call.format;
        for (const OperandField& field : format.fields | std::views::reverse) {
            SubroutineCaller caller{.site = site,
                                    .returnAddress = site + format.cells,
                                    .presets = {{pcPlace, site.value}},
                                    .isLikeOwnCall = ownCall_.has_value()};
            MachineCode code = call.code;
            if (!field.registers.empty()) {
                const Place reg =
                    Place::reg(field.registers[static_cast<std::size_t>(field.digits.in(code))]);
                caller.presets.push_back({reg, wrap(rangeOf(isa_, reg), target_.value)});
            } else {
                const bool isRelative = field.operand->kind == Operand::Kind::offset;
                const std::int64_t from = isRelative ? caller.returnAddress.value : 0;
                code = withField(code, field, target_.value - from);
            }
            std::vector<Cell> cells = cellsOf(isa_, code, format.cells);
            cells.insert(cells.end(), halt_.begin(), halt_.end());
            for (std::uint32_t offset = 0; offset < cells.size(); ++offset) {
                caller.presets.push_back({Place::cell(site + offset), cells[offset]});
            }
            if (reachesTarget(caller, format)) return caller;
        }
        return std::nullopt;
    }

    bool reachesTarget(const SubroutineCaller& caller, const InstructionFormat& format) const {
        State state = state_;
        for (const Assignment& preset : caller.presets) state.write(preset);
        Execution execution;
        execute(isa_, state, {}, execution);
        if (execution.format != &format || execution.outcome != Outcome::proceed) return false;

        bool holdsReturnAddress = false;
        for (const Access& access : execution.accesses) {
            if (!access.isWrite) continue;
            state.write({access.place, access.after});
            holdsReturnAddress = holdsReturnAddress || access.place == Place::cell(target_);
        }
        return holdsReturnAddress ? state.pc() > target_ : state.pc() == target_;
    }

    const Program& program_;
    const Isa& isa_;
    Address target_;
    std::span<const Place> taken_;
    State state_;
    std::optional<DecodedInstruction> ownCall_;
    std::vector<Cell> halt_;
};

}  // namespace

Result<> checkHasCalls(const Isa& isa) {
    if (std::ranges::count(isa.instructions, Flow::call, &Instruction::flow) > 0) return {};
    return fail(fmt::format("{} has no instruction that calls a subroutine", isa.id));
}

Result<Address> parseCallTarget(const Program& program, std::string_view text) {
    text = trimmed(text);
    const bool isCell = text.starts_with('[');
    const Result<Place> place =
        parsePlace(program, isCell ? std::string{text} : fmt::format("[{}]", text));
    if (place) return place->address();
    if (isCell || parseNumberFor(*program.isa, text)) return fail(place.error());
    return fail(fmt::format("there is no label {} to call", inQuotes(text)));
}

Result<SubroutineCaller> makeCaller(const Program& program, Address target,
                                    std::span<const Place> taken) {
    if (const Result<> hasCalls = checkHasCalls(*program.isa); !hasCalls) {
        return fail(hasCalls.error());
    }
    std::optional<SubroutineCaller> caller = CallerSearch{program, target, taken}.run();
    if (caller) return std::move(*caller);
    return fail(fmt::format("there are no free cells from which a call can reach {}",
                            placeName(program, Place::cell(target))));
}

}  // namespace steplab
