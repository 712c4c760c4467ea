#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/code_map.hpp"
#include "core/assembler/listing.hpp"
#include "core/assembler/notation.hpp"
#include "core/isa/opcode_table.hpp"

namespace steplab {
namespace {

using namespace assembler;

class ImageLister {
public:
    explicit ImageLister(const Program& program)
        : program_{program},
          isa_{*program.isa},
          opcodes_{*isa_.opcodes},
          map_{mapCode(program)},
          read_{loadedCells(program)},
          listing_{listingHeader(program)},
          line_{static_cast<int>(std::ranges::count(listing_.text, '\n'))} {}

    Listing run() {
        const Address end = program_.origin + static_cast<std::uint32_t>(program_.cells.size());
        for (Address at = program_.origin, next = at; at < end;) {
            if (program_.kindAt(at) == CellKind::unset) {
                at = at + 1;
                continue;
            }
            // Without its origin, an instruction that follows data would be moved up.
            if (isa_.syntax->hasBlocks && at == program_.origin) addOrigin(at);
            if (at != next || (wasData_ && at.value % isa_.syntax->alignment != 0)) addOrigin(at);
            at = next = at + addStatement(at);
        }
        addEnd();
        return std::move(listing_);
    }

private:
    void addLine(std::string_view text) {
        ++line_;
        listing_.text.append(text).push_back('\n');
    }

    void addOrigin(Address address) {
        addEnd();
        addLine(fmt::format("    {} {}", opcodes_.firstDirective(Directive::Kind::origin)->name(),
                            writeLiteral(isa_, {isa_.cellCount}, address.value)));
    }

    void addEnd() {
        if (!isa_.syntax->hasBlocks || listing_.lines.empty()) return;
        addLine(fmt::format("    {}", opcodes_.firstDirective(Directive::Kind::end)->name()));
    }

    /// Whether the cell is loaded and begins nothing of its own.
    bool continuesLine(Address address) const {
        return program_.kindAt(address) != CellKind::unset &&
               !map_.instructions.contains(address) && !program_.labelAt(address);
    }

    /// Spells the text that begins here as a string would, if the cells hold one.
    std::optional<std::pair<std::string, std::uint32_t>> stringAt(Address address) const {
        // This bounds the time for a long run of letters that no zero ends.
        constexpr std::uint32_t longest = 400;
        constexpr std::string_view escaped = "\n\t\r\"\\";
        const Directive* directive = opcodes_.firstDirective(Directive::Kind::string);
        if (!directive || map_.instructions.contains(address)) return std::nullopt;
        std::string text;
        for (std::uint32_t length = 0; length < longest; ++length) {
            const Address at = address + length;
            if (length > 0 && (!continuesLine(at) || map_.operands.contains(at))) break;
            const Cell cell = read_(at);
            if (cell == 0 && length > 1) {
                return std::pair{fmt::format("{} \"{}\"", directive->name(), text), length + 1};
            }
            const std::size_t escape =
                cell > '~' ? escaped.npos : escaped.find(static_cast<char>(cell));
            if (escape == escaped.npos && (cell < ' ' || cell > '~')) break;
            text += escape == escaped.npos ? std::string(1, static_cast<char>(cell))
                                           : std::string{'\\', "ntr\"\\"[escape]};
        }
        return std::nullopt;
    }

    /// Counts the next cells, up to `wanted`, that are loaded and begin no other instruction.
    std::uint32_t room(Address address, std::uint32_t wanted) const {
        std::uint32_t cells = 1;
        while (cells < wanted && continuesLine(address + cells)) ++cells;
        return cells;
    }

    /// Says which cell an offset leads to, if no label does.
    std::string targetRemark(Address address) const {
        const auto decoded = opcodes_.decode(address, read_);
        if (!isa_.syntax->hasBlocks || !decoded || decoded->format->fields.empty()) return {};
        const auto target = targetOf(isa_, *decoded, decoded->format->fields.back(), address);
        return target && !program_.labelAt(*target) ? "  -> " + writeAddress(isa_, *target) : "";
    }

    std::uint32_t addStatement(Address address) {
        for (const std::uint32_t label : program_.labelsAt(address))
            addLine(writeLabel(*isa_.syntax, program_.symbols[label].name));
        const std::string_view comment = isa_.syntax->comments.front();
        if (const auto string = stringAt(address)) {
            const LineSpan& span =
                listing_.lines.emplace_back(LineSpan{line_ + 1, address, string->second});
            addLine(fmt::format("    {:<21} {} {}", string->first, comment,
                                writeMachineCode(program_, span)));
            wasData_ = true;
            return span.cells;
        }
        const Disassembly shown = disassemble(program_, address, read_);
        const bool isReached = map_.instructions.contains(address);
        const std::string_view dataName = opcodes_.firstDirective(Directive::Kind::data)->name();
        // Where text is common, a word with stray bits is more likely a character.
        const bool isCharacter =
            shown.text.starts_with(dataName) && opcodes_.firstDirective(Directive::Kind::string);
        const bool isData =
            !isReached && (map_.operands.contains(address) || read_(address) == 0 || isCharacter);
        const std::uint32_t cells =
            room(address, isData ? opcodes_.minInstructionCells() : shown.cells);
        const bool isWhole = !isData && cells == shown.cells;

        const auto held = std::span{program_.cells}.subspan(address - program_.origin, cells);
        const std::string text = isWhole ? shown.text : writeData(isa_, held);
        wasData_ = text.starts_with(dataName);
        // A word with stray bits comes with its mnemonic in a comment already.
        const std::size_t remark = std::min(text.find(comment), text.size());
        const LineSpan span{line_ + 1, address, cells, isReached || (isWhole && shown.instruction)};
        listing_.lines.push_back(span);
        addLine(fmt::format("    {:<22}{} {}{}", text.substr(0, remark), comment,
                            writeMachineCode(program_, span),
                            remark < text.size() ? " " + text.substr(remark + comment.size())
                            : isWhole            ? targetRemark(address)
                                                 : ""));
        return cells;
    }

    const Program& program_;
    const Isa& isa_;
    const OpcodeTable& opcodes_;
    CodeMap map_;
    CellReader read_;
    Listing listing_;
    int line_;
    bool wasData_{};
};

}  // namespace

Listing listImage(const Program& program) {
    return ImageLister{program}.run();
}

}  // namespace steplab
