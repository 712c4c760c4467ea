#include "server/labs/lab_records.hpp"

#include <algorithm>

#include "server/store/json_record.hpp"

namespace steplab {
namespace {

constexpr const char* settingsKind = "lab";
constexpr const char* memberKind = "member";

}  // namespace

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LabSettings, name, created, joinCode, isOpen)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(RaisedHand, since, machine, note)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(BrowserSession, tokenHash, linkHash)

void to_json(json::Value& value, const Member& member) {
    value = {{"id", member.id},
             {"name", member.name},
             {"isStaff", member.role == Role::staff},
             {"reference", member.reference},
             {"joined", member.joined},
             {"tokenHashes", member.tokenHashes}};
    if (!member.sessions.empty()) value["sessions"] = member.sessions;
    if (member.hand) value["hand"] = *member.hand;
}

void from_json(const json::Value& value, Member& member) {
    value.at("id").get_to(member.id);
    value.at("name").get_to(member.name);
    member.role = value.at("isStaff").get<bool>() ? Role::staff : Role::member;
    value.at("reference").get_to(member.reference);
    value.at("joined").get_to(member.joined);
    value.at("tokenHashes").get_to(member.tokenHashes);
    if (value.contains("sessions")) value.at("sessions").get_to(member.sessions);
    if (value.contains("hand")) member.hand = value.at("hand").get<RaisedHand>();
}

namespace {

/// A lab is added first and given its settings second. Between the two it does not count.
Result<std::optional<LabSettings>> loadSettings(Database& database, const std::string& lab) {
    return database.readKind(lab, settingsKind).map([](const std::vector<Record>& records) {
        return records.empty() ? std::nullopt : decodeRecord<LabSettings>(records.front());
    });
}

}  // namespace

std::vector<RecordChange> changesOf(const LabUpdate& labUpdate) {
    std::vector<RecordChange> changes;
    if (labUpdate.settings) {
        changes.push_back(
            RecordChange::put(settingsKind, "settings", json::serialize(*labUpdate.settings)));
    }
    for (const Member& member : labUpdate.members) {
        changes.push_back(RecordChange::put(memberKind, member.id, json::serialize(member)));
    }
    for (const std::string& id : labUpdate.removedMembers) {
        changes.push_back(RecordChange::erase(memberKind, id));
    }
    return changes;
}

Result<std::optional<StoredLab>> takeAndLoadLab(Database& database, const std::string& id) {
    const auto labEpoch = database.takeLab(id);
    if (!labEpoch) return fail(labEpoch.error());
    if (!*labEpoch) return std::nullopt;

    const auto settings = loadSettings(database, id);
    if (!settings) return fail(settings.error());
    if (!*settings) return std::nullopt;
    const auto members = database.readKind(id, memberKind);
    if (!members) return fail(members.error());
    auto machines = loadMachines(database, id);
    if (!machines) return fail(machines.error());

    StoredLab lab{.labEpoch = **labEpoch, .settings = **settings, .machines = std::move(*machines)};
    for (const Record& record : *members) {
        if (auto member = decodeRecord<Member>(record)) lab.members.push_back(std::move(*member));
    }
    return lab;
}

Result<std::vector<StoredMachine>> loadMachines(Database& database, const std::string& lab) {
    const auto infos = database.readKind(lab, record_kind::machine);
    if (!infos) return fail(infos.error());
    return database.readKind(lab, record_kind::draft)
        .map(
            [&infos](const std::vector<Record>& drafts) { return decodeMachines(*infos, drafts); });
}

Result<std::vector<LabListing>> listLabs(Database& database) {
    const auto labEpochs = database.labs();
    if (!labEpochs) return fail(labEpochs.error());
    std::vector<LabListing> labs;
    for (const LabEpoch& labEpoch : *labEpochs) {
        const auto settings = loadSettings(database, labEpoch.lab);
        if (!settings) return fail(settings.error());
        if (*settings) labs.push_back({labEpoch.lab, **settings});
    }
    std::ranges::sort(labs, {}, [](const LabListing& lab) { return lab.settings.created; });
    return labs;
}

}  // namespace steplab
