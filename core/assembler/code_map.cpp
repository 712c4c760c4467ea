#include "core/assembler/code_map.hpp"

#include <algorithm>

#include "core/isa/opcode_table.hpp"

namespace steplab::assembler {

bool isImage(const Program& program) {
    const auto own = program.others.empty() ? program.lines.end()
                                            : std::ranges::find(program.lines, 0, &LineSpan::file);
    return program.kindAt(own == program.lines.end() ? program.origin : own->address) ==
           CellKind::unknown;
}

CellReader loadedCells(const Program& program) {
    return [&program](Address address) {
        const bool isSet = program.kindAt(address) != CellKind::unset;
        return isSet ? program.cells[address - program.origin] : Cell{};
    };
}

const Instruction* loadedInstruction(const Program& program, Address address) {
    const auto decoded = program.isa->opcodes->decode(address, loadedCells(program));
    return decoded ? decoded->format->instruction : nullptr;
}

CodeMap mapCode(const Program& program) {
    const Isa& isa = *program.isa;
    const OpcodeTable& opcodes = *isa.opcodes;
    const CellReader read = loadedCells(program);
    CodeMap map;
    std::vector<Address> pending{program.entry};
    // A loaded image is often called through a pointer, which cannot be followed.
    for (const Block& block : program.blocks) {
        if (block.file != 0 && program.kindAt(block.origin) == CellKind::unknown)
            pending.push_back(block.origin);
    }
    while (!pending.empty()) {
        const Address address{pending.back().value % isa.cellCount};
        pending.pop_back();
        if (program.kindAt(address) == CellKind::unset) continue;
        if (!map.instructions.insert(address).second) continue;
        const auto decoded = opcodes.decode(address, read);
        if (!decoded) continue;

        const Flow flow = decoded->format->instruction->flow;
        const Address next = address + decoded->format->cells;
        if (goesOn(flow)) pending.push_back(next);
        if (flow == Flow::skip) pending.push_back(next + opcodes.minInstructionCells());
        const auto destination = destinationOf(isa, *decoded, address);
        if (destination) pending.push_back(*destination);
        for (const OperandField& field : decoded->format->fields) {
            const auto target = targetOf(isa, *decoded, field, address);
            if (target && target != destination) map.operands.insert(*target);
        }
    }
    return map;
}

}  // namespace steplab::assembler
