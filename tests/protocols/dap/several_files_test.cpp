#include "protocols/console/keys.hpp"
#include "protocols/dap/program_source.hpp"
#include "tests/protocols/dap/dap_fixture.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/two_files.hpp"

namespace steplab::test {
namespace {

struct TwoFiles {
    FakeHost host;
    DapFixture dap{host};

    TwoFiles() {
        host.files = {{"/work/main.asm", keyReader}, {"/work/lib.asm", keyCounter}};
        dap.ask("initialize", "{}");
    }

    void launch(const std::string& more = "{}") {
        Value arguments{{"program", "main.asm"},
                        {"cwd", "/work"},
                        {"load", Value::array({"lib.asm"})},
                        {"stopOnEntry", true}};
        arguments.update(Value::parse(more));
        dap.ask("launch", arguments.dump());
        dap.ask("configurationDone");
    }
    Value breakAt(const std::string& path, int line) {
        const Value arguments{{"source", {{"path", path}}}, {"lines", Value::array({line})}};
        return dap.ask("setBreakpoints", arguments.dump())["breakpoints"][0];
    }
    /// Gives the frames as `file:line` after the move.
    Names move(const std::string& command, const std::string& arguments = "{}") {
        dap.ask(command, arguments);
        host.run();
        Names places;
        const Value trace = dap.ask("stackTrace", "{}");
        for (const Value& frame : trace["stackFrames"]) {
            const std::string name = frame["source"]["name"];
            places.push_back(name == "lc3-os.asm" ? "system" : name + ':' + frame["line"].dump());
        }
        return places;
    }
    std::string type(const std::string& line) {
        const Value answer =
            dap.ask("evaluate", Value{{"expression", line}, {"context", "repl"}}.dump());
        host.run();
        return answer["result"];
    }
    std::string topName() { return dap.ask("stackTrace", "{}")["stackFrames"][0]["name"]; }
    Value variables(const Value& reference) {
        return dap.ask("variables", Value{{"variablesReference", reference}}.dump())["variables"];
    }
};

TEST_CASE_METHOD(TwoFiles, "each file has its own breakpoints, also before the launch") {
    CHECK(breakAt("/work/lib.asm", 3)["verified"] == false);
    launch(R"({"input": "ab"})");
    CHECK(dap.events("breakpoint").back()["breakpoint"]["instructionReference"] == "0x4001");
    CHECK(breakAt("/work/main.asm", 5)["verified"] == true);
    CHECK_THAT(breakAt("/work/other.asm", 2).value("message", ""), contains("`load`"));
    CHECK(breakAt("/work/lc3-os.asm", 2)["verified"] == false);

    CHECK(move("continue") == Names{"lib.asm:3", "main.asm:4"});
    CHECK(move("continue") == Names{"main.asm:5"});
    CHECK(move("reverseContinue") == Names{"lib.asm:3", "main.asm:4"});
    CHECK(dap.ask("steplab/state", "{}")["focus"] ==
          Value{{"address", 0x4001}, {"line", 3}, {"file", 2}});

    const char* lines = R"({"source": {"path": "/work/lib.asm"}, "line": 6, "endLine": 9})";
    CHECK(dap.ask("breakpointLocations", lines)["breakpoints"] == Value::parse(R"([{"line": 6}])"));
    CHECK(dap.ask("gotoTargets", lines)["targets"][0]["label"] == "line 6 of lib.asm");
    const Value rows =
        dap.ask("disassemble", R"({"memoryReference": "0x4000", "instructionCount": 1})");
    CHECK(rows["instructions"][0]["location"]["path"] == "/work/lib.asm");
}

TEST_CASE_METHOD(TwoFiles,
                 "a reload reads every file again, and moves only the edited one's lines") {
    launch(R"({"input": "a"})");
    breakAt("/work/lib.asm", 4);
    breakAt("/work/main.asm", 5);
    host.files["/work/lib.asm"] = "; Counts keys.\n\n" + std::string{keyCounter};
    move("next");
    CHECK_THAT(dap.output("console"), contains("lib.asm has been edited"));
    CHECK(move("steplab/reload") == Names{"lib.asm:6", "main.asm:4"});
    CHECK(move("continue") == Names{"main.asm:5"});

    host.files["/work/lib.asm"] = ".ORIG x4000\nLD R1, nowhere\n.END\n";
    const Value failure = dap.response(dap.send("restart", "{}"));
    CHECK_THAT(failure.value("message", ""), contains("lib.asm:2:"));
    CHECK(failure["body"]["error"]["url"] == "file:///work/lib.asm#L2,8");
    CHECK(dap.events("output").back()["source"]["path"] == "/work/lib.asm");
    host.files.erase("/work/lib.asm");
    CHECK(dap.refusal("restart", "{}") == "`load`: cannot read /work/lib.asm");
    CHECK(move("stepBack") == Names{"lib.asm:8", "main.asm:4"});
}

TEST_CASE_METHOD(TwoFiles, "an image is loaded with the symbol file beside it") {
    host.files["/work/lib.obj"] = std::string{"\x40\x00\x14\xA1\xC1\xC0", 6};
    host.files["/work/lib.sym"] = "// Symbol table\n//\tleave  4001\n";
    launch(R"({"load": ["lib.obj"], "input": "a"})");
    dap.ask("setFunctionBreakpoints", R"({"breakpoints": [{"name": "leave"}, {"name": "x3003"}]})");
    CHECK_THAT(move("continue").front(), contains("lib.obj (listing)"));
    CHECK_THAT(type("$pc"), contains("0x4001"));
    CHECK(move("continue") == Names{"main.asm:5"});
}

TEST_CASE_METHOD(TwoFiles, "a breakpoint on a loaded image's own text stops at its word") {
    host.files["/work/lib.hex"] = "4000\n; Add, and return\n14A1\nC1C0\n";
    launch(R"({"load": ["lib.hex"]})");
    CHECK(breakAt("/work/lib.hex", 4)["instructionReference"] == "0x4001");
}

TEST_CASE_METHOD(TwoFiles, "steps pass over a trap unless they ask to go inside") {
    launch(R"({"input": "a"})");
    CHECK(move("stepIn") == Names{"main.asm:3"});
    CHECK(dap.ask("stepInTargets", R"({"frameId": 1})")["targets"].empty());
    CHECK(move("stepBack") == Names{"main.asm:2"});

    const Value target = dap.ask("stepInTargets", R"({"frameId": 1})")["targets"].at(0);
    CHECK(target["label"] == "TRAP_GETC (trap)");
    const Names inside{"system", "main.asm:2"};
    CHECK(move("stepIn", Value{{"targetId", target["id"]}}.dump()) == inside);
    CHECK(topName() == "TRAP_GETC (trap)");
    CHECK(move("next") == inside);
    CHECK(move("stepBack") == inside);
    CHECK(move("stepBack") == Names{"main.asm:2"});
    CHECK(move("stepIn", R"({"granularity": "instruction"})") == inside);
    CHECK(move("stepOut") == Names{"main.asm:3"});
    CHECK(move("stepBack", R"({"granularity": "instruction"})") == inside);
    CHECK(move("steplab/seek", R"({"step": 0})") == Names{"main.asm:2"});
    CHECK(move("evaluate", R"({"expression": "step-instruction", "context": "repl"})") == inside);
}

TEST_CASE_METHOD(TwoFiles, "the system's source comes by reference, and takes breakpoints") {
    launch(R"({"input": "a"})");
    const Value system = dap.ask("loadedSources", "{}")["sources"].at(1);
    CHECK(!system.contains("path"));
    const std::string text = dap.ask("source", system.dump())["content"];
    const auto before = text.substr(0, text.find("\nTRAP_OUT"));
    const auto line = std::ranges::count(before, '\n') + 2;
    dap.ask("setBreakpoints", Value{{"source", system}, {"lines", Value::array({line})}}.dump());
    CHECK(move("continue") == Names{"system", "lib.asm:5", "main.asm:4"});
    CHECK(move("restart") == Names{"main.asm:2"});
    CHECK(move("continue") == Names{"system", "lib.asm:5", "main.asm:4"});
}

TEST_CASE_METHOD(TwoFiles, "a pause in nested traps is on the user's line, and a step ends them") {
    host.files["/work/main.asm"] = ".ORIG x3000\nIN\nADD R0, R0, #1\nHALT\n.END\n";
    launch();
    move("continue");
    CHECK(move("pause") == Names{"main.asm:2"});
    CHECK(topName() == "main, in TRAP_IN (trap)");
    move("next");
    type("y");
    CHECK(dap.events("stopped").back()["reason"] == "step");
    CHECK(move("threads") == Names{"main.asm:3"});
    CHECK(move("continue") == Names{"main.asm:4"});
    CHECK(topName() == "main");
    CHECK(move("stepBack") == Names{"main.asm:4"});
    CHECK(move("stepBack") == Names{"main.asm:3"});
}

TEST_CASE_METHOD(TwoFiles, "an exception is shown on its line, and so is the halt that follows") {
    host.files["/work/main.asm"] = ".ORIG x3000\nAND R1, R1, #0\nLDR R0, R1, #5\nHALT\n.END\n";
    launch();
    CHECK(move("continue") == Names{"main.asm:3"});
    CHECK(dap.events("stopped").back()["reason"] == "exception");
    CHECK(move("continue") == Names{"main.asm:3"});
    const Value halt = dap.events("stopped").back();
    CHECK(halt["reason"] == "halt");
    CHECK(dap.events("output").back()["output"] == halt.at("text").get<std::string>() + '\n');
    CHECK_THAT(topName(), contains("exception)"));
    dap.ask("continue");
    CHECK(dap.events("exited").at(0)["exitCode"] == 3);

    launch(R"({"ignorePrivilege": true})");
    CHECK(move("continue") == Names{"main.asm:4"});
}

TEST_CASE_METHOD(TwoFiles, "flags are children of their register, and can be set") {
    launch();
    const Value registers = variables(1);
    const Value& psr = *std::ranges::find(
        registers, "PSR", [](const Value& each) { return each["name"].get<std::string>(); });
    CHECK(registers.back()["name"] == "SAVED_SP");
    CHECK_THAT(psr.value("value", ""), contains("N=0 Z=1 P=0"));
    const auto set = [&](const char* value) {
        return Value{
            {"variablesReference", psr["variablesReference"]}, {"name", "N"}, {"value", value}}
            .dump();
    };
    CHECK(dap.refusal("setVariable", set("2")) == "N is one bit: give 0 or 1");
    CHECK(dap.ask("setVariable", set("1"))["value"] == "1");
    CHECK_THAT(type("psr"), contains("(0x8006) N=1 Z=1 P=0"));
    CHECK(type(variables(psr["variablesReference"])[0]["evaluateName"]) == "1");
    CHECK(dap.ask("steplab/state", "{}")["registers"].size() == registers.size());
}

TEST_CASE_METHOD(TwoFiles, "labels of one name in two files are two variables") {
    launch();
    const Value labels = variables(2);
    REQUIRE(labels.size() == 3);
    CHECK(labels[2]["name"] == "count [0x4005]");
    dap.ask("setVariable", R"({"variablesReference": 2, "name": "count [0x4005]", "value": "9"})");
    CHECK(type(labels[2]["evaluateName"]) == "9 (0x0009)");
    CHECK(type("count") == "5 (0x0005)");
    CHECK_THAT(type("memory"), contains("3000:>F020"));
}

TEST_CASE_METHOD(TwoFiles, "keys come from the console or raw, and output can only draw") {
    launch();
    move("continue");
    for (const char* line : {"w", "hi", "\\n", R"("5\e[1m")"}) type(line);
    move("steplab/input", R"({"text": "\u001b]0;title\u0007!\r", "raw": true})");
    const std::string drawn = "whi\n\n5\x1b[1m!\n";
    CHECK(dap.output("stdout") == drawn);
    CHECK(dap.ask("steplab/state", "{}")["console"] == drawn);
    CHECK(dap.output("console") == std::string{console::keyPrompt} + '\n');
}

TEST_CASE("a client's copies of two files with one name are told apart by their folders") {
    Program program;
    program.others = {{"/lab/a/lib.asm"}, {"/lab/b/lib.asm"}, {"/lab/c/lib.asm"}};
    const dap::ClientPaths paths{.loaded = {"C:\\mine\\a\\lib.asm", "/mine/b/lib.asm"}};
    CHECK(paths.of(program, 1) == paths.loaded[0]);
    CHECK(paths.of(program, 2) == paths.loaded[1]);
    CHECK(paths.of(program, 3).empty());
}

TEST_CASE("a line stands for keys") {
    CHECK(console::keysOfLine("é") == "é");
    CHECK(console::keysOfLine("") == "\n");
    CHECK(console::keysOfLine(R"(a\n)") == "a\\n\n");
    CHECK(console::keysOfLine(R"("")") == "\"\"\n");
    CHECK(console::keysOfLine(R"("\"\t\q\")") == "\"\t\\q\\");
}

}  // namespace
}  // namespace steplab::test
