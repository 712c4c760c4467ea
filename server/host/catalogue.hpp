#pragma once

// This is what a browser needs in order to offer files. A daemon serves it over HTTP, and the
// static site asks its own engine.

#include <map>
#include <nlohmann/json_fwd.hpp>
#include <string_view>

namespace steplab {

nlohmann::json isaList();
nlohmann::json hazardList();
/// Lists the programs in the folders that are named after an ISA.
nlohmann::json exampleList();

/// Gives the files of `examples/`, by their paths below it. The build compiles them in.
std::map<std::string_view, std::string_view> embeddedExamples();

}  // namespace steplab
