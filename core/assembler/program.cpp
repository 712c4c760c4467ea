#include "core/assembler/program.hpp"

#include <algorithm>
#include <memory>

#include "core/heap_bytes.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab {
namespace {

using Positions = ProgramIndex::Lookups::Positions;

bool isLessIgnoringCase(std::string_view one, std::string_view other) {
    return std::ranges::lexicographical_compare(one, other, {}, toAsciiLower, toAsciiLower);
}

bool precedesInIndex(std::string_view one, std::string_view other) {
    return equalsIgnoringCase(one, other) ? one < other : isLessIgnoringCase(one, other);
}

/// Projects a position in a list to one member of the element there.
template <class Element, class Key>
auto keyIn(const std::vector<Element>& elements, Key Element::* key) {
    return
        [&elements, key](std::uint32_t position) -> const Key& { return elements[position].*key; };
}

auto fileAndLineIn(const std::vector<LineSpan>& lines) {
    return [&lines](std::uint32_t at) { return std::pair{lines[at].file, lines[at].line}; };
}

template <class Element, class Predicate>
Positions positionsWhere(const std::vector<Element>& elements, Predicate isWanted) {
    Positions positions;
    positions.reserve(static_cast<std::size_t>(std::ranges::count_if(elements, isWanted)));
    for (std::uint32_t position = 0; position < elements.size(); ++position) {
        if (isWanted(elements[position])) positions.push_back(position);
    }
    return positions;
}

ProgramIndex::Lookups buildLookups(const Program& program) {
    const auto any = [](const auto& /*element*/) { return true; };
    const auto isLabel = [](const Symbol& symbol) { return symbol.kind != Symbol::Kind::constant; };
    const auto labelsData = [&](const Symbol& symbol) {
        return symbol.kind == Symbol::Kind::data && symbol.value < program.isa->cellCount &&
               !program.file(symbol.file).isSystem;
    };
    ProgramIndex::Lookups index{
        .symbolsByName = positionsWhere(program.symbols, any),
        .labelsByAddress = positionsWhere(program.symbols, isLabel),
        .dataLabels = positionsWhere(program.symbols, labelsData),
        .codeByLine = positionsWhere(program.lines, [](const auto& span) { return span.isCode; }),
        .subroutinesByName = positionsWhere(program.subroutines, any)};
    using std::ranges::stable_sort;
    stable_sort(index.symbolsByName, precedesInIndex, keyIn(program.symbols, &Symbol::name));
    stable_sort(index.labelsByAddress, {}, keyIn(program.symbols, &Symbol::value));
    stable_sort(index.codeByLine, {}, fileAndLineIn(program.lines));
    stable_sort(index.subroutinesByName, {}, keyIn(program.subroutines, &Subroutine::name));
    const auto measure = [&](const std::string& name) {
        index.nameBytes += heapBytes(name);
        index.longestName = std::max(index.longestName, name.size());
    };
    std::ranges::for_each(program.symbols, measure, &Symbol::name);
    std::ranges::for_each(program.subroutines, measure, &Subroutine::name);
    return index;
}

}  // namespace

std::string_view SourceFile::lineText(int line) const {
    return lineOf(text(), line);
}

std::string_view SourceFile::name() const {
    return std::string_view{path}.substr(path.find_last_of("/\\") + 1);
}

bool Program::isSystemAt(Address address) const {
    const LineSpan* span = others.empty() ? nullptr : lineAt(address);
    return span != nullptr && file(span->file).isSystem;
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

const LineSpan* Program::codeFromLine(int line, FileIndex inFile) const {
    const Positions& code = index.of(*this).codeByLine;
    const auto first =
        std::ranges::lower_bound(code, std::pair{inFile, line}, {}, fileAndLineIn(lines));
    return first == code.end() || lines[*first].file != inFile ? nullptr : &lines[*first];
}

const Symbol* Program::findSymbol(std::string_view name) const {
    const auto nameAt = keyIn(symbols, &Symbol::name);
    const auto alike =
        std::ranges::equal_range(index.of(*this).symbolsByName, name, isLessIgnoringCase, nameAt);
    if (alike.empty()) return nullptr;
    // The symbols of the preferred file come first, and they hide those of the others.
    const Symbol& first = symbols[std::ranges::min(alike)];
    const auto isInFile = [&](std::uint32_t at) { return symbols[at].file == first.file; };
    if (std::ranges::count_if(alike, isInFile) == 1) return &first;
    const auto exact = std::ranges::equal_range(alike, name, {}, nameAt);
    return exact.empty() ? nullptr : &symbols[exact.front()];
}

const Symbol* Program::labelAt(Address address) const {
    const std::span<const std::uint32_t> labels = labelsAt(address);
    return labels.empty() ? nullptr : &symbols[labels.front()];
}

std::span<const std::uint32_t> Program::labelsAt(Address address) const {
    return std::ranges::equal_range(index.of(*this).labelsByAddress, std::int64_t{address.value},
                                    {}, keyIn(symbols, &Symbol::value));
}

const Subroutine* Program::findSubroutine(std::string_view name) const {
    const auto found = std::ranges::equal_range(index.of(*this).subroutinesByName, name, {},
                                                keyIn(subroutines, &Subroutine::name));
    const auto rank = [&](std::uint32_t at) {
        const LineSpan* line = lineAt(subroutines[at].entry);
        return line == nullptr || line->file == 0 ? 0 : fileCount() - line->file;
    };
    return found.empty() ? nullptr : &subroutines[std::ranges::min(found, {}, rank)];
}

const Subroutine* Program::subroutineAt(Address address) const {
    const auto after = std::ranges::upper_bound(subroutines, address, {}, &Subroutine::entry);
    if (after == subroutines.begin()) return nullptr;
    const Subroutine& nearest = *std::prev(after);
    const auto fileAt = [&](Address at) {
        const LineSpan* line = lineAt(at);
        return line ? line->file : FileIndex{};
    };
    return others.empty() || fileAt(address) == fileAt(nearest.entry) ? &nearest : nullptr;
}

ProgramIndex& ProgramIndex::operator=(const ProgramIndex& other) noexcept {
    if (this != &other) delete lookups_.exchange(nullptr);
    return *this;
}

const ProgramIndex::Lookups& ProgramIndex::of(const Program& program) const {
    const Lookups* known = lookups_.load();
    if (known) return *known;

    auto built = std::make_unique<Lookups>(buildLookups(program));
    return lookups_.compare_exchange_strong(known, built.get()) ? *built.release() : *known;
}

}  // namespace steplab
