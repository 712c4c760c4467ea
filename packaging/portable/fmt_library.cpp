// The compiled part of fmt. Distributions ship it only as a shared library, and its header-only
// form would have every unit of ours compile it again, which was a fifth of the first build.
#include <fmt/format-inl.h>

#include <locale>
#include <string>

// The rest of the program links to these instances of templates that only this unit can see.
namespace fmt::detail {

template dragonbox::decimal_fp<float> dragonbox::to_decimal(float) noexcept;
template dragonbox::decimal_fp<double> dragonbox::to_decimal(double) noexcept;
template std::locale locale_ref::get<std::locale>() const;
template thousands_sep_result<char> thousands_sep_impl<char>(locale_ref);
template char decimal_point_impl<char>(locale_ref);
#if FMT_VERSION / 10000 == 10
template void vformat_to<char>(buffer<char>&, string_view, vformat_args<char>::type, locale_ref);
#endif

}  // namespace fmt::detail
