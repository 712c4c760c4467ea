#pragma once

#include <string>

#include "server/api/exchange.hpp"
#include "server/machines/daemon_machine.hpp"

/// The JSON that docs/api.md describes.
namespace steplab {

std::string joinLink(const Exchange& exchange, const std::string& lab, const std::string& code);
std::string personalLink(const Exchange& exchange, const std::string& lab,
                         const std::string& token);

/// The member belongs to the exchange's lab.
nlohmann::json memberView(const Exchange& exchange, const Member& member);
nlohmann::json memberView(const Exchange& exchange, const Member& member, const std::string& token);

nlohmann::json machineView(const Exchange& exchange, const DaemonMachine& machine);

}  // namespace steplab
