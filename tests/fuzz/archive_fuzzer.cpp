#include <cstdlib>

#include "core/debug/debugger.hpp"
#include "core/debug/write_search.hpp"
#include "core/query/landmarks.hpp"
#include "core/query/trace_table.hpp"
#include "core/query/visits.hpp"
#include "core/query/why.hpp"
#include "protocols/archive/archive.hpp"
#include "protocols/gdb/executable/elf.hpp"

namespace {

using namespace steplab;

struct Onlooker final : Client {
    StopRules noRules;

    void notify(const Event& /*event*/) override {}
    StopRules& rules() override { return noRules; }
};

}  // namespace

/// Whatever is accepted can be debugged in both directions, and saved and woken again.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    // The checksum is made right, or no change would get past it.
    std::string bytes{reinterpret_cast<const char*>(data),
                      size - std::min(size, archive::checksumBytes)};
    bytes += archive::checksum(bytes);
    Result<Machine> machine = archive::decode(bytes);
    if (!machine) return 0;

    gdb::makeElf(machine->program());
    Onlooker client;
    Debugger debugger{std::move(*machine), [] {}};
    debugger.attach(client, "fuzzer");
    // An imported history need not replay, and each kind of search must survive that.
    const std::array<std::shared_ptr<Query>, 5> questions{
        makeQuery<WhySearch>({Here{}}), makeQuery<WriteSearch>(pcPlace),
        makeQuery<TraceSearch>({.limit = 8}), makeQuery<LandmarkSearch>({}),
        makeQuery<ProfileSearch>({})};
    std::size_t asked = 0;
    using enum Goal::Kind;
    for (const Goal::Kind kind : {stepBack, stepOut, run, runBack, stepOver}) {
        debugger.resume(client, {.kind = kind});
        debugger.ask(client, questions.at(asked++));
        for (int slices = 0; slices < 2 && debugger.hasWork(); ++slices) debugger.runSlice();
        debugger.pause();
        debugger.machine().lastInstruction();
        debugger.machine().consoleText();
    }
    if (!archive::decode(archive::encode(debugger.machine().record()))) std::abort();
    return 0;
}
