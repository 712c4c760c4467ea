#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "server/api/routes.hpp"
#include "server/classroom/notes.hpp"
#include "server/labs/access.hpp"

namespace steplab {
namespace {

nlohmann::json noteView(const Exchange& x, const DaemonMachine& machine, const Note& note) {
    const bool isOfEarlierRun = note.step && note.run != machine.runName();
    return {{"id", note.id},
            {"author", x.lab->currentName(note.author)},
            {"authorId", note.author.id},
            {"byStaff", note.isByStaff},
            {"time", note.time},
            {"text", note.text},
            {"line", note.line ? nlohmann::json(*note.line) : nlohmann::json()},
            {"step", note.step ? nlohmann::json(*note.step) : nlohmann::json()},
            {"quote", note.quote},
            {"outdated", note.hasLineChanged || isOfEarlierRun}};
}

/// Gives the text that a request's lines refer to, which is its `source` or else the saved draft.
Task<OrRefusal<std::string>> textOfRequest(Exchange& x, MachinePtr machine) {
    std::string source;
    if (x.body.contains("source")) {
        source = std::move(x.body["source"].get_ref<std::string&>());
        if (auto fits = x.lab->machines().checkSize(source.size()); !fits) {
            co_return refused(fits.error());
        }
    } else {
        OrRefusal<DaemonMachine::DraftFiles> files = co_await machine->readDraftFiles();
        if (!files) co_return refused(files.error());
        source = std::move(files->source);
    }
    co_return x.memory.resizeUnlessSmall(source.size()).map([&] { return std::move(source); });
}

Task<HttpResponse> listNotes(Exchange& x, MachinePtr machine) {
    if (machine->info().notes.empty()) co_return jsonResponse(nlohmann::json::array());
    const OrRefusal<std::string> source = co_await textOfRequest(x, machine);
    if (!source) co_return responseOf(source.error());
    const auto notes = co_await readNotes(x.lab->store(), machine, *source);
    if (!notes) co_return responseOf(notes.error());
    LongAnswer list = longList(x);
    for (const Note& note : *notes) co_await list.writeElement(noteView(x, *machine, note));
    co_return list.finish("]");
}

/// Gives the note with its quote, unless the text has no such line.
OrRefusal<Note> putOnLine(AnchoredNote& anchored, std::uint64_t line) {
    const auto lineCount = std::ranges::count(anchored.source, '\n') + 1;
    if (line == 0 || std::cmp_greater(line, lineCount)) {
        return refused(400, fmt::format("`line` must be from 1 to {}", lineCount));
    }
    anchored.note.line = static_cast<int>(line);
    return placeNote(anchored, anchored.source);
}

Task<HttpResponse> leaveNote(Exchange& x, MachinePtr machine) {
    OrRefusal<Note> note = newNote(x.who, *machine, *x.text("text"));
    if (!note) co_return responseOf(note.error());
    if (x.body.contains("step")) note->step = x.body["step"].get<std::uint64_t>();
    AnchoredNote anchored{*note};
    if (x.body.contains("line")) {
        OrRefusal<std::string> source = co_await textOfRequest(x, machine);
        if (!source) co_return responseOf(source.error());
        anchored.source = std::move(*source);
        const auto line = x.body["line"].get<std::uint64_t>();
        note = co_await process(anchored.source.size(), [&] { return putOnLine(anchored, line); });
        if (!note) co_return responseOf(note.error());
    }
    const OrRefusal<> added = co_await addNote(machine, std::move(anchored), x.rights);
    co_return added ? jsonResponse(noteView(x, *machine, *note), 201) : responseOf(added.error());
}

Task<HttpResponse> deleteNote(Exchange& x, MachinePtr machine) {
    const std::string id = x.parameters.at("note");
    if (std::ranges::count(machine->info().notes, id) == 0) {
        co_return refusalResponse(404, "there is no such note");
    }
    if (!x.who.isStaff()) {
        const std::string noText;
        const auto notes = co_await readNotes(x.lab->store(), machine, noText, id);
        if (!notes) co_return responseOf(notes.error());
        if (!notes->empty() && notes->front().author.id != x.who.id) {
            co_return refusalResponse(403, "only its author or staff may delete a note");
        }
    }
    const OrRefusal<> removed = co_await removeNote(machine, id, x.rights);
    co_return removed ? jsonResponse(nlohmann::json::object()) : responseOf(removed.error());
}

using NoteHandler = Task<HttpResponse> (*)(Exchange&, MachinePtr);

Task<HttpResponse> onNotedMachine(NoteHandler handle, Exchange& x) {
    const MachinePtr machine = reachMachine(x.who, x.lab->machines(), x.parameters.at("machine"));
    if (!machine) co_return refusalResponse(404, "there is no such machine");
    co_return co_await handle(x, machine);
}

}  // namespace

std::vector<Route> noteRoutes() {
    using enum BodyField::Type;
    const auto on = [](NoteHandler handle) { return std::bind_front(onNotedMachine, handle); };
    const std::string all = "/api/labs/{lab}/machines/{machine}/notes";
    return {
        {"GET", all, Role::member, on(listNotes)},
        {"POST",
         all,
         Role::member,
         on(leaveNote),
         {{"text"}, {"line", count, true}, {"step", count, true}, {"source", longText, true}}},
        {"POST", all + "/placement", Role::member, on(listNotes), {{"source", longText}}},
        {"DELETE", all + "/{note}", Role::member, on(deleteNote)},
    };
}

}  // namespace steplab
