#include "protocols/json/load_sources.hpp"

#include <fmt/format.h>

#include "core/assembler/limits.hpp"
#include "core/text/encoding.hpp"
#include "protocols/json/text_codecs.hpp"
#include "protocols/paths.hpp"

namespace steplab::json {
namespace {

LoadedFile readLoadSource(const Field& file) {
    std::string name = readPath(file["name"]);
    if (name.empty()) file["name"].reject("the file's name");
    if (!file["base64"]) return {std::move(name), file["source"].text()};
    Result<std::string> bytes = decodeBase64(file["base64"].text());
    if (!bytes) file["base64"].reject("base64");
    return {std::move(name), std::move(*bytes)};
}

}  // namespace

std::vector<Field> fileElements(const Field& list) {
    std::vector<Field> files = list.elements();
    if (files.size() > maxLoadedFiles) list.reject(fmt::format("at most {} files", maxLoadedFiles));
    return files;
}

Result<std::vector<LoadedFile>> readLoadSources(const Field& list) {
    try {
        std::vector<LoadedFile> files;
        for (const Field& file : fileElements(list)) files.push_back(readLoadSource(file));
        return files;
    } catch (const BadField& error) {
        return fail(error.what());
    }
}

Value describeLoadSources(std::span<const LoadedFile> files) {
    Value list = Value::array();
    for (const auto& [path, bytes] : files) {
        if (bytes.find('\0') == std::string::npos && repairUtf8(bytes) == bytes) {
            list.push_back({{"name", path}, {"source", bytes}});
        } else {
            list.push_back({{"name", path}, {"base64", encodeBase64(bytes)}});
        }
    }
    return list;
}

}  // namespace steplab::json
