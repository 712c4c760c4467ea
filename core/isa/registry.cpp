#include "core/isa/registry.hpp"

#include <fmt/format.h>

#include <stdexcept>
#include <vector>

#include "core/isa/compiled.hpp"
#include "core/isa/described/described_engine.hpp"
#include "core/isa/description/description.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

// Lists show this order, and detection prefers the earlier of two dialects that fit a file.
// clang-format off
constexpr std::string_view builtInFiles[] = {
    "marie/marie.toml", "marie/marie-char.toml",
    "vole/vole.toml", "vole/vole-simpsim.toml", "vole/vole-cairo.toml", "vole/vole-sussex.toml",
    "toy8/toy8.toml", "toy8/toy8-stack.toml", "toy8/toy8-f25.toml",
    "mlj/mlj.toml",
    "lmc/lmc.toml", "lmc/lmc-signed.toml",
    "lc3/lc3.toml", "lc3/lc3-2e.toml",
};
// clang-format on

std::vector<IsaPtr> readBuiltInIsas() {
    const auto texts = embeddedDescriptions();
    const std::vector<std::vector<CompiledEngine>> families = {
        marie::compiledEngines(), vole::compiledEngines(), toy8::compiledEngines(),
        mlj::compiledEngines(),   lmc::compiledEngines(),  lc3::compiledEngines()};
    std::vector<IsaPtr> isas;
    for (const std::string_view path : builtInFiles) {
        const Result<std::shared_ptr<Isa>> read = readDescription(
            path, texts.at(path), [&](std::string_view base) { return findIsa(base, isas); });
        if (!read) throw std::logic_error{read.error().message};
        Isa& isa = **read;
        isa.isBuiltIn = true;
        for (const CompiledEngine& compiled : families | std::views::join) {
            if (compiled.id != isa.id) continue;
            // No compiled engine takes an exception by itself.
            isa.engine = isa.exceptions.empty() ? compiled.engine
                                                : makeDescribedEngine(isa, compiled.engine);
        }
        isas.push_back(*read);
    }
    return isas;
}

}  // namespace

std::span<const IsaPtr> builtInIsas() {
    static const std::vector<IsaPtr> isas = readBuiltInIsas();
    return isas;
}

Result<IsaPtr> findIsa(std::string_view id) {
    return findIsa(id, builtInIsas());
}

Result<IsaPtr> findIsa(std::string_view id, std::span<const IsaPtr> among) {
    std::vector<std::string_view> ids;
    for (const IsaPtr& isa : among) {
        if (equalsIgnoringCase(isa->id, trimmed(id))) return isa;
        ids.emplace_back(isa->id);
    }
    // People write an ISA's name as their book does, such as `LC-3`.
    const auto withoutHyphens = [](std::string_view name) {
        std::string letters = lowerCased(trimmed(name));
        std::erase(letters, '-');
        return letters;
    };
    for (const IsaPtr& isa : among) {
        if (withoutHyphens(isa->id) == withoutHyphens(id)) return isa;
    }
    return fail(
        fmt::format("unknown ISA {}; choose one of {}", inQuotes(id), fmt::join(ids, ", ")));
}

}  // namespace steplab
