#include "clients/wasm/javascript.hpp"

#include <cstddef>

namespace steplab::wasm {

std::string& sharedBuffer() {
    static std::string buffer;
    return buffer;
}

/// Gives the buffer's address. The bytes that it had stay, as far as they fit.
STEPLAB_EXPORT("resizeBuffer") char* resizeSharedBuffer(std::size_t size) {
    sharedBuffer().resize(size);
    return sharedBuffer().data();
}

}  // namespace steplab::wasm
