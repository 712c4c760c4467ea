#ifdef __EMSCRIPTEN__
#include <cstddef>

/// This replaces the C++ library's demangler, which adds 20 KB to a download. Its one caller is
/// `std::terminate`, which then prints the exception's type in its mangled form.
extern "C" char* __cxa_demangle(const char* /*name*/, char* /*buffer*/, std::size_t* /*size*/,
                                int* /*status*/) {
    return nullptr;
}
#endif
