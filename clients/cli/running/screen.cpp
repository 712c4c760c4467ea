#include "clients/cli/running/screen.hpp"

#include <unistd.h>

#include <iostream>
#include <utility>

#include "clients/cli/system.hpp"

namespace steplab::cli {

Screen::Screen() {
    if (isatty(STDOUT_FILENO) != 0) filter_.emplace();
}

Result<> Screen::show(std::string text) {
    if (filter_) {
        text = filter_->pass(text);
        if (filter_->hasStyled() && !std::exchange(needsReset_, true)) resetScreenAtSignal();
    }
    if (!text.empty()) {
        std::cout << text << std::flush;
        isInMidLine_ = !text.ends_with('\n');
    }
    return std::cout ? Result<>{} : fail("cannot write the output");
}

void Screen::showLine(const std::string& line) {
    if (std::exchange(isInMidLine_, false)) std::cout << '\n';
    std::cout << line + '\n';
}

void Screen::reset() {
    if (std::exchange(needsReset_, false)) std::cout << TerminalFilter::reset << std::flush;
}

void Screen::endLine() {
    if (std::exchange(isInMidLine_, false)) std::cerr << '\n';
}

}  // namespace steplab::cli
