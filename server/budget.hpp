#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include "server/quotas.hpp"
#include "server/refusal.hpp"

namespace steplab {

/// A limit on what may be held at once, such as one member's memory. Only the loop's thread uses
/// it.
struct Budget {
    std::uint64_t limit{};
    Refusal refusal;                ///< Whoever would go past the limit is told this.
    std::shared_ptr<Budget> whole;  ///< What counts here counts there too. It may be null.
    std::uint64_t used{};
    /// It may be empty. It is called before anyone is refused, to let go of what can be spared.
    std::function<void()> makeRoom;
};

/// A part of a budget, which is given back when this is destroyed.
class Reservation {
public:
    /// Without a budget there is no limit.
    explicit Reservation(std::shared_ptr<Budget> budget = {}) : budget_{std::move(budget)} {}
    ~Reservation() { force(0); }
    Reservation(Reservation&& other) noexcept;
    Reservation& operator=(Reservation&& other) noexcept;

    const std::shared_ptr<Budget>& budget() const { return budget_; }
    std::uint64_t size() const { return size_; }

    /// Changes nothing if it is refused. Shrinking never is.
    OrRefusal<> resize(std::uint64_t size);
    /// Does the same for the memory of a request or a connection, but never refuses a small one. A
    /// member who has used their whole budget can then still ask to delete something.
    OrRefusal<> resizeUnlessSmall(std::uint64_t bytes);
    /// Counts what is held already, even past the limit.
    void force(std::uint64_t size);
    /// Refuses if the budget has no room for this much more.
    OrRefusal<> checkRoom(std::uint64_t more) const;

private:
    std::shared_ptr<Budget> budget_;
    std::uint64_t size_{};
};

/// Any request but an upload is smaller, and so is any program that a student types.
inline constexpr std::size_t smallMessageBytes = std::size_t{64} << 10U;

/// All that one member uses is counted here, over all their connections and machines.
struct Account {
    std::string payer;
    std::shared_ptr<Budget> memory;
    std::shared_ptr<Budget> connections;  ///< It is null if they have no limit of their own.
};

/// Gives everyone their account. One lasts for as long as anything is counted in it.
class Accounts {
public:
    explicit Accounts(const Quotas& quotas);

    /// The administrator has only the daemon's limits.
    Account of(const std::string& lab, const std::string& member);
    /// All who have shown no token share one.
    Account ofVisitors() { return {.payer = "visitors", .memory = of({}, {}).memory}; }

    const std::shared_ptr<Budget>& daemonMemory() const { return memory_; }

private:
    struct MemberBudgets {
        Budget memory;
        Budget connections;
    };

    Quotas quotas_;
    std::shared_ptr<Budget> memory_;
    std::map<std::string, std::weak_ptr<MemberBudgets>> members_;
    std::size_t nextSweep_{};
};

}  // namespace steplab
