#include "core/debug/reload.hpp"

#include "tests/support/catch.hpp"
#include "tests/support/driver.hpp"

namespace steplab::test {
namespace {

constexpr std::string_view echoTwice = "Input\nOutput\nInput\nOutput\nHalt";

std::string outputAfterReload(Debugged& old, Machine fresh) {
    Debugged again{reload(old->machine(), std::move(fresh)).machine};
    again->go(Goal::Kind::start);
    return again->output;
}

TEST_CASE("a reload gives the typed input again, after the launch's own") {
    Debugged old{"marie", echoTwice, "1"};
    REQUIRE(old.debugger.input(nullptr, "2"));
    old->go(Goal::Kind::run);
    old->go(Goal::seek(Step{0}));
    CHECK(outputAfterReload(old, machineOf("marie", echoTwice, "1")) == "1\n2\n");

    SECTION("unless the launch's input has changed") {
        CHECK(outputAfterReload(old, machineOf("marie", echoTwice, "5")) == "5\n");
    }
    SECTION("and a restart does not") {
        Debugged again{reload(old->machine(), machineOf("marie", echoTwice, "1")).machine};
        CHECK(validate(again->machine().record()));
        again.debugger.restart(nullptr);
        CHECK(again->machine().pendingInput().size() == 1);
    }
}

}  // namespace
}  // namespace steplab::test
