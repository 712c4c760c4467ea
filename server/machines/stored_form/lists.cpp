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

void write(ByteWriter& out, const Arrival& arrival) {
    out.numbers(arrival.input, arrival.step.value);
}

void read(ByteReader& in, Arrival& arrival) {
    arrival = {.input = in.number(), .step = Step{in.number()}};
}

void write(ByteWriter& out, const Call& call) {
    out.numbers(call.site.value, call.returnAddress.value, call.entry.value);
}

void read(ByteReader& in, Call& call) {
    for (Address* address : {&call.site, &call.returnAddress, &call.entry}) {
        address->value = in.number<std::uint32_t>();
    }
}

void writeAll(ByteWriter& out, std::span<const Call> calls) {
    writeAll<Call>(out, calls);
    const auto isPlain = [](const Call& call) {
        return call == Call{call.site, call.returnAddress, call.entry};
    };
    if (std::ranges::all_of(calls, isPlain)) return;
    for (const Call& call : calls) out.numbers(call.kind, call.exception, call.detail);
}

void readAll(ByteReader& in, std::vector<Call>& calls, std::size_t most) {
    const std::size_t earlier = calls.size();
    readAll<Call>(in, calls, most);
    if (!in.hasMore()) return;
    for (Call& call : std::span{calls}.subspan(earlier)) {
        call.kind = in.number(Call::Kind::interrupt);
        call.exception = in.number<std::uint8_t>();
        call.detail = in.number<Cell>();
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
