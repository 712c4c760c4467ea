#pragma once

// A long list is cut into blocks at fixed element numbers. Adding to its end or dropping its start
// then changes only the block there.

#include <algorithm>
#include <span>
#include <vector>

#include "core/debug/machine_record.hpp"
#include "server/machines/stored_form/records.hpp"

namespace steplab::stored_form {

/// These keep a block to about 3 KB, and the head of a full journal to the same.
template <class Element>
inline constexpr std::size_t perBlock = 0;
template <>
inline constexpr std::size_t perBlock<Cell> = 512;
template <>
inline constexpr std::size_t perBlock<Edit> = 256;
template <>
inline constexpr std::size_t perBlock<Arrival> = 256;
template <>
inline constexpr std::size_t perBlock<Call> = 128;
template <>
inline constexpr std::size_t perBlock<Bookmark> = 16;

void write(ByteWriter& out, Cell cell);
void write(ByteWriter& out, const Assignment& assignment);
void write(ByteWriter& out, const Edit& edit);
void write(ByteWriter& out, const Arrival& arrival);
void write(ByteWriter& out, const Call& call);
void write(ByteWriter& out, const Bookmark& bookmark);

void read(ByteReader& in, Cell& cell);
void read(ByteReader& in, Assignment& assignment);
void read(ByteReader& in, Edit& edit);
void read(ByteReader& in, Arrival& arrival);
void read(ByteReader& in, Call& call);
void read(ByteReader& in, Bookmark& bookmark);

template <class Element>
void writeAll(ByteWriter& out, std::span<const Element> elements) {
    out.numbers(elements.size());
    for (const Element& element : elements) write(out, element);
}

/// Adds to the end of `elements`.
template <class Element>
void readAll(ByteReader& in, std::vector<Element>& elements, std::size_t most) {
    for (std::size_t left = in.count(most); left > 0; --left) read(in, elements.emplace_back());
}

/// A block of calls ends with the kind and the details of each, if any call has them.
void writeAll(ByteWriter& out, std::span<const Call> calls);
void readAll(ByteReader& in, std::vector<Call>& calls, std::size_t most);

/// `first` is the number of the first element, counted from before any were dropped.
template <class Element>
Blocks encodeList(const std::vector<Element>& elements, std::uint64_t first = 0) {
    Blocks blocks;
    std::size_t room = perBlock<Element> - first % perBlock<Element>;
    for (std::span rest{elements}; !rest.empty(); room = perBlock<Element>) {
        const auto part = rest.first(std::min(room, rest.size()));
        ByteWriter out;
        writeAll(out, part);
        blocks.emplace_back(std::move(out.bytes));
        rest = rest.subspan(part.size());
    }
    return blocks;
}

/// Gives the number of the first element in a block of the list that begins with number `first`.
template <class Element>
std::uint64_t firstInBlock(std::size_t block, std::uint64_t first) {
    return block == 0 ? first : (first / perBlock<Element> + block) * perBlock<Element>;
}

}  // namespace steplab::stored_form
