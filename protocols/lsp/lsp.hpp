#pragma once

#include <cstddef>
#include <functional>
#include <memory>

#include "protocols/protocol.hpp"

namespace steplab::lsp {

/// More tabs of assembly language than anyone keeps open.
inline constexpr std::size_t maxDocuments = 128;

/// 4,096 lines of 128 characters. A file is assembled at each keystroke.
inline constexpr std::size_t maxDocumentBytes = std::size_t{512} << 10U;

/// Of all the open documents of one client: four of the largest.
inline constexpr std::size_t maxOpenBytes = 4 * maxDocumentBytes;

/// A language server for one client. It knows only the text that the client sends.
std::unique_ptr<Protocol> makeSession(
    Wire& wire, Framing framing, std::function<void()> onShutdown = [] {});

}  // namespace steplab::lsp
