#include "clients/wasm/grading.hpp"

#include <chrono>

#include "clients/cli/grading/batch.hpp"
#include "clients/cli/grading/progress_bar.hpp"
#include "clients/wasm/cli/node.hpp"

namespace steplab::cli {

Result<std::vector<grading::Report>> gradeFiles(const grading::Exercise& exercise,
                                                const std::vector<SubmissionFile>& files,
                                                unsigned /*threads*/) {
    ProgressBar bar;
    auto lastDrawn = std::chrono::steady_clock::now();
    const auto isFrameDue = [&] {
        const auto now = std::chrono::steady_clock::now();
        if (now - lastDrawn < ProgressBar::frame) return false;
        lastDrawn = now;
        return true;
    };

    const Result<grading::AnswerKey> key = wasm::runReferences(
        std::make_shared<const grading::Exercise>(exercise), [&](double fraction) {
            if (isFrameDue()) bar.showReference(fraction);
        });
    if (!key) return fail(key.error());

    std::vector<grading::Report> reports;
    const auto redraw = [&](double fraction) {
        if (isFrameDue())
            bar.showFiles(static_cast<double>(reports.size()) + fraction, files.size());
    };
    const bool isWindows = wasm::getFromNode<bool>("isWindows", {});
    reports.reserve(files.size());
    for (const SubmissionFile& file : files) {
        reports.push_back(wasm::runSubmission(*key, readSubmission(exercise, file), redraw));
        reports.back().isReadOnWindows = isWindows;
    }
    return reports;
}

}  // namespace steplab::cli
