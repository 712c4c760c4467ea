#include "core/debug/footprint.hpp"

#include "core/heap_bytes.hpp"

namespace steplab {
namespace {

/// A page shares its block with the counts of its `shared_ptr`.
constexpr std::size_t bytesPerPage = blockBytes(sizeof(Page) + 2 * sizeof(void*));

/// A page passes from one snapshot to the next until it is written, so only a page that differs
/// from the one before it is new.
std::size_t countNewPages(const Pages& pages, const Pages* previous) {
    std::size_t count = 0;
    for (std::size_t index = 0; index < pages.size(); ++index) {
        count += pages[index] && (!previous || pages[index] != (*previous)[index]) ? 1 : 0;
    }
    return count;
}

std::size_t bytesOfHistory(const Timeline& timeline) {
    std::size_t bytes = heapBytes(timeline.journal().edits) + heapBytes(timeline.journal().input) +
                        heapBytes(timeline.journal().arrivals);
    const Pages* previous = nullptr;
    for (const Snapshot& snapshot : timeline.snapshots()) {
        bytes += sizeof snapshot + heapBytes(snapshot.stack.calls) + heapBytes(snapshot.pages) +
                 countNewPages(snapshot.pages, previous) * bytesPerPage;
        previous = &snapshot.pages;
    }
    return bytes;
}

std::size_t bytesOfFiles(const Program& program) {
    std::size_t bytes = heapBytes(program.others);
    for (std::size_t index = 0; index < program.fileCount(); ++index) {
        const SourceFile& file = program.file(static_cast<FileIndex>(index));
        bytes += heapBytes(file.path) + heapBytes(file.source) +
                 (file.listing ? heapBytes(*file.listing) : 0);
    }
    return bytes;
}

std::size_t bytesOfState(const State& state) {
    return heapBytes(state.stack.calls) + state.memory.heapBytes() + state.cache.heapBytes();
}

}  // namespace

std::size_t footprint(const Program& program) {
    const ProgramIndex::Lookups& index = program.index.of(program);
    const bool ownsIsa = program.isa && !program.isa->isBuiltIn;
    return sizeof program + (ownsIsa ? program.isa->heapBytes : 0) + bytesOfFiles(program) +
           heapBytes(program.blocks) + heapBytes(program.cells) + heapBytes(program.kinds) +
           heapBytes(program.symbols) + heapBytes(program.lines) + heapBytes(program.subroutines) +
           index.nameBytes + sizeof index + heapBytes(index.symbolsByName) +
           heapBytes(index.labelsByAddress) + heapBytes(index.dataLabels) +
           heapBytes(index.codeByLine) + heapBytes(index.subroutinesByName);
}

std::size_t footprint(const Setup& setup) {
    return heapBytes(setup.input) + heapBytes(setup.presets);
}

std::size_t footprint(const SetupText& setup) {
    std::size_t bytes = (setup.io ? heapBytes(*setup.io) : 0) + heapBytes(setup.input) +
                        heapBytes(setup.presets) + heapBytes(setup.inputValues) +
                        (setup.call ? heapBytes(*setup.call) : 0);
    for (const NamedValue& preset : setup.presets) bytes += heapBytes(preset.place);
    return bytes;
}

std::size_t footprint(const Machine& machine) {
    std::size_t bytes = sizeof machine + footprint(machine.program()) + footprint(machine.setup()) +
                        bytesOfState(machine.state()) + bytesOfHistory(machine.timeline()) +
                        heapBytes(machine.output().values) + heapBytes(machine.bookmarks());
    for (const Bookmark& bookmark : machine.bookmarks()) bytes += heapBytes(bookmark.name);
    if (const auto& file = machine.file()) {
        bytes += heapBytes(file->path) + file->isa.size() + footprint(file->setup);
        for (const LoadedFile& loaded : file->assembly.load) bytes += heapBytes(loaded.bytes);
    }
    return bytes;
}

std::size_t footprint(const Debugger& debugger) {
    const Machine& machine = debugger.machine();
    const std::size_t trapBytes = blockBytes(machine.isa().cellCount);
    return sizeof debugger - sizeof machine + footprint(machine) +
           (debugger.hasTraps() ? trapBytes : 0) + debugger.queryBytes() +
           debugger.spareStates() * (bytesOfState(machine.state()) + trapBytes);
}

}  // namespace steplab
