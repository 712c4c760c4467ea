#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iterator>

#include "core/engine/state.hpp"
#include "core/isa/description/readers.hpp"
#include "core/text/ascii.hpp"
#include "core/text/suggestion.hpp"

namespace steplab::description {
namespace {

using Values = std::vector<TomlValue>;

void eraseKeys(TomlValue& table, std::initializer_list<std::string_view> keys) {
    std::erase_if(table.children, [&](const TomlValue& member) {
        return std::ranges::count(keys, member.key) > 0;
    });
}

void moveTo(TomlValue& value, TomlPosition position) {
    value.position = value.keyPosition = position;
    for (TomlValue& child : value.children) moveTo(child, position);
}

std::string_view mnemonicIn(std::string_view syntax) {
    return trimmed(syntax).substr(0, trimmed(syntax).find(' '));
}

/// Tables of one list are the same if this gives the same for both.
std::string identityOf(const TomlValue& table) {
    const std::string what = fmt::format("each [[{}]]", table.key);
    if (table.key == "instruction") return syntaxKey(table.require(what, "syntax").string());
    if (table.key == "device") return std::to_string(table.require(what, "start").integer());
    if (table.key == "function" || table.key == "procedure") {
        const std::string& syntax = table.require(what, "syntax").string();
        return std::string{trimmed(std::string_view{syntax}.substr(0, syntax.find('(')))};
    }
    const std::string& name = table.require(what, "name").string();
    return table.key == "register" ? lowerCased(name) : name;
}

/// The keys of `own` replace those of `base`, and keep their order.
void overlay(TomlValue& base, TomlValue own) {
    // A size is given in one of two ways, so either replaces both.
    for (const auto& [one, other] : {std::pair{"bits", "values"}, {"cell_bits", "cell_values"}}) {
        if (own.find(one) && !own.find(other)) eraseKeys(base, {other});
        if (own.find(other) && !own.find(one)) eraseKeys(base, {one});
    }
    base.position = own.position;
    for (TomlValue& member : own.children) {
        TomlValue* inherited = base.find(member.key);
        (inherited ? *inherited : base.children.emplace_back()) = std::move(member);
    }
}

/// A new row or device is tried before the base's. Anything else that is new comes after them.
Values mergeTables(Values base, Values own, bool newComeFirst) {
    Values added;
    std::vector<bool> isChanged(base.size());
    for (TomlValue& table : own) {
        const auto same = std::ranges::find(base, identityOf(table), identityOf);
        const auto index = static_cast<std::size_t>(same - base.begin());
        if (same == base.end() || isChanged[index]) {
            added.push_back(std::move(table));
        } else {
            isChanged[index] = true;
            overlay(*same, std::move(table));
        }
    }
    base.insert(newComeFirst ? base.begin() : base.end(), std::make_move_iterator(added.begin()),
                std::make_move_iterator(added.end()));
    return base;
}

/// A name that no row has may be a register's or an exception's.
bool removeByName(TomlValue& base, const TomlValue& name) {
    const auto isNamed = [&](const TomlValue& table) {
        return equalsIgnoringCase(identityOf(table), name.string());
    };
    return std::ranges::any_of(std::array{"register", "exception"}, [&](std::string_view key) {
        return base.find(key) != nullptr && std::erase_if(base.find(key)->children, isNamed) > 0;
    });
}

void removeRows(const TomlValue& dialect, TomlValue& base) {
    Values& rows = base.find("instruction")->children;
    const auto isNamed = [](const TomlValue& row, const TomlValue& name) {
        const std::string& syntax = row.find("syntax")->string();
        return syntaxKey(name.string()) == syntaxKey(syntax) ||
               equalsIgnoringCase(trimmed(name.string()), mnemonicIn(syntax));
    };
    const std::span<const TomlValue> names = readList(dialect, "remove", maxInstructions);
    for (const TomlValue& name : names) {
        if (std::ranges::any_of(rows, [&](auto& row) { return isNamed(row, name); })) continue;
        if (removeByName(base, name)) continue;
        const bool isWhole = trimmed(name.string()) != mnemonicIn(name.string());
        std::vector<std::string_view> known;
        for (const TomlValue& row : rows) {
            const std::string_view syntax = row.find("syntax")->string();
            known.push_back(isWhole ? syntax : mnemonicIn(syntax));
        }
        name.reject(fmt::format("the base has no instruction {}; {}", inQuotes(name.string()),
                                suggestOneOf(name.string(), known)));
    }
    std::erase_if(rows, [&](const TomlValue& row) {
        return std::ranges::any_of(names, [&](auto& name) { return isNamed(row, name); });
    });
}

/// The dialect's aliases join the base's, and replace those of the same name, weak or not.
void mergeAliases(TomlValue& dialect, TomlValue& base) {
    constexpr std::string_view keys[] = {"aliases", "weak_aliases"};
    const auto isReplaced = [&](const TomlValue& inherited) {
        return std::ranges::any_of(keys, [&](std::string_view key) {
            const TomlValue* own = dialect.find(key);
            return own && std::ranges::any_of(own->members(), [&](const TomlValue& alias) {
                       return equalsIgnoringCase(alias.key, inherited.key);
                   });
        });
    };
    for (const std::string_view key : keys) {
        if (TomlValue* inherited = base.find(key)) std::erase_if(inherited->children, isReplaced);
    }
    for (const std::string_view key : keys) {
        TomlValue* own = dialect.find(key);
        const TomlValue* inherited = base.find(key);
        if (own == nullptr || inherited == nullptr) continue;
        own->children.insert(own->children.begin(), inherited->children.begin(),
                             inherited->children.end());
    }
}

/// An inherited alias goes with the word that it stood for, and gives way to a new mnemonic.
void dropStaleAliases(TomlValue& file, std::string_view key) {
    TomlValue* aliases = file.find(key);
    if (aliases == nullptr) return;
    const auto isIn = [&](std::string_view list, std::string_view word) {
        return std::ranges::any_of(file.tables(list), [&](const TomlValue& table) {
            const TomlValue* syntax = table.find("syntax");
            return syntax && equalsIgnoringCase(mnemonicIn(syntax->string()), word);
        });
    };
    std::erase_if(aliases->children, [&](const TomlValue& alias) {
        if (!isInherited(file, alias)) return false;
        const bool isCommonDirective = !file.find("directive") && alias.string().starts_with('.');
        return isIn("instruction", alias.key) || isIn("directive", alias.key) ||
               !(isCommonDirective || isIn("instruction", alias.string()) ||
                 isIn("directive", alias.string()));
    });
}

/// A table with a `count` is copied before its values are read, so none of them may be large.
void checkCanBeCopied(const TomlValue& table) {
    for (const TomlValue& member : table.members()) {
        if (member.key == "aliases") {
            member.reject("an alias names one register, so give that a [[register]] of its own");
        }
        for (const TomlValue& value : readList(table, member.key, maxTransfers)) {
            if (!value.children.empty()) value.rejectType("a plain value");
        }
    }
}

}  // namespace

void expandRegisters(TomlValue& file) {
    Values expanded;
    for (TomlValue table : readTables(file, "register")) {
        table.allowOnly("a [[register]]",
                        {"name", "bits", "values", "signed", "count", "first", "radix", "meaning",
                         "initial", "aliases", "on_write", "flags", "internal", "role"});
        const TomlValue* count = table.find("count");
        const TomlValue* first = table.find("first");
        const TomlValue* radix = table.find("radix");
        if (count == nullptr) {
            if (first || radix) (first ? first : radix)->reject("this needs a `count` beside it");
            expanded.push_back(std::move(table));
            continue;
        }
        checkCanBeCopied(table);
        const std::string stem = readIdentifier(table.require("each [[register]]", "name"));
        const std::uint32_t from = first ? readCount(*first, 0, 99) : 0;
        const std::uint32_t end = from + readCount(*count, 1, maxRegisters);
        const bool isHex = readRadix(radix, {10, 16}, 10) == 16;
        if (expanded.size() + (end - from) > maxRegisters) {
            count->reject(fmt::format("a machine may have at most {} registers", maxRegisters));
        }
        eraseKeys(table, {"count", "first", "radix"});
        for (std::uint32_t number = from; number < end; ++number) {
            expanded.emplace_back(table).find("name")->content =
                stem + (isHex ? fmt::format("{:x}", number) : std::to_string(number));
        }
    }
    if (TomlValue* registers = file.find("register")) registers->children = std::move(expanded);
}

void inherit(TomlValue& dialect, TomlValue base) {
    moveTo(base, dialect.find("base")->position);
    eraseKeys(base, {"id", "title", "family", "revision", "default_dialect", "recommended"});
    removeRows(dialect, base);
    eraseKeys(dialect, {"remove"});
    for (const std::string_view key :
         {"register", "operand", "function", "procedure", "exception", "device", "instruction"}) {
        TomlValue* own = dialect.find(key);
        if (own == nullptr || base.find(key) == nullptr) continue;
        readTables(dialect, key, maxInstructions);
        own->children = mergeTables(std::move(base.find(key)->children), std::move(own->children),
                                    key == "instruction" || key == "device");
    }
    mergeAliases(dialect, base);
    overlay(base, std::move(dialect));
    std::ranges::stable_partition(base.children, [](const TomlValue& member) {
        return member.key == "id" || member.key == "title" || member.key == "base";
    });
    dialect = std::move(base);
    dropStaleAliases(dialect, "aliases");
    dropStaleAliases(dialect, "weak_aliases");
}

bool isInherited(const TomlValue& file, const TomlValue& value) {
    const TomlValue* base = file.find("base");
    return base && base->position.line == value.position.line;
}

std::string syntaxKey(std::string_view syntax) {
    const std::string_view mnemonic = mnemonicIn(syntax);
    std::string key = lowerCased(mnemonic);
    for (const std::string_view part : splitTableText(trimmed(syntax).substr(mnemonic.size()))) {
        if (part != " " && part != ",") key.append(" ").append(part);
    }
    return key;
}

}  // namespace steplab::description
