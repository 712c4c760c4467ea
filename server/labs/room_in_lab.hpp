#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "server/labs/lab.hpp"
#include "server/refusal.hpp"

namespace steplab {

inline OrRefusal<> checkRoomInLab(std::uint64_t quota, const Lab& lab, std::size_t newcomers) {
    if (newcomers == 0 || lab.members().byId.size() + newcomers <= quota) return {};
    return refused(429, "the lab is full: its quota is " + std::to_string(quota) + " members");
}

}  // namespace steplab
