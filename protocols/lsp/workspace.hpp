#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "protocols/lsp/document.hpp"

namespace steplab::lsp {

/// Holds one client's open files and answers its messages. It touches nothing outside itself, so
/// any one thread may use it.
class Workspace {
public:
    enum class Phase : std::uint8_t { starting, serving, shutDown, exited };

    /// Returns the messages to send in reply, in order.
    std::vector<std::string> answer(std::string_view message);
    /// Returns the reply to input that cannot be read as a message.
    static std::string parseError(std::string_view why);

    /// Closes the file that the last message opened or changed, because there is no memory for it.
    /// Returns the messages to send in place of the replies to that message.
    std::vector<std::string> refuseLastFile(std::string_view why);

    Phase phase() const { return phase_; }
    /// Names the method of the last message, if it is one that the server knows.
    std::string_view lastMethod() const { return lastMethod_; }
    /// Estimates the memory that the open files hold.
    std::size_t footprint() const;

private:
    struct OpenDocument {
        const Isa* isa{};  ///< It is null unless the client chose one.
        std::size_t bytes{};
        std::unique_ptr<Document> document;
    };

    void handle(std::string_view text);
    std::string handleRequest(const json::Value& id, std::string_view method,
                              const json::Field& params);
    void handleNotification(std::string_view method, const json::Field& params);
    void update(const std::string& uri, const Isa* isa, std::string_view text,
                const json::Field& version);
    void refuseFile(const std::string& uri, std::string_view why);
    void send(std::string message) { replies_.push_back(std::move(message)); }

    Phase phase_{};
    std::string_view lastMethod_;
    std::string lastFile_;
    std::map<std::string, OpenDocument> files_;
    std::vector<std::string> replies_;
};

}  // namespace steplab::lsp
