#include "server/store/database.hpp"

namespace steplab {
namespace {

/// This is well below the gigabyte that one PostgreSQL statement can carry.
constexpr std::size_t bytesPerCopiedWrite = std::size_t{32} << 20U;

Result<> requireEmpty(Database& database) {
    const auto labs = database.labs();
    if (!labs) return fail(labs.error());
    const auto records = database.read(outsideLabs.lab, "");
    if (!records) return fail(records.error());
    if (labs->size() > 1 || !records->empty()) return fail("the destination already holds data");
    return {};
}

Result<> copyLab(const std::string& lab, Database& from, Database& to) {
    auto records = from.read(lab, "");
    if (!records) return fail(records.error());
    if (auto added = to.addLab(lab); !added) return added;

    for (auto record = records->begin(); record != records->end();) {
        std::vector<RecordChange> changes;
        for (std::size_t bytes = 0; record != records->end() && bytes < bytesPerCopiedWrite;
             ++record) {
            bytes += record->value.size();
            changes.push_back(RecordChange::put("", record->key, std::move(record->value)));
        }
        const Result<bool> written = to.write({lab, 0}, changes);
        if (!written) return fail(written.error());
        if (!*written) return fail("a daemon is using the destination");
    }
    return {};
}

}  // namespace

Result<std::size_t> copyDatabase(Database& from, Database& to) {
    if (auto empty = requireEmpty(to); !empty) return fail(empty.error());
    const auto labs = from.labs();
    if (!labs) return fail(labs.error());
    for (const LabEpoch& labEpoch : *labs) {
        if (auto copied = copyLab(labEpoch.lab, from, to); !copied) {
            return fail("the copy is incomplete: " + copied.error().message);
        }
    }
    return labs->size() - 1;
}

}  // namespace steplab
