#pragma once

// These estimate what a value holds on the heap, for memory budgets. The value itself is not
// counted, since it is part of whatever contains it.

#include <cstddef>
#include <string>
#include <vector>

namespace steplab {

/// An allocator adds about two words to each block, for its header and for alignment.
constexpr std::size_t blockBytes(std::size_t requested) {
    return requested == 0 ? 0 : requested + 2 * sizeof(void*);
}

inline std::size_t heapBytes(const std::string& text) {
    const bool isInline = text.capacity() <= std::string{}.capacity();
    return isInline ? 0 : blockBytes(text.capacity());
}

/// What the elements themselves hold on the heap is not counted.
template <class T>
std::size_t heapBytes(const std::vector<T>& elements) {
    return blockBytes(elements.capacity() * sizeof(T));
}

}  // namespace steplab
