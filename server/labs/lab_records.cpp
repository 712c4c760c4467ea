#include "server/labs/lab_records.hpp"

#include <algorithm>

#include "server/labs/token.hpp"
#include "server/store/json_record.hpp"

namespace steplab {
namespace {

constexpr const char* settingsKind = "lab";
constexpr const char* memberKind = "member";

}  // namespace

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LabSettings, name, created, joinCode, isOpen)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(RaisedHand, since, machine, note)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(HandAnswer, by, text, time, machine)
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
    if (member.answer) value["answer"] = *member.answer;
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
    if (value.contains("answer")) member.answer = value.at("answer").get<HandAnswer>();
    // Earlier releases left the hand of a revoked member up.
    if (member.tokenHashes.empty()) member.hand.reset();
}

/// A lab is added first and given its settings second. Between the two it does not count.
Result<std::optional<LabSettings>> loadSettings(Database& database, const std::string& lab) {
    const auto records = database.read(lab, std::string{settingsKind} + '/');
    if (!records) return fail(records.error());
    if (records->empty()) return std::nullopt;
    // Its members can go on working, and its staff can set the rest again.
    const LabSettings standIn{.name = "Lab " + lab, .joinCode = newJoinCode(), .isOpen = false};
    return decodeRecord<LabSettings>(lab, records->front()).value_or(standIn);
}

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

Task<OrRefusal<MemberIndex>> loadMembers(const LabStore& store) {
    auto records = co_await store.read(std::string{memberKind} + '/');
    if (!records) co_return refused(records.error());
    const std::string lab = store.labEpoch().lab;
    co_return co_await process(records->size() * effortPerMember, [&] {
        MemberIndex members;
        for (const Record& record : std::exchange(*records, {})) {
            if (auto member = decodeRecord<Member>(lab, record)) {
                members.put(std::move(*member));
            } else {
                members.damaged.insert(keyOf(record));
            }
        }
        return members;
    });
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
