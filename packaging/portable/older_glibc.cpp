// The libraries that are linked into the binary call a few functions that glibc 2.34 lacks.
// Defining them here lets the binary start on systems as old as Ubuntu 22.04 and RHEL 9.
#include <dlfcn.h>
#include <link.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <span>

#if __GLIBC_PREREQ(2, 35)
namespace {

struct ObjectSearch {
    std::uintptr_t address;
    dl_find_object* result;
};

int describeIfHolding(dl_phdr_info* object, std::size_t /*size*/, void* data) {
    const auto& [address, result] = *static_cast<ObjectSearch*>(data);
    const std::span segments{object->dlpi_phdr, object->dlpi_phnum};
    const auto holdsAddress = [&, address = address](const auto& segment) {
        return segment.p_type == PT_LOAD &&
               address - (object->dlpi_addr + segment.p_vaddr) < segment.p_memsz;
    };
    if (std::ranges::none_of(segments, holdsAddress)) return 0;

    *result = {};
    for (const auto& segment : segments) {
        if (segment.p_type != PT_GNU_EH_FRAME) continue;
        // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers.
        result->dlfo_eh_frame = reinterpret_cast<void*>(object->dlpi_addr + segment.p_vaddr);
    }
    return 1;
}

}  // namespace

/// The unwinder asks this where a function's unwind tables are, and reads no other field.
extern "C" int _dl_find_object(void* address, dl_find_object* result) noexcept {
    ObjectSearch search{reinterpret_cast<std::uintptr_t>(address), result};
    return dl_iterate_phdr(describeIfHolding, &search) == 1 ? 0 : -1;
}
#endif

#if __GLIBC_PREREQ(2, 36)
/// `std::random_device` can use this.
extern "C" std::uint32_t arc4random() noexcept {
    std::uint32_t value{};
    if (getentropy(&value, sizeof value) != 0) std::abort();
    return value;
}
#endif

#if __GLIBC_PREREQ(2, 38)
// The headers now turn each `strto` function into its C23 form, which only adds the prefix `0b`.
// These declarations reach the older functions by their symbols.
extern "C" {

long olderStrtol(const char*, char**, int) noexcept __asm__("strtol");
unsigned long olderStrtoul(const char*, char**, int) noexcept __asm__("strtoul");
long long olderStrtoll(const char*, char**, int) noexcept __asm__("strtoll");
unsigned long long olderStrtoull(const char*, char**, int) noexcept __asm__("strtoull");
long double longFmod(long double, long double) noexcept __asm__("fmodl");

long __isoc23_strtol(const char* text, char** end, int radix) noexcept {
    return olderStrtol(text, end, radix);
}

unsigned long __isoc23_strtoul(const char* text, char** end, int radix) noexcept {
    return olderStrtoul(text, end, radix);
}

long long __isoc23_strtoll(const char* text, char** end, int radix) noexcept {
    return olderStrtoll(text, end, radix);
}

unsigned long long __isoc23_strtoull(const char* text, char** end, int radix) noexcept {
    return olderStrtoull(text, end, radix);
}

/// SQLite has this as an SQL function. A remainder is exact, so the wider type changes nothing.
double fmod(double dividend, double divisor) noexcept {
    return static_cast<double>(longFmod(dividend, divisor));
}
}
#endif
