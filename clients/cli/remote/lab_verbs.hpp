#pragma once

#include <span>
#include <string>

#include "clients/cli/remote/remote.hpp"

namespace steplab::cli {

/// What follows `steplab lab VERB`.
struct LabArguments {
    std::string lab;
    std::string operand;
    bool isFlagSet{};
    bool isJson{};
};

struct LabParameter {
    const char* name{};  ///< It is null when the verb has none.
    const char* help{};
};

/// One thing that `steplab lab` does. Each is a request or two to the API.
struct LabVerb {
    const char* name;
    const char* summary;
    bool takesLab;
    LabParameter operand;
    LabParameter flag;
    /// Gives the text to print.
    Result<std::string> (*run)(const Remote& remote, const LabArguments& arguments);
};

std::span<const LabVerb> labVerbs();

}  // namespace steplab::cli
