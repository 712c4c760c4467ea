#pragma once

#include <string>

#include "protocols/json/field.hpp"

namespace steplab::dap {

/// The client says this about itself in `initialize`.
struct ClientInfo {
    std::string name;
    int firstLine = 1;
    int firstColumn = 1;
    int firstCompletionColumn = 1;
    bool wantsUris{};
    bool needsStopForInput{};  ///< Its user can type a line only while it has a stack frame.
    /// It may handle a `stopped` before the response that came just ahead of it, and then forget
    /// it.
    bool needsStopsTwice{};
    bool supportsTypes{};
    bool supportsProgress{};
    bool supportsInvalidated{};
    bool supportsMemoryEvents{};
    bool supportsCustomEvents{};  ///< It has said so or made a custom request, so it knows Steplab.
    bool wantsOutput = true;      ///< A client that draws the console from the state needs none.

    static ClientInfo read(const json::Field& arguments);

    /// Steplab counts lines from 1.
    int toClientLine(int line) const { return line - 1 + firstLine; }
    int readLine(const json::Field& line) const;
};

}  // namespace steplab::dap
