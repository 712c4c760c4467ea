#include <fmt/format.h>

#include "core/text/ascii.hpp"
#include "protocols/archive/archive.hpp"
#include "protocols/json/isa_summary.hpp"
#include "protocols/json/json.hpp"
#include "protocols/json/load_sources.hpp"
#include "protocols/json/text_codecs.hpp"
#include "server/api/machine_copies.hpp"
#include "server/api/routes.hpp"
#include "server/api/views.hpp"
#include "server/grading/exercise_id.hpp"
#include "server/host/names.hpp"
#include "server/host/program_upload.hpp"
#include "server/labs/access.hpp"

namespace steplab {
namespace {

/// A request, with the machines of its lab or those outside labs.
struct MachineRequest {
    Exchange& x;
    MachineSet& machines;
    MachinePtr machine;  ///< This is the path's `{machine}`, which the caller may reach.
};

/// Either a value, or the response that refuses the request with more than a message.
template <class T>
using OrResponse = tl::expected<T, HttpResponse>;

/// What a new machine is made from.
struct Contents {
    std::optional<Machine> machine;  ///< Without it, the new one holds only a draft.
    DraftText text;
    std::string handout;
};

HttpResponse notTheOwner() {
    return refusalResponse(403, "only its owner may change this machine");
}

/// A draft follows the lab's ISA of its id, so that a correction reaches everyone. Failing that, it
/// keeps the description that it came with.
IsaChoice isaOfDraft(const Draft& draft, const OwnIsas& own) {
    if (draft.isaSource.empty() || own.find(draft.isa)) return {draft.isa};
    return {draft.isa, std::make_shared<const std::string>(draft.isaSource)};
}

/// Gives the `isa` and `isaSource` of the body. A worker must call it, as the text may be long.
IsaChoice isaOfBody(const Exchange& x) {
    IsaChoice choice{x.text("isa").value_or("")};
    if (std::optional<std::string> source = x.text("isaSource"); source && !source->empty()) {
        choice.source = std::make_shared<const std::string>(std::move(*source));
    }
    return choice;
}

/// A worker must call this too.
OrRefusal<std::vector<LoadedFile>> loadOfBody(const Exchange& x) {
    return withStatus(400, json::readLoadSources(json::Field{x.body}["loadSources"]));
}

/// Even a short description can take long to check, and so can many short files. A request with
/// either goes to a worker.
std::size_t effortOf(const Exchange& x) {
    const bool hasFiles = x.body.contains("loadSources") && !x.body["loadSources"].empty();
    return hasFiles || x.body.contains("isaSource") ? SIZE_MAX : x.bodyBytes;
}

/// Answers with the machine's view, its files and its ISA if that is not built in.
Task<HttpResponse> viewWithSource(const MachineRequest& r, MachinePtr machine, int status,
                                  std::string error = {}) {
    Exchange& x = r.x;
    OrRefusal<DaemonMachine::DraftFiles> files = co_await machine->readDraftFiles();
    if (!files) co_return responseOf(files.error());
    nlohmann::json view = machineView(x, *machine);
    if (!error.empty()) view["error"] = error;
    if (machine->draft().ignoresPrivilege) view["ignorePrivilege"] = true;
    if (const Result<json::Value> setup = json::parse(machine->draft().setup))
        view["setup"] = *setup;
    const std::size_t bytes = files->source.size() + totalBytes(files->load);
    x.memory.force(bytes);
    const IsaChoice choice = isaOfDraft(machine->draft(), r.machines.isas());
    const IsaLibrary library = r.machines.isas().library();
    const bool isDescribed = !machine->draft().isaSource.empty();
    co_return co_await process(isDescribed ? SIZE_MAX : bytes, [&] {
        if (const IsaPtr isa = isDescribed ? library.choose(choice).value_or(nullptr) : nullptr) {
            view["ownIsa"] = json::summariseIsa(*isa);
        }
        view["source"] = std::move(files->source);
        if (!files->load.empty()) view["loadSources"] = json::describeLoadSources(files->load);
        return jsonResponse(std::exchange(view, {}), status);
    });
}

/// Gives the cleaned name, unless the caller has another machine of that name.
OrResponse<std::string> freeName(const MachineRequest& r, const std::string& typed) {
    const Result<std::string> name = cleanName(typed);
    if (!name) return tl::unexpected{refusalResponse(400, name.error().message)};
    const MachinePtr other = r.machines.findNamed(r.x.who.id, *name);
    if (!other || other == r.machine) return *name;
    return tl::unexpected{
        jsonResponse({{"error", fmt::format("you already have a machine {}", inQuotes(*name))},
                      {"id", other->info().id}},
                     409)};
}

/// An id that names no exercise ties the machine to nothing, as after the exercise is deleted.
OrRefusal<std::optional<std::string>> exerciseOfBody(const Exchange& x) {
    std::optional<std::string> id = x.text("exercise");
    if (id && !id->empty() && !isExerciseId(*id))
        return refused(400, "`exercise` must be an exercise's id");
    return id;
}

Task<HttpResponse> create(const MachineRequest& r, std::string typedName,
                          OrResponse<Contents> contents) {
    if (!contents) co_return std::move(contents.error());
    NewMachine machine;
    if (contents->machine) {
        machine = r.x.loop.discardable(r.x.account.payer, std::move(*contents->machine));
    }
    const OrResponse<std::string> name = freeName(r, typedName);
    if (!name) co_return name.error();
    const auto exercise = exerciseOfBody(r.x);
    if (!exercise) co_return responseOf(exercise.error());
    const std::string workOf = r.x.text("workOf").value_or("");
    if (!workOf.empty() && !(r.x.who.isStaff() && r.x.lab && r.x.lab->findMember(workOf))) {
        co_return refusalResponse(400, "only staff may give `workOf`, which is a member's id");
    }
    const MachineInfo info{.name = *name,
                           .owner = r.x.owner(),
                           .exercise = exercise->value_or(""),
                           .handout = contents->handout,
                           .workOf = workOf};
    const OrRefusal<MachinePtr> created =
        co_await r.machines.create(info, std::move(machine), std::move(contents->text), r.x.rights);
    if (!created) co_return responseOf(created.error());
    co_return co_await viewWithSource(r, *created, 201);
}

HttpResponse refuseSource(const Assembly& assembly) {
    nlohmann::json diagnostics = nlohmann::json::array();
    for (const Diagnostic& it : assembly.diagnostics) {
        const bool isError = it.severity == Diagnostic::Severity::error;
        diagnostics.push_back({{"severity", isError ? "error" : "warning"},
                               {"line", it.line},
                               {"column", it.column},
                               {"message", it.message}});
        if (it.file != 0) diagnostics.back()["path"] = assembly.program.file(it.file).path;
    }
    const Diagnostic& error = *assembly.firstError();
    return jsonResponse({{"error", headline(error, assembly.program.file(error.file).path)},
                         {"diagnostics", diagnostics}},
                        400);
}

OrRefusal<UploadedProgram> assembleUpload(const Exchange& x, const Quotas& quotas,
                                          const IsaLibrary& library) {
    const std::optional<std::string> typed = x.text("source");
    const std::optional<std::string> encoded = x.text("sourceBase64");
    if (!typed && !encoded) return refused(400, "`source` must be a string");
    const Result<std::string> bytes = typed ? *typed : json::decodeBase64(*encoded);
    if (!bytes) return refused(400, "`sourceBase64` must be base64");
    OrRefusal<std::vector<LoadedFile>> load = loadOfBody(x);
    if (!load) return refused(load.error());
    if (auto fits = quotas.checkSource(bytes->size() + totalBytes(*load)); !fits)
        return refused(413, fits.error().message);

    const Result<IsaPtr> isa = library.choose(isaOfBody(x));
    if (!isa) return refused(400, isa.error().message);
    const std::string path = x.text("path").value_or(defaultPath(*x.text("name"), *isa));
    const AssemblyOptions options{.isa = *isa, .load = std::move(*load)};
    Result<UploadedProgram> upload = typed ? assembleText(path, *bytes, options, library)
                                           : assembleFileBytes(path, *bytes, options, library);
    if (!upload) return refused(400, upload.error().message);
    const std::size_t kept =
        std::max(upload->source.size(), sourceBytesOf(upload->assembly.program));
    return withStatus(413, quotas.checkSource(kept)).map([&] { return std::move(*upload); });
}

OrResponse<Contents> contentsOfUpload(const Exchange& x, const Quotas& quotas,
                                      const IsaLibrary& library) {
    OrRefusal<UploadedProgram> upload = assembleUpload(x, quotas, library);
    if (!upload) return tl::unexpected{responseOf(upload.error())};
    const Diagnostic* error = upload->assembly.firstError();
    if (upload->needsIsa) {
        return tl::unexpected{jsonResponse({{"error", error->message}, {"needsIsa", true}}, 400)};
    }
    DraftText text = DraftText::of(*upload);
    text.ignoresPrivilege = x.body.value("ignorePrivilege", false);
    if (x.body.value("draft", false)) return Contents{std::nullopt, std::move(text)};
    if (error != nullptr) return tl::unexpected{refuseSource(upload->assembly)};
    Result<Machine> machine = Machine::load(std::move(upload->assembly.program),
                                            {.io = x.text("io"),
                                             .input = x.text("input").value_or(""),
                                             .ignoresPrivilege = *text.ignoresPrivilege});
    if (!machine) return tl::unexpected{refusalResponse(400, machine.error().message)};
    return Contents{std::move(*machine), std::move(text)};
}

OrResponse<Contents> contentsOfArchive(const std::string& bytes, const Quotas& quotas) {
    Result<Machine> machine = archive::decode(bytes);
    if (!machine) return tl::unexpected{refusalResponse(400, machine.error().message)};
    if (const Result<> fits = quotas.checkSource(sourceBytesOf(machine->program())); !fits) {
        return tl::unexpected{refusalResponse(413, fits.error().message)};
    }
    DraftText text = DraftText::of(*machine);
    return Contents{std::move(*machine), std::move(text)};
}

Task<HttpResponse> createMachine(const MachineRequest& r) {
    const Quotas quotas = r.x.parts.context->quotas;
    const IsaLibrary library = r.machines.isas().library();
    OrResponse<Contents> contents =
        co_await process(effortOf(r.x), [&] { return contentsOfUpload(r.x, quotas, library); });
    co_return co_await create(r, *r.x.text("name"), std::move(contents));
}

Task<HttpResponse> importMachine(const MachineRequest& r) {
    const Quotas quotas = r.x.parts.context->quotas;
    OrResponse<Contents> contents = co_await onWorker(
        [&] { return contentsOfArchive(std::exchange(r.x.request.body, {}), quotas); });
    co_return co_await create(r, r.x.query("name").value_or("imported"), std::move(contents));
}

Task<HttpResponse> showMachines(const MachineRequest& r) {
    LongAnswer list = longList(r.x);
    VisibleMachines visible{r.x.who, r.machines};
    while (const MachinePtr machine = visible.next()) {
        co_await list.writeElement(machineView(r.x, *machine));
    }
    co_return list.finish("]");
}

Task<HttpResponse> showMachine(const MachineRequest& r) {
    return viewWithSource(r, r.machine, 200);
}

Task<HttpResponse> relabelMachine(const MachineRequest& r) {
    if (!owns(r.x.who, *r.machine)) co_return notTheOwner();
    const auto exercise = exerciseOfBody(r.x);
    if (!exercise) co_return responseOf(exercise.error());
    std::optional<std::string> name = r.x.text("name");
    if (!name && !*exercise)
        co_return refusalResponse(400, "`name` or `exercise` must be a string");
    if (name) {
        const OrResponse<std::string> cleaned = freeName(r, *name);
        if (!cleaned) co_return cleaned.error();
        name = *cleaned;
    }
    const OrRefusal<> saved = co_await r.machine->relabel(name, *exercise, r.x.rights);
    co_return saved ? jsonResponse(machineView(r.x, *r.machine)) : responseOf(saved.error());
}

Task<HttpResponse> deleteMachine(const MachineRequest& r) {
    HttpResponse last = co_await showMachine(r);
    if (last.status != 200) co_return last;
    r.x.memory.force(last.body.size());
    const std::string reason = r.x.who.name + " deleted the machine.";
    const OrRefusal<> removed = co_await r.machine->remove(reason, r.x.rights);
    co_return removed ? std::move(last) : responseOf(removed.error());
}

/// What a draft has, and keeps unless a request gives another.
struct KeptParts {
    std::string path;
    IsaChoice isa;
    std::vector<LoadedFile> load;
};

OrRefusal<DraftText> assembleEdit(const Exchange& x, KeptParts kept, const Quotas& quotas,
                                  const IsaLibrary& library) {
    const auto& source = x.body["source"].get_ref<const std::string&>();
    OrRefusal<std::vector<LoadedFile>> load = std::move(kept.load);
    if (x.body.contains("loadSources")) load = loadOfBody(x);
    if (!load) return refused(load.error());
    if (auto fits = quotas.checkSource(source.size() + totalBytes(*load)); !fits) {
        return refused(413, fits.error().message);
    }
    const IsaChoice given = isaOfBody(x);
    const bool isKept = !given.source && x.text("isa").value_or(kept.isa.name) == kept.isa.name;
    const Result<UploadedProgram> upload =
        library.choose(isKept ? kept.isa : given).and_then([&](const IsaPtr& isa) {
            return assembleText(x.text("path").value_or(kept.path), source,
                                {.isa = isa, .load = std::move(*load)}, library);
        });
    if (!upload) return refused(400, upload.error().message);
    DraftText text = DraftText::of(*upload);
    text.isEdit = true;
    if (x.body.contains("ignorePrivilege"))
        text.ignoresPrivilege = x.body["ignorePrivilege"].get<bool>();
    return text;
}

Task<HttpResponse> saveSource(const MachineRequest& r) {
    Exchange& x = r.x;
    const auto& source = x.body["source"].get_ref<const std::string&>();
    if (!owns(x.who, *r.machine)) co_return notTheOwner();
    if (auto fits = r.machines.checkSize(source.size()); !fits) co_return responseOf(fits.error());
    if (r.machine->lifetime() != DaemonMachine::Lifetime::stored) {
        co_return refusalResponse(400, "this machine is not stored, so it cannot keep a draft");
    }
    KeptParts kept{r.machine->draft().path, isaOfDraft(r.machine->draft(), r.machines.isas()), {}};
    if (r.machine->draft().loadedBytes > 0 && !x.body.contains("loadSources")) {
        OrRefusal<DaemonMachine::DraftFiles> files = co_await r.machine->readDraftFiles();
        if (!files) co_return responseOf(files.error());
        kept.load = std::move(files->load);
        x.memory.force(x.memory.size() + totalBytes(kept.load));
    }
    const Quotas quotas = x.parts.context->quotas;
    const IsaLibrary library = r.machines.isas().library();
    const std::size_t effort = kept.isa.source || !kept.load.empty() ? SIZE_MAX : effortOf(x);
    OrRefusal<DraftText> text =
        co_await process(effort, [&] { return assembleEdit(x, std::move(kept), quotas, library); });
    if (!text) co_return responseOf(text.error());
    const auto revision = x.body["revision"].get<std::uint64_t>();
    const OrRefusal<bool> saved =
        co_await r.machine->saveDraft(std::move(*text), revision, x.rights);
    if (!saved) co_return responseOf(saved.error());
    if (*saved) co_return jsonResponse(machineView(x, *r.machine));
    co_return co_await viewWithSource(r, r.machine, 409,
                                      "the revision is stale: the text was changed elsewhere");
}

Task<HttpResponse> exportMachine(const MachineRequest& r) {
    OrRefusal<MachineRecord> record = co_await r.machine->record();
    if (!record) co_return responseOf(record.error());
    std::string bytes =
        co_await onWorker([&] { return archive::encode(std::exchange(*record, {})); });
    co_return download(r.machine->info().name + std::string{archive::extension},
                       "application/octet-stream", std::move(bytes));
}

using MachineHandler = Task<HttpResponse> (*)(const MachineRequest&);

Task<HttpResponse> onMachines(MachineHandler handle, Exchange& x) {
    const OrRefusal<MachineSet*> machines = co_await x.machines();
    if (!machines) co_return responseOf(machines.error());
    MachineRequest request{x, **machines};
    if (const auto id = x.parameters.find("machine"); id != x.parameters.end()) {
        request.machine = reachMachine(x.who, request.machines, id->second);
        if (!request.machine) co_return refusalResponse(404, "there is no such machine");
    }
    co_return co_await handle(request);
}

}  // namespace

Task<HttpResponse> answerWithCopy(Exchange& x, const MachineCopy& copy) {
    const Result<std::string> wanted = cleanName(copy.name);
    if (!wanted) co_return refusalResponse(400, wanted.error().message);
    if (auto room = x.lab->machines().checkRoomFor(x.who.id); !room)
        co_return responseOf(room.error());
    OrResponse<Contents> contents = co_await onWorker([&]() -> OrResponse<Contents> {
        OrRefusal<Machine> machine = copy.make();
        if (!machine) return tl::unexpected{responseOf(machine.error())};
        DraftText text = DraftText::of(*machine);
        text.setup = copy.setup;
        return Contents{std::move(*machine), std::move(text), copy.handout};
    });
    const MachineRequest request{x, x.lab->machines()};
    const std::string name = request.machines.unusedName(x.who.id, *wanted);
    co_return co_await create(request, name, std::move(contents));
}

std::vector<Route> machineRoutes() {
    using enum BodyField::Type;
    std::vector<Route> routes;
    const auto add = [&](std::string_view method, const std::string& path, MachineHandler handle,
                         const std::vector<BodyField>& fields = {}) {
        const Handler handler = std::bind_front(onMachines, handle);
        routes.push_back(
            {method, "/api/labs/{lab}/machines" + path, Role::member, handler, fields});
        routes.push_back({method, "/api/machines" + path, Role::administrator, handler, fields});
    };
    add("POST", "", createMachine,
        {{"name"},
         {"source", longText, true},
         {"sourceBase64", longText, true},
         {"isa", text, true},
         {"isaSource", longText, true},
         {"path", text, true},
         {"input", longText, true},
         {"io", text, true},
         {"loadSources", list, true},
         {"ignorePrivilege", flag, true},
         {"exercise", text, true},
         {"workOf", text, true},
         {"draft", flag, true}});
    add("POST", "/import", importMachine);
    add("GET", "", showMachines);
    add("GET", "/{machine}", showMachine);
    add("PATCH", "/{machine}", relabelMachine, {{"name", text, true}, {"exercise", text, true}});
    add("DELETE", "/{machine}", deleteMachine);
    add("PUT", "/{machine}/source", saveSource,
        {{"source", longText},
         {"revision", count},
         {"isa", text, true},
         {"isaSource", longText, true},
         {"path", text, true},
         {"loadSources", list, true},
         {"ignorePrivilege", flag, true}});
    add("GET", "/{machine}/export", exportMachine);
    return routes;
}

}  // namespace steplab
