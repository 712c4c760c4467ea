#include "protocols/dap/active_breakpoints.hpp"

#include <unordered_map>
#include <utility>

namespace steplab::dap {
namespace {

template <class Rules>
void copyHits(const Rules& from, Rules& to) {
    std::unordered_map<int, std::uint64_t> hits;
    for (const auto& rule : from) {
        if (rule.trigger.hits > 0) hits[rule.trigger.id] = rule.trigger.hits;
    }
    for (auto& rule : to) {
        if (const auto found = hits.find(rule.trigger.id); found != hits.end()) {
            rule.trigger.hits = found->second;
        }
    }
}

}  // namespace

BreakpointUpdate::BreakpointUpdate(BreakpointTable changed, json::Value descriptions)
    : table{std::make_shared<const BreakpointTable>(std::move(changed))},
      rules{table->rules()},
      described(std::move(descriptions)) {}

json::Value ActiveBreakpoints::install(BreakpointUpdate update, Hits hits) {
    update.rules.hazards = rules_.hazards;
    if (hits == Hits::keep) {
        copyHits(rules_.breakpoints, update.rules.breakpoints);
        copyHits(rules_.watchpoints, update.rules.watchpoints);
    }
    std::swap(table_, update.table);
    std::swap(rules_, update.rules);
    json::Value described = std::move(update.described);
    if (update.table->rows() > Worker::quickRows) worker_.discard(std::move(update));
    return described;
}

}  // namespace steplab::dap
