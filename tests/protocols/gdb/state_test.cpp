#include <regex>
#include <set>

#include "core/isa/values.hpp"
#include "protocols/gdb/address_space.hpp"
#include "tests/protocols/gdb/fixture.hpp"

namespace steplab::test {
namespace {

TEST_CASE("g agrees with the target description on every ISA") {
    for (const Isa& isa : allIsas()) {
        CAPTURE(isa.id);
        FakeHost host;
        host.add("empty", Machine{std::make_shared<const Program>(isa.shared_from_this()), {}});
        GdbPeer gdb{host};
        gdb.ask("qSupported:xmlRegisters=i386");
        const std::string xml = gdb.ask("qXfer:features:read:target.xml:0,fff0");
        REQUIRE(xml.starts_with('l'));

        const std::regex reg{R"re(<reg name="(\w+)" bitsize="(\d+)")re"};
        std::set<std::string> names;
        std::string oneByOne;
        for (std::sregex_iterator at{xml.begin(), xml.end(), reg}, end; at != end; ++at) {
            const std::string value = gdb.ask(fmt::format("p{:x}", names.size()));
            CHECK(value.size() * 4 == std::stoul((*at)[2]));
            CHECK(names.insert((*at)[1]).second);
            oneByOne += value;
        }
        CHECK(std::ssize(names) ==
              32 + std::ranges::count(isa.registers, false, &Register::isInternal));
        CHECK_FALSE(names.contains("pc"));
        CHECK(gdb.ask("g") == oneByOne);
        CHECK(gdb.ask("G" + oneByOne) == "OK");
        CHECK(host.newest().machine().revision() == 0);
    }
}

TEST_CASE("a document comes in the parts that gdb asks for") {
    GdbFixture gdb{"marie", "Halt"};
    CHECK(gdb.ask("qXfer:features:read:target.xml:0,5") == "m<?xml");
    CHECK(gdb.ask("qXfer:features:read:target.xml:ffffffffffffffff,5") == "l");
    CHECK(gdb.ask("qXfer:features:read:other.xml:0,5") == "E00");
}

TEST_CASE("a gdb without XML gets sixteen registers, which mirror the guest's") {
    GdbFixture gdb{"marie", "Load x\nHalt\nx, DEC -3"};
    gdb.ask("qSupported:swbreak+");
    gdb.ask("s");
    CHECK(gdb.ask("g").size() == 16 * 8);
    CHECK(gdb.ask("p0") == "fdffffff");
    CHECK(gdb.ask("P0=feffffff") == "OK");
    CHECK(gdb.state().read(*findRegister(*orThrow(findIsa("marie")), "ac")) == 0xfffe);
    CHECK(gdb.ask("P29=ffffffff") == "OK");
    CHECK(gdb.ask("p10") == "xxxxxxxx");
}

TEST_CASE("a gdb without the i386 is sent to gdb-multiarch") {
    GdbFixture gdb{"marie", "Halt"};
    CHECK_THAT(gdb.ask("qSupported:xmlRegisters=arm"), contains("use gdb-multiarch"));
    gdb.ask("qSupported:swbreak+");
    CHECK_THAT(gdb.ask("qXfer:features:read:target.xml:0,fff"), contains("use gdb-multiarch"));
}

TEST_CASE("registers take only what fits") {
    GdbFixture gdb{"marie", "Halt"};
    CHECK(gdb.ask("P8=08020000") == "OK");
    CHECK(gdb.state().pc() == Address{0x104});
    CHECK(gdb.ask("p20") == "0401");
    CHECK(gdb.ask("P8=09020000") == "E.no cell starts at byte 0x209");
    CHECK(gdb.ask("P8=00200000").starts_with("E."));
    CHECK(gdb.ask("P20=0010").starts_with("E."));
    CHECK(gdb.ask("P0=00000100").starts_with("E."));
    CHECK(gdb.ask("P4=00000000").starts_with("E."));
    CHECK(gdb.state().pc() == Address{0x104});
    CHECK(gdb.ask("P9=46020000") == "OK");
}

TEST_CASE("G takes a change to a register or to its mirror") {
    GdbFixture gdb{"toy8", "halt"};
    std::string all = gdb.ask("g");
    all.replace(0, 2, "05").replace(all.size() - 2, 2, "09");
    CHECK(gdb.ask("G" + all) == "OK");
    CHECK(gdb.ask("p21") == "05");
    CHECK(gdb.ask("p24") == "09");
}

TEST_CASE("a value is brought into a range that does not fill its bytes") {
    CHECK(gdb::valueFromRaw({1000}, 999, 2) == Word{999});
    CHECK(gdb::valueFromRaw({1000}, 0xfffd, 2) == Word{997});
    CHECK_FALSE(gdb::valueFromRaw({1000}, 1000, 2));
}

TEST_CASE("a cell is a little-endian word, and half of one can be written") {
    GdbFixture gdb{"marie", "HEX 1234\nHEX 5678"};
    CHECK(gdb.ask("m0,4") == "34127856");
    CHECK(gdb.ask("M1,2:aabb") == "OK");
    CHECK(gdb.ask("m0,4") == "34aabb56");
    CHECK(gdb.ask("X0,4:" + gdb::escaped("#$*}")) == "OK");
    CHECK(gdb.ask("m0,4") == "23242a7d");
}

TEST_CASE("a read past the end gives what there is, and such a write nothing") {
    GdbFixture gdb{"toy8", ".org 0xff\n.byte 9"};
    CHECK(gdb.ask("mfe,40") == "0009");
    CHECK(gdb.ask("m100,1") == "E01");
    CHECK(gdb.ask("Mff,2:0101") == "E01");
    CHECK(gdb.ask("mff,1") == "09");
}

TEST_CASE("lldb gets whole blocks") {
    GdbFixture gdb{"toy8", ".org 0xff\n.byte 9"};
    gdb.ask("qHostInfo");
    CHECK(gdb.ask("mff,3") == "090000");
}

TEST_CASE("a huge m is answered with one packet's worth") {
    GdbFixture gdb{"mlj", "ext"};
    CHECK(gdb.ask("m0,ffffffffffffffff").size() == 2 * gdb::maxReplyData);
    CHECK(gdb.ask("m70000000,ffffffff").size() == 2 * gdb::maxReplyData);
    CHECK(gdb.ask("mffffffff,ffffffff") == "E01");
}

TEST_CASE("the open calls read as a stack that cannot be written") {
    GdbFixture gdb{"marie", "JnS a\nHalt\na, HEX 0\nJnS b\nJumpI a\nb, HEX 0\nJumpI b"};
    gdb.ask("s");
    gdb.ask("s");
    CHECK(gdb.ask("p4") == "f8fffe7f");
    CHECK(gdb.ask("m7ffefff4,14") == "0000000008000000020000000000004000000000");
    CHECK(gdb.ask("M7ffefff8,1:00") == "E01");
}

TEST_CASE("0xCC is hidden from gdb's look under a breakpoint, but not from a read of the cell") {
    GdbFixture gdb{"marie", "Load 0CC"};
    CHECK(gdb.ask("m0,1") == "E01");
    CHECK(gdb.ask("m0,2") == "cc10");
}

TEST_CASE("an edit is acknowledged only once it is on disk") {
    GdbFixture gdb{"marie", "Halt"};
    gdb.host.holdsSaves = true;
    CHECK(gdb.ask(GENERATE("M0,2:0100", "X0,1:a", "P8=02000000")) == silence);
    CHECK(gdb.ask("qAttached") == silence);
    SECTION("and then the next packet is served") {
        gdb.host.finishSaves();
        CHECK(gdb.hear() == "OK|1");
    }
    SECTION("or is refused") {
        gdb.host.finishSaves(fail("the disk is full"));
        CHECK(gdb.hear() == "E01|1");
    }
}

std::string openPacket(std::string_view path, int flags = 0) {
    return fmt::format("vFile:open:{},{:x},1c0", gdb::toHex(path), flags);
}

TEST_CASE("gdb can read the executable and the source, and no other file") {
    GdbFixture gdb{"marie", "Halt / #1\n"};
    gdb.host.files["/etc/passwd"] = "private";
    const std::string path = gdb.ask("qXfer:exec-file:read::0,fff").substr(1);
    CHECK(path.ends_with("/test.elf"));
    CHECK(gdb.ask(openPacket(path)) == "F0");
    CHECK(gdb.ask("vFile:pread:0,4,0") == "F4;\177ELF");
    CHECK(gdb.ask("vFile:pread:0,ffffffffffffffff,ffffffffffffffff") == "F0;");

    CHECK(gdb.ask(openPacket("/steplab/source")) == "F1");
    CHECK(gdb.ask("vFile:pread:1,100,0") == "Fa;Halt / }\0031\n");
    CHECK(gdb.ask("vFile:fstat:1").at(4 + 35 + 1) == 10);  // The mode has one escaped byte.
    CHECK(gdb.ask("vFile:close:1") == "F0");
    CHECK(gdb.ask("vFile:close:1") == "F-1,9");
    CHECK(gdb.ask("vFile:pread:ffffffff,1,0") == "F-1,9");

    CHECK(gdb.ask(openPacket("/etc/passwd")) == "F-1,2");
    CHECK(gdb.ask(openPacket("/steplab/../etc/passwd")) == "F-1,2");
    CHECK(gdb.ask(openPacket(path, 1)) == "F-1,1e");
}

TEST_CASE("sixteen files may be open") {
    GdbFixture gdb{"marie", "Halt"};
    for (int i = 0; i < 16; ++i)
        CHECK(gdb.ask(openPacket("/steplab/source")) == fmt::format("F{:x}", i));
    CHECK(gdb.ask(openPacket("/steplab/source")) == "F-1,18");
}

}  // namespace
}  // namespace steplab::test
