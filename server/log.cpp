#include "server/log.hpp"

#include <fmt/core.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <memory>

namespace steplab::log {
namespace {

/// This is enough for any message of ours, and bounds what a peer's text can add.
constexpr std::size_t maxLineBytes = 2000;

spdlog::logger& logger() {
    static spdlog::logger instance = [] {
        spdlog::logger made{"steplab", std::make_shared<spdlog::sinks::stderr_sink_mt>()};
        made.set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l %v", spdlog::pattern_time_type::utc);
        made.set_level(spdlog::level::warn);
        return made;
    }();
    return instance;
}

void write(spdlog::level::level_enum level, std::string_view message) {
    if (!logger().should_log(level)) return;
    std::string line;
    for (const char character : message.substr(0, maxLineBytes)) {
        const auto byte = static_cast<unsigned char>(character);
        if (byte < 0x20 || byte == 0x7f) {
            line += fmt::format("\\x{:02x}", byte);
        } else {
            line += character;
        }
    }
    logger().log(level, spdlog::string_view_t{line});
}

}  // namespace

void setLevel(const std::string& name) {
    logger().set_level(spdlog::level::from_str(name));
}

void debug(std::string_view message) {
    write(spdlog::level::debug, message);
}

void info(std::string_view message) {
    write(spdlog::level::info, message);
}

void warning(std::string_view message) {
    write(spdlog::level::warn, message);
}

void error(std::string_view message) {
    write(spdlog::level::err, message);
}

}  // namespace steplab::log
