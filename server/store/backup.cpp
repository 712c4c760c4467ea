#include "server/store/database.hpp"

namespace steplab {
namespace {

/// A copy holds this much in memory, and it is enough to make the cost of a commit small.
constexpr std::size_t bytesPerCopiedWrite = std::size_t{2} << 20U;

/// Gives the epoch of the records outside labs, which is all that an empty store has.
Result<LabEpoch> requireEmpty(Database& database) {
    const auto labs = database.labs();
    if (!labs) return fail(labs.error());
    const auto records = database.read(outsideLabs.lab, "", {.bytes = 1});
    if (!records) return fail(records.error());
    if (labs->size() != 1 || !records->empty()) return fail("the destination already holds data");
    return labs->front();
}

Result<> copyLab(const LabEpoch& copy, Database& from, Database& to) {
    Result<> written = to.addLab(copy.lab);
    if (!written) return written;

    std::vector<RecordChange> batch;
    std::size_t bytes = 0;
    const auto flush = [&] {
        const auto growth = to.write(copy, batch);
        if (!growth) written = fail(growth.error());
        if (growth && !*growth) written = fail("a daemon is using the destination");
        batch.clear();
        bytes = 0;
        return written.has_value();
    };
    Result<> scanned = from.scan(copy.lab, [&](RecordChange change) {
        bytes += change.storedSize();
        batch.push_back(std::move(change));
        return bytes < bytesPerCopiedWrite || flush();
    });
    if (!scanned) return scanned;
    if (!batch.empty()) flush();
    return written;
}

}  // namespace

Result<std::size_t> copyDatabase(Database& from, Database& to) {
    const Result<LabEpoch> outside = requireEmpty(to);
    if (!outside) return fail(outside.error());
    const auto labs = from.labs();
    if (!labs) return fail(labs.error());
    for (const LabEpoch& original : *labs) {
        const LabEpoch copy = original.lab == outside->lab ? *outside : LabEpoch{original.lab, 0};
        if (auto copied = copyLab(copy, from, to); !copied) {
            return fail("the copy is incomplete: " + copied.error().message);
        }
    }
    return labs->size() - 1;
}

}  // namespace steplab
