#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/isa/description/readers.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/transfers/transfer_parser.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab::description {
namespace {

/// Every description has these functions, unless it defines its own of the same name.
constexpr std::pair<std::string_view, std::string_view> standardFunctions[] = {
    {"abs(value)", "value < 0 ? -value : value"},
    {"sign_extend(value, bits)", "value << 64 - bits >> 64 - bits"},
    {"fits(value, bits)", "value << 64 - bits >> 64 - bits == value"},
};

constexpr std::uint64_t costPerTerm = 8;

std::size_t heapBytesOf(const ExpressionNode& node) {
    std::size_t bytes = node.operands.capacity() * sizeof node;
    for (const ExpressionNode& operand : node.operands) bytes += heapBytesOf(operand);
    return bytes;
}

/// Reads what each instruction does: the transfers, and the functions and devices that they use.
class MeaningReader {
public:
    MeaningReader(const TomlValue& file, Isa& isa) : file_{file}, isa_{isa} {}

    void read() {
        readFunctions();
        readExceptionConditions();
        readProcedures();
        readHooks();
        readFetch();
        isa_.finish = readTransfers(file_, "finish", TransferParser{isa_});
        isa_.start = readBounded(file_, "start");
        readEntries();
        const TermCounter counter{isa_, hookTerms_ + checkTerms_};
        for (std::size_t index = 0; const TomlValue& table : file_.tables("instruction")) {
            readRow(file_, table, [&] { readMeaning(table, index++, counter); });
        }
    }

private:
    template <class T>
    static T orRejectPart(const TomlValue& value, Parsed<T> parsed) {
        if (!parsed) value.rejectPart(parsed.error().at, parsed.error().message);
        return std::move(*parsed);
    }

    ExpressionNode readValue(const TomlValue& value, TransferParser parser) {
        readLine(value);
        ExpressionNode node = orRejectPart(value, parser.parseValue(value.string()));
        isa_.heapBytes += heapBytesOf(node);
        return node;
    }

    Transfers readTransfers(const TomlValue& table, std::string_view key, TransferParser parser) {
        Transfers transfers;
        for (const TomlValue& value : readList(table, key, maxTransfers)) {
            readLine(value);
            if (const Parsed<void> added = parser.append(value.string(), transfers); !added) {
                value.rejectPart(added.error().at, added.error().message);
            }
            if (transfers.size() > maxTransfers) {
                value.reject(fmt::format("a list may have at most {} transfers", maxTransfers));
            }
        }
        for (const Transfer& transfer : transfers) {
            isa_.printsSign = isa_.printsSign || transfer.style == OutputValue::Style::negative;
            isa_.heapBytes += heapBytesOf(transfer.target) + heapBytesOf(transfer.value) +
                              (transfer.condition ? heapBytesOf(*transfer.condition) : 0);
        }
        isa_.heapBytes += transfers.capacity() * sizeof(Transfer);
        isa_.hasInput = isa_.hasInput || parser.readsInput();
        isa_.hasKeyboard = isa_.hasKeyboard || parser.readsKey();
        return transfers;
    }

    static Function readSignature(const TomlValue& syntax) {
        const std::string text = readLine(syntax);
        const std::size_t open = text.find('(');
        if (open == text.npos || !text.ends_with(')')) {
            syntax.rejectType("a name and its parameters, as in \"double(value)\"");
        }
        const auto nameIn = [&](std::string part) {
            return readIdentifier({std::move(part), {}, syntax.position, "each name here"});
        };
        Function function{.name = nameIn(text.substr(0, open))};
        for (std::string& name : splitList(text.substr(open + 1, text.size() - open - 2), ',')) {
            function.parameters.push_back(nameIn(std::move(name)));
        }
        return function;
    }

    void addFunction(const TomlValue& syntax, const TomlValue& value) {
        Function function = readSignature(syntax);
        if (std::ranges::count(isa_.functions, function.name, &Function::name) > 0) {
            syntax.reject("there is a function of this name already");
        }
        function.text = readLine(value);
        function.value = readValue(value, TransferParser{isa_, {}, function.parameters});
        isa_.functions.push_back(std::move(function));
    }

    void readFunctions() {
        constexpr std::string_view what = "each [[function]]";
        const std::span<const TomlValue> tables = readTables(file_, "function");
        for (const auto& [syntax, value] : standardFunctions) {
            const auto replacesIt = [name = syntax.substr(0, syntax.find('('))](auto& table) {
                return readSignature(table.require("each [[function]]", "syntax")).name == name;
            };
            if (std::ranges::any_of(tables, replacesIt)) continue;
            addFunction({std::string{syntax}}, {std::string{value}});
            isa_.functions.back().isStandard = true;
        }
        for (const TomlValue& table : tables) {
            table.allowOnly("a [[function]]", {"syntax", "value"});
            addFunction(table.require(what, "syntax"), table.require(what, "value"));
        }
    }

    void readProcedures() {
        constexpr std::string_view what = "each [[procedure]]";
        for (const TomlValue& table : readTables(file_, "procedure")) {
            table.allowOnly("a [[procedure]]", {"syntax", "transfers"});
            const TomlValue& syntax = table.require(what, "syntax");
            Function signature = readSignature(syntax);
            if (std::ranges::count(isa_.procedures, signature.name, &Procedure::name) > 0) {
                syntax.reject("there is a procedure of this name already");
            }
            // Reading it alone reports a mistake where it stands, and rules out recursion.
            // Procedures with no transfers could call each other countless times within the limit.
            if (readTransfers(table, "transfers", TransferParser{isa_, {}, signature.parameters})
                    .empty()) {
                table.reject("a procedure needs `transfers`, at least one");
            }
            Procedure procedure{std::move(signature.name), std::move(signature.parameters)};
            for (const TomlValue& value : readList(table, "transfers")) {
                procedure.transfers.push_back(readLine(value));
            }
            isa_.procedures.push_back(std::move(procedure));
        }
    }

    /// This comes before all transfers, since any of them may raise an exception by its name.
    void readExceptionConditions() {
        constexpr std::string_view what = "each [[exception]]";
        const TermCounter counter{isa_, 0};
        for (const TomlValue& table : readTables(file_, "exception", maxExceptions)) {
            table.allowOnly("an [[exception]]", {"name", "message", "transfers", "on_access",
                                                 "on_undefined", "when", "when_key"});
            const TomlValue& name = table.require(what, "name");
            Exception added{readIdentifier(name), readLine(table.require(what, "message"))};
            if (std::ranges::count(isa_.exceptions, added.name, &Exception::name) > 0) {
                name.reject("there is an exception of this name already");
            }
            const auto condition = [&](std::string_view key, std::vector<std::string> variables) {
                const TomlValue* value = table.find(key);
                added.conditions.push_back(value ? readLine(*value) : "");
                if (value == nullptr) return std::optional<ExpressionNode>{};
                ExpressionNode node =
                    readValue(*value, TransferParser{isa_, {}, std::move(variables)});
                checkTerms_ += counter.count(node);
                return std::optional{std::move(node)};
            };
            added.when = condition("when", {});
            added.whenKey = condition("when_key", {});
            added.onAccess = condition("on_access", {"address"});
            if (readFlag(table, "on_undefined")) isa_.undefined = isa_.exceptions.size();
            if (added.isInterrupt() && (added.onAccess || readFlag(table, "on_undefined"))) {
                table.reject(
                    "`when` and `when_key` make an interrupt, which no instruction raises");
            }
            if (checkTerms_ > maxTerms / 8) {
                table.reject("these conditions are too long to test at every instruction");
            }
            isa_.exceptions.push_back(std::move(added));
        }
    }

    void readEntries() {
        for (std::size_t index = 0; const TomlValue& table : file_.tables("exception")) {
            Exception& exception = isa_.exceptions[index++];
            table.require("each [[exception]]", "transfers");
            const bool hadKeyboard = std::exchange(isa_.hasKeyboard, false);
            exception.transfers = readBounded(table, "transfers");
            exception.cost = costPerTerm * (TermCounter{isa_, 0}.count(exception.transfers) + 1);
            if (exception.whenKey && !isa_.hasKeyboard) {
                table.find("when_key")->reject("the transfers must take the key: `let k <- key`");
            }
            isa_.hasKeyboard = isa_.hasKeyboard || hadKeyboard;
        }
    }

    /// Reads a list that sets no hook off.
    Transfers readBounded(const TomlValue& table, std::string_view key) {
        Transfers transfers = readTransfers(table, key, TransferParser{isa_});
        if (TermCounter{isa_, 0}.count(transfers) > maxTerms) {
            table.find(key)->reject(
                fmt::format("these transfers may have {} names, numbers and operators", maxTerms));
        }
        return transfers;
    }

    Transfers readHook(const TomlValue& table, std::string_view key, const TermCounter& counter,
                       std::vector<std::string> variables = {}) {
        Transfers hook = readTransfers(table, key, TransferParser{isa_, {}, std::move(variables)});
        hookTerms_ = std::max(hookTerms_, counter.count(hook));
        return hook;
    }

    void readHooks() {
        const TermCounter counter{isa_, 0};
        for (std::size_t index = 0; const TomlValue& table : file_.tables("register")) {
            isa_.registers[index++].onWrite = readHook(table, "on_write", counter);
        }
        for (const TomlValue& table : readTables(file_, "device")) {
            table.allowOnly("a [[device]]", {"start", "cells", "on_read", "on_write"});
            const Address start{
                readCount(table.require("each [[device]]", "start"), 0, isa_.cellCount - 1)};
            const TomlValue* cells = table.find("cells");
            Device device{start, cells ? readCount(*cells, 1, isa_.cellCount - start.value) : 1,
                          readHook(table, "on_read", counter, {"address"}),
                          readHook(table, "on_write", counter, {"address", "old"})};
            const auto overlaps = [&](const Device& other) {
                const bool surrounds = device.cells > other.cells && device.contains(other.start) &&
                                       device.contains(other.start + (other.cells - 1));
                return !surrounds && (other.contains(device.start) || device.contains(other.start));
            };
            if (std::ranges::any_of(isa_.devices, overlaps)) {
                table.reject(
                    "this device shares a cell with one above it, and does not surround it");
            }
            isa_.devices.push_back(std::move(device));
        }
    }

    void readFetch() {
        for (int cells = 1; Transfers & fetch : isa_.fetches) {
            const std::string step =
                fmt::format("{0} <- {0} + {1}", isa_.registers[0].name, cells++);
            fetch = file_.find("fetch") ? readTransfers(file_, "fetch", TransferParser{isa_})
                                        : Transfers{*TransferParser{isa_}.parseTransfer(step)};
        }
    }

    void readMeaning(const TomlValue& table, std::size_t index, const TermCounter& counter) {
        Instruction& row = isa_.instructions[index];
        const InstructionFormat& format = isa_.opcodes->formats()[index];
        row.transfers = readTransfers(table, "transfers", TransferParser{isa_, format.fields});
        if (const TomlValue* overflow = table.find("overflow");
            overflow && !overflow->string().empty()) {
            row.overflow = readValue(*overflow, TransferParser{isa_, format.fields});
        }
        if (const TomlValue* string = table.find("string")) {
            row.string = findRegister(isa_, readLine(*string));
            if (!row.string) string->rejectType("the register that holds the string's address");
            row.isStringPacked = readFlag(table, "packed");
        }
        if (row.meaning.empty()) {
            row.meaning = row.transfers.empty() ? row.usage : row.transfers.back().text;
        }

        const std::size_t terms = counter.count(isa_.fetch(format.cells)) +
                                  counter.count(row.transfers) + counter.count(isa_.finish) +
                                  (row.overflow ? counter.count(*row.overflow) : 0);
        if (terms > maxTerms) {
            (table.find("transfers") ? *table.find("transfers") : table)
                .reject(fmt::format(
                    "this instruction does too much: it may have {} names, numbers and operators, "
                    "with those of the fetch, its functions and the devices; keep a value that is "
                    "used twice with `let`",
                    maxTerms));
        }
        // Decoding tries each row above this one.
        row.cost = costPerTerm * (terms + index);
    }

    const TomlValue& file_;
    Isa& isa_;
    std::size_t hookTerms_{};   ///< The longest list of a register or a device has this many.
    std::size_t checkTerms_{};  ///< The conditions of all exceptions have this many.
};

}  // namespace

void readMeanings(const TomlValue& file, Isa& isa) {
    MeaningReader{file, isa}.read();
}

}  // namespace steplab::description
