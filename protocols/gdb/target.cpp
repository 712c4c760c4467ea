#include "protocols/gdb/target.hpp"

#include <utility>

namespace steplab::gdb {

Target::Target(Host& host, Attachment::Listener& listener, std::string preferred)
    : host_{host}, listener_{listener}, preferred_{std::move(preferred)} {}

Target::~Target() {
    finishKill();
}

std::optional<std::string> Target::takePreferred() {
    return std::exchange(preferred_, std::nullopt);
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
    preferred_.reset();
    absence_ = std::move(reason);
}

void Target::forget() {
    leave("gdb is not attached to a machine");
    former_.reset();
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
    if (const std::unique_ptr<Lease> lease = reprieve()) static_cast<void>(lease->kill());
}

void Target::remember() {
    if (!hasMachine()) return;
    MachineSummary summary = attachment_->lease().summary();
    const Machine& machine = attachment_->machine();
    former_ = {std::move(summary.id), std::move(summary.name), machine.sharedProgram(),
               machine.setup(), machine.file()};
    hazards_ = attachment_->rules().hazards;
}

}  // namespace steplab::gdb
