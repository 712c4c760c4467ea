#include "protocols/dap/variable_tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/expression/expression.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/console/reports.hpp"

namespace steplab::dap {
namespace {

// After the scopes come a reference for each block of memory, one for each symbol, and one for
// the flags of each register.
constexpr std::int64_t firstBlockReference = memoryReference + 1;

/// A block spans two digits of the address, so that it starts at a round number.
std::uint32_t blockSize(const Isa& isa) {
    return isa.radix * isa.radix;
}

std::uint32_t blockCount(const Isa& isa) {
    return (isa.cellCount - 1) / blockSize(isa) + 1;
}

std::int64_t referenceOf(const Program& program, const Symbol& symbol) {
    return firstBlockReference + blockCount(*program.isa) + (&symbol - program.symbols.data());
}

std::int64_t firstFlagsReference(const Program& program) {
    return firstBlockReference + blockCount(*program.isa) + std::ssize(program.symbols);
}

bool labelsCells(const Program& program, const Symbol& symbol) {
    return symbol.kind == Symbol::Kind::data && symbol.value < program.isa->cellCount;
}

/// Textbooks print registers in capitals, which also sets them apart from most labels.
Variable registerVariable(const Isa& isa, Place place) {
    const std::string& name = isa.registers[place.index].name;
    return {upperCased(name), "$" + name, place};
}

Variable flagVariable(const Isa& isa, Place place, std::size_t index) {
    const Register& holder = isa.registers[place.index];
    const Register::Flag& flag = holder.flags[index];
    return {.name = upperCased(flag.name),
            .expression = fmt::format("${} >> {} & 1", holder.name, flag.bit),
            .place = place,
            .bit = flag.bit};
}

Variable cellVariable(const Isa& isa, Address address) {
    const std::string name = fmt::format("[{}]", formatAddress(isa, address));
    return {name, name, Place::cell(address)};
}

/// Several files may each have a label of one name, and that name means only one of them.
bool isShadowed(const Program& program, const Symbol& symbol) {
    return !program.others.empty() && program.findSymbol(symbol.name) != &symbol;
}

Variable labelVariable(const Program& program, const Symbol& symbol) {
    Variable variable{symbol.name, spellLabel(symbol.name), Place::cell(symbol.address()),
                      std::max(symbol.cells, 1U)};
    if (isShadowed(program, symbol)) {
        variable.expression = cellVariable(*program.isa, symbol.address()).expression;
        variable.name += ' ' + variable.expression;
    }
    return variable;
}

/// Finds the label that `labelVariable` gives this name.
const Symbol* findLabel(const Program& program, std::string_view name) {
    const std::size_t open = name.find(" [");
    if (open == name.npos) return program.findSymbol(name);
    const auto address = parseNumber(name.substr(open + 2, name.size() - open - 3));
    if (!address) return nullptr;
    for (const std::uint32_t position : program.labelsAt(Address{static_cast<Word>(*address)})) {
        if (program.symbols[position].name == name.substr(0, open))
            return &program.symbols[position];
    }
    return nullptr;
}

Variable elementVariable(const Program& program, const Symbol& symbol, std::uint32_t index) {
    Variable element = cellVariable(*program.isa, symbol.address() + index);
    element.name = fmt::format("[{}]", index);
    if (!isShadowed(program, symbol)) element.expression = spellLabel(symbol.name) + element.name;
    return element;
}

Variable blockVariable(const Isa& isa, std::uint32_t block) {
    const Address first{block * blockSize(isa)};
    const Address last{std::min(first.value + blockSize(isa), isa.cellCount) - 1};
    return {.name = fmt::format("{}–{}", formatAddress(isa, first), formatAddress(isa, last)),
            .children = firstBlockReference + block};
}

}  // namespace

Result<Children> childrenOf(const Program& program, std::int64_t parent) {
    const Isa& isa = *program.isa;
    if (parent == registersReference) {
        const std::vector<Place> shown = console::shownRegisters(isa);
        return Children{shown.size(),
                        [&isa, shown](auto i) { return registerVariable(isa, shown[i]); }};
    }
    if (parent >= firstFlagsReference(program) &&
        parent - firstFlagsReference(program) < std::ssize(isa.registers)) {
        const Place place =
            Place::reg(static_cast<std::size_t>(parent - firstFlagsReference(program)));
        if (flagsReference(program, place) != 0) {
            return Children{isa.registers[place.index].flags.size(),
                            [&isa, place](auto i) { return flagVariable(isa, place, i); }};
        }
    }
    if (parent == labelsReference) {
        const auto& labels = program.index.of(program).dataLabels;
        return Children{labels.size(),
                        [&](auto i) { return labelVariable(program, program.symbols[labels[i]]); }};
    }
    if (parent == memoryReference && blockCount(isa) > 1) {
        return Children{blockCount(isa), [&isa](auto i) { return blockVariable(isa, i); }};
    }
    const std::int64_t firstSymbolReference = firstBlockReference + blockCount(isa);
    if (parent >= memoryReference && parent < firstSymbolReference) {
        const auto block =
            static_cast<std::uint32_t>(std::max<std::int64_t>(parent - firstBlockReference, 0));
        const Address first{block * blockSize(isa)};
        return Children{std::min(blockSize(isa), isa.cellCount - first.value),
                        [&isa, first](auto i) { return cellVariable(isa, first + i); }};
    }
    if (parent >= firstSymbolReference &&
        parent - firstSymbolReference < std::ssize(program.symbols)) {
        const Symbol& symbol =
            program.symbols[static_cast<std::size_t>(parent - firstSymbolReference)];
        if (labelsCells(program, symbol) && symbol.cells > 1) {
            return Children{std::min(symbol.cells, isa.cellCount - symbol.address().value),
                            [&](auto i) { return elementVariable(program, symbol, i); }, true};
        }
    }
    return fail("these variables are gone: ask for the scopes again");
}

Result<Variable> findVariable(const Program& program, std::int64_t parent, std::string_view name) {
    const Result<Children> children = childrenOf(program, parent);
    if (!children) return fail(children.error());
    // There may be as many labels or elements as cells, so those are not searched one by one.
    if (parent == labelsReference) {
        if (const Symbol* symbol = findLabel(program, name);
            symbol && labelsCells(program, *symbol)) {
            Variable label = labelVariable(program, *symbol);
            if (label.name == name) return label;
        }
    } else if (children->areIndexed) {
        const auto index = parseNumber(name.substr(name.empty() ? 0 : 1, name.size() - 2));
        if (index && std::cmp_less(*index, children->count) && *index >= 0) {
            Variable element = children->at(static_cast<std::uint32_t>(*index));
            if (element.name == name) return element;
        }
    } else {
        const std::optional<Place> asRegister =
            parent == registersReference ? findRegister(*program.isa, name) : std::nullopt;
        for (std::uint32_t i = 0; i < children->count; ++i) {
            Variable variable = children->at(i);
            if (variable.name == name || (asRegister && variable.place == asRegister))
                return variable;
        }
    }
    return fail(fmt::format("there is no variable {} here", inQuotes(name)));
}

std::int64_t flagsReference(const Program& program, Place place) {
    if (flagsOf(*program.isa, place).empty()) return 0;
    return firstFlagsReference(program) + place.index;
}

std::int64_t arrayReference(const Program& program, Place place, std::uint32_t cells) {
    if (cells < 2 || !place.isCell()) return 0;
    for (const std::uint32_t position : program.labelsAt(place.address())) {
        const Symbol& symbol = program.symbols[position];
        if (labelsCells(program, symbol) && symbol.cells == cells)
            return referenceOf(program, symbol);
    }
    return 0;
}

}  // namespace steplab::dap
