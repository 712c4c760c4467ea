#include "protocols/gdb/target.hpp"

#include <utility>

#include "core/debug/footprint.hpp"

namespace steplab::gdb {

Target::Target(Host& host, Attachment::Listener& listener, std::string initialMachine)
    : host_{host}, listener_{listener}, initialMachine_{std::move(initialMachine)} {}

Target::~Target() {
    finishKill();
}

std::optional<std::string> Target::takeInitialMachine() {
    return std::exchange(initialMachine_, std::nullopt);
}

void Target::attach(std::unique_ptr<Lease> lease) {
    leave({});
    attachment_ =
        std::make_unique<Attachment>(std::move(lease), host_.callerName() + " (gdb)", listener_);
    attachment_->rules().hazards = hazards_;
    remember();
}

void Target::leave(std::string reason) {
    remember();
    attachment_.reset();
    initialMachine_.reset();
    whyNoMachine_ = std::move(reason);
}

void Target::forget() {
    leave("gdb is not attached to a machine");
    previous_.reset();
    reloaded = {};
}

Result<> Target::kill() {
    if (hasMachine()) {
        if (!attachment_->lease().isOwner()) return fail("only its owner may kill a machine");
        remember();
        killed_ = attachment_->release();
    }
    leave("the machine was killed");
    return {};
}

void Target::finishKill() {
    // It can only fail for a machine that is gone already.
    if (const std::unique_ptr<Lease> lease = cancelKill()) static_cast<void>(lease->kill());
}

std::size_t Target::previousBytes() const {
    if (!previous_ || !previous_->program) return 0;
    const bool isShared =
        hasMachine() && attachment_->machine().sharedProgram() == previous_->program;
    return isShared ? 0 : footprint(*previous_->program) + footprint(previous_->setup);
}

void Target::dropPreviousProgram() {
    previous_->program.reset();
    previous_->setup = {};
}

std::optional<std::string> Target::findEdited() const {
    if (hasMachine()) return host_.findEdited(attachment_->machine().file());
    return previous_ ? host_.findEdited(previous_->file) : std::nullopt;
}

void Target::remember() {
    if (!hasMachine()) return;
    MachineSummary summary = attachment_->lease().summary();
    const Machine& machine = attachment_->machine();
    previous_ = {std::move(summary.id), std::move(summary.name), machine.sharedProgram(),
                 machine.setup(), machine.file()};
    hazards_ = attachment_->rules().hazards;
}

}  // namespace steplab::gdb
