#include "protocols/gdb/attachment.hpp"

#include <fmt/core.h>

#include <utility>

namespace steplab::gdb {

Attachment::Attachment(std::unique_ptr<Lease> lease, std::string clientName, Listener& listener)
    : lease_{std::move(lease)},
      listener_{listener},
      program_{machine().sharedProgram()},
      pid_{lease_->summary().number} {
    debugger().pause();
    pcWhenTold_ = state().pc();
    debugger().attach(*this, std::move(clientName));
}

Attachment::~Attachment() {
    release();
}

Attachment::News Attachment::takeNews() {
    return std::exchange(news_, {});
}

std::unique_ptr<Lease> Attachment::release() {
    if (lease_ && !loss_) {
        loss_ = "gdb has left the machine";
        debugger().detach(*this);
    }
    return std::move(lease_);
}

void Attachment::notify(const Event& event) {
    if (loss_) return;
    if (const auto* closed = std::get_if<event::Closed>(&event)) {
        loss_ = closed->reason;
    } else if (const auto* replaced = std::get_if<event::Replaced>(&event)) {
        noteReplacement(*replaced);
    } else if (const auto* resumed = std::get_if<event::Resumed>(&event)) {
        news_.wasMoved = resumed->by != this;
    } else if (const auto* changed = std::get_if<event::Changed>(&event);
               changed && changed->by != this) {
        news_.wasEdited = true;
        news_.wasMoved |= state().pc() != pcWhenTold_;
    }
    if (!loss_ && !news_.wasMoved) pcWhenTold_ = state().pc();
    listener_.heard(event);
}

void Attachment::noteReplacement(const event::Replaced& replaced) {
    // gdb reads the registers' description once for each attach.
    if (&machine().isa() != &isa()) {
        loss_ =
            fmt::format("the machine now runs a program for {}: attach again", machine().isa().id);
        debugger().detach(*this);
        return;
    }
    news_.wasMoved = replaced.by != this;
    news_.hasOtherProgram |= replaced.by != this && machine().sharedProgram() != program_;
    program_ = machine().sharedProgram();
}

}  // namespace steplab::gdb
