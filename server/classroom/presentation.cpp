#include "server/classroom/presentation.hpp"

#include <array>
#include <utility>
#include <vector>

#include "server/classroom/audience.hpp"
#include "server/store/json_record.hpp"

namespace steplab {
namespace {

constexpr const char* presentationKind = "presentation";
constexpr std::array<std::string_view, 3> showStateNames{"asking", "live", "declined"};

}  // namespace

std::string_view Show::stateName() const {
    return showStateNames.at(static_cast<std::size_t>(state));
}

void to_json(json::Value& value, const Show& show) {
    value = {{"state", show.stateName()},
             {"machine", show.machine},
             {"presenter", show.presenter.name},
             {"presenterId", show.presenter.id},
             {"since", show.since}};
}

void from_json(const json::Value& value, Show& show) {
    const std::string state = value.at("state").get<std::string>();
    for (const Show::State each : {Show::State::asking, Show::State::live, Show::State::declined}) {
        if (Show{each}.stateName() == state) show.state = each;
    }
    value.at("machine").get_to(show.machine);
    value.at("presenter").get_to(show.presenter.name);
    value.at("presenterId").get_to(show.presenter.id);
    value.at("since").get_to(show.since);
}

Task<OrRefusal<>> Presentation::load() {
    const auto records = co_await store_.read(std::string{presentationKind} + '/');
    if (!records) co_return refused(records.error());
    if (!records->empty()) adopt(decodeRecord<Show>(store_.labEpoch().lab, records->front()));
    co_return OrRefusal<>{};
}

MachinePtr Presentation::liveMachine() const {
    return show_ && show_->state == Show::State::live ? machine() : nullptr;
}

std::size_t Presentation::followerCount() const {
    const std::shared_ptr<Audience> audience = audience_.lock();
    return audience ? audience->size() : 0;
}

Task<OrRefusal<>> Presentation::change(const SerialQueue::Ticket& /*ticket*/,
                                       std::optional<Show> show) {
    std::vector<RecordChange> changes;
    changes.push_back(show ? RecordChange::put(presentationKind, "show", json::serialize(*show))
                           : RecordChange::erase(presentationKind, "show"));
    const OrRefusal<> written = co_await store_.write(std::move(changes));
    if (written) adopt(std::move(show));
    co_return written;
}

void Presentation::adopt(std::optional<Show> show) {
    const MachinePtr wasLive = liveMachine();
    if (const MachinePtr old = machine()) old->isOnShow = false;
    show_ = std::move(show);
    if (const MachinePtr shown = machine()) shown->isOnShow = true;
    machines_.feed().tellAll(topic::presentation);
    if (wasLive == liveMachine()) return;
    if (const std::shared_ptr<Audience> audience = std::exchange(audience_, {}).lock()) {
        audience->dismiss(liveMachine() ? "Another machine is being presented now."
                                        : "The presentation has ended.");
    }
}

Task<OrRefusal<std::unique_ptr<Lease>>> Presentation::follow(std::shared_ptr<Account> account) {
    const MachinePtr machine = liveMachine();
    if (!machine) co_return refused(nothingOnShow());
    OrRefusal<std::unique_ptr<Lease>> lease = co_await machine->wakeAndLease(false);
    if (!lease) co_return lease;
    if (liveMachine() != machine) co_return refused(nothingOnShow());

    const std::string payer = store_.labEpoch().lab + "/followers";
    std::shared_ptr<Audience> audience = audience_.lock();
    if (!audience) {
        const auto onCount = [feed = machines_.feed().shared_from_this()] {
            feed->tellStaff(topic::presentation, ChangeFeed::Pace::lazy);
        };
        audience = std::make_shared<Audience>(loop_, payer, std::move(*lease), onCount);
        audience_ = audience;
    }
    const auto payAsBefore = [account, own = std::exchange(account->payer, payer)](void* /*none*/) {
        account->payer = own;
    };
    co_return audience->admit(std::shared_ptr<void>{nullptr, payAsBefore});
}

}  // namespace steplab
