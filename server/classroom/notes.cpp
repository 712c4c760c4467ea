#include "server/classroom/notes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "core/text/line_map.hpp"
#include "server/labs/secrets.hpp"
#include "server/store/json_record.hpp"
#include "server/timestamp.hpp"

namespace steplab {
namespace {

/// Nobody reads more of one line than this.
constexpr std::size_t maxQuoteCharacters = 200;

}  // namespace

void to_json(json::Value& value, const AnchoredNote& anchored) {
    const Note& note = anchored.note;
    value = {{"id", note.id},     {"author", note.author.name}, {"authorId", note.author.id},
             {"time", note.time}, {"byStaff", note.isByStaff},  {"text", note.text},
             {"run", note.run},   {"source", anchored.source}};
    if (note.line) value["line"] = *note.line;
    if (note.step) value["step"] = *note.step;
}

void from_json(const json::Value& value, AnchoredNote& anchored) {
    Note& note = anchored.note;
    value.at("id").get_to(note.id);
    value.at("author").get_to(note.author.name);
    value.at("authorId").get_to(note.author.id);
    value.at("byStaff").get_to(note.isByStaff);
    value.at("time").get_to(note.time);
    value.at("text").get_to(note.text);
    value.at("run").get_to(note.run);
    value.at("source").get_to(anchored.source);
    if (value.contains("line")) note.line = value.at("line").get<int>();
    if (value.contains("step")) note.step = value.at("step").get<std::uint64_t>();
}

OrRefusal<Note> newNote(const Identity& author, const DaemonMachine& machine,
                        std::string_view text) {
    text = trimmed(text);
    if (text.empty()) return refused(400, "the note is empty");
    if (text.size() > maxNoteTextBytes) {
        return refused(400, fmt::format("a note has at most {} bytes", maxNoteTextBytes));
    }
    return Note{.id = newId(),
                .author = {author.id, author.name},
                .isByStaff = author.isStaff(),
                .time = timestamp(),
                .text = std::string{text},
                .run = machine.runName()};
}

Note placeNote(const AnchoredNote& anchored, std::string_view source) {
    Note note = anchored.note;
    if (!note.line) return note;
    const std::string_view noted = trimmed(lineOf(anchored.source, *note.line));
    note.quote = toUtf8(toCharacters(noted).substr(0, maxQuoteCharacters));
    if (anchored.source == source) return note;
    const LineMap lines{anchored.source, source};
    note.line = std::max(1, std::min(lines.follow(*note.line), lines.lastLine()));
    note.hasLineChanged = trimmed(lineOf(source, *note.line)) != noted;
    return note;
}

Task<OrRefusal<>> addNote(MachinePtr machine, AnchoredNote anchored, RightsCheck rights) {
    const std::string id = anchored.note.id;
    std::string value = co_await process(
        anchored.source.size(), [&] { return json::serialize(std::exchange(anchored, {})); });
    DaemonMachine::Amendment amendment{.rights = std::move(rights)};
    amendment.records.push_back(
        RecordChange::put(record_kind::note, machine->info().id + '/' + id, std::move(value)));
    amendment.edit = [id](MachineInfo& info) -> OrRefusal<> {
        if (info.notes.size() >= maxNotesOnMachine) {
            return refused(429, fmt::format("a machine has at most {} notes: delete one first",
                                            maxNotesOnMachine));
        }
        info.notes.push_back(id);
        return {};
    };
    co_return co_await machine->amend(std::move(amendment));
}

Task<OrRefusal<>> removeNote(MachinePtr machine, std::string id, RightsCheck rights) {
    DaemonMachine::Amendment amendment{.rights = std::move(rights)};
    amendment.records.push_back(
        RecordChange::erase(record_kind::note, machine->info().id + '/' + id));
    amendment.edit = [id](MachineInfo& info) -> OrRefusal<> {
        std::erase(info.notes, id);
        return {};
    };
    co_return co_await machine->amend(std::move(amendment));
}

Task<OrRefusal<std::vector<Note>>> readNotes(const LabStore& store, MachinePtr machine,
                                             const std::string& source, std::string id) {
    const std::vector<std::string> order = machine->info().notes;
    const std::string prefix = fmt::format("{}/{}/{}", record_kind::note, machine->info().id, id);
    const std::string lab = store.labEpoch().lab;
    std::vector<Note> notes;
    for (std::string after; !order.empty();) {
        auto page = co_await store.readPage(prefix, after);
        if (!page) co_return refused(page.error());
        if (page->empty()) break;
        after = page->back().key;
        co_await onWorker([&] {
            for (const Record& record : std::exchange(*page, {})) {
                const std::optional<AnchoredNote> stored = decodeRecord<AnchoredNote>(lab, record);
                if (stored) notes.push_back(placeNote(*stored, source));
            }
            // Two notes may have the same time, so the machine's own list gives the order.
            std::ranges::sort(notes, {}, [&](const Note& note) {
                return std::ranges::find(order, note.id) - order.begin();
            });
            return notes.size();
        });
    }
    co_return notes;
}

}  // namespace steplab
