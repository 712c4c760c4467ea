#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/grading/exercise.hpp"
#include "core/text/toml_value.hpp"

namespace steplab::exercise {

/// Reads the places of one exercise, and the arrays and texts that begin at them.
class PlaceReader {
public:
    explicit PlaceReader(IsaPtr isa) : unlabelled_{std::move(isa)} {}

    /// This also rejects a name that cannot be a place in any program.
    Range rangeOfPlace(const std::string& name, TomlPosition where) const;

    /// Names each of `size` cells, from the place on that is the key of `member`.
    std::vector<std::string> nameCells(const TomlValue& member, std::size_t size);

    /// Gives the cells of a text, with the zero that ends it.
    std::vector<std::int64_t> readText(const TomlValue& text) const;

    /// Reads the 4 of `{ list = 4 }`, and names that many cells.
    std::vector<std::string> readStretch(const TomlValue& member);

private:
    Program unlabelled_;
    std::size_t arrayCells_{};
};

}  // namespace steplab::exercise
