#include "protocols/exercise/cases_digest.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <type_traits>
#include <variant>

#include "core/text/toml_value.hpp"
#include "protocols/json/json.hpp"

namespace steplab::exercise {
namespace {

/// Any other key counts, so a new one is never overlooked. Files count by what they hold.
constexpr std::array<std::string_view, 8> keysBesideCases{
    "title", "description", "starter", "due", "max_checks", "isa", "load", "reference"};

/// The keys of a case may come in any order, but those of its `set` are swept in theirs.
json::Value contentOf(const TomlValue& value) {
    json::Value children = json::Value::array();
    const bool isSettings =
        value.is<TomlValue::Table>() && value.key != "set" && value.key != "expect";
    for (const TomlValue& child : value.children) {
        if (isSettings && std::ranges::count(keysBesideCases, child.key) != 0) continue;
        children.push_back(json::Value::array({child.key, contentOf(child)}));
    }
    if (isSettings) std::sort(children.begin(), children.end());
    return std::visit(
        [&]<class Content>(const Content& content) -> json::Value {
            if constexpr (std::is_arithmetic_v<Content> || std::is_same_v<Content, std::string>) {
                return content;
            } else {
                return std::move(children);
            }
        },
        value.content);
}

json::Value contentOf(const Program& program) {
    json::Value labels = json::Value::object();
    for (const Symbol& symbol : program.symbols) labels[symbol.name] = symbol.value;
    return {{"origin", program.origin.value},
            {"entry", program.entry.value},
            {"ignoresPrivilege", program.ignoresPrivilege},
            {"cells", program.cells},
            {"labels", std::move(labels)}};
}

}  // namespace

std::string casesDigest(std::string_view toml, const grading::Exercise& exercise, Digest digest) {
    const Isa& isa = exercise.isa();
    json::Value parts = json::Value::array();
    parts.push_back(contentOf(parseToml(toml)));
    parts.push_back(isa.isBuiltIn ? isa.id : isa.description);
    if (!exercise.assembly.load.empty()) {
        parts.push_back(contentOf(assemble("", "", exercise.assembly).program));
    }
    // A thousand sweeps may share one large reference.
    std::map<const Program*, std::string> references;
    for (const grading::Case& testCase : exercise.cases) {
        if (!testCase.sweep) continue;
        std::string& reference = references[testCase.sweep->reference.get()];
        if (reference.empty()) {
            reference = digest(json::serialize(contentOf(*testCase.sweep->reference)));
        }
        parts.push_back(reference);
    }
    return digest(json::serialize(parts));
}

}  // namespace steplab::exercise
