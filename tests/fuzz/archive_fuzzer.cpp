#include <cstdlib>

#include "core/debug/debugger.hpp"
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
    using enum Goal::Kind;
    for (const Goal::Kind kind : {stepBack, stepOut, run, runBack, stepOver}) {
        debugger.resume(client, {.kind = kind});
        debugger.findLastWrite(client, pcPlace);
        for (int slices = 0; slices < 2 && debugger.hasWork(); ++slices) debugger.runSlice();
        debugger.pause();
        debugger.machine().lastInstruction();
        debugger.machine().consoleText();
    }
    if (!archive::decode(archive::encode(debugger.machine().record()))) std::abort();
    return 0;
}
