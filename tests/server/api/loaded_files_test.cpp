#include "protocols/json/text_codecs.hpp"
#include "tests/server/service_fixture.hpp"
#include "tests/support/two_files.hpp"

namespace steplab::test {
namespace {

Json libraryOf(const std::string& source) {
    return Json::array({{{"name", "lib.asm"}, {"source", source}}});
}

struct TwoFileDraft {
    ServiceFixture f;
    TestLab lab{f};
    Person student = lab.join("student-1");
    Answer created = create("main", libraryOf(keyCounter));
    std::string machine = "/machines/" + created["id"];

    Answer create(const std::string& name, const Json& files) const {
        return lab.ask(student, "POST", "/machines",
                       {{"name", name},
                        {"isa", "lc3"},
                        {"source", keyReader},
                        {"loadSources", files},
                        {"ignorePrivilege", true}});
    }
    Json save(Json body) const {
        body.update({{"source", keyReader}, {"revision", shown()["revision"]}});
        return lab.ask(student, "PUT", machine + "/source", body).json();
    }
    Json shown() const { return lab.ask(student, "GET", machine).json(); }
};

TEST_CASE_METHOD(TwoFileDraft, "a draft keeps its files and its switch until it is given others") {
    CHECK(created.json()["loadSources"] == libraryOf(keyCounter));
    CHECK(save(Json::object())["revision"] == 1);
    CHECK(shown()["loadSources"] == libraryOf(keyCounter));
    CHECK(shown()["ignorePrivilege"] == true);

    const Json broken = libraryOf(".ORIG x4000\nLD R1, nowhere\n.END\n");
    CHECK_THAT(save({{"loadSources", broken}}).value("message", ""), contains("line 2 of lib.asm"));
    CHECK(save(Json::object())["state"] == "error");
    CHECK(shown()["loadSources"] == broken);

    CHECK(save({{"loadSources", Json::array()}, {"ignorePrivilege", false}})["state"] == "stopped");
    CHECK(!shown().contains("loadSources"));
    CHECK(!shown().contains("ignorePrivilege"));
}

TEST_CASE_METHOD(TwoFileDraft,
                 "a launch of a draft's own files leaves its image and its revision") {
    const std::string image{"\x40\x00\xC1\xC0", 4};
    const Json files = Json::array({{{"name", "lib.obj"}, {"base64", json::encodeBase64(image)}}});
    save({{"loadSources", files}});
    const Connection connection = f.connect(student);
    const auto launch = [&](LoadedFile file) {
        Assembly assembly = assemble("main.asm", keyReader, {.load = {std::move(file)}});
        const Machine fresh = orThrow(Machine::load(std::move(assembly.program), {}));
        REQUIRE(f.loop.await<ServiceFixture::Leased>(
            [&](auto reply) { connection.host->launch("main", fresh, reply); }));
    };
    launch({"lib.obj", image});
    CHECK(shown()["revision"] == 1);
    CHECK(shown()["loadSources"] == files);
    CHECK(!shown().contains("ignorePrivilege"));

    launch({"lib.asm", keyCounter});
    CHECK(shown()["revision"] == 2);
    CHECK(shown()["loadSources"] == libraryOf(keyCounter));
}

TEST_CASE_METHOD(TwoFileDraft, "a loaded file that is wrong or too large is named and refused") {
    const Answer broken = create("new", libraryOf(".ORIG x4000\nLD R1, nowhere\n.END\n"));
    CHECK(broken.status == 400);
    CHECK_THAT(broken["error"], contains("lib.asm:2:"));
    CHECK(broken.json()["diagnostics"][0]["path"] == "lib.asm");

    CHECK_THAT(create("new", "lib.asm")["error"], contains("`loadSources` must be a list"));
    CHECK_THAT(create("new", Json::array({{{"name", "a.obj"}, {"base64", "!"}}}))["error"],
               contains("loadSources[0].base64"));
    const Json large = libraryOf(std::string(Quotas{}.sourceBytes, '\n'));
    CHECK(create("new", large).status == 413);
    CHECK_THAT(save({{"loadSources", large}}).value("error", ""), contains("too large"));
    CHECK(shown()["loadSources"] == libraryOf(keyCounter));
    CHECK(lab.ask(student, "GET", "/machines").json().size() == 1);
}

}  // namespace
}  // namespace steplab::test
