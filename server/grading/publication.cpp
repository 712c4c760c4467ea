#include <fmt/format.h>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "protocols/exercise/cases_digest.hpp"
#include "protocols/exercise/exercise_file.hpp"
#include "protocols/exercise/json_report.hpp"
#include "protocols/exercise/reports.hpp"
#include "protocols/json/field.hpp"
#include "protocols/json/json.hpp"
#include "protocols/json/text_codecs.hpp"
#include "server/grading/exercise_id.hpp"
#include "server/grading/exercise_routes.hpp"
#include "server/labs/secrets.hpp"

namespace steplab {
namespace {

/// Every member downloads the starter with the list of exercises.
constexpr std::size_t maxStarterBytes = std::size_t{256} << 10U;

std::string lastPartOf(const std::string& path) {
    return path.substr(path.find_last_of("/\\") + 1);
}

/// A browser tells only the last part of a file's path. Null when there is no such file.
const json::Value* findUploadedFile(const json::Value& upload, const std::string& path) {
    if (!upload.contains("files")) return nullptr;
    const json::Value& files = upload.at("files");
    for (const std::string& name : {path, lastPartOf(path)}) {
        if (files.contains(name)) return &files.at(name);
    }
    return nullptr;
}

Result<std::string> uploadedBytes(const json::Value& file, std::string_view name) {
    if (file.is_string()) return file.get<std::string>();
    if (file.contains("base64") && file.at("base64").is_string()) {
        if (auto bytes = json::decodeBase64(file.at("base64").get_ref<const std::string&>()))
            return bytes;
    }
    return fail(fmt::format(R"({} must be sent as text or as {{"base64": "..."}})", name));
}

Result<std::string> readUploadedFile(const json::Value& upload, const std::string& path) {
    const json::Value* file = findUploadedFile(upload, path);
    if (file == nullptr) return fail(fmt::format("{} is not among the files sent", inQuotes(path)));
    return uploadedBytes(*file, inQuotes(path));
}

/// Gives all that grading needs, which is the upload with no file but the references and those to
/// load. It has its own copy of a description, so that a later one cannot change a grade.
std::string gradingPartOfUpload(const nlohmann::json& upload, const grading::Exercise& exercise) {
    // One spelling, so that the same files are the same version whichever client sent them.
    const auto stored = [](const Result<std::string>& bytes) {
        return json::Value{{"base64", json::encodeBase64(bytes.value())}};
    };
    json::Value files = json::Value::object();
    for (const grading::Case& testCase : exercise.cases) {
        if (!testCase.sweep) continue;
        const std::string& path = testCase.sweep->reference->path;
        if (!files.contains(path)) files[path] = stored(readUploadedFile(upload, path));
    }
    for (const LoadedFile& file : exercise.assembly.load) files[file.path] = stored(file.bytes);
    json::Value part{{"name", upload.at("name")},
                     {"exercise", stored(uploadedBytes(upload.at("exercise"), {}))},
                     {"files", files}};
    if (const Isa& isa = exercise.isa(); !isa.isBuiltIn) {
        part["ownIsa"] = {{"fileName", isa.fileName}, {"source", isa.description}};
    }
    return json::serialize(part);
}

/// A file that members get must not be a reference, under whatever name.
Result<> checkIsNoReference(const grading::Exercise& exercise, std::string_view role,
                            const std::string& path, std::string_view source) {
    for (const grading::Case& testCase : exercise.cases) {
        if (!testCase.sweep) continue;
        const Program& reference = *testCase.sweep->reference;
        if (reference.path == path || (!source.empty() && reference.source == source)) {
            return fail(fmt::format("the {} {} would give away the reference {}", role,
                                    inQuotes(path), inQuotes(reference.path)));
        }
    }
    return {};
}

/// Gives what members may know of the exercise, with its starter and the files to load.
Result<nlohmann::json> publicPartOfUpload(const nlohmann::json& upload,
                                          const grading::Exercise& exercise) {
    json::Value description = exercise::describeExercise(exercise, exercise::Viewer::student);
    if (exercise.title.empty()) description["title"] = upload.at("name");
    for (const auto& [path, bytes] : exercise.assembly.load) {
        const Result<> isSafe =
            checkIsNoReference(exercise, "loaded file", path, decodeText(bytes).value_or(""));
        if (!isSafe) return fail(isSafe.error());
    }
    if (!exercise.starter) return description;

    const std::string& path = *exercise.starter;
    const Result<std::string> source = readUploadedFile(upload, path).and_then(decodeText);
    if (!source) return fail("the starter cannot be used: " + source.error().message);
    if (source->size() > maxStarterBytes) {
        return fail(fmt::format("a starter may have at most {} bytes", maxStarterBytes));
    }
    if (const Result<> isSafe = checkIsNoReference(exercise, "starter", path, *source); !isSafe) {
        return fail(isSafe.error());
    }
    description["starter"] = {{"path", lastPartOf(path)}, {"source", *source}};
    return description;
}

/// Reads an upload, and leaves what is to be stored of it in `publication`.
Result<grading::Exercise> readUpload(const json::Value& upload, const std::string& name,
                                     const ExerciseVersion* earlier, const IsaLibrary& library,
                                     Publication& publication) {
    Result<grading::Exercise> exercise = exerciseOfUpload(upload, library.own);
    if (!exercise) return exercise;
    Result<json::Value> publicPart = publicPartOfUpload(upload, *exercise);
    if (!publicPart) return fail(publicPart.error());
    const std::string toml = uploadedBytes(upload.at("exercise"), {}).and_then(decodeText).value();
    publication = Publication::of(name, earlier, exercise::casesDigest(toml, *exercise, digest),
                                  std::move(*publicPart), gradingPartOfUpload(upload, *exercise));
    return exercise;
}

}  // namespace

Result<grading::Exercise> exerciseOfUpload(const nlohmann::json& upload,
                                           std::vector<IsaPtr> ownIsas) {
    if (const json::Field stored = json::Field{upload}["ownIsa"]) {
        Result<IsaPtr> isa =
            IsaLibrary{}.read(stored["fileName"].string(), stored["source"].string());
        if (!isa) return fail(isa.error());
        ownIsas = {std::move(*isa)};
    }
    const auto bytes = uploadedBytes(upload.value("exercise", json::Value{}), "`exercise`");
    if (!bytes) return fail(bytes.error());
    return exercise::readExercise(
        upload.at("name").get<std::string>() + ".toml", *bytes,
        [&](const std::string& path) { return readUploadedFile(upload, path); }, ownIsas);
}

Task<HttpResponse> publishExercise(const ExerciseRequest& r) {
    const std::string name{trimmed(r.x.body.at("name").get_ref<const std::string&>())};
    if (name.empty() || name.size() > exercise::maxNameBytes || exercise::printable(name) != name) {
        co_return refusalResponse(
            400,
            fmt::format("an exercise's name is one line of 1 to {} bytes", exercise::maxNameBytes));
    }
    const std::string id = exerciseIdOf(name);
    if (auto room = r.book.checkRoomForExercise(id); !room) co_return responseOf(room.error());
    const ExercisePtr replaced = r.book.find(id);
    const std::shared_ptr<const ExerciseVersion> earlier = replaced ? replaced->current : nullptr;

    OwnIsas& ownIsas = r.x.lab->machines().isas();
    const IsaLibrary library = ownIsas.library();
    Publication publication;
    HttpResponse response{.status = 201};
    const Result<AnswerKeyPtr> key = co_await r.grader.makeKey([&] {
        auto exercise =
            readUpload(std::exchange(r.x.body, {}), name, earlier.get(), library, publication);
        if (exercise) response.body = publication.exercise->description;
        return exercise;
    });
    if (!key) co_return refusalResponse(400, key.error().message);

    const auto ticket = co_await r.x.lab->beginChange(r.x.rights);
    if (!ticket) co_return responseOf(ticket.error());
    const std::string keyDigest = publication.exercise->keyDigest;
    const OrRefusal<> stored = co_await r.book.publish(*ticket, std::move(publication));
    if (!stored) co_return responseOf(stored.error());
    r.grader.keepKey(keyDigest, *key);
    r.grader.regrade(r.x.lab);
    // Members can then name the machine by its id. One that the lab has may have been corrected
    // since, so it stays. Members get the exercise's own description with it in any case.
    const IsaPtr isa = (*key)->exercise->assembly.isa;
    if (!isa->isBuiltIn && !ownIsas.find(isa->id)) {
        static_cast<void>(co_await ownIsas.put(isa, r.x.rights));
        r.x.lab->feed().tellAll(topic::isas);
    }
    co_return response;
}

}  // namespace steplab
