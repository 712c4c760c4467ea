#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/isa/isa.hpp"

namespace steplab {

struct Program;

/// What makes the lookups of a `Program` logarithmic. It is built at the first of them, so the
/// program must not change after that. A copy starts afresh.
class ProgramIndex {
public:
    /// Each entry is a key and a position in `Program::symbols` or `Program::lines`, sorted.
    struct Lookups {
        template <class Key>
        using SortedKeys = std::vector<std::pair<Key, std::uint32_t>>;

        SortedKeys<std::string> names;
        SortedKeys<std::string> lowerNames;
        SortedKeys<std::int64_t> labelAddresses;
        SortedKeys<int> codeLines;
    };

    ProgramIndex() = default;
    ProgramIndex(const ProgramIndex& /*other*/) noexcept {}
    ProgramIndex& operator=(const ProgramIndex& other) noexcept;
    ~ProgramIndex() { delete lookups_.load(); }

    /// Graders share a program, so several may ask at once.
    const Lookups& of(const Program& program) const;

private:
    mutable std::atomic<const Lookups*> lookups_{};
};

/// What the source put in a cell.
enum class CellKind : std::uint8_t {
    unset,    ///< Nothing: outside the program, in a gap, or reserved by `.space`.
    code,     ///< The first cell of an instruction.
    operand,  ///< A later cell of an instruction.
    data,
    unknown,  ///< A cell of an image that may be code or data.
};

struct Symbol {
    enum class Kind : std::uint8_t { code, data, constant };

    std::string name;
    Kind kind{};
    std::int64_t value{};   ///< The address, unless it is a constant.
    std::uint32_t cells{};  ///< The length of the data that it labels.
    int line{};

    Address address() const { return Address{static_cast<std::uint32_t>(value)}; }
};

/// The cells that one line of `Program::text` made.
struct LineSpan {
    int line{};
    Address address;
    std::uint32_t cells{};
    bool isCode{};
};

/// The program's entry or the target of a call. It runs to the next one.
struct Subroutine {
    std::string name;
    Address entry;  ///< Its first instruction, which follows any cell for the return address.
};

/// Source text, and what the assembler made of it.
struct Program {
    const Isa* isa{};
    std::string path;    ///< As the user knows it. Core never opens it.
    std::string source;  ///< UTF-8 with LF line ends; empty for a binary image.
    /// The disassembly that debuggers show, for an image whose own lines are no use.
    std::optional<std::string> listing;
    IoMode io{};

    Address origin;
    Address entry;
    std::vector<Cell> cells;      ///< From `origin` to the last cell that the program defines.
    std::vector<CellKind> kinds;  ///< One for each of `cells`.

    std::vector<Symbol> symbols;          ///< In source order.
    std::vector<LineSpan> lines;          ///< By address.
    std::vector<Subroutine> subroutines;  ///< By address. The one at `entry` is `main`.
    ProgramIndex index;

    /// The text that line numbers refer to.
    const std::string& text() const { return listing ? *listing : source; }
    std::string_view lineText(int line) const;

    CellKind kindAt(Address address) const;
    const LineSpan* lineAt(Address address) const;
    /// The first instruction on or after a line: where a breakpoint there belongs.
    const LineSpan* codeFromLine(int line) const;
    /// By exact name, or else by the only name that differs in case alone.
    const Symbol* findSymbol(std::string_view name) const;
    const Symbol* labelAt(Address address) const;
    const Subroutine* subroutineAt(Address address) const;
};

}  // namespace steplab
