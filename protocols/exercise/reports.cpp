#include "protocols/exercise/reports.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/grading/combinations.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab::exercise {
namespace {

/// Control characters, changes of writing direction and noncharacters do not show as themselves.
bool showsAsItself(std::uint32_t code) {
    const auto within = [&](std::uint32_t first, std::uint32_t last) {
        return code >= first && code <= last;
    };
    return !within(0, 0x1F) && !within(0x7F, 0x9F) && !within(0x2028, 0x202E) &&
           !within(0x2066, 0x2069) && !within(0xFFFE, 0xFFFF);
}

/// Returns the length of the first character in bytes, or 0 if it must not be printed.
std::size_t printableLength(std::string_view text) {
    const char32_t first = toCharacters(text.substr(0, 4)).front();
    const std::string bytes = toUtf8({&first, 1});
    return text.starts_with(bytes) && showsAsItself(first) ? bytes.size() : 0;
}

/// `escaped` lists the characters that get a backslash.
std::string escape(std::string_view text, std::string_view escaped) {
    std::string result;
    while (!text.empty()) {
        const std::size_t length = printableLength(text);
        if (length == 0) {
            result += fmt::format("\\x{:02X}", static_cast<unsigned char>(text.front()));
        } else {
            if (escaped.find(text.front()) != std::string_view::npos) result += '\\';
            result += text.substr(0, length);
        }
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return result;
}

bool isPlainInShell(char character) {
    return isAsciiLetter(character) || isAsciiDigit(character) ||
           std::string_view{"_-+.,/:=@"}.find(character) != std::string_view::npos;
}

/// Command Prompt and PowerShell have no way in common to quote anything else. PowerShell also
/// takes curly quotation marks for plain ones, and drops the quotes when it calls npm's batch file.
bool suitsWindows(std::string_view word) {
    return printable(word) == word &&
           toCharacters(word).find_first_of(U"\"%$`&|<>^!\u201C\u201D\u201E") ==
               std::u32string::npos &&
           !word.ends_with('\\');
}

std::string windowsWord(std::string_view word) {
    const auto isPlain = [](char character) {
        return character == '\\' ||
               (isPlainInShell(character) && character != ',' && character != '@');
    };
    return std::ranges::all_of(word, isPlain) ? std::string{word} : fmt::format("\"{}\"", word);
}

}  // namespace

std::string_view verdictName(grading::Verdict verdict) {
    constexpr std::array<std::string_view, 10> names{
        "passed",      "wrongValue",   "fault",  "loop",       "stepLimit",
        "wantedInput", "missingLabel", "notRun", "brokenRule", "noReturn"};
    return names.at(static_cast<std::size_t>(verdict));
}

std::string describeSubmitter(const grading::Report& report) {
    if (!report.student) return report.path;
    const grading::Student& student = *report.student;
    return student.id.empty() ? student.name : fmt::format("{} ({})", student.name, student.id);
}

std::string describeCoverage(const grading::Case& testCase) {
    if (!testCase.sweep) return {};
    const grading::Combinations combinations{testCase};
    if (!testCase.sweep->sample) return fmt::format("all {} combinations", combinations.count());
    return fmt::format("a sample of {} out of {} combinations, with seed {}", combinations.count(),
                       combinations.describeSize(), testCase.sweep->seed);
}

std::optional<std::string> debugCommand(const grading::Exercise& exercise,
                                        const grading::Report& report,
                                        const grading::CaseResult& result) {
    if (!result.counterexample || report.isInArchive) return std::nullopt;
    const SetupText& setup = *result.counterexample;
    // No argument of a command can hold a NUL.
    if (setup.input.find('\0') != std::string::npos) return std::nullopt;

    const Isa& isa = exercise.isa();
    std::vector<std::string> words{"steplab", "gdb",
                                   report.path.starts_with('-') ? "./" + report.path : report.path};
    const auto add = [&](std::string option, std::string value) {
        words.insert(words.end(), {std::move(option), std::move(value)});
    };
    add("--isa", exercise.isaOption());
    if (exercise.assembly.origin) add("--origin", formatAddress(isa, *exercise.assembly.origin));
    if (exercise.assembly.entry) add("--entry", formatAddress(isa, *exercise.assembly.entry));
    for (std::string& path : exercise.loadOptions()) add("--load", std::move(path));
    if (setup.ignoresPrivilege) words.emplace_back("--ignore-privilege");
    if (report.needsIoOption && setup.io) add("--io", *setup.io);
    if (setup.call) add("--call", *setup.call);
    if (!setup.input.empty()) add("--input", setup.input);
    for (const auto& [place, value] : setup.presets)
        add("--set", fmt::format("{}={}", place, value));

    if (report.isReadOnWindows && !std::ranges::all_of(words, suitsWindows)) return std::nullopt;
    std::ranges::transform(words, words.begin(), report.isReadOnWindows ? windowsWord : shellWord);
    return fmt::to_string(fmt::join(words, " "));
}

std::string printable(std::string_view text) {
    return escape(text, {});
}

std::string shellWord(std::string_view text) {
    if (!text.empty() && std::ranges::all_of(text, isPlainInShell)) return std::string{text};
    if (printable(text) != text) return "$'" + escape(text, "\\'") + "'";
    std::string word = "'";
    for (const char character : text) {
        word += character == '\'' ? std::string{"'\\''"} : std::string{character};
    }
    return word + "'";
}

}  // namespace steplab::exercise
