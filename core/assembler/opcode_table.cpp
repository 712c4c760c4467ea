#include "core/assembler/opcode_table.hpp"

#include <algorithm>

#include "core/isa/registry.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab::assembler {

const OpcodeTable& OpcodeTable::of(const Isa& isa) {
    static const auto tables = [] {
        std::map<const AssemblySyntax*, OpcodeTable> all;
        for (const Isa& each : allIsas()) all.try_emplace(each.syntax.get(), each);
        return all;
    }();
    return tables.at(isa.syntax.get());
}

OpcodeTable::OpcodeTable(const Isa& isa) : isa_{isa} {
    for (const Instruction& row : isa.instructions) formats_.push_back(compileFormat(isa, row));
    unitCells_ = std::ranges::min_element(formats_, {}, &InstructionFormat::cells)->cells;
    for (const InstructionFormat& format : formats_)
        add(format.instruction->mnemonic()).formats.push_back(&format);
    for (const Directive& directive : isa.syntax->directives) {
        add(directive.name()).directive = &directive;
    }
    for (const Alias& alias : isa.syntax->aliases) {
        add(alias.name) = keywords_.at(lowerCased(alias.standsFor));
    }
}

Keyword& OpcodeTable::add(std::string_view name) {
    const auto [found, isNew] = keywords_.try_emplace(lowerCased(name));
    if (isNew) names_.push_back(name);
    return found->second;
}

const Keyword* OpcodeTable::find(std::string_view word) const {
    const auto found = keywords_.find(lowerCased(word));
    return found == keywords_.end() ? nullptr : &found->second;
}

const Directive* OpcodeTable::firstDirective(Directive::Kind kind) const {
    const auto& directives = isa_.syntax->directives;
    const auto found = std::ranges::find(directives, kind, &Directive::kind);
    return found == directives.end() ? nullptr : &*found;
}

std::optional<DecodedInstruction> OpcodeTable::decode(
    Address address, const std::function<Cell(Address)>& read) const {
    MachineCode code = 0;
    std::uint32_t cellsRead = 0;
    for (const InstructionFormat& format : formats_) {
        if (format.cells < cellsRead) code = cellsRead = 0;
        for (; cellsRead < format.cells; ++cellsRead) {
            const Address at{(address.value + cellsRead) % isa_.cellCount};
            code = code * isa_.cellRange.count + read(at);
        }
        if (format.matches(code)) return DecodedInstruction{&format, code};
    }
    return std::nullopt;
}

std::optional<Address> targetOf(const Isa& isa, const DecodedInstruction& decoded,
                                const OperandField& field, Address address) {
    const auto value = static_cast<Word>(field.digits.in(decoded.code));
    switch (field.operand->kind) {
        case Operand::Kind::address:
        case Operand::Kind::link: return Address{value};
        case Operand::Kind::offset: {
            const std::int64_t offset = toNumber({field.digits.count, true}, value);
            return Address{wrap({isa.cellCount}, address.value + decoded.format->cells + offset)};
        }
        default: return std::nullopt;
    }
}

std::optional<Address> destinationOf(const Isa& isa, const DecodedInstruction& decoded,
                                     Address address) {
    const Flow flow = decoded.format->instruction->flow;
    if (flow != Flow::jump && flow != Flow::branch && flow != Flow::call) return std::nullopt;
    for (const OperandField& field : decoded.format->fields) {
        if (const auto target = targetOf(isa, decoded, field, address)) {
            const std::uint32_t skipped = field.operand->kind == Operand::Kind::link ? 1 : 0;
            return Address{(target->value + skipped) % isa.cellCount};
        }
    }
    return std::nullopt;
}

}  // namespace steplab::assembler
