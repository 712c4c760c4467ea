#include "clients/wasm/engine/calls.hpp"
#include "protocols/archive/archive.hpp"
#include "protocols/json/text_codecs.hpp"
#include "server/host/catalogue.hpp"
#include "server/host/memory_host.hpp"
#include "server/host/names.hpp"
#include "server/host/program_upload.hpp"

namespace steplab::wasm {
namespace {

json::Value describeText(const DraftText& text) {
    return {
        {"source", text.source}, {"isa", text.isa}, {"path", text.path}, {"problem", text.problem}};
}

}  // namespace

std::string bytesOf(const json::Field& base64) {
    return json::decodeBase64(base64.string()).value();
}

json::Value describeHistory(HostedMachine& machine) {
    const MachineInfo& info = machine.info();
    const MachineRecord record = machine.lease(false)->debugger().machine().record();
    return {{"state", info.state},
            {"message", info.message},
            {"steps", record.position.value},
            {"base64", json::encodeBase64(archive::encode(record))}};
}

CallResult callCatalogue(const json::Field& /*arguments*/) {
    return json::Value{{"isas", isaList()}, {"hazards", hazardList()}, {"examples", exampleList()}};
}

CallResult callCleanName(const json::Field& arguments) {
    const Result<std::string> name = cleanName(arguments["name"].string());
    if (!name) return refuseCall(name.error());
    return json::Value{{"name", *name}};
}

CallResult callReadProgram(const json::Field& arguments) {
    const std::optional<std::string> isa = arguments["isa"].optionalString();
    const std::string path =
        arguments["path"].stringOr(defaultPath(arguments["name"].string(), isa));
    const json::Field typed = arguments["source"];
    const Result<UploadedProgram> upload =
        typed ? assembleText(path, typed.string(), isa)
              : assembleFileBytes(path, bytesOf(arguments["sourceBase64"]), isa);
    if (!upload) return refuseCall(upload.error());
    if (upload->needsIsa) {
        return tl::unexpected{CallError{upload->assembly.firstError()->message, true}};
    }
    return describeText(DraftText::of(upload->assembly, upload->source));
}

CallResult callReadArchive(const json::Field& arguments) {
    Result<Machine> machine = archive::decode(bytesOf(arguments["base64"]));
    if (!machine) return refuseCall(machine.error());
    const DraftText text = DraftText::of(machine->program());
    MemoryHost host{{}};
    const auto hosted = host.find(host.keep("imported", std::move(*machine)));
    return json::Value{{"text", describeText(text)}, {"history", describeHistory(**hosted)}};
}

}  // namespace steplab::wasm
