#include "protocols/exercise/rules_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/debug/place_names.hpp"
#include "core/grading/rules.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/suggestion.hpp"
#include "protocols/exercise/case_reader.hpp"
#include "protocols/exercise/place_reader.hpp"

namespace steplab::exercise {
namespace {

std::vector<std::string> readInstructions(const TomlValue* list, const Isa& isa) {
    if (list == nullptr) return {};
    if (list->asList().size() > grading::maxInstructionRules) {
        list->rejectType(fmt::format("at most {} instructions", grading::maxInstructionRules));
    }
    std::vector<std::string> names;
    for (const TomlValue& item : list->asList()) {
        names.push_back(readName(item));
        if (!grading::NamedInstruction{isa, names.back()}.rows().empty()) continue;
        std::vector<std::string_view> mnemonics = isa.opcodes->keywords();
        std::erase_if(mnemonics, [&](std::string_view word) {
            return isa.opcodes->find(word)->formats.empty();
        });
        item.reject(fmt::format("{} is no instruction of {}; {}", inQuotes(names.back()), isa.id,
                                suggestOneOf(names.back(), mnemonics)));
    }
    return names;
}

void checkCanBeMet(const TomlValue& required, const grading::Rules& rules, const Isa& isa) {
    std::vector<const InstructionFormat*> forbidden;
    for (const std::string& name : rules.forbidden) {
        const grading::NamedInstruction named{isa, name};
        forbidden.insert(forbidden.end(), named.rows().begin(), named.rows().end());
    }
    for (const TomlValue& item : required.asList()) {
        const grading::NamedInstruction named{isa, readName(item)};
        const auto isForbidden = [&](const auto* row) {
            return std::ranges::count(forbidden, row) > 0;
        };
        if (std::ranges::all_of(named.rows(), isForbidden)) {
            item.reject(fmt::format("{} is both required and forbidden", inQuotes(item.string())));
        }
    }
}

/// Only a reference can show that a label is misspelt, since each submission has its own.
void checkKept(const std::string& name, TomlPosition where, const grading::Exercise& exercise) {
    const Isa& isa = exercise.isa();
    PlaceReader{exercise.assembly.isa}.rangeOfPlace(name, where);
    const Result<Place> fixed = parsePlace(Program{exercise.assembly.isa}, name);
    if (fixed && (*fixed == pcPlace || isFetchRegister(isa, *fixed))) {
        throw TomlError{where, fmt::format("every instruction writes {}", inQuotes(name))};
    }

    const Program* reference = nullptr;
    for (const grading::Case& testCase : exercise.cases) {
        if (!testCase.sweep) continue;
        reference = testCase.sweep->reference.get();
        if (parsePlace(*reference, name)) return;
    }
    if (reference == nullptr) return;
    std::vector<std::string_view> places;
    for (const Symbol& symbol : reference->symbols) places.emplace_back(symbol.name);
    for (const Register& each : isa.registers) places.emplace_back(each.name);
    const auto closest = closestName(name, places);
    throw TomlError{
        where, fmt::format("the reference {} has no place {}{}", reference->path, inQuotes(name),
                           closest ? fmt::format("; did you mean {}?", inQuotes(*closest)) : "")};
}

std::vector<std::string> readKept(const TomlValue& list, const grading::Exercise& exercise) {
    PlaceReader places{exercise.assembly.isa};
    std::vector<std::string> names;
    const auto add = [&](std::string name, TomlPosition where) {
        if (names.size() == maxKeptPlaces) {
            list.rejectType(fmt::format("at most {} places", maxKeptPlaces));
        }
        checkKept(name, where, exercise);
        names.push_back(std::move(name));
    };
    for (const TomlValue& item : list.asList()) {
        if (!item.is<TomlValue::Table>()) {
            add(readName(item), item.position);
            continue;
        }
        for (const TomlValue& member : item.members()) {
            for (std::string& name : places.readStretch(member))
                add(std::move(name), member.keyPosition);
        }
    }
    return names;
}

}  // namespace

grading::Rules readRules(const TomlValue& table, const grading::Exercise& exercise) {
    if (!table.is<TomlValue::Table>())
        table.reject("write [rules], with one bracket, above the rules");
    table.allowOnly("[rules]", {"max_cells", "require", "forbid", "keep"});
    const Isa& isa = exercise.isa();
    grading::Rules rules{.required = readInstructions(table.find("require"), isa),
                         .forbidden = readInstructions(table.find("forbid"), isa),
                         .caseCount = exercise.cases.size()};
    if (const TomlValue* required = table.find("require")) checkCanBeMet(*required, rules, isa);
    if (const TomlValue* cells = table.find("max_cells")) {
        rules.maxCells = static_cast<std::uint64_t>(cells->integer(1, Memory::maxSize));
    }
    if (const TomlValue* kept = table.find("keep")) rules.kept = readKept(*kept, exercise);
    return rules;
}

}  // namespace steplab::exercise
