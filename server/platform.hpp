#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

/// Everything that only Linux can do this way. A port replaces platform.cpp.
namespace steplab::platform {

/// Whether the other end of this loopback TCP socket is held by the user who runs this process.
bool isPeerOwnUser(int socket);

/// Makes the system notice, within two minutes, a peer that vanished without closing.
void probeWhenIdle(int socket);

/// Raises the limit on open descriptors as far as this process may, and returns it.
std::size_t raiseDescriptorLimit();

/// Makes a write to a closed pipe fail instead of ending the process. Children do not inherit it.
void surviveBrokenPipes();

/// The values are those of `nice`.
enum class Priority : std::uint8_t { belowEventLoop = 5, lowest = 19 };

/// Lets other threads go before the calling one.
void lowerThreadPriority(Priority priority);

/// Gives the processor time that the calling thread has used.
std::chrono::nanoseconds threadCpuTime();

/// Makes freed memory go back to the system, and keeps the allocator from saving up long chores.
void tuneAllocator();

/// Gives the path of the running binary.
std::optional<std::string> executablePath();

/// Whether the system started this process as a service.
bool hasServiceManager();

/// Tells the service manager, if there is one, that the daemon accepts connections.
void announceReady();

}  // namespace steplab::platform
