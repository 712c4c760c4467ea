#pragma once

// An open page hears of changes through the `ChangeFeed` of its lab. A message names only *topics*,
// and the page then asks the API for each that it shows. So the API alone decides who may see what,
// and a page that reads slowly is owed a set of names and never a queue.

#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <string_view>

#include "protocols/protocol.hpp"
#include "server/labs/member.hpp"
#include "server/tasks/task.hpp"

namespace steplab {

/// docs/classroom-api.md says what each of these stands for.
namespace topic {
inline constexpr std::string_view lab = "lab";
inline constexpr std::string_view me = "me";
inline constexpr std::string_view classList = "class";
inline constexpr std::string_view machines = "machines";
inline constexpr std::string_view isas = "isas";
inline constexpr std::string_view exercises = "exercises";
inline constexpr std::string_view scores = "scores";
inline constexpr std::string_view presentation = "presentation";
inline constexpr std::string_view handouts = "handouts";

inline std::string machine(const std::string& id) {
    return "machine/" + id;
}
inline std::string notes(const std::string& machine) {
    return "notes/" + machine;
}
}  // namespace topic

class ChangeFeed : public std::enable_shared_from_this<ChangeFeed> {
public:
    /// A `lazy` topic may change all the time, and is sent at most once a second.
    enum class Pace : std::uint8_t { prompt, lazy };

    explicit ChangeFeed(EventLoop& loop) : loop_{loop}, tasks_{loop} {}

    /// These cost the same however many listen, since a task does the sending.
    void tellAll(std::string_view topic);
    void tellStaff(std::string_view topic, Pace pace = Pace::prompt);
    void tellMember(const std::string& member, std::string_view topic, Pace pace = Pace::prompt);
    /// Tells a machine's owner and the staff, and has the lists that show the machine loaded again.
    void tellOfMachine(const std::string& owner, std::string_view topic);

    /// The wire hears of changes for as long as the result is kept.
    std::unique_ptr<Protocol> subscribe(Identity who, Wire& wire);

private:
    class Subscription;
    using Topics = std::set<std::string, std::less<>>;

    struct Changes {
        Topics forAll;
        Topics forStaff;
        std::map<std::string, Topics> forMember;

        bool isEmpty() const { return forAll.empty() && forStaff.empty() && forMember.empty(); }
        void addTo(Topics& topics, const Identity& who) const;
    };

    Changes& waiting(Pace pace) { return pace == Pace::lazy ? lazy_ : prompt_; }
    void add(Topics& topics, std::string_view topic);
    Task<> sendChanges();

    EventLoop& loop_;
    std::map<std::uint64_t, Subscription*> subscriptions_;
    std::uint64_t lastSubscription_{};
    Changes prompt_;
    Changes lazy_;
    EventLoop::Clock::time_point nextLazySend_;
    bool isSending_{};
    TaskGroup tasks_;
};

}  // namespace steplab
