#include <fmt/format.h>

#include "core/text/ascii.hpp"
#include "protocols/archive/archive.hpp"
#include "protocols/json/text_codecs.hpp"
#include "server/api/program_upload.hpp"
#include "server/api/routes.hpp"
#include "server/api/views.hpp"
#include "server/host/names.hpp"
#include "server/labs/access.hpp"

namespace steplab {
namespace {

/// A request, with the machines of its lab or those outside labs.
struct MachineRequest {
    ExchangePtr x;
    MachineSet* machines{};
    MachinePtr machine;  ///< This is the path's `{machine}`, which the caller may reach.

    void replyWithSource(int status, const nlohmann::json& extra = nlohmann::json::object()) const {
        machine->readSource([*this, status, extra](const Result<std::string>& source) {
            if (!x->succeeded(source)) return;
            nlohmann::json view = machineView(*x, *machine);
            view["source"] = *source;
            view.update(extra);
            x->reply(view, status);
        });
    }

    bool requireOwner() const {
        if (!owns(x->who, *machine)) x->refuse(403, "only its owner may change this machine");
        return owns(x->who, *machine);
    }

    /// Gives the cleaned name. If the caller has another machine of that name, it refuses the
    /// request and gives nothing.
    std::optional<std::string> freeName(const std::string& typed) const {
        const Result<std::string> name = cleanName(typed);
        if (!x->succeeded(name, 400)) return std::nullopt;
        const MachinePtr other = machines->findNamed(x->who.id, *name);
        if (!other || other == machine) return *name;
        x->reply({{"error", fmt::format("you already have a machine {}", inQuotes(*name))},
                  {"id", other->info().id}},
                 409);
        return std::nullopt;
    }

    void create(const std::string& typedName, std::optional<Machine> program,
                DraftText text) const {
        const std::optional<std::string> name = freeName(typedName);
        if (!name || !x->succeeded(machines->checkRoomFor(x->who.id), 429)) return;
        machines->create({x->who.id, x->who.name}, *name, DaemonMachine::Lifetime::stored,
                         std::move(program), std::move(text),
                         [*this](const Result<MachinePtr>& created) {
                             if (!x->succeeded(created)) return;
                             MachineRequest{x, machines, *created}.replyWithSource(201);
                         });
    }
};

void refuseSource(const Exchange& x, const Assembly& assembly) {
    nlohmann::json diagnostics = nlohmann::json::array();
    for (const Diagnostic& it : assembly.diagnostics) {
        const bool isError = it.severity == Diagnostic::Severity::error;
        diagnostics.push_back({{"severity", isError ? "error" : "warning"},
                               {"line", it.line},
                               {"column", it.column},
                               {"message", it.message}});
    }
    x.reply({{"error", headline(*assembly.firstError(), assembly.program.path)},
             {"diagnostics", diagnostics}},
            400);
}

void createFromUpload(const MachineRequest& r, Result<UploadedProgram> upload) {
    const Exchange& x = *r.x;
    if (!x.succeeded(upload, 400) || !x.succeeded(r.machines->checkSize(upload->source), 413))
        return;

    if (upload->needsIsa) {
        return x.reply({{"error", upload->assembly.firstError()->message}, {"needsIsa", true}},
                       400);
    }
    const std::string name = *x.text("name");
    DraftText text = DraftText::of(upload->assembly, upload->source);
    if (x.body.value("draft", false)) return r.create(name, std::nullopt, std::move(text));
    if (upload->assembly.firstError() != nullptr) return refuseSource(x, upload->assembly);
    Result<Machine> machine =
        Machine::load(std::move(upload->assembly.program),
                      {.io = x.text("io"), .input = x.text("input").value_or("")});
    if (x.succeeded(machine, 400)) r.create(name, std::move(*machine), std::move(text));
}

void createMachine(const MachineRequest& r) {
    const Exchange& x = *r.x;
    const std::optional<std::string> typed = x.text("source");
    const std::optional<std::string> encoded = x.text("sourceBase64");
    if (!typed && !encoded) return x.refuse(400, "`source` must be a string");
    Result<std::string> bytes = typed ? *typed : json::decodeBase64(*encoded);
    if (!bytes) return x.refuse(400, "`sourceBase64` must be base64");
    if (!x.succeeded(r.machines->checkSize(*bytes), 413)) return;

    const std::optional<std::string> isa = x.text("isa");
    const std::string path = x.text("path").value_or(defaultPath(*x.text("name"), isa));
    r.machines->loop().process(
        std::move(*bytes),
        [path, isa, isText = typed.has_value()](const std::string& file) {
            return isText ? assembleText(path, file, isa) : assembleFileBytes(path, file, isa);
        },
        [r](Result<UploadedProgram> upload) { createFromUpload(r, std::move(upload)); });
}

void importMachine(const MachineRequest& r) {
    r.machines->loop().process(
        std::move(r.x->request.body), archive::decode, [r](Result<Machine> machine) {
            if (!r.x->succeeded(machine, 400)) return;
            if (!r.x->succeeded(r.machines->checkSize(machine->program().source), 413)) return;
            DraftText text = DraftText::of(machine->program());
            r.create(r.x->query("name").value_or("imported"), std::move(*machine), std::move(text));
        });
}

void showMachines(const MachineRequest& r) {
    const std::vector<MachinePtr> machines = visibleMachines(r.x->who, *r.machines);
    replyWithLongList(
        r.machines->loop(), r.x, machines.size(),
        [x = r.x, machines](std::size_t index) { return machineView(*x, *machines[index]); });
}

void showMachine(const MachineRequest& r) {
    r.replyWithSource(200);
}

void renameMachine(const MachineRequest& r) {
    if (!r.requireOwner()) return;
    const std::optional<std::string> name = r.freeName(*r.x->text("name"));
    if (!name) return;
    r.machine->rename(*name, [r](const Result<>& saved) {
        if (r.x->succeeded(saved)) r.x->reply(machineView(*r.x, *r.machine));
    });
}

void deleteMachine(const MachineRequest& r) {
    r.machine->readSource([r](const Result<std::string>& source) {
        if (!r.x->succeeded(source)) return;
        nlohmann::json view = machineView(*r.x, *r.machine);
        view["source"] = *source;
        r.machine->remove(r.x->who.name + " deleted the machine.",
                          [r, view](const Result<>& removed) {
                              if (r.x->succeeded(removed)) r.x->reply(view);
                          });
    });
}

void saveEdit(const MachineRequest& r, DraftText text) {
    text.isEdit = true;
    const auto revision = r.x->body["revision"].get<std::uint64_t>();
    r.machine->saveDraft(std::move(text), revision, [r](const Result<bool>& saved) {
        if (!r.x->succeeded(saved)) return;
        if (*saved) return r.x->reply(machineView(*r.x, *r.machine));
        r.replyWithSource(409,
                          {{"error", "the revision is stale: the text was changed elsewhere"}});
    });
}

void saveSource(const MachineRequest& r) {
    const Exchange& x = *r.x;
    std::string source = *x.text("source");
    if (!r.requireOwner() || !x.succeeded(r.machines->checkSize(source), 413)) return;
    if (r.machine->lifetime() != DaemonMachine::Lifetime::stored) {
        return x.refuse(400, "this machine is not stored, so it cannot keep a draft");
    }
    const Draft& draft = r.machine->draft();
    r.machines->loop().process(
        std::move(source),
        [path = x.text("path").value_or(draft.path),
         isa = x.text("isa").value_or(draft.isa)](const std::string& text) {
            return assembleText(path, text, isa).map([](const UploadedProgram& upload) {
                return DraftText::of(upload.assembly, upload.source);
            });
        },
        [r](Result<DraftText> text) {
            if (r.x->succeeded(text, 400)) saveEdit(r, std::move(*text));
        });
}

void exportMachine(const MachineRequest& r) {
    if (!r.machine->info().hasProgram) {
        return r.x->refuse(409, "this machine has not been launched yet");
    }
    r.machine->wakeAndLease(false, [r](Result<std::unique_ptr<Lease>> lease) {
        if (!r.x->succeeded(lease)) return;
        r.x->download(r.machine->info().name + std::string{archive::extension},
                      "application/octet-stream",
                      archive::encode((*lease)->debugger().machine().record()));
    });
}

auto onMachines(std::shared_ptr<MachineSet> local, void (*handle)(const MachineRequest&)) {
    return [local, handle](const ExchangePtr& x) {
        MachineRequest request{x, x->lab ? &x->lab->machines() : local.get()};
        if (const auto id = x->parameters.find("machine"); id != x->parameters.end()) {
            request.machine = reachMachine(x->who, *request.machines, id->second);
            if (!request.machine) return x->refuse(404, "there is no such machine");
        }
        handle(request);
    };
}

}  // namespace

std::vector<Route> machineRoutes(const ServiceParts& parts) {
    using enum BodyField::Type;
    std::vector<Route> routes;
    const auto add = [&](std::string_view method, const std::string& path,
                         void (*handle)(const MachineRequest&),
                         const std::vector<BodyField>& fields = {}) {
        const auto handler = onMachines(parts.machinesOutsideLabs, handle);
        routes.push_back(
            {method, "/api/labs/{lab}/machines" + path, Role::member, handler, fields});
        routes.push_back({method, "/api/machines" + path, Role::administrator, handler, fields});
    };
    add("POST", "", createMachine,
        {{"name"},
         {"source", text, true},
         {"sourceBase64", text, true},
         {"isa", text, true},
         {"path", text, true},
         {"input", text, true},
         {"io", text, true},
         {"draft", flag, true}});
    add("POST", "/import", importMachine);
    add("GET", "", showMachines);
    add("GET", "/{machine}", showMachine);
    add("PATCH", "/{machine}", renameMachine, {{"name"}});
    add("DELETE", "/{machine}", deleteMachine);
    add("PUT", "/{machine}/source", saveSource,
        {{"source"}, {"revision", count}, {"isa", text, true}, {"path", text, true}});
    add("GET", "/{machine}/export", exportMachine);
    return routes;
}

}  // namespace steplab
