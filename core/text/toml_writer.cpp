#include <fmt/format.h>

#include <algorithm>

#include "core/text/ascii.hpp"
#include "core/text/toml_value.hpp"

namespace steplab {
namespace {

constexpr std::size_t widestLine = 100;

std::string tomlString(std::string_view text) {
    const auto isPlain = [](char c) { return c == '\n' || (c >= ' ' && c < '\x7F'); };
    if (text.ends_with('\n') && std::ranges::all_of(text, isPlain) &&
        text.find("'''") == text.npos) {
        return fmt::format("'''\n{}'''", text);
    }
    std::string written = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\') written += '\\';
        const bool isControl = (c >= 0 && c < ' ') || c == '\x7F';
        written += isControl ? fmt::format("\\u{:04X}", int{c}) : std::string{c};
    }
    return written + '"';
}

std::string tomlKey(const std::string& key) {
    const auto isBare = [](char c) { return digitValue(c) < 36 || c == '_' || c == '-'; };
    return !key.empty() && std::ranges::all_of(key, isBare) ? key : tomlString(key);
}

std::string inlineToml(const TomlValue& value) {
    if (value.is<std::string>()) return tomlString(value.string());
    if (value.is<bool>()) return value.boolean() ? "true" : "false";
    if (value.is<std::int64_t>()) return std::to_string(value.integer());
    const bool isTable = value.is<TomlValue::Table>();
    std::string text;
    for (const TomlValue& child : value.children) {
        if (!text.empty()) text += ", ";
        text += (isTable ? tomlKey(child.key) + " = " : "") + inlineToml(child);
    }
    return isTable ? "{ " + text + " }" : "[" + text + "]";
}

std::string tomlAssignment(const TomlValue& member) {
    const std::string start = tomlKey(member.key) + " = ";
    std::string text = start + inlineToml(member);
    if (text.size() <= widestLine || !member.is<TomlValue::Array>()) return text + '\n';
    text = start + "[\n";
    for (const TomlValue& element : member.children) text += "  " + inlineToml(element) + ",\n";
    return text + "]\n";
}

std::string tomlSection(const std::string& header, const TomlValue& table) {
    std::string text = "\n" + header + "\n";
    for (const TomlValue& member : table.children) text += tomlAssignment(member);
    return text;
}

}  // namespace

std::string writeToml(const TomlValue& file) {
    std::string keys;
    std::string sections;
    for (const TomlValue& member : file.members()) {
        const bool isListOfTables =
            member.is<TomlValue::Array>() && !member.children.empty() &&
            std::ranges::all_of(member.children, &TomlValue::is<TomlValue::Table>);
        if (isListOfTables) {
            for (const TomlValue& table : member.children) {
                sections += tomlSection("[[" + tomlKey(member.key) + "]]", table);
            }
        } else if (member.is<TomlValue::Table>()) {
            sections += tomlSection("[" + tomlKey(member.key) + "]", member);
        } else {
            keys += tomlAssignment(member);
        }
    }
    return keys + sections;
}

}  // namespace steplab
