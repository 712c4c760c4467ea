#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/assembler/assembler.hpp"
#include "server/host/hosted_machine.hpp"
#include "server/store/record.hpp"

/// What is known of a machine without waking it, and the records that a machine is stored in.
namespace steplab {

namespace record_kind {
inline constexpr const char* machine = "machine";
inline constexpr const char* archive = "archive";
inline constexpr const char* draft = "draft";
inline constexpr const char* source = "source";
}  // namespace record_kind

/// About the text that a machine's owner is editing, which may be ahead of its program.
struct Draft {
    std::uint64_t revision{};
    std::string digest;  ///< Of the text.
    std::string isa;
    std::string path;
    std::string problem;  ///< Its first error; empty when it assembles.
    std::string updated;
};

struct DraftText {
    std::string source;
    std::string isa;
    std::string path;
    std::string problem;
    bool isEdit{};  ///< An edit always makes a revision; a launch only when its text differs.

    static DraftText of(const Program& program);
    /// Keeps the text as it was typed.
    static DraftText of(const Assembly& assembly, std::string source);
};

struct StoredMachine {
    MachineInfo info;
    Draft draft;
};

RecordChange putMachineInfo(const MachineInfo& info);
RecordChange putDraft(const std::string& id, const Draft& draft);
std::vector<StoredMachine> decodeMachines(const std::vector<Record>& infos,
                                          const std::vector<Record>& drafts);

}  // namespace steplab
