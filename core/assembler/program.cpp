#include "core/assembler/program.hpp"

#include <algorithm>
#include <memory>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab {
namespace {

constexpr auto keyOf = [](const auto& pair) -> const auto& { return pair.first; };

}  // namespace

std::string_view Program::lineText(int line) const {
    return lineOf(text(), line);
}

CellKind Program::kindAt(Address address) const {
    if (address < origin || address - origin >= kinds.size()) return CellKind::unset;
    return kinds[address - origin];
}

const LineSpan* Program::lineAt(Address address) const {
    const auto after = std::ranges::upper_bound(lines, address, {}, &LineSpan::address);
    if (after == lines.begin()) return nullptr;
    const LineSpan& span = *std::prev(after);
    return address - span.address < span.cells ? &span : nullptr;
}

const LineSpan* Program::codeFromLine(int line) const {
    const auto& codeLines = index.of(*this).codeLines;
    const auto first = std::ranges::lower_bound(codeLines, line, {}, keyOf);
    return first == codeLines.end() ? nullptr : &lines[first->second];
}

const Symbol* Program::findSymbol(std::string_view name) const {
    const auto exact = std::ranges::equal_range(index.of(*this).names, name, {}, keyOf);
    if (!exact.empty()) return &symbols[exact.front().second];
    const auto matches =
        std::ranges::equal_range(index.of(*this).lowerNames, lowerCased(name), {}, keyOf);
    return matches.size() == 1 ? &symbols[matches.front().second] : nullptr;
}

const Symbol* Program::labelAt(Address address) const {
    const auto found = std::ranges::equal_range(index.of(*this).labelAddresses,
                                                std::int64_t{address.value}, {}, keyOf);
    return found.empty() ? nullptr : &symbols[found.front().second];
}

const Subroutine* Program::subroutineAt(Address address) const {
    const auto after = std::ranges::upper_bound(subroutines, address, {}, &Subroutine::entry);
    return after == subroutines.begin() ? nullptr : &*std::prev(after);
}

ProgramIndex& ProgramIndex::operator=(const ProgramIndex& other) noexcept {
    if (this != &other) delete lookups_.exchange(nullptr);
    return *this;
}

const ProgramIndex::Lookups& ProgramIndex::of(const Program& program) const {
    const Lookups* known = lookups_.load();
    if (known) return *known;

    auto built = std::make_unique<Lookups>();
    for (std::uint32_t n = 0; n < program.symbols.size(); ++n) {
        const Symbol& symbol = program.symbols[n];
        built->names.emplace_back(symbol.name, n);
        built->lowerNames.emplace_back(lowerCased(symbol.name), n);
        if (symbol.kind != Symbol::Kind::constant)
            built->labelAddresses.emplace_back(symbol.value, n);
    }
    for (std::uint32_t n = 0; n < program.lines.size(); ++n) {
        if (program.lines[n].isCode) built->codeLines.emplace_back(program.lines[n].line, n);
    }
    std::ranges::sort(built->names);
    std::ranges::sort(built->lowerNames);
    std::ranges::sort(built->labelAddresses);
    std::ranges::sort(built->codeLines);
    return lookups_.compare_exchange_strong(known, built.get()) ? *built.release() : *known;
}

}  // namespace steplab
