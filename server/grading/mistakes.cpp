// Staff see a class by its mistakes here.

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

#include "server/grading/exercise_routes.hpp"
#include "server/store/json_record.hpp"

namespace steplab {
namespace {

struct StuckMember {
    std::string since;
    std::string name;
    std::string id;
    std::uint64_t checks{};
    std::string message;
};

/// This is as much of a mistake's record as the list needs.
struct ListedMistake {
    std::string group;    ///< It is the same for the same case, input and wrong answer.
    std::string heading;  ///< It is the JSON of the group without its members.
    std::string message;
};

void from_json(const json::Value& value, ListedMistake& mistake) {
    value.at("group").get_to(mistake.group);
    mistake.message = value.at("shortMessage").get<std::string>();
    mistake.heading = json::serialize({{"case", value.at("case")},
                                       {"hidden", value.at("hidden")},
                                       {"verdict", value.at("verdict")},
                                       {"summary", value.at("summary")}});
}

struct MistakeGroup {
    std::string heading;
    std::vector<StuckMember> members;
};
using MistakeGroups = std::map<std::string, MistakeGroup>;

/// One who has full marks may be trying things out, and needs no help.
bool isStuck(const MemberScore& score) {
    return score.stuckAt && (score.isAllLate || score.score < score.maxScore);
}

Task<OrRefusal<MistakeGroups>> groupByMistake(const ExerciseRequest& r) {
    const std::string prefix = Gradebook::mistakePath(*r.exercise, "");
    MistakeGroups groups;
    for (std::string after;;) {
        auto page = co_await decodePage<ListedMistake>(r.x.lab->store(), prefix, after);
        if (!page) co_return refused(page.error());
        if (page->empty()) co_return groups;
        for (auto& entry : *page) {
            co_await yieldIfDue();
            const std::string id = entry.first.substr(entry.first.find('/') + 1);
            const Member* member = r.x.lab->findMember(id);
            const MemberScore* score = r.exercise->findScore(id);
            if (!entry.second || member == nullptr || member->role != Role::member ||
                score == nullptr || r.exercise->needsRegrade(id) || !isStuck(*score)) {
                continue;
            }
            MistakeGroup& group = groups[entry.second->group];
            group.heading = std::move(entry.second->heading);
            group.members.push_back({score->stuckSince, member->name, id, score->checks,
                                     std::move(entry.second->message)});
        }
    }
}

json::Value describeGroups(MistakeGroups groups) {
    const auto order = [](const StuckMember& it) { return std::tie(it.since, it.name); };
    std::vector<MistakeGroup> sorted;
    for (auto& [key, group] : groups) {
        std::ranges::sort(group.members, {}, order);
        sorted.push_back(std::move(group));
    }
    std::ranges::sort(sorted, {},
                      [&](const MistakeGroup& it) { return order(it.members.front()); });
    json::Value list = json::Value::array();
    for (const MistakeGroup& group : sorted) {
        json::Value& view = list.emplace_back(json::Value::parse(group.heading));
        for (const StuckMember& it : group.members) {
            view["members"].push_back({{"id", it.id},
                                       {"name", it.name},
                                       {"since", it.since},
                                       {"checks", it.checks},
                                       {"message", it.message}});
        }
    }
    return list;
}

}  // namespace

Task<HttpResponse> showMistakes(const ExerciseRequest& r) {
    OrRefusal<MistakeGroups> groups = co_await groupByMistake(r);
    if (!groups) co_return responseOf(groups.error());
    std::map<std::string, std::size_t> counts{{"solved", 0}, {"notStarted", 0}, {"regrading", 0}};
    MembersByName members{*r.x.lab};
    while (const Member* member = members.next()) {
        if (member->role != Role::member) continue;
        const MemberScore* score = r.exercise->findScore(member->id);
        if (score == nullptr) {
            ++counts["notStarted"];
        } else if (r.exercise->needsRegrade(member->id)) {
            ++counts["regrading"];
        } else if (!isStuck(*score)) {
            ++counts["solved"];
        }
        co_await yieldIfDue();
    }
    co_return co_await onWorker([&] {
        json::Value view = counts;
        view["groups"] = describeGroups(std::exchange(*groups, {}));
        return jsonResponse(view);
    });
}

}  // namespace steplab
