#include "server/budget.hpp"

#include <fmt/core.h>

#include <utility>

#include "server/host/memory_host.hpp"

namespace steplab {

Reservation::Reservation(Reservation&& other) noexcept
    : budget_{std::move(other.budget_)}, size_{std::exchange(other.size_, 0)} {}

Reservation& Reservation::operator=(Reservation&& other) noexcept {
    force(0);
    budget_ = std::move(other.budget_);
    size_ = std::exchange(other.size_, 0);
    return *this;
}

OrRefusal<> Reservation::resize(std::uint64_t size) {
    if (size > size_) {
        if (OrRefusal<> room = checkRoom(size - size_); !room) return room;
    }
    force(size);
    return {};
}

OrRefusal<> Reservation::resizeUnlessSmall(std::uint64_t bytes) {
    if (bytes > smallMessageBytes) return resize(bytes);
    force(bytes);
    return {};
}

void Reservation::force(std::uint64_t size) {
    for (Budget* budget = budget_.get(); budget != nullptr; budget = budget->whole.get()) {
        budget->used += size - size_;
    }
    size_ = size;
}

OrRefusal<> Reservation::checkRoom(std::uint64_t more) const {
    const auto findFull = [&] {
        const Budget* budget = budget_.get();
        while (budget != nullptr && budget->used + more <= budget->limit) {
            budget = budget->whole.get();
        }
        return budget;
    };
    if (findFull() != nullptr && budget_->makeRoom) budget_->makeRoom();
    if (const Budget* full = findFull()) return refused(full->refusal);
    return {};
}

Accounts::Accounts(const Quotas& quotas)
    : quotas_{quotas},
      memory_{std::make_shared<Budget>(
          Budget{quotas.memory,
                 {503, fmt::format("the server is full: its quota of {} of memory is in use: close "
                                   "some programs, or try again later",
                                   describeBytes(quotas.memory))}})} {}

Account Accounts::of(const std::string& lab, const std::string& member) {
    const std::string payer = lab + '/' + member;
    if (member == administratorName) return {payer, memory_};
    if (members_.size() >= nextSweep_) {
        std::erase_if(members_, [](const auto& entry) { return entry.second.expired(); });
        nextSweep_ = 2 * members_.size() + 64;
    }
    std::shared_ptr<MemberBudgets> budgets = members_[payer].lock();
    if (!budgets) {
        const std::string noMemory = fmt::format(
            "this needs more than your quota of {} of memory: close some programs or files",
            describeBytes(quotas_.memoryPerMember));
        const std::string noConnection = fmt::format(
            "you have used your quota of {} connections: close one", quotas_.connectionsPerMember);
        const Refusal visitorsFull{503,
                                   "too many large messages are arriving at once; try again later"};
        members_[payer] = budgets = std::make_shared<MemberBudgets>(
            MemberBudgets{{quotas_.memoryPerMember,
                           member.empty() ? visitorsFull : Refusal{429, noMemory}, memory_},
                          {quotas_.connectionsPerMember, {429, noConnection}}});
    }
    return {payer, {budgets, &budgets->memory}, {budgets, &budgets->connections}};
}

}  // namespace steplab
