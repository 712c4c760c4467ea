#pragma once

#include <string_view>

namespace steplab {

/// This query gives what `record_sizes` would hold for the records of schema version 1.
extern const std::string_view postgresSizesOfVersion1;

}  // namespace steplab
