#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/change_feed.hpp"
#include "server/store/lab_store.hpp"
#include "server/tasks/serial_queue.hpp"

namespace steplab {

/// The store and the API have the fields under these very names.
struct Handout {
    std::string id;
    std::string name;
    std::string by;
    std::string time;
    std::string isa;
    std::string path;
    std::uint64_t step{};
    std::string setup;  ///< Only the store has this one, which a copy's draft gets.
};

/// A lab's handouts. Each is stored once, as an exported machine, and a member's copy is made only
/// when they ask. So a handout also reaches those who join later, and replaces nobody's work.
class Handouts {
public:
    /// This allows several for every week of a year.
    static constexpr std::size_t maxCount = 200;

    Handouts(LabStore& store, ChangeFeed& feed) : store_{store}, feed_{feed} {}

    Task<OrRefusal<>> load();

    /// Lists the oldest first.
    const std::vector<Handout>& list() const { return handouts_; }
    OrRefusal<Handout> find(const std::string& id) const;
    Task<OrRefusal<std::string>> readArchive(std::string id) const;

    Task<OrRefusal<>> add(const SerialQueue::Ticket& ticket, Handout handout, std::string archive);
    Task<OrRefusal<>> remove(const SerialQueue::Ticket& ticket, std::string id);

    /// Gives the JSON of the API.
    static std::string describe(const Handout& handout);

private:
    LabStore& store_;
    ChangeFeed& feed_;
    std::vector<Handout> handouts_;
};

}  // namespace steplab
