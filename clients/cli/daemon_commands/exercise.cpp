#include <fmt/core.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <chrono>

#include "clients/cli/grading/batch.hpp"
#include "clients/cli/remote/api_client.hpp"
#include "clients/cli/remote/exercise_results.hpp"
#include "clients/cli/remote/job.hpp"
#include "clients/cli/subcommand.hpp"
#include "core/text/ascii.hpp"
#include "protocols/exercise/json_report.hpp"
#include "protocols/exercise/reports.hpp"
#include "protocols/json/json.hpp"
#include "protocols/json/text_codecs.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

/// On a terminal, one line tells how far the work is, and is erased at the end.
Result<json::Value> publishWithProgress(const Remote& remote, const json::Value& upload) {
    constexpr std::string_view eraseLine = "\r\x1b[K";
    bool isShowing = false;
    auto published = runJob(remote, "/exercises", json::serialize(upload), [&](double fraction) {
        isShowing = isatty(STDERR_FILENO) != 0;
        if (isShowing)
            fmt::print(stderr, "{}running the references: {:.0f}%", eraseLine, fraction * 100);
    });
    if (isShowing) fmt::print(stderr, "{}", eraseLine);
    return published;
}

/// Publishing never replaces the lab's machine, so one of the two may be out of date.
void noteOtherDescription(const Remote& remote, const Isa& isa) {
    if (isa.isBuiltIn) return;
    const auto isas = requestJson(remote, "GET", remote.apiPath() + "/isas");
    for (const json::Value& own : isas.value_or(json::Value::array())) {
        if (own.at("id") != isa.id || own.at("source") == isa.description) continue;
        fmt::print(stderr,
                   "note: the lab has another description of {}. The exercise uses its own; "
                   "`steplab lab add-isa` replaces the lab's.\n",
                   isa.id);
    }
}

const json::Value* findListed(const json::Value& exercises, const char* field,
                              const std::string& text) {
    const auto found = std::ranges::find_if(
        exercises, [&](const json::Value& it) { return !text.empty() && it.at(field) == text; });
    return found == exercises.end() ? nullptr : &*found;
}

/// Gives the name to publish under. Pages show an exercise's title, so staff take that for its
/// name.
Result<std::string> nameToPublish(const ExerciseOptions& options, const LocalExercise& local,
                                  const json::Value& exercises) {
    if (!options.replaced.empty()) {
        if (findListed(exercises, "name", options.replaced) != nullptr) return options.replaced;
        const auto titled = std::ranges::count_if(
            exercises, [&](const json::Value& it) { return it.at("title") == options.replaced; });
        if (titled == 1)
            return findListed(exercises, "title", options.replaced)->at("name").get<std::string>();
        return fail(
            fmt::format("the lab has no exercise named {}; steplab exercise list names them",
                        inQuotes(options.replaced)));
    }
    const std::string name = options.name.empty() ? local.name() : options.name;
    if (findListed(exercises, "name", name) != nullptr) {
        if (!options.isNew) return name;
        return fail(
            fmt::format("the lab has an exercise named {}; give another --name", inQuotes(name)));
    }
    const json::Value* titled = findListed(exercises, "title", options.name);
    if (titled == nullptr || options.isNew) return name;
    return fail(fmt::format(
        "{} is the title of an exercise. To replace that, give --replace {}. To add a second, give "
        "--new",
        inQuotes(name), exercise::shellWord(titled->at("name").get<std::string>())));
}

void noteEarlierExercise(const json::Value& before, const json::Value& published, bool isNew) {
    const std::string name = published.at("name");
    if (const json::Value* old = findListed(before, "name", name)) {
        const bool hasSameCases = old->value("version", "") == published.value("version", "");
        fmt::print(stderr, "note: this replaces the exercise {}. {}\n", inQuotes(name),
                   hasSameCases ? "Its cases are the same."
                                : "Its cases have changed, so every check is graded again.");
    } else if (const json::Value* twin = findListed(before, "title", published.at("title"));
               twin != nullptr && !isNew) {
        fmt::print(stderr,
                   "warning: the lab now has two exercises with the title {}. If this was meant to "
                   "replace the other, remove {} and publish again with --replace {}.\n",
                   inQuotes(shownField(published, "title")), exercise::shellWord(name),
                   exercise::shellWord(twin->at("name").get<std::string>()));
    }
}

ExitStatus publishToLab(const ExerciseOptions& options, const Remote& remote) {
    std::optional<LocalExercise> local = loadExercise(options.file);
    if (!local) return ExitStatus::badInput;
    std::map<std::string, std::string> files = local->references;
    if (const auto& starter = local->exercise.starter) {
        const Result<std::string> bytes = readWholeFile(local->locate(*starter));
        if (!bytes) return report(bytes.error().message);
        files[*starter] = *bytes;
    }

    const auto before = requestJson(remote, "GET", remote.apiPath() + "/exercises");
    if (!before) return report(before.error().message);
    const Result<std::string> name = nameToPublish(options, *local, *before);
    if (!name) return report(name.error().message);

    json::Value upload{{"name", *name},
                       {"exercise", {{"base64", json::encodeBase64(local->bytes)}}}};
    for (const auto& [path, bytes] : files)
        upload["files"][path]["base64"] = json::encodeBase64(bytes);
    const auto published = publishWithProgress(remote, upload);
    if (!published) return report(published.error().message);
    noteEarlierExercise(*before, *published, options.isNew);
    if (const auto due = local->exercise.due; due && *due < std::chrono::system_clock::now()) {
        fmt::print(stderr, "warning: the due time has passed, and checks after it earn nothing\n");
    }
    noteOtherDescription(remote, local->exercise.isa());
    if (options.printsJson) {
        fmt::print("{}", exercise::printJson(*published));
    } else {
        fmt::print("published {}\n", shownField(*published, "name"));
    }
    return ExitStatus::done;
}

ExitStatus listLabExercises(const ExerciseOptions& options, const Remote& remote) {
    const auto exercises = requestJson(remote, "GET", remote.apiPath() + "/exercises");
    if (!exercises) return report(exercises.error().message);
    fmt::print("{}", options.printsJson
                         ? exercise::printJson(*exercises)
                         : tableOfFields(*exercises, {"name", "isa", "maxScore", "title"}));
    return ExitStatus::done;
}

ExitStatus removeFromLab(const ExerciseOptions& options, const Remote& remote) {
    const auto removed =
        exerciseTarget(remote, options.name).and_then([&](const std::string& target) {
            return requestBytes(remote, "DELETE", target);
        });
    return removed ? ExitStatus::done : report(removed.error().message);
}

/// Makes a verb of a function that gives its error.
template <Result<> (*run)(const ExerciseOptions&, const Remote&)>
ExitStatus reportingError(const ExerciseOptions& options, const Remote& remote) {
    const Result<> done = run(options, remote);
    return done ? ExitStatus::done : report(done.error().message);
}

ExitStatus extendInLab(const ExerciseOptions& options, const Remote& remote) {
    if (options.time.empty() != options.takesBack)
        return report("give either a TIME or --take-back", ExitStatus::badUsage);
    return reportingError<extendDueTime>(options, remote);
}

void addPublishOptions(CLI::App& publish, ExerciseOptions& options) {
    publish.add_option("EXERCISE", options.file, "A TOML file, or the folder of an exercise.toml")
        ->required();
    publish.add_option("--name", options.name,
                       "Its name in the lab; by default the file's or the folder's");
    publish.add_flag("--new", options.isNew, "Add an exercise, and replace none");
    publish
        .add_option("--replace", options.replaced, "Replace the exercise with this name or title")
        ->type_name("NAME")
        ->excludes("--name", "--new");
}

void addGradebookOptions(CLI::App& scores, ExerciseOptions& options) {
    CLI::Option* gradebook =
        scores
            .add_option("--gradebook", options.gradebook,
                        "Print this CSV file from Canvas or Moodle with the scores filled in")
            ->type_name("FILE");
    gradebook->needs(
        scores.add_option("--exercise", options.name, "The exercise whose scores go there")
            ->type_name("NAME")
            ->needs(gradebook));
    scores.add_option("--column", options.column, "The column of the gradebook to fill in")
        ->type_name("NAME")
        ->needs(gradebook);
    scores.add_flag("--scale", options.scales, "Scale the scores to the column's points possible")
        ->needs(gradebook);
}

Action defineExercise(CLI::App& command) {
    using Verb = ExitStatus (*)(const ExerciseOptions&, const Remote&);
    const auto options = std::make_shared<ExerciseOptions>();
    std::map<const CLI::App*, Verb> verbs;
    const auto addVerb = [&](const char* name, const char* summary, Verb verb) {
        CLI::App* app = command.add_subcommand(name, summary);
        app->add_option("LAB", options->lab, "The lab's id, or its staff link")->required();
        options->connection.addWithServerTo(*app);
        verbs[app] = verb;
        return app;
    };

    CLI::App* publish =
        addVerb("publish", "Publish an exercise, or a new version of one", publishToLab);
    addPublishOptions(*publish, *options);
    CLI::App* list = addVerb("list", "List the lab's exercises", listLabExercises);
    CLI::App* scores =
        addVerb("scores", "Print each member's best scores as CSV", reportingError<printLabScores>);
    addGradebookOptions(*scores, *options);
    CLI::App* submissions = addVerb("submissions", "Save each member's best check in a folder",
                                    reportingError<saveLabSubmissions>);
    CLI::App* mistakes = addVerb("mistakes", "Group the members who are stuck by their mistake",
                                 reportingError<printLabMistakes>);
    CLI::App* extend = addVerb("extend", "Give one member a due time of their own", extendInLab);
    CLI::App* remove = addVerb("remove", "Remove an exercise with all its checks", removeFromLab);
    for (CLI::App* verb : {submissions, mistakes, extend, remove})
        verb->add_option("NAME", options->name, "The exercise")->required();
    submissions->add_option("FOLDER", options->folder, "Where to put the files")->required();
    submissions->add_flag("--all", options->savesAll, "Save every check, and not only the best");
    extend->add_option("MEMBER", options->member, "Their id, name or reference")->required();
    extend->add_option("TIME", options->time, "Such as 2027-02-03T23:59:00-05:00");
    extend->add_flag("--take-back", options->takesBack, "Go back to the exercise's due time");
    for (CLI::App* verb : {publish, list, scores, mistakes, extend})
        verb->add_flag("--json", options->printsJson, "Print the daemon's answer");
    command.require_subcommand(1);
    command.footer(
        "Hidden cases and reference programs stay on the server.\n\n"
        "Example:\n"
        "  steplab exercise publish 'https://HOST/labs/ID#token=TOKEN' multiply/exercise.toml");

    return [options, verbs, &command] {
        const Result<Remote> remote = options->connection.resolveLab(options->lab);
        if (!remote) return report(remote.error().message, ExitStatus::badUsage);
        if (!remote->lab) return report("that names no lab", ExitStatus::badUsage);
        return verbs.at(command.get_subcommands().front())(*options, *remote);
    };
}

const Subcommand exerciseSubcommand{"exercise", "Publish exercises to a lab, and fetch its results",
                                    defineExercise};

}  // namespace
}  // namespace steplab::cli
