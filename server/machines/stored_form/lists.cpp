#include "server/machines/stored_form/lists.hpp"

namespace steplab::stored_form {

void write(ByteWriter& out, Cell cell) {
    out.numbers(cell);
}

void read(ByteReader& in, Cell& cell) {
    cell = in.number<Cell>();
}

void write(ByteWriter& out, const Assignment& assignment) {
    out.numbers(assignment.place.isCell(), assignment.place.index, assignment.value);
}

void read(ByteReader& in, Assignment& assignment) {
    assignment.place.kind = in.number<bool>() ? Place::Kind::cell : Place::Kind::reg;
    assignment.place.index = in.number<std::uint32_t>();
    assignment.value = in.number<Word>();
}

void write(ByteWriter& out, const Edit& edit) {
    out.numbers(edit.step.value);
    write(out, edit.assignment);
}

void read(ByteReader& in, Edit& edit) {
    edit.step = Step{in.number()};
    read(in, edit.assignment);
}

void write(ByteWriter& out, const Call& call) {
    out.numbers(call.site.value, call.returnAddress.value, call.entry.value);
}

void read(ByteReader& in, Call& call) {
    for (Address* address : {&call.site, &call.returnAddress, &call.entry}) {
        address->value = in.number<std::uint32_t>();
    }
}

void write(ByteWriter& out, const Bookmark& bookmark) {
    out.numbers(bookmark.step.value);
    out.text(bookmark.name);
}

void read(ByteReader& in, Bookmark& bookmark) {
    bookmark.step = Step{in.number()};
    bookmark.name = in.text();
}

}  // namespace steplab::stored_form
