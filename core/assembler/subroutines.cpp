#include <algorithm>
#include <map>

#include "core/assembler/code_map.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/values.hpp"

namespace steplab::assembler {
namespace {

class SubroutineFinder {
public:
    explicit SubroutineFinder(const Program& program)
        : program_{program}, isa_{*program.isa}, read_{loadedCells(program)} {
        if (std::ranges::count(program.kinds, CellKind::unknown) > 0)
            reached_ = mapCode(program).instructions;
    }

    std::vector<Subroutine> run() && {
        addCalled();
        addBlocks();
        if (isa_.system) addHandlers();
        if (isa_.link || isa_.system) addPointedAt();

        const auto isMain = [](const auto& named) { return named.second == "main"; };
        const bool isTaken = std::ranges::any_of(names_, isMain);
        names_[program_.entry] = isTaken ? "_start" : "main";
        std::vector<Subroutine> subroutines;
        subroutines.reserve(names_.size());
        for (auto& [entry, name] : names_) subroutines.push_back({std::move(name), entry});
        return subroutines;
    }

private:
    /// In an image, a word that nothing reaches is more likely data than an instruction.
    bool isSureCode(const LineSpan& line) const {
        return line.isCode && (program_.kindAt(line.address) != CellKind::unknown ||
                               reached_.contains(line.address));
    }

    /// `named` is the cell whose label is the subroutine's name.
    void add(Address entry, Address named) {
        const LineSpan* body = program_.lineAt(entry);
        if (!body || !body->isCode || entry == program_.entry) return;
        const Symbol* label = program_.labelAt(named);
        names_[entry] = label ? label->name : "sub_" + formatAddressDigits(isa_, entry);
    }

    void addIfNew(Address entry) {
        if (!names_.contains(entry)) add(entry, entry);
    }

    void addCalled() {
        for (const LineSpan& line : program_.lines) {
            const auto call =
                isSureCode(line) ? isa_.opcodes->decode(line.address, read_) : std::nullopt;
            const bool isCall = call && call->format->instruction->flow == Flow::call;
            const auto entry = isCall ? destinationOf(isa_, *call, line.address) : std::nullopt;
            if (!entry) continue;
            add(*entry,
                targetOf(isa_, *call, call->format->fields.back(), line.address).value_or(*entry));
        }
    }

    /// Code that was loaded apart from what stands before it does not continue that.
    void addBlocks() {
        for (const Block& block : program_.blocks) {
            if (block.file == 0 && !isa_.syntax->hasBlocks) continue;
            auto line =
                std::ranges::lower_bound(program_.lines, block.origin, {}, &LineSpan::address);
            for (; line != program_.lines.end() && line->address - block.origin < block.cells;
                 ++line) {
                if (line->file != block.file || !isSureCode(*line)) continue;
                if (!isFallenInto(line->address)) addIfNew(line->address);
                break;
            }
        }
    }

    void addHandlers() {
        for (Address vector; vector.value < isa_.system->vectors; vector = vector + 1) {
            const CellKind kind = program_.kindAt(vector);
            if (kind == CellKind::data || kind == CellKind::unknown)
                addIfNew(Address{read_(vector)});
        }
    }

    /// A program keeps the address of code in order to call it, or to make it a handler. It does
    /// the same for a far jump, so the code must stand apart and must return.
    void addPointedAt() {
        std::set<Address> targets;
        for (const LineSpan& line : program_.lines) {
            if (!isSureCode(line)) {
                if (line.cells == 1) targets.insert(Address{read_(line.address)});
                continue;
            }
            const auto decoded = isa_.opcodes->decode(line.address, read_);
            if (!decoded || decoded->format->instruction->flow != Flow::next) continue;
            for (const OperandField& field : decoded->format->fields) {
                if (const auto target = targetOf(isa_, *decoded, field, line.address))
                    targets.insert(*target);
            }
        }
        for (const Address target : targets) {
            if (program_.labelAt(target) && !isFallenInto(target) && leadsToReturn(target))
                addIfNew(target);
        }
    }

    bool isFallenInto(Address address) const {
        const LineSpan* before =
            address.value == 0 ? nullptr : program_.lineAt(Address{address.value - 1});
        const LineSpan* line = program_.lineAt(address);
        const bool isCode = before && line && before->file == line->file && isSureCode(*before);
        const Instruction* instruction =
            isCode ? loadedInstruction(program_, before->address) : nullptr;
        return instruction != nullptr && goesOn(instruction->flow);
    }

    /// Whether a return comes before the code ends, and before the next known subroutine.
    bool leadsToReturn(Address address) const {
        // This bounds the time for a program in which every line is pointed at.
        constexpr int mostLines = 500;
        for (int count = 0; count < mostLines; ++count) {
            const LineSpan* line = program_.lineAt(address);
            const Instruction* instruction =
                line && line->isCode ? loadedInstruction(program_, address) : nullptr;
            if (instruction == nullptr || names_.contains(address)) return false;
            if (instruction->flow == Flow::ret) return true;
            address = line->address + line->cells;
        }
        return false;
    }

    const Program& program_;
    const Isa& isa_;
    CellReader read_;
    std::set<Address> reached_;
    std::map<Address, std::string> names_;
};

}  // namespace

std::vector<Subroutine> findSubroutines(const Program& program) {
    return SubroutineFinder{program}.run();
}

}  // namespace steplab::assembler
