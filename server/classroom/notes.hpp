#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/labs/member.hpp"
#include "server/machines/machine_set.hpp"

namespace steplab {

/// This is a few paragraphs.
inline constexpr std::size_t maxNoteTextBytes = 4'000;
inline constexpr std::size_t maxNotesOnMachine = 200;

struct Note {
    std::string id;
    Owner author;
    bool isByStaff{};
    std::string time;
    std::string text;
    std::optional<int> line;
    std::optional<std::uint64_t> step;
    std::string run;  ///< The step is of this one of the machine's runs.

    // These two are not stored, but found by `placeNote`.
    std::string quote;
    bool hasLineChanged{};
};

/// Each note on a line is stored with the whole text that it was left on. Its line is found in any
/// later text by comparing the two, so no save of a draft has to move it, and an undo puts it back.
struct AnchoredNote {
    Note note;
    std::string source;
};

/// Fills in all but the note's line and step. It refuses a text that is empty or too long.
OrRefusal<Note> newNote(const Identity& author, const DaemonMachine& machine,
                        std::string_view text);

/// Gives the note with its line as it stands in `source`. Its cost grows with both texts.
Note placeNote(const AnchoredNote& anchored, std::string_view source);

Task<OrRefusal<>> addNote(MachinePtr machine, AnchoredNote anchored, RightsCheck rights);
Task<OrRefusal<>> removeNote(MachinePtr machine, std::string id, RightsCheck rights);

/// Gives the machine's notes, placed in `source` and oldest first. With an `id`, it gives only that
/// note. One that is damaged is left out.
Task<OrRefusal<std::vector<Note>>> readNotes(const LabStore& store, MachinePtr machine,
                                             const std::string& source, std::string id = {});

}  // namespace steplab
