#include "core/isa/syntax.hpp"

namespace steplab {

AssemblySyntax commonSyntax(unsigned cellBits) {
    using enum Directive::Kind;
    constexpr std::string_view fill = "One cell for each value, or for each character of a string";
    constexpr Directive byte{".byte VALUE, ...", data, fill};
    constexpr Directive word{".word VALUE, ...", data, fill};
    return {
        .style = AssemblySyntax::Style::tokens,
        .comments = {";", "#", "//"},
        .labelEnds = ":",
        .directives = {{".org ADDRESS", origin, "Put what follows at ADDRESS"},
                       {".equ NAME, VALUE", constant, "Give VALUE a name"},
                       cellBits > 8 ? word : byte,
                       cellBits > 8 ? byte : word,
                       {".space COUNT", space, "Reserve COUNT cells and leave them unset"}},
    };
}

}  // namespace steplab
