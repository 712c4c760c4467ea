#include "protocols/archive/archive.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <concepts>
#include <limits>
#include <type_traits>
#include <unordered_map>

#include "core/debug/machine_record.hpp"
#include "core/isa/library.hpp"
#include "protocols/archive/leb128.hpp"

namespace steplab::archive {
namespace {

template <class T, class Plain>
concept MaybeConst = std::same_as<std::remove_const_t<T>, Plain>;

// `visitFields` gives the order of each structure's fields in the file. Reading and writing both
// follow it, and a change to it is a new version of the format.

void visitFields(auto& file, MaybeConst<Symbol> auto& it) {
    file(it.name, it.kind, it.value, it.cells, it.line);
    if (file.isExtended) file(it.file);
}

void visitFields(auto& file, MaybeConst<LineSpan> auto& it) {
    file(it.line, it.address, it.cells, it.isCode);
    if (file.isExtended) file(it.file);
}

void visitFields(auto& file, MaybeConst<Subroutine> auto& it) {
    file(it.name, it.entry);
}

void visitFields(auto& file, MaybeConst<SourceFile> auto& it) {
    file(it.path, it.source, it.listing, it.isSystem);
}

void visitFields(auto& file, MaybeConst<Program> auto& it) {
    file(it.path, it.source, it.listing, it.io, it.origin, it.entry, it.cells, it.kinds, it.symbols,
         it.lines, it.subroutines);
    if (file.isExtended) file(it.others, it.ignoresPrivilege);
}

void visitFields(auto& file, MaybeConst<Assignment> auto& it) {
    file(it.place.kind, it.place.index, it.value);
}

void visitFields(auto& file, MaybeConst<Edit> auto& it) {
    file(it.step, it.assignment);
}

void visitFields(auto& file, MaybeConst<Arrival> auto& it) {
    file(it.input, it.step);
}

void visitFields(auto& file, MaybeConst<Bookmark> auto& it) {
    file(it.name, it.step);
}

void visitFields(auto& file, MaybeConst<Call> auto& it) {
    file(it.site, it.returnAddress, it.entry);
    if (file.isExtended) file(it.kind, it.exception, it.detail);
}

void visitFields(auto& file, MaybeConst<Page> auto& it) {
    file(it.cells, it.setCells);
}

void visitFields(auto& file, MaybeConst<Processor> auto& it) {
    file(it.registers, it.step, it.inputs, it.outputs, it.halted, it.haltedAt);
}

void visitFields(auto& file, MaybeConst<Snapshot> auto& it) {
    file(it.processor, it.stack.calls, it.stack.forgotten, it.pages);
}

/// The program and the ISA's revision are missing here, because they come earlier in the file.
void visitFields(auto& file, MaybeConst<MachineRecord> auto& it) {
    file(it.setup.io, it.setup.input, it.setup.presets);
    file(it.journal.edits, it.journal.firstInput, it.journal.input);
    if (file.isExtended) file(it.journal.arrivals);
    file(it.snapshots, it.position, it.end, it.output.first, it.output.values);
}

/// A file may give an enumeration no higher value than this.
template <class Enum>
constexpr Enum lastOf = Enum::unlisted;
template <>
constexpr IoMode lastOf<IoMode> = IoMode::character;
template <>
constexpr CellKind lastOf<CellKind> = CellKind::unknown;
template <>
constexpr Symbol::Kind lastOf<Symbol::Kind> = Symbol::Kind::constant;
template <>
constexpr Place::Kind lastOf<Place::Kind> = Place::Kind::cell;
template <>
constexpr Call::Kind lastOf<Call::Kind> = Call::Kind::interrupt;

/// The first byte shows that the file is not text. The line ends reveal a copy that translated
/// them.
constexpr std::string_view signature = "\x89STEPLAB\r\n\x1a\n";
/// Format 2 is format 1 with bookmarks at its end. Format 3 is format 2 with the ISA's description
/// in place of its id. Format 4 has either, and also the fields that `isExtended` guards. A machine
/// is written in the first that can hold it, so that an older Steplab can open it.
constexpr std::uint64_t firstFormat = 1;
constexpr std::uint64_t formatWithBookmarks = 2;
constexpr std::uint64_t formatWithDescription = 3;
constexpr std::uint64_t extendedFormat = 4;

std::uint64_t formatFor(const MachineRecord& record) {
    if (needsExtendedFormat(*record.program)) return extendedFormat;
    if (!record.program->isa->isBuiltIn) return formatWithDescription;
    return record.bookmarks.empty() ? firstFormat : formatWithBookmarks;
}

/// Writes each number as unsigned LEB128, and each text or list with its length in front.
class ArchiveEncoder {
public:
    std::string bytes{signature};
    bool isExtended{};

    void operator()(const auto&... fields) { (put(fields), ...); }

private:
    template <class T>
    void put(const T& value) {
        if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
            appendLeb128(bytes, static_cast<std::uint64_t>(value));
        } else {
            visitFields(*this, value);
        }
    }

    template <class Scale, class Count>
    void put(const Ordinal<Scale, Count>& position) {
        put(position.value);
    }

    void put(const std::string& text) {
        put(text.size());
        bytes += text;
    }

    void put(const std::optional<std::string>& text) {
        put(text.has_value());
        if (text) put(*text);
    }

    template <class T, std::size_t Size>
    void put(const std::array<T, Size>& elements) {
        for (const T& element : elements) put(element);
    }

    template <class T>
    void put(const std::vector<T>& elements) {
        put(elements.size());
        for (const T& element : elements) put(element);
    }

    /// Pages are numbered from 1 as they first appear, and only then written out.
    void put(const std::shared_ptr<const Page>& page) {
        if (!page) return put(0U);
        const auto [known, isNew] = pageNumbers_.try_emplace(page.get(), pageNumbers_.size() + 1);
        put(known->second);
        if (isNew) put(*page);
    }

    std::unordered_map<const Page*, std::size_t> pageNumbers_;
};

/// An element can take twenty times more memory than it does in the file. No list of a real
/// machine comes near this: the longest is the journal.
constexpr std::size_t maxElements = 4 * Journal::capacity;
/// Snapshots have a lower limit, because they hold lists of their own.
constexpr std::size_t maxSnapshots = 1'024;

/// After an error it reads only zeros, so its caller needs to check just once, at the end.
class ArchiveDecoder {
public:
    std::size_t maxPages{};  ///< This limits a snapshot, and is set once the ISA is known.
    bool isExtended{};

    explicit ArchiveDecoder(std::string_view bytes) : rest_{bytes} {}

    void operator()(auto&... fields) { (get(fields), ...); }
    bool hasFailed() const { return hasFailed_; }
    bool isAtEnd() const { return rest_.empty(); }

private:
    std::uint64_t number(std::uint64_t most) {
        const std::optional<std::uint64_t> value = takeLeb128(rest_);
        return value && *value <= most ? *value : reject();
    }

    /// Reads a length. It cannot exceed the bytes left, as each element takes at least one.
    std::size_t count(std::size_t most) {
        const std::uint64_t length = number(most);
        return length <= rest_.size() ? length : reject();
    }

    std::uint64_t reject() {
        hasFailed_ = true;
        rest_ = {};
        return 0;
    }

    template <class T>
    void get(T& value) {
        if constexpr (std::is_enum_v<T>) {
            value = static_cast<T>(number(static_cast<std::uint64_t>(lastOf<T>)));
        } else if constexpr (std::is_integral_v<T>) {
            value = static_cast<T>(number(std::numeric_limits<T>::max()));
        } else {
            visitFields(*this, value);
        }
    }

    /// Only a constant's value can be negative.
    void get(std::int64_t& value) { value = static_cast<std::int64_t>(number(UINT64_MAX)); }

    template <class Scale, class Count>
    void get(Ordinal<Scale, Count>& position) {
        get(position.value);
    }

    void get(std::string& text) {
        const std::size_t length = count(SIZE_MAX);
        text = rest_.substr(0, length);
        rest_.remove_prefix(length);
    }

    void get(std::optional<std::string>& text) {
        if (number(1) == 1) get(text.emplace());
    }

    template <class T, std::size_t Size>
    void get(std::array<T, Size>& elements) {
        for (T& element : elements) get(element);
    }

    template <class T>
    void get(std::vector<T>& elements) {
        if constexpr (std::is_same_v<T, Snapshot>) {
            elements.resize(count(maxSnapshots));
        } else if constexpr (std::is_same_v<T, Pages::value_type>) {
            elements.resize(count(maxPages));
        } else if constexpr (std::is_same_v<T, Call>) {
            elements.resize(count(CallStack::capacity));
        } else if constexpr (std::is_same_v<T, SourceFile>) {
            elements.resize(count(std::numeric_limits<FileIndex>::max() - 1));
        } else {
            elements.resize(count(maxElements));
        }
        for (T& element : elements) get(element);
    }

    void get(std::shared_ptr<const Page>& page) {
        const std::size_t ordinal = number(pages_.size() + 1);
        if (ordinal > pages_.size()) {
            auto fresh = std::make_shared<Page>();
            get(*fresh);
            pages_.push_back(std::move(fresh));
        }
        if (ordinal != 0) page = pages_[ordinal - 1];
    }

    std::string_view rest_;
    bool hasFailed_{};
    Pages pages_;
};

}  // namespace

std::string checksum(std::string_view bytes) {
    std::uint64_t hash = 0xcbf29ce484222325;
    for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
    std::string result;
    for (; result.size() < checksumBytes; hash >>= 8U) result += static_cast<char>(hash);
    return result;
}

bool needsExtendedFormat(const Program& program) {
    const Isa& isa = *program.isa;
    return !program.others.empty() || isa.hasKeyboard || !isa.exceptions.empty() ||
           isa.stackPointer ||
           std::ranges::any_of(isa.instructions, callsSystem, &Instruction::flow);
}

std::string encode(const MachineRecord& record) {
    const std::uint64_t version = formatFor(record);
    ArchiveEncoder file;
    file.isExtended = version == extendedFormat;
    file(version, storedNameOf(*record.program->isa), record.isaRevision);
    file(*record.program, record);
    if (version >= formatWithBookmarks) file(record.bookmarks);
    file.bytes += checksum(file.bytes);
    return std::move(file.bytes);
}

bool isArchive(std::string_view bytes) {
    // The line ends are not compared, so that a file which lost them is reported as damaged.
    return bytes.starts_with(signature.substr(0, signature.find('\r')));
}

Result<Machine> decode(std::string_view bytes) {
    if (!isArchive(bytes)) return fail("this is not an exported machine");
    if (bytes.size() > maxBytes) {
        return fail(fmt::format("an exported machine has at most {} MiB", maxBytes >> 20U));
    }
    const auto damaged = [] { return fail("the exported machine is damaged or cut short"); };
    if (bytes.size() < signature.size() + checksumBytes) return damaged();
    const std::string_view covered = bytes.substr(0, bytes.size() - checksumBytes);
    if (!bytes.ends_with(checksum(covered)) || !bytes.starts_with(signature)) return damaged();

    ArchiveDecoder file{covered.substr(signature.size())};
    std::uint64_t version{};
    std::string isaName;
    file(version, isaName);
    if (version < firstFormat || version > extendedFormat) {
        return fail(
            fmt::format("the machine was exported in format {}, and this Steplab reads up to {}",
                        version, extendedFormat));
    }
    const Result<IsaPtr> isa = isaOfStoredName(isaName);
    if (!isa) return file.hasFailed() ? damaged() : fail(isa.error());
    file.maxPages = (*isa)->cellCount / Page::size + 1;
    file.isExtended = version == extendedFormat;

    Program program{*isa};
    MachineRecord record;
    file(record.isaRevision, program, record);
    if (version >= formatWithBookmarks) file(record.bookmarks);
    if (file.hasFailed() || !file.isAtEnd()) return damaged();
    record.program = std::make_shared<const Program>(std::move(program));
    return Machine::restore(std::move(record));
}

}  // namespace steplab::archive
