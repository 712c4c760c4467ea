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
    /// This gives each student of the largest lab two.
    std::uint64_t awakeMachines = 10'000;
    /// This holds a dozen machines of the largest program, or hundreds of ordinary ones.
    std::uint64_t memoryPerMember = std::uint64_t{128} << 20U;
    /// This holds `awakeMachines` ordinary machines. packaging/steplab.service allows a little
    /// more.
    std::uint64_t memory = std::uint64_t{2} << 30U;
    /// This holds twenty of the largest programs, or a term's work a hundred times over.
    std::uint64_t storedBytesPerMember = std::uint64_t{64} << 20U;
    /// This gives the largest lab more than a megabyte for each member.
    std::uint64_t storedBytesPerLab = std::uint64_t{8} << 30U;

    /// Takes `NAME=NUMBER`, such as `machines-per-member=20` or `memory=4G`.
    Result<> set(std::string_view assignment);

    Result<> checkSource(std::size_t bytes) const;
};

/// Gives a size such as `64 MiB`, or `1000 bytes` if it is not a round one.
std::string describeBytes(std::uint64_t bytes);

/// Gives a line for each quota, with its name, default and meaning.
std::string describeQuotas();

}  // namespace steplab
