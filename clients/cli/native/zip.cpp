#include "clients/cli/grading/zip.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <clocale>
#include <filesystem>
#include <memory>
#include <system_error>
#include <utility>

namespace steplab::cli {
namespace {

/// libarchive gives names in the thread's locale, and the program's own knows only ASCII.
class Utf8Locale {
public:
    Utf8Locale() : own_{newlocale(LC_CTYPE_MASK, "C.UTF-8", {})}, before_{uselocale(own_)} {}
    Utf8Locale(const Utf8Locale&) = delete;
    Utf8Locale& operator=(const Utf8Locale&) = delete;
    ~Utf8Locale() {
        uselocale(before_);
        if (own_ != locale_t{}) freelocale(own_);
    }

private:
    locale_t own_;
    locale_t before_;
};

/// Goes through an archive once, from its first entry to its last.
class ZipCursor {
public:
    using Open = std::function<int(::archive*)>;

    explicit ZipCursor(const Open& open) {
        archive_read_support_format_zip_seekable(reader_.get());
        status_ = open(reader_.get());
    }

    bool hasFailed() const { return status_ < ARCHIVE_WARN; }

    std::optional<ZipEntry> next() {
        const Utf8Locale locale;
        archive_entry* entry = nullptr;
        if (!hasFailed()) status_ = archive_read_next_header(reader_.get(), &entry);
        if (hasFailed() || status_ == ARCHIVE_EOF) return std::nullopt;
        ++passed_;
        const char* name = archive_entry_pathname(entry);
        if (name == nullptr) {
            status_ = ARCHIVE_FATAL;
            return std::nullopt;
        }
        return ZipEntry{.name = name,
                        .size = static_cast<std::uint64_t>(archive_entry_size(entry)),
                        .isLink = archive_entry_filetype(entry) == AE_IFLNK,
                        .isEncrypted = archive_entry_is_encrypted(entry) != 0};
    }

    std::optional<std::string> read(std::size_t index) {
        std::optional<ZipEntry> entry;
        while (passed_ <= index) {
            entry = next();
            if (!entry) return std::nullopt;
        }
        if (!entry) return std::nullopt;
        // Asking for one more byte reaches the checksum, and shows a size that is false.
        std::string bytes(entry->size + 1, '\0');
        const la_ssize_t count = archive_read_data(reader_.get(), bytes.data(), bytes.size());
        bytes.pop_back();
        if (count != std::ssize(bytes)) return std::nullopt;
        return bytes;
    }

private:
    std::unique_ptr<::archive, int (*)(::archive*)> reader_{archive_read_new(), archive_read_free};
    int status_{};
    std::size_t passed_{};
};

std::optional<ZipArchive> listZip(const ZipCursor::Open& open, std::uint64_t size) {
    ZipArchive zip{.size = size};
    ZipCursor listing{open};
    while (std::optional<ZipEntry> entry = listing.next()) zip.entries.push_back(std::move(*entry));
    if (listing.hasFailed()) return std::nullopt;
    // `open` owns the bytes of an archive that is in memory.
    zip.read = [open, cursor = std::make_shared<ZipCursor>(open)](std::size_t entry) {
        return cursor->read(entry);
    };
    return zip;
}

}  // namespace

std::optional<ZipArchive> openZipFile(const std::string& path) {
    constexpr std::size_t blockBytes = 65'536;
    std::error_code error;
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    if (error) return std::nullopt;
    return listZip(
        [path](::archive* it) { return archive_read_open_filename(it, path.c_str(), blockBytes); },
        size);
}

std::optional<ZipArchive> openZipBytes(std::string bytes) {
    const auto held = std::make_shared<const std::string>(std::move(bytes));
    return listZip(
        [held](::archive* it) { return archive_read_open_memory(it, held->data(), held->size()); },
        held->size());
}

}  // namespace steplab::cli
