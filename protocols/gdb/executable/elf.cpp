#include "protocols/gdb/executable/elf.hpp"

#include <algorithm>
#include <ranges>

#include "core/isa/values.hpp"
#include "protocols/gdb/executable/byte_writer.hpp"
#include "protocols/gdb/executable/debug_info.hpp"

namespace steplab::gdb {
namespace {

// These are the ELF standard's SHT_, SHF_ and STT_ numbers, and the sizes of its records.
namespace sht {
constexpr unsigned progbits = 1, symtab = 2, strtab = 3, note = 7, nobits = 8;
}
namespace shf {
constexpr unsigned write = 1, alloc = 2, execute = 4;
}
namespace stt {
constexpr unsigned notype = 0, object = 1, func = 2;
}
constexpr unsigned globalBinding = 0x10;
constexpr std::uint32_t fileHeaderBytes = 52, segmentBytes = 32, sectionBytes = 40,
                        symbolBytes = 16;

struct Section {
    std::string name;
    unsigned type{};
    std::string contents;
    unsigned flags{};
    ByteAddress begin;
    ByteAddress end;
    std::uint32_t offset{};

    bool isLoaded() const { return (flags & shf::alloc) != 0; }
};

/// Gives where each stretch of the program's cells begins and ends. The files of a program can lie
/// far apart, and gdb should not have to fetch, or `load`, all that is between them.
std::vector<std::pair<Address, Address>> stretchesOf(const Program& program) {
    const Address end = program.origin + static_cast<std::uint32_t>(program.cells.size());
    if (program.others.empty()) return {{program.origin, end}};

    constexpr std::uint32_t longestGap = 1024;
    std::vector<std::pair<Address, Address>> stretches;
    for (Address cell = program.origin; cell < end; cell = cell + 1) {
        if (program.kindAt(cell) == CellKind::unset) continue;
        if (stretches.empty() || cell - stretches.back().second > longestGap) {
            stretches.emplace_back(cell, cell);
        }
        stretches.back().second = cell + 1;
    }
    return stretches;
}

/// All of memory has a section: gdb drops whatever is at address 0 unless one starts there.
std::vector<Section> loadedSections(const Program& program, const DebugInfo& debugInfo) {
    const Isa& isa = *program.isa;
    constexpr unsigned code = shf::alloc | shf::execute;
    constexpr unsigned data = shf::alloc | shf::write;
    std::vector<Section> sections;
    ByteAddress covered = debugInfo.memory.begin;
    for (const auto& [first, end] : stretchesOf(program)) {
        ByteWriter image;
        for (Address cell = first; cell < end; cell = cell + 1)
            image.integer(rawOf(isa.cellRange, program.cells[cell - program.origin]),
                          isa.cellBytes());
        const ByteAddress begin = byteAddress(isa, first);
        const std::string suffix = sections.empty() ? "" : "." + formatAddressDigits(isa, first);
        sections.push_back({".low" + suffix, sht::nobits, {}, data, covered, begin});
        covered = begin + image.size();
        sections.push_back({".text" + suffix, sht::progbits, image.bytes, code, begin, covered});
    }
    sections.push_back({".bss", sht::nobits, {}, data, covered, debugInfo.memory.end});
    sections.push_back(
        {".start", sht::nobits, {}, data, debugInfo.outermost.begin, debugInfo.outermost.end});
    std::erase_if(sections, [](const Section& section) { return section.begin == section.end; });
    return sections;
}

bool isInsideFunction(const DebugInfo& debugInfo, ByteAddress address) {
    const auto after =
        std::ranges::upper_bound(debugInfo.functions, address, {}, &DebugInfo::NamedRange::begin);
    return after != debugInfo.functions.begin() && address < after[-1].end;
}

/// Returns the symbol table and its strings.
std::pair<std::string, std::string> symbolTable(const DebugInfo& debugInfo,
                                                const std::vector<Section>& sections) {
    ByteWriter symbols{std::string(symbolBytes, '\0')};
    ByteWriter names;
    names.u8(0);
    const auto add = [&](const DebugInfo::NamedRange& range, unsigned type, bool hasSize) {
        const auto section = std::ranges::find_if(
            sections, [&](const Section& candidate) { return range.begin < candidate.end; });
        const std::uint32_t size = hasSize ? std::min(range.end, section->end) - range.begin : 0;
        symbols.u32(names.size()).u32(range.begin.value).u32(size).u8(globalBinding | type).u8(0);
        symbols.u16(static_cast<std::size_t>(section - sections.begin()) + 1);
        names.text(range.name);
    };
    // gdb takes the nearest symbol that has a size for the start of a function, and
    // `reverse-finish` runs to there. So nothing inside a function has one.
    for (const auto& label : debugInfo.labels) add(label, stt::notype, false);
    for (const auto& data : debugInfo.variables) {
        add(data, stt::object, !isInsideFunction(debugInfo, data.begin));
    }
    for (const auto& function : debugInfo.functions) add(function, stt::func, true);
    add(debugInfo.outermost, stt::func, true);
    return {symbols.bytes, names.bytes};
}

/// On `attach`, a different build id is what makes gdb drop the last machine's symbols.
std::string buildIdNote(const Program& program, const std::vector<Section>& sections) {
    constexpr unsigned buildIdType = 3, idBytes = 8;
    std::string all = program.text();
    for (const SourceFile& other : program.others) all += other.text();
    for (const Section& section : sections) all += section.contents;
    ByteWriter note;
    note.u32(4).u32(idBytes).u32(buildIdType).text("GNU");
    return note.integer(std::hash<std::string>{}(all), idBytes).bytes;
}

void writeSegment(ByteWriter& out, const Section& section) {
    constexpr unsigned loadable = 1, readable = 4, readAndExecute = 5;
    out.u32(loadable).u32(section.offset).u32(section.begin.value).u32(section.begin.value);
    out.u32(section.contents.size()).u32(section.end - section.begin);
    out.u32((section.flags & shf::execute) != 0 ? readAndExecute : readable).u32(1);
}

/// The last section holds the sections' names, and the one before it the symbols' names.
std::string assembleSections(std::vector<Section> sections, ByteAddress entry) {
    ByteWriter names;
    names.u8(0);
    for (const Section& section : sections) names.text(section.name);
    sections.back().contents = names.bytes;

    const auto segmentCount = std::ranges::count_if(sections, &Section::isLoaded);
    const auto bodyStart =
        static_cast<std::uint32_t>(fileHeaderBytes + segmentCount * segmentBytes);
    // Tools find a section's segment by its offset, and take the first whose size in memory reaches
    // that far. Laying the sections out backwards and apart keeps empty ones from being confused.
    ByteWriter body;
    for (Section& section : std::views::reverse(sections)) {
        section.offset = bodyStart + body.size();
        body.raw(section.contents).u8(0).align();
    }

    ByteWriter segments;
    ByteWriter headers{std::string(sectionBytes, '\0')};
    for (std::size_t name = 1; const Section& section : sections) {
        if (section.isLoaded()) writeSegment(segments, section);

        headers.u32(name)
            .u32(section.type)
            .u32(section.flags)
            .u32(section.begin.value)
            .u32(section.offset);
        headers.u32(section.isLoaded() ? section.end - section.begin : section.contents.size());
        if (section.type == sht::symtab) {
            headers.u32(sections.size() - 1).u32(1).u32(4).u32(symbolBytes);
        } else {
            headers.u32(0).u32(0).u32(section.isLoaded() ? 1 : 4).u32(0);
        }
        name += section.name.size() + 1;
    }

    constexpr unsigned executable = 2, intel386 = 3;
    ByteWriter out;
    out.raw("\177ELF").u8(1).u8(1).u8(1).u8(0).integer(0, 8);  // 32 bits, little-endian, version 1.
    out.u16(executable).u16(intel386).u32(1).u32(entry.value);
    out.u32(fileHeaderBytes).u32(bodyStart + body.size()).u32(0).u16(fileHeaderBytes);
    out.u16(segmentBytes).u16(static_cast<std::size_t>(segmentCount));
    out.u16(sectionBytes).u16(sections.size() + 1).u16(sections.size());
    return out.raw(segments.bytes).raw(body.bytes).raw(headers.bytes).bytes;
}

}  // namespace

std::string makeElf(const Program& program) {
    const DebugInfo debugInfo = debugInfoOf(program);
    std::vector<Section> sections = loadedSections(program, debugInfo);
    auto [symbols, symbolNames] = symbolTable(debugInfo, sections);
    sections.push_back({".debug_abbrev", sht::progbits, dwarf::abbreviations()});
    auto [info, lines, ranges] = dwarf::units(program, debugInfo);
    sections.push_back({".debug_info", sht::progbits, std::move(info)});
    sections.push_back({".debug_line", sht::progbits, std::move(lines)});
    if (!ranges.empty()) sections.push_back({".debug_ranges", sht::progbits, std::move(ranges)});
    sections.push_back({".debug_frame", sht::progbits, dwarf::frames(debugInfo)});
    sections.push_back({".note.gnu.build-id", sht::note, buildIdNote(program, sections)});
    sections.push_back({".symtab", sht::symtab, std::move(symbols)});
    sections.push_back({".strtab", sht::strtab, std::move(symbolNames)});
    sections.push_back({".shstrtab", sht::strtab});
    return assembleSections(std::move(sections), byteAddress(*program.isa, program.entry));
}

}  // namespace steplab::gdb
