#include "core/assembler/notation.hpp"

#include <algorithm>

#include "core/assembler/literal.hpp"
#include "core/assembler/opcode_table.hpp"
#include "core/isa/values.hpp"

namespace steplab::assembler {

std::string writeData(const Isa& isa, std::span<const Cell> cells) {
    const Directive& directive = *OpcodeTable::of(isa).firstDirective(Directive::Kind::data);
    std::string text{directive.name()};
    for (const Cell& cell : cells) {
        text += &cell == cells.data() ? " " : ", ";
        text += directive.radix == isa.radix ? formatDigits(isa, isa.cellRange, cell)
                                             : writeLiteral(isa, isa.cellRange.count, cell);
    }
    return text;
}

std::string writeAddressDigits(const Isa& isa, Address address) {
    return formatDigits(isa, {isa.cellCount}, address.value);
}

std::string writeCellDigits(const Isa& isa, std::span<const Cell> cells) {
    std::string text;
    for (std::size_t n = 0; n < cells.size(); ++n) {
        if (n > 0 && n % isa.syntax->textImage.cellsPerWord == 0) text += ' ';
        text += formatDigits(isa, isa.cellRange, cells[n]);
    }
    return text;
}

std::string writeMachineCode(const Program& program, const LineSpan& line) {
    constexpr std::uint32_t mostShown = 4;
    const std::string address = writeAddressDigits(*program.isa, line.address) + ":";
    if (program.kindAt(line.address) == CellKind::unset) return address;
    const auto cells = std::span{program.cells}.subspan(line.address - program.origin,
                                                        std::min(line.cells, mostShown));
    return address + " " + writeCellDigits(*program.isa, cells) +
           (line.cells > mostShown ? " ..." : "");
}

}  // namespace steplab::assembler
