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

constexpr std::array<QuotaName, 7> quotaNames{{
    {"machines-per-member", &Quotas::machinesPerMember, "machines that one member owns"},
    {"members-per-lab", &Quotas::membersPerLab, "members of one lab, with its staff"},
    {"connections-per-member", &Quotas::connectionsPerMember, "open debuggers and editors"},
    {"source-bytes", &Quotas::sourceBytes, "the size of one program's text"},
    {"output-per-run", &Quotas::outputPerRun, "bytes printed before a lab pauses a run"},
    {"cpu-seconds-per-run", &Quotas::cpuSecondsPerRun, "time used before a lab pauses a run"},
    {"awake-machines", &Quotas::awakeMachines, "machines in the daemon's memory at once"},
}};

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
    if (error != std::errc{} || stop != end || value == 0) {
        return fail(fmt::format("`{}` needs a number from 1 to {}", name, UINT32_MAX));
    }
    this->*quota->value = value;
    return {};
}

Result<> Quotas::checkSource(std::string_view source) const {
    if (source.size() <= sourceBytes) return {};
    return fail(fmt::format("the program is too large: it has {} bytes, and the quota is {}",
                            source.size(), sourceBytes));
}

std::string describeQuotas() {
    const Quotas defaults;
    std::vector<TableRow> rows;
    for (const QuotaName& quota : quotaNames) {
        rows.push_back(
            {fmt::format("{}={}", quota.name, defaults.*quota.value), std::string{quota.meaning}});
    }
    return formatTable(std::move(rows), {.indent = 2});
}

}  // namespace steplab
