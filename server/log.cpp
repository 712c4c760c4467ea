#include "server/log.hpp"

#include <fmt/core.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <array>
#include <memory>
#include <string>

namespace steplab::log {
namespace {

/// This is enough for any message of ours, and bounds what a peer's text can add.
constexpr std::size_t maxLineBytes = 2000;

spdlog::level::level_enum spdlogLevel(Level level) {
    constexpr std::array levels{spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                                spdlog::level::err, spdlog::level::off};
    return levels.at(static_cast<std::size_t>(level));
}

spdlog::logger& logger() {
    static spdlog::logger instance = [] {
        spdlog::logger made{"steplab", std::make_shared<spdlog::sinks::stderr_sink_mt>()};
        made.set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l %v", spdlog::pattern_time_type::utc);
        made.set_level(spdlog::level::warn);
        return made;
    }();
    return instance;
}

}  // namespace

void setLevel(Level level) {
    logger().set_level(spdlogLevel(level));
}

void write(Level level, std::string_view message) {
    if (!logger().should_log(spdlogLevel(level))) return;
    std::string line;
    for (const char character : message.substr(0, maxLineBytes)) {
        const auto byte = static_cast<unsigned char>(character);
        if (byte < 0x20 || byte == 0x7f) {
            line += fmt::format("\\x{:02x}", byte);
        } else {
            line += character;
        }
    }
    logger().log(spdlogLevel(level), spdlog::string_view_t{line});
}

}  // namespace steplab::log
