#include "core/assembler/detection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/assembler/binary_image.hpp"
#include "core/assembler/code_map.hpp"
#include "core/assembler/vocabulary.hpp"
#include "core/isa/registry.hpp"

namespace steplab::assembler {
namespace {

/// How a file fared as one ISA's.
struct Trial {
    const Isa* isa{};
    Program program;
    std::size_t faults{};  ///< Lines of source, or words of an image.
    std::size_t sound{};   ///< Instructions of source, or cells of an image.

    /// A program with a few mistakes still shows what it is meant for.
    bool isPlausible() const { return sound > faults; }
};

Trial tryAs(const Isa& isa, const InputFile& file) {
    Trial trial{&isa, {.isa = &isa}};
    Findings findings;
    readCells(file, isa.origin, trial.program, findings);
    std::set<int> faulty;
    for (const Diagnostic& diagnostic : findings.takeDiagnostics()) {
        if (diagnostic.severity == Diagnostic::Severity::error) faulty.insert(diagnostic.line);
    }
    trial.faults = faulty.size();
    for (const LineSpan& line : trial.program.lines) {
        trial.sound += line.isCode && !faulty.contains(line.line) ? 1 : 0;
    }
    if (isImage(trial.program)) {
        // A whole image may stand on one line, so its words count instead.
        const auto loaded = std::ranges::count(trial.program.kinds, CellKind::unknown);
        trial.faults = findings.errorCount();
        trial.sound = static_cast<std::size_t>(loaded);
    }
    return trial;
}

bool claimsExtension(const Isa& isa, const InputFile& file) {
    if (file.isBinary) return findBinaryForm(isa, file.extension) != nullptr;
    return std::ranges::count(isa.syntax->extensions, file.extension) > 0;
}

/// The dialect with the fewest errors: for source the usual one if it ties, and else the first.
Trial tryDialects(std::vector<const Isa*> dialects, const InputFile& file) {
    if (file.isBinary || isTextImage(*dialects.front(), file))
        return tryAs(*dialects.front(), file);
    std::ranges::stable_partition(dialects, [](auto* isa) { return isa->syntax->isUsualDialect; });
    Trial best = tryAs(*dialects.front(), file);
    for (std::size_t n = 1; n < dialects.size() && best.faults > 0; ++n) {
        Trial trial = tryAs(*dialects[n], file);
        if (trial.faults < best.faults) best = std::move(trial);
    }
    return best;
}

/// Digits alone fit almost any ISA. This tells whether they have the look of this one's programs.
bool isLaidOutAsInstructions(const Program& image) {
    const Vocabulary& vocabulary = Vocabulary::of(*image.isa);
    const auto isOneUnit = [&](const LineSpan& line) {
        return line.cells == vocabulary.unitCells();
    };
    const auto isExactHalt = [&](Address address) {
        const auto decoded = vocabulary.decode(address, loadedCells(image));
        return decoded && decoded->form->instruction->flow == Flow::halt &&
               decoded->form->isExact(decoded->code);
    };
    return std::ranges::all_of(image.lines, isOneUnit) ||
           std::ranges::any_of(mapCode(image).instructions, isExactHalt);
}

/// Drops every trial that another one beats.
void keepBest(std::vector<Trial>& trials) {
    std::erase_if(trials, [](const Trial& trial) { return !trial.isPlausible(); });
    const auto presumed = std::ranges::find_if(trials, [](const Trial& trial) {
        return trial.isa->syntax->textImage.isPresumed && isImage(trial.program) &&
               !trial.program.lines.empty();
    });
    if (presumed != trials.end()) {
        // Wider cells would hold any digits, so only a machine with cells as narrow is a rival.
        const Isa* chosen = presumed->isa;
        const bool isSettled = presumed->faults == 0 && isLaidOutAsInstructions(presumed->program);
        std::erase_if(trials, [&](const Trial& trial) {
            return trial.isa != chosen &&
                   (isSettled || trial.isa->cellRange.count != chosen->cellRange.count);
        });
    }
    const auto rank = [](const Trial& trial) {
        const std::size_t instructions = isImage(trial.program) ? 0 : trial.sound;
        return std::pair{trial.faults, SIZE_MAX - instructions};
    };
    if (trials.empty()) return;
    const auto best = rank(*std::ranges::min_element(trials, {}, rank));
    std::erase_if(trials, [&](const Trial& trial) { return rank(trial) != best; });
}

}  // namespace

Result<const Isa*> detectIsa(const InputFile& file) {
    const bool isClaimed =
        std::ranges::any_of(allIsas(), [&](const Isa& isa) { return claimsExtension(isa, file); });
    std::vector<std::vector<const Isa*>> families;
    for (const Isa& isa : allIsas()) {
        if (isClaimed && !claimsExtension(isa, file)) continue;
        if (families.empty() || families.back().front()->family != isa.family)
            families.emplace_back();
        families.back().push_back(&isa);
    }

    std::vector<Trial> trials;
    trials.reserve(families.size());
    for (const auto& dialects : families) trials.push_back(tryDialects(dialects, file));
    if (trials.size() > 1) keepBest(trials);
    if (trials.size() == 1) return trials.front().isa;

    std::vector<std::string_view> candidates;
    for (const auto& dialects : families) {
        const auto fits = [&](const Trial& trial) {
            return trial.isa->family == dialects[0]->family;
        };
        if (!trials.empty() && std::ranges::none_of(trials, fits)) continue;
        for (const Isa* isa : dialects) candidates.push_back(isa->id);
    }
    return fail(fmt::format("cannot tell which ISA this is for; give --isa{} with one of {}",
                            file.isBinary ? "" : ", or an 'isa: ID' comment in the first lines,",
                            fmt::join(candidates, ", ")));
}

bool isImpliedByExtension(const Isa& isa) {
    return isa.id == isa.family && std::ranges::none_of(allIsas(), [&](const Isa& other) {
               return other.family == isa.family && other.syntax->isUsualDialect;
           });
}

}  // namespace steplab::assembler
