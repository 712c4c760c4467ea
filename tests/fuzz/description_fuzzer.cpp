// Any text as a description. One that is accepted must work in every way that an ISA is used.
#include <cstdint>
#include <cstdlib>

#include "core/assembler/listing.hpp"
#include "core/explain/explanation.hpp"
#include "core/isa/library.hpp"
#include "core/isa/reference_page.hpp"
#include "tests/support/engine_comparison.hpp"
#include "tests/support/random_machines.hpp"

namespace steplab::test {
namespace {

std::shared_ptr<const Program> noiseFor(const IsaPtr& isa, Dice& dice) {
    Program program{isa};
    for (std::uint32_t count = std::min(isa->cellCount, 24U); count > 0; --count) {
        program.cells.push_back(static_cast<Cell>(dice.below(isa->cellRange.count)));
    }
    program.kinds.assign(program.cells.size(), CellKind::unknown);
    return std::make_shared<const Program>(std::move(program));
}

void useIsa(const IsaPtr& isa) {
    const Result<IsaPtr> stored = isaOfStoredName(storedNameOf(*isa));
    if (!stored || referenceText(**stored) != referenceText(*isa)) std::abort();
    referenceMarkdown({&isa, 1});

    Dice dice{isa->description.size()};
    const std::shared_ptr<const Program> program = noiseFor(isa, dice);
    assemble("listing", writeListing(*program), {.isa = isa});

    const std::vector<Cell> input(4, 1);
    EngineRun fast{*isa->engine, initialState(*program)};
    EngineRun trees{*isa->engine, fast.state};
    for (std::uint32_t start = 0; start < program->cells.size(); ++start) {
        for (EngineRun* run : {&fast, &trees}) run->state.write({pcPlace, start});
        if (!compareWithTrees(fast, trees, 4, input).empty()) std::abort();
    }
    if (!haveSameMemory(fast.state, trees.state)) std::abort();

    Machine machine{program, {.input = input}};
    RunBuffers buffers;
    machine.trace(buffers);
    explainLastInstruction(machine);
}

}  // namespace
}  // namespace steplab::test

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const auto isa =
        steplab::IsaLibrary{}.read("a.toml", {reinterpret_cast<const char*>(data), size});
    if (isa) steplab::test::useIsa(*isa);
    return 0;
}
