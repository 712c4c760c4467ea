#include "core/isa/description/description.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/isa/described/described_engine.hpp"
#include "core/isa/description/readers.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

using namespace description;

/// Apart from the trees of its transfers, an ISA takes about this much memory for each byte of its
/// description.
constexpr std::size_t heapBytesPerByte = 8;

void checkTopLevelKeys(const TomlValue& file) {
    // clang-format off
    const std::initializer_list<std::string_view> keys{
        "id", "title", "base", "remove", "family", "revision",
        "cells", "cell_bits", "cell_values", "cell_signed", "origin", "entry", "radix", "io",
        "pattern_radix", "fetch", "finish", "register", "operand", "instruction", "function", "procedure", "device", "exception", "start", "system", "utf8",
        "style", "comments", "word_comments", "label_ends", "bare_labels", "digit_labels",
        "labels_ignore_case", "source_radix", "radix_suffixes", "bare_hex", "arithmetic",
        "block_comments", "align", "aliases", "weak_aliases", "directive",
        "radix_prefixes", "blocks", "reference_assembler",
        "extensions", "image", "binary", "unsupported", "default_dialect", "recommended",
        "display", "datapath"};
    // clang-format on
    file.allowOnly("a description", keys);
    // TOML gives a key at the end of a file to the last table. Some tables have these keys too.
    constexpr std::string_view shared[] = {"cells", "radix", "aliases", "start"};
    for (const TomlValue& list : file.members()) {
        if (!list.is<TomlValue::Array>()) continue;
        for (const TomlValue& table : list.children) {
            for (const TomlValue& member : table.children) {
                if (std::ranges::count(keys, member.key) <= std::ranges::count(shared, member.key))
                    continue;
                throw TomlError{member.keyPosition,
                                fmt::format("{} is no key of [[{}]]; move it to the top, above the "
                                            "first line in square brackets",
                                            inQuotes(member.key), list.key)};
            }
        }
    }
}

std::string readId(const TomlValue& value) {
    std::string id = readLine(value, maxIsaNameBytes);
    const auto isPart = [](char c) { return digitValue(c) < 36 || c == '-' || c == '_'; };
    if (!std::ranges::all_of(id, isPart) || digitValue(id.front()) >= 36) {
        value.rejectType("a name of letters, digits, - and _, such as \"our-machine\"");
    }
    return id;
}

/// Returns the family of the base.
std::string mergeWithBase(TomlValue& file, const TomlValue& name, const FindBase& findBase) {
    Result<IsaPtr> base = findBase(readLine(name));
    if (!base) name.reject(std::string{lineOf(base.error().message, 1)});
    TomlValue inherited = parseToml((*base)->description);
    expandRegisters(inherited);
    inherit(file, std::move(inherited));
    return (*base)->family;
}

std::string withoutBase(TomlValue file, const std::string& family) {
    std::erase_if(file.children, [](const TomlValue& key) { return key.key == "family"; });
    TomlValue& base = *file.find("base");
    base.key = "family";
    base.content = family;
    return writeToml(file);
}

std::shared_ptr<Isa> readIsa(const std::string& text, const FindBase& findBase) {
    TomlValue file = parseToml(text);
    checkTopLevelKeys(file);
    expandRegisters(file);
    auto isa = std::make_shared<Isa>();
    isa->family = isa->id = readId(file.require("a description", "id"));
    isa->title = readLineOr(file, "title", isa->id);
    if (const TomlValue* base = file.find("base")) {
        isa->family = mergeWithBase(file, TomlValue{*base}, findBase);
    } else if (const TomlValue* remove = file.find("remove")) {
        remove->reject("there is nothing to remove without a `base`");
    }
    if (const TomlValue* family = file.find("family")) isa->family = readId(*family);
    if (const TomlValue* revision = file.find("revision")) {
        isa->revision = static_cast<int>(readCount(*revision, 1, INT32_MAX));
    }

    readMachine(file, *isa);
    readPictures(file, *isa);
    const auto syntax = std::make_shared<AssemblySyntax>(readSyntax(file, *isa));
    isa->syntax = syntax;
    readTable(file, *isa, *syntax);
    checkRowsAreReached(file, *isa);
    readMeanings(file, *isa);

    isa->description = file.find("base") ? withoutBase(std::move(file), isa->family) : text;
    if (isa->description.size() > maxDescriptionBytes) {
        throw TomlError{{},
                        fmt::format("a description may have at most {} bytes, with its base's",
                                    maxDescriptionBytes)};
    }
    isa->heapBytes += sizeof(Isa) + heapBytesPerByte * isa->description.size();
    isa->engine = makeDescribedEngine(*isa);
    return isa;
}

}  // namespace

Result<std::shared_ptr<Isa>> readDescription(std::string_view path, std::string_view bytes,
                                             const FindBase& findBase) {
    return readTomlFile(
        "a description", path, bytes, maxDescriptionBytes, [&](const std::string& text) {
            std::shared_ptr<Isa> isa = readIsa(text, findBase);
            const std::string_view name = path.substr(path.find_last_of("/\\") + 1);
            isa->fileName = lowerCased(name).ends_with(".toml") ? withoutControls(std::string{name})
                                                                : isa->id + ".toml";
            return isa;
        });
}

}  // namespace steplab
