#include "protocols/archive/archive.hpp"

#include <filesystem>

#include "tests/support/catch.hpp"
#include "tests/support/two_files.hpp"

namespace steplab::test {
namespace {

void runFor(Machine& machine, std::uint64_t steps) {
    const Step target = machine.state().step() + steps;
    RunBuffers buffers;
    while (machine.state().step() < target &&
           machine.run(Traps::none(), target - machine.state().step(), buffers) ==
               Outcome::proceed) {
    }
}

bool isSameState(const State& one, const State& other) {
    return one.processor == other.processor && one.stack == other.stack &&
           one.memory.holdsSameCells(State{other}.capture().pages);
}

/// This machine has had input, output and an edit, and has then gone back in time.
Machine seasonedMachine() {
    Machine machine = machineOf(
        "marie",
        "Input\nStore n\nloop, Load n\nAdd one\nStore n\nOutput\nJump loop\nn, DEC 0\none, DEC 1\n",
        "5");
    runFor(machine, 22);
    const Assignment edit{Place::cell(Address{7}), 100};
    REQUIRE(machine.edit({&edit, 1}));
    runFor(machine, 20);
    machine.seek(Step{32});
    return machine;
}

/// This machine has had keys at several steps, and is inside a trap that a subroutine called.
Machine machineWithKeys() {
    Machine machine = twoFileMachine("a");
    for (const Cell key : {Cell{'b'}, Cell{'c'}}) {
        runFor(machine, 101);
        REQUIRE(machine.supply({&key, 1}));
    }
    while (machine.state().stack.depth() < 2) runFor(machine, 1);
    return machine;
}

std::string resealed(std::string bytes) {
    bytes.resize(bytes.size() - archive::checksumBytes);
    return bytes + archive::checksum(bytes);
}

TEST_CASE("only a machine with bookmarks needs format 2, and they come back") {
    const auto formatOf = [](const std::string& bytes) { return bytes[bytes.find("marie") - 2]; };
    Machine machine = seasonedMachine();
    CHECK(formatOf(archive::encode(machine.record())) == 1);

    REQUIRE(machine.addBookmark("here"));
    const std::string bytes = archive::encode(machine.record());
    CHECK(formatOf(bytes) == 2);
    const Machine copy = orThrow(archive::decode(bytes));
    REQUIRE(copy.bookmarks().size() == 1);
    CHECK(copy.bookmarks().front().name == "here");
    CHECK(copy.bookmarks().front().step == Step{32});

    MachineRecord forged = machine.record();
    forged.bookmarks.front().step = forged.end + 1;
    CHECK_THAT(archive::decode(archive::encode(forged)).error().message, contains("bookmarks"));
}

TEST_CASE("format 4 keeps other files, the steps of keys and the kinds of calls") {
    Machine original = machineWithKeys();
    const std::string bytes = archive::encode(original.record());
    CHECK(bytes[bytes.find("lc3") - 2] == 4);
    Machine copy = orThrow(archive::decode(bytes));

    const Program& program = copy.program();
    REQUIRE(program.others.size() == 2);
    CHECK(program.others[0].isSystem);
    CHECK(program.others[0].source == original.program().others[0].source);
    CHECK(program.others[1].source == keyCounter);
    CHECK(program.findSymbol("tally")->file == 2);
    CHECK(program.lineAt(Address{0x4001})->file == 2);
    CHECK(copy.timeline().journal().arrivals.size() == 2);
    CHECK(copy.state().stack.calls.back().kind == Call::Kind::trap);
    for (Step step = original.timeline().end(); step > Step{}; step = step - 1) {
        original.seek(step);
        copy.seek(step);
        REQUIRE(isSameState(copy.state(), original.state()));
    }
}

TEST_CASE("format 4 is refused if it names a file, a key or an exception that is not there") {
    const MachineRecord record = machineWithKeys().record();
    const auto errorOf = [](const MachineRecord& forged) {
        const Result<Machine> machine = archive::decode(archive::encode(forged));
        return machine ? "" : machine.error().message;
    };
    MachineRecord forged = record;
    Program program = *record.program;
    program.lines.back().file = 3;
    forged.program = std::make_shared<const Program>(std::move(program));
    CHECK_THAT(errorOf(forged), contains("program is damaged"));

    forged = record;
    forged.journal.arrivals.back().input = 3;
    CHECK_THAT(errorOf(forged), contains("journal is damaged"));

    forged = record;
    forged.snapshots.back().stack.calls.back() = {.kind = Call::Kind::interrupt, .exception = 99};
    CHECK_THAT(errorOf(forged), contains("history is damaged"));
}

TEST_CASE("every example comes back with its program and each step of its past") {
    int tried = 0;
    for (const auto& file : std::filesystem::recursive_directory_iterator{"examples"}) {
        if (!findIsa(file.path().parent_path().filename().string())) continue;
        INFO(file.path());
        auto program = std::make_shared<const Program>(
            assemble(file.path().string(), fileBytes(file.path())).program);
        Machine original{program, orThrow(resolveSetup(
                                      *program, {.input = program->isa->hasInput ? "6 7" : ""}))};
        runFor(original, 300);
        const std::string bytes = archive::encode(original.record());
        Machine copy = orThrow(archive::decode(bytes));

        CHECK(archive::encode(copy.record()) == bytes);
        CHECK(copy.program().source == program->source);
        CHECK(copy.program().symbols.size() == program->symbols.size());
        CHECK(copy.consoleText() == original.consoleText());
        for (const std::uint64_t step : {300U, 17U, 0U, 120U}) {
            original.seek(Step{step});
            copy.seek(Step{step});
            CHECK(isSameState(copy.state(), original.state()));
        }
        ++tried;
    }
    CHECK(tried >= 16);
}

TEST_CASE("a file of version 1 still opens, with its input, edit and future") {
    Machine machine =
        orThrow(archive::decode(fileBytes("tests/fuzz/seeds/archive/version-1.steplab")));
    CHECK(isSameState(machine.state(), seasonedMachine().state()));
    CHECK(machine.consoleText() == "6\n7\n8\n9\n101\n102\n");
    machine.seek(Step{42});
    CHECK(machine.state().read(Place::cell(Address{7})) == 104);
    machine.seek(Step{2});
    CHECK(machine.state().read(Place::cell(Address{7})) == 5);
}

TEST_CASE("ten million steps make a small file") {
    Machine machine =
        machineOf("marie", "loop, Load n\nAdd one\nStore n\nJump loop\nn, DEC 0\none, DEC 1\n");
    runFor(machine, 10'000'000);
    CHECK(archive::encode(machine.record()).size() < 4'096);
}

TEST_CASE("a file that is cut short or changed anywhere is refused") {
    const std::string bytes = archive::encode(seasonedMachine().record());
    std::size_t accepted = 0;
    for (std::size_t at = 0; at < bytes.size(); ++at) {
        std::string changed = bytes;
        changed[at] ^= 1;
        if (archive::decode(changed) || archive::decode(bytes.substr(0, at))) ++accepted;
    }
    CHECK(accepted == 0);

    std::string translated = bytes;
    std::erase(translated, '\r');
    CHECK_THAT(archive::decode(translated).error().message, contains("damaged"));
    CHECK_THAT(archive::decode("Halt").error().message, contains("not an exported machine"));
    CHECK_THAT(archive::decode(bytes + std::string(archive::maxBytes, '\0')).error().message,
               contains("at most 16 MiB"));
}

TEST_CASE("a forged file is refused, or gives a machine that is safe to run") {
    const std::string bytes = archive::encode(seasonedMachine().record());
    std::size_t refused = 0;
    for (std::size_t at = 0; at + archive::checksumBytes < bytes.size(); ++at) {
        for (const char* value : {"\x01", "\x7f", "\xff\xff\xff\xff\x0f"}) {
            Result<Machine> machine =
                archive::decode(resealed(std::string{bytes}.replace(at, 1, value)));
            if (!machine) {
                ++refused;
                continue;
            }
            machine->seekWithin(machine->timeline().start(), 1'000);
            runFor(*machine, 100);
            if (!validate(machine->record()))
                FAIL("a forged byte at " << at << " broke the history");
        }
    }
    CHECK(refused > bytes.size());
}

TEST_CASE("a file from another release says what differs") {
    const std::string bytes = archive::encode(seasonedMachine().record());
    const std::size_t isa = bytes.find("marie");
    const auto errorWith = [&](std::size_t at, char value) {
        return archive::decode(resealed(std::string{bytes}.replace(at, 1, 1, value)))
            .error()
            .message;
    };
    CHECK_THAT(errorWith(isa - 2, 9), contains("format 9"));
    CHECK_THAT(errorWith(isa, 'x'), contains("xarie"));
    CHECK_THAT(errorWith(isa + 5, 9), contains("revision 9 of marie"));
}

}  // namespace
}  // namespace steplab::test
