#pragma once

// The blocks that say how a machine begins: its program and its setup.

#include "core/debug/machine_record.hpp"
#include "server/machines/stored_form/records.hpp"

namespace steplab::stored_form {

Block encodeProgram(const Program& program, int isaRevision);
/// Sets the record's program and the revision of its ISA. The program is fit to be loaded if this
/// succeeds.
Result<> decodeProgram(std::string_view bytes, MachineRecord& record);

Block encodeSetup(const Setup& setup);
Setup readSetup(ByteReader& in);

}  // namespace steplab::stored_form
