#include "clients/cli/grading/program_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <utility>

#include "clients/cli/grading/unpacking.hpp"
#include "core/assembler/input_file.hpp"
#include "core/isa/syntax.hpp"
#include "core/text/ascii.hpp"
#include "protocols/loaded_files.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

/// The last part of a path, in lower case and taken apart.
struct ProgramName {
    std::string stem;
    std::string extension;
    std::string base;  ///< This is the stem without what a second upload or download has added.
    unsigned copy{};

    explicit ProgramName(std::string_view path)
        : stem{lowerCased(path.substr(path.find_last_of("/\\") + 1))},
          extension{assembler::extensionOf(stem)} {
        stem.resize(stem.size() - extension.size());
        base = stem;
        // Canvas adds `-1`, and after the seventh time a UUID. Browsers add ` (1)`.
        constexpr std::size_t uuidLength = 36;
        const std::size_t mark = stem.ends_with(')') ? stem.rfind('(') : stem.rfind('-');
        if (mark == std::string::npos) return;
        const char* end = stem.data() + stem.size() - (stem.ends_with(')') ? 1 : 0);
        const std::size_t uuid = stem.size() - std::min(stem.size(), uuidLength + 1);
        if (stem.size() > uuidLength && stem[uuid] == '-' &&
            stem.find_first_not_of("0123456789abcdef-", uuid) == std::string::npos) {
            base.resize(uuid);
        } else if (std::from_chars(stem.data() + mark + 1, end, copy).ptr == end) {
            base = trimmed(std::string_view{stem}.substr(0, mark));
        }
    }
};

enum class Likeness : std::uint8_t { none, plainText, program };

struct ProgramCandidate {
    StudentFile* source{};
    ProgramName name;
    Likeness likeness{};
    bool isEmpty{};
    bool isOwnWork{};
    bool isNamed{};
    bool isImage{};
    bool isLatest{};
    bool assembles{};
    bool hasSourceExtension{};
};

struct Preference {
    std::int64_t (*rank)(const ProgramCandidate&);
    std::string_view reason;
};

/// The first of these in which two files differ decides between them.
constexpr std::array<Preference, 9> programPreferences{{
    {[](const ProgramCandidate& it) -> std::int64_t { return !it.isEmpty; }, "it is not empty"},
    {[](const ProgramCandidate& it) -> std::int64_t { return it.isOwnWork; },
     "it is not one of the exercise's own files"},
    {[](const ProgramCandidate& it) -> std::int64_t { return it.isNamed; },
     "it has the exercise's name"},
    {[](const ProgramCandidate& it) -> std::int64_t { return !it.isImage; }, "it is source"},
    {[](const ProgramCandidate& it) -> std::int64_t { return it.isLatest; },
     "it is the latest version"},
    {[](const ProgramCandidate& it) -> std::int64_t { return it.assembles; }, "it assembles"},
    {[](const ProgramCandidate& it) -> std::int64_t { return it.hasSourceExtension; },
     "it has this machine's extension"},
    {[](const ProgramCandidate& it) -> std::int64_t {
         return -std::ranges::count(it.source->name, '/');
     },
     "it lies in the fewest folders"},
    {[](const ProgramCandidate& it) { return static_cast<std::int64_t>(it.source->upload); },
     "it was uploaded last"},
}};

const Preference* firstDifference(const ProgramCandidate& one, const ProgramCandidate& other) {
    for (const Preference& preference : programPreferences) {
        if (preference.rank(one) != preference.rank(other)) return &preference;
    }
    return nullptr;
}

class CandidateJudge {
public:
    explicit CandidateJudge(const LocalExercise& local)
        : exercise_{local.exercise}, names_{lowerCased(local.name())} {
        if (!exercise_.starter) return;
        const std::string stem = ProgramName{*exercise_.starter}.stem;
        // A file that is still called so is more likely a leftover than the answer.
        if (stem != "starter") names_.push_back(stem);
        starter_ = readWholeFile(local.locate(*exercise_.starter)).value_or("");
    }

    /// Leaves the bytes of a program in its file, or the reason why it has none.
    ProgramCandidate judge(StudentFile& source) const {
        ProgramCandidate it{&source, ProgramName{source.name}};
        const std::string& extension = it.name.extension;
        if (isDocumentName(source.name) || isZipName(source.name) || isJunkName(source.name) ||
            symbolFileOf(source.name) == source.name) {
            return it;
        }
        Result<std::string> bytes = source.file.read();
        if (!bytes) {
            source.file.problem = bytes.error();
            return it;
        }

        const AssemblySyntax& syntax = *exercise_.isa().syntax;
        it.isImage = !extension.empty() && (std::ranges::count(syntax.binaries, extension,
                                                               &BinaryImageFormat::extension) > 0 ||
                                            extension == syntax.textImage.extension ||
                                            extension == syntax.textImage.bitsExtension);
        it.hasSourceExtension =
            extension == ".asm" || std::ranges::count(syntax.extensions, extension) > 0;
        const Assembly assembly = assemble(source.name, *bytes, exercise_.assembly);
        it.isEmpty = trimmed(*bytes).empty();
        it.assembles = assembly.firstError() == nullptr && !it.isEmpty;
        if (it.isImage || it.hasSourceExtension || assembler::isEvidentlyProgram(assembly)) {
            it.likeness = Likeness::program;
        } else if (it.assembles || extension == ".txt" || extension == ".s") {
            it.likeness = Likeness::plainText;
        }
        it.isOwnWork = *bytes != starter_ && !isLoadedFile(it.name);
        it.isNamed = std::ranges::any_of(names_, [&](const std::string& name) {
            return name == it.name.stem || name == it.name.base;
        });
        if (it.likeness != Likeness::none) source.file.bytes = std::move(*bytes);
        return it;
    }

private:
    bool isLoadedFile(const ProgramName& name) const {
        return std::ranges::any_of(exercise_.assembly.load, [&](const LoadedFile& file) {
            const ProgramName loaded{file.path};
            return loaded.stem == name.stem || loaded.stem == name.base;
        });
    }

    const grading::Exercise& exercise_;
    std::vector<std::string> names_;
    std::string starter_;
};

void markLatestVersions(std::vector<ProgramCandidate>& candidates) {
    const auto versionOf = [](const ProgramCandidate& it) {
        return std::pair{it.source->upload, it.name.copy};
    };
    std::map<std::string, std::pair<std::uint64_t, unsigned>> latest;
    for (const ProgramCandidate& it : candidates) {
        auto& version = latest[it.name.base + it.name.extension];
        version = std::max(version, versionOf(it));
    }
    for (ProgramCandidate& it : candidates)
        it.isLatest = versionOf(it) == latest[it.name.base + it.name.extension];
}

std::string listSome(std::vector<std::string> texts, std::string_view separator) {
    constexpr std::size_t most = 5;
    const std::size_t count = texts.size();
    texts.resize(std::min(count, most));
    if (count > most) texts.push_back(fmt::format("and {} more", count - most));
    return fmt::to_string(fmt::join(texts, separator));
}

/// Says what could not be looked at, since the program may be there.
std::string describeUnreadFiles(const std::vector<StudentFile>& files) {
    std::vector<std::string> problems;
    for (const StudentFile& it : files) {
        if (it.file.problem && !isDocumentName(it.name))
            problems.push_back(it.file.problem->message);
    }
    return listSome(std::move(problems), "; ");
}

SubmissionFile withoutProgram(const std::vector<StudentFile>& files) {
    std::string problem = describeUnreadFiles(files);
    if (problem.empty()) {
        std::vector<std::string> names;
        for (const StudentFile& it : files) names.push_back(it.name);
        problem = "no program was handed in, only " + listSome(std::move(names), ", ");
    }
    return {files.front().file.path, Error{std::move(problem)}};
}

std::string explainChoice(const std::vector<ProgramCandidate>& ranked) {
    if (ranked.size() == 1) return {};
    std::vector<std::string> others;
    for (const ProgramCandidate& it : ranked) others.push_back(it.source->name);
    others.erase(others.begin());
    const Preference* decisive = firstDifference(ranked[0], ranked[1]);
    return fmt::format("Of {} programs, {} was graded because {}. Not graded: {}.", ranked.size(),
                       ranked.front().source->name,
                       decisive != nullptr ? decisive->reason : "it comes first by name",
                       listSome(std::move(others), ", "));
}

}  // namespace

ChosenProgram chooseProgram(const LocalExercise& local, std::vector<StudentFile> files) {
    std::ranges::stable_sort(files, {}, &StudentFile::name);
    const CandidateJudge judge{local};
    std::vector<ProgramCandidate> candidates;
    for (StudentFile& file : files) candidates.push_back(judge.judge(file));
    const Likeness best = std::ranges::max(candidates, {}, &ProgramCandidate::likeness).likeness;
    if (best == Likeness::none) return {withoutProgram(files)};
    std::erase_if(candidates, [&](const ProgramCandidate& it) { return it.likeness != best; });

    markLatestVersions(candidates);
    std::ranges::stable_sort(candidates, [](const auto& one, const auto& other) {
        const Preference* decisive = firstDifference(one, other);
        return decisive != nullptr && decisive->rank(one) > decisive->rank(other);
    });
    const StudentFile& chosen = *candidates.front().source;
    SubmissionFile file = chosen.file;
    file.note = explainChoice(candidates);
    if (const std::string unread = describeUnreadFiles(files); !unread.empty())
        file.note += fmt::format("{}Not read: {}.", file.note.empty() ? "" : " ", unread);
    const auto symbols = std::ranges::find(files, symbolFileOf(chosen.name), &StudentFile::name);
    if (symbols != files.end()) {
        if (Result<std::string> bytes = symbols->file.read()) file.symbols = std::move(*bytes);
    }
    return {std::move(file), candidates.size()};
}

}  // namespace steplab::cli
