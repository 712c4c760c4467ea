#include "server/service_context.hpp"

#include <fmt/core.h>

namespace steplab {

ServiceContext::ServiceContext(EventLoop& eventLoop, const Quotas& limits)
    : loop{eventLoop},
      quotas{limits},
      awakeMachines{std::make_shared<Budget>(
          Budget{limits.awakeMachines,
                 {503, fmt::format("the server is full: its quota of {} machines are in use",
                                   limits.awakeMachines)}})} {}

}  // namespace steplab
