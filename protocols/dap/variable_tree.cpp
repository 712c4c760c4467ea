#include "protocols/dap/variable_tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <limits>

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

Result<Children> childrenOf(const Program& program, std::int64_t parent, std::size_t start,
                            std::size_t count) {
    const Isa& isa = *program.isa;
    const auto page = [&](std::size_t total, bool areIndexed, const auto& make) {
        Children children{.areIndexed = areIndexed};
        for (std::size_t i = start; i < total && i - start < count; ++i) {
            children.variables.push_back(make(static_cast<std::uint32_t>(i)));
        }
        return children;
    };

    if (parent == registersReference) {
        return page(isa.registers.size(), false, [&](auto i) { return registerVariable(isa, i); });
    }
    if (parent == labelsReference) {
        std::vector<const Symbol*> labels;
        for (const Symbol& symbol : program.symbols) {
            if (labelsCells(program, symbol)) labels.push_back(&symbol);
        }
        return page(labels.size(), false, [&](auto i) { return labelVariable(*labels[i]); });
    }
    if (parent == memoryReference && blockCount(isa) > 1) {
        return page(blockCount(isa), false, [&](auto i) { return blockVariable(isa, i); });
    }
    if (parent >= memoryReference && parent < firstBlockReference + blockCount(isa)) {
        const auto block =
            static_cast<std::uint32_t>(std::max<std::int64_t>(parent - firstBlockReference, 0));
        const Address first{block * blockSize(isa)};
        return page(std::min(blockSize(isa), isa.cellCount - first.value), false,
                    [&](auto i) { return cellVariable(isa, first + i); });
    }
    for (const Symbol& symbol : program.symbols) {
        if (referenceOf(program, symbol) != parent || !labelsCells(program, symbol) ||
            symbol.cells < 2) {
            continue;
        }
        return page(std::min(symbol.cells, isa.cellCount - symbol.address().value), true,
                    [&](auto i) { return elementVariable(symbol, i); });
    }
    return fail("these variables are gone: ask for the scopes again");
}

Result<Variable> findVariable(const Program& program, std::int64_t parent, std::string_view name) {
    // An array may be as long as memory, and its elements are named by their place in it.
    if (const auto index = parseNumber(name.substr(name.empty() ? 0 : 1, name.size() - 2))) {
        const auto element = childrenOf(program, parent, static_cast<std::size_t>(*index), 1);
        if (element && element->areIndexed && !element->variables.empty() &&
            element->variables.front().name == name) {
            return element->variables.front();
        }
    }
    const auto children = childrenOf(program, parent, 0, std::numeric_limits<std::size_t>::max());
    if (!children) return fail(children.error());
    const std::optional<Place> asRegister =
        parent == registersReference ? findRegister(*program.isa, name) : std::nullopt;
    for (const Variable& variable : children->variables) {
        if (variable.name == name || (asRegister && variable.place == asRegister)) return variable;
    }
    return fail(fmt::format("there is no variable {} here", inQuotes(name)));
}

std::int64_t arrayReference(const Program& program, Place place, std::uint32_t cells) {
    if (cells < 2) return 0;
    const auto symbol = std::ranges::find_if(program.symbols, [&](const Symbol& candidate) {
        return labelsCells(program, candidate) && candidate.cells == cells &&
               Place::cell(candidate.address()) == place;
    });
    return symbol == program.symbols.end() ? 0 : referenceOf(program, *symbol);
}

}  // namespace steplab::dap
