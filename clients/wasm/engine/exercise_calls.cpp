#include <algorithm>

#include "clients/wasm/engine/calls.hpp"
#include "core/text/encoding.hpp"
#include "protocols/archive/archive.hpp"
#include "protocols/exercise/cases_digest.hpp"
#include "protocols/exercise/exercise_file.hpp"
#include "protocols/exercise/json_report.hpp"
#include "protocols/json/text_codecs.hpp"

namespace steplab::wasm {
namespace {

/// An exercise and the files that came with it. It notes the first file that was asked for in vain.
class SentExercise {
public:
    explicit SentExercise(const json::Field& arguments) : sent_{arguments["exercise"]} {}

    Result<grading::Exercise> read() {
        return exercise::readExercise(sent_["path"].string(), bytesOf(sent_["base64"]),
                                      [this](const std::string& name) { return readFile(name); });
    }

    Result<std::string> readFile(const std::string& name) {
        const json::Field file = sent_["files"][name];
        if (!file && !neededFile) neededFile = name;
        if (!file["base64"]) return fail(file["error"].stringOr("the file was not sent"));
        return bytesOf(file["base64"]);
    }

    /// Takes the exercise that `read` gave.
    std::string casesDigest(const grading::Exercise& read) const {
        return exercise::casesDigest(
            decodeText(bytesOf(sent_["base64"])).value(), read,
            [](std::string_view bytes) { return json::encodeBase64(archive::checksum(bytes)); });
    }

    std::optional<std::string> neededFile;

private:
    json::Field sent_;
};

exercise::Viewer viewerOf(const json::Field& arguments) {
    const bool isInstructor = arguments["viewer"].string() == "instructor";
    return isInstructor ? exercise::Viewer::instructor : exercise::Viewer::student;
}

json::Value describeStarter(SentExercise& sent, const std::string& path) {
    const Result<std::string> source = sent.readFile(path).and_then(decodeText);
    if (!source) return {{"path", path}, {"error", source.error().message}};
    return {{"path", path}, {"source", *source}};
}

}  // namespace

CallResult callReadExercise(const json::Field& arguments) {
    SentExercise sent{arguments};
    const Result<grading::Exercise> read = sent.read();
    json::Value listing;
    if (read) {
        listing = exercise::describeExercise(*read, viewerOf(arguments));
        if (read->starter) listing["starter"] = describeStarter(sent, *read->starter);
    }
    if (sent.neededFile) return json::Value{{"neededFile", *sent.neededFile}};
    if (!read) return refuseCall(read.error());
    return json::Value{{"listing", std::move(listing)}, {"casesDigest", sent.casesDigest(*read)}};
}

CallResult callGrade(const json::Field& arguments, const OnProgress& onProgress) {
    Result<grading::Exercise> read = SentExercise{arguments}.read();
    if (!read) return refuseCall(read.error());
    if (const json::Field wanted = arguments["cases"]) {
        std::erase_if(read->cases, [&](const grading::Case& testCase) {
            return std::ranges::count(wanted.value(), json::Value(testCase.name)) == 0;
        });
    }

    // A reference runs the same sweeps as the submission, and so takes about as long.
    const bool hasSweep = std::ranges::any_of(
        read->cases, [](const grading::Case& testCase) { return testCase.sweep.has_value(); });
    const double share = hasSweep ? 0.5 : 0;
    const Result<grading::AnswerKey> key =
        runReferences(std::make_shared<const grading::Exercise>(std::move(*read)),
                      [&](double fraction) { onProgress(share * fraction); });
    if (!key) return refuseCall(key.error());

    const json::Field typed = arguments["source"];
    const grading::Submission submission =
        grading::loadSubmission(*key->exercise, arguments["path"].string(),
                                typed ? typed.string() : bytesOf(arguments["sourceBase64"]));
    const grading::Report report = runSubmission(
        *key, submission, [&](double fraction) { onProgress(share + (1 - share) * fraction); });
    return exercise::describeReport(*key->exercise, report, viewerOf(arguments));
}

}  // namespace steplab::wasm
