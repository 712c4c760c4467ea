#include <nlohmann/json.hpp>

#include "protocols/archive/archive.hpp"
#include "server/machines/stored_history.hpp"
#include "tests/server/store/store_location.hpp"

namespace steplab::test {
namespace {

nlohmann::json releasedExpectations() {
    return nlohmann::json::parse(fileBytes("tests/released/expected.json"));
}

nlohmann::json registersShownBy(const Machine& machine) {
    const auto& registers = machine.state().processor.registers;
    return std::vector<Word>(registers.begin(),
                             registers.begin() + std::ssize(machine.isa().registers));
}

void checkReleasedMachine(Machine machine, const nlohmann::json& expected) {
    const Step position{expected["step"].get<std::uint64_t>()};
    CHECK(machine.state().step() == position);
    machine.seek(Step{});
    CHECK(registersShownBy(machine) == expected["registersAtStart"]);
    CHECK(machine.state().memory[Address{90}] != expected["cell90"]);
    machine.seek(position);
    CHECK(registersShownBy(machine) == expected["registers"]);
    CHECK(machine.state().memory[Address{90}] == expected["cell90"]);

    RunBuffers buffers;
    for (int step = 0; step < 1'000 && !machine.state().processor.halted; ++step) {
        machine.run(Traps::none(), 1, buffers);
    }
    CHECK(machine.state().step().value == expected["stepsToTheEnd"]);
}

LoadedHistory loadFrom(Database& database, const std::string& lab, const std::string& machine) {
    std::vector<Record> records;
    for (const std::string& prefix : StoredHistory::prefixes(machine)) {
        std::ranges::move(orThrow(database.read(lab, prefix)), std::back_inserter(records));
    }
    return orThrow(StoredHistory::load(machine, records));
}

TEST_CASE("each machine of the released store has its past, before its first save and after") {
    const Location location{GENERATE(everyKind())};
    location.fillAsReleased();
    const auto database = location.open();
    const nlohmann::json released = releasedExpectations();
    const LabEpoch lab = orThrow(database->takeLab(released["lab"])).value();

    std::map<std::string, std::string> idOfName;
    for (const Record& info : orThrow(database->readKind(lab.lab, "machine"))) {
        idOfName[nlohmann::json::parse(info.value)["name"]] = info.key;
    }
    for (const nlohmann::json& expected : released["machines"]) {
        CAPTURE(expected["name"]);
        const std::string id = idOfName.at(expected["name"]);
        const auto [machine, stored] = loadFrom(*database, lab.lab, id);
        checkReleasedMachine(machine, expected);
        CHECK(written(*database, lab, stored.update(id, machine.record()).changes));
        checkReleasedMachine(loadFrom(*database, lab.lab, id).machine, expected);
    }
    CHECK(orThrow(database->readKind(lab.lab, "archive")).empty());
    CHECK(loadFrom(*database, "", released["outsideLabs"]).machine.state().step() == Step{});
    CHECK(orThrow(database->readKind(lab.lab, "source", released["draft"]["id"])).at(0).value ==
          released["draft"]["source"].get<std::string>());
    CHECK(orThrow(database->readKind(lab.lab, "check")).size() == released["exercise"]["checks"]);
}

TEST_CASE("each released export opens with its past") {
    const nlohmann::json released = releasedExpectations();
    for (const nlohmann::json& expected : released["machines"]) {
        const std::string name = expected["name"];
        CAPTURE(name);
        checkReleasedMachine(
            orThrow(archive::decode(fileBytes("tests/released/" + name + ".steplab"))), expected);
    }
}

}  // namespace
}  // namespace steplab::test
