#include "protocols/json/isa_summary.hpp"

#include <optional>

#include "core/assembler/input_file.hpp"
#include "core/debug/stop_rules.hpp"
#include "core/isa/console.hpp"
#include "core/isa/syntax.hpp"
#include "protocols/json/text_codecs.hpp"
#include "protocols/paths.hpp"

namespace steplab::json {
namespace {

Result<std::string> bytesOfSentFile(const Field& file) {
    if (const Field text = file["text"]) return text.string();
    if (const Field encoded = file["base64"]) return decodeBase64(encoded.string());
    return fail(file["error"].stringOr("the file was not sent"));
}

}  // namespace

Value summariseIsa(const Isa& isa) {
    std::vector<std::string> modes;
    for (const IoMode mode : isa.ioModes) modes.emplace_back(ioModeName(mode));
    Value summary{{"id", isa.id},
                  {"family", isa.family},
                  {"title", isa.title},
                  {"extension", isa.syntax->extensions.front()},
                  {"extensions", isa.syntax->extensions},
                  {"comment", isa.syntax->comments.front()},
                  {"needsComment", !assembler::isImpliedByExtension(isa)},
                  {"isRecommended", isa.syntax->isRecommended},
                  {"ioModes", modes}};
    summary.update(describeFeatures(isa));
    if (!isa.isBuiltIn) summary.update({{"fileName", isa.fileName}, {"source", isa.description}});
    return summary;
}

Value describeFeatures(const Isa& isa) {
    std::vector<std::string_view> hazards;
    for (const HazardDescription& each : allHazards) {
        if (canHappen(each.hazard, isa)) hazards.push_back(each.id);
    }
    return {{"hasInput", isa.hasInput},
            {"hasKeyboard", isa.hasKeyboard},
            {"canIgnorePrivilege", isa.protection.has_value()},
            {"hazards", hazards}};
}

IsaChoice readIsaChoice(const Field& request) {
    IsaChoice choice{.name = readPath(request["isa"])};
    if (const Field source = request["isaSource"]; source && !source.text().empty()) {
        choice.source = std::make_shared<const std::string>(source.text());
    }
    return choice;
}

Value checkSentDescription(const Field& request, const std::vector<IsaPtr>& ownIsas) {
    std::optional<std::string> neededFile;
    const IsaLibrary library{ownIsas, [&](const std::string& path) {
                                 const Field file = request["files"][path];
                                 if (!file && !neededFile) neededFile = path;
                                 return bytesOfSentFile(file);
                             }};
    const Result<IsaPtr> isa = bytesOfSentFile(request).and_then(
        [&](const std::string& bytes) { return library.read(readPath(request["path"]), bytes); });
    if (neededFile) return {{"neededFile", *neededFile}};
    if (!isa) return {{"error", isa.error().message}};
    return {{"isa", summariseIsa(**isa)}};
}

}  // namespace steplab::json
