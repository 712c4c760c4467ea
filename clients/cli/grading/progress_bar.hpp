#pragma once

#include <chrono>
#include <cstddef>
#include <string_view>

namespace steplab::cli {

/// One line on stderr that is redrawn in place and leaves no trace. Off a terminal it is silent.
class ProgressBar {
public:
    /// It is worth redrawing this often.
    static constexpr std::chrono::milliseconds frame{100};

    ProgressBar() = default;
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar();

    void showReference(double fraction);
    /// `graded` counts a file that is under way as a fraction.
    void showFiles(double graded, std::size_t count);

private:
    void show(double fraction, std::string_view label);

    bool isShowing_{};
};

}  // namespace steplab::cli
