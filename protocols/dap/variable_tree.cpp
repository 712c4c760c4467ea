#include "protocols/dap/variable_tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "core/expression/expression.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab::dap {
namespace {

// After the scopes come a reference for each block of memory, then one for each symbol.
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

bool labelsCells(const Program& program, const Symbol& symbol) {
    return symbol.kind == Symbol::Kind::data && symbol.value < program.isa->cellCount;
}

Variable registerVariable(const Isa& isa, std::size_t index) {
    std::string name{isa.registers[index].name};
    std::string expression = "$" + name;
    // Textbooks print registers in capitals, which also sets them apart from most labels.
    for (char& c : name) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
    return {std::move(name), std::move(expression), Place::reg(index)};
}

Variable labelVariable(const Symbol& symbol) {
    return {symbol.name, spellLabel(symbol.name), Place::cell(symbol.address()),
            std::max(symbol.cells, 1U)};
}

Variable elementVariable(const Symbol& symbol, std::uint32_t index) {
    const std::string name = fmt::format("[{}]", index);
    return {name, spellLabel(symbol.name) + name, Place::cell(symbol.address() + index)};
}

Variable cellVariable(const Isa& isa, Address address) {
    const std::string name = fmt::format("[{}]", formatAddress(isa, address));
    return {name, name, Place::cell(address)};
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
        return Children{isa.registers.size(), [&isa](auto i) { return registerVariable(isa, i); }};
    }
    if (parent == labelsReference) {
        const auto& labels = program.index.of(program).dataLabels;
        return Children{labels.size(),
                        [&](auto i) { return labelVariable(program.symbols[labels[i]]); }};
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
                            [&symbol](auto i) { return elementVariable(symbol, i); }, true};
        }
    }
    return fail("these variables are gone: ask for the scopes again");
}

Result<Variable> findVariable(const Program& program, std::int64_t parent, std::string_view name) {
    const Result<Children> children = childrenOf(program, parent);
    if (!children) return fail(children.error());
    // There may be as many labels or elements as cells, so those are not searched one by one.
    if (parent == labelsReference) {
        const Symbol* symbol = program.findSymbol(name);
        if (symbol && symbol->name == name && labelsCells(program, *symbol))
            return labelVariable(*symbol);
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
