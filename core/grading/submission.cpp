#include "core/grading/submission.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/text/ascii.hpp"

namespace steplab::grading {

GradingJob referenceJob(const Exercise& exercise) {
    std::uint64_t runs = 0;
    for (const Case& testCase : exercise.cases) {
        if (testCase.sweep) runs += Combinations{testCase}.count();
    }

    GradingJob job;
    for (const Case& testCase : exercise.cases) {
        if (!testCase.sweep) {
            job.add(CaseResult{});
        } else if (auto prepared = prepareCase(exercise, testCase, *testCase.sweep->reference)) {
            prepared->maxAnswerWordsPerRun = maxAnswerWords / runs;
            job.add(std::move(*prepared));
        } else {
            job.add(prepared.error());
        }
    }
    return job;
}

Result<AnswerKey> makeAnswerKey(std::shared_ptr<const Exercise> exercise, GradingJob done) {
    AnswerKey key{std::move(exercise)};
    for (auto& [result, recorded, executed] : std::move(done).finishedCases()) {
        const Case& testCase = key.exercise->cases[key.answers.size()];
        if (!result.passed()) {
            const Diagnostic diagnostic{
                .line = testCase.line,
                .column = 1,
                .message = fmt::format("the reference {} fails this sweep. {}",
                                       testCase.sweep->reference->path, result.message)};
            return fail(headline(diagnostic, key.exercise->path));
        }
        for (const BlockAnswers& block : recorded) key.words += block.size();
        key.answers.push_back(std::make_shared<const Answers>(std::move(recorded)));
    }
    return key;
}

namespace {

/// Students name a pointer after the exercise's data, and must not be graded on their own cell.
void preferLoadedLabels(Program& program) {
    const auto own = std::ranges::stable_partition(
        program.symbols, [](const Symbol& symbol) { return symbol.file != 0; });
    std::map<std::string, std::string> spellings;
    for (const Symbol& loaded : std::ranges::subrange{program.symbols.begin(), own.begin()}) {
        spellings.emplace(lowerCased(loaded.name), loaded.name);
    }
    // A label in another case would otherwise win by being the exact match.
    for (Symbol& symbol : own) {
        const auto same = spellings.find(lowerCased(symbol.name));
        if (same != spellings.end()) symbol.name = same->second;
    }
    program.index = {};
}

}  // namespace

Submission loadSubmission(const Exercise& exercise, std::string path, std::string_view bytes,
                          std::span<const LoadedFile> symbols) {
    AssemblyOptions options = exercise.assembly;
    options.load.insert(options.load.end(), symbols.begin(), symbols.end());
    Assembly assembly = assemble(path, bytes, options);
    Program& program = assembly.program;
    const Diagnostic* error = assembly.firstError();
    if (error == nullptr) {
        // A label that the student forgot must not be found in the operating system.
        std::erase_if(program.symbols,
                      [&](const Symbol& symbol) { return program.file(symbol.file).isSystem; });
        preferLoadedLabels(program);
        return {std::move(path), std::move(program)};
    }

    std::string message = headline(*error, path);
    const auto errors = std::ranges::count(assembly.diagnostics, Diagnostic::Severity::error,
                                           &Diagnostic::severity);
    if (errors > 1) message += fmt::format(" (and {} more)", errors - 1);
    return {std::move(path), fail(std::move(message))};
}

GradingJob submissionJob(const AnswerKey& key, const Submission& submission) {
    const Exercise& exercise = *key.exercise;
    GradingJob job;
    for (std::size_t index = 0; index < exercise.cases.size(); ++index) {
        const Case& testCase = exercise.cases[index];
        if (!submission.program) {
            job.add(CaseResult{Verdict::notRun, submission.program.error().message});
        } else if (auto prepared =
                       prepareCase(exercise, testCase, *submission.program).and_then(withRules)) {
            if (testCase.sweep) prepared->expected = key.answers[index];
            job.add(std::move(*prepared));
        } else {
            job.add(prepared.error());
        }
    }
    return job;
}

Report makeReport(const Exercise& exercise, const Submission& submission, GradingJob done) {
    Report report{.path = submission.path};
    RequiredSet executed{};
    for (GradingJob::FinishedCase& finished : std::move(done).finishedCases()) {
        executed |= finished.executed;
        report.cases.push_back(std::move(finished.result));
    }
    if (!submission.program) {
        report.error = submission.program.error().message;
        return report;
    }

    report.needsIoOption = submission.program->io != exercise.io;
    report.cells = countCells(*submission.program);
    enforceRules(exercise, *submission.program, executed, report);
    for (std::size_t index = 0; index < report.cases.size(); ++index) {
        if (report.cases[index].passed())
            report.score = addPoints(report.score, exercise.cases[index].points);
    }
    return report;
}

double maxScore(const Exercise& exercise) {
    double total = 0;
    for (const Case& testCase : exercise.cases) total = addPoints(total, testCase.points);
    return total;
}

double addPoints(double left, double right) {
    constexpr double million = 1e6;
    return std::round((left + right) * million) / million;
}

}  // namespace steplab::grading
