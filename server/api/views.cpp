#include "server/api/views.hpp"

#include <fmt/format.h>

namespace steplab {
namespace {

nlohmann::json idOrNull(const std::string& id) {
    return id.empty() ? nlohmann::json() : nlohmann::json(id);
}

}  // namespace

std::string joinLink(const Exchange& exchange, const std::string& lab, const std::string& code) {
    return fmt::format("{}/labs/{}#join={}", exchange.request.baseUrl, lab, code);
}

std::string personalLink(const Exchange& exchange, const std::string& lab,
                         const std::string& token) {
    return fmt::format("{}/labs/{}#token={}", exchange.request.baseUrl, lab, token);
}

nlohmann::json memberView(const Exchange& exchange, const Member& member) {
    nlohmann::json view;
    view["id"] = member.id;
    view["name"] = member.name;
    view["role"] = roleName(member.role);
    view["reference"] = member.reference;
    view["joined"] = member.joined;
    view["online"] = exchange.lab->connections().count(member.id) != 0;
    view["revoked"] = member.role != Role::administrator && member.tokenHashes.empty();
    view["instructor"] = exchange.lab->isInstructor(member);
    view["answer"] = nullptr;
    if (const auto& answer = member.answer) {
        view["answer"] = {{"by", answer->by},
                          {"text", answer->text},
                          {"time", answer->time},
                          {"machine", answer->machine}};
    }
    view["hand"] = nullptr;
    if (const auto& hand = member.hand) {
        view["hand"] = {{"since", hand->since}, {"machine", hand->machine}, {"note", hand->note}};
    }
    return view;
}

nlohmann::json memberView(const Exchange& exchange, const Member& member,
                          const std::string& token) {
    nlohmann::json view = memberView(exchange, member);
    view["token"] = token;
    view["link"] = personalLink(exchange, exchange.lab->id(), token);
    return view;
}

nlohmann::json machineView(const Exchange& exchange, const DaemonMachine& machine) {
    const MachineInfo info = machine.infoWithDraft();
    const std::string lab = exchange.lab ? "/labs/" + exchange.lab->id() : "";
    nlohmann::json view;
    view["id"] = info.id;
    view["number"] = info.number;
    view["name"] = info.name;
    view["owner"] = info.owner.name;
    view["ownerId"] = info.owner.id;
    view["isa"] = machine.draft().isa;
    view["path"] = machine.draft().path;
    view["state"] = info.state;
    view["message"] = info.message;
    view["steps"] = info.steps;
    view["revision"] = machine.draft().revision;
    view["stored"] = machine.lifetime() == DaemonMachine::Lifetime::stored;
    view["updated"] = info.updated;
    view["exercise"] = idOrNull(info.exercise);
    view["handout"] = idOrNull(info.handout);
    view["workOf"] = idOrNull(info.workOf);
    view["notes"] = info.notes.size();
    view["clients"] = machine.clientNames();
    view["url"] = exchange.request.baseUrl + lab + "/machines/" + info.id;
    return view;
}

}  // namespace steplab
