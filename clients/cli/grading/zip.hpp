#pragma once

// A library reads zip archives: libarchive in native/zip.cpp, and adm-zip under Node. What may be
// unpacked is decided once for both, in unpacking.cpp.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace steplab::cli {

/// This is what an archive's directory claims about a file or a folder.
struct ZipEntry {
    std::string name;
    std::uint64_t size{};
    bool isLink{};
    bool isEncrypted{};
};

struct ZipArchive {
    std::uint64_t size{};  ///< The archive itself has this many bytes.
    std::vector<ZipEntry> entries;
    /// It unpacks no more than the entry claims, and gives nothing if that or the checksum is
    /// false. Entries must be read in their order.
    std::function<std::optional<std::string>(std::size_t entry)> read;
};

// These give nothing for what is no zip archive.

std::optional<ZipArchive> openZipFile(const std::string& path);
std::optional<ZipArchive> openZipBytes(std::string bytes);

}  // namespace steplab::cli
