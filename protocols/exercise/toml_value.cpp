#include "protocols/exercise/toml_value.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/suggestion.hpp"

namespace steplab::exercise {
namespace {

std::string_view adviceOnQuotes(const TomlValue& value) {
    if (!value.is<std::string>()) return {};
    const std::string& text = value.string();
    const bool isLiteral = text == "true" || text == "false" || parseNumber(text).has_value();
    return isLiteral ? ", without quotes" : "";
}

}  // namespace

void TomlValue::rejectType(std::string_view expected) const {
    reject(fmt::format("{} must be {}{}", inQuotes(key), expected, adviceOnQuotes(*this)));
}

bool TomlValue::boolean() const {
    if (!is<bool>()) rejectType("true or false");
    return std::get<bool>(content);
}

const std::string& TomlValue::string() const {
    if (!is<std::string>()) rejectType("text in quotes");
    return std::get<std::string>(content);
}

std::int64_t TomlValue::integer() const {
    if (!is<std::int64_t>())
        reject(fmt::format("{} needs a whole number here{}", inQuotes(key), adviceOnQuotes(*this)));
    return std::get<std::int64_t>(content);
}

std::int64_t TomlValue::integer(std::int64_t least, std::int64_t most) const {
    if (!is<std::int64_t>() || integer() < least || integer() > most) {
        rejectType(fmt::format("a whole number from {} to {}", least, most));
    }
    return integer();
}

double TomlValue::number(double least, double most) const {
    if (is<double>() || is<std::int64_t>()) {
        const double value =
            is<double>() ? std::get<double>(content) : static_cast<double>(integer());
        if (value >= least && value <= most) return value;
    }
    rejectType(fmt::format("a number from {} to {}", least, most));
}

const std::vector<TomlValue>& TomlValue::elements() const {
    if (!is<Array>()) rejectType("a list in square brackets");
    return children;
}

const std::vector<TomlValue>& TomlValue::members() const {
    if (!is<Table>()) rejectType("a table, such as { x = 1 }");
    return children;
}

const TomlValue* TomlValue::find(std::string_view name) const {
    const auto found = std::ranges::find(members(), name, &TomlValue::key);
    return found == children.end() ? nullptr : &*found;
}

void TomlValue::allowOnly(std::string_view table,
                          std::initializer_list<std::string_view> keys) const {
    for (const TomlValue& member : members()) {
        if (std::ranges::find(keys, member.key) != keys.end()) continue;
        const std::vector<std::string_view> candidates{keys};
        const auto closest = closestName(member.key, candidates);
        const std::string advice = closest ? fmt::format("did you mean {}?", inQuotes(*closest))
                                           : fmt::format("it takes {}", fmt::join(keys, ", "));
        throw ExerciseError{member.keyPosition, fmt::format("unknown key {} in {}; {}",
                                                            inQuotes(member.key), table, advice)};
    }
}

}  // namespace steplab::exercise
