// Any bytes as an image. The first byte picks the ISA and the second the file's extension.
#include <array>

#include "tests/fuzz/assembly_checks.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    constexpr std::array names{"a.bin", "a.obj", "a.prg", "a.binary", "a.hex", "a.sym"};
    if (size < 2) return 0;
    const std::string_view bytes{reinterpret_cast<const char*>(data) + 2, size - 2};
    const std::string name = names[data[1] % names.size()];
    if (name == "a.sym") {
        steplab::test::checkAssembly("a.hex", "3000\nE002\n0FFE\nF025\n0068\n0069\n0000\n", data[0],
                                     {{name, std::string{bytes}}});
    } else {
        steplab::test::checkAssembly(name, bytes, data[0]);
    }
    return 0;
}
