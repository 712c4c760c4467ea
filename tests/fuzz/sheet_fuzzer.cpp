#include <cstdint>
#include <cstdlib>
#include <string_view>
#include <vector>

#include "protocols/lms/filling.hpp"

/// Any gradebook is filled in or refused, and no mark goes into two rows.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    namespace lms = steplab::lms;
    const std::string_view bytes{reinterpret_cast<const char*>(data), size};
    static_cast<void>(lms::parseDownloadName(bytes));
    const auto sheet = lms::readSheet(bytes);
    if (!sheet || sheet->columns.empty()) return 0;
    std::vector<lms::Mark> marks;
    for (const lms::SheetStudent& student : sheet->students)
        marks.push_back({.name = student.name, .score = 2.5});
    const auto filled = lms::fillSheet(bytes, *sheet, marks, {sheet->columns.back(), 5});
    if (filled && filled->filled + filled->unmatched.size() > marks.size()) std::abort();
    return 0;
}
