#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/assembler/assembly_log.hpp"
#include "core/assembler/block_structure.hpp"
#include "core/assembler/code_map.hpp"
#include "core/assembler/header_options.hpp"
#include "core/assembler/image.hpp"
#include "core/assembler/image_words.hpp"
#include "core/assembler/input_file.hpp"
#include "core/assembler/linker.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/registry.hpp"
#include "core/text/encoding.hpp"

namespace steplab::assembler {
namespace {

/// A candidate is the result of reading the file as a program for one ISA.
struct Candidate {
    const Isa* isa{};
    Program program;
    std::size_t errors{};  ///< This counts bad lines in source, and bad words in an image.
    std::size_t valid{};   ///< This counts good instructions in source, and cells in an image.
    std::size_t doubts{};  ///< Where any word may be a label, a bad line is only a warning.

    /// A program with a few mistakes still shows what it is meant for.
    bool isPlausible() const { return valid > errors; }
};

std::set<int> linesWithErrors(const std::vector<Diagnostic>& diagnostics) {
    std::set<int> lines;
    for (const Diagnostic& diagnostic : diagnostics) {
        if (diagnostic.severity == Diagnostic::Severity::error) lines.insert(diagnostic.line);
    }
    return lines;
}

Candidate tryAs(const Isa& isa, const InputFile& file) {
    Candidate candidate{&isa, Program{isa.shared_from_this()}};
    AssemblyLog log;
    readCells(file, isa.origin, candidate.program, log);
    const std::vector<Diagnostic> diagnostics = log.takeDiagnostics();
    const std::set<int> errorLines = linesWithErrors(diagnostics);
    if (isa.syntax->hasBareLabels && !isa.syntax->hasBlocks && !isImage(candidate.program)) {
        candidate.doubts = static_cast<std::size_t>(
            std::ranges::count(diagnostics, Diagnostic::Severity::warning, &Diagnostic::severity));
    }
    candidate.errors = errorLines.size();
    for (const LineSpan& line : candidate.program.lines) {
        candidate.valid += line.isCode && !errorLines.contains(line.line) ? 1 : 0;
    }
    if (isImage(candidate.program)) {
        // A whole image may stand on one line, so its words count instead.
        const auto loaded = std::ranges::count(candidate.program.kinds, CellKind::unknown);
        candidate.errors = log.errorCount();
        candidate.valid = static_cast<std::size_t>(loaded);
    }
    return candidate;
}

/// Any digits or bytes would do for an image whose first word is its origin. So a built-in ISA with
/// blocks is a candidate only for source that has one of its directives.
bool mayBeMeant(const Isa& isa, const InputFile& file) {
    return !isa.isBuiltIn || !isa.syntax->hasBlocks ||
           std::ranges::any_of(file.lines, [&](auto line) { return directiveOf(isa, line); });
}

/// Returns the name of the directive that begins a block in this source, if there is one.
std::optional<std::string_view> findBlockOrigin(std::span<const IsaPtr> isas,
                                                const InputFile& file) {
    for (const IsaPtr& isa : isas) {
        if (!isa->syntax->hasBlocks) continue;
        for (const std::string_view line : file.lines) {
            const Directive* directive = directiveOf(*isa, line);
            if (directive && directive->kind == Directive::Kind::origin) return directive->name();
        }
    }
    return std::nullopt;
}

bool claimsExtension(const Isa& isa, const InputFile& file) {
    if (file.isBinary) return findBinaryFormat(isa, file.extension) != nullptr;
    // Programs for every machine have these two, so the content must decide.
    if (file.extension == ".asm" || file.extension == ".txt") return false;
    return std::ranges::count(isa.syntax->extensions, file.extension) > 0;
}

/// Picks the dialect with the fewest errors. For source, a tie goes to a course's own, then to the
/// default dialect and then to the first. For an image it goes to the first.
Candidate tryDialects(std::vector<const Isa*> dialects, const InputFile& file) {
    if (file.isBinary) return tryAs(*dialects.front(), file);
    if (!isTextImage(*dialects.front(), file))
        std::ranges::stable_partition(
            dialects, [](auto* isa) { return !isa->isBuiltIn || isa->syntax->isDefaultDialect; });
    Candidate best = tryAs(*dialects.front(), file);
    for (std::size_t n = 1; n < dialects.size() && best.errors > 0; ++n) {
        Candidate candidate = tryAs(*dialects[n], file);
        if (candidate.errors < best.errors) best = std::move(candidate);
    }
    return best;
}

bool isExactHalt(const Program& image, Address address) {
    const auto decoded = image.isa->opcodes->decode(address, loadedCells(image));
    return decoded && decoded->isExactHalt();
}

bool holdsHalt(const Program& image) {
    const std::uint32_t unit = image.isa->opcodes->minInstructionCells();
    for (std::uint32_t offset = 0; offset < image.cells.size(); offset += unit) {
        if (isExactHalt(image, image.origin + offset)) return true;
    }
    return false;
}

/// Digits alone fit almost any ISA, so this checks that they look like a program for this one.
bool isLaidOutAsInstructions(const Program& image) {
    const OpcodeTable& opcodes = *image.isa->opcodes;
    const auto isOneUnit = [&](const LineSpan& line) {
        return line.cells == opcodes.minInstructionCells();
    };
    return std::ranges::all_of(image.lines, isOneUnit) ||
           std::ranges::any_of(mapCode(image).instructions,
                               [&](Address at) { return isExactHalt(image, at); });
}

/// Whether the longest word of a text image is as wide as this ISA writes one.
bool hasWordsOfFullWidth(const Isa& isa, const InputFile& file) {
    ImageWord longest;
    for (const std::string_view line : file.lines) {
        AssemblyLog ignored;
        for (ImageWord& word : splitImageLine(isa, SourceLine{1, line}, ignored)) {
            if (!word.isAddress && word.digits.size() > longest.digits.size())
                longest = std::move(word);
        }
    }
    return hasFullWidth(isa, longest);
}

/// Whether all that the entry leads to is instructions, and one of them is the ISA's own halt.
/// Zeros would end any image, so they do not count.
bool runsToHalt(const Program& image) {
    bool halts = false;
    for (const Address address : mapCode(image).instructions) {
        if (loadedInstruction(image, address) == nullptr) return false;
        halts = halts || (isExactHalt(image, address) && loadedCells(image)(address) != 0);
    }
    return halts;
}

/// Of text images that read with no error, drops those that lack a sign which another one has.
void keepImagesWith(std::vector<Candidate>& candidates, const auto& hasSign) {
    const auto isShown = [&](const Candidate& it) {
        return it.errors == 0 && isImage(it.program) && hasSign(it);
    };
    std::vector<Candidate> shown;
    std::ranges::copy_if(candidates, std::back_inserter(shown), isShown);
    const auto isSource = [](const Candidate& it) { return !isImage(it.program); };
    if (!shown.empty() && std::ranges::none_of(candidates, isSource)) candidates = std::move(shown);
}

/// Drops every candidate that another one beats.
void keepBest(std::vector<Candidate>& candidates, const InputFile& file) {
    std::erase_if(candidates, [](const Candidate& candidate) { return !candidate.isPlausible(); });
    const auto isDefault = [](const Candidate& it) {
        return it.isa->syntax->textImage.isDefaultForDigits;
    };
    const auto usual = std::ranges::find_if(candidates, isDefault);
    // The usual ISA keeps an image that has its halt, even with a mistake or another dialect's row.
    if (!file.isBinary && (usual == candidates.end() || !holdsHalt(usual->program))) {
        if (usual == candidates.end())
            keepImagesWith(candidates,
                           [&](const Candidate& it) { return hasWordsOfFullWidth(*it.isa, file); });
        keepImagesWith(candidates, [&](const Candidate& it) {
            return it.isa->cellBytes() > 1 && hasWordsOfFullWidth(*it.isa, file) &&
                   runsToHalt(it.program);
        });
    }
    const auto preferred = std::ranges::find_if(candidates, [&](const Candidate& candidate) {
        return isDefault(candidate) && isImage(candidate.program) &&
               !candidate.program.lines.empty();
    });
    if (preferred != candidates.end()) {
        // Wider cells would hold any digits, so only a machine with cells as narrow is a rival.
        const Isa* chosen = preferred->isa;
        const bool isCertain =
            preferred->errors == 0 && isLaidOutAsInstructions(preferred->program);
        std::erase_if(candidates, [&](const Candidate& candidate) {
            return candidate.isa != chosen &&
                   (isCertain || candidate.isa->cellRange.count != chosen->cellRange.count);
        });
    }
    const auto rank = [](const Candidate& candidate) {
        const std::size_t instructions = isImage(candidate.program) ? 0 : candidate.valid;
        return std::pair{candidate.errors + candidate.doubts, SIZE_MAX - instructions};
    };
    if (candidates.empty()) return;
    const auto best = rank(*std::ranges::min_element(candidates, {}, rank));
    std::erase_if(candidates, [&](const Candidate& candidate) { return rank(candidate) != best; });
}

/// `Input`, `Output` and `Add 2` are also English, but prose seldom has three such lines and a
/// halt.
constexpr std::size_t fewestInstructions = 3;
/// A program that is being written has mistakes, but far fewer than it has instructions.
constexpr std::size_t instructionsPerError = 3;

bool namesItsIsa(const Program& program) {
    const std::vector<std::string_view> lines = splitLines(program.source);
    const std::string name = HeaderOptions{lines}.isaName();
    return findIsa(name).has_value() || namesDescription(name);
}

bool isHalt(const Program& program, Address address) {
    const Instruction* instruction = loadedInstruction(program, address);
    return instruction != nullptr && endsProgram(instruction->flow);
}

/// Decimal digits alone prove nothing, so an image must have a cell that is spelt with a letter.
bool isEvidentImage(const Program& image) {
    const auto hasLetter = [&](Cell cell) {
        for (; cell != 0; cell /= 16) {
            if (cell % 16 >= 10) return true;
        }
        return false;
    };
    const std::set<Address> reached = mapCode(image).instructions;
    return image.isa->radix == 16 && std::ranges::any_of(image.cells, hasLetter) &&
           reached.size() >= fewestInstructions &&
           std::ranges::all_of(reached, [&](Address at) { return loadedInstruction(image, at); }) &&
           std::ranges::any_of(reached, [&](Address at) { return isHalt(image, at); });
}

bool isEvidentSource(const Program& program, const std::set<int>& errorLines) {
    std::size_t instructions = 0;
    std::set<const Instruction*> kinds;
    bool halts = false;
    for (const LineSpan& line : program.lines) {
        if (!line.isCode || errorLines.contains(line.line)) continue;
        ++instructions;
        kinds.insert(loadedInstruction(program, line.address));
        halts |= isHalt(program, line.address);
    }
    // A program that is not finished yet may lack its halt, and then it needs more variety.
    const bool isEnough =
        halts ? instructions >= fewestInstructions : kinds.size() > fewestInstructions;
    return isEnough && instructions >= errorLines.size() * instructionsPerError;
}

}  // namespace

Result<IsaPtr> detectIsa(const InputFile& file, const IsaLibrary& library) {
    const std::vector<IsaPtr> isas = library.all();
    const bool isClaimed =
        std::ranges::any_of(isas, [&](const IsaPtr& isa) { return claimsExtension(*isa, file); });
    std::vector<std::vector<const Isa*>> families;
    const auto blockOrigin = isClaimed ? std::nullopt : findBlockOrigin(isas, file);
    for (const IsaPtr& isa : isas) {
        if (isClaimed && !claimsExtension(*isa, file)) continue;
        if (blockOrigin && !isa->opcodes->find(*blockOrigin)) continue;
        const auto family = std::ranges::find_if(
            families, [&](const auto& dialects) { return dialects[0]->family == isa->family; });
        (family == families.end() ? families.emplace_back() : *family).push_back(isa.get());
    }

    std::vector<Candidate> candidates;
    candidates.reserve(families.size());
    for (const auto& dialects : families) {
        const auto isMeant = [&](const Isa* isa) { return mayBeMeant(*isa, file); };
        if (std::ranges::any_of(dialects, isMeant))
            candidates.push_back(tryDialects(dialects, file));
    }
    if (candidates.size() > 1) keepBest(candidates, file);
    // Where the content leaves a choice, a course's own machine is meant.
    const auto isOwn = [](const Candidate& it) { return !it.isa->isBuiltIn; };
    if (std::ranges::count_if(candidates, isOwn) == 1)
        return std::ranges::find_if(candidates, isOwn)->program.isa;
    if (candidates.size() == 1) return candidates.front().program.isa;

    std::vector<std::string_view> ids;
    for (const auto& dialects : families) {
        const auto fits = [&](const Candidate& candidate) {
            return candidate.isa->family == dialects[0]->family;
        };
        if (!candidates.empty() && std::ranges::none_of(candidates, fits)) continue;
        for (const Isa* isa : dialects) ids.push_back(isa->id);
    }
    return fail(fmt::format("cannot tell which ISA this is for; give --isa{} with one of {}",
                            file.isBinary ? "" : ", or an 'isa: ID' comment in the first lines,",
                            fmt::join(ids, ", ")));
}

bool isImpliedByExtension(const Isa& isa) {
    return isa.isBuiltIn && isa.id == isa.family &&
           std::ranges::none_of(allIsas(), [&](const Isa& other) {
               return other.family == isa.family && other.syntax->isDefaultDialect;
           });
}

bool isEvidentlyProgram(const Assembly& assembly) {
    const Program program = ownPart(assembly.program);
    if (namesItsIsa(program)) return true;
    if (program.isa == nullptr) return false;
    if (isImage(program)) return assembly.firstError() == nullptr && isEvidentImage(program);
    if (findBlockOrigin({&program.isa, 1}, {.lines = splitLines(program.source)})) return true;

    return isEvidentSource(program, linesWithErrors(assembly.diagnostics));
}

}  // namespace steplab::assembler
