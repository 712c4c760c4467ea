#include "protocols/json/field.hpp"

#include <fmt/format.h>

namespace steplab::json {

Field::Field(const Value* value, std::string name, bool isBrief)
    : value_{value != nullptr && !value->is_null() ? value : nullptr},
      name_{std::move(name)},
      isBrief_{isBrief} {}

Field Field::operator[](std::string_view key) const {
    std::string name = name_.empty() ? std::string{key} : fmt::format("{}.{}", name_, key);
    if (hasNoMembers()) return {nullptr, std::move(name), isBrief_};
    if (!value_->is_object()) reject("an object");
    const auto member = value_->find(key);
    return {member == value_->end() ? nullptr : &*member, std::move(name), isBrief_};
}

const Value& Field::value() const {
    if (value_ == nullptr) throw BadField{fmt::format("`{}` is missing", name_)};
    return *value_;
}

const std::string& Field::string() const {
    const std::string& whole = text();
    if (isBrief_ && whole.size() > maxBriefBytes) {
        reject(fmt::format("at most {} bytes long", maxBriefBytes));
    }
    return whole;
}

const std::string& Field::text() const {
    if (!value().is_string()) reject("a string");
    return value_->get_ref<const std::string&>();
}

bool Field::boolean() const {
    if (!value().is_boolean()) reject("true or false");
    return value_->get<bool>();
}

std::int64_t Field::integer(std::int64_t least, std::int64_t most) const {
    if (!value().is_number_integer()) reject("an integer");
    const auto number = value_->get<std::int64_t>();
    const bool wrapped = value_->is_number_unsigned() && number < 0;
    if (wrapped || number > most) reject(fmt::format("at most {}", most));
    if (number < least) reject(fmt::format("at least {}", least));
    return number;
}

std::optional<std::string> Field::optionalString() const {
    if (value_ == nullptr) return std::nullopt;
    return string();
}

std::string Field::stringOr(std::string fallback) const {
    return optionalString().value_or(std::move(fallback));
}

bool Field::booleanOr(bool fallback) const {
    return value_ == nullptr ? fallback : boolean();
}

std::int64_t Field::integerOr(std::int64_t fallback, std::int64_t least, std::int64_t most) const {
    return value_ == nullptr ? fallback : integer(least, most);
}

std::vector<Field> Field::elements() const {
    std::vector<Field> fields;
    if (value_ == nullptr) return fields;
    if (!value_->is_array()) reject("an array");
    checkElementCount();
    for (const Value& element : *value_) {
        fields.push_back(Field{&element, fmt::format("{}[{}]", name_, fields.size()), isBrief_});
    }
    return fields;
}

std::vector<std::pair<std::string, Field>> Field::members() const {
    std::vector<std::pair<std::string, Field>> fields;
    if (hasNoMembers()) return fields;
    if (!value_->is_object()) reject("an object");
    checkElementCount();
    for (const auto& member : value_->items()) {
        fields.emplace_back(member.key(), (*this)[member.key()]);
    }
    return fields;
}

void Field::checkElementCount() const {
    if (isBrief_ && value_->size() > maxBriefElements) {
        reject(fmt::format("at most {} elements long", maxBriefElements));
    }
}

// Lua has one type for arrays and objects, so Neovim sends an empty object as `[]`.
bool Field::hasNoMembers() const {
    return value_ == nullptr || (value_->is_array() && value_->empty());
}

void Field::reject(std::string_view expected) const {
    if (name_.empty()) throw BadField{fmt::format("the message must be {}", expected)};
    throw BadField{fmt::format("`{}` must be {}", name_, expected)};
}

}  // namespace steplab::json
