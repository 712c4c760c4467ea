#include "core/grading/block.hpp"

#include <algorithm>

#include "core/debug/dialect_advice.hpp"
#include "core/isa/values.hpp"

namespace steplab::grading {
namespace {

/// Starting and judging a run costs about as much as this many instructions.
constexpr std::int64_t runOverhead = 32;

}  // namespace

void Block::assign(const PreparedCase& prepared, std::uint64_t index) {
    prepared_ = &prepared;
    index_ = index;
    run_ = index * prepared.blockSize();
    end_ = std::min(run_ + prepared.blockSize(), prepared.combinations.count());
    mostSteps_ = 0;
    isLoaded_ = false;
    failure_.reset();
}

std::uint64_t Block::advance(std::uint64_t budget) {
    if (!isLoaded_) load();
    auto left = static_cast<std::int64_t>(budget);
    for (;;) {
        const RunStatus status = runner_->advance(left);
        if (status == RunStatus::running) break;
        left -= runOverhead + static_cast<std::int64_t>(values_.size());
        if (status != RunStatus::halted ||
            !(prepared_->expected ? matchesAnswer() : recordAnswer())) {
            failure_ = describeFailure(*prepared_, run_, *runner_, status, expected_);
            if (failure_->verdict == Verdict::fault || failure_->verdict == Verdict::loop)
                nameHaltingDialect();
            break;
        }
        mostSteps_ = std::max(mostSteps_, runner_->state().step().value);
        if (++run_ == end_) break;
        prepared_->combinations.advanceTo(run_, values_);
        startRun();
    }
    return static_cast<std::uint64_t>(static_cast<std::int64_t>(budget) - left);
}

/// The exercise has chosen the ISA, so only its author can act on this.
void Block::nameHaltingDialect() {
    // Another dialect may write the caller's instructions differently.
    if (prepared_->caller) return;
    const IsaPtr dialect = findHaltingDialect(*prepared_->program, input_, presets_);
    if (!dialect) return;
    failure_->message += " On " + dialect->id +
                         " it would halt. If that is your course's machine, the exercise's `isa` "
                         "must name it.";
}

/// `assign` is called under a lock, so it leaves the costly preparation to this.
void Block::load() {
    const Program& program = *prepared_->program;
    const SubroutineCaller* caller = prepared_->caller ? &*prepared_->caller : nullptr;
    const RunRules* rules = prepared_->rules ? &*prepared_->rules : nullptr;
    if (!runner_ || !runner_->isFor(program, caller, rules))
        runner_.emplace(program, prepared_->exercise->ignoresPrivilege, caller, rules);
    runner_->forgetExecuted();

    input_.resize(prepared_->testCase->input.size());
    moduli_.assign(input_.size(), static_cast<Word>(program.isa->cellRange.count));
    presets_.clear();
    for (const Place place : prepared_->presets) {
        presets_.push_back({place, 0});
        moduli_.push_back(static_cast<Word>(rangeOf(*program.isa, place).count));
    }

    expected_ = {};
    if (prepared_->expected) expected_ = (*prepared_->expected)[index_];
    recorded_.clear();
    maxRecorded_ = prepared_->maxAnswerWordsPerRun * (end_ - run_);
    prepared_->combinations.seek(run_, values_);
    startRun();
    isLoaded_ = true;
}

void Block::startRun() {
    std::size_t axis = 0;
    const auto nextValue = [&] {
        const Word value =
            static_cast<Word>(values_[axis]) + (values_[axis] < 0 ? moduli_[axis] : 0);
        ++axis;
        return value;
    };
    for (Cell& cell : input_) cell = static_cast<Cell>(nextValue());
    for (Assignment& preset : presets_) preset.value = nextValue();
    runner_->start(input_, presets_, prepared_->testCase->maxSteps);
}

bool Block::recordAnswer() {
    for (const Place place : prepared_->compared) recorded_.push_back(runner_->result(place));
    if (prepared_->testCase->comparesOutput) {
        const std::span<const Cell> output = runner_->output();
        if (output.size() > Runner::maxOutput) return false;
        recorded_.push_back(static_cast<Word>(output.size()));
        for (const Cell value : output) recorded_.push_back(value);
    }
    return recorded_.size() <= maxRecorded_;
}

bool Block::matchesAnswer() {
    std::size_t next = 0;
    for (const Place place : prepared_->compared) {
        if (runner_->result(place) != expected_[next++]) return false;
    }
    if (prepared_->testCase->comparesOutput) {
        // The author may have copied the output from a simulator, with the banner of its halt.
        const std::size_t length = expected_[next++];
        const std::span<const Cell> output = runner_->wholeOutput();
        if (length != output.size() && length != runner_->output().size()) return false;
        for (const Cell value : output.first(length)) {
            if (!isSameOutput(*prepared_->program->isa, value, expected_[next++])) return false;
        }
    }
    expected_ = expected_.subspan(next);
    return true;
}

}  // namespace steplab::grading
