#include "server/rosters/roster_routes.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "protocols/csv/csv.hpp"
#include "protocols/json/json.hpp"
#include "protocols/json/text_codecs.hpp"
#include "server/api/views.hpp"
#include "server/labs/room_in_lab.hpp"
#include "server/labs/secrets.hpp"
#include "server/labs/token.hpp"
#include "server/rosters/matching.hpp"
#include "server/rosters/roster_json.hpp"
#include "server/timestamp.hpp"

// All the work on a roster is done on workers, down to freeing it.
namespace steplab {
namespace {

/// `plainImport` takes the file itself as its body, and so has no choices.
enum class RosterRequest : std::uint8_t { plainImport, preview, importWithChoices };

struct UploadedRoster {
    Roster roster;
    bool updatesNames{};
};

struct Enrolment {
    LabUpdate labUpdate;
    HttpResponse response;
};

Result<UploadedRoster> takeRoster(Exchange& x, RosterRequest request) {
    const json::Value body = std::exchange(x.body, json::Value::object());
    const Result<RosterChoices> choices = rosterChoicesOf(body);
    if (!choices) return fail(choices.error());
    const Result<std::string> bytes =
        request == RosterRequest::plainImport
            ? std::exchange(x.request.body, {})
            : json::decodeBase64(body.at("base64").get_ref<const std::string&>());
    if (!bytes) return fail("`base64` cannot be read: " + bytes.error().message);
    return readRoster(*bytes, *choices).map([&](Roster roster) {
        return UploadedRoster{std::move(roster), choices->updatesNames};
    });
}

std::string linksCsv(const json::Value& links) {
    // Without the byte order mark, Excel reads the names in the system's old encoding.
    std::string text = "\xef\xbb\xbf" + csv::formatRow({"name", "reference", "link"});
    for (const json::Value& row : links) {
        text += csv::formatRow({row["name"].get<std::string>(), row["reference"].get<std::string>(),
                                row["link"].is_null() ? "" : row["link"].get<std::string>()});
    }
    return text;
}

/// Adds the new students to the update, and gives a row for every student.
json::Value issueLinks(const Exchange& x, const Roster& roster, LabUpdate& labUpdate) {
    json::Value links = json::Value::array();
    for (const RosterRow& row : roster.rows) {
        if (row.status == RosterStatus::skipped) continue;
        json::Value view{{"reference", row.reference}, {"token", nullptr}, {"link", nullptr}};
        view["status"] = rosterStatusName(row.status);
        view["note"] = row.note;
        const Member* member = row.member;
        if (member == nullptr) {
            Member& fresh = labUpdate.members.emplace_back(Member{.id = newId(),
                                                                  .name = row.name,
                                                                  .reference = row.reference,
                                                                  .joined = timestamp()});
            const std::string token = issueToken(x.lab->id(), fresh);
            view["token"] = token;
            view["link"] = personalLink(x, x.lab->id(), token);
            member = &fresh;
        }
        view["id"] = member->id;
        view["name"] = row.renamesMember ? row.name : member->name;
        links.push_back(std::move(view));
    }
    return links;
}

/// The lab's members must stay as they are while this runs.
OrRefusal<Enrolment> enrol(const Exchange& x, RosterRequest request, UploadedRoster upload,
                           std::uint64_t quota) {
    Roster& roster = upload.roster;
    matchRoster(roster, x.lab->members().byId, upload.updatesNames);
    const OrRefusal<> allowed = withStatus(400, checkSettled(roster)).and_then([&] {
        const auto added = std::ranges::count(roster.rows, RosterStatus::added, &RosterRow::status);
        return checkRoomInLab(quota, *x.lab, static_cast<std::size_t>(added));
    });
    if (request == RosterRequest::preview) {
        json::Value view = rosterView(roster);
        view["refusal"] = allowed ? json::Value{} : json::Value(allowed.error().message);
        return Enrolment{.response = jsonResponse(view)};
    }
    if (!allowed) return refused(allowed.error());

    Enrolment enrolment{.labUpdate = {.members = membersChangedBy(roster)}};
    json::Value links = issueLinks(x, roster, enrolment.labUpdate);
    if (request == RosterRequest::importWithChoices) {
        json::Value view = rosterView(roster);
        view["csv"] = linksCsv(links);
        view["links"] = std::move(links);
        enrolment.response = jsonResponse(view);
    } else if (x.query("format") == "csv") {
        enrolment.response = download("links.csv", "text/csv; charset=utf-8", linksCsv(links));
    } else {
        enrolment.response = jsonResponse(links);
    }
    return enrolment;
}

Task<HttpResponse> answerRoster(RosterRequest request, Exchange& x) {
    Result<UploadedRoster> upload = co_await onWorker([&] { return takeRoster(x, request); });
    if (!upload) co_return refusalResponse(400, upload.error().message);
    // A preview needs the ticket too, since it reads the members on a worker.
    const auto ticket = co_await x.lab->beginChange(x.rights);
    const std::uint64_t quota = x.parts.context->quotas.membersPerLab;
    OrRefusal<Enrolment> enrolment = co_await onWorker([&] {
        UploadedRoster taken = std::move(*upload);
        return ticket.and_then(
            [&](const auto& /*held*/) { return enrol(x, request, std::move(taken), quota); });
    });
    if (!enrolment) co_return responseOf(enrolment.error());
    if (request == RosterRequest::preview) co_return std::move(enrolment->response);
    const OrRefusal<> saved = co_await x.lab->update(*ticket, std::move(enrolment->labUpdate));
    co_return saved ? std::move(enrolment->response) : responseOf(saved.error());
}

}  // namespace

std::vector<Route> rosterRoutes() {
    using enum BodyField::Type;
    using enum RosterRequest;
    const std::string path = "/api/labs/{lab}/roster";
    const std::vector<BodyField> fields{{"base64", longText},    {"encoding", text, true},
                                        {"header", count, true}, {"columns", object, true},
                                        {"rows", list, true},    {"updateNames", flag, true}};
    return {
        {"POST", path, Role::staff, std::bind_front(answerRoster, plainImport)},
        {"POST", path + "/preview", Role::staff, std::bind_front(answerRoster, preview), fields},
        {"POST", path + "/import", Role::staff, std::bind_front(answerRoster, importWithChoices),
         fields},
    };
}

}  // namespace steplab
