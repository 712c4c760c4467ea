#pragma once

// How an SQLite file gives space back to the disk.

#include <string>

#include "server/store/sqlite.hpp"

namespace steplab {

/// Rebuilds a file that was made without the ability to shrink. A crash leaves it as it was. If
/// the disk has no room for the copy, this logs a line and leaves it for the next start.
void enableShrinking(Sqlite& sql, const std::string& path);

/// Does a few milliseconds of deleting or shrinking, and says whether there is more to do.
bool reclaimSqliteSpace(Sqlite& sql, const std::string& path);

}  // namespace steplab
