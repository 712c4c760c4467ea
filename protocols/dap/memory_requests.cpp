// A memory reference is a cell's address, as the textbook writes it. From there `readMemory` and
// `writeMemory` count bytes, with a cell's low byte first.

#include <algorithm>
#include <utility>

#include "core/assembler/disassembler.hpp"
#include "core/isa/values.hpp"
#include "protocols/console/reports.hpp"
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

/// A write to memory, as far as it can be worked out without the machine's state.
struct MemoryWrite {
    IsaPtr isa;
    std::int64_t firstByte;
    std::int64_t bytes;
    std::vector<Assignment> cells;  ///< A byte that is not written is zero here.
};

Result<MemoryWrite> readWrite(const Isa& isa, const Field& arguments) {
    const std::int64_t first = readFirstByte(isa, arguments);
    Result<std::string> bytes = json::decodeBase64(arguments["data"].string());
    if (!bytes) return fail(bytes.error());
    const std::int64_t room = first < 0 ? 0 : std::max<std::int64_t>(byteCount(isa) - first, 0);
    if (std::ssize(*bytes) > room) {
        if (!arguments["allowPartial"].booleanOr(false))
            return fail("that write does not fit in memory");
        bytes->resize(static_cast<std::size_t>(room));
    }

    MemoryWrite write{isa.shared_from_this(), first, std::ssize(*bytes), {}};
    std::int64_t byte = first;
    for (const char value : *bytes) {
        const Place place = Place::cell(cellHolding(isa, byte));
        if (write.cells.empty() || write.cells.back().place != place)
            write.cells.push_back({place, 0});
        write.cells.back().value |= Word{static_cast<unsigned char>(value)} << shiftOf(isa, byte++);
    }
    return write;
}

/// A cell that is only partly written keeps its other byte.
void keepUnwrittenBytes(MemoryWrite& write, const State& state) {
    Assignment& first = write.cells.front();
    first.value |=
        state.read(first.place) & ((Word{1} << shiftOf(*write.isa, write.firstByte)) - 1);
    if (const unsigned end = shiftOf(*write.isa, write.firstByte + write.bytes); end > 0) {
        Assignment& last = write.cells.back();
        last.value |= state.read(last.place) >> end << end;
    }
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

Value describeRow(const View& view, const DisassemblyRow& row) {
    const Machine& machine = view.machine;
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
        body["location"] = view.source.files()[span->file].description();
        body["line"] = view.client.toClientLine(span->line);
    }
    return body;
}

}  // namespace

Answer onReadMemory(Session& session, const Field& arguments) {
    const Isa& isa = session.attachment.machine().isa();
    const std::int64_t first = readFirstByte(isa, arguments);
    const std::int64_t count = arguments["count"].integer(0, UINT32_MAX);
    if (first < 0) return Value{{"address", "-1"}, {"unreadableBytes", std::min(count, -first)}};

    session.attachment.reporter.shownMemory = arguments["memoryReference"].string();
    const std::int64_t readable = std::clamp<std::int64_t>(byteCount(isa) - first, 0, count);
    const std::size_t rows = static_cast<std::size_t>(readable) / console::valuesPerRow;
    return session.answerFromView(
        rows, [held = isa.shared_from_this(), first, count, readable](const View& view) {
            const Isa& isa = *held;
            const Memory& memory = view.machine.state().memory;
            std::string bytes;
            for (std::int64_t byte = first; byte < first + readable; ++byte) {
                bytes += static_cast<char>(memory[cellHolding(isa, byte)] >> shiftOf(isa, byte));
            }
            Value body{{"address", formatAddress(isa, cellHolding(isa, first))},
                       {"data", json::encodeBase64(bytes)}};
            if (readable < count) body["unreadableBytes"] = count - readable;
            return body;
        });
}

Answer onWriteMemory(Session& session, const Field& /*arguments*/) {
    Attachment& attachment = session.attachment;
    return session.readArguments([isa = attachment.machine().program().isa](
                                     const Field& arguments) { return readWrite(*isa, arguments); },
                                 [&attachment](MemoryWrite write) -> Answer {
                                     if (*write.isa != attachment.machine().isa())
                                         return fail("another client has replaced the program");
                                     if (!write.cells.empty()) {
                                         keepUnwrittenBytes(write, attachment.machine().state());
                                         if (auto edited = attachment.edit(write.cells); !edited)
                                             return fail(edited.error());
                                     }
                                     return Value{{"bytesWritten", write.bytes}};
                                 });
}

Answer onDisassemble(Session& session, const Field& arguments) {
    // This offset counts cells, because clients subtract the addresses that we displayed.
    const std::int64_t anchor =
        readReference(arguments) + arguments["offset"].integerOr(0, INT32_MIN, INT32_MAX);
    const std::int64_t first =
        arguments["instructionOffset"].integerOr(0, -maxDisassemblyReach, maxDisassemblyReach);
    const std::int64_t count = arguments["instructionCount"].integer(0, maxDisassemblyRows);

    // Rows that are skipped going forwards have to be disassembled too, and going back looked up.
    const auto rows = static_cast<std::size_t>(count + (first < 0 ? -first / 16 : first));
    return session.answerFromView(rows, [=](const View& view) {
        Value instructions = Value::array();
        for (const auto& row : disassembleAround(view.machine, anchor, first, count)) {
            instructions.push_back(row ? describeRow(view, *row)
                                       : Value{{"address", "-1"},
                                               {"instruction", ""},
                                               {"presentationHint", "invalid"}});
        }
        return Value{{"instructions", std::move(instructions)}};
    });
}

}  // namespace steplab::dap
