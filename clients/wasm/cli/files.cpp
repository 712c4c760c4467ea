#include "server/files.hpp"

#include <fmt/core.h>

#include "clients/cli/system.hpp"
#include "clients/wasm/cli/node.hpp"
#include "protocols/json/text_codecs.hpp"

namespace steplab {

Result<std::string> readWholeFile(const std::string& path, std::size_t maxBytes) {
    const Result<json::Value> start = wasm::askNode("readStart", {path, maxBytes + 1});
    if (!start) return fail(fmt::format("cannot read {}: {}", path, start.error().message));
    Result<std::string> bytes = json::decodeBase64(start->get_ref<const std::string&>());
    if (bytes && bytes->size() > maxBytes) return fail(fileTooLarge(path, maxBytes));
    return bytes;
}

Result<> writeWholeFile(const std::string& path, std::string_view bytes) {
    const Result<json::Value> done = wasm::askNode("write", {path, json::encodeBase64(bytes)});
    if (!done) return fail(fmt::format("cannot write {}: {}", path, done.error().message));
    return {};
}

std::string canonicalPath(const std::string& path) {
    return wasm::askNode("realPath", {path}).value_or(path).get<std::string>();
}

}  // namespace steplab

namespace steplab::cli {

NLOHMANN_JSON_SERIALIZE_ENUM(FileKind, {{FileKind::missing, "missing"},
                                        {FileKind::file, "file"},
                                        {FileKind::folder, "folder"},
                                        {FileKind::link, "link"},
                                        {FileKind::other, "other"}})
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PathParts, folder, name, stem)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(FolderEntry, name, kind)

PathParts splitPath(const std::string& path) {
    return wasm::getFromNode<PathParts>("splitPath", {path});
}

std::string joinPath(const std::string& folder, const std::string& name) {
    return wasm::getFromNode<std::string>("joinPath", {folder, name});
}

std::string absolutePath(const std::string& path) {
    return wasm::getFromNode<std::string>("absolutePath", {path});
}

std::string normalPath(const std::string& path) {
    return wasm::getFromNode<std::string>("normalPath", {path});
}

FileKind kindOfFile(const std::string& path) {
    return wasm::askNode("kindOfFile", {path}).value_or(FileKind::missing).get<FileKind>();
}

bool areOneFile(const std::string& one, const std::string& other) {
    return wasm::askNode("areOneFile", {one, other}).value_or(false).get<bool>();
}

Result<std::vector<FolderEntry>> listFolder(const std::string& path) {
    return wasm::askNode("listFolder", {path}).map([](const json::Value& entries) {
        return entries.get<std::vector<FolderEntry>>();
    });
}

Result<> makeFolders(const std::string& path) {
    return wasm::askNode("makeFolders", {path}).map([](const json::Value&) {});
}

}  // namespace steplab::cli
