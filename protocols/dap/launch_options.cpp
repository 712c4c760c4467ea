#include "protocols/dap/launch_options.hpp"

#include <fmt/format.h>

#include "core/isa/registry.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/dap/paths.hpp"
#include "protocols/json/base64.hpp"

namespace steplab::dap {
namespace {

/// JSON has no hex, so a number may come as text.
std::int64_t readNumber(const json::Field& field) {
    if (!field.value().is_string()) return field.integer();
    const Result<std::int64_t> number = parseNumber(trimmed(field.string()));
    if (!number) field.reject(R"(a number, such as 10 or "0x0A")");
    return *number;
}

std::optional<Address> readAddress(const json::Field& field) {
    if (!field) return std::nullopt;
    const std::int64_t number = readNumber(field);
    if (number < 0 || number > UINT32_MAX) field.reject("an address in memory");
    return Address{static_cast<std::uint32_t>(number)};
}

std::string readProgramPath(const json::Field& arguments) {
    std::string path = readPath(arguments["program"]);
    if (path.empty()) arguments["program"].reject("the path of the program to run");
    const std::string folder = readPath(arguments["cwd"]);
    if (folder.empty() || isAbsolutePath(path) || path.find(':') != std::string::npos) return path;
    return folder + (folder.ends_with('/') ? "" : "/") + path;
}

void readSetup(const json::Field& arguments, LaunchOptions& options) {
    options.setup.io = arguments["io"].optionalString();
    for (const auto& [place, value] : arguments["set"].members()) {
        options.setup.presets.push_back({place, readNumber(value)});
    }
    const json::Field input = arguments["input"];
    if (!input) return;
    if (input.value().is_array()) {
        for (const json::Field& value : input.elements()) {
            options.setup.inputValues.push_back(readNumber(value));
        }
    } else if (input.value().is_number()) {
        options.setup.inputValues.push_back(input.integer());
    } else {
        options.setup.input = input.string();
    }
}

}  // namespace

Result<LaunchOptions> LaunchOptions::read(const json::Field& arguments) {
    LaunchOptions options{
        .program = readProgramPath(arguments),
        .programUri = readPath(arguments["programUri"]),
        .bytes = arguments["source"].optionalString(),
        .machine = readPath(arguments["machine"]),
        .assembly = {.origin = readAddress(arguments["origin"]),
                     .entry = readAddress(arguments["entry"])},
        .stopOptions = {.stopOnEntry = arguments["stopOnEntry"].booleanOr(false),
                        .stopOnHalt = arguments["stopOnHalt"].booleanOr(true),
                        .noDebug = arguments["noDebug"].booleanOr(false)},
    };
    readSetup(arguments, options);
    if (options.machine.empty()) options.machine = stemOf(options.program);
    if (options.programUri.empty()) options.programUri = toFileUri(options.program);

    if (const std::string id = arguments["isa"].stringOr(""); !id.empty()) {
        const Result<const Isa*> isa = findIsa(id);
        if (!isa) return fail(isa.error());
        options.assembly.isa = *isa;
    }
    if (const json::Field encoded = arguments["sourceBase64"]) {
        Result<std::string> bytes = json::decodeBase64(encoded.string());
        if (!bytes) return fail("`sourceBase64`: " + bytes.error().message);
        options.bytes = std::move(*bytes);
    }
    return options;
}

LaunchOptions LaunchOptions::of(const ProgramFile& file) {
    return {.program = file.path,
            .programUri = toFileUri(file.path),
            .assembly = file.assembly,
            .setup = file.setup};
}

}  // namespace steplab::dap
