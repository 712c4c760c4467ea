#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "server/host/hosted_machine.hpp"
#include "server/host/program_upload.hpp"
#include "server/store/record.hpp"

/// Beside its history (stored_history.hpp), a machine is stored as three records: its info, its
/// draft and the draft's text. A draft that loads other files has them in a fourth.
namespace steplab {

namespace record_kind {
inline constexpr const char* machine = "machine";
inline constexpr const char* draft = "draft";
inline constexpr const char* source = "source";
inline constexpr const char* loaded = "loaded";
inline constexpr const char* note = "note";  // The key is MACHINE/NOTE.
}  // namespace record_kind

inline constexpr std::array partsBesideHistory{record_kind::machine, record_kind::draft,
                                               record_kind::source, record_kind::loaded};

/// Describes the text that a machine's owner is editing. The text is a record of its own.
struct Draft {
    std::uint64_t revision{};
    std::string digest;  ///< It tells whether another text is the same.
    std::string isa;
    std::string isaSource;  ///< An ISA that is not built in has this description.
    std::string path;
    std::string problem;  ///< The text's first error, or empty if it assembles.
    std::string updated;
    std::uint64_t bytes{};        ///< The size of the text.
    std::string loadedDigest;     ///< It tells whether other loaded files are the same.
    std::uint64_t loadedBytes{};  ///< The size of their record, or 0 if there is none.
    bool ignoresPrivilege{};
    std::string setup;  ///< It is as in `DraftText`, and comes from the last launch.
};

struct StoredMachine {
    MachineInfo info;
    Draft draft;
    /// It was stored before programs were tied to exercises by id.
    bool lacksTie{};
};

RecordChange putMachineInfo(const MachineInfo& info);
RecordChange putDraft(const std::string& id, const Draft& draft);
RecordChange putLoadedFiles(const std::string& id, std::span<const LoadedFile> files);
Result<std::vector<LoadedFile>> decodeLoadedFiles(std::string_view value);
/// The records have whole paths as keys. It gives the oldest machine first.
std::vector<StoredMachine> decodeMachines(const std::string& lab, const std::vector<Record>& infos,
                                          const std::vector<Record>& drafts);

}  // namespace steplab
