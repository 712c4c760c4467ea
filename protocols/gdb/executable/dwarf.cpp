#include <algorithm>
#include <iterator>
#include <map>

#include "protocols/gdb/executable/byte_writer.hpp"
#include "protocols/gdb/executable/debug_info.hpp"

namespace steplab::gdb::dwarf {
namespace {

// These are the standard's DW_TAG_, DW_AT_ and DW_FORM_ numbers.
namespace tag {
constexpr unsigned arrayType = 0x01, compileUnit = 0x11, subrangeType = 0x21, baseType = 0x24,
                   subprogram = 0x2e, variable = 0x34;
}
namespace at {
constexpr unsigned location = 0x02, name = 0x03, byteSize = 0x0b, stmtList = 0x10, lowPc = 0x11,
                   highPc = 0x12, language = 0x13, compDir = 0x1b, constValue = 0x1c,
                   producer = 0x25, upperBound = 0x2f, encoding = 0x3e, external = 0x3f,
                   type = 0x49, ranges = 0x55, gnuVector = 0x2107;
}
namespace form {
constexpr unsigned addr = 0x01, data2 = 0x05, string = 0x08, data1 = 0x0b, sdata = 0x0d,
                   udata = 0x0f, ref4 = 0x13, secOffset = 0x17, exprloc = 0x18, flagPresent = 0x19;
}
constexpr unsigned signedEncoding = 0x05;
constexpr unsigned unsignedEncoding = 0x07;
constexpr unsigned addressOperation = 0x03;
/// DW_LANG_Mips_Assembler stands for any assembly language. gdb skips no prologues in it.
constexpr unsigned assemblyLanguage = 0x8001;
constexpr std::uint32_t unitLengthBytes = 4;

/// Each kind of entry that we write has a code.
enum AbbreviationCode : std::uint8_t {
    unit = 1,
    scatteredUnit,
    integer,
    array,
    vector,
    bound,
    function,
    variable,
    constant,
};

struct Abbreviation {
    AbbreviationCode code;
    unsigned tag;
    bool hasChildren;
    std::vector<std::pair<unsigned, unsigned>> attributes;
};

std::vector<Abbreviation> abbreviationTable() {
    const std::pair name{at::name, form::string};
    const std::pair type{at::type, form::ref4};
    const std::pair external{at::external, form::flagPresent};
    const std::pair lowPc{at::lowPc, form::addr};
    const std::pair highPc{at::highPc, form::addr};
    // clang-format off
    return {
        {unit, tag::compileUnit, true,
         {name, {at::compDir, form::string}, {at::producer, form::string},
          {at::language, form::data2}, lowPc, highPc, {at::stmtList, form::secOffset}}},
        {scatteredUnit, tag::compileUnit, true,
         {name, {at::compDir, form::string}, {at::producer, form::string},
          {at::language, form::data2}, lowPc, {at::ranges, form::secOffset},
          {at::stmtList, form::secOffset}}},
        {integer, tag::baseType, false,
         {name, {at::byteSize, form::data1}, {at::encoding, form::data1}}},
        {array, tag::arrayType, true, {type}},
        {vector, tag::arrayType, true, {type, {at::gnuVector, form::flagPresent}}},
        {bound, tag::subrangeType, false, {{at::upperBound, form::udata}}},
        {function, tag::subprogram, false, {name, external, lowPc, highPc}},
        {variable, tag::variable, false, {name, external, type, {at::location, form::exprloc}}},
        {constant, tag::variable, false, {name, external, type, {at::constValue, form::sdata}}},
    };
    // clang-format on
}

/// Writes each type when it is first needed. Types are named by C's keywords, which cannot hide a
/// label. An array of bytes is a vector, or gdb would show it as a string.
class Types {
public:
    Types(ByteWriter& out, const Isa& isa) : out_{out}, width_{isa.cellBytes()} {
        number_ = next();
        out_.u8(integer).text("int").u8(4).u8(signedEncoding);

        const bool isSigned = isa.cellRange.isSigned;
        const std::string name =
            std::string{isSigned ? "signed " : "unsigned "} + (width_ == 1 ? "char" : "short");
        element_ = next();
        out_.u8(integer).text(name).u8(width_).u8(isSigned ? signedEncoding : unsignedEncoding);
        bySize_[width_] = element_;
    }

    std::uint32_t number() const { return number_; }

    std::uint32_t of(const DebugInfo::NamedRange& data) {
        const std::uint32_t bytes = data.end - data.begin;
        const auto [type, isNew] = bySize_.try_emplace(bytes, next());
        if (isNew) {
            out_.u8(width_ == 1 ? vector : array).u32(element_);
            out_.u8(bound).uleb(bytes / width_ - 1).u8(0);
        }
        return type->second;
    }

private:
    std::uint32_t next() const { return unitLengthBytes + out_.size(); }

    ByteWriter& out_;
    unsigned width_;
    std::uint32_t number_{};
    std::uint32_t element_{};
    std::map<std::uint32_t, std::uint32_t> bySize_;
};

// These are the standard's DW_LNS_, DW_LNE_ and DW_CFA_ numbers.
namespace lns {
constexpr unsigned extended = 0, copy = 1, advancePc = 2, advanceLine = 3;
}
namespace lne {
constexpr unsigned endSequence = 1, setAddress = 2;
}
namespace cfa {
constexpr unsigned undefined = 0x07, define = 0x0c, offset = 0x80;
}
constexpr unsigned espColumn = 4;
constexpr unsigned eipColumn = 8;

ByteWriter lineHeader(const SourceFile& source) {
    ByteWriter out;
    out.u8(1).u8(1).u8(1);   // Bytes per address unit, operations per unit, rows are statements.
    out.u8(0).u8(1).u8(13);  // The base and range of special opcodes, and the first of them.
    for (const unsigned operands : {0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1}) out.u8(operands);
    out.u8(0);  // No directories but the unit's.
    return out.text(sourcePlaceOf(source).name).uleb(0).uleb(0).uleb(0).u8(0);
}

template <class Part>
std::vector<Part> partsIn(FileIndex file, const std::vector<Part>& parts) {
    std::vector<Part> own;
    std::ranges::copy_if(parts, std::back_inserter(own),
                         [&](const Part& part) { return part.file == file; });
    return own;
}

ByteWriter lineTable(const SourceFile& source, const std::vector<DebugInfo::LineRow>& rows) {
    ByteWriter out;
    out.u16(4).sized(lineHeader(source));

    bool isInSequence = false;
    int line = 1;
    for (auto row = rows.begin(); row != rows.end(); ++row) {
        if (!isInSequence) {
            out.u8(lns::extended).uleb(5).u8(lne::setAddress).u32(row->begin.value);
            line = 1;
        }
        out.u8(lns::advanceLine).sleb(row->line - line).u8(lns::copy);
        out.u8(lns::advancePc).uleb(row->end - row->begin);
        line = row->line;
        isInSequence = row + 1 != rows.end() && row[1].begin == row->end;
        if (!isInSequence) out.u8(lns::extended).uleb(1).u8(lne::endSequence);
    }
    return out;
}

/// Lists the addresses that a file's rows and functions cover, since other files lie in between.
std::string rangeList(FileIndex file, const DebugInfo& debugInfo) {
    std::vector<std::pair<ByteAddress, ByteAddress>> ranges;
    for (const auto& row : partsIn(file, debugInfo.rows)) ranges.emplace_back(row.begin, row.end);
    for (const auto& code : partsIn(file, debugInfo.functions))
        ranges.emplace_back(code.begin, code.end);
    // gdb 13 reports an internal error for a variable that begins outside its unit.
    for (const auto& data : partsIn(file, debugInfo.variables))
        ranges.emplace_back(data.begin, data.begin + 1);
    if (file == 0) ranges.emplace_back(debugInfo.memory.begin, debugInfo.memory.begin + 1);
    std::ranges::sort(ranges);

    ByteWriter out;
    for (auto next = ranges.begin(); next != ranges.end();) {
        auto [begin, end] = *next;
        for (; next != ranges.end() && next->first <= end; ++next)
            end = std::max(end, next->second);
        out.u32(begin.value).u32(end.value);
    }
    return out.u32(0).u32(0).bytes;
}

void writeNames(ByteWriter& out, const Isa& isa, FileIndex file, const DebugInfo& debugInfo) {
    Types types{out, isa};
    const auto declare = [&](const DebugInfo::NamedRange& data) {
        const std::uint32_t type = types.of(data);
        out.u8(variable).text(data.name).u32(type);
        out.uleb(5).u8(addressOperation).u32(data.begin.value);
    };
    if (file == 0) declare(debugInfo.memory);
    for (const DebugInfo::NamedRange& data : partsIn(file, debugInfo.variables)) declare(data);
    for (const Symbol& symbol : partsIn(file, debugInfo.constants)) {
        out.u8(constant).text(symbol.name).u32(types.number()).sleb(symbol.value);
    }
    for (const DebugInfo::NamedRange& code : partsIn(file, debugInfo.functions)) {
        out.u8(function).text(code.name).u32(code.begin.value).u32(code.end.value);
    }
}

}  // namespace

std::string abbreviations() {
    ByteWriter out;
    for (const Abbreviation& abbreviation : abbreviationTable()) {
        out.uleb(abbreviation.code).uleb(abbreviation.tag).u8(abbreviation.hasChildren ? 1 : 0);
        for (const auto& [attribute, encoding] : abbreviation.attributes) {
            out.uleb(attribute).uleb(encoding);
        }
        out.u16(0);
    }
    return out.u8(0).bytes;
}

Units units(const Program& program, const DebugInfo& debugInfo) {
    ByteWriter info;
    ByteWriter lines;
    ByteWriter ranges;
    const bool isAlone = program.others.empty();
    for (FileIndex file = 0; file < static_cast<FileIndex>(program.fileCount()); ++file) {
        ByteWriter out;
        out.u16(4).u32(0).u8(4);  // Version, offset of the abbreviations, size of an address.

        const SourcePlace source = sourcePlaceOf(program.file(file));
        out.u8(isAlone ? unit : scatteredUnit).text(source.name).text(source.directory);
        out.text("Steplab").u16(assemblyLanguage).u32(debugInfo.memory.begin.value);
        out.u32(isAlone ? debugInfo.memory.end.value : ranges.size()).u32(lines.size());
        writeNames(out, *program.isa, file, debugInfo);

        info.sized(out.u8(0));
        lines.sized(lineTable(program.file(file), partsIn(file, debugInfo.rows)));
        if (!isAlone) ranges.raw(rangeList(file, debugInfo));
    }
    return {std::move(info.bytes), std::move(lines.bytes), std::move(ranges.bytes)};
}

std::string frames(const DebugInfo& debugInfo) {
    // Everywhere, as on entry to an x86 function, `esp` points at the return address.
    ByteWriter shared;
    shared.u32(0xffff'ffff).u8(1).text("").uleb(1).sleb(-4).u8(eipColumn);
    shared.u8(cfa::define).uleb(espColumn).uleb(4).u8(cfa::offset | eipColumn).uleb(1);

    const auto entryFor = [](const DebugInfo::NamedRange& code) {
        return ByteWriter{}.u32(0).u32(code.begin.value).u32(code.end - code.begin);
    };
    ByteWriter out;
    out.sized(shared.align()).sized(entryFor(debugInfo.memory));
    return out.sized(entryFor(debugInfo.outermost).u8(cfa::undefined).uleb(eipColumn).align())
        .bytes;
}

}  // namespace steplab::gdb::dwarf
