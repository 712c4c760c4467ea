#include "server/timestamp.hpp"

#include <fmt/chrono.h>

#include <ctime>

namespace steplab {

std::string timestamp() {
    using namespace std::chrono;
    return timestamp(floor<milliseconds>(system_clock::now()));
}

std::string timestamp(std::chrono::sys_time<std::chrono::milliseconds> time) {
    const auto thousandths = time.time_since_epoch().count();
    const std::time_t seconds = thousandths / 1000;
    return fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(seconds), thousandths % 1000);
}

}  // namespace steplab
