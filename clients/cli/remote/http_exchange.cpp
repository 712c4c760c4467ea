#include "clients/cli/remote/http_exchange.hpp"

#include <boost/beast/http/write.hpp>
#include <sstream>

#include "server/net/http_parsing.hpp"
#include "server/net/limits.hpp"

namespace steplab::cli {
namespace {

namespace http = boost::beast::http;

/// This is enough for the list of every machine in the largest lab.
constexpr std::size_t maxResponseBytes = std::size_t{256} << 20U;

struct ResponseReader : std::enable_shared_from_this<ResponseReader> {
    std::shared_ptr<net::Channel> channel;
    std::function<void(net::WebResponse)> done;
    http::response_parser<http::string_body> parser;
    std::string unread;

    void readMore() {
        channel->abortAfter(net::transferTime);
        channel->read([self = shared_from_this()](std::string_view bytes) { self->onRead(bytes); });
    }

    void onRead(std::string_view bytes) {
        boost::system::error_code error;
        if (bytes.empty() && parser.got_some()) parser.put_eof(error);
        unread += bytes;
        while (!error && !parser.is_done()) error = net::parseSome(parser, unread);
        if (error == http::error::need_more && !bytes.empty()) return readMore();
        done({.status = error ? 0 : static_cast<int>(parser.get().result_int()),
              .body = std::move(parser.get().body())});
    }
};

}  // namespace

void exchangeHttp(std::shared_ptr<net::Channel> channel, net::WebRequest request,
                  std::function<void(net::WebResponse)> done) {
    http::request<http::string_body> message;
    message.method_string(request.method);
    message.target(request.target);
    for (const auto& [name, value] : request.headers) message.set(name, value);
    message.content_length(request.body.size());
    message.keep_alive(false);
    std::ostringstream head;
    head << message.base();

    const auto reader = std::make_shared<ResponseReader>();
    reader->channel = std::move(channel);
    reader->done = std::move(done);
    reader->parser.body_limit(maxResponseBytes);
    reader->channel->abortAfter(net::transferTime);
    // Even after a failed write there may be a refusal to read.
    reader->channel->write({head.str(), std::move(request.body)},
                           [reader](bool /*isWritten*/) { reader->readMore(); });
}

}  // namespace steplab::cli
