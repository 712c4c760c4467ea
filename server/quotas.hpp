#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/result.hpp"

namespace steplab {

/// What one member, one lab and one daemon may use. `describeQuotas` says what each counts.
struct Quotas {
    /// This allows for a term's exercises, several times over.
    std::uint64_t machinesPerMember = 100;
    /// This fits the largest first-year course, with its staff.
    std::uint64_t membersPerLab = 5'000;
    /// This allows for a few devices, each with a debugger and a language server for several files.
    std::uint64_t connectionsPerMember = 64;
    /// This fits the largest guest memory, written out as text.
    std::uint64_t sourceBytes = std::uint64_t{1} << 20U;
    /// No one reads this much, so the program must be printing in a loop.
    std::uint64_t outputPerRun = std::uint64_t{4} << 20U;
    /// After hundreds of billions of instructions, the program must have been left running.
    std::uint64_t cpuSecondsPerRun = 600;
    /// These take a few gigabytes, even if all of them have the largest memory.
    std::uint64_t awakeMachines = 10'000;

    /// Takes `NAME=NUMBER`, such as `machines-per-member=20`.
    Result<> set(std::string_view assignment);

    Result<> checkSource(std::string_view source) const;
};

/// Gives a line for each quota, with its name, default and meaning.
std::string describeQuotas();

}  // namespace steplab
