#pragma once

#include <deque>
#include <string>
#include <string_view>

#include "core/query/trace_table.hpp"

namespace steplab::console {

/// Says how a trace table is written.
struct TraceFormat {
    enum class Layout : std::uint8_t { text, csv, markdown };

    unsigned radix{};  ///< 0 stands for the machine's own.
    Layout layout{};

    /// Reads `10`, `16` or `2`, and `text`, `csv` or `markdown`. Each may be empty.
    static Result<TraceFormat> parse(std::string_view radix, std::string_view layout);
};

/// A decimal value has its sign, and any other has all the digits of its place.
std::vector<std::string> formatTraceValues(const Isa& isa, std::span<const TraceColumn> columns,
                                           const TraceRow& row, unsigned radix);

/// Gives whole lines. Only the first part of a long table `hasHeader`.
std::string formatTrace(const Program& program, std::span<const TraceColumn> columns,
                        const std::deque<TraceRow>& rows, TraceFormat format,
                        bool hasHeader = true);

}  // namespace steplab::console
