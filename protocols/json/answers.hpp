#pragma once

#include "core/query/chain.hpp"
#include "core/query/writes.hpp"
#include "protocols/json/json.hpp"

// DAP, the command line and a grader's report share these forms of the answers of core/query. Their
// types are in clients/web/src/protocol/questions.ts.
namespace steplab::json {

/// Adds `line` and, for another file than the program's own, `file`.
void addLine(Value& object, int line, FileIndex file);

/// Says when something happened and, if it has an address, where.
Value describeMoment(const Program& program, Step step, Step destination,
                     std::optional<Address> address);

Value describePlace(const Isa& isa, Place place);
Value describeSubject(const Isa& isa, const Subject& subject);
Value describeChain(const Program& program, const Chain& chain, std::size_t maxInputs);
Value describeWrites(const Program& program, const WriteHistory& history);

}  // namespace steplab::json
