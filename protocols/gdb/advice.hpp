#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>

#include "core/debug/machine.hpp"
#include "protocols/gdb/address_space.hpp"

namespace steplab::gdb {

/// Advice is text for the user that waits until gdb can show it: at the plug-in's next prompt, or
/// at the next resume. Most of it is about a cell's address that gdb has taken for a byte's.
class Advice {
public:
    void add(const std::string& line);
    std::string take();

    /// `isTyped` says that the user wrote the address as a number, which only the plug-in can tell.
    void noteBreakpoint(const Program& program, ByteAddress address, bool isTyped);
    void noteRead(const Machine& machine, ByteAddress start, std::size_t length);

    /// These warn that the file at this path has been edited. A prompt warns once for each edit. A
    /// resume warns once after each prompt, or once for each edit where there is no plug-in.
    void noteEditAtPrompt(const std::optional<std::string>& edited);
    void noteEditAtResume(const std::optional<std::string>& edited);

private:
    std::string waiting_;
    /// gdb inserts its breakpoints anew at each resume, and each needs its advice only once.
    std::set<ByteAddress> advisedBreakpoints_;
    std::optional<Address> lastCellRead_;
    bool hasWarnedOfEdit_{};
    bool isResumeWarned_{};
};

}  // namespace steplab::gdb
