#include "clients/wasm/engine/calls.hpp"
#include "protocols/archive/archive.hpp"
#include "protocols/json/isa_summary.hpp"
#include "protocols/json/load_sources.hpp"
#include "protocols/json/text_codecs.hpp"
#include "server/host/catalogue.hpp"
#include "server/host/memory_host.hpp"
#include "server/host/names.hpp"
#include "server/host/program_upload.hpp"

namespace steplab::wasm {
namespace {

json::Value describeText(const DraftText& text, const IsaPtr& isa) {
    json::Value described{
        {"source", text.source}, {"isa", text.isa}, {"path", text.path}, {"problem", text.problem}};
    if (isa && !isa->isBuiltIn) described["ownIsa"] = json::summariseIsa(*isa);
    if (!text.load.empty()) described["loadSources"] = json::describeLoadSources(text.load);
    if (text.ignoresPrivilege.value_or(false)) described["ignorePrivilege"] = true;
    return described;
}

/// The page keeps its user's ISAs, and sends them with each call. One that no longer reads is left
/// out, so that it does not take the others with it.
IsaLibrary sentLibrary(const json::Field& arguments) {
    IsaLibrary library;
    for (const json::Field& sent : arguments["ownIsas"].elements()) {
        Result<IsaPtr> isa = IsaLibrary{}.read(sent["fileName"].string(), sent["source"].string());
        if (isa) library.own.push_back(std::move(*isa));
    }
    return library;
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

CallResult callReadIsa(const json::Field& arguments) {
    return json::checkSentDescription(arguments, sentLibrary(arguments).own);
}

CallResult callReadProgram(const json::Field& arguments) {
    const IsaLibrary library = sentLibrary(arguments);
    const Result<IsaPtr> isa = library.choose(json::readIsaChoice(arguments));
    if (!isa) return refuseCall(isa.error());
    const std::string path =
        arguments["path"].stringOr(defaultPath(arguments["name"].string(), *isa));
    Result<std::vector<LoadedFile>> load = json::readLoadSources(arguments["loadSources"]);
    if (!load) return refuseCall(load.error());
    const AssemblyOptions options{.isa = *isa, .load = std::move(*load)};
    const json::Field typed = arguments["source"];
    const Result<UploadedProgram> upload =
        typed ? assembleText(path, typed.string(), options, library)
              : assembleFileBytes(path, bytesOf(arguments["sourceBase64"]), options, library);
    if (!upload) return refuseCall(upload.error());
    if (upload->needsIsa) {
        return tl::unexpected{CallError{upload->assembly.firstError()->message, true}};
    }
    DraftText text = DraftText::of(*upload);
    text.ignoresPrivilege = arguments["ignorePrivilege"].booleanOr(false);
    return describeText(text, upload->assembly.program.isa);
}

CallResult callReadArchive(const json::Field& arguments) {
    Result<Machine> machine = archive::decode(bytesOf(arguments["base64"]));
    if (!machine) return refuseCall(machine.error());
    const json::Value text = describeText(DraftText::of(*machine), machine->program().isa);
    MemoryHost host{{}};
    const auto hosted = host.find(host.keep("imported", std::move(*machine)));
    return json::Value{{"text", text}, {"history", describeHistory(**hosted)}};
}

}  // namespace steplab::wasm
