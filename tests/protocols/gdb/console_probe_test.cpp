#include "protocols/gdb/console_probe.hpp"

#include <algorithm>

#include "tests/protocols/gdb/fixture.hpp"

namespace steplab::test {
namespace {

bool hasConsole(std::string commandLine) {
    std::ranges::replace(commandLine, ' ', '\0');
    return gdb::choosesConsole(commandLine);
}

TEST_CASE("every spelling of the interpreter option is understood") {
    for (const char* ide : {"gdb --interpreter=mi", "gdb -q --interpreter mi2", "gdb -i=mi",
                            "gdb -i dap", "gdb -interp=mi3"}) {
        CHECK_FALSE(hasConsole(ide));
    }
    for (const char* user :
         {"", "gdb -iex mi", "gdb -tui", "gdb -i=console", "gdb --init-command x"}) {
        CHECK(hasConsole(user));
    }
}

TEST_CASE("a gdb whose command line cannot be read has a console, unless it says otherwise") {
    GdbFixture gdb{"marie", "Input\nInput\nHalt"};
    CHECK(gdb.ask("vMustReplyEmpty").empty());
    CHECK(gdb.ask("c").starts_with("Fopen,"));
    CHECK(gdb.ask("F-1,2").starts_with("Fread,0,"));
    CHECK(gdb.console == "The program is waiting for input: type a decimal number.\n");
    CHECK(stopOf(gdb.ask("F-1,4,C")) == "T02");

    gdb.monitor("console off");
    CHECK(stopOf(gdb.ask("c")) == "T00");
    CHECK(gdb.console.find("`monitor input TEXT`") != std::string::npos);
}

}  // namespace
}  // namespace steplab::test
