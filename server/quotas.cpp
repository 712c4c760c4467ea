#include "server/quotas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "core/text/table.hpp"

namespace steplab {
namespace {

struct QuotaName {
    std::string_view name;
    std::uint64_t Quotas::* value;
    std::string_view meaning;
};

constexpr std::array<QuotaName, 11> quotaNames{{
    {"machines-per-member", &Quotas::machinesPerMember, "machines that one member owns"},
    {"members-per-lab", &Quotas::membersPerLab, "members of one lab, with its staff"},
    {"connections-per-member", &Quotas::connectionsPerMember, "debuggers, editors and HTTP"},
    {"source-bytes", &Quotas::sourceBytes, "the size of one program's text"},
    {"output-per-run", &Quotas::outputPerRun, "bytes printed before a lab pauses a run"},
    {"cpu-seconds-per-run", &Quotas::cpuSecondsPerRun, "time used before a lab pauses a run"},
    {"awake-machines", &Quotas::awakeMachines, "machines in the daemon's memory at once"},
    {"memory-per-member", &Quotas::memoryPerMember, "bytes of memory for one member"},
    {"memory", &Quotas::memory, "bytes of memory for everyone together"},
    {"stored-bytes-per-member", &Quotas::storedBytesPerMember, "bytes in the store for one member"},
    {"stored-bytes-per-lab", &Quotas::storedBytesPerLab, "bytes in the store for one lab"},
}};

/// Each is 1024 times the one before.
constexpr std::string_view unitLetters = "KMG";

/// Gives the number in the largest unit that divides it, with that unit's letter if there is one.
std::pair<std::uint64_t, std::string_view> inLargestUnit(std::uint64_t value) {
    std::size_t unit = 0;
    for (; unit < unitLetters.size() && value != 0 && value % 1024 == 0; ++unit) value /= 1024;
    return {value, unit == 0 ? "" : unitLetters.substr(unit - 1, 1)};
}

}  // namespace

Result<> Quotas::set(std::string_view assignment) {
    const std::size_t equals = assignment.find('=');
    const std::string_view name = assignment.substr(0, equals);
    const auto* quota = std::ranges::find(quotaNames, name, &QuotaName::name);
    if (quota == quotaNames.end()) {
        return fail(fmt::format("there is no quota `{}`; there are:\n{}", name, describeQuotas()));
    }
    const std::string_view digits = assignment.substr(std::min(equals, assignment.size() - 1) + 1);
    const char* end = digits.data() + digits.size();
    std::uint32_t value = 0;
    const auto [stop, error] = std::from_chars(digits.data(), end, value);
    const std::size_t unit = stop + 1 == end ? unitLetters.find(*stop) + 1 : 0;
    if (error != std::errc{} || (stop != end && unit == 0) || value == 0) {
        return fail(fmt::format("`{}` needs a number from 1 to {}, which K, M or G may follow",
                                name, UINT32_MAX));
    }
    this->*quota->value = std::uint64_t{value} << (10 * unit);
    return {};
}

Result<> Quotas::checkSource(std::string_view source) const {
    if (source.size() <= sourceBytes) return {};
    return fail(fmt::format("the program is too large: it has {} bytes, and the quota is {}",
                            source.size(), sourceBytes));
}

std::string describeBytes(std::uint64_t bytes) {
    const auto [count, letter] = inLargestUnit(bytes);
    return fmt::format("{} {}{}", count, letter, letter.empty() ? "bytes" : "iB");
}

std::string describeQuotas() {
    const Quotas defaults;
    std::vector<TableRow> rows;
    for (const QuotaName& quota : quotaNames) {
        const auto [count, letter] = inLargestUnit(defaults.*quota.value);
        rows.push_back(
            {fmt::format("{}={}{}", quota.name, count, letter), std::string{quota.meaning}});
    }
    return formatTable(std::move(rows), {.indent = 2});
}

}  // namespace steplab
