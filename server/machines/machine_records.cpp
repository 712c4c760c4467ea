#include "server/machines/machine_records.hpp"

#include <algorithm>
#include <map>

#include "protocols/json/load_sources.hpp"
#include "server/store/json_record.hpp"

namespace steplab {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Owner, id, name)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(MachineInfo, id, number, name, owner, launch,
                                                hasProgram, state, message, steps, updated,
                                                exercise, handout, notes, workOf, reloads)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Draft, revision, digest, isa, isaSource, path,
                                                problem, updated, bytes, loadedDigest, loadedBytes,
                                                ignoresPrivilege, setup)

RecordChange putMachineInfo(const MachineInfo& info) {
    return RecordChange::put(record_kind::machine, info.id, json::serialize(info));
}

RecordChange putDraft(const std::string& id, const Draft& draft) {
    json::Value facts = draft;
    if (draft.loadedBytes == 0) {
        facts.erase("loadedDigest");
        facts.erase("loadedBytes");
    }
    if (!draft.ignoresPrivilege) facts.erase("ignoresPrivilege");
    if (draft.setup.empty()) facts.erase("setup");
    return RecordChange::put(record_kind::draft, id, json::serialize(facts));
}

RecordChange putLoadedFiles(const std::string& id, std::span<const LoadedFile> files) {
    if (files.empty()) return RecordChange::erase(record_kind::loaded, id);
    return RecordChange::put(record_kind::loaded, id,
                             json::serialize(json::describeLoadSources(files)));
}

Result<std::vector<LoadedFile>> decodeLoadedFiles(std::string_view value) {
    return json::parse(value).and_then(
        [](const json::Value& list) { return json::readLoadSources(json::Field{list}); });
}

std::vector<StoredMachine> decodeMachines(const std::string& lab, const std::vector<Record>& infos,
                                          const std::vector<Record>& drafts) {
    std::map<std::string, Draft> draftOf;
    for (const Record& record : drafts) {
        draftOf[keyOf(record)] = decodeRecord<Draft>(lab, record).value_or(Draft{});
    }
    std::vector<StoredMachine> machines;
    for (const Record& record : infos) {
        std::optional<MachineInfo> info = decodeRecord<MachineInfo>(lab, record);
        if (!info) continue;
        if (info->state == "running" || info->state == "waiting") info->state = "stopped";
        const bool lacksTie = !json::Value::parse(record.value).contains("exercise");
        machines.push_back({std::move(*info), draftOf[keyOf(record)], lacksTie});
    }
    std::ranges::sort(machines, {}, [](const StoredMachine& it) { return it.info.number; });
    return machines;
}

}  // namespace steplab
