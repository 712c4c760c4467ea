#pragma once

#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "core/assembler/assembler.hpp"
#include "core/assembler/limits.hpp"
#include "core/assembler/listing.hpp"
#include "core/isa/registry.hpp"

namespace steplab::test {

/// Every diagnostic must render, and whatever assembles must come back from its listing. `choice`
/// is a digit that picks the ISA; one past the last picks none.
inline void checkAssembly(std::string_view path, std::string_view bytes, std::uint8_t choice,
                          std::vector<LoadedFile> load = {}) {
    const auto isas = builtInIsas();
    const std::size_t index = (choice & 0x0FU) % (isas.size() + 1);
    const Assembly assembly = assemble(
        path, bytes, {.isa = index < isas.size() ? isas[index] : nullptr, .load = std::move(load)});
    const Program& program = assembly.program;
    for (const Diagnostic& diagnostic : assembly.diagnostics) {
        if (diagnostic.line < 1 || render(diagnostic, path, program.source).empty()) std::abort();
    }
    // A listing is longer than its source, and so may pass a limit that the source kept.
    if (assembly.firstError() || bytes.size() > maxLineLength / 2) return;
    const Assembly again = assemble("listing", writeListing(program));
    if (again.firstError() || again.program.cells != program.cells ||
        again.program.entry != program.entry) {
        std::abort();
    }
}

}  // namespace steplab::test
