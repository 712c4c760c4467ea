#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/image.hpp"
#include "core/assembler/linker.hpp"
#include "core/assembler/memory_layout.hpp"
#include "core/assembler/record_image.hpp"
#include "core/isa/registry.hpp"
#include "core/isa/values.hpp"

namespace steplab::assembler {
namespace {

BinaryImageFormat defaultFormat(const Isa& isa) {
    return isa.syntax->binaries.empty() ? BinaryImageFormat{} : isa.syntax->binaries.front();
}

/// A dialect reads the files of its whole family.
BinaryImageFormat formatToRead(const Isa& isa, std::string_view extension, std::string_view bytes) {
    if (const BinaryImageFormat* marked = findFormatByMagic(isa, bytes)) return *marked;
    if (const BinaryImageFormat* own = findBinaryFormat(isa, extension)) return *own;
    for (const Isa& other : allIsas()) {
        const BinaryImageFormat* format = findBinaryFormat(other, extension);
        if (format && other.family == isa.family) return *format;
    }
    return defaultFormat(isa);
}

Result<std::vector<Cell>> unpackCells(const Isa& isa, const BinaryImageFormat& format,
                                      std::string_view bytes) {
    const std::size_t width = isa.cellBytes();
    const std::size_t stride = width + format.padding;
    if (bytes.size() % stride != 0) {
        return fail(fmt::format("the file is cut short: it has {} bytes, and each cell takes {}",
                                bytes.size(), stride));
    }
    std::vector<Cell> cells;
    for (std::size_t at = 0; at < bytes.size(); at += stride) {
        const Word cell = readUnsignedBytes(bytes.substr(at, width), format.isBigEndian);
        // The padding is not looked at, since some simulators leave stray bytes in it.
        if (cell >= isa.cellRange.count) {
            return fail(fmt::format("the value at byte {} does not fit in a cell", at));
        }
        cells.push_back(static_cast<Cell>(cell));
    }
    return cells;
}

/// The bytes are those after any magic.
Result<std::vector<ImageBlock>> unpackBlocks(const Isa& isa, const BinaryImageFormat& format,
                                             std::string_view bytes, Address start) {
    if (format.hasRecords) return readRecords(isa, format, bytes);
    return unpackCells(isa, format, bytes).map([&](std::vector<Cell>&& cells) {
        if (format.hasOriginFirst && !cells.empty()) {
            start = Address{cells.front()};
            cells.erase(cells.begin());
        }
        return std::vector<ImageBlock>{{start, std::move(cells)}};
    });
}

}  // namespace

Word readUnsignedBytes(std::string_view bytes, bool isBigEndian) {
    Word value = 0;
    for (std::size_t n = 0; n < bytes.size(); ++n) {
        value =
            value << 8U | static_cast<unsigned char>(bytes[isBigEndian ? n : bytes.size() - 1 - n]);
    }
    return value;
}

const BinaryImageFormat* findFormatByMagic(const Isa& isa, std::string_view bytes) {
    const auto& formats = isa.syntax->binaries;
    const auto found = std::ranges::find_if(formats, [&](const BinaryImageFormat& format) {
        return !format.magic.empty() && bytes.starts_with(format.magic);
    });
    return found == formats.end() ? nullptr : &*found;
}

const BinaryImageFormat* findBinaryFormat(const Isa& isa, std::string_view extension) {
    const auto& formats = isa.syntax->binaries;
    const auto found = std::ranges::find(formats, extension, &BinaryImageFormat::extension);
    return found == formats.end() ? nullptr : &*found;
}

bool isBinaryExtension(std::string_view extension, std::span<const IsaPtr> isas) {
    for (const IsaPtr& isa : isas) {
        if (findBinaryFormat(*isa, extension) != nullptr) return true;
        const bool isForBits =
            !extension.empty() && extension == isa->syntax->textImage.bitsExtension;
        if (isForBits || std::ranges::count(isa->syntax->extensions, extension) > 0) return false;
    }
    return false;
}

void readBinaryImage(std::string_view bytes, std::string_view extension, Address start,
                     Program& program, AssemblyLog& log) {
    const Isa& isa = *program.isa;
    const BinaryImageFormat format = formatToRead(isa, extension, bytes);
    if (!bytes.starts_with(format.magic)) {
        return log.error(AssemblyLog::wholeFile,
                         fmt::format("the file does not begin as an image of {} does", isa.id));
    }
    const auto blocks = unpackBlocks(isa, format, bytes.substr(format.magic.size()), start);
    if (!blocks) return log.error(AssemblyLog::wholeFile, blocks.error().message);
    MemoryLayout layout{isa, start, log};
    for (const ImageBlock& block : *blocks) {
        const std::uint32_t room = isa.cellCount - std::min(block.origin.value, isa.cellCount);
        if (block.cells.size() > room) {
            return log.error(
                AssemblyLog::wholeFile,
                fmt::format("the image has {} cells, and {} has room for {} from {}",
                            block.cells.size(), isa.id, room, formatAddress(isa, block.origin)));
        }
        layout.beginBlock(block.origin);
        const auto address = layout.claim(static_cast<std::uint32_t>(block.cells.size()),
                                          CellKind::unknown, AssemblyLog::wholeFile);
        if (address) layout.write(*address, block.cells);
    }
    layout.finish(program);
    if (format.hasRecords) program.listing = recoverSource(program, *blocks);
}

std::optional<Address> findEntryInDump(const Program& image) {
    const auto first = std::ranges::find_if(image.cells, [](Cell cell) { return cell != 0; });
    const auto empty = static_cast<std::uint32_t>(first - image.cells.begin());
    // A single zero may be a real instruction.
    if (!defaultFormat(*image.isa).isMemoryDump || empty < 2 || first == image.cells.end()) {
        return std::nullopt;
    }
    return image.origin + empty;
}

Result<std::string> writeBinaryImage(const Program& program) {
    const Isa& isa = *program.isa;
    const BinaryImageFormat format = defaultFormat(isa);
    if (format.hasRecords)
        return fail(fmt::format("Steplab only reads the binary images of {}", isa.id));
    Program own = ownPart(program);
    if (format.hasOriginFirst) {
        own.cells.insert(own.cells.begin(), static_cast<Cell>(own.origin.value));
    } else if (own.origin < isa.origin) {
        return fail(fmt::format("a binary image of {} begins at {}, and this program at {}", isa.id,
                                formatAddress(isa, isa.origin), formatAddress(isa, own.origin)));
    } else {
        own.cells.insert(own.cells.begin(), own.origin - isa.origin, 0);
    }
    const unsigned width = isa.cellBytes();
    std::string bytes = format.magic;
    for (const Cell cell : own.cells) {
        for (unsigned n = 0; n < width; ++n) {
            bytes.push_back(
                static_cast<char>(cell >> 8 * (format.isBigEndian ? width - 1 - n : n)));
        }
        bytes.append(format.padding, '\0');
    }
    return bytes;
}

}  // namespace steplab::assembler
