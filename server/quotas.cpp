#include "server/quotas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "core/text/ascii.hpp"
#include "core/text/table.hpp"

namespace steplab {
namespace {

struct QuotaName {
    std::string_view name;
    std::uint64_t Quotas::* value;
    std::string_view meaning;
    std::uint64_t least = 1;
};

/// Less than this holds no program, so its unit must have been forgotten.
constexpr std::uint64_t leastBudget = std::uint64_t{64} << 10U;

constexpr std::array<QuotaName, 11> quotaNames{{
    {"machines-per-member", &Quotas::machinesPerMember, "machines that one member owns"},
    {"members-per-lab", &Quotas::membersPerLab, "members of one lab, with its staff"},
    {"connections-per-member", &Quotas::connectionsPerMember, "debuggers, editors and HTTP"},
    {"source-bytes", &Quotas::sourceBytes, "the size of one program's text"},
    {"output-per-run", &Quotas::outputPerRun, "bytes printed before a lab pauses a run"},
    {"cpu-seconds-per-run", &Quotas::cpuSecondsPerRun, "time used before a lab pauses a run"},
    {"awake-machines", &Quotas::awakeMachines, "machines in the daemon's memory at once"},
    {"memory-per-member", &Quotas::memoryPerMember, "bytes of memory for one member", leastBudget},
    {"memory", &Quotas::memory, "bytes of memory for everyone together", leastBudget},
    {"stored-bytes-per-member", &Quotas::storedBytesPerMember, "bytes in the store for one member",
     leastBudget},
    {"stored-bytes-per-lab", &Quotas::storedBytesPerLab, "bytes in the store for one lab",
     leastBudget},
}};

/// Each is 1024 times the one before.
constexpr std::string_view unitLetters = "KMG";

/// Gives the number in the largest unit that divides it, with that unit's letter if there is one.
std::pair<std::uint64_t, std::string_view> inLargestUnit(std::uint64_t value) {
    std::size_t unit = 0;
    for (; unit < unitLetters.size() && value != 0 && value % 1024 == 0; ++unit) value /= 1024;
    return {value, unit == 0 ? "" : unitLetters.substr(unit - 1, 1)};
}

/// Gives what `M`, `mb` or ` MiB` multiplies a number by, or 0 if the text is no unit.
std::uint64_t factorOfUnit(std::string_view text) {
    const std::string unit = lowerCased(trimmed(text));
    if (unit.empty()) return 1;
    const std::size_t index = lowerCased(unitLetters).find(unit.front());
    const std::string rest = unit.substr(1);
    if (index == std::string::npos || !(rest.empty() || rest == "b" || rest == "ib")) return 0;
    return std::uint64_t{1024} << (10 * index);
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
    const std::uint64_t amount = value * factorOfUnit({stop, end});
    if (error != std::errc{} || amount == 0) {
        return fail(fmt::format("`{}` needs a number from 1 to {}, which K, M or G may follow",
                                name, UINT32_MAX));
    }
    if (amount < quota->least) {
        return fail(
            fmt::format("`{0}` of {1} is too little for any program; did you mean {0}={2}M?", name,
                        describeBytes(amount), value));
    }
    this->*quota->value = amount;
    return {};
}

Result<> Quotas::checkSource(std::size_t bytes) const {
    if (bytes <= sourceBytes) return {};
    return fail(fmt::format("the program is too large: it has {} bytes, and the quota is {}", bytes,
                            sourceBytes));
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
