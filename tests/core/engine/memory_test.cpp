#include "core/engine/memory.hpp"

#include "tests/support/catch.hpp"

namespace steplab::test {

TEST_CASE("a cell that holds zero is set only if something wrote it") {
    Memory memory{100};
    const Pages blank = memory.capture();
    memory.write(Address{99}, 0);
    CHECK(memory.isSet(Address{99}));
    CHECK_FALSE(memory.isSet(Address{98}));
    CHECK(memory.holdsSameCells(blank));

    const Pages written = memory.capture();
    memory.restore(blank);
    CHECK_FALSE(memory.isSet(Address{99}));
    memory.restore(written);
    CHECK(memory.isSet(Address{99}));
}

TEST_CASE("captures share the pages that did not change") {
    Memory memory{256};
    memory.write(Address{0}, 1);
    memory.write(Address{64}, 2);
    const Pages first = memory.capture();
    memory.write(Address{0}, 1);
    memory.write(Address{64}, 3);
    const Pages second = memory.capture();
    CHECK(second[0] == first[0]);
    CHECK(second[1] != first[1]);
    CHECK(second[2] == nullptr);
    CHECK_FALSE(memory.holdsSameCells(first));
}

TEST_CASE("a copy that is reverted holds and captures what its original does") {
    Memory original{Memory::maxSize};
    original.write(Address{40}, 7);
    if (GENERATE(false, true)) original.capture();
    Memory memory = original;
    memory.write(Address{40}, 8);
    memory.write(Address{0xFFFF}, 9);
    memory.revertTo(original);
    CHECK(memory[Address{40}] == 7);
    CHECK(memory[Address{0xFFFF}] == 0);
    CHECK_FALSE(memory.isSet(Address{0xFFFF}));
    CHECK(original.holdsSameCells(memory.capture()));
}

}  // namespace steplab::test
