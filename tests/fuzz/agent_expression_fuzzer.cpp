// Any bytes as a breakpoint's condition, evaluated inside a call.
#include <cstdint>

#include "protocols/gdb/agent_expression.hpp"
#include "tests/support/programs.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace steplab;
    static const Machine machine = [] {
        Machine called = test::machineOf("marie", "JnS sub\nHalt\nsub, HEX 0\nJumpI sub\nDEC -1");
        RunBuffers buffers;
        called.trace(buffers);
        return called;
    }();
    const std::string_view bytecode{reinterpret_cast<const char*>(data), size};
    if (const auto expression = gdb::AgentExpression::parse(machine.isa(), bytecode)) {
        static_cast<void>(expression->evaluate(machine.state()));
    }
    return 0;
}
