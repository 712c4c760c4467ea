#include "clients/cli/grading/zip.hpp"

#include <memory>

#include "clients/wasm/cli/node.hpp"
#include "protocols/json/text_codecs.hpp"

namespace steplab::cli {
namespace {

std::string bytesFromNode(const json::Value& base64) {
    return json::decodeBase64(base64.get_ref<const std::string&>()).value();
}

std::optional<ZipArchive> archiveInNode(const Result<json::Value>& opened) {
    if (!opened) return std::nullopt;
    const std::shared_ptr<const int> handle{
        new int{opened->at("handle").get<int>()}, [](const int* number) {
            static_cast<void>(wasm::askNode("closeZip", {*number}));
            delete number;
        }};
    ZipArchive archive{.size = opened->at("size").get<std::uint64_t>()};
    for (const json::Value& entry : opened->at("entries")) {
        archive.entries.push_back({.name = bytesFromNode(entry.at("name")),
                                   .size = entry.at("size").get<std::uint64_t>(),
                                   .isLink = entry.at("isLink").get<bool>(),
                                   .isEncrypted = entry.at("isEncrypted").get<bool>()});
    }
    archive.read = [handle](std::size_t entry) -> std::optional<std::string> {
        const Result<json::Value> bytes = wasm::askNode("readZipEntry", {*handle, entry});
        if (!bytes) return std::nullopt;
        return bytesFromNode(*bytes);
    };
    return archive;
}

}  // namespace

std::optional<ZipArchive> openZipFile(const std::string& path) {
    return archiveInNode(wasm::askNode("openZipFile", {path}));
}

std::optional<ZipArchive> openZipBytes(std::string bytes) {
    return archiveInNode(wasm::askNode("openZipBytes", {json::encodeBase64(bytes)}));
}

}  // namespace steplab::cli
