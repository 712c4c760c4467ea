#include "core/assembler/file_loader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "core/assembler/code_map.hpp"
#include "core/assembler/header_options.hpp"
#include "core/assembler/image.hpp"
#include "core/assembler/input_file.hpp"
#include "core/assembler/limits.hpp"
#include "core/assembler/listing.hpp"
#include "core/assembler/statement.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab::assembler {
namespace {

/// An editor may hold the listing of an image under the image's name.
bool beginsAsListing(std::string_view bytes, std::span<const IsaPtr> isas) {
    return std::ranges::any_of(isas, [&](const IsaPtr& isa) {
        return bytes.starts_with(fmt::format("{} isa: ", isa->syntax->comments.front()));
    });
}

/// An image's own lines serve a debugger only if each instruction has a line to itself.
bool hasUsefulLines(const Program& image) {
    if (image.lines.empty() || image.isa->syntax->textImage.isAlwaysListed) return false;
    const std::uint32_t unit = image.isa->opcodes->minInstructionCells();
    const auto sameLine = [](const LineSpan& a, const LineSpan& b) { return a.line == b.line; };
    return std::ranges::adjacent_find(image.lines, sameLine) == image.lines.end() &&
           std::ranges::all_of(mapCode(image).instructions, [&](Address address) {
               return image.lineAt(address)->cells == unit;
           });
}

/// Gives each label of an image its line, and says from the listing whether it is for code or data.
void describeLabels(Program& image) {
    std::vector<Symbol> labels = image.symbols;
    std::map<Address, std::uint32_t> extents;
    for (Symbol& label : labels) {
        const LineSpan* line = image.lineAt(label.address());
        label.line = line->line - 1;
        if (line->isCode) continue;
        label.kind = Symbol::Kind::data;
        // Many labels may share one long run of data.
        const auto [extent, isNew] = extents.try_emplace(label.address());
        label.cells = extent->second;
        if (!isNew) continue;
        do {
            label.cells += line->cells;
            line = image.lineAt(line->address + line->cells);
        } while (line && !line->isCode && !image.labelAt(line->address));
        extent->second = label.cells;
    }
    image.symbols = std::move(labels);
}

/// Each stage returns false after an error that ends it.
class Loader {
public:
    Loader(const FileRequest& request, const IsaLibrary& library)
        : request_{request}, library_{library}, log_{request.isForEditor} {
        program_.path = request.path;
        program_.isa = request.isa;
        file_.extension = extensionOf(request.path);
    }

    Analysis load() {
        Analysis analysis;
        if (open(request_.bytes) && chooseIsa() && readProgram()) {
            analysis.sourceLines = program_.lines;
            prepareForDebugging();
        }
        analysis.semanticTokens = log_.takeSemanticTokens();
        analysis.assembly = {std::move(program_), log_.takeDiagnostics()};
        return analysis;
    }

private:
    bool refuse(std::string message, Span span = AssemblyLog::wholeFile) {
        log_.error(span, std::move(message));
        return false;
    }

    bool open(std::string_view bytes) {
        if (bytes.size() > maxSourceBytes) {
            return refuse(fmt::format("the file is too large: it has {} bytes, and the limit is {}",
                                      bytes.size(), maxSourceBytes));
        }
        file_.bytes = bytes;
        std::vector<IsaPtr> isas = library_.all();
        if (request_.isa) isas.insert(isas.begin(), request_.isa);
        const bool isListing = beginsAsListing(bytes, isas);
        file_.isBinary =
            !request_.isForEditor && isBinaryExtension(file_.extension, isas) && !isListing;
        file_.isBinary =
            file_.isBinary || (request_.isa && findFormatByMagic(*request_.isa, bytes));
        if (file_.isBinary) return true;
        for (const IsaPtr& isa : isas) {
            if (std::ranges::count(isa->syntax->extensions, file_.extension) > 0 && !isa->isBuiltIn)
                break;
            for (const UnsupportedFormat& format : isa->syntax->unsupportedFormats) {
                const bool hasMagic =
                    !format.magic.empty() && trimmed(bytes).starts_with(format.magic);
                if ((format.extension == file_.extension && !isListing) || hasMagic)
                    return refuse(format.advice);
            }
        }
        auto text = decodeText(bytes);
        if (!text) return refuse(text.error().message);
        program_.source = std::move(*text);
        return splitSource();
    }

    bool splitSource() {
        const std::string_view source = program_.source;
        const auto lines = static_cast<std::size_t>(std::ranges::count(source, '\n'));
        if (lines > maxSourceLines) {
            program_.source.clear();
            return refuse(fmt::format("the file is too long: it has {} lines, and the limit is {}",
                                      lines, maxSourceLines));
        }
        file_.lines = splitLines(source);
        int number = 0;
        for (const std::string_view line : file_.lines) {
            ++number;
            if (line.size() > maxLineLength && toCharacters(line).size() > maxLineLength) {
                return refuse(
                    fmt::format("this line is too long: the limit is {} characters", maxLineLength),
                    {number, static_cast<int>(maxLineLength) + 1, 1});
            }
        }
        header_ = HeaderOptions{file_.lines};
        return true;
    }

    bool chooseIsa() {
        if (!program_.isa || request_.isIsaGuessed) {
            if (IsaPtr named = header_.isa(library_, program_.path, log_))
                program_.isa = std::move(named);
        }
        if (program_.isa) return true;
        if (log_.errorCount() > 0) return false;
        const auto detected = detectIsa(file_, library_);
        if (!detected) return refuse(detected.error().message);
        program_.isa = *detected;
        return true;
    }

    bool readProgram() {
        const Isa& isa = *program_.isa;
        const auto origin = request_.origin ? request_.origin : header_.origin(isa, log_);
        const auto entry = request_.entry ? request_.entry : header_.entry(isa, log_);
        for (const auto& [name, address] : {std::pair{"origin", origin}, {"entry", entry}}) {
            if (address && address->value >= isa.cellCount) {
                return refuse(fmt::format("the {} {} is past the last cell of {}, which is {}",
                                          name, formatAddress(isa, *address), isa.id,
                                          formatAddress(isa, Address{isa.cellCount - 1})));
            }
        }
        const IoMode usual = isa.ioModes.empty() ? IoMode::decimal : isa.ioModes.front();
        program_.io = header_.io(isa, log_).value_or(usual);
        program_.ignoresPrivilege = header_.ignoresPrivilege(log_);

        readCells(file_, origin, program_, log_);
        program_.entry = entry.value_or(program_.entry);
        if (!isa.syntax->referenceAssembler.empty() && !isImage(program_)) checkByteOrderMark();
        if (isa.entry && !entry) {
            checkEntryIsFilled();
        } else if (file_.isBinary && !origin && !entry) {
            skipEmptyCells();
        }
        if (program_.cells.empty() && log_.errorCount() == 0 && !request_.isForEditor) {
            return refuse("the file is empty of instructions and data");
        }
        return true;
    }

    void checkByteOrderMark() {
        const auto hasMark = [&](std::string_view mark) { return file_.bytes.starts_with(mark); };
        if (file_.isBinary ||
            !(hasMark("\xEF\xBB\xBF") || hasMark("\xFF\xFE") || hasMark("\xFE\xFF")))
            return;
        log_.warning(
            AssemblyLog::wholeFile, *program_.isa->syntax,
            {Liberty::Verdict::refused, "the file begins with an invisible byte order mark",
             "save it as UTF-8 without a BOM"});
    }

    void checkEntryIsFilled() {
        if (program_.cells.empty() || program_.kindAt(program_.entry) != CellKind::unset) return;
        log_.warning(AssemblyLog::wholeFile,
                     fmt::format("{} starts at {}, and the program puts nothing there",
                                 program_.isa->id, formatAddress(*program_.isa, program_.entry)));
    }

    void skipEmptyCells() {
        const auto entry = findEntryInDump(program_);
        if (!entry) return;
        program_.entry = *entry;
        log_.warning(AssemblyLog::wholeFile,
                     fmt::format("the cells before {} are empty, so the program starts there; "
                                 "--entry chooses another start",
                                 formatAddress(*program_.isa, *entry)));
    }

    void prepareForDebugging() {
        const std::optional<std::string> embedded = std::exchange(program_.listing, std::nullopt);
        if (log_.errorCount() > 0 || !isImage(program_) || (embedded && takeSource(*embedded)))
            return;
        takeLabels();
        if (program_.symbols.empty() && hasUsefulLines(program_)) return;
        Listing listing = listImage(program_);
        program_.listing = std::move(listing.text);
        program_.lines = std::move(listing.lines);
        describeLabels(program_);
        program_.index = {};
    }

    /// The source that an image holds tells code from data, if it does make the image's cells.
    bool takeSource(const std::string& source) {
        Program first{program_.isa};
        first.origin = program_.blocks.front().origin;
        first.entry = program_.entry;
        first.io = program_.io;
        const std::string text = listingHeader(first) + source;
        Assembly assembly = loadFile({.bytes = text, .isa = program_.isa}, library_).assembly;
        Program& again = assembly.program;
        if (assembly.firstError() || isImage(again) || again.origin != program_.origin ||
            again.cells != program_.cells || again.entry != program_.entry) {
            return false;
        }
        program_.listing = std::move(again.source);
        program_.kinds = std::move(again.kinds);
        program_.lines = std::move(again.lines);
        program_.symbols = std::move(again.symbols);
        return true;
    }

    /// A label is left out if the listing could not define it.
    void takeLabels() {
        std::set<std::string> names;
        for (const Symbol& label : request_.labels) {
            if (program_.kindAt(label.address()) != CellKind::unset &&
                label.name.size() < maxImageLabelBytes && !labelError(*program_.isa, label.name) &&
                names.insert(lowerCased(label.name)).second) {
                program_.symbols.push_back(label);
            }
        }
    }

    const FileRequest& request_;
    const IsaLibrary& library_;
    AssemblyLog log_;
    InputFile file_;
    HeaderOptions header_;
    Program program_;
};

}  // namespace

Analysis loadFile(const FileRequest& request, const IsaLibrary& library) {
    return Loader{request, library}.load();
}

}  // namespace steplab::assembler
