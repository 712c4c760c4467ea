// A memory reference is a cell's address, as the textbook writes it. From there `readMemory` and
// `writeMemory` count bytes, with a cell's low byte first.

#include <algorithm>
#include <utility>

#include "core/assembler/disassembler.hpp"
#include "core/isa/values.hpp"
#include "protocols/dap/requests.hpp"
#include "protocols/json/text_codecs.hpp"

namespace steplab::dap {
namespace {

/// VS Code asks for 400 rows.
constexpr std::int64_t maxDisassemblyRows = 10'000;
/// This is far outside every machine's memory, yet near enough that walking back from it is quick.
constexpr std::int64_t maxDisassemblyReach = 1 << 20;

std::int64_t readReference(const Field& arguments) {
    const Result<std::int64_t> address = parseNumber(arguments["memoryReference"].string());
    if (!address || *address < INT32_MIN || *address > UINT32_MAX) {
        arguments["memoryReference"].reject("an address");
    }
    return *address;
}

std::int64_t readFirstByte(const Isa& isa, const Field& arguments) {
    return readReference(arguments) * isa.cellBytes() +
           arguments["offset"].integerOr(0, INT32_MIN, INT32_MAX);
}

std::int64_t byteCount(const Isa& isa) {
    return std::int64_t{isa.cellCount} * isa.cellBytes();
}

Address cellHolding(const Isa& isa, std::int64_t byte) {
    return Address{static_cast<std::uint32_t>(byte / isa.cellBytes())};
}

unsigned shiftOf(const Isa& isa, std::int64_t byte) {
    return static_cast<unsigned>(byte % isa.cellBytes()) * 8;
}

/// A cell that is only partly written keeps its other byte.
std::vector<Assignment> cellsForBytes(const Machine& machine, std::int64_t byte,
                                      std::string_view bytes) {
    std::vector<Assignment> cells;
    for (const char value : bytes) {
        const Place place = Place::cell(cellHolding(machine.isa(), byte));
        if (cells.empty() || cells.back().place != place) {
            cells.push_back({place, machine.state().read(place)});
        }
        const unsigned shift = shiftOf(machine.isa(), byte++);
        cells.back().value &= ~(Word{0xFF} << shift);
        cells.back().value |= Word{static_cast<unsigned char>(value)} << shift;
    }
    return cells;
}

/// A row is one instruction, or one cell of data.
struct DisassemblyRow {
    Address address;
    std::uint32_t cells = 1;
    std::string text;
};

/// Instructions may differ in length, and only the line table can be read backwards.
std::int64_t rowBefore(const Program& program, std::int64_t address) {
    if (address <= 0 || address > program.isa->cellCount) return address - 1;
    const LineSpan* span = program.lineAt(Address{static_cast<std::uint32_t>(address - 1)});
    return span != nullptr && span->isCode ? span->address.value : address - 1;
}

bool holdsData(const Machine& machine, Address address) {
    if (address == machine.state().focus()) return false;
    return machine.program().kindAt(address) == CellKind::data ||
           !machine.state().memory.isSet(address);
}

/// The row ends before `limit`, where another row must begin.
DisassemblyRow rowAt(const Machine& machine, Address address, std::int64_t limit) {
    const Memory& memory = machine.state().memory;
    if (!holdsData(machine, address)) {
        Disassembly code = disassemble(machine.program(), address, memory);
        if (address.value + code.cells <= limit) return {address, code.cells, std::move(code.text)};
    }
    if (!memory.isSet(address)) return {address, 1, "(unset)"};
    return {address, 1,
            "(data) " + std::to_string(toNumber(machine.isa().cellRange, memory[address]))};
}

/// Returns exactly `count` rows. They begin `first` rows after the one at `anchor`, or before it if
/// `first` is negative. Rows outside memory are empty.
std::vector<std::optional<DisassemblyRow>> disassembleAround(const Machine& machine,
                                                             std::int64_t anchor,
                                                             std::int64_t first,
                                                             std::int64_t count) {
    const std::int64_t end = machine.isa().cellCount;
    const auto rowIn = [&](std::int64_t address,
                           std::int64_t limit) -> std::optional<DisassemblyRow> {
        if (address < 0 || address >= end) return std::nullopt;
        return rowAt(machine, Address{static_cast<std::uint32_t>(address)}, limit);
    };
    std::vector<std::optional<DisassemblyRow>> rows(static_cast<std::size_t>(count));
    const auto isWanted = [&](std::int64_t number) {
        return number >= first && number < first + count;
    };

    std::int64_t address = anchor;
    for (std::int64_t number = -1; number >= first && address > 0; --number) {
        const std::int64_t limit = std::exchange(address, rowBefore(machine.program(), address));
        if (isWanted(number))
            rows[static_cast<std::size_t>(number - first)] = rowIn(address, limit);
    }
    address = anchor;
    for (std::int64_t number = 0; number < first + count && address < end; ++number) {
        // The current instruction always gets a row of its own, even in the middle of another.
        const std::int64_t focus = machine.state().focus().value;
        std::optional<DisassemblyRow> row = rowIn(address, address < focus ? focus : end);
        address += row ? row->cells : 1;
        if (isWanted(number)) rows[static_cast<std::size_t>(number - first)] = std::move(row);
    }
    return rows;
}

Value describeRow(const Attachment& attachment, const ClientInfo& client,
                  const DisassemblyRow& row) {
    const Machine& machine = attachment.machine();
    const Isa& isa = machine.isa();
    std::string cells;
    for (std::uint32_t i = 0; i < row.cells; ++i) {
        cells += (i == 0 ? "" : " ") +
                 formatDigits(isa, isa.cellRange, machine.state().memory[row.address + i]);
    }
    Value body{{"address", formatAddress(isa, row.address)},
               {"instructionBytes", std::move(cells)},
               {"instruction", row.text}};
    if (const Symbol* label = machine.program().labelAt(row.address)) body["symbol"] = label->name;
    if (const LineSpan* span = machine.program().lineAt(row.address);
        span && span->address == row.address) {
        body["location"] = attachment.source.description();
        body["line"] = client.toClientLine(span->line);
    }
    return body;
}

}  // namespace

Answer onReadMemory(Session& session, const Field& arguments) {
    const Machine& machine = session.attachment.machine();
    const Isa& isa = machine.isa();
    const std::int64_t first = readFirstByte(isa, arguments);
    const std::int64_t count = arguments["count"].integer(0, UINT32_MAX);
    if (first < 0) return Value{{"address", "-1"}, {"unreadableBytes", std::min(count, -first)}};

    std::string bytes;
    for (std::int64_t byte = first; byte < std::min(first + count, byteCount(isa)); ++byte) {
        bytes +=
            static_cast<char>(machine.state().memory[cellHolding(isa, byte)] >> shiftOf(isa, byte));
    }
    Value body{{"address", formatAddress(isa, cellHolding(isa, first))},
               {"data", json::encodeBase64(bytes)}};
    if (std::ssize(bytes) < count) body["unreadableBytes"] = count - std::ssize(bytes);
    session.attachment.reporter.shownMemory = arguments["memoryReference"].string();
    return body;
}

Answer onWriteMemory(Session& session, const Field& arguments) {
    const Machine& machine = session.attachment.machine();
    const Isa& isa = machine.isa();
    const std::int64_t first = readFirstByte(isa, arguments);
    Result<std::string> bytes = json::decodeBase64(arguments["data"].string());
    if (!bytes) return fail(bytes.error());

    const std::int64_t room = first < 0 ? 0 : std::max<std::int64_t>(byteCount(isa) - first, 0);
    if (std::ssize(*bytes) > room) {
        if (!arguments["allowPartial"].booleanOr(false))
            return fail("that write does not fit in memory");
        bytes->resize(static_cast<std::size_t>(room));
    }
    const std::vector<Assignment> cells = cellsForBytes(machine, first, *bytes);
    if (!cells.empty()) {
        if (auto edited = session.attachment.edit(cells); !edited) return fail(edited.error());
    }
    return Value{{"bytesWritten", bytes->size()}};
}

Answer onDisassemble(Session& session, const Field& arguments) {
    // This offset counts cells, because clients subtract the addresses that we displayed.
    const std::int64_t anchor =
        readReference(arguments) + arguments["offset"].integerOr(0, INT32_MIN, INT32_MAX);
    const std::int64_t first =
        arguments["instructionOffset"].integerOr(0, -maxDisassemblyReach, maxDisassemblyReach);
    const std::int64_t count = arguments["instructionCount"].integer(0, maxDisassemblyRows);

    Value instructions = Value::array();
    for (const auto& row : disassembleAround(session.attachment.machine(), anchor, first, count)) {
        instructions.push_back(
            row ? describeRow(session.attachment, session.client, *row)
                : Value{{"address", "-1"}, {"instruction", ""}, {"presentationHint", "invalid"}});
    }
    return Value{{"instructions", std::move(instructions)}};
}

}  // namespace steplab::dap
