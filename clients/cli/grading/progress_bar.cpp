#include "clients/cli/grading/progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <string>

namespace steplab::cli {
namespace {

constexpr std::string_view eraseLine = "\r\x1b[K";
constexpr std::size_t barWidth = 30;

}  // namespace

ProgressBar::~ProgressBar() {
    if (isShowing_) fmt::print(stderr, "{}", eraseLine);
}

void ProgressBar::showReference(double fraction) {
    show(fraction, "running the reference");
}

void ProgressBar::showFiles(double graded, std::size_t count) {
    show(graded / static_cast<double>(count),
         fmt::format("{} of {} graded", static_cast<std::size_t>(graded), count));
}

void ProgressBar::show(double fraction, std::string_view label) {
    if (isatty(STDERR_FILENO) == 0) return;
    fraction = std::clamp(fraction, 0.0, 1.0);
    const std::string done(static_cast<std::size_t>(fraction * barWidth), '#');
    fmt::print(stderr, "{}[{:<{}}] {:3.0f}% {}", eraseLine, done, barWidth, fraction * 100, label);
    isShowing_ = true;
}

}  // namespace steplab::cli
