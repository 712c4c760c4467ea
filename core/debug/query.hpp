#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "core/debug/machine.hpp"

namespace steplab {

/// A question about a machine's past, which the debugger works on one slice at a time.
class Query {
public:
    virtual ~Query() = default;

    /// Starts the search, and starts it again after the machine's past has changed.
    virtual void begin(const Machine& machine) = 0;
    /// Spends about the time of `budget` instructions, and returns true when it has the answer.
    virtual bool advance(std::uint64_t budget) = 0;
    /// It goes from 0 to 1.
    virtual double progress() const = 0;
    /// This leaves out the one state and the one set of traps that each search has.
    virtual std::size_t heapBytes() const = 0;
};

/// Puts a question to a search, such as those of core/query. A search is made from a machine and
/// its `Question`, and has `advance`, `progress` and `answer`.
template <class Search>
class QueryOf final : public Query {
public:
    explicit QueryOf(typename Search::Question question) : question_{std::move(question)} {}

    void begin(const Machine& machine) override { search_.emplace(machine, question_); }
    bool advance(std::uint64_t budget) override { return search_->advance(budget); }
    double progress() const override { return search_->progress(); }
    std::size_t heapBytes() const override {
        if constexpr (requires { search_->heapBytes(); }) return search_->heapBytes();
        return 0;
    }

    /// The answer does not refer to the machine, so any thread may read it.
    const auto& answer() const { return search_->answer(); }

private:
    typename Search::Question question_;
    std::optional<Search> search_;
};

template <class Search>
std::shared_ptr<QueryOf<Search>> makeQuery(typename Search::Question question) {
    return std::make_shared<QueryOf<Search>>(std::move(question));
}

/// Works on a query until it has its answer, however long that takes.
inline void answerNow(Query& query, const Machine& machine) {
    constexpr std::uint64_t budget = 1U << 22U;
    query.begin(machine);
    while (!query.advance(budget)) continue;
}

}  // namespace steplab
