#include "core/query/chain_builder.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include "core/heap_bytes.hpp"
#include "core/isa/values.hpp"
#include "core/query/value_names.hpp"

namespace steplab {
namespace {

/// A register takes the name of the cell that it was loaded from, if it is used this soon after.
constexpr std::uint64_t longestNamedLoad = 24;

bool isInputSource(const Source& source) {
    return !source.place;
}

}  // namespace

ChainBuilder::ChainBuilder(const Machine& machine, Traps& traps)
    : machine_{machine}, program_{machine.program()}, traps_{traps}, sources_{machine.isa()} {}

void ChainBuilder::beginAtPlace(Place place, Word value) {
    Wanted& wanted = want(place, bitsOfInterest(machine_.isa(), place));
    wanted.number = toNumber(rangeOf(machine_.isa(), place), value);
    wanted.askers.emplace_back();
}

void ChainBuilder::beginAtPrint(const TracedStep& step, std::size_t nth) {
    noteWrites(step);
    const auto& transfers = step.execution.transfers;
    for (std::size_t index = 0; index < transfers.size(); ++index) {
        const bool prints = transfers[index].transfer->kind == Transfer::Kind::print;
        if (!prints || !transfers[index].happened || nth-- > 0) continue;
        sources_.begin(step);
        sources_.wantResult(index, UINT64_MAX);
        results_ = {{index, {Asker{}}}};
        const auto sources = sources_.find();
        wantSources(step, sources);
        return addStep(step, index, sources);
    }
}

void ChainBuilder::beginAtDecision(const TracedStep& step, std::optional<Address> jump) {
    if (jump) noteLine(*jump);
    noteWrites(step);
    sources_.begin(step);
    // What a trap tests on its way into the system is no choice of the program's.
    if (!entersSystem(step)) sources_.wantDecision();
    const auto sources = sources_.find();
    results_ = {{0, {Asker{}}}};
    wantSources(step, sources);
    addStep(step, std::nullopt, sources);
}

void ChainBuilder::follow(const TracedStep& step) {
    noteCall(step);
    noteWrites(step);
    const auto& transfers = step.execution.transfers;
    results_.clear();
    for (std::size_t index = transfers.size(); index-- > 0;) {
        const std::optional<Access>& write = transfers[index].write;
        if (!write || !isWanted(write->place)) continue;
        if (results_.empty()) sources_.begin(step);
        Wanted wanted = release(write->place);
        sources_.wantResult(index, wanted.bits);
        results_.push_back({index, std::move(wanted.askers)});
    }
    if (results_.empty()) return;
    wantSources(step, sources_.find());
    const std::size_t main = chooseMain(step);
    sources_.keepOnly(main);
    addStep(step, main, sources_.find());
}

bool ChainBuilder::isWanted(Place place) const {
    return place.isCell() ? traps_.has(place.address(), Traps::onWrite)
                          : (traps_.watchedRegisters >> place.index & 1U) != 0;
}

ChainBuilder::Wanted& ChainBuilder::want(Place place, Bits bits) {
    if (!isWanted(place)) ++wantedCount_;
    if (place.isCell()) {
        traps_.watch(place.address(), Traps::onWrite);
    } else {
        traps_.watchedRegisters |= 1U << place.index;
    }
    Wanted& wanted = wanted_[place];
    wanted.bits |= bits;
    return wanted;
}

// The entry stays in the map, since a loop will soon want its place again.
ChainBuilder::Wanted ChainBuilder::release(Place place) {
    --wantedCount_;
    if (place.isCell()) {
        traps_.clear(place.address(), Traps::onWrite);
    } else {
        traps_.watchedRegisters &= ~(1U << place.index);
    }
    return std::exchange(wanted_[place], {});
}

void ChainBuilder::wantSources(const TracedStep& step, std::span<const Source> sources) {
    const Isa& isa = machine_.isa();
    const bool isSystem = isSystemStep(program_, step);
    for (const Source& source : sources) {
        // Where the system saves a register would tie each of its calls to all the earlier ones.
        const bool isSystemStack = isSystem && source.place && source.place == isa.stackPointer;
        if (source.isAddress && (isSystemStack || entersSystem(step))) continue;
        if (!source.place) {
            inputs_.push_back(source.input);
            continue;
        }
        Wanted& wanted = want(*source.place, source.bits);
        wanted.number = source.number;
        wanted.isShown = wanted.isShown || (!isSystem && !holdsFlags(isa, *source.place));
    }
    // Whatever has written the instruction has a part in all that it does.
    const InstructionFormat* format = step.execution.format;
    for (std::uint32_t offset = 0; format != nullptr && offset < format->cells; ++offset) {
        const Address cell{(step.address.value + offset) % isa.cellCount};
        want(Place::cell(cell), UINT64_MAX).number = toNumber(isa.cellRange, step.cells[offset]);
    }
}

/// A link tells of one write. Flags follow from a result, so that result is the better choice.
std::size_t ChainBuilder::chooseMain(const TracedStep& step) const {
    const auto& transfers = step.execution.transfers;
    const auto writesValue = [&](std::size_t index) {
        return transfers[index].write && !holdsFlags(machine_.isa(), transfers[index].write->place);
    };
    for (const WantedWrite& result : results_) {
        if (!result.askers.empty() && writesValue(result.transfer)) return result.transfer;
    }
    for (std::size_t index = transfers.size(); index-- > 0;) {
        if (sources_.isPartOfResult(index) && writesValue(index)) return index;
    }
    return results_.front().transfer;
}

Chain::Kind ChainBuilder::kindOf(const TracedStep& step, std::optional<std::size_t> main,
                                 std::span<const Source> sources) const {
    if (std::ranges::any_of(sources, isInputSource)) return Chain::Kind::input;
    // A copy through a pointer, or by a rewritten instruction, is often the very mistake.
    const bool isAddressed =
        !isSystemStep(program_, step) && std::ranges::any_of(sources, &Source::isAddress);
    const bool isCopy = main && !isAddressed && !isRewritten(program_, step) &&
                        findPlainRead(machine_.isa(), step, *main) != nullptr;
    return isCopy ? Chain::Kind::copy : Chain::Kind::instruction;
}

void ChainBuilder::addStep(const TracedStep& step, std::optional<std::size_t> main,
                           std::span<const Source> sources) {
    ++length_;
    const Chain::Kind kind = kindOf(step, main, sources);
    bool isAsked = false;
    for (WantedWrite& result : results_) {
        if (kind == Chain::Kind::copy && result.transfer == main && !result.askers.empty()) {
            passOn(result.askers, findPlainRead(machine_.isa(), step, *main)->place, step);
        }
        isAsked = isAsked || !result.askers.empty();
    }
    // The system has a link only where one of the program's own values comes from it.
    const bool isOwn = !isSystemStep(program_, step) || kind == Chain::Kind::input;
    if (!isOwn && !isAsked) return;

    const std::optional<std::size_t> index = addLink(step, kind, isOwn, main, sources);
    for (const WantedWrite& result : results_) {
        answer(result.askers, index, step.step);
        for (const Asker& asker : result.askers) {
            if (!asker.link || kind != Chain::Kind::input) continue;
            const auto input = std::ranges::find_if(sources, isInputSource);
            Term& term = links_[*asker.link].terms[asker.term];
            if (input->number == term.number) term.input = input->input;
        }
    }
}

std::optional<std::size_t> ChainBuilder::addLink(const TracedStep& step, Chain::Kind kind,
                                                 bool isOwn, std::optional<std::size_t> main,
                                                 std::span<const Source> sources) {
    const auto [index, isNew] =
        fold({kind, !isOwn, Place::cell(step.caller)}, first_ ? maxLinks : SIZE_MAX);
    if (isNew && (isOwn || !first_)) noteLine(step.caller);
    if (isNew && index) {
        Link& link = links_.emplace_back(describeStep(program_, step, main, sources));
        link.kind = kind;
        if (step.caller != step.address) {
            openCalls_.push_back(*index);
            traps_.minimumDepth = step.callerDepth + 1;
        }
        for (std::size_t term = 0; term < link.terms.size(); ++term) {
            const std::optional<Place> place = link.terms[term].place;
            if (place && isWanted(*place)) wanted_[*place].askers.push_back({index, term});
        }
    }
    // One call of the system takes many steps, which are no repeats of the caller's line.
    if (index && (isNew || isOwn)) ++links_[*index].count;
    return index;
}

/// Leads the askers past a copy. The subject stays, unless the copy is the system's.
void ChainBuilder::passOn(std::vector<Asker>& askers, Place from, const TracedStep& copy) {
    if (!isWanted(from)) return;
    const bool isSystem = isSystemStep(program_, copy);
    const bool hasName =
        from.isCell() && (!isSystem || (program_.lineAt(from.address()) != nullptr &&
                                        !program_.isSystemAt(from.address())));
    std::erase_if(askers, [&](const Asker& asker) {
        if (!asker.link && !isSystem) return false;
        wanted_[from].askers.push_back(asker);
        if (!asker.link) return true;
        Link& link = links_[*asker.link];
        Term& term = link.terms[asker.term];
        if (hasName && !term.place->isCell() && isUnchanged(from, copy.step, link.step)) {
            term.place = from;
            term.isRenamed = true;
        }
        return true;
    });
}

void ChainBuilder::noteCall(const TracedStep& step) {
    if (openCalls_.empty() || step.depth >= traps_.minimumDepth) return;
    for (const std::size_t link : std::exchange(openCalls_, {})) links_[link].start = step.step - 1;
    traps_.minimumDepth = 0;
}

void ChainBuilder::noteWrites(const TracedStep& step) {
    if (std::exchange(lastSeen_, step.step) != step.step + 1) seenUpTo_ = step.step;
    while (!recentWrites_.empty() && recentWrites_.front().first > step.step + longestNamedLoad) {
        recentWrites_.pop_front();
    }
    for (const Access& access : step.execution.accesses) {
        if (access.isWrite && access.place.isCell())
            recentWrites_.emplace_back(step.step, access.place);
    }
}

/// Whether the instruction that led to `to` is known to have found the cell as it was before
/// `from`.
bool ChainBuilder::isUnchanged(Place cell, Step from, Step to) const {
    if (to > seenUpTo_ || to - from > longestNamedLoad) return false;
    const auto edits = machine_.timeline().journal().editsAfter(from - 1);
    return (edits.empty() || edits.front().step >= to) &&
           std::ranges::none_of(recentWrites_, [&](const auto& write) {
               return write.second == cell && write.first < to;
           });
}

void ChainBuilder::answer(std::span<const Asker> askers, std::optional<std::size_t> link,
                          Step step) {
    if (!link) return;
    Link& maker = links_[*link];
    for (const Asker& asker : askers) {
        // The copy has set flags that were tested, or is the subject's own last write.
        if (maker.kind == Chain::Kind::copy) maker.kind = Chain::Kind::instruction;
        if (!asker.link) {
            first_ = link;
            continue;
        }
        Term& term = links_[*asker.link].terms[asker.term];
        term.maker = link;
        term.isMakersLatest = maker.step == step;
    }
}

void ChainBuilder::followEdit(const Edit& edit) {
    const Place place = edit.assignment.place;
    if (!isWanted(place)) return;
    wanted_[place].isShown = true;
    addOrigin(Chain::Kind::edit, place, edit.step);
}

bool ChainBuilder::findOrigins(TimeLeft& budget) {
    const Step start = machine_.timeline().start();
    if (!std::exchange(hasSeenPresets_, true) && start == Step{}) {
        for (const Assignment& preset : machine_.setup().presets) {
            if (isWanted(preset.place)) addOrigin(Chain::Kind::preset, preset.place, start);
        }
    }
    constexpr TimeLeft originCost = 500;
    for (; !wanted_.empty(); wanted_.erase(wanted_.begin())) {
        if (budget <= 0) return false;
        budget -= originCost;
        const Place place = wanted_.begin()->first;
        if (isWanted(place)) addOrigin(originOf(place), place, start);
    }
    return true;
}

Chain::Kind ChainBuilder::originOf(Place place) const {
    const Snapshot& start = machine_.timeline().snapshots().front();
    if (start.step() != Step{}) return Chain::Kind::old;
    if (!place.isCell()) return Chain::Kind::initial;
    if (program_.kindAt(place.address()) != CellKind::unset) return Chain::Kind::data;
    const auto& page = start.pages[place.index / Page::size];
    const bool isSet = page && (page->setCells >> place.index % Page::size & 1U) != 0;
    return isSet ? Chain::Kind::initial : Chain::Kind::unset;
}

void ChainBuilder::addOrigin(Chain::Kind kind, Place place, Step step) {
    const Wanted wanted = release(place);
    // An instruction that is as it was loaded needs no row.
    if (!wanted.isShown && wanted.askers.empty()) return;
    const bool isSystem = place.isCell() && program_.isSystemAt(place.address());
    const auto isSubject = [](const Asker& asker) { return !asker.link; };
    const bool hasOwnLink = std::ranges::any_of(wanted.askers, isSubject);

    // The cells of one array share a link, and so do those without any line.
    Place group = place;
    if (place.isCell() && !hasOwnLink) {
        const Symbol* label = dataLabelOver(program_, place.address());
        const LineSpan* line = program_.lineAt(place.address());
        group = Place::cell(label != nullptr  ? label->address()
                            : line != nullptr ? line->address
                                              : Address{machine_.isa().cellCount});
    }
    const auto [index, isNew] =
        fold({kind, isSystem, group}, hasOwnLink ? SIZE_MAX : maxLinks + roomForOrigins);
    if (!index) return;
    if (isNew) {
        links_.push_back({.kind = kind,
                          .step = step,
                          .start = step,
                          .isSystem = isSystem,
                          .target = place,
                          .result = wanted.number});
    }
    ++links_[*index].count;
    answer(wanted.askers, index, step);
    for (const Asker& asker : wanted.askers) {
        if (asker.link) links_[*asker.link].terms[asker.term].isMakersLatest = isNew;
    }
}

void ChainBuilder::noteLine(Address address) {
    const LineSpan* span = program_.lineAt(address);
    if (span != nullptr && span->file == 0) lines_.insert(span->line);
}

std::pair<std::optional<std::size_t>, bool> ChainBuilder::fold(Key key, std::size_t room) {
    const auto [entry, isNew] = folds_.try_emplace(key);
    if (isNew && links_.size() < room) {
        entry->second = links_.size();
    } else if (isNew) {
        ++omitted_;
    }
    return {entry->second, isNew};
}

std::size_t ChainBuilder::heapBytes() const {
    // A node of a map or a set takes about this much, with what it holds.
    constexpr std::size_t nodeBytes = 96;
    return (wanted_.size() + folds_.size() + lines_.size()) * nodeBytes +
           2 * steplab::heapBytes(links_) + steplab::heapBytes(inputs_);
}

}  // namespace steplab
