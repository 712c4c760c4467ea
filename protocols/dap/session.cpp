#include "protocols/dap/session.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/text/ascii.hpp"
#include "protocols/dap/dap.hpp"
#include "protocols/dap/requests.hpp"

namespace steplab::dap {
namespace {

Answer noMachine() {
    return fail("there is no machine: launch or attach first");
}

}  // namespace

std::unique_ptr<Protocol> makeSession(Wire& wire, Host& host, Framing framing) {
    return std::make_unique<Session>(wire, host, framing);
}

Session::Session(Wire& wire, Host& host, Framing framing)
    : host{host},
      held{wire},
      outbox{wire, *this, framing},
      loader{host, *this, outbox, client},
      attachment{host, *this, held, outbox, client},
      wire_{wire},
      turn_{wire},
      inbox_{framing} {}

void Session::receive(std::string_view bytes) {
    if (!isClosing_) checkInbox(inbox_.feed(bytes, [this] { return serveArrival(); }));
}

void Session::receiveOwned(std::string bytes) {
    if (isClosing_) return;
    checkInbox(inbox_.feedOwned(std::move(bytes), [this] { return serveArrival(); }));
}

void Session::drained() {
    turn_.renew();
    serve();
}

bool Session::serveArrival() {
    serve();
    return !isClosing_;
}

void Session::checkInbox(const Result<>& fed) {
    const Result<> fits = fed.and_then(
        [&] { return held.set(HeldMemory::Part::inbox, inbox_.heldBytes() + parsingBytes_); });
    if (fits) return;
    // The rest of the stream cannot be read.
    isClosing_ = true;
    inbox_.dropAll();
    refuse(fits.error().message);
    attachment.detach();
    outbox.close();
}

Reply<Value> Session::answerLater() {
    isDeferred_ = true;
    return [this](Answer late) { answer(std::move(late)); };
}

Answer Session::answerWith(std::size_t rows, std::function<Answer()> build) {
    isDeferred_ = true;
    if (rows <= quickRows) {
        answer(catchBadField(build));
    } else {
        outbox.finishRequestOnWorker([build = std::move(build)] { return catchBadField(build); });
        endRequest();
    }
    return {};
}

Answer Session::answerFromView(std::size_t rows, std::function<Answer(const View&)> build) {
    const Machine& machine = attachment.machine();
    rows = attachment.source.weighRows(rows);
    if (rows <= quickRows && message_.footprint <= quickMessageBytes) {
        return build({machine, attachment.source, client, arguments()});
    }
    return answerWith(SIZE_MAX, [build = std::move(build), machine = machine.withoutHistory(),
                                 source = attachment.source, client = client, message = message_] {
        return build({machine, source, client, message.arguments()});
    });
}

void Session::setLastLaunch(std::optional<LaunchOptions> options) {
    dropLaunch(lastLaunch_);
    lastLaunch_ = std::move(options);
}

Result<> Session::setRequestedLaunch(LaunchOptions options) {
    requestedLaunch_ = std::move(options);
    return held.set(HeldMemory::Part::launch, launchBytes());
}

void Session::runInBackground(std::function<void()> work, std::function<void()> done) {
    ++offloaded_;
    // Work that is done before this returns leaves its caller to go on, as quick work does.
    const auto hasReturned = std::make_shared<bool>();
    wire_.runInBackground(std::move(work), [this, hasReturned, done = std::move(done)] {
        --offloaded_;
        done();
        if (*hasReturned) serve();
    });
    *hasReturned = true;
}

void Session::serve() {
    if (std::exchange(isServing_, true)) return;
    const auto isFree = [&] {
        return !isClosing_ && !outbox.hasRequest() && offloaded_ == 0 && !wire_.isBacklogged();
    };
    while (isFree()) {
        attachment.catchUp();
        if (!isFree()) break;
        if (parsed_) {
            handle(*std::exchange(parsed_, std::nullopt));
            turn_.noteWork();
        } else if (!inbox_.isEmpty() && !turn_.isOver()) {
            parse(*inbox_.take());
        } else {
            break;
        }
    }
    isServing_ = false;
}

void Session::parse(std::string text) {
    parsingBytes_ = text.size();
    Worker::compute(
        parsingBytes_ <= quickBytes,
        [text = std::move(text)] {
            return json::parse(text).map([](Value value) {
                const std::size_t footprint = json::footprint(value);
                return Message{std::make_shared<const Value>(std::move(value)), footprint};
            });
        },
        [this](Result<Message> message) {
            parsingBytes_ = 0;
            held.shrink(HeldMemory::Part::inbox, inbox_.heldBytes());
            parsed_ = std::move(message);
        });
}

void Session::handle(Result<Message> parsed) {
    if (!parsed) return refuse(parsed.error().message);
    message_ = std::move(*parsed);
    try {
        const Field message = Field{*message_.value}.brief();
        // We send no requests, so no other kind of message needs anything from us.
        if (message["type"].string() != "request") return dropMessage();
        outbox.beginRequest({message["seq"].integer(), message["command"].string()});
    } catch (const json::BadField& error) {
        dropMessage();
        return refuse(error.what());
    }
    needsMachine_ = false;
    runHandler([this] { return dispatch(); });
}

Answer Session::dispatch() {
    const std::string& command = outbox.request().command;
    const RequestKind* kind = findRequestKind(command);
    if (kind == nullptr) return fail(fmt::format("there is no request {}", inQuotes(command)));
    wire_.nameRequest(kind->command);
    if (kind->command.starts_with("steplab/")) client.supportsCustomEvents = true;
    needsMachine_ = kind->needs != RequestKind::Needs::nothing;
    if (needsMachine_ && !attachment.isAttached()) return noMachine();
    if (kind->needs == RequestKind::Needs::control && attachment.lease().isReadOnly()) {
        outbox.request().showsFailure = true;
        return fail(readOnlyMessage);
    }
    // A handler must not read its arguments once it has answered, which lets go of the message.
    return held.set(HeldMemory::Part::request, message_.footprint).and_then([&] {
        return kind->handler(*this, arguments());
    });
}

/// Runs a handler, or the part of one that follows its offloaded work.
void Session::runHandler(const std::function<Answer()>& handler) {
    isDeferred_ = false;
    Answer immediate =
        needsMachine_ && !attachment.isAttached() ? noMachine() : catchBadField(handler);
    if (std::exchange(isDeferred_, true)) return;
    // A search has set its request aside, and answers it by itself.
    outbox.hasRequest() ? answer(std::move(immediate)) : endRequest();
}

void Session::answer(Answer answer) {
    if (const std::shared_ptr<Lease> lease = attachment.unsaved; lease && answer) {
        return lease->saveThen([this, answer = std::move(answer)](const Result<>& saved) {
            const auto unsaved = std::exchange(attachment.unsaved, nullptr);
            this->answer(saved ? answer : Answer{fail(saved.error())});
        });
    }
    if (!answer && outbox.request().detachesOnFailure) attachment.detach();
    outbox.finishRequest(std::move(answer));
    endRequest();
}

void Session::endRequest() {
    attachment.unsaved.reset();
    dropLaunch(requestedLaunch_);
    held.shrink(HeldMemory::Part::launch, launchBytes());
    dropMessage();
    isClosing_ ? outbox.close() : serve();
}

void Session::dropMessage() {
    Message message = std::exchange(message_, {});
    if (message.value && !json::isSmall(*message.value)) wire_.discard(std::move(message));
    held.shrink(HeldMemory::Part::request);
}

void Session::dropLaunch(std::optional<LaunchOptions>& options) {
    constexpr std::size_t quickToFree = std::size_t{256} << 10U;
    if (options && options->footprint > quickToFree) wire_.discard(std::move(*options));
    options.reset();
}

std::size_t Session::launchBytes() const {
    return (lastLaunch_ ? lastLaunch_->footprint : 0) +
           (requestedLaunch_ ? requestedLaunch_->footprint : 0);
}

/// Answers a message that is too broken to have a sequence number.
void Session::refuse(std::string why) {
    outbox.respond({}, fail(std::move(why)));
}

}  // namespace steplab::dap
