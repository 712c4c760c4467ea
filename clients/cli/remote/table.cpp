#include "clients/cli/remote/table.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/text/table.hpp"

namespace steplab::cli {

std::string shownField(const nlohmann::json& object, const std::string& field) {
    const auto value = object.find(field);
    if (value == object.end() || value->is_null()) return "-";
    if (value->is_boolean() || value->is_object()) return *value == false ? "no" : "yes";
    std::string text = value->is_string() ? value->get<std::string>() : value->dump();
    std::ranges::replace_if(
        text, [](unsigned char each) { return each < ' ' || each == 0x7f; }, '?');
    return text.empty() ? "-" : text;
}

std::string tableOfFields(const nlohmann::json& objects, const std::vector<std::string>& fields) {
    std::vector<TableRow> rows{fields};
    for (const auto& object : objects) {
        auto& row = rows.emplace_back();
        for (const std::string& field : fields) row.push_back(shownField(object, field));
    }
    return formatTable(std::move(rows));
}

}  // namespace steplab::cli
