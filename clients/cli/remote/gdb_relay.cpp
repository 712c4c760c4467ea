#include "clients/cli/remote/gdb_relay.hpp"

#include <algorithm>
#include <initializer_list>
#include <utility>

namespace steplab::cli {
namespace {

bool startsWithAny(std::string_view text, std::initializer_list<std::string_view> starts) {
    return std::ranges::any_of(starts,
                               [&](std::string_view start) { return text.starts_with(start); });
}

bool isResume(std::string_view request) {
    return startsWithAny(request, {"c", "C", "s", "S", "bc", "bs", "vCont;", "F"});
}

}  // namespace

void GdbRelay::fromGdb(std::string_view bytes) {
    using Kind = gdb::Frame::Kind;
    while (auto frame = gdbFrames_.read(bytes)) {
        if (frame->kind == Kind::packet) {
            onRequest(std::move(frame->payload));
        } else if (frame->kind == Kind::corrupt || frame->kind == Kind::oversized) {
            toGdb += '-';
        } else if (isLive_) {
            toDaemon += frame->kind == Kind::interrupt ? '\x03' : '-';
        }
    }
}

void GdbRelay::onRequest(std::string payload) {
    isOver_ = isOver_ || payload == "k";
    // The line that was typed is for a run that the new connection knows nothing of.
    wasCutShort_ = payload.starts_with('F') && !std::exchange(isGdbReading_, false);
    // If gdb has given up waiting for an earlier one, that one is never sent.
    unanswered_ = std::move(payload);
    if (isLive_) passOnRequest();
}

void GdbRelay::fromDaemon(std::string_view bytes) {
    if (isLive_) toGdb += bytes;
    while (const auto frame = daemonFrames_.read(bytes)) {
        const bool isConsoleText = frame->payload.starts_with('O') && frame->payload != "OK";
        if (frame->kind != gdb::Frame::Kind::resend && !isConsoleText) onReply(frame->payload);
    }
}

void GdbRelay::onReply(std::string_view payload) {
    if (replayed_) {
        const bool isAttach = startsWithAny(setup_[*replayed_], {"?", "vAttach"});
        hasLostMachine_ = isAttach && !startsWithAny(payload, {"S", "T"});
        ++*replayed_;
        return replayNext();
    }
    if (!unanswered_) return;
    const std::string request = *std::exchange(unanswered_, std::nullopt);
    if (isResume(request)) {
        isGdbReading_ = payload.starts_with('F');
        isOver_ = startsWithAny(payload, {"W", "X"});
    } else if (startsWithAny(request, {"D", "vKill"})) {
        isOver_ = true;
    } else if (!startsWithAny(payload, {"E", "W"})) {
        remember(request);
    }
}

void GdbRelay::remember(const std::string& request) {
    if (request.starts_with('z')) {
        const std::string inserted = "Z" + request.substr(1);
        std::erase_if(setup_, [&](const std::string& each) {
            return each == inserted || each.starts_with(inserted + ";");
        });
        return;
    }
    if (startsWithAny(request, {"vAttach", "vRun"})) isOver_ = false;
    // Files are opened and closed again in order, which gives them the same numbers.
    const bool isOrdered = startsWithAny(request, {"vFile:open", "vFile:close", "vAttach"});
    const bool isSetting =
        startsWithAny(request, {"qSupported", "QStartNoAckMode", "!", "?", "Z", "qXfer:exec-file"});
    if (isOrdered || (isSetting && std::ranges::find(setup_, request) == setup_.end())) {
        setup_.push_back(request);
    }
}

void GdbRelay::connected() {
    replayed_ = 0;
    replayNext();
}

void GdbRelay::disconnected() {
    if (isLive_) wasCutShort_ = unanswered_.has_value();
    isLive_ = false;
    isGdbReading_ = false;
    replayed_.reset();
    daemonFrames_ = {};
    toDaemon.clear();
}

void GdbRelay::replayNext() {
    if (hasLostMachine_) {
        replayed_.reset();
    } else if (*replayed_ < setup_.size()) {
        toDaemon += gdb::framed(setup_[*replayed_]);
    } else {
        replayed_.reset();
        isLive_ = true;
        if (unanswered_) passOnRequest();
    }
}

/// A request that may already have taken effect is not made twice. A run counts as interrupted.
void GdbRelay::passOnRequest() {
    const bool isRun = isResume(*unanswered_);
    if (wasCutShort_ && (isRun || startsWithAny(*unanswered_, {"qRcmd", "vRun"}))) {
        toGdb += "+" + gdb::framed(isRun ? "S02" : "E01");
        unanswered_.reset();
    } else {
        toDaemon += gdb::framed(*unanswered_);
    }
}

}  // namespace steplab::cli
