#include "core/assembler/record_image.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/assembler/code_map.hpp"
#include "core/assembler/field_style.hpp"
#include "core/assembler/image.hpp"
#include "core/assembler/notation.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab::assembler {
namespace {

class SourceRecovery {
public:
    explicit SourceRecovery(const Program& image) : image_{image}, isa_{*image.isa} {}

    void read(const ImageBlock& block) {
        const auto name = [&](Directive::Kind kind) {
            return isa_.opcodes->firstDirective(kind)->name();
        };
        lines_.push_back({{},
                          fmt::format("{} {}", name(Directive::Kind::origin),
                                      writeLiteral(isa_, {isa_.cellCount}, block.origin.value))});
        Address start = block.origin;
        for (std::uint32_t at = 0; at < block.texts.size();) {
            // Each character of a string has itself for its text, and the final zero has the line.
            if (block.texts[at].size() <= 1) {
                ++at;
                continue;
            }
            at += addLine(start, decodeText(block.texts[at]).value_or(""));
            start = block.origin + at;
        }
        if (isa_.syntax->hasBlocks) lines_.push_back({{}, std::string{name(Directive::Kind::end)}});
    }

    std::string text() && {
        std::multimap<Address, std::string> missing;
        for (auto& [key, use] : used_) {
            if (!defined_.contains(key)) missing.insert(std::move(use));
        }
        std::string text;
        for (const auto& [address, line] : lines_) {
            while (const auto label =
                       address ? missing.extract(*address) : decltype(missing)::node_type{})
                text += writeLabel(*isa_.syntax, label.mapped()) + "\n";
            text += line + "\n";
        }
        return text;
    }

private:
    /// Returns how many records repeat the line, which is more than one if it reserves cells.
    std::uint32_t addLine(Address address, std::string text) {
        AssemblyLog ignored;
        const Statement statement = parseStatement(isa_, SourceLine{1, text}, ignored);
        lines_.push_back({address, std::move(text)});
        for (const Token& label : statement.labels) defined_.insert(lowerCased(label.text));
        const Keyword* keyword =
            statement.operation ? isa_.opcodes->find(statement.operation->text) : nullptr;
        if (!keyword || statement.operands.empty() ||
            statement.operands.back().kind != Token::Kind::word)
            return 1;

        const std::string& last = statement.operands.back().text;
        if (keyword->is(Directive::Kind::space)) {
            return static_cast<std::uint32_t>(std::clamp<std::int64_t>(
                readLiteral(*isa_.syntax, last).value_or(1), 1, isa_.cellCount));
        }
        const std::optional<Address> target =
            keyword->directive ? Address{loadedCells(image_)(address)} : targetAt(address);
        if (target && !fieldLabelError(isa_, last))
            used_.try_emplace(lowerCased(last), *target, last);
        return 1;
    }

    std::optional<Address> targetAt(Address address) const {
        const auto decoded = isa_.opcodes->decode(address, loadedCells(image_));
        if (!decoded || decoded->format->fields.empty()) return std::nullopt;
        return targetOf(isa_, *decoded, decoded->format->fields.back(), address);
    }

    struct RecoveredLine {
        std::optional<Address> address;
        std::string text;
    };

    const Program& image_;
    const Isa& isa_;
    std::vector<RecoveredLine> lines_;
    // The keys are in lower case.
    std::set<std::string> defined_;
    std::map<std::string, std::pair<Address, std::string>> used_;
};

}  // namespace

Result<std::vector<ImageBlock>> readRecords(const Isa& isa, const BinaryImageFormat& format,
                                            std::string_view bytes) {
    constexpr std::size_t lengthBytes = 4;
    const std::size_t width = isa.cellBytes();
    const std::size_t headBytes = width + 1 + lengthBytes;
    std::vector<ImageBlock> blocks;
    for (std::size_t at = 0; at < bytes.size();) {
        const std::string_view rest = bytes.substr(at);
        const std::size_t position = format.magic.size() + at;
        const Word length =
            rest.size() < headBytes
                ? 0
                : readUnsignedBytes(rest.substr(width + 1, lengthBytes), format.isBigEndian);
        if (rest.size() < headBytes || length > rest.size() - headBytes) {
            return fail(fmt::format("the file is cut short in the record at byte {}", position));
        }
        const Word word = readUnsignedBytes(rest.substr(0, width), format.isBigEndian);
        if (word >= isa.cellRange.count) {
            return fail(fmt::format("the value at byte {} does not fit in a cell", position));
        }
        if (rest[width] != 0) {
            blocks.push_back({Address{word}});
        } else if (blocks.empty()) {
            return fail("the image does not begin with an origin");
        } else {
            blocks.back().cells.push_back(static_cast<Cell>(word));
            blocks.back().texts.push_back(rest.substr(headBytes, length));
        }
        at += headBytes + length;
    }
    return blocks;
}

std::string recoverSource(const Program& image, std::span<const ImageBlock> blocks) {
    SourceRecovery recovery{image};
    for (const ImageBlock& block : blocks) recovery.read(block);
    return std::move(recovery).text();
}

}  // namespace steplab::assembler
