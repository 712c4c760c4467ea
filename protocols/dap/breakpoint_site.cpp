#include "protocols/dap/breakpoint_site.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab::dap {
namespace {

Result<Rule> breakpointAt(const Program& program, std::int64_t address) {
    if (address < 0 || address >= program.isa->cellCount) {
        return fail("that address is outside memory");
    }
    return Breakpoint{.address = Address{static_cast<std::uint32_t>(address)}};
}

Result<Rule> ruleFor(const Program& program, const FunctionSite& site) {
    const std::string_view name = trimmed(site.name);
    const Symbol* symbol = program.findSymbol(name);
    if (symbol != nullptr && symbol->kind != Symbol::Kind::data) {
        return breakpointAt(program, symbol->value);
    }
    // A subroutine's label may be on the cell that holds its return address.
    const Subroutine* subroutine =
        program.findSubroutine(symbol != nullptr ? std::string_view{symbol->name} : name);
    if (subroutine != nullptr) return Breakpoint{.address = subroutine->entry};
    if (symbol != nullptr) {
        return fail(fmt::format("{} labels data: watch it with a data breakpoint", inQuotes(name)));
    }
    const auto address = parseNumberFor(*program.isa, name.substr(name.starts_with('*') ? 1 : 0));
    if (!address) return fail(fmt::format("there is no label {}", inQuotes(name)));
    return breakpointAt(program, *address);
}

Result<Rule> ruleFor(const Program& program, const InstructionSite& site) {
    return parseNumber(site.reference).and_then([&](std::int64_t base) {
        return breakpointAt(program,
                            std::clamp<std::int64_t>(base, INT32_MIN, UINT32_MAX) + site.offset);
    });
}

/// The id is a place, or a place, a comma and a number of cells. No label holds a comma.
Result<Rule> ruleFor(const Program& program, const DataSite& site) {
    const std::size_t comma = site.id.find(',');
    const std::string_view name = std::string_view{site.id}.substr(0, comma);
    const Result<Place> place = parsePlace(program, name);
    if (!place) return fail(place.error());
    if (!place->isCell() && site.onRead) return fail("a register can only be watched for writes");

    const Symbol* symbol = place->isCell() ? program.findSymbol(name) : nullptr;
    Result<std::int64_t> cells = symbol != nullptr ? symbol->cells : 1;
    if (comma != std::string::npos && place->isCell())
        cells = parseNumber(site.id.substr(comma + 1));
    if (!cells) return fail(cells.error());
    return Watchpoint{.place = *place,
                      .cells = static_cast<std::uint32_t>(
                          std::clamp<std::int64_t>(*cells, 1, program.isa->cellCount)),
                      .onRead = site.onRead,
                      .onWrite = site.onWrite};
}

Result<ResolvedSite> resolveKind(const ProgramSource& source, const SourceName& name,
                                 const LineSite& site) {
    return source.find(name)
        .and_then([&](const FileSource* file) { return file->codeFromLine(name, site.line); })
        .map([](const LineSpan& code) {
            return ResolvedSite{Breakpoint{.address = code.address}, code.line};
        });
}

Result<ResolvedSite> resolveKind(const ProgramSource& source, const SourceName& /*name*/,
                                 const auto& site) {
    return ruleFor(source.program(), site).map([&](Rule rule) {
        const auto* breakpoint = std::get_if<Breakpoint>(&rule);
        const LineSpan* span = breakpoint ? source.program().lineAt(breakpoint->address) : nullptr;
        return ResolvedSite{std::move(rule), span ? span->line : 0};
    });
}

}  // namespace

Result<ResolvedSite> resolveSite(const ProgramSource& source, const SourceName& name,
                                 const Site& site) {
    return std::visit([&](const auto& kind) { return resolveKind(source, name, kind); }, site);
}

std::string dataIdOf(const Program& program, Place place, std::uint32_t cells) {
    const std::string name = placeName(program, place);
    const Symbol* symbol = place.isCell() ? program.findSymbol(name) : nullptr;
    const std::uint32_t labelled = symbol != nullptr ? std::max(symbol->cells, 1U) : 1;
    return cells == labelled ? name : fmt::format("{},{}", name, cells);
}

}  // namespace steplab::dap
