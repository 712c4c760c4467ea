#pragma once

#include <string>
#include <string_view>

#include "core/expression/expression.hpp"
#include "protocols/dap/attachment.hpp"

namespace steplab::dap {

/// A client chooses how the values in each response are shown.
struct ValueFormat {
    bool isHex{};
    bool hasType{};

    static ValueFormat read(const ClientInfo& client, const Field& arguments);
};

/// Returns the fields that variables and evaluations share: the text under `key`, the type, the
/// children and the address.
Value describeValue(const Machine& machine, const Evaluation& value, ValueFormat format,
                    const char* key);
/// Describes what a place holds now.
Value describePlace(const Machine& machine, Place place, std::uint32_t cells, ValueFormat format);

/// Gives a place the value of an expression, or of our own text for it with one number changed.
Result<> assign(Attachment& attachment, Place place, std::string_view text);

}  // namespace steplab::dap
